"""``freq`` structures, as spectra, time-frequency results and cross-spectra."""

from typing import Any

import mne
import numpy as np
from mne import time_frequency

from ...runtime import note, warn
from ._axes import (
    choose_field,
    contradiction,
    dimord_of,
    read_axis,
    read_labels,
    read_shaped,
    reorder,
)
from ._channels import make_info
from ._request import Request
from ._tree import Struct, check_size
from ._trials import numbered_events, read_trialinfo
from ._units import rescale, si_factors

_ORDER = ("rpt", "chan", "freq", "time")
_DATA_TYPES = ("eeg", "ecog", "seeg", "dbs", "mag", "grad", "csd")


def read_freq(struct: Struct, request: Request) -> Any:
    """Convert to the MNE class that has the same axes."""
    field = request.field
    if field is None and not any(map(struct.shape, ("powspctrm", "fourierspctrm"))):
        field = "crsspctrm" if struct.shape("crsspctrm") else None
    if field == "crsspctrm":
        return _read_cross_spectra(struct, request)
    derive_power = field == "powspctrm" and not struct.shape(field)
    field = choose_field(
        struct, None if derive_power else field, ("powspctrm", "fourierspctrm")
    )
    labels = read_labels(struct)
    data, axes, freqs, times = _read_values(struct, field, len(labels))
    info = make_info(struct, labels, _nominal_rate(struct, freqs, times), request)
    factors = si_factors(struct, info, request.unit) ** _exponent(field, data, request)
    data = rescale(data, factors, 1)
    if derive_power:
        trials = np.split(abs(data) ** 2, np.cumsum(_tapers(struct, len(data)))[:-1])
        data = np.stack([trial.mean(axis=0) for trial in trials])
    elif field == "fourierspctrm":
        data = _separate_tapers(data, _tapers(struct, len(data)))
    has_trials = "rpt" in axes or field == "fourierspctrm"
    if times is None:
        return _make_spectrum(struct, data[..., 0], info, freqs, has_trials)
    return _make_tfr(struct, data, info, freqs, times, has_trials)


def _read_values(
    struct: Struct, field: str, n_rows: int
) -> tuple[np.ndarray, list[str], np.ndarray, np.ndarray | None]:
    """Read a field as (repetitions, rows, frequencies, times), with its axes."""
    axes = [name.replace("chancmb", "chan") for name in dimord_of(struct, field)]
    freqs = read_axis(struct, "freq")
    if "freq" not in axes and len(freqs) > 1:
        note(f"{field} has no frequency axis, and was put at the mean of freq.")
        freqs = freqs.mean(keepdims=True)
    if freqs.min() < 0:
        warn(f"freq starts at {freqs.min():g}, so it may hold times, not frequencies.")
    # Old files keep a time field that the data do not have.
    times = read_axis(struct, "time") if "time" in axes else None
    lengths = {"chan": n_rows, "freq": len(freqs)}
    lengths["time"] = 1 if times is None else len(times)
    data = reorder(read_shaped(struct, field, axes, lengths), axes, _ORDER)
    return data, axes, freqs, times


def _nominal_rate(struct: Struct, freqs: np.ndarray, times: np.ndarray | None) -> float:
    """MNE takes a time-frequency result's rate to be that of its bins."""
    if times is not None and len(times) > 1:
        return round((len(times) - 1) / (times[-1] - times[0]), 6)
    return struct.scalar("fsample") or max(2 * freqs.max(), 1.0)


def _exponent(field: str, data: np.ndarray, request: Request) -> int:
    """Return the power of the signal's unit that a field is in."""
    if field == "fourierspctrm":
        return 1
    if field not in ("powspctrm", "powspctrmsem"):
        return 0
    # Power below zero is a contrast, or has a baseline taken off: its unit is unknown.
    return 0 if request.unit is None and np.fmin.reduce(data, axis=None) < 0 else 2


def _tapers(struct: Struct, n_rows: int) -> np.ndarray:
    """Count each trial's rows of Fourier coefficients."""
    stored = struct.numbers("cumtapcnt")
    if stored is None:
        return np.ones(n_rows, int)
    for counts in (stored.max(axis=1), stored.ravel()):
        if counts.min() >= 1 and counts.sum(dtype=float) == n_rows:
            return counts.astype(int)
    raise contradiction(f"cumtapcnt does not add up to the {n_rows} tapers stored")


def _separate_tapers(data: np.ndarray, counts: np.ndarray) -> np.ndarray:
    if np.ptp(counts):
        raise ValueError(
            f"The trials have {counts.min()} to {counts.max()} tapers, and MNE needs "
            "one number. Pass field='powspctrm' for their power, or field='crsspctrm'."
        )
    if counts[0] == 1:
        return data
    return data.reshape(len(counts), counts[0], *data.shape[1:]).swapaxes(1, 2)


