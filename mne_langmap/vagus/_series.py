"""Gather one component from several recordings, and check their settings."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..contacts import match_names
from ..runtime import join_names
from ._potential import VagusEP
from ._wording import sentence

_MAX_SPAN = 0.3  # m; no neck is longer
_MAX_CURRENT = 0.03  # A
_MAX_WIDTH = 0.01  # s


def gather(
    measurements: Sequence[Any], component: str, lead: str | None
) -> pd.DataFrame:
    """Return the component's row of each measurement, in one lead."""
    if not measurements or not all(isinstance(m, VagusEP) for m in measurements):
        kinds = join_names(dict.fromkeys(type(m).__name__ for m in measurements))
        raise TypeError(
            f"measurements must all come from measure_vagus_ep; got {kinds or 'none'}."
        )
    lead = measurements[0].channels[0] if lead is None else lead
    rows = []
    for number, result in enumerate(measurements, 1):
        (channel,) = match_names(
            lead, result.channels, what=f"For measurement {number}, lead"
        )
        if component not in (names := result.parameters["components"]):
            raise ValueError(
                f"Measurement {number} has no component {component!r}, only "
                f"{join_names(names)}. Choose one with component=."
            )
        peaks = result._peaks
        rows.append(peaks[(peaks.channel == channel) & (peaks.component == component)])
    return pd.concat(rows, ignore_index=True)


def inherited(measurements: Sequence[Any], messages: list[str]) -> dict[str, Any]:
    """Return the fields by which doubts about the recordings reach a later result."""
    results = [item for item in measurements if isinstance(item, VagusEP)]
    earlier = [
        sentence(text.removesuffix("."), result.parameters)
        for result in results
        for text in result.warnings
    ]
    return {
        "warnings": list(dict.fromkeys([*messages, *earlier])),
        "simulated": any(result.simulated for result in results),
    }


def _numbers(name: str, values: ArrayLike, n: int) -> np.ndarray:
    try:
        numbers = np.array(values, float, ndmin=1)
    except (TypeError, ValueError):
        numbers = np.array([np.nan])
    if numbers.shape != (n,) or not np.isfinite(numbers).all():
        raise ValueError(
            f"{name} must hold one number for each of the {n} measurements; "
            f"got {values!r}."
        )
    return numbers


def check_distances(values: ArrayLike, n: int) -> np.ndarray:
    """Return positions along the nerve, which must be in metres."""
    distances = _numbers("distances", values, n)
    if np.ptp(distances) > _MAX_SPAN:
        raise ValueError(
            f"The positions span {np.ptp(distances):g} m, which no neck does. "
            "Distances are in metres: divide mm by 1000, or head a table's column "
            "'position (mm)'."
        )
    return distances


def check_currents(values: ArrayLike, n: int) -> np.ndarray:
    """Return currents, which must be in amperes."""
    currents = _numbers("currents", values, n)
    if currents.min() < 0 or currents.max() > _MAX_CURRENT:
        raise ValueError(
            f"Currents must lie from 0 to {_MAX_CURRENT} A; got {currents.min():g} to "
            f"{currents.max():g}. Divide mA by 1000, or head the column 'current (mA)'."
        )
    return currents


def check_pulse_widths(values: ArrayLike, n: int) -> np.ndarray:
    """Return pulse widths, which must be in seconds."""
    widths = _numbers("pulse_widths", values, n)
    if widths.min() <= 0 or widths.max() > _MAX_WIDTH:
        raise ValueError(
            f"Pulse widths must be above 0 and at most {_MAX_WIDTH} s; got "
            f"{widths.min():g} to {widths.max():g}. Divide µs by a million, or head "
            "the column 'pulse width (us)'."
        )
    return widths
