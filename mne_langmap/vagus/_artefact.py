"""Tell the artefact's tail from the response, without filtering across the pulse.

The average is fitted as a sum of a few curves out of many: decays, damped
oscillations and mains for the artefact, and bell-shaped waves for the response. Sparse
Bayesian learning picks them (Tipping 2001). Only the artefact's share is subtracted.
The waves are there so that a peak does not pull the tail towards itself.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import linalg

from ..spectral import MAINS
from ._components import Window

_DECAYS = np.geomspace(1e-4, 3e-2, 36)  # s
_RING_DECAYS = np.geomspace(3e-4, 2.4e-3, 5)  # s
_RING_FREQUENCIES = np.geomspace(100, 1600, 13)  # Hz
_WAVE_WIDTHS = (0.06, 0.1, 0.17)  # as shares of the wave's latency
_BIN_SHARE = 0.04  # a bin's width as a share of its latency
_MODEL_ERROR = 0.002  # no curve is expected to fit a sample closer than this share
_N_ITERATIONS = 40
_WAVE, _SLOW, _DECAY, _RING = range(4)
# The z squared that a curve of each kind must reach to stay in the fit.
_PENALTIES = (3.0, 6.0, 10.0, 6.0)
_SETTLING = 3e-4  # s in which the pulse's own edge may still show
_CANCELLING = 1.3  # the decays' sizes may add up to this many times their sum
_RING_EVIDENCE = 5.0  # the log Bayes factor that oscillations must earn


@dataclass(frozen=True)
class Cleaned:
    """One lead's average with the artefact taken out."""

    signal: np.ndarray
    #: Errors that ``signal`` might have, shape (n_resamples, n_times).
    noise: np.ndarray
    #: The decaying part of what was subtracted.
    tail: np.ndarray
    #: The span, in s, in which nothing can be read.
    hidden: tuple[float, float] = (0.0, 0.0)
    #: Whether plain decays failed to describe the tail.
    irregular: bool = False
    #: The most that is left of the artefact before the first window.
    unexplained: float = 0.0


def remove_tail(
    times: np.ndarray,
    mean: np.ndarray,
    noise: np.ndarray,
    hidden: tuple[float, float],
    windows: list[Window],
    rng: np.random.Generator,
) -> Cleaned:
    """Subtract the artefact, and add the fit's own uncertainty to the noise."""
    binning = _binning(times, hidden)
    data, errors = mean @ binning, noise @ binning
    whitener = _whitener(data, errors, noise, binning)
    curves, kind = _all_curves(times, hidden[1], windows)
    design = curves @ binning @ whitener
    data, errors = data @ whitener, errors @ whitener

    # Oscillations can mimic a response, so they are let in only if clearly needed.
    penalties = np.array(_PENALTIES)[kind]
    plain = _fit_sparse(design, data, penalties, allowed=kind != _RING)
    ringing = _fit_sparse(design, data, penalties, allowed=kind <= _RING)
    advantage = ringing.evidence - plain.evidence
    fit = ringing if advantage > _RING_EVIDENCE else plain

    curves, design, kind = curves[fit.used], design[fit.used], kind[fit.used]
    weights, removed, tail = data @ fit.gain, kind != _WAVE, kind >= _DECAY
    parts = weights[:, np.newaxis] * curves
    until = max(windows[0].tmin, hidden[1] + times[1] - times[0])
    early = (times > hidden[1]) & (times <= until)
    unexplained = _unexplained(parts[:, early], tail, ~removed, noise[:, early])
    settled = parts[tail, np.searchsorted(times, hidden[1] + _SETTLING)]
    cancelling = np.abs(settled).sum() > _CANCELLING * abs(settled.sum())
    # Curves that look alike can trade places. Fit made-up data to see by how much.
    made_up = rng.normal(0, np.sqrt(fit.variances), (len(noise), len(curves)))
    misfit = (made_up @ design + errors) @ fit.gain - made_up
    return Cleaned(
        signal=mean - parts[removed].sum(axis=0),
        noise=noise - misfit[:, removed] @ curves[removed],
        tail=parts[tail].sum(axis=0),
        hidden=hidden,
        irregular=bool(fit is ringing or cancelling or unexplained),
        unexplained=unexplained,
    )


def _unexplained(
    parts: np.ndarray, tail: np.ndarray, waves: np.ndarray, noise: np.ndarray
) -> float:
    """Return the size of waves too early for a response, which patch the tail."""
    patch = np.abs(parts[waves].sum(axis=0))
    usual = np.maximum(4 * noise.std(axis=0), 0.1 * np.abs(parts[tail].sum(axis=0)))
    return float(patch.max(initial=0, where=patch > usual))


