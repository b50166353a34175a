"""Scalp recordings during vagus nerve stimulation."""

from collections.abc import Callable

import mne
import numpy as np
import pandas as pd
from scipy import signal

from ..runtime import (
    SIMULATED,
    Seed,
    check_count,
    check_number,
    check_option,
    resolve_seed,
)
from ._noise import power_law_noise

_FINE = 32  # waveforms are drawn this much finer than the sampling
_SPAN = (-0.005, 0.03)
_PAUSE = 0.5
_BURST = 250
_RAMP = 10
_CLOCK_ERROR = 1.00037  # the stimulator's clock is not the amplifier's
_MAX_SAMPLES = 50_000_000
# Time is in units of the decay time.
_TAILS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "exponential": lambda t: np.exp(-t),
    "overshoot": lambda t: 1.2 * np.exp(-t) - 0.2 * np.exp(-t / 4),
    "power": lambda t: (1 + t) ** -2.0,
    "ringing": lambda t: np.exp(-t) * np.cos(1.3 * t),
    "gaussian": lambda t: np.exp(-((t / 2) ** 2)),
    "linear": lambda t: np.maximum(1 - t / 5, 0),
}


def simulate_vagus(
    *,
    sfreq: float = 10_000.0,
    n_pulses: int = 500,
    frequency: float = 30.0,
    distance: float = 0.0891,
    velocity: float = 27.0,
    current: float = 1e-3,
    pulse_width: float = 130e-6,
    nerve: float = 4e-6,
    muscle: float = 15e-6,
    artefact: float = 1e-3,
    tail: str = "exponential",
    decay: float = 0.6e-3,
    clip: float | None = None,
    noise: float = 10e-6,
    rng: Seed = None,
) -> tuple[mne.io.RawArray, pd.DataFrame]:
    """Simulate A1, A2 and Cz while the left vagus nerve is stimulated.

    Pulses come in bursts of 250, each with a ramp of 10 weaker pulses at both ends,
    on a clock that is not the amplifier's. There is no trigger.

    Parameters
    ----------
    sfreq : float
        The sampling rate, in Hz.
    n_pulses : int
        The number of pulses at full strength.
    frequency : float
        The pulse rate, in Hz.
    distance : float
        From the stimulating electrode to the generator of N1, in m.
    velocity : float
        The conduction velocity, in m/s.
    current : float
        The current, in A. Responses grow linearly from 0.25 mA and level off at 2 mA.
    pulse_width : float
        The pulse width, in s. The artefact's tail grows with it.
    nerve : float
        The size of N1 in A1-Cz at 1 mA, in V. Zero is a nerve that does not answer.
    muscle : float
        The size of N2 at 1 mA, in V. Zero is a full relaxant.
    artefact : float
        The size of the pulse in A1-Cz at 1 mA, in V.
    tail : str
        The shape of the artefact's tail: ``"exponential"``, ``"overshoot"``,
        ``"power"``, ``"ringing"``, ``"gaussian"`` or ``"linear"``.
    decay : float
        The time scale of the tail, in s.
    clip : float | None
        The amplifier's range, in V.
    noise : float
        The RMS of the background EEG at each electrode, in V. White noise of 0.3
        times that is added.
    rng : int | numpy.random.Generator | None
        The seed.

    Returns
    -------
    raw : mne.io.RawArray
        The recording.
    truth : pandas.DataFrame
        The ``channel``, ``component``, ``latency`` (s) and ``amplitude`` (V) of each
        planted peak. ``attrs["onsets"]`` has the times of the full-strength pulses.
    """
    check_option("tail", tail, _TAILS)
    check_count("n_pulses", n_pulses, 1, 100_000)
    for name, value, low, high in [
        ("sfreq", sfreq, 100, 100_000),
        ("frequency", frequency, 1, 150),
        ("distance", distance, 0.01, 0.5),
        ("velocity", velocity, 0.5, 150),
        ("current", current, 0, 0.02),
        ("pulse_width", pulse_width, 1e-5, 5e-3),
        ("decay", decay, 1e-5, 0.02),
        ("nerve", nerve, 0, 0.01),
        ("muscle", muscle, 0, 0.01),
        ("artefact", artefact, -1, 1),
        ("noise", noise, 0, 0.01),
        ("clip", 1 if clip is None else clip, 1e-6, 1),
    ]:
        check_number(name, value, low, high)
    generator = np.random.default_rng(resolve_seed(rng))
    onsets, strengths = _schedule(n_pulses, frequency, generator)
    data = _background(round((onsets[-1] + _PAUSE) * sfreq), sfreq, noise, generator)

    times = np.arange(*(round(edge * sfreq) * _FINE for edge in _SPAN)) / sfreq / _FINE
    waves = _waves(times, distance / velocity, nerve, muscle)
    response = _amplify(np.sum(list(waves.values()), axis=0))
    pulse = _amplify(_pulse(times, pulse_width, tail, decay) * np.array([[1], [0.5]]))
    for onset, strength in zip(onsets, strengths, strict=True):
        first, phase = divmod(round((onset + times[0]) * sfreq * _FINE), _FINE)
        sampled = np.s_[:, _FINE - phase :: _FINE]
        sweep = _recruited(current * strength) * response[sampled]
        sweep += artefact * current / 1e-3 * strength * pulse[sampled]
        data[:2, first + 1 : first + 1 + sweep.shape[1]] += sweep
    if clip is not None:
        np.clip(data, -clip, clip, out=data)

    info = mne.create_info(["A1", "A2", "Cz"], sfreq, "eeg")
    info["description"] = SIMULATED
    truth = _truth(times, waves, _recruited(current))
    truth.attrs["onsets"] = onsets[strengths == 1].tolist()
    return mne.io.RawArray(data, info, verbose="warning"), truth


