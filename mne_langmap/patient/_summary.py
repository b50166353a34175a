"""The section that opens a patient's report."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..laterality import Laterality, LateralityComparison
from ..naming import NamingMap
from ..report import Section
from ..results import Result
from ..runtime import count, join_names
from ..stimulation import HFAMap
from ..vagus import VagusEP, VagusSeries
from ._overlay import NamingBesideStimulation

ANALYSES: dict[str, tuple[type[Result], ...]] = {
    "naming": (NamingMap,),
    "stimulation": (HFAMap,),
    "laterality": (LateralityComparison, Laterality),
    "vagus nerve potentials": (VagusSeries, VagusEP),
}


@dataclass
class Summary:
    """The opening section."""

    named: dict[str, Any]
    joint: dict[str, Any]
    title = "Summary"

    @property
    def simulated(self) -> bool:
        """Whether the patient is a simulated one."""
        return any(result.simulated for result in self.named.values())

    def summary(self) -> str:
        """Count the results, and point out where they disagree."""
        conflicts = [
            f"Naming and stimulation disagree at {join_names(result.disputed)}."
            for result in self.joint.values()
            if isinstance(result, NamingBesideStimulation) and result.disputed
        ]
        conflicts += [
            f"The methods of laterality disagree in {join_names(result.disputed)}."
            for result in [*self.joint.values(), *self.named.values()]
            if isinstance(result, LateralityComparison) and result.disputed
        ]
        return " ".join(
            [
                f"This report joins {count(len(self.named), 'result')}.",
                *dict.fromkeys(conflicts),
            ]
        )

    def _fill_section(self, section: Section) -> None:
        absent = [
            name
            for name, kinds in ANALYSES.items()
            if not any(isinstance(result, kinds) for result in self.named.values())
        ]
        section.finding(
            f"Not included: {join_names(absent)}." * bool(absent),
            "This is research software, not a medical device. Read each finding with "
            "its section's pictures and quality checks.",
        )
        rows = [
            (name, result.summary(), len(result.warnings) or None)
            for name, result in [*self.named.items(), *self.joint.items()]
        ]
        table = pd.DataFrame(
            rows, columns=["Section", "Finding", "Cautions"], dtype=object
        )
        section.table(
            "All findings", table, "Cautions are in the section's quality checks."
        )
