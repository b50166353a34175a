"""Names and numbers as they stand in sentences and report tables."""

import math
from collections.abc import Iterable, Sequence


def join_names(names: Iterable[object], most: int = 8) -> str:
    """List names for a sentence: ``A1, A2 and 3 more``."""
    words = [str(name) for name in names]
    if len(words) > most:
        words = [*words[:most], f"{len(words) - most} more"]
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} and {words[-1]}"


def count(n: int, noun: str) -> str:
    """Count a regular noun for a sentence: ``1 trial``, ``2 trials``."""
    return f"{n:,} {noun}{'' if n == 1 else 's'}"


def true_minus(text: str) -> str:
    """Set the minus sign of formatted numbers, which a hyphen makes easy to miss."""
    return text.replace("-", "−")


def format_time(seconds: float) -> str:
    """Write a time as ``−250 ms``."""
    return true_minus(f"{1000 * seconds:z.0f} ms")


def format_span(span: Sequence[float]) -> str:
    """Write a span of seconds as ``−600 to −200 ms``."""
    return true_minus(f"{1000 * span[0]:z.0f} to {format_time(span[1])}")


def format_p(p: float) -> str:
    """Write a p-value for a table."""
    return "–" if math.isnan(p) else "< 0.001" if p < 0.001 else f"{p:.3f}"


def format_interval(low: float, high: float, digits: int = 2) -> str | None:
    """Write ``0.61 to 0.88``, or None if there is no interval."""
    if math.isnan(low) or math.isnan(high):
        return None
    return true_minus(f"{low:z.{digits}f} to {high:z.{digits}f}")


def with_interval(
    value: float, low: float, high: float, unit: str = "", digits: int = 2
) -> str:
    """Write an estimate as ``3.30 ms (95% interval 3.25 to 3.35)``."""
    if math.isnan(value):
        return "undefined"
    estimate = true_minus(f"{value:z.{digits}f} {unit}".strip())
    interval = format_interval(low, high, digits)
    return f"{estimate} ({f'95% interval {interval}' if interval else 'no interval'})"
