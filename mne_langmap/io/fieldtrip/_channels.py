"""Channels' types and units, and what is known about each trial."""

from collections.abc import Mapping

import mne
import numpy as np
import pandas as pd

from ...runtime import SIMULATED, join_names, note, warn
from ._request import Request
from ._sensors import place_electrodes, place_meg_sensors
from ._tree import Items, Numbers, Struct

_TYPES = {
    **{name: name for name in ("eeg", "ecog", "seeg", "dbs", "eog", "ecg", "emg")},
    **dict.fromkeys(["meg", "megmag", "meggrad", "megaxial"], "mag"),
    **dict.fromkeys(["refmag", "refgrad", "megref"], "ref_meg"),
    **dict.fromkeys(["trigger", "digital trigger", "analog trigger"], "stim"),
    **dict.fromkeys(["misc", "adc", "headloc", "clock"], "misc"),
    "megplanar": "grad",
}
_VOLTS = {"V": 1.0, "mV": 1e-3, "uV": 1e-6, "microV": 1e-6, "nV": 1e-9}
_TESLAS = {"T": 1.0, "pT": 1e-12, "fT": 1e-15}
_GRADIENTS = {"T/m": 1.0, "T/cm": 1e2, "T/mm": 1e3, "fT/cm": 1e-13, "fT/mm": 1e-12}
_UNITS_OF_TYPE = {"mag": _TESLAS, "ref_meg": _TESLAS, "grad": _GRADIENTS, "stim": {}}
# No brain signal swings this far.
_LARGEST_VOLTS = 0.05


def make_info(
    struct: Struct, labels: list[str], sfreq: float, request: Request
) -> mne.Info:
    """Describe the channels from the structure, or from the user's ``info``."""
    if request.info is not None:
        info = _adapt_info(request.info, labels, sfreq)
        if request.ch_types is not None:
            types = _override_types(labels, info.get_channel_types(), request)
            mapping = dict(zip(labels, types, strict=True))
            info.set_channel_types(mapping, on_unit_change="ignore")
        return info
    types = _override_types(labels, _stored_types(struct, labels), request)
    info = mne.create_info(labels, sfreq, types)
    if struct.scalar("simulated"):
        info["description"] = SIMULATED
    if (elec := _sensor_struct(struct, "elec")).names:
        place_electrodes(info, elec, request.coordsys)
    place_meg_sensors(info, _sensor_struct(struct, "grad"), request.coordsys)
    return info


def _sensor_struct(struct: Struct, name: str) -> Struct:
    own = struct.struct(name)
    return own if own.names else struct.struct("hdr").struct(name)


def _adapt_info(info: mne.Info, labels: list[str], sfreq: float) -> mne.Info:
    if not isinstance(info, mne.Info):
        raise TypeError(f"info must be an mne.Info; got {type(info).__name__}.")
    if missing := [name for name in labels if name not in info.ch_names]:
        raise ValueError(
            f"info lacks the channels {join_names(missing)}. Pass the info of the "
            "recording that the structure came from, or leave it out."
        )
    info = mne.pick_info(info, [info.ch_names.index(name) for name in labels])
    # The data may have been resampled, and an Info's rate cannot be set.
    return mne.Info(
        {**info, "sfreq": sfreq, "lowpass": min(info["lowpass"], sfreq / 2)}
    )


def _by_label(struct: Struct, field: str) -> dict[str, str]:
    if field not in struct:
        return {}
    labels, values = struct.texts("label"), struct.texts(field)
    return dict(zip(labels, values, strict=True)) if len(labels) == len(values) else {}


def _stored_types(struct: Struct, labels: list[str]) -> list[str]:
    grad, elec = _sensor_struct(struct, "grad"), _sensor_struct(struct, "elec")
    types = dict.fromkeys(elec.texts("label"), "eeg")
    types |= dict.fromkeys(grad.texts("label"), "mag")
    # elec comes first, as it says "eeg" for any electrode.
    for source in (elec, grad, struct.struct("hdr"), struct):
        stored = _by_label(source, "chantype")
        types |= {
            k: _TYPES[v.lower()] for k, v in stored.items() if v.lower() in _TYPES
        }
    fallback = "eeg"
    if grad.names and not elec.names:
        fallback = "misc" if types.keys() & set(labels) else "mag"
    return [types.get(name, fallback) for name in labels]


