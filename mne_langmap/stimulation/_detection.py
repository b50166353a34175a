"""Find trains by their artefact: a sustained rise of energy that is periodic."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..contacts import parse_contacts
from ..stats import find_runs
from ._rate import Pulses, is_mains, measure_pulses

#: ``read(row, start, stop)`` gives one channel's samples.
ReadChannel = Callable[[int, int, int], np.ndarray]

_BLOCK = 0.1
_MIN_BLOCKS = 5
_MIN_RISE = 4.0
_CLEAR_LEAD = 1.2


class Artefact(NamedTuple):
    """A train's first sample, the sample after its last cycle, and its pulses."""

    start: int
    stop: int
    pulses: Pulses


def block_length(sfreq: float) -> int:
    """Return the number of samples in which energy is summed."""
    return round(_BLOCK * sfreq)


def as_blocks(signals: np.ndarray, sfreq: float) -> np.ndarray:
    """Cut signals into whole blocks, shape (n_channels, n_blocks, n_samples)."""
    length = block_length(sfreq)
    n_blocks = signals.shape[1] // length
    return signals[:, : n_blocks * length].reshape(len(signals), n_blocks, length)


def pulse_energy(signals: np.ndarray, sfreq: float) -> np.ndarray:
    """Return each block's energy in the second difference, which favours pulses."""
    with np.errstate(invalid="ignore"):
        bends = np.diff(as_blocks(signals, sfreq), 2)
    energy = np.einsum("cbt,cbt->cb", bends, bends).astype(np.float32)
    return np.nan_to_num(energy, posinf=0)


def find_artefacts(
    energy: np.ndarray, read: ReadChannel, sfreq: float
) -> list[Artefact]:
    """Examine each channel's loud runs, loudest first, and keep the periodic ones."""
    length = block_length(sfreq)
    taken = np.zeros(energy.shape[1], bool)
    found = []
    for _, row, first, last in sorted(_loud_runs(energy), reverse=True):
        if taken[first:last].any():
            continue
        start = max(first - 1, 0) * length
        signal = read(row, start, min(last + 1, len(taken)) * length)
        if not np.isfinite(signal).all():
            continue
        onset, offset = _first_and_last_pulse(signal, length)
        if offset - onset < (_MIN_BLOCKS - 1) * length:
            continue
        pulses = measure_pulses(signal[None, onset:offset], sfreq)
        if pulses and pulses.is_sharp and not is_mains(*pulses[:2]):
            stop = start + offset + round(sfreq / pulses.rate)
            found.append(Artefact(start + onset, stop, pulses))
            taken[first:last] = True
    return sorted(found)


def _loud_runs(energy: np.ndarray) -> list[tuple[float, int, int, int]]:
    runs = []
    for row, levels in enumerate(energy):
        alive = levels[levels > 0]
        if len(alive) < _MIN_BLOCKS:
            continue
        floor = np.partition(alive, len(alive) // 4)[len(alive) // 4]
        if alive.max() <= _MIN_RISE * floor:
            continue
        for first, last in find_runs(levels > _MIN_RISE * floor):
            if last - first < _MIN_BLOCKS:
                continue
            # A discharge that follows on is far weaker than the artefact.
            run = levels[first:last]
            peak = np.sort(run)[-_MIN_BLOCKS]
            runs += [
                (float(peak / floor), row, first + start, first + stop)
                for start, stop in find_runs(run > peak / 30)
                if stop - start >= _MIN_BLOCKS
            ]
    return runs


def _first_and_last_pulse(signal: np.ndarray, length: int) -> tuple[int, int]:
    bends = np.abs(np.diff(signal, 2, prepend=signal[0], append=signal[-1]))
    typical = np.median(bends.reshape(-1, length).max(axis=1))
    pulses = np.flatnonzero(bends >= 0.5 * typical)
    return int(pulses[0]), int(pulses[-1])


def infer_site(
    names: Sequence[str], during: np.ndarray, before: np.ndarray
) -> str | None:
    """Name the stimulated pair if the signals leave little doubt.

    It is two neighbours that fall silent, as when a switch takes them off the
    amplifier, or else the two with clearly the largest artefact, of opposite sign.
    """
    contacts = [parse_contacts(name) for name in names]
    steps = np.nan_to_num(np.diff(during))
    size = np.abs(steps).mean(axis=1)
    usual = np.abs(np.nan_to_num(np.diff(before))).mean(axis=1)
    silent = np.flatnonzero((size == 0) & (usual > 0))
    order = np.argsort(usual - size)
    if len(order) < 3:
        return None
    first, second, third = (size - usual)[order[:3]]
    top = [contacts[row] for row in order[:3]]
    if len(silent) == 2:
        poles = [*contacts[silent[0]], *contacts[silent[1]]]
    elif second < usual[order[1]]:
        return None
    elif len(top[0]) == 2:
        # A recorded pair counts only if both flanking pairs show its spill.
        flanked = all({*top[0]} & {*other} for other in top[1:])
        poles = [*top[0]] if flanked and first > _CLEAR_LEAD * second else []
    else:
        opposed = steps[order[0]] @ steps[order[1]] < 0
        poles = [*top[0], *top[1]] if opposed and second > _CLEAR_LEAD * third else []
    if len(poles) != 2 or min(poles).step(1) != max(poles):
        return None
    return f"{min(poles).name}-{max(poles).name}"
