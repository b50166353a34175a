"""Start a report, add results to it, and save it."""

import re
from collections.abc import Container
from typing import Any

import mne

from ..runtime import PathLike, atomic_path
from ._mne_objects import as_result
from ._section import Section


def add_to_report(
    report: mne.Report, result: Any, *, title: str | None = None
) -> mne.Report:
    """Add a result's section to a report.

    The section gives the finding, pictures, the table, quality checks and methods.
    It needs no display and no network.

    Parameters
    ----------
    report : mne.Report
        The report, which is changed in place.
    result : object
        Any result of mne-langmap, or anything that :func:`read_fieldtrip` returns.
        MNE's own objects get one sentence and one picture.
    title : str | None
        The section's heading. By default, the name of the analysis. A heading that
        the report already has gets a number, so that two results never mix.

    Returns
    -------
    report : mne.Report
        The same report.
    """
    if not isinstance(report, mne.Report):
        raise TypeError(
            f"report must be an mne.Report; got {type(report).__name__}. The call is "
            "add_to_report(report, result)."
        )
    result = as_result(result)
    if not hasattr(result, "_fill_section"):
        raise TypeError(
            f"result must be a result of mne-langmap; got {type(result).__name__}. "
            "For other things, use the report's add_* methods."
        )
    section = Section(result)
    # The section is whole before the report is touched, so a failure leaves no half.
    result._fill_section(section)
    with mne.use_log_level("warning"):
        section._write(report, _unused_heading(report, title or result.title))
    return report


def _unused_heading(report: mne.Report, title: str) -> str:
    # MNE makes an id of the heading, and its scripts fail on an id that starts with a
    # digit. It turns this invisible character into an underscore.
    title = re.sub(r"^(?=-?\d|-$)", "\u200b", str(title))
    return number_heading(title, report.get_contents()[0])


def number_heading(title: str, used: Container[str]) -> str:
    """Return the title, with the first free number if it is taken."""
    heading, number = title, 1
    while heading in used:
        number += 1
        heading = f"{title} ({number})"
    return heading


def new_report(title: str) -> mne.Report:
    """Start a report whose pictures stay sharp on a laptop screen."""
    return mne.Report(title=title, img_max_width=1200, verbose="warning")


def save_report(report: mne.Report, fname: PathLike, *, overwrite: bool) -> None:
    """Write a report as HTML, whole or not at all."""
    with atomic_path(fname, overwrite=overwrite) as path:
        report.save(path, open_browser=False, verbose="warning")
