"""What a comparison takes from each of several recordings."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from ..contacts import match_names
from ..runtime import join_names
from ._result import VagusEP
from ._wording import sentence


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
