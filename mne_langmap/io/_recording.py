"""One way in for every recording."""

from pathlib import Path
from typing import Any

import mne

from ..runtime import PathLike, Verbose, check_readable, collect_messages
from ._bids import read_bids
from ._sidecars import is_recording, parse_entities
from ._signal import open_signal


def read_recording(
    path: PathLike,
    *,
    variable: str | None = None,
    unit: str | None = None,
    verbose: Verbose = None,
) -> Any:
    """Open a recording, with what its BIDS sidecars say about it.

    Parameters
    ----------
    path : path-like | mne_bids.BIDSPath
        A file in a BIDS dataset, any file that :func:`mne.io.read_raw` opens, a FIF
        file of epochs or of one average, or a FieldTrip ``.mat`` file.
    variable : str | None
        The structure to read from a FieldTrip file that holds several.
    unit : str | None
        The unit of a FieldTrip file's signals, such as ``"uV"``.
    verbose : bool | str | int | None
        MNE's log level for this call.

    Returns
    -------
    recording : mne.io.Raw | mne.Epochs | mne.Evoked | EpochsTFR
        A Raw that is not preloaded; or, if the file holds those, trials, an average or
        single-trial power.

    See Also
    --------
    read_electrodes
    read_fieldtrip

    Notes
    -----
    In a BIDS dataset, channel types and bad channels come from ``channels.tsv``,
    matched by name and never by order. Events come from ``events.tsv``, or without
    it from the file's own annotations.
    """
    file = _locate(path)
    with collect_messages(verbose):
        if file.suffix.lower() == ".mat":
            return _read_matlab(file, variable, unit)
        for name, value in {"variable": variable, "unit": unit}.items():
            if value is not None:
                raise ValueError(
                    f"{name}={value!r} applies to FieldTrip .mat files only, and "
                    f"{file.name} is not one. Leave it out."
                )
        if (cut := _read_cut_fif(file)) is not None:
            return cut
        return read_bids(file) if parse_entities(file) else open_signal(file)


def _locate(path: Any) -> Path:
    if not isinstance(path, str) and not hasattr(path, "__fspath__"):
        raise TypeError(
            f"path must be a file name or a BIDSPath; got {type(path).__name__}."
        )
    if not hasattr(path, "entities"):
        return check_readable(path)
    if path.root is None:
        raise ValueError(f"The BIDSPath {path.basename} has no root. Give it one.")
    found = [match.fpath for match in path.match() if is_recording(match.fpath)]
    if len(found) > 1:
        raise ValueError(
            f"The BIDSPath {path.basename} fits {len(found)} recordings, such as "
            f"{found[0].name} and {found[1].name}. Name the session, task and run."
        )
    if not found:
        raise FileNotFoundError(
            f"No recording in {path.root} fits {path.basename}. Check its entities."
        )
    return found[0]


def _read_cut_fif(file: Path) -> mne.BaseEpochs | mne.Evoked | None:
    """Read epochs or an average, whatever the FIF file is called; else return None."""
    if not file.name.lower().endswith((".fif", ".fif.gz")):
        return None
    try:
        kind = mne.what(file)
    except (OSError, ValueError):
        return None  # open_signal says what is wrong with it
    if kind == "epochs":
        return mne.read_epochs(file, verbose="error")
    if kind != "evoked":
        return None
    average, *others = mne.read_evokeds(file, verbose="error")
    if others:
        raise ValueError("The file holds several averages. Save each in its own file.")
    return average


def _read_matlab(file: Path, variable: str | None, unit: str | None) -> Any:
    from .fieldtrip import read_fieldtrip

    content = read_fieldtrip(file, variable, unit=unit)
    kinds = (mne.io.BaseRaw, mne.BaseEpochs, mne.Evoked, mne.time_frequency.EpochsTFR)
    if not isinstance(content, kinds):
        raise ValueError(
            f"{file} holds a {type(content).__name__}, not a recording. Choose another "
            "variable, or open it with read_fieldtrip."
        )
    return content
