"""The high gamma broadband index of Kunii et al. (2013)."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..contacts import ElectrodesLike, ReferenceLike
from ..runtime import (
    Seed,
    Verbose,
    check_count,
    check_number,
    check_span,
    collect_messages,
    resolve_seed,
)
from ..stats import ALPHA, draw_signs, fdr_correct, permutation_p, sign_flip_scores
from ..trials import Recordings, TrialTables, load_trials
from ._design import WINDOW, check_baseline, check_broad_band, window_centres
from ._index_result import BroadbandIndex
from ._spectrograms import EVENT, plan_spectrograms

_TIME_STEP = WINDOW / 10
_FREQUENCY_STEP = 2.0
# The flips of this many bins stay in the processor's cache.
_BLOCK_BINS = 256


def compute_broadband_index(
    inst: Recordings,
    trials: TrialTables = None,
    *,
    reference: ReferenceLike = "average",
    reference_exclude: Sequence[str] = (),
    picks: Any = None,
    electrodes: ElectrodesLike = None,
    band: tuple[float, float] = (60.0, 120.0),
    baseline: tuple[float, float] = (-0.5, 0.0),
    tmax: float = 1.5,
    line_freq: float | None = None,
    log_power: bool = True,
    threshold: float = 0.5,
    n_permutations: int = 999,
    rng: Seed = None,
    n_jobs: int | None = None,
    verbose: Verbose = None,
) -> BroadbandIndex:
    """Follow in time how much of the high gamma band rises at each contact.

    The index is the share of the band's frequencies whose power is significantly
    above the baseline's: 0 for none, and 1 for all.

    Parameters
    ----------
    inst : mne.io.Raw | mne.Epochs | list
        The recording, or several runs of one patient. Epochs have their zero at the
        stimulus.
    trials : DataFrame | path-like | list | None
        The trials, as from :func:`find_naming_trials`, with a table per run. By
        default they are found in the recording.
    reference : "average" | "bipolar" | "laplacian" | list of str | None
        The reference. None leaves the data as recorded.
    reference_exclude : list of str
        Contacts that are analysed, but stay out of the average reference.
    picks : str | list | None
        The channels to analyse. By default, every good contact.
    electrodes : Electrodes | DigMontage | path-like | None
        The contacts' positions. By default, the recording's montage.
    band : tuple of float
        The frequencies in Hz, within 20 to 500.
    baseline : tuple of float
        The stretch before the stimulus, in seconds, within which the baseline's
        windows lie.
    tmax : float
        The end of the signal that is used, up to 10 s. The last index is for the
        window of 250 ms that ends there.
    line_freq : float | None
        The mains frequency, whose harmonics are left out. By default the recording's,
        or both 50 and 60 Hz if it states none.
    log_power : bool
        Whether to test the logarithm of power. False tests power itself, as
        published, which a few trials with artefacts can dominate.
    threshold : float
        A contact is called active if its index reaches this at any time.
    n_permutations : int
        The number of sign flips, from 99 to 10,000.
    rng : int | numpy.random.Generator | None
        The seed of the flips.
    n_jobs : int | None
        The number of contacts to work on at once. It does not change the result.
    verbose : bool | str | int | None
        MNE's log level.

    Returns
    -------
    index : BroadbandIndex
        The index of each contact, every 25 ms from the stimulus.

    See Also
    --------
    compute_power_change, compute_group_atlas

    References
    ----------
    Kunii et al. (2013), Clinical Neurophysiology.
    """
    band, baseline = check_broad_band(band), check_baseline(baseline)
    check_span("(0, tmax)", (0.0, tmax), shortest=WINDOW)
    threshold = check_number("threshold", threshold, 0.01, 1)
    n_permutations = check_count("n_permutations", n_permutations, 99, 10_000)
    seed = resolve_seed(rng)
    before = window_centres(baseline, _TIME_STEP)
    times = window_centres((-WINDOW / 2, tmax), _TIME_STEP)
    with collect_messages(verbose) as messages:
        data = load_trials(
            inst,
            trials,
            {EVENT: (baseline[0], tmax)},
            frequencies={"band": band},
            reference=reference,
            reference_exclude=reference_exclude,
            picks=picks,
            electrodes=electrodes,
        )
        spectrograms = plan_spectrograms(
            data,
            np.r_[before, times],
            band,
            _FREQUENCY_STEP,
            "hamming",
            line_freq=line_freq,
            log_power=log_power,
        )
        signs = draw_signs(n_permutations, len(data.kept), np.random.default_rng(seed))
        hgbi = spectrograms.measure(
            lambda power: share_risen(power, len(before), signs),
            n_jobs,
            "Broadband index",
        )
    fields = spectrograms.result_fields(
        baseline=baseline,
        tmax=float(tmax),
        threshold=threshold,
        n_permutations=n_permutations,
        rng=seed,
    )
    return BroadbandIndex(data=hgbi, times=times, warnings=messages, **fields)


def share_risen(power: np.ndarray, n_baseline: int, signs: np.ndarray) -> np.ndarray:
    """Return, per window after the baseline's, the share of frequencies that rose.

    ``power`` has the shape (n_trials, n_windows, n_freqs).
    """
    rise = power[:, n_baseline:] - power[:, :n_baseline].mean(axis=1, keepdims=True)
    n_trials, n_times, n_freqs = rise.shape
    if np.isnan(rise).any():
        return np.full(n_times, np.nan)
    bins = rise.reshape(n_trials, -1)
    p = np.empty(bins.shape[1])
    for first in range(0, len(p), _BLOCK_BINS):
        block = slice(first, first + _BLOCK_BINS)
        scores, null = sign_flip_scores(bins[:, block], signs)
        # Two-sided: log power is skewed, which makes a test for rises alone too lax.
        p[block] = permutation_p(np.abs(scores), np.abs(null, out=null))
    significant = fdr_correct(p.reshape(n_times, n_freqs).T).T <= ALPHA
    return (significant & (rise.sum(axis=0) > 0)).mean(axis=1)
