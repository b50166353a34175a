"""The evoked potential of one recording."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import pandas as pd

from ..results import Result
from ..runtime import check_option
from . import _plots, _section
from ._wording import describe_peak, main_component, sentence

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..report import Section


@dataclass(kw_only=True, eq=False, repr=False)
class VagusEP(Result):
    """The peaks that follow a pulse to the vagus nerve, from `measure_vagus_ep`.

    Attributes
    ----------
    channels : list of str
        The leads.
    times : array, shape (n_times,)
        Time from the pulse's onset, in s.
    waveforms : array, shape (n_leads, n_times)
        The average without the artefact's tail, in V.
    hidden : array, shape (n_leads, 2)
        The span that the pulse or clipping hides, in s.
    n_sweeps : int
        The number of sweeps averaged.
    dropped : dict
        The number of sweeps left out, by reason.
    """

    title: ClassVar[str] = "Vagus nerve evoked potential"

    _peaks: pd.DataFrame
    channels: list[str]
    times: np.ndarray
    waveforms: np.ndarray
    _artefact: np.ndarray
    _halves: np.ndarray | None
    hidden: np.ndarray
    n_sweeps: int
    dropped: dict[str, int]

    def summary(self) -> str:
        """Return the finding for N1, or else the first component, in one sentence."""
        rows = self._peaks[self._peaks.component == main_component(self.parameters)]
        first, *others = (row for _, row in rows.iterrows())
        seen = [row for row in others if row.status == "present"]
        shown = [first] if first.status == "present" else [first, *seen[:1]]
        return sentence("; ".join(map(describe_peak, shown)), self.parameters)

    def to_data_frame(self) -> pd.DataFrame:
        """Return one row for each lead and component, in s and V.

        Returns
        -------
        table : pandas.DataFrame
            ``channel``, ``component``, ``latency`` with its 95% interval ``ci_low``
            and ``ci_high``, ``amplitude`` from the baseline, and ``status``. The rows
            of N1 and N2 have the P1–N1 and P2–N2 amplitudes in ``peak_to_peak``.
            Columns that end in ``_se`` are standard errors,
            ``detection_limit`` is about the smallest peak that would be found, and
            ``reason`` says why a component is not present.
        """
        return self._peaks.copy()

    def plot(self, kind: str = "peaks") -> "Figure":
        """Draw each lead, positive up.

        Parameters
        ----------
        kind : "peaks" | "artefact"
            The response with its peaks, or the recorded average with the fitted tail.

        Returns
        -------
        figure : matplotlib.figure.Figure
            The figure.
        """
        check_option("kind", kind, ["peaks", "artefact"])
        return (_plots.plot_peaks if kind == "peaks" else _plots.plot_artefact)(self)

    def _fill_section(self, section: "Section") -> None:
        _section.fill_potential(section, self)
