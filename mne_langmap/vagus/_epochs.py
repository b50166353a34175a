"""Cut a continuous recording into sweeps, one for each pulse."""

from collections import Counter
from collections.abc import Sequence

import mne
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..runtime import Verbose, check_interval, check_number, collect_messages, warn
from ..trials import bad_spans
from ._components import Components, check_components
from ._hidden import last_clipped
from ._leads import Leads, find_leads
from ._pulses import ONSET_ERROR, detect_pulses, find_ramps, read_windows, time_pulses

#: The metadata that tell the measurement what it cannot see in the sweeps.
CLIPPED_COLUMN = "clipped_until_{lead}"
ERROR_COLUMN = "onset_error"
SIZE_COLUMN = "artefact_size"

_MAX_BYTES = 4e9
_NOISY = 3.0  # times the median sweep's noise


def epoch_vns_pulses(
    raw: mne.io.BaseRaw,
    events: ArrayLike | None = None,
    *,
    leads: Sequence[str] | str | None = None,
    tmin: float = -0.01,
    tmax: float = 0.022,
    reject: float | str | None = "auto",
    components: Components | None = None,
    verbose: Verbose = None,
) -> mne.Epochs:
    """Cut one sweep for each pulse of a vagus nerve stimulator.

    Pulses are found from their artefact, and the sweeps are aligned on its onset to
    a fraction of a sample. Nothing is filtered. ``epochs.drop_log`` says which pulses
    were left out, and why.

    Parameters
    ----------
    raw : mne.io.Raw
        The unfiltered recording. It need not be loaded.
    events : array of int, shape (n_pulses, 3) | None
        MNE events, one for each pulse. They set time zero; the artefact, where it is
        visible, only corrects their jitter. By default the pulses are detected.
    leads : list of str | None
        Channels, or pairs such as ``"M1-Cz"`` to derive. By default A1-Cz and A2-Cz.
    tmin, tmax : float
        The sweep's span, in s. It must not reach a neighbouring pulse.
    reject : "auto" | float | None
        ``"auto"`` drops sweeps with over 3 times the usual noise. A number is the
        largest peak-to-peak difference from the usual sweep, in V. None keeps all.
    components : dict | None
        The windows that will be measured, if not the default ones. They decide which
        sampling rate is enough.
    verbose : bool | str | int | None
        MNE's log level.

    Returns
    -------
    epochs : mne.Epochs
        The sweeps, less their mean before the pulse. ``metadata["onset"]`` has each
        pulse's time in s from the recording's first sample.

    See Also
    --------
    measure_vagus_ep
    """
    if not isinstance(raw, mne.io.BaseRaw):
        raise TypeError(
            f"raw must be a continuous recording; got {type(raw).__name__}. Epochs "
            "and averages go straight to measure_vagus_ep."
        )
    sfreq = raw.info["sfreq"]
    check_components(components, sfreq)
    offsets = _check_span(tmin, tmax, sfreq)
    if reject not in ("auto", None):
        check_number("reject (in V, or 'auto' or None)", reject, 1e-7, 0.1)
    with collect_messages(verbose):
        chosen = find_leads(raw.info, leads)
        samples = (
            detect_pulses(raw, chosen) if events is None else _check_events(events, raw)
        )
        _check_room(samples, offsets, chosen, sfreq)
        onsets, sizes = time_pulses(raw, chosen, samples)
        seen = np.isfinite(onsets)

        reasons = np.full(len(samples), "", object)
        if events is None:
            reasons[~seen] = "no artefact"
        if seen.any() and len(samples) > 1:
            reasons[find_ramps(samples, sizes, sfreq)] = "ramp"
        onsets = (
            np.where(seen, onsets, samples)
            if events is None
            else _on_events(onsets, samples)
        )
        _mark_unusable(reasons, raw, onsets + offsets[0], onsets + offsets[-1])

        kept = _kept(reasons)
        data, clipped = _cut(raw, chosen, onsets[kept], offsets)
        reasons[kept] = _judge(data, offsets / sfreq, reject)
        good = reasons[kept] == ""
        kept = _kept(reasons)
        mne.utils.logger.info(f"{len(kept):,} of {len(samples):,} pulses were kept.")

    metadata = pd.DataFrame({"onset": onsets[kept] / sfreq})
    metadata[ERROR_COLUMN] = ONSET_ERROR / sfreq if events is None else 0.0
    metadata[SIZE_COLUMN] = np.where(seen, sizes, np.nan)[kept]
    for name, until in zip(chosen.names, clipped[good].T, strict=True):
        metadata[CLIPPED_COLUMN.format(lead=name)] = until / sfreq
    marks = np.round(onsets[kept]).astype(int) + raw.first_samp
    return mne.EpochsArray(
        _compact(data, good),
        _lead_info(raw.info, chosen),
        np.column_stack([marks, np.zeros_like(marks), np.ones_like(marks)]),
        offsets[0] / sfreq,
        {"pulse": 1},
        metadata=metadata,
        selection=kept,
        drop_log=tuple((reason,) if reason else () for reason in reasons),
        verbose="warning",
    )


