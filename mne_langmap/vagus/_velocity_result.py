"""Conduction velocity, as a result."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import pandas as pd

from ..results import Result
from ..runtime import join_names, with_interval
from . import _plots, _section
from ._wording import sentence

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..report import Section

FIBRES = {
    "Aα": (70, 120),
    "Aβ": (30, 70),
    "Aγ": (15, 30),
    "Aδ": (12, 30),
    "B": (3, 15),
    "C": (0.5, 2),
}


@dataclass(kw_only=True, eq=False, repr=False)
class ConductionVelocity(Result):
    """How fast the nerve conducts, from `estimate_conduction_velocity`.

    Attributes
    ----------
    velocity : float
        In m/s; NaN if it could not be told.
    ci : tuple of float
        Its 95% interval; NaN if there is none.
    reason : str
        Why there is no velocity; otherwise empty.
    """

    title: ClassVar[str] = "Vagus nerve conduction velocity"

    _positions: pd.DataFrame
    velocity: float
    ci: tuple[float, float]
    reason: str

    @property
    def fibre_classes(self) -> list[str]:
        """Every class whose range meets the interval, or failing that the velocity."""
        low, high = self.ci if np.isfinite(self.ci[0]) else (self.velocity,) * 2
        return [name for name, (a, b) in FIBRES.items() if a <= high and low <= b]

    def summary(self) -> str:
        """Return the finding in one sentence."""
        if self.reason:
            return sentence(f"No velocity can be given: {self.reason}", self.parameters)
        speed = with_interval(self.velocity, *self.ci, "m/s", 1)
        fibres = f"{join_names(self.fibre_classes) or 'no known class of'} fibres"
        return sentence(
            f"The nerve conducts at {speed}, which fits {fibres}", self.parameters
        )

    def to_data_frame(self) -> pd.DataFrame:
        """Return one row for each position, in m and s.

        Returns
        -------
        table : pandas.DataFrame
            ``distance``, ``latency`` with ``ci_low`` and ``ci_high``, ``status``,
            ``fitted_latency``, ``generator_distance`` (velocity × latency), and the
            common ``velocity`` with ``velocity_low`` and ``velocity_high``.
        """
        return self._positions.copy()

    def plot(self) -> "Figure":
        """Draw latency against position, and return the figure."""
        return _plots.plot_velocity(self)

    def _fill_section(self, section: "Section") -> None:
        _section.fill_velocity(section, self)
