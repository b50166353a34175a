"""The pulse rate and polarity pattern of a train, from its artefact."""

from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.ndimage import maximum_filter1d
from scipy.optimize import minimize_scalar

from ._spectra import power

RATE_RANGE = (10.0, 130.0)
#: How far a stimulator may be from its stated rate.
RATE_TOLERANCE = 0.02

_LINE_RANGE = (15.0, 400.0)
_RATE_STEP = 2e-4
_FLOOR_WIDTH = 20.0
_MAX_SECONDS = 4.0
# In natural logarithms of power: the height of one line, and the score of a comb.
_LINE_HEIGHT = 1.0
_MIN_SCORE = 1.5


class Pulses(NamedTuple):
    """A train's rate in Hz, whether its polarity alternates, and its lines' number."""

    rate: float
    alternating: bool
    n_lines: int

    @property
    def polarity(self) -> str:
        """The pattern, as the table of trains words it."""
        return "alternating" if self.alternating else "constant"


def measure_pulses(
    signals: np.ndarray,
    sfreq: float,
    quiet: np.ndarray | None = None,
    expected: float = np.nan,
) -> Pulses | None:
    """Find the comb of lines in signals of shape (n_channels, n_samples), if any.

    Lines that are also in ``quiet``, such as the mains, count only by what they gain.
    A rate near the ``expected`` one is preferred, unless another fits far better.
    """
    signals = signals[:, : round(_MAX_SECONDS * sfreq)]
    if quiet is not None and quiet.shape[1] < signals.shape[1]:
        signals = signals[:, : quiet.shape[1]]
    n_fft = fft.next_fast_len(2 * signals.shape[1], real=True)
    step = sfreq / n_fft
    ratios = _line_ratios(signals, sfreq, n_fft)
    # What chance gives the highest of this many channels.
    chance = 1.5 * np.log(len(signals)) + 6
    if quiet is not None:
        there = _line_ratios(quiet[:, : signals.shape[1]], sfreq, n_fft).max(axis=0)
        chance = np.maximum(chance, 1.5 * maximum_filter1d(there, 3))
    heights = np.log(np.maximum(ratios.max(axis=0) / chance, 1))

    rate, alternating, score = _best_comb(heights, step, expected)
    if score < _MIN_SCORE:
        return None
    top = (len(heights) - 1) * step
    orders = _orders(rate, alternating, top)
    bins = np.round(orders * rate / step).astype(int)
    clearest = signals[(ratios[:, bins] @ heights[bins]).argmax()]
    rate = _refine(clearest, sfreq, rate, orders, heights[bins])
    n_lines = int((heights[bins] > _LINE_HEIGHT).sum())
    if (multiple := _pulses_per_cycle(clearest, sfreq, rate)) > 1:
        rate *= multiple
        alternating = _alternates(clearest, sfreq, rate, top)
    return Pulses(rate, alternating, n_lines)


