"""Several recordings of one patient, side by side."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import pandas as pd

from ..results import Result
from ..runtime import count
from . import _plots, _section
from ._result import VagusEP
from ._wording import main_component

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..report import Section


@dataclass(kw_only=True, eq=False, repr=False)
class VagusSeries(Result):
    """The overview that ``mne-langmap vagus`` saves for a table of recordings.

    Attributes
    ----------
    potentials : list of VagusEP
        The measurement of each.
    """

    title: ClassVar[str] = "Vagus nerve recordings"

    _settings: pd.DataFrame
    potentials: list[VagusEP]
    _findings: list[str]

    def summary(self) -> str:
        """Return in how many recordings the nerve answered, in one sentence."""
        rows = self._main_peaks()
        tally = ", ".join(
            f"{status} in {n}" for status, n in rows.status.value_counts().items()
        )
        return f"Of {count(len(rows), 'recording')}, {rows.component[0]} is {tally}."

    def to_data_frame(self) -> pd.DataFrame:
        """Return every recording's peaks, after its number and its settings."""
        numbers = range(1, len(self.potentials) + 1)
        peaks = [
            one._peaks.assign(recording=n)
            for n, one in zip(numbers, self.potentials, strict=True)
        ]
        settings = self._settings.copy()
        settings.insert(0, "recording", numbers)
        return settings.merge(pd.concat(peaks), on="recording")

    def plot(self) -> "Figure":
        """Stack the recordings' early responses, and return the figure."""
        return _plots.plot_series(self)

    def _main_peaks(self) -> pd.DataFrame:
        name = main_component(self.potentials[0].parameters)
        rows = [one._peaks[one._peaks.component == name][:1] for one in self.potentials]
        return pd.concat(rows, ignore_index=True)

    def _fill_section(self, section: "Section") -> None:
        _section.fill_series(section, self, self._main_peaks())
