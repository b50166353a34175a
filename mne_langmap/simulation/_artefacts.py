"""What spoils an intracranial recording: mains hum, spikes and faulty contacts."""

import numpy as np

FAULTS = ("flat", "noisy", "clipped")

_HARMONICS = {1: 1.0, 2: 0.2, 3: 0.3}
_SPIKE_VOLTS = (300e-6, 900e-6)
_SPIKE_SECONDS = (-0.05, 0.4)


def mains_hum(n_times: int, sfreq: float, line_freq: float) -> np.ndarray:
    """Return a mains wave of unit amplitude, with its harmonics below Nyquist."""
    phase = 2 * np.pi * line_freq / sfreq * np.arange(n_times)
    hum = np.zeros(n_times, np.float32)
    for harmonic, gain in _HARMONICS.items():
        if harmonic * line_freq < sfreq / 2:
            hum += gain * np.sin(harmonic * phase)
    return hum


def add_spikes(
    signal: np.ndarray, sfreq: float, rate: float, rng: np.random.Generator
) -> np.ndarray:
    """Add spike-and-wave discharges at random times, in place; return their peaks."""
    before, after = (round(edge * sfreq) for edge in _SPIKE_SECONDS)
    times = np.arange(before, after) / sfreq
    spike = np.exp(-abs(times) / np.where(times < 0, 0.006, 0.012))
    wave = 0.35 * np.exp(-0.5 * ((times - 0.16) / 0.06) ** 2)
    shape = -(spike + wave)
    n_spikes = rng.poisson(rate * len(signal) / sfreq)
    peaks = np.sort(rng.integers(-before, len(signal) - after, n_spikes))
    for peak in peaks:
        signal[peak + before : peak + after] += rng.uniform(*_SPIKE_VOLTS) * shape
    return peaks / sfreq


def spoil(
    signal: np.ndarray, fault: str, hum: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Return the signal as a faulty contact would record it."""
    spread = signal.std()
    if fault == "flat":
        return np.zeros_like(signal)
    if fault == "clipped":
        return signal.clip(-spread, spread)
    # A contact of high impedance picks up the mains, and hiss.
    return signal + spread * (10 * hum + 2 * rng.standard_normal(len(signal)))