def _binning(times: np.ndarray, hidden: tuple[float, float]) -> np.ndarray:
    """Return the matrix that averages visible samples in ever wider bins."""
    after = np.log(np.maximum(times, 1e-3) / 1e-3) + np.minimum(times, 1e-3) / 1e-3
    bins = np.floor(np.where(times > 0, after / _BIN_SHARE, times / 1e-3))
    visible = (times < hidden[0]) | (times > hidden[1])
    member = (bins[:, np.newaxis] == np.unique(bins[visible])) & visible[:, np.newaxis]
    return member / member.sum(axis=0)


def _all_curves(
    times: np.ndarray, start: float, windows: list[Window]
) -> tuple[np.ndarray, np.ndarray]:
    """Return the curves, shape (n_curves, n_times), and the kind of each."""
    groups = [
        _waves(times, max(1.25 * start, windows[0].tmin), windows),
        _slow_curves(times),
        _decays(times, start),
        _rings(times, start),
    ]
    return np.vstack(groups), np.repeat(range(4), [len(group) for group in groups])


def _decays(times: np.ndarray, start: float) -> np.ndarray:
    since = np.maximum(times - start, 0)
    return np.exp(-since / _DECAYS[:, np.newaxis]) * (times > start)


def _rings(times: np.ndarray, start: float) -> np.ndarray:
    since = np.maximum(times - start, 0)
    rings = [
        np.exp(-since / decay) * wave(2 * np.pi * frequency * since)
        for decay in _RING_DECAYS
        for frequency in _RING_FREQUENCIES
        for wave in (np.cos, np.sin)
        if frequency * (times[1] - times[0]) < 0.4
    ]
    return np.reshape(rings, (-1, len(times))) * (times > start)


def _slow_curves(times: np.ndarray) -> np.ndarray:
    """Offset, drift and mains, which survives averaging at 20, 25 or 30 pulses/s."""
    curves = [np.ones_like(times), times / np.ptp(times)]
    if np.ptp(times) > 1.25 / min(MAINS):  # over less it cannot be told from muscle
        curves += [f(2 * np.pi * hz * times) for hz in MAINS for f in (np.cos, np.sin)]
    return np.array(curves)


def _waves(times: np.ndarray, start: float, windows: list[Window]) -> np.ndarray:
    # Muscle is there whether or not the user measures it.
    end = max(1.1 * max(window.tmax for window in windows), min(0.018, times[-1]))
    waves = [
        np.exp(-0.5 * ((times - latency) / (share * latency)) ** 2)
        for share in _WAVE_WIDTHS
        for latency in np.exp(
            np.arange(np.log(start) + share, np.log(end), 0.7 * share)
        )
    ]
    return np.reshape(waves, (-1, len(times)))


def _whitener(
    data: np.ndarray, errors: np.ndarray, noise: np.ndarray, binning: np.ndarray
) -> np.ndarray:
    """Return the matrix that makes the binned noise white."""
    white = np.median(np.diff(noise[:100]).var(axis=0)) / 2 * (binning**2).sum(axis=0)
    floor = (_MODEL_ERROR * data) ** 2 + (1e-4 * np.abs(data).max()) ** 2 + 1e-30
    covariance = errors.T @ errors / len(errors) + np.diag(white / 2 + floor)
    factor = linalg.cholesky(covariance, lower=True)
    return linalg.solve_triangular(factor, np.eye(len(data)), lower=True).T


class _Fit(NamedTuple):
    used: np.ndarray
    variances: np.ndarray
    gain: np.ndarray  # from white data to the used curves' weights
    evidence: float


def _fit_sparse(
    curves: np.ndarray, data: np.ndarray, penalties: np.ndarray, *, allowed: np.ndarray
) -> _Fit:
    """Learn a prior variance for each curve, and drop those that the data can spare."""
    energy = np.maximum((curves**2).sum(axis=1), 1e-12)
    used = np.flatnonzero(allowed)
    variances = (data @ data + 1) / energy[used] / len(used)
    for remaining in reversed(range(_N_ITERATIONS)):
        columns = curves[used].T
        covariance = (columns * variances) @ columns.T + np.eye(len(data))
        factor = linalg.cho_factor(covariance, check_finite=False)
        solved = linalg.cho_solve(factor, columns, check_finite=False)
        if remaining:
            # MacKay's update, with a price on each curve.
            support = (data @ solved) ** 2 / (columns * solved).sum(axis=0)
            variances = variances * support / penalties[used]
            alive = variances * energy[used] > 1e-3
            used, variances = used[alive], variances[alive]
    evidence = (
        -data @ linalg.cho_solve(factor, data) / 2 - np.log(np.diag(factor[0])).sum()
    )
    return _Fit(used, variances, solved * variances, evidence)