def _check_span(tmin: float, tmax: float, sfreq: float) -> np.ndarray:
    tmin, tmax = check_interval("tmin and tmax", (tmin, tmax), "seconds")
    if not (-1 <= tmin <= -0.002 and 0.004 <= tmax <= 1):
        raise ValueError(
            "tmin must lie from -1 to -0.002 and tmax from 0.004 to 1, in seconds; got "
            f"{tmin:g} and {tmax:g}. If these are ms, divide by 1000."
        )
    return np.arange(round(tmin * sfreq), round(tmax * sfreq) + 1)


def _check_events(events: ArrayLike, raw: mne.io.BaseRaw) -> np.ndarray:
    events = np.asarray(events)
    if not events.size:
        raise ValueError("events holds no pulses. Leave it out to have them detected.")
    if events.shape[1:] != (3,) or events.dtype.kind not in "iu":
        raise ValueError(
            "events must be MNE events: whole numbers of samples, shape (n_pulses, 3); "
            f"got {events.dtype} of shape {events.shape}."
        )
    samples = np.unique(events[:, 0]).astype(int) - raw.first_samp
    inside = (samples >= 0) & (samples < raw.n_times)
    if not inside.any():
        raise ValueError(
            f"No event lies in the recording, whose samples run from {raw.first_samp} "
            f"to {raw.last_samp}. Events count from the start of the acquisition."
        )
    if not inside.all():
        warn(f"{(~inside).sum():,} of the events lie outside the recording.")
    return samples[inside]


def _check_room(
    samples: np.ndarray, offsets: np.ndarray, leads: Leads, sfreq: float
) -> None:
    interval = np.median(np.diff(samples)) if len(samples) > 1 else np.inf
    if interval <= max(offsets[-1], -offsets[0]):
        raise ValueError(
            f"The pulses come at {sfreq / interval:.0f} Hz, so a sweep would hold the "
            f"next one. Keep tmin and tmax within {interval / sfreq:.4f} s of zero. At "
            "50 or 60 Hz or a multiple, they may be mains spikes instead."
        )
    n_bytes = 8 * len(samples) * len(offsets) * len(leads.names)
    if n_bytes > _MAX_BYTES:
        raise ValueError(
            f"The sweeps would take {n_bytes / 1e9:.1f} GB, and the limit is "
            f"{_MAX_BYTES / 1e9:.0f} GB. Crop the recording."
        )


def _on_events(onsets: np.ndarray, samples: np.ndarray) -> np.ndarray:
    """Keep the events' time zero, and take only their jitter from the artefact."""
    lags = onsets - samples
    if np.isnan(lags).all():
        return samples.astype(float)
    # The mean, not the median: rounding to samples is symmetric only on average.
    usual = np.abs(lags - np.nanquantile(lags, 0.5, method="nearest")) < 3
    return samples + np.where(usual, lags - lags[usual].mean(), 0)


def _mark_unusable(
    reasons: np.ndarray, raw: mne.io.BaseRaw, first: np.ndarray, last: np.ndarray
) -> None:
    # The annotations' own words stay out: they may name the patient.
    for start, stop in bad_spans(raw) * raw.info["sfreq"]:
        reasons[(last >= start) & (first <= stop)] = "marked bad"
    reasons[(first < 1) | (last >= raw.n_times - 2)] = "cut short"


