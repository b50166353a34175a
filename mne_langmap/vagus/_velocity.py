"""Conduction velocity, from how latency moves with the stimulating electrode."""

from collections.abc import Sequence
from numbers import Real

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..runtime import (
    Verbose,
    collect_messages,
    count,
    join_names,
    note,
    warn,
    with_interval,
)
from ._components import MAX_LATENCY
from ._gather import gather, inherited
from ._line import Line, fit_line
from ._result import VagusEP
from ._units import check_distances
from ._velocity_result import FIBRES, ConductionVelocity

_NO_SHIFT = 1e-9  # s; less is rounding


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
        if velocity > FIBRES["Aα"][1]:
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
