"""Names and units, shared by an atlas's sentences and pictures."""

from typing import Any

_EVENT_NAMES = {
    "stimulus_onset": "the stimulus",
    "stimulus_offset": "the end of the stimulus",
    "response_onset": "the answer",
}


def format_value(value: float, parameters: dict[str, Any]) -> str:
    """Write an index or a percent change."""
    return f"{value:.2f}" if parameters["measure"] == "hgbi" else f"{value:+.0f}%"


def event_name(parameters: dict[str, Any]) -> str:
    """Name the event from which times count."""
    return _EVENT_NAMES.get(parameters["event"], parameters["event"])


def measure_name(parameters: dict[str, Any]) -> str:
    """Name the measure, with its unit, for an axis."""
    if parameters["measure"] == "hgbi":
        return "Broadband index"
    return f"{parameters['band'].replace('_', ' ').capitalize()} change (%)"
