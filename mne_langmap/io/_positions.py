"""Put positions on a recording, but only in a frame that is true."""

import os
from pathlib import Path

import mne

from ..anatomy import MNI_COLUMNS, attach_montage, mni152_to_mni305
from ..contacts import Electrodes, read_electrodes
from ..runtime import note


def apply_electrodes(raw: mne.io.BaseRaw, path: Path) -> None:
    """Replace the montage with what a BIDS ``electrodes.tsv`` shows in a template."""
    # mne-bids labels every template as MNI305, and ACPC as a FreeSurfer space.
    raw.set_montage(None)
    try:
        place_contacts(raw, read_electrodes(path))
    except ValueError as error:
        cause = str(error).replace(f"{path.parent}{os.sep}", "")
        # The analysis may need no positions, or be given others.
        note(f"The recording got no positions from electrodes.tsv. {cause}")


def place_contacts(raw: mne.io.BaseRaw, electrodes: Electrodes) -> None:
    """Give a montage in MNI305 to the contacts whose place in a template is known."""
    kinds = zip(raw.ch_names, raw.get_channel_types(), strict=True)
    names = [name for name, kind in kinds if kind in ("ecog", "seeg", "dbs")]
    sites = electrodes.locate(names).dropna(subset="mni_x")
    if sites.empty:
        return
    positions = mni152_to_mni305(sites[MNI_COLUMNS].to_numpy())
    montage = mne.channels.make_dig_montage(
        dict(zip(sites["channel"], positions, strict=True)), coord_frame="mni_tal"
    )
    attach_montage(raw.info, montage)
