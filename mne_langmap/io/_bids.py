"""Read a BIDS recording, also from the imperfect datasets that archives hold."""

import warnings
from pathlib import Path

import mne
import pandas as pd

from ..runtime import SIMULATED, note, read_json
from ._channels import apply_channels, read_channels
from ._events import apply_events
from ._positions import apply_electrodes
from ._sidecars import find_events, find_root, find_sidecar
from ._signal import open_signal


def read_bids(path: Path) -> mne.io.BaseRaw:
    """Open a recording through mne-bids, and settle what that leaves open."""
    plain = open_signal(path)
    channels = read_channels(find_sidecar(path, "channels", ".tsv"))
    raw = _read_regular(path, plain, channels) or plain
    if channels is not None:
        apply_channels(raw, channels)
    apply_events(raw, plain, find_events(path))
    if sidecar := find_sidecar(path, path.stem.rpartition("_")[2], ".json"):
        _apply_description(raw, read_json(sidecar))
    electrodes = find_sidecar(path, "electrodes", ".tsv")
    if electrodes and (path.stem.endswith("_ieeg") or _claims_a_brain_space(raw)):
        apply_electrodes(raw, electrodes)
    return raw


def _read_regular(
    path: Path, plain: mne.io.BaseRaw, channels: pd.DataFrame | None
) -> mne.io.BaseRaw | None:
    """Return mne-bids's reading, unless the dataset is one that it gets wrong."""
    import mne_bids

    # Some of its releases would rename the channels by their order in the table.
    if channels is not None and list(channels["name"]) != plain.ch_names:
        return None
    if find_root(path) is None:
        return None
    try:
        with warnings.catch_warnings():
            # The steps that follow warn of whatever bears on an analysis.
            warnings.simplefilter("ignore")
            bids_path = mne_bids.get_bids_path_from_fname(path.absolute(), check=False)
            return mne_bids.read_raw_bids(bids_path, verbose="error")
    except Exception:  # such as positions without a coordsystem.json
        note("mne-bids refused the dataset, so its sidecars were read one by one.")
        return None


def _apply_description(raw: mne.io.BaseRaw, sidecar: dict[str, object]) -> None:
    mains = sidecar.get("PowerLineFrequency")
    if isinstance(mains, int | float) and mains > 0:
        raw.info["line_freq"] = float(mains)
    # EDF and BrainVision files have no place for the mark.
    if SIMULATED in sidecar.values():
        raw.info["description"] = SIMULATED


def _claims_a_brain_space(raw: mne.io.BaseRaw) -> bool:
    montage = raw.get_montage()
    return bool(montage) and montage.get_positions()["coord_frame"] in (
        "mni_tal",
        "mri",
    )
