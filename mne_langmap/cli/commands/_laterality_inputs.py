"""Open the MEG, the maps and the regions that ``laterality`` is given."""

import argparse
import re
from pathlib import Path
from typing import Any

from .._inputs import load_recording
from .._options import given

_IMAGE_ENDINGS = (".nii", ".nii.gz", ".img", ".hdr", ".mgz", ".mgh")


def parse_rois(words: list[str] | None) -> dict[str, Any] | None:
    """Turn the words of ``--rois`` into regions."""
    from ...laterality import LANGUAGE_ROIS

    rois: dict[str, Any] = {}
    for word in words or []:
        name, defined, parts = word.partition("=")
        if not defined:
            rois[name] = LANGUAGE_ROIS.get(name, [name])
        else:
            rois[name] = Path(parts) if _is_image(Path(parts)) else parts.split(",")
    return rois or None


def _is_image(path: Path) -> bool:
    return path.name.lower().endswith(_IMAGE_ENDINGS)


def read_input(path: Path, args: argparse.Namespace) -> Any:
    """Return a recording, epochs, or what ``compute_map_laterality`` takes."""
    import mne

    from ...io import mark_bad
    from ...runtime import check_readable

    path = check_readable(path)
    if _is_image(path):
        return path
    if path.suffix.lower() == ".mat":
        content = _read_matlab(path, args.variable, args, unit=args.signal_unit)
    else:
        content = load_recording(path, args)
    if isinstance(content, mne.io.BaseRaw | mne.BaseEpochs):
        mark_bad(content, args.bad, what="--bad")
    elif not hasattr(content, "to_nifti"):
        raise ValueError(
            f"{path} holds {type(content).__name__}, which is neither single trials "
            "nor a source map. Choose another file or --variable."
        )
    return content


def _read_matlab(
    path: Path, variable: str | None, args: argparse.Namespace, unit: str | None = None
) -> Any:
    from ...io.fieldtrip import read_fieldtrip

    # With --fmri, the frame is that map's and not the MEG's.
    if path != (args.fmri or args.input).expanduser():
        return read_fieldtrip(path, variable, unit=unit)
    trans = args.trans and _read_matrix(args.trans)
    return read_fieldtrip(
        path, variable, unit=unit, coordsys=args.coordsys, trans=trans
    )


def _read_matrix(path: Path) -> Any:
    import numpy as np

    from ...runtime import check_readable
    from ...tables import decode_text

    text = decode_text(check_readable(path).read_bytes(), what="matrix")
    try:
        return np.array(re.findall(r'[^\s,;"\[\]]+', text), float).reshape(4, 4)
    except ValueError:
        raise ValueError(
            f"--trans needs 16 numbers with decimal points, row by row; {path} holds "
            "something else."
        ) from None


def read_map(path: Path, args: argparse.Namespace) -> Any:
    """Return the map of ``--fmri``, as ``compute_map_laterality`` takes it."""
    if path.suffix.lower() != ".mat":
        return path
    content = _read_matlab(path.expanduser(), None, args)
    if not hasattr(content, "to_nifti"):
        raise ValueError(f"--fmri needs a map; {path} holds {type(content).__name__}.")
    return content


def choose_trials(source: Any, args: argparse.Namespace) -> Any:
    """Return the epochs of the chosen events."""
    import mne
    import numpy as np

    from ...laterality import cut_epochs

    if isinstance(source, mne.BaseEpochs):
        return source[_choose_events(source.event_id, args)] if args.event else source
    events, codes = mne.events_from_annotations(source)
    if not set(args.event or codes) & set(codes) and "stim" in source:
        events = mne.find_events(source, shortest_event=1)
        codes = {str(code): code for code in np.unique(events[:, 2])}
    chosen = np.isin(events[:, 2], [codes[n] for n in _choose_events(codes, args)])
    return cut_epochs(source, events[chosen], **given(args, "baseline", "task"))


def _choose_events(known: dict[str, int], args: argparse.Namespace) -> list[str]:
    from ...runtime import join_names

    chosen = args.event or (list(known) if len(known) == 1 else [])
    if not chosen or not set(chosen) <= set(known):
        raise ValueError(
            "--event must name the events that mark the stimuli. The recording has "
            f"{join_names(known, 20) or 'none'}."
        )
    return chosen
