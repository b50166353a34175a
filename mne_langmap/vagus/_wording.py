"""The sentences in which the vagus results give their findings."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..runtime import true_minus, with_interval


def describe_peak(row: pd.Series) -> str:
    """Say what became of one component in one lead."""
    if row.status == "present":
        amplitude = true_minus(f"{row.amplitude * 1e6:.1f}")
        times = row.latency * 1e3, row.ci_low * 1e3, row.ci_high * 1e3
        return (
            f"{row.component} is present in {row.channel} at "
            f"{with_interval(*times, 'ms', 2)}, {amplitude} µV"
        )
    if row.status == "obscured":
        return (
            f"{row.component} is obscured in {row.channel} and cannot be judged "
            f"({row.reason})"
        )
    limit = row.detection_limit * 1e6
    seen = "" if np.isnan(limit) else f"; about {limit:.1f} µV would have shown"
    return f"{row.component} is absent in {row.channel} ({row.reason}{seen})"


def sentence(text: str, parameters: Mapping[str, Any]) -> str:
    """End a finding, and open it with its setting if one is named."""
    condition = parameters.get("condition")
    return f"{condition}: {text}." if condition else f"{text}."


def main_component(parameters: Mapping[str, Any]) -> str:
    """Name the component that the finding is about: N1, or else the first."""
    names = list(parameters["components"])
    return "N1" if "N1" in names else names[0]
