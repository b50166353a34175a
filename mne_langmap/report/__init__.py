"""Sections of an ``mne.Report``."""

from ._section import Section, add_to_report, new_report, number_heading, save_report

__all__ = ["Section", "add_to_report", "new_report", "number_heading", "save_report"]
