"""The channels' names, types and positions, as an Info."""

from collections.abc import Mapping

import mne

from ...runtime import SIMULATED, join_names
from ._request import Request
from ._sensors import place_electrodes, place_meg_sensors
from ._tree import Struct

_TYPES = {
    **{name: name for name in ("eeg", "ecog", "seeg", "dbs", "eog", "ecg", "emg")},
    **dict.fromkeys(["meg", "megmag", "meggrad", "megaxial"], "mag"),
    **dict.fromkeys(["refmag", "refgrad", "megref"], "ref_meg"),
    **dict.fromkeys(["trigger", "digital trigger", "analog trigger"], "stim"),
    **dict.fromkeys(["misc", "adc", "headloc", "clock"], "misc"),
    "megplanar": "grad",
}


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


def by_label(struct: Struct, field: str) -> dict[str, str]:
    """Return a field that has a word for each channel, by the channel's label."""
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
        stored = by_label(source, "chantype")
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
