"""Faults of single channels."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy import fft

from ..runtime import join_names, note, warn
from ..spectral import MAINS

_FLAT_SHARE = 0.5
_FLAT_SIZE = 1e-3
_CLIPPED_SHARE = 0.001
_NOISY_SIZE = 6.0
_LINE_EXCESS_DB = 15.0
_LINE_SECONDS = 16


def check_signals(
    names: list[str], signals: Iterable[np.ndarray], sfreq: float
) -> pd.DataFrame:
    """Return a ``fault`` per channel (empty if none), and whether it is ``usable``.

    Flat and non-finite channels cannot be analysed. Clipped, noisy and line-noise ones
    can, but should stay out of a common reference.
    """
    table = pd.DataFrame([_measure(signal, sfreq) for signal in signals])
    table = table.reindex(columns=["size", "still", "clipped", "line_db"])
    alive = table[table["still"] <= _FLAT_SHARE]
    size = table["size"] / alive["size"].median()
    line_excess = table["line_db"] - max(alive["line_db"].median(), 0)
    faults = {
        "has NaN or infinite values": table["size"].isna(),
        "flat": (table["still"] > _FLAT_SHARE) | (size < _FLAT_SIZE),
        "clipped": table["clipped"] > _CLIPPED_SHARE,
        "line noise": line_excess > _LINE_EXCESS_DB,
        "noisy": size > _NOISY_SIZE,
    }
    fault = np.select(list(faults.values()), list(faults), "")
    usable = ~np.isin(fault, list(faults)[:2])
    described = np.array([f"{n} ({f})" for n, f in zip(names, fault, strict=True)])
    if not usable.any():
        raise ValueError(f"No contact has a usable signal: {join_names(described)}.")
    if not usable.all():
        warn(
            f"Left out, so nothing is known of them: {join_names(described[~usable])}."
        )
    if (doubtful := usable & (fault != "")).any():
        note(f"Signals to treat with caution: {join_names(described[doubtful])}.")
    return pd.DataFrame({"channel": names, "fault": fault, "usable": usable})


def _measure(signal: np.ndarray, sfreq: float) -> dict[str, float]:
    low, high = signal.min(), signal.max()
    if not np.isfinite([low, high]).all():
        return {}
    held = signal[np.flatnonzero(signal[1:] == signal[:-1])]
    near_rail = 0.002 * (high - low)
    sample = signal[:: max(1, len(signal) // 4000)]
    return {
        # A robust size, so that spikes and responses do not make a channel noisy.
        "size": np.median(np.abs(sample - np.median(sample))),
        "still": len(held) / len(signal),
        "clipped": ((held <= low + near_rail) | (held >= high - near_rail)).sum()
        / len(signal),
        "line_db": _line_prominence(signal, round(sfreq)),
    }


def _line_prominence(signal: np.ndarray, second: int) -> float:
    """Return how far 50 or 60 Hz stands above the frequencies around it, in dB."""
    if second < 140 or len(signal) < second:
        return 0.0
    starts = np.linspace(0, len(signal) - second, _LINE_SECONDS).astype(int)
    pieces = signal[starts[:, None] + np.arange(second)] * np.hanning(second)
    power = (np.abs(fft.rfft(pieces)[:, :70]) ** 2).mean(axis=0) + np.finfo(float).tiny
    return 10 * np.log10(
        max(power[f] / np.median(power[f - 7 : f + 8]) for f in map(int, MAINS))
    )
