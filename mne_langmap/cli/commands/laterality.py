"""Find the dominant hemisphere for language, from MEG or a statistical map.

Writes laterality.html (the report), laterality.tsv (the table) and laterality.h5 (the
result). MEG adds its maps as NIfTI and the sensors' result; --fmri and --wada add a
comparison.
"""

import argparse
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from .._options import (
    add_output_options,
    add_recording_options,
    add_seed_option,
    load_recording,
)
from .._outputs import check_outputs, write_outputs

_IMAGE_ENDINGS = (".nii", ".nii.gz", ".img", ".hdr", ".mgz", ".mgh")
_MEG_OPTIONS = (
    "subject",
    "subjects_dir",
    "baseline",
    "task",
    "band",
    "correction",
    "fallback",
    "n_permutations",
)
_MAP_OPTIONS = ("threshold", "min_cluster_size", "tail", "field", "space")
_MEG_MAPS = ("t", "change")
# Seconds around the windows, so that wavelets fit.
_PADDING = 0.3


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    add = parser.add_argument
    add(
        "input",
        type=Path,
        metavar="INPUT",
        help="MEG (epochs, a recording with events, or FieldTrip trials), or a map in "
        "MNI space (NIfTI, or a FieldTrip source)",
    )
    add_output_options(parser)
    add("--fmri", type=Path, metavar="MAP", help="a map to set beside the MEG")
    add("--wada", help="the Wada test's verdict: left, right or bilateral")
    add(
        "--rois",
        nargs="+",
        metavar="ROI",
        help="IFG, WA, TIMP (default: all), an AAL region, NAME=AAL,AAL or NAME=MASK",
    )
    add("--as-drawn", action="store_true", help="do not make the regions symmetric")
    add("--measure", choices=["sum", "count"], help="what to compare (default: sum)")
    add("--cutoff", type=float, help="of INPUT's index (default: MEG 0.1, a map 0.2)")
    add_seed_option(parser)
    add_recording_options(parser)
    _add_meg_arguments(parser.add_argument_group("MEG").add_argument)
    _add_map_arguments(parser.add_argument_group("maps").add_argument)


def _add_meg_arguments(add: Callable[..., Any]) -> None:
    add("--forward", type=Path, metavar="FILE", help="default: a template head")
    add("--subject", help="FreeSurfer subject of the forward model")
    add("--subjects-dir", type=Path, metavar="DIR", help="FreeSurfer's subjects folder")
    add("--event", action="append", help="a stimulus's event; may be repeated")
    window = {"nargs": 2, "type": float, "metavar": ("START", "STOP")}
    add("--baseline", **window, help="in seconds (default: -0.7 0)")
    add("--task", **window, help="in seconds (default: 0.3 1)")
    add(
        "--band", nargs=2, type=float, metavar=("LOW", "HIGH"), help="default: 13 35 Hz"
    )
    add("--correction", choices=["cluster", "max"], help="default: cluster")
    add("--n-permutations", type=int, metavar="N", help="default: 10000")
    add(
        "--fallback",
        action="store_const",
        const=True,
        help="if nothing survives, give an uncorrected verdict",
    )
    add("--no-sensors", action="store_true", help="skip the sensor-level analyses")


def _add_map_arguments(add: Callable[..., Any]) -> None:
    add("--threshold", type=_threshold, help="a value (default: 3.13), or top10")
    add("--min-cluster-size", type=int, metavar="N", help="in voxels (default: 10)")
    add("--tail", type=int, choices=[1, -1], help="-1 if the activity is negative")
    add("--field", help="the map to take from a FieldTrip source")
    add(
        "--space",
        choices=["mni152"],
        help="vouch for the space of a map whose file names another, or none",
    )


def _threshold(word: str) -> float | str:
    try:
        return float(word)
    except ValueError:
        return word


def run(args: argparse.Namespace) -> None:
    """Judge laterality and write the outputs."""
    from ... import laterality
    from ...runtime import atomic_path, check_writable

    source = _read(args.input, args)
    is_meg = hasattr(source, "info")
    _refuse_unused(args, is_meg)
    compared = args.fmri is not None or args.wada is not None
    wanted = {
        "laterality": True,
        "laterality_comparison": compared,
        "laterality_fmri": args.fmri is not None,
        "laterality_sensors": is_meg and not args.no_sensors,
    }
    check_outputs(args, [name for name in wanted if wanted[name]])
    images = {key: args.out / f"laterality_{key}.nii.gz" for key in _MEG_MAPS if is_meg}
    for path in filter(Path.exists, images.values()):
        check_writable(path, overwrite=args.overwrite)

    shared: dict[str, Any] = _given(args, "measure") | {
        "rois": _parse_rois(args.rois),
        "symmetric": not args.as_drawn,
        "rng": args.seed,
    }
    for_map, own = shared | _given(args, *_MAP_OPTIONS), _given(args, "cutoff")
    methods: dict[str, Any] = {}
    results: dict[str, Any] = {}
    if args.fmri is not None:  # first, so that a wrong file fails before the long work
        fmri = laterality.compute_map_laterality(_read_map(args.fmri, args), **for_map)
        methods["fMRI"] = results["laterality_fmri"] = fmri
    if is_meg:
        main, sensors = _analyse_meg(source, args, shared | own)
        results |= sensors
    else:
        main = laterality.compute_map_laterality(source, **for_map, **own)
    methods = {"MEG" if is_meg else "Map": main} | methods
    if compared:
        comparison = laterality.compare_laterality(methods, wada=args.wada)
        results = {"laterality_comparison": comparison} | results

    args.out.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        for key, path in images.items():
            scratch = stack.enter_context(atomic_path(path, overwrite=args.overwrite))
            main.to_nifti(key).to_filename(scratch)
        write_outputs(args, "Language laterality", {"laterality": main} | results)


