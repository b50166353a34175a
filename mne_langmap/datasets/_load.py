"""Sample recordings as MNE objects."""

import mne
import numpy as np
from scipy.io import loadmat

from ..contacts import read_electrodes
from ..io import place_contacts, read_recording
from ..tables import Column, read_table
from ._fetch import fetch

_MICROVOLT = 1e-6
_FINGERS = ["thumb", "index", "middle", "ring", "little"]


def load_ecog_words(*, download: bool = True) -> mne.io.BaseRaw:
    """Load ECoG of one patient who heard and saw spoken words.

    These are the demonstration data of RAVE, from the Beauchamp lab (GPL-3.0).

    Parameters
    ----------
    download : bool
        Whether missing files (6 MB) may be downloaded; see :func:`fetch`.

    Returns
    -------
    raw : mne.io.Raw
        Six channels, ``E1`` to ``E6``, for 323 s at 2000 Hz, without positions. The 63
        words are annotations named ``stimulus_onset``, whose extra ``stimulus`` says
        what was played.
    """
    folder = fetch("ecog_words", download=download)
    numbers = range(1, 7)
    files = [
        loadmat(folder / f"SubjectDatafile008_ch{number}.mat", simplify_cells=True)
        for number in numbers
    ]
    words = read_table(
        folder / "epoch_Default.csv",
        [Column("onset"), Column("stimulus", "text")],
        what="table of words",
    )
    raw = _make_ecog(
        np.array([file["analogTraces"] for file in files]) * _MICROVOLT,
        [f"E{number}" for number in numbers],
        files[0]["analogInfos"]["SampleRate"],
    )
    extras = words[["stimulus"]].to_dict("records")
    return raw.set_annotations(
        mne.Annotations(words["onset"], 0.0, "stimulus_onset", extras=extras)
    )


def load_ecog_fingerflex(*, download: bool = True) -> mne.io.BaseRaw:
    """Load motor ECoG of one patient who flexed fingers on cue.

    The data are from Miller et al. (2012) and Miller (2019), CC BY-SA 4.0. A
    publication must carry the ethics statement in the notes that come with them.

    Parameters
    ----------
    download : bool
        Whether missing files (4 MB) may be downloaded; see :func:`fetch`.

    Returns
    -------
    raw : mne.io.Raw
        Three channels for 610 s at 1000 Hz, without positions: ``E1`` and ``E2`` over
        dorsal M1, and ``E3`` over dorsal S1. The 150 cues, each shown for 2 s, are
        annotations named ``stimulus_onset``, whose extra ``finger`` names the finger.
    """
    folder = fetch("ecog_fingerflex", download=download)
    file = loadmat(folder / "ECoG_human.mat", simplify_cells=True)
    signals = file["ecog_task"].T * file["scale"] * _MICROVOLT
    raw = _make_ecog(signals, ["E1", "E2", "E3"], file["fs"])
    starts = np.flatnonzero(np.diff(file["cue"] > 0, prepend=False))[::2]
    extras = [{"finger": _FINGERS[cue - 1]} for cue in file["cue"][starts]]
    return raw.set_annotations(
        mne.Annotations(starts / file["fs"], 0.0, "stimulus_onset", extras=extras)
    )


def load_seeg_clinical(*, download: bool = True) -> mne.io.BaseRaw:
    """Load 20 s of a clinical SEEG export, which has no task and no stimulation.

    The data are from mne-misc-data (BSD-3-Clause).

    Parameters
    ----------
    download : bool
        Whether missing files (4 MB) may be downloaded; see :func:`fetch`.

    Returns
    -------
    raw : mne.io.Raw
        88 SEEG contacts in the file's order, 8 DC and 2 ECG channels, at 1000 Hz, not
        preloaded. The montage is in MNI305, MNE's frame ``"mni_tal"``.
    """
    folder = fetch("seeg_clinical", download=download)
    raw = read_recording(folder / "sample_seeg.edf")
    others = {"DC": "misc", "EK": "ecg"}
    types = {name: others.get(name[:2], "seeg") for name in raw.ch_names}
    raw.set_channel_types(types, on_unit_change="ignore")
    table = folder / "sample_seeg_electrodes.tsv"
    place_contacts(raw, read_electrodes(table, space="mni305", unit="mm"))
    return raw


def _make_ecog(signals: np.ndarray, names: list[str], sfreq: float) -> mne.io.BaseRaw:
    info = mne.create_info(names, float(sfreq), "ecog")
    info["line_freq"] = 60.0
    return mne.io.RawArray(signals, info, verbose="warning")
