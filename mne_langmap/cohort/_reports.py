"""Write each patient's report, and the group's."""

from dataclasses import dataclass
from html import escape
from pathlib import Path
from urllib.parse import quote

import pandas as pd

from ..io import parse_entities
from ..patient import make_patient_report
from ..report import Section, add_to_report, new_report, save_report
from ..results import Result, read_result
from ..runtime import progress
from ._jobs import Outcome
from ._result import Cohort, list_outcomes


@dataclass
class _Recordings:
    """A section that ties a patient's findings to recordings, and lists failures."""

    rows: list[Outcome]
    title = "Recordings"

    def _fill_section(self, section: Section) -> None:
        list_outcomes(section, pd.DataFrame(self.rows))


def write_patient_report(path: Path, rows: list[Outcome]) -> None:
    """Write the report of one patient's results, and say if any is missing."""
    title = f"Language mapping: {rows[0].patient}"
    if any(row.status == "failed" for row in rows):
        title += " (incomplete: see Recordings)"
    results = {}
    for row in rows:
        if row.file:
            result = read_result(path.parent / row.file)
            results[f"{result.title}, {row.recording.replace('_', ' ')}"] = result
    report = make_patient_report(results, title=title)
    add_to_report(report, _Recordings(rows))
    save_report(report, path, overwrite=True)


def write_group_report(cohort: Cohort, out: Path) -> None:
    """Write the overview, links to the patients' reports, and each group result."""
    report = add_to_report(new_report("Language mapping: group"), cohort)
    links = [
        f'<a href="{quote(patient)}.html">{escape(patient)}</a>'
        for patient in cohort.to_data_frame().dropna(subset="file")["patient"].unique()
        if (out / f"{patient}.html").exists()
    ]
    if links:
        report.add_html(
            " · ".join(links),
            "Patients' reports",
            section=cohort.title,
            tags=("langmap",),
        )
    for name, result in progress(cohort.groups.items(), "Group report"):
        add_to_report(report, result, title=_heading(name, result))
    save_report(report, out / "group.html", overwrite=True)


def _heading(name: str, result: Result) -> str:
    entities = parse_entities(f"sub-all_{name}_result.h5")
    task = f", task {entities['task']}" if "task" in entities else ""
    return f"{result.title}: {entities['desc']}{task}"
