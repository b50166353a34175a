"""Measure the vagus nerve evoked potential."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import mne
import numpy as np
import pandas as pd

from ..runtime import (
    Seed,
    Verbose,
    check_count,
    collect_messages,
    is_simulated,
    note,
    resolve_seed,
    warn,
)
from ._artefact import Cleaned, remove_tail
from ._components import Components, Window, check_components
from ._epochs import ERROR_COLUMN
from ._hidden import find_hidden_span
from ._leads import default_leads, find_leads
from ._peaks import ALPHA, Peak, measure_peak
from ._result import VagusEP
from ._sweeps import Average, average_sweeps, count_dropped

# Most of time zero's error is common to a patient's recordings, and cancels between
# them. This share is not, as the artefact changes with the electrode's place.
_UNSHARED = 0.25
_MIN_FIT = 0.003  # s of visible signal without which no tail is fitted


def measure_vagus_ep(
    inst: mne.BaseEpochs | mne.Evoked,
    *,
    components: Components | None = None,
    leads: Sequence[str] | str | None = None,
    n_resamples: int = 1000,
    rng: Seed = None,
    verbose: Verbose = None,
) -> VagusEP:
    """Measure the latency and amplitude of each peak after a vagus nerve pulse.

    The sweeps are averaged and the artefact's tail is fitted and subtracted. A
    component is ``present`` if a peak inside its window stands out from both the
    noise and what the artefact could leave, ``obscured`` if the artefact or clipping
    prevents an answer, and otherwise ``absent``.

    Parameters
    ----------
    inst : mne.Epochs | mne.Evoked
        At least 20 unfiltered sweeps with the pulse at time zero, or their average.
        An average gives no intervals.
    components : dict | None
        Name to (tmin, tmax, sign), in s, with a sign of 1 or -1. By default P1 in
        1.5–3.2 ms, N1 in 2.5–5, P2 in 5–10 and N2 in 8–16. Each peak must come later
        than the one before it.
    leads : list of str | None
        Channels, or pairs such as ``"M1-Cz"`` to derive. By default A1-Cz and A2-Cz,
        or every channel if none has such a name. The first lead gives the finding.
    n_resamples : int
        The number of bootstrap resamples.
    rng : int | numpy.random.Generator | None
        The seed.
    verbose : bool | str | int | None
        MNE's log level.

    Returns
    -------
    potential : VagusEP
        The peaks and the waveforms.

    See Also
    --------
    epoch_vns_pulses, estimate_conduction_velocity, compare_relaxant

    References
    ----------
    Usami K et al. (2013). Brain Stimulation. doi:10.1016/j.brs.2012.09.007
    """
    if not isinstance(inst, mne.BaseEpochs | mne.Evoked):
        raise TypeError(
            f"inst must be Epochs or an Evoked; got {type(inst).__name__}. Cut a "
            "continuous recording with epoch_vns_pulses first."
        )
    windows = check_components(components, inst.info["sfreq"])
    n_resamples = check_count("n_resamples", n_resamples, 200, 10_000)
    seed = resolve_seed(rng)
    generator = np.random.default_rng(seed)
    with collect_messages(verbose) as messages:
        if isinstance(inst, mne.BaseEpochs) and not inst.preload:
            inst = inst.copy().load_data()
        if leads is None:
            metadata = getattr(inst, "metadata", None)
            derived = metadata is not None and ERROR_COLUMN in metadata
            leads = default_leads(inst.info, derived=derived)
        chosen = find_leads(inst.info, leads)
        _check_filters(inst.info, windows)
        average = average_sweeps(inst, chosen, windows, n_resamples, generator)

        rows, cleaned = [], []
        for lead, name in enumerate(chosen.names):
            cleaned.append(_clean(average, lead, windows, generator))
            peaks = _find_peaks(average, lead, cleaned[-1], windows)
            rows += _tabulate(name, peaks, windows, average, generator)
        if not any(lead.hidden[1] for lead in cleaned):
            note("No artefact marks time zero. Check that it is the pulse's onset.")

    waveforms = np.array([lead.signal for lead in cleaned])
    removed = average.mean - waveforms
    return VagusEP(
        _peaks=pd.DataFrame(rows),
        channels=chosen.names,
        times=average.times.copy(),
        waveforms=waveforms,
        _artefact=removed,
        _halves=None if average.halves is None else average.halves - removed[:, None],
        hidden=np.array([lead.hidden for lead in cleaned]),
        n_sweeps=average.n_sweeps,
        dropped=count_dropped(inst),
        parameters={
            "components": {name: tuple(rest) for name, *rest in windows},
            "sfreq": float(inst.info["sfreq"]),
            "onset_error": float(average.onset_error),
            "alpha": ALPHA,
            "n_resamples": n_resamples,
            "rng": seed,
        },
        warnings=messages,
        simulated=is_simulated(inst.info),
    )


def _check_filters(info: mne.Info, windows: list[Window]) -> None:
    needed = 1.5 / min(window.tmax - window.tmin for window in windows)
    if info["lowpass"] < needed or info["highpass"] > 0.3 / windows[0].tmin:
        warn(
            f"The data are filtered to {info['highpass']:g}–{info['lowpass']:g} Hz. "
            "That moves the peaks, and ringing from the pulse can pass for a response. "
            f"Use unfiltered data that reach at least {needed:.0f} Hz."
        )


def _clean(
    average: Average, lead: int, windows: list[Window], rng: np.random.Generator
) -> Cleaned:
    times, mean, noise = average.times, average.mean[lead], average.noise[lead]
    hidden = find_hidden_span(times, mean, noise, windows, average.clipped[lead])
    untouched = Cleaned(mean, noise, np.zeros_like(mean))
    if hidden is None:
        return untouched
    if hidden[1] > times[-1] - _MIN_FIT:
        return replace(untouched, hidden=(hidden[0], times[-1]))
    return remove_tail(times, mean, noise, hidden, windows, rng)


def _find_peaks(
    average: Average, lead: int, cleaned: Cleaned, windows: list[Window]
) -> list[Peak]:
    if not np.ptp(average.mean[lead]):
        return [Peak("obscured", "the lead is flat")] * len(windows)
    times, clipped = average.times, average.clipped[lead]
    peaks, after = [], 0.0
    for window in windows:
        peaks.append(measure_peak(times, cleaned, window, after=after, clipped=clipped))
        after = np.fmax(after, peaks[-1].latency)
    # "Absent" misleads if the response is merely late, or the lead upside down.
    taken = np.array([peak.latency for peak in peaks])
    for index, window in enumerate(windows):
        if peaks[index].status != "absent":
            continue
        for sign in (window.sign, -window.sign):
            wider = window._replace(
                tmin=0.8 * window.tmin, tmax=1.2 * window.tmax, sign=sign
            )
            other = measure_peak(times, cleaned, wider, after=0, clipped=clipped)
            known = (np.abs(taken / other.latency - 1) < 0.1).any()
            if abs(other.amplitude) > 2 * other.limit and not known:
                reason = (
                    f"a {'positive' if sign > 0 else 'negative'} peak at "
                    f"{other.latency * 1e3:.1f} ms fits no component: check the "
                    "windows and the lead's polarity"
                )
                peaks[index] = replace(peaks[index], reason=reason)
                break
    return peaks


def _tabulate(
    channel: str,
    peaks: list[Peak],
    windows: list[Window],
    average: Average,
    rng: np.random.Generator,
) -> list[dict[str, Any]]:
    def error(resamples: np.ndarray | None) -> float:
        if resamples is None or average.halves is None:
            return np.nan
        return float(resamples.std())

    rows = []
    for index, (window, peak) in enumerate(zip(windows, peaks, strict=True)):
        low = high = np.nan
        if average.halves is not None:
            low, high = peak.interval(average.n_sweeps, average.onset_error, rng)
        # Components pair up as P1-N1 and P2-N2 do.
        swing, swings = np.nan, None
        partner = peaks[index - 1]
        paired = index % 2 and windows[index - 1].sign != window.sign
        if paired and peak.amplitudes is not None and partner.amplitudes is not None:
            swing = abs(peak.amplitude - partner.amplitude)
            swings = peak.amplitudes - partner.amplitudes
        rows.append(
            {
                "channel": channel,
                "component": window.name,
                "latency": peak.latency,
                "amplitude": peak.amplitude,
                "ci_low": low,
                "ci_high": high,
                "status": peak.status,
                "peak_to_peak": swing,
                "latency_se": np.hypot(
                    error(peak.latencies), _UNSHARED * average.onset_error
                ),
                "amplitude_se": error(peak.amplitudes),
                "peak_to_peak_se": error(swings),
                "detection_limit": peak.limit,
                "reason": peak.reason,
            }
        )
    return rows