def _given(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    """Return the options that were typed; the others keep the functions' defaults."""
    return {name: value for name in names if (value := getattr(args, name)) is not None}


def _refuse_unused(args: argparse.Namespace, is_meg: bool) -> None:
    if not is_meg:
        unused, kind = _given(args, *_MEG_OPTIONS, "forward", "event"), "MEG"
    else:
        unused, kind = {} if args.fmri else _given(args, *_MAP_OPTIONS), "a map"
    for name in unused:
        raise ValueError(
            f"--{name.replace('_', '-')} applies to {kind}, and none was given. Leave "
            "it out."
        )


def _parse_rois(words: list[str] | None) -> dict[str, Any] | None:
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


def _read(path: Path, args: argparse.Namespace) -> Any:
    """Return a recording, epochs, or what ``compute_map_laterality`` takes."""
    import mne

    from ...contacts import match_names
    from ...runtime import check_readable

    path = check_readable(path)
    if _is_image(path):
        return path
    if path.suffix.lower() == ".mat":
        content = _read_matlab(path, args.variable, args, unit=args.signal_unit)
    elif path.name.endswith((".fif", ".fif.gz")) and _holds_epochs(path):
        content = mne.read_epochs(path, verbose="error")
    else:
        return load_recording(path, args)
    if isinstance(content, mne.io.BaseRaw | mne.BaseEpochs):
        named = match_names(args.bad, content.ch_names, what="--bad")
        content.info["bads"] = sorted({*content.info["bads"], *named})
    elif not hasattr(content, "to_nifti"):
        raise ValueError(
            f"{path} holds {type(content).__name__}, which is neither single trials "
            "nor a source map. Choose another --variable."
        )
    return content


def _holds_epochs(path: Path) -> bool:
    import mne

    try:
        return mne.what(path) == "epochs"
    except (OSError, ValueError):
        return False  # read_recording says what is wrong with it


def _read_matlab(
    path: Path, variable: str | None, args: argparse.Namespace, unit: str | None = None
) -> Any:
    from ...io.fieldtrip import read_fieldtrip

    # With --fmri, --space speaks of that map and not of the MEG.
    vouched = args.space and path == (args.fmri or args.input).expanduser()
    return read_fieldtrip(
        path, variable, unit=unit, coordsys="mni" if vouched else None
    )


def _read_map(path: Path, args: argparse.Namespace) -> Any:
    if path.suffix.lower() != ".mat":
        return path
    content = _read_matlab(path.expanduser(), None, args)
    if not hasattr(content, "to_nifti"):
        raise ValueError(f"--fmri needs a map; {path} holds {type(content).__name__}.")
    return content


def _analyse_meg(
    source: Any, args: argparse.Namespace, options: dict[str, Any]
) -> tuple[Any, dict[str, Any]]:
    import mne

    from ...laterality import compute_beta_laterality, compute_sensor_laterality
    from ...runtime import check_readable

    epochs = _choose_trials(source, args)
    forward = None
    if args.forward is not None:
        forward = mne.read_forward_solution(check_readable(args.forward))
    options = options | _given(args, *_MEG_OPTIONS)
    main = compute_beta_laterality(epochs, forward, **options)
    if args.no_sensors:
        return main, {}
    try:
        sensors = compute_sensor_laterality(
            epochs, rng=args.seed, **_given(args, "baseline")
        )
    except ValueError as error:
        raise ValueError(f"{error} --no-sensors skips this step.") from error
    return main, {"laterality_sensors": sensors}


def _choose_trials(source: Any, args: argparse.Namespace) -> Any:
    import mne
    import numpy as np

    if isinstance(source, mne.BaseEpochs):
        return source[_choose_events(source.event_id, args)] if args.event else source
    events, codes = mne.events_from_annotations(source)
    if not set(args.event or codes) & set(codes) and "stim" in source:
        events = mne.find_events(source, shortest_event=1)
        codes = {str(code): code for code in np.unique(events[:, 2])}
    edges = [*(args.baseline or (-0.7, 0)), *(args.task or (0.3, 1))]
    if np.ptp(edges) > 20:
        raise ValueError("--baseline and --task span over 20 s. Give seconds, not ms.")
    return mne.Epochs(
        source,
        events,
        {name: codes[name] for name in _choose_events(codes, args)},
        min(edges) - _PADDING,
        max(edges) + _PADDING,
        baseline=None,
        event_repeated="drop",
        preload=True,
    )


def _choose_events(known: dict[str, int], args: argparse.Namespace) -> list[str]:
    from ...runtime import join_names

    chosen = args.event or (list(known) if len(known) == 1 else [])
    if not chosen or not set(chosen) <= set(known):
        raise ValueError(
            "--event must name the events that mark the stimuli. The recording has "
            f"{join_names(known, 20) or 'none'}."
        )
    return chosen
