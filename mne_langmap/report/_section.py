"""Build a report section from plain text, tables and figures."""

from collections.abc import Iterable
from html import escape
from importlib.resources import files
from typing import TYPE_CHECKING, Any

import mne
import numpy as np
import pandas as pd

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DISCLAIMER = "mne-langmap is research software, not a medical device."


class Section:
    """The parts of one result's section. Every method but ``view`` escapes its text."""

    def __init__(self, result: Any) -> None:
        self._result = result
        self._parts: list[tuple[str, str | Figure, str | None]] = []

    def finding(self, *details: str) -> None:
        """Open with the result's one sentence, then any paragraphs that qualify it."""
        banner = "Simulated data: this is not a patient." * self._result.simulated
        self._add(
            "Finding",
            _paragraph(banner, "langmap-banner")
            + _paragraph(self._result.summary(), "langmap-finding")
            + "".join(map(_paragraph, details)),
        )

    def text(self, title: str, *paragraphs: str) -> None:
        """Add paragraphs."""
        self._add(title, "".join(map(_paragraph, paragraphs)))

    def figure(self, title: str, figure: "Figure", caption: str) -> None:
        """Add a figure, with a caption that says how to read it."""
        import matplotlib.pyplot as plt

        plt.close(figure)  # it can still be rendered, and pyplot forgets it
        self._parts.append((title, figure, caption))

    def view(self, title: str, html: str, caption: str) -> None:
        """Add an interactive view, left out in print. The caller escapes its HTML."""
        small = _paragraph(caption, "langmap-small")
        self._add(title, f'<div class="langmap-view">{html}{small}</div>')

    def table(
        self,
        title: str,
        table: pd.DataFrame,
        caption: str = "",
        *,
        marked: Iterable[bool] | None = None,
    ) -> None:
        """Add a table whose headers and units are for reading; mark chosen rows."""
        self._add(title, _table(table, marked) + _paragraph(caption, "langmap-small"))

    def checks(self, *lines: str, table: pd.DataFrame | None = None) -> None:
        """List what was dropped and why, followed by the result's warnings."""
        texts = dict.fromkeys(filter(None, [*lines, *self._result.warnings]))
        items = "".join(f"<li>{escape(text)}</li>" for text in texts)
        html = f"<ul>{items}</ul>" if items else _paragraph("Nothing to report.")
        if table is not None and len(table):
            html += _table(table, None)
        self._add("Quality checks", html)

    def methods(self, *paragraphs: str) -> None:
        """Close with the methods, written from the parameters really used."""
        footer = f"Computed with mne-langmap {self._result.version}. {DISCLAIMER}"
        self._add(
            "Methods",
            "".join(map(_paragraph, paragraphs)) + _paragraph(footer, "langmap-small"),
        )

    def _add(self, title: str, html: str) -> None:
        self._parts.append((title, html, None))

    def _write(self, report: mne.Report, heading: str) -> None:
        style = files(__package__).joinpath("_style.css").read_text("utf-8")
        if style not in report.include:
            report.add_custom_css(style)
        # MNE escapes titles and captions itself.
        where = {"section": heading, "tags": ("langmap",)}
        for title, content, caption in self._parts:
            if isinstance(content, str):
                report.add_html(content, title, **where)
            else:
                _settle_pixels(content, report)
                report.add_figure(content, title, caption=caption, **where)


def _settle_pixels(figure: "Figure", report: mne.Report) -> None:
    """Keep the size clear of a hair under a whole pixel, where MNE shears the image."""
    size = figure.get_size_inches()
    widest = (report.img_max_width or np.inf) - 1
    figure.set_dpi(min(figure.dpi, report.img_max_res or np.inf, widest / size[0]))
    figure.set_size_inches(tuple((np.round(size * figure.dpi) + 0.25) / figure.dpi))


def _paragraph(text: str, style: str = "") -> str:
    return f'<p class="{style}">{escape(text)}</p>' if text else ""


def _table(table: pd.DataFrame, marked: Iterable[bool] | None) -> str:
    head = "".join(f"<th>{escape(str(name))}</th>" for name in table.columns)
    marks = [False] * len(table) if marked is None else marked
    rows = "".join(
        ('<tr class="langmap-marked">' if mark else "<tr>")
        + "".join(f"<td>{escape(_cell(value))}</td>" for value in row)
        + "</tr>"
        for row, mark in zip(table.to_numpy(object), marks, strict=True)
    )
    return (
        '<div class="langmap-scroll"><table class="langmap-table">'
        f"<thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table></div>"
    )


def _cell(value: Any) -> str:
    if isinstance(value, list | tuple | np.ndarray):
        return ", ".join(map(_cell, value))
    if pd.isna(value):
        return "–"
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, float | np.floating):
        return f"{value:.0f}" if abs(float(value)) >= 100 else f"{value:z.3g}"
    return str(value)
