"""The pulse rate and polarity pattern of a train, from its artefact."""

from typing import Any, NamedTuple

import numpy as np
from scipy import fft
from scipy.ndimage import maximum_filter1d
from scipy.optimize import minimize_scalar

from ..spectral import MAINS
from ._spectra import power

RATE_RANGE = (10.0, 130.0)
#: How far a stimulator may be from its stated rate.
RATE_TOLERANCE = 0.02

_LINE_RANGE = (15.0, 400.0)
_RATES = np.exp(
    np.arange(np.log(0.99 * RATE_RANGE[0]), np.log(1.01 * RATE_RANGE[1]), 2e-4)
)
_FLOOR_WIDTH = 20.0
_MAX_SECONDS = 4.0
# In natural logarithms of power: the height of one line, and the score of a comb.
_LINE_HEIGHT = 1.0
_MIN_SCORE = 1.5


class Pulses(NamedTuple):
    """A train's rate in Hz, whether its polarity alternates, and if 3 lines show."""

    rate: float
    alternating: bool
    is_sharp: bool

    @property
    def polarity(self) -> str:
        """The pattern, as the table of trains words it."""
        return "alternating" if self.alternating else "constant"


def highest_rate(sfreq: float) -> float:
    """Return the fastest train whose harmonics can be told from their aliases."""
    return min(RATE_RANGE[1], sfreq / 5)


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

    top = (len(heights) - 1) * step
    scores = _comb_scores(heights, step)
    rate, alternating = _best_comb(scores, expected)
    if np.isnan(rate):
        return None
    bins = np.round(_orders(rate, alternating, top) * rate / step).astype(int)
    clearest = signals[(ratios[:, bins] @ heights[bins]).argmax()]
    if not _near(rate, expected):
        # Aliases, or unequal pulses of alternating sign, suggest too fine a comb.
        bursts = scores * _near(_RATES, _burst_rate(clearest, sfreq))
        if bursts.max() >= _MIN_SCORE:
            rate, alternating = _best_comb(bursts)
    orders = _orders(rate, alternating, top)
    teeth = heights[np.round(orders * rate / step).astype(int)]
    rate = _refine(clearest, sfreq, rate, orders, teeth)
    is_sharp = (teeth > _LINE_HEIGHT).sum() >= np.clip(len(teeth), 2, 3)
    return Pulses(rate, alternating, bool(is_sharp))


def _near(rates: Any, expected: float) -> Any:
    return np.abs(rates / expected - 1) < RATE_TOLERANCE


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


def _comb_scores(heights: np.ndarray, step: float) -> np.ndarray:
    """Score each polarity and rate; the square root makes empty teeth count against."""
    top = (len(heights) - 1) * step
    scores = np.zeros((2, len(_RATES)))
    for alternating in (0, 1):
        n_teeth = np.zeros(len(_RATES))
        for order in np.arange(1, top / _RATES[0] + 1) - alternating / 2:
            teeth = slice(*np.searchsorted(_RATES * order, (_LINE_RANGE[0], top)))
            bins = (_RATES[teeth] * order / step + 0.5).astype(int)
            scores[alternating, teeth] += heights[bins]
            n_teeth[teeth] += 1
        scores[alternating] /= np.sqrt(np.maximum(n_teeth, 1))
    return scores


def _best_comb(scores: np.ndarray, expected: float = np.nan) -> tuple[float, bool]:
    """Return the rate, NaN if no comb stands out, and whether polarity alternates."""
    pattern, best = np.unravel_index(scores.argmax(), scores.shape)
    near = scores * _near(_RATES, expected)
    hum = np.isfinite(expected) and is_mains(_RATES[best], bool(pattern))
    if hum or near.max() > 0.4 * scores.max():
        scores = near
        pattern, best = np.unravel_index(scores.argmax(), scores.shape)
    return float(_RATES[best] if scores.max() >= _MIN_SCORE else np.nan), bool(pattern)


def is_mains(rate: float, alternating: bool) -> bool:
    """Tell the odd harmonics of the mains from alternating pulses at twice its rate."""
    return alternating and min(abs(rate - 2 * mains) for mains in MAINS) < 1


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


def _burst_rate(signal: np.ndarray, sfreq: float) -> float:
    """Return how often the energy bursts, whatever its sign; NaN if it is steady."""
    # Squaring doubles the bandwidth, so the sampling rate is doubled first.
    energy = (
        fft.irfft(fft.rfft(np.diff(signal).astype(float)), 2 * len(signal) - 2) ** 2
    )
    energy = (energy - energy.mean()) * np.hanning(len(energy))
    n_fft = fft.next_fast_len(4 * len(energy), real=True)
    freqs = fft.rfftfreq(n_fft, 0.5 / sfreq)
    peaks = power(fft.rfft(energy, n_fft)) * (
        (freqs > _RATES[0]) & (freqs < _RATES[-1])
    )
    if peaks.max() < 20 * (energy**2).sum():
        return np.nan
    return float(freqs[(peaks > peaks.max() / 2).argmax()])
