"""Names of bands, events and periods as a reader would say them."""

from collections.abc import Mapping
from typing import Any

EVENT_LABELS = {
    "stimulus_onset": "stimulus onset",
    "stimulus_offset": "stimulus offset",
    "response_onset": "answer",
}


def spoken(name: str) -> str:
    """Turn ``high_gamma`` into ``high gamma``."""
    return name.replace("_", " ")


def band_label(name: str, parameters: Mapping[str, Any]) -> str:
    """Name a band with its frequencies."""
    low, high = parameters["bands"][name]
    return f"{spoken(name)} ({low:g}–{high:g} Hz)"