def _override_types(labels: list[str], types: list[str], request: Request) -> list[str]:
    given = request.ch_types
    if given is None:
        return types
    if isinstance(given, Mapping):
        if unknown := [name for name in given if name not in labels]:
            raise ValueError(
                f"ch_types names {join_names(unknown)}, but the channels are "
                f"{join_names(labels)}."
            )
        types = [given.get(*pair) for pair in zip(labels, types, strict=True)]
    else:
        types = [given] * len(labels) if isinstance(given, str) else list(given)
    if len(types) != len(labels):
        raise ValueError(f"ch_types has {len(types)} entries for {len(labels)} labels.")
    if unknown := sorted(set(types) - set(mne.io.get_channel_type_constants())):
        raise ValueError(
            "ch_types must be MNE's, such as 'ecog', 'seeg', 'eeg' or 'mag'; got "
            f"{join_names(map(repr, unknown))}."
        )
    return types


def si_factors(struct: Struct, info: mne.Info, unit: str | None) -> np.ndarray:
    """Return what takes each channel to SI units; 1 where no unit is given."""
    tables = [_UNITS_OF_TYPE.get(kind, _VOLTS) for kind in info.get_channel_types()]
    if unit is not None and not any(_plain(unit) in table for table in tables):
        allowed = dict.fromkeys(name for table in tables for name in table)
        raise ValueError(
            f"For these channels unit must be one of {', '.join(allowed)}; got "
            f"{unit!r}. If their types are wrong, pass ch_types."
        )
    stored: dict[str, str] = {}
    for source in (*map(struct.struct, ("elec", "grad", "hdr")), struct):
        units = _by_label(source, "chanunit")
        stored |= {name: text for name, text in units.items() if text != "unknown"}
    return np.array(
        [
            table.get(_plain(unit)) or table.get(_plain(stored.get(name)), 1.0)
            for name, table in zip(info.ch_names, tables, strict=True)
        ]
    )


def _plain(unit: str | None) -> str:
    return str(unit).replace("µ", "u").replace("μ", "u").replace("uv", "uV")


def rescale(data: np.ndarray, factors: np.ndarray, axis: int) -> np.ndarray:
    """Return the data in double precision, scaled in place where that is possible."""
    dtype = complex if np.iscomplexobj(data) else float
    data = np.require(data, dtype, "W")
    if (factors != 1).any():
        np.moveaxis(data, axis, -1)[...] *= factors
    return data


def warn_if_not_volts(data: np.ndarray, info: mne.Info) -> None:
    """Warn when signals of shape (trials, channels, times) are too large for volts."""
    picks = mne.pick_types(info, eeg=True, ecog=True, seeg=True, dbs=True, exclude=())
    sample = data[:: len(data) // 4 + 1, picks, :: data.shape[2] // 200 + 1]
    sample = abs(sample[np.isfinite(sample) & (sample != 0)])
    if sample.size and (typical := np.median(sample)) > _LARGEST_VOLTS:
        warn(
            f"The signals are typically {typical:.3g}, too large for volts: they are "
            "probably microvolts. They were left as stored. Pass unit='uV' "
            "(--signal-unit uV on the command line) to convert them."
        )


def read_trialinfo(struct: Struct, n_trials: int) -> pd.DataFrame | None:
    """Turn ``trialinfo`` into metadata, its columns numbered from 1 as in MATLAB."""
    if "trialinfo" not in struct:
        return None
    stored = struct.get("trialinfo")
    if isinstance(stored, Items):
        cells = np.array([_plain_value(item) for item in stored], object)
        values = cells.reshape(stored.shape, order="F")
    elif isinstance(stored, Numbers) and stored.size:
        values = stored.read().real.astype(float)
    else:
        note("trialinfo is empty or a MATLAB table, which only MATLAB can read.")
        return None
    if len(values) != n_trials or values.ndim != 2:
        warn(
            f"trialinfo was left out: it has {len(values)} rows for {n_trials} trials."
        )
        return None
    columns = [f"trialinfo_{number + 1}" for number in range(values.shape[1])]
    return pd.DataFrame(values, columns=columns).infer_objects()


def _plain_value(item: object) -> object:
    if isinstance(item, Numbers) and item.size == 1:
        return float(item.read().real.item())
    return item if isinstance(item, str) else None


def numbered_events(n_trials: int, spacing: int = 1) -> np.ndarray:
    """Make events for trials whose place in the recording is not known."""
    samples = np.arange(1, n_trials + 1) * spacing
    return np.column_stack([samples, np.zeros_like(samples), np.ones_like(samples)])
