"""Sections of an ``mne.Report``."""

from ._report import add_to_report, new_report, number_heading, save_report
from ._section import Section

__all__ = ["Section", "add_to_report", "new_report", "number_heading", "save_report"]
