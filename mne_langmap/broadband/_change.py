"""The change of high gamma power after a stimulus, after Kunii et al. (2013)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from ..contacts import ElectrodesLike, ReferenceLike
from ..runtime import Verbose, check_span, collect_messages
from ..stats import ALPHA, ratio
from ..trials import Recordings, TrialTables, load_trials
from ._change_result import PowerChange
from ._design import WINDOW, check_baseline, check_broad_band, window_centres
from ._spectrograms import EVENT, plan_spectrograms

_TIME_STEP = WINDOW / 2
_FREQUENCY_STEP = 1.0
_STANDARD_SPAN = (-0.75, 0.75)


def compute_power_change(
    inst: Recordings,
    trials: TrialTables = None,
    *,
    reference: ReferenceLike = "average",
    reference_exclude: Sequence[str] = (),
    picks: Any = None,
    electrodes: ElectrodesLike = None,
    band: tuple[float, float] = (60.0, 120.0),
    baseline: tuple[float, float] = (-0.6, -0.1),
    period: tuple[float, float] = (0.0, 0.75),
    line_freq: float | None = None,
    log_power: bool = True,
    n_jobs: int | None = None,
    verbose: Verbose = None,
) -> PowerChange:
    """Measure how much high gamma power rises at each contact after the stimulus.

    Each frequency is standardised, so that the band's lowest do not outweigh the
    rest. The change is therefore in standard deviations, not in percent.

    Parameters
    ----------
    inst : mne.io.Raw | mne.Epochs | list
        The recording, or several runs of one patient. Epochs have their zero at the
        stimulus, and cover at least -0.75 to 0.75 s.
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
    baseline, period : tuple of float
        The stretches to compare, in seconds from the stimulus and within 10 s of it.
        Only windows that lie wholly within a stretch count towards it.
    line_freq : float | None
        The mains frequency, whose harmonics are left out. By default the recording's,
        or both 50 and 60 Hz if it states none.
    log_power : bool
        Whether to standardise the logarithm of power. False takes power itself, which
        a few trials with artefacts can dominate.
    n_jobs : int | None
        The number of contacts to work on at once. It does not change the result.
    verbose : bool | str | int | None
        MNE's log level.

    Returns
    -------
    power_change : PowerChange
        The change at each contact, with a one-sided t-test over trials that is
        Bonferroni-corrected over contacts.

    See Also
    --------
    compute_broadband_index, compute_bold_coupling

    References
    ----------
    Kunii et al. (2013), NeuroImage.
    """
    band, baseline = check_broad_band(band), check_baseline(baseline)
    period = check_span("period", period, shortest=WINDOW)
    if period[0] < baseline[1]:
        raise ValueError(f"period {period} must start after baseline {baseline} ends.")
    span = min(_STANDARD_SPAN[0], baseline[0]), max(_STANDARD_SPAN[1], period[1])
    centres = [window_centres(part, _TIME_STEP) for part in (span, baseline, period)]
    edges = np.cumsum([len(part) for part in centres[:-1]])
    with collect_messages(verbose) as messages:
        data = load_trials(
            inst,
            trials,
            {EVENT: span},
            frequencies={"band": band},
            reference=reference,
            reference_exclude=reference_exclude,
            picks=picks,
            electrodes=electrodes,
        )
        spectrograms = plan_spectrograms(
            data,
            np.concatenate(centres),
            band,
            _FREQUENCY_STEP,
            "hann",
            line_freq=line_freq,
            log_power=log_power,
        )
        changes = spectrograms.measure(
            lambda power: _standard_change(*np.split(power, edges, axis=1)),
            n_jobs,
            "Power change",
        )
    fields = spectrograms.result_fields(
        baseline=baseline, period=period, standardised_over=span
    )
    table = _test_rise(data.names, changes)
    return PowerChange(_table=table, warnings=messages, **fields)


def _standard_change(
    whole: np.ndarray, baseline: np.ndarray, period: np.ndarray
) -> np.ndarray:
    """Return each trial's change; power has the axes (trial, window, frequency)."""
    spread = whole.std(axis=(0, 1))
    change = period.mean(axis=1) - baseline.mean(axis=1)
    return ratio(change, spread).mean(axis=1)


def _test_rise(names: list[str], changes: np.ndarray) -> pd.DataFrame:
    """Test each contact's changes, shape (n_contacts, n_trials), against zero."""
    n_trials = changes.shape[1]
    mean = changes.mean(axis=1)
    error = changes.std(axis=1, ddof=1) / np.sqrt(n_trials)
    t = ratio(mean, error)
    p = np.minimum(stdtr(n_trials - 1, -t) * np.isfinite(t).sum(), 1)
    margin = stdtrit(n_trials - 1, 0.975) * error
    return pd.DataFrame(
        {
            "channel": names,
            "change": mean,
            "ci_low": mean - margin,
            "ci_high": mean + margin,
            "t": t,
            "p_corrected": p,
            "significant": p < ALPHA,
        }
    )