def _line_ratios(signals: np.ndarray, sfreq: float, n_fft: int) -> np.ndarray:
    """Return each channel's spectrum over its own local floor."""
    width = round(_FLOOR_WIDTH * n_fft / sfreq)
    n_bins = int(min(_LINE_RANGE[1], sfreq / 2) * n_fft / sfreq)
    window = np.hanning(signals.shape[1] - 1).astype(np.float32)
    # The difference levels the spectrum, so that a floor holds across its width.
    powers = power(fft.rfft(np.diff(signals) * window, n_fft)[:, :n_bins]) + 1e-35
    edges = np.linspace(0, n_bins, n_bins // width + 1).astype(int)
    sizes = np.diff(edges)
    logs = np.add.reduceat(np.log(powers), edges[:-1], axis=1) / sizes
    floors = np.exp(logs + np.euler_gamma).astype(np.float32)
    return powers / np.repeat(floors, sizes, axis=1)


def _orders(rate: float, alternating: bool, top: float) -> np.ndarray:
    orders = np.arange(1, top / rate + 1) - alternating / 2
    return orders[(orders * rate >= _LINE_RANGE[0]) & (orders * rate <= top)]


def _best_comb(
    heights: np.ndarray, step: float, expected: float
) -> tuple[float, bool, float]:
    """Score every rate; the square root makes a comb with empty teeth lose."""
    top = (len(heights) - 1) * step
    rates = np.exp(np.arange(*np.log(RATE_RANGE), _RATE_STEP))
    scores = np.zeros((2, len(rates)))
    for alternating in (0, 1):
        n_teeth = np.zeros(len(rates))
        for order in np.arange(1, top / rates[0] + 1) - alternating / 2:
            teeth = slice(*np.searchsorted(rates * order, (_LINE_RANGE[0], top)))
            bins = (rates[teeth] * order / step + 0.5).astype(int)
            scores[alternating, teeth] += heights[bins]
            n_teeth[teeth] += 1
        scores[alternating] /= np.sqrt(np.maximum(n_teeth, 1))
    pattern, best = np.unravel_index(scores.argmax(), scores.shape)
    near = scores * (np.abs(rates / expected - 1) < RATE_TOLERANCE)
    if near.max() > 0.4 * scores.max() or (
        near.any() and is_mains(rates[best], bool(pattern))
    ):
        pattern, best = np.unravel_index(near.argmax(), scores.shape)
    return float(rates[best]), bool(pattern), float(scores[pattern, best])


def is_mains(rate: float, alternating: bool) -> bool:
    """Tell the odd harmonics of the mains from alternating pulses at twice its rate."""
    return alternating and min(abs(rate - 2 * mains) for mains in (50, 60)) < 1


def _refine(
    signal: np.ndarray,
    sfreq: float,
    rate: float,
    orders: np.ndarray,
    weights: np.ndarray,
) -> float:
    """Climb to the rate at which the lines are highest, far finer than a bin."""
    strongest = np.argsort(weights)[-6:]
    orders = orders[strongest[weights[strongest] > 0]]
    tapered = np.diff(signal) * np.hanning(len(signal) - 1)
    turns = -2j * np.pi * np.outer(orders, np.arange(len(tapered)) / sfreq)
    # Once shifted to 0 Hz, the lines can be summed in a few dozen pieces.
    edges = np.linspace(0, len(tapered), 65).astype(int)
    pieces = np.add.reduceat(tapered * np.exp(turns * rate), edges[:-1], axis=1)
    turns = (turns[:, edges[:-1]] + turns[:, edges[1:] - 1]) / 2

    def depth(shift: float) -> float:
        return -np.log(power((pieces * np.exp(turns * shift)).sum(axis=1)).sum())

    reach = sfreq / len(signal) / orders.max()
    best = minimize_scalar(depth, bounds=(-reach, reach), options={"xatol": 1e-7})
    return rate + float(best.x)


def _pulses_per_cycle(signal: np.ndarray, sfreq: float, rate: float) -> int:
    """Count the bursts of energy in a cycle of the comb.

    Aliases, or unequal pulses of alternating sign, make a comb finer than the rate.
    """
    energy = np.diff(signal).astype(float) ** 2
    energy = (energy - energy.mean()) * np.hanning(len(energy))
    multiples = np.arange(1, max(RATE_RANGE[1] // rate, 1) + 1)
    peaks = _line_powers(energy, sfreq, rate * multiples)
    if peaks.max() < 20 * (energy**2).sum():
        return 1
    return int(multiples[(peaks > peaks.max() / 3).argmax()])


def _alternates(signal: np.ndarray, sfreq: float, rate: float, top: float) -> bool:
    tapered = np.diff(signal) * np.hanning(len(signal) - 1)
    steady, alternating = (
        _line_powers(tapered, sfreq, rate * _orders(rate, flips, top)).sum()
        for flips in (False, True)
    )
    return bool(alternating > steady)


def _line_powers(signal: np.ndarray, sfreq: float, freqs: np.ndarray) -> np.ndarray:
    times = np.arange(len(signal)) / sfreq
    return power(np.exp(-2j * np.pi * np.outer(freqs, times)) @ signal)