def _schedule(
    n_pulses: int, frequency: float, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    ramp = np.linspace(0.1, 0.7, _RAMP)
    onsets, strengths, start = [], [], 0.0
    for done in range(0, n_pulses, _BURST):
        burst = np.r_[ramp, np.ones(min(_BURST, n_pulses - done)), ramp[::-1]]
        start += _PAUSE + rng.uniform(0, 0.1)
        onsets.append(start + np.arange(len(burst)) * _CLOCK_ERROR / frequency)
        strengths.append(burst)
        start = onsets[-1][-1]
    return np.concatenate(onsets), np.concatenate(strengths)


def _background(
    n_times: int, sfreq: float, noise: float, rng: np.random.Generator
) -> np.ndarray:
    if n_times > _MAX_SAMPLES:
        raise ValueError(
            f"The recording would have {n_times:,} samples, and the limit is "
            f"{_MAX_SAMPLES:,}. Lower n_pulses or sfreq."
        )
    data = np.empty((3, n_times))
    for channel in data:
        channel[:] = power_law_noise((n_times,), sfreq, rng, exponent=1.5)
        channel += 0.3 * rng.standard_normal(n_times, dtype=np.float32)
        channel *= noise
    return data


def _recruited(current: float) -> float:
    return (np.clip(current, 0.25e-3, 2e-3) - 0.25e-3) / 0.75e-3


def _waves(
    times: np.ndarray, n1: float, nerve: float, muscle: float
) -> dict[str, np.ndarray]:
    """Draw each component in both leads. The volley is smaller and earlier at A2."""

    def wave(size: float, latency: float | np.ndarray, width: float) -> np.ndarray:
        # A raised cosine, so that the analysis does not meet its own Gaussians.
        phase = np.clip((times - latency) / width, -1, 1)
        return size * np.cos(np.pi / 2 * phase) ** 2

    early, gain = np.array([[0], [0.15e-3]]), np.array([[1], [0.5]])
    both = np.ones((2, 1))
    return {
        "P1": gain * wave(nerve / 2, n1 - 0.9e-3 - early, 0.7e-3),
        "N1": gain * wave(-nerve, n1 - early, 0.8e-3),
        "P2": both * wave(0.7 * muscle, 7.5e-3, 2.5e-3),
        "N2": both * wave(-muscle, 11.5e-3, 3.5e-3),
    }


def _pulse(times: np.ndarray, width: float, tail: str, decay: float) -> np.ndarray:
    """Draw a rectangle, then the opposite tail in which its charge flows back."""
    after = _TAILS[tail](np.maximum(times - width, 0) / decay)
    after *= np.clip((_SPAN[1] - times) / 0.008, 0, 1)  # ends without a step
    size = min(0.15 * width / 130e-6, 1)
    return np.where(times < width, times >= 0, -size * after)


def _amplify(waves: np.ndarray) -> np.ndarray:
    """Apply an anti-alias filter whose delay is compensated."""
    kernel = signal.firwin(8 * _FINE + 1, 0.8 / _FINE)
    return signal.fftconvolve(waves, kernel[np.newaxis], mode="same", axes=-1)


def _truth(
    times: np.ndarray, waves: dict[str, np.ndarray], gain: float
) -> pd.DataFrame:
    rows = []
    for lead, channel in enumerate(["A1-Cz", "A2-Cz"]):
        for component, wave in waves.items():
            peak = np.abs(wave[lead]).argmax()
            if amplitude := gain * wave[lead, peak]:
                rows.append((channel, component, times[peak], amplitude))
    return pd.DataFrame(rows, columns=["channel", "component", "latency", "amplitude"])