def _kept(reasons: np.ndarray) -> np.ndarray:
    kept = np.flatnonzero(reasons == "")
    if not len(kept):
        counts = ", ".join(f"{n:,} {why}" for why, n in Counter(reasons).items())
        raise ValueError(
            f"Every sweep was dropped ({counts}). Check the leads, the annotations "
            "and reject."
        )
    return kept


def _cut(
    raw: mne.io.BaseRaw, leads: Leads, onsets: np.ndarray, offsets: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the aligned sweeps, and the offset at which each lead last clipped."""
    whole, n_times = np.floor(onsets).astype(int), len(offsets)
    data = np.empty((len(onsets), len(leads.names), n_times))
    clipped = np.empty(data.shape[:2])
    baseline = offsets <= offsets[0] // 4
    starts = whole + offsets[0] - 1
    for rows, windows in read_windows(raw, leads.picks, starts, n_times + 3):
        # Clipping shows in the recorded channels; a difference of two hides it.
        last = last_clipped(windows[..., 1 - offsets[0] :])
        clipped[rows] = np.array([last[row != 0].max(0) for row in leads.weights]).T
        sweeps = _shift(leads.derive(windows), onsets[rows] - whole[rows])
        sweeps -= sweeps[..., baseline].mean(axis=-1, keepdims=True)
        data[rows] = sweeps.swapaxes(0, 1)
    return data, clipped


def _shift(windows: np.ndarray, x: np.ndarray) -> np.ndarray:
    """Interpolate through four samples. A sinc would ring far from the pulse."""
    weights = np.array(
        [
            -x * (x - 1) * (x - 2) / 6,
            (x + 1) * (x - 1) * (x - 2) / 2,
            -(x + 1) * x * (x - 2) / 2,
            (x + 1) * x * (x - 1) / 6,
        ]
    )
    taps = np.lib.stride_tricks.sliding_window_view(windows, windows.shape[-1] - 3, -1)
    return np.einsum("lskt,ks->lst", taps, weights)


def _judge(
    data: np.ndarray, times: np.ndarray, reject: float | str | None
) -> np.ndarray:
    """Give each sweep's reason to be dropped, from how it differs from the usual."""
    usual = np.median(np.nan_to_num(data[:: len(data) // 200 + 1]), axis=0)
    away = (times < -1e-3) | (times > 1.5e-3)  # the pulse itself varies with sampling
    spread = np.empty(data.shape[:2])
    for start in range(0, len(data), 256):
        batch = data[start : start + 256] - usual
        batch *= away
        spread[start : start + 256] = (
            np.sqrt(np.einsum("slt,slt->sl", batch, batch))
            if reject == "auto"
            else np.ptp(batch, axis=-1)
        )
    reasons = np.full(len(data), "", object)
    finite = np.isfinite(spread).all(axis=1)
    if reject == "auto" and finite.any():
        # The floor keeps rounding errors from counting as noise in clean data.
        limit = _NOISY * np.median(spread[finite], axis=0) + 1e-7 * len(times) ** 0.5
        reasons[(spread > limit).any(axis=1)] = "noisy"
    elif reject is not None and not isinstance(reject, str):
        reasons[(spread > reject).any(axis=1)] = "noisy"
    reasons[~finite] = "missing samples"
    return reasons


def _compact(data: np.ndarray, good: np.ndarray) -> np.ndarray:
    """Move the good sweeps to the front, as a copy would double the memory."""
    rows = np.flatnonzero(good)
    if len(rows) < len(data):
        for start in range(0, len(rows), 256):
            batch = rows[start : start + 256]
            data[start : start + len(batch)] = data[batch]
    return data[: len(rows)]


def _lead_info(info: mne.Info, leads: Leads) -> mne.Info:
    fresh = mne.create_info(leads.names, info["sfreq"], "eeg")
    # The constructor is the public way to carry the filter settings over.
    kept = ("highpass", "lowpass", "line_freq", "description")
    return mne.Info({**fresh, **{key: info[key] for key in kept}})
