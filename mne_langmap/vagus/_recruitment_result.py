"""The recruitment curve, as a result."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import pandas as pd

from ..results import Result
from ..runtime import with_interval
from . import _plots, _section
from ._wording import sentence

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..report import Section

NO_GROWTH = 1e-12  # V/A; less is rounding


@dataclass(kw_only=True, eq=False, repr=False)
class RecruitmentCurve(Result):
    """Amplitude against current, from `compute_recruitment_curve`.

    Attributes
    ----------
    points : pandas.DataFrame
        Each recording's ``pulse_width``, ``current``, ``amplitude``, ``amplitude_se``
        and ``status``.
    """

    title: ClassVar[str] = "Vagus nerve recruitment"

    points: pd.DataFrame
    _fits: pd.DataFrame

    def summary(self) -> str:
        """Return the finding for each pulse width, in one sentence."""
        parts = "; ".join(_describe(row) for _, row in self._fits.iterrows())
        return sentence(
            f"The {self.parameters['label']} amplitude {parts}", self.parameters
        )

    def to_data_frame(self) -> pd.DataFrame:
        """Return one row for each pulse width, in s, A and V.

        Returns
        -------
        table : pandas.DataFrame
            ``pulse_width``, the number ``n`` of responses fitted, ``slope`` (V/A) with
            ``ci_low`` and ``ci_high``, ``intercept``, ``r_squared``, ``threshold``
            (where the line reaches zero) and ``lowest_response`` (the weakest current
            at which the peak was present).
        """
        return self._fits.copy()

    def plot(self) -> "Figure":
        """Draw amplitude against current, and return the figure."""
        return _plots.plot_recruitment(self)

    def _fill_section(self, section: "Section") -> None:
        _section.fill_recruitment(section, self)


def _describe(fit: pd.Series) -> str:
    where = "" if np.isnan(fit.pulse_width) else f" at {fit.pulse_width * 1e6:g} µs"
    if np.isnan(fit.ci_low):
        return f"was measured at too few currents{where} to test for growth"
    slope = with_interval(
        fit.slope * 1e3, fit.ci_low * 1e3, fit.ci_high * 1e3, "µV/mA", 1
    )
    if fit.ci_low <= NO_GROWTH:
        return f"does not clearly grow with current{where}: {slope}"
    start = "" if np.isnan(fit.threshold) else f" from {fit.threshold * 1e3:.2f} mA"
    quality = "" if np.isnan(fit.r_squared) else f", R² {fit.r_squared:.2f}"
    return f"grows{where} by {slope}{start}{quality}"
