"""Conduction velocity, from how latency moves with the stimulating electrode."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..results import Result
from ..runtime import (
    Verbose,
    collect_messages,
    count,
    join_names,
    note,
    warn,
    with_interval,
)
from . import _plots, _section
from ._components import MAX_LATENCY
from ._line import Line, fit_line
from ._potential import VagusEP
from ._series import check_distances, gather, inherited
from ._wording import sentence

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..report import Section

_FIBRES = {
    "Aα": (70, 120),
    "Aβ": (30, 70),
    "Aγ": (15, 30),
    "Aδ": (12, 30),
    "B": (3, 15),
    "C": (0.5, 2),
}
_NO_SHIFT = 1e-9  # s; less is rounding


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
        return [name for name, (a, b) in _FIBRES.items() if a <= high and low <= b]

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


def estimate_conduction_velocity(
    measurements: Sequence[VagusEP] | ArrayLike,
    distances: ArrayLike,
    *,
    component: str = "N1",
    lead: str | None = None,
    verbose: Verbose = None,
) -> ConductionVelocity:
    """Estimate conduction velocity from latencies at several stimulation positions.

    Latency is regressed on distance. If it does not clearly grow with distance, the
    result says so and has no velocity.

    Parameters
    ----------
    measurements : list of VagusEP | list of float
        One result, or one latency in s, for each position. Bare latencies take their
        interval from their scatter, so two of them give none.
    distances : array of float
        Each position along the nerve in m, from any origin, growing away from the
        recording site (towards the chest).
    component : str
        The peak whose latency is used.
    lead : str | None
        The lead. By default the first.
    verbose : bool | str | int | None
        MNE's log level.

    Returns
    -------
    velocity : ConductionVelocity
        The velocity, its interval, the fibre classes and the distance to the generator.

    Examples
    --------
    >>> result = estimate_conduction_velocity([0.0033, 0.0043], [0, 0.027])
    >>> round(result.velocity)
    27
    """
    items = list(np.array(measurements, object, ndmin=1))
    bare = all(isinstance(item, Real) for item in items)
    table = _from_latencies(items) if bare else gather(items, component, lead)
    table["distance"] = check_distances(distances, len(items)) if items else []
    if table.distance.nunique() < 2:
        raise ValueError(
            "A velocity needs two or more different stimulation positions; got "
            f"{'a single position' if items else 'none'}. Record again with the "
            "electrode moved along the nerve."
        )
    with collect_messages(verbose) as messages:
        used = table[table.status == "present"]
        if len(used) < len(table):
            note(
                f"The fit leaves out {count(len(table) - len(used), 'recording')} in "
                f"which {component} is not present."
            )
        slope = margin = offset = np.nan
        if used.distance.nunique() < 2:
            reason = f"{component} is present at fewer than two positions"
        else:
            slope, offset, margin, _ = _fit(used)
            reason = _judge(slope, margin, np.ptp(used.distance))
        velocity, low, high = (
            [np.nan] * 3
            if reason
            else 1 / np.array([slope, slope + margin, slope - margin])
        )
        if velocity > _FIBRES["Aα"][1]:
            warn(
                f"{velocity:.0f} m/s is faster than any nerve fibre. Check the "
                "distances, and whether current spread along the nerve."
            )
    positions = table[["distance", "latency", "ci_low", "ci_high", "status"]].assign(
        fitted_latency=offset + slope * table.distance,
        generator_distance=velocity * table.latency,
        velocity=velocity,
        velocity_low=low,
        velocity_high=high,
    )
    return ConductionVelocity(
        _positions=positions,
        velocity=float(velocity),
        ci=(float(low), float(high)),
        reason=reason,
        parameters={
            "component": component,
            "lead": None if bare else table.channel[0],
            "weighted": bool(len(used) and (used.latency_se > 0).all()),
        },
        **inherited(items, messages),
    )


def _from_latencies(items: list[float]) -> pd.DataFrame:
    latencies = np.array(items, float)
    if ((latencies <= 0) | (latencies > MAX_LATENCY)).any():
        raise ValueError(
            f"Latencies must be in seconds, above 0 and at most {MAX_LATENCY}; got "
            f"{join_names(f'{value:g}' for value in latencies)}. Divide ms by 1000."
        )
    status = np.where(np.isnan(latencies), "absent", "present")
    unknown = dict.fromkeys(["ci_low", "ci_high", "latency_se"], np.nan)
    return pd.DataFrame({"latency": latencies, "status": status, **unknown})


def _fit(table: pd.DataFrame) -> Line:
    line = fit_line(*table[["distance", "latency", "latency_se"]].to_numpy(float).T)
    if line.strays:
        note(
            "The latencies stray from a line by more than their own errors, as when a "
            "position is mismeasured. The interval comes from that scatter."
        )
    if np.isnan(line.margin):
        note("Two latencies without errors give no interval, so the shift is untested.")
    return line


def _judge(slope: float, margin: float, span: float) -> str:
    value, half = 1e3 * span * slope, 1e3 * span * margin
    shift = with_interval(value, value - half, value + half, "ms", 2)
    shift = f"the latency shift over {span * 1e3:.3g} mm, {shift},"
    if abs(slope) <= margin or abs(slope) * span < _NO_SHIFT:
        return f"{shift} cannot be told from zero"
    if slope < 0:
        return f"{shift} has the wrong sign; distances must grow away from the head"
    return ""