def _make_tfr(
    struct: Struct,
    data: np.ndarray,
    info: mne.Info,
    freqs: np.ndarray,
    times: np.ndarray,
    has_trials: bool,
) -> Any:
    if not has_trials:
        return time_frequency.AverageTFRArray(info, data[0], times, freqs, nave=1)
    return time_frequency.EpochsTFRArray(
        info,
        data,
        times,
        freqs,
        events=numbered_events(len(data), len(times)),
        metadata=read_trialinfo(struct, len(data)),
        weights=np.ones(data.shape[2:4]) if data.ndim == 5 else None,
    )


def _make_spectrum(
    struct: Struct,
    data: np.ndarray,
    info: mne.Info,
    freqs: np.ndarray,
    has_trials: bool,
) -> Any:
    # MNE builds a spectrum from data channels only, so the others are typed after.
    types = zip(info.ch_names, info.get_channel_types(), strict=True)
    others = {name: kind for name, kind in types if kind not in _DATA_TYPES}
    info.set_channel_types(dict.fromkeys(others, "eeg"), on_unit_change="ignore")
    if has_trials:
        tapers = ("taper",) * (data.ndim == 4)
        spectrum = time_frequency.EpochsSpectrumArray(
            data,
            info,
            freqs,
            numbered_events(len(data)),
            {"1": 1},
            dim_names=("epoch", "channel", *tapers, "freq"),
            weights=np.ones((1, data.shape[2], 1)) if tapers else None,
        )
        with mne.use_log_level("warning"):
            spectrum.metadata = read_trialinfo(struct, len(data))
    else:
        spectrum = time_frequency.SpectrumArray(data[0], info, freqs)
    spectrum.info.set_channel_types(others, on_unit_change="ignore")
    return spectrum


def _read_cross_spectra(struct: Struct, request: Request) -> Any:
    labels, freqs = read_labels(struct), read_axis(struct, "freq")
    check_size((len(labels), len(labels), len(freqs)), 16)
    axes = dimord_of(struct, "crsspctrm")
    if "time" in axes and len(read_axis(struct, "time")) > 1:
        raise ValueError(
            "MNE's CrossSpectralDensity has no time axis. Select or average over time "
            "with ft_selectdata."
        )
    if "rpt" in axes:
        note("The cross-spectra were averaged over trials.")
    if not struct.shape("crsspctrm"):
        matrix = _from_coefficients(struct, len(labels))
    elif axes.count("chan") == 2:
        lengths = {"chan": len(labels), "freq": len(freqs), "time": 1}
        values = read_shaped(struct, "crsspctrm", axes, lengths)
        axes[axes.index("chan")] = "row"
        matrix = reorder(values, axes, ("rpt", "row", *_ORDER[1:]))[..., 0].mean(axis=0)
    else:
        matrix = _from_pairs(struct, labels)
    info = make_info(struct, labels, _nominal_rate(struct, freqs, None), request)
    factors = si_factors(struct, info, request.unit)
    matrix = matrix * np.outer(factors, factors)[..., np.newaxis]
    upper = matrix[np.triu_indices(len(labels))]
    return time_frequency.CrossSpectralDensity(upper, info.ch_names, freqs, n_fft=1)


def _from_coefficients(struct: Struct, n_channels: int) -> np.ndarray:
    field = choose_field(struct, None, ("crsspctrm", "fourierspctrm"))
    data = _read_values(struct, field, n_channels)[0][..., 0]
    counts = _tapers(struct, len(data))
    weights = np.repeat(1 / counts / len(counts), counts)
    by_frequency = data.transpose(2, 1, 0)
    matrix = (by_frequency * weights) @ by_frequency.conj().swapaxes(1, 2)
    return matrix.transpose(1, 2, 0)


def _from_pairs(struct: Struct, labels: list[str]) -> np.ndarray:
    """Fill the matrix from one triangle in ``crsspctrm``, and ``powspctrm``."""
    names, index = struct.texts("labelcmb"), {name: i for i, name in enumerate(labels)}
    if not names or len(names) % 2 or not set(names) <= set(labels):
        raise contradiction("labelcmb must pair channels of label, and does not")
    rows, columns = np.reshape([index[name] for name in names], (2, -1))
    cross = _read_values(struct, "crsspctrm", len(rows))[0][..., 0].mean(axis=0)
    matrix = np.full((len(labels), len(labels), cross.shape[1]), np.nan, complex)
    matrix[columns, rows], matrix[rows, columns] = cross.conj(), cross
    if struct.shape("powspctrm"):
        power = _read_values(struct, "powspctrm", len(labels))[0][..., 0]
        matrix[np.diag_indices(len(labels))] = power.mean(axis=0)
    if np.isnan(matrix).any():
        warn("The structure lacks some pairs of channels; their cross-spectra are NaN.")
    return matrix
