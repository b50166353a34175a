"""Find the dominant hemisphere for language, from MEG or a statistical map.

Writes laterality.html (the report), laterality.tsv (the table) and laterality.h5 (the
result). MEG adds its maps as NIfTI and the sensors' result; --fmri and --wada add a
comparison.
"""

import argparse
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from .._options import (
    Options,
    add_band_option,
    add_output_options,
    add_recording_options,
    add_seed_option,
    add_span_option,
    add_subject_options,
    add_wada_option,
    given,
)
from .._outputs import check_outputs, write_outputs
from ._laterality_inputs import choose_trials, parse_rois, read_input, read_map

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
    add_wada_option(parser)
    add(
        "--rois",
        nargs="+",
        metavar="ROI",
        help="IFG (Broca's area), WA (Wernicke's) and TIMP (temporal lobe) by default; "
        "or an AAL region, NAME=AAL,AAL or NAME=MASK",
    )
    add("--as-drawn", action="store_true", help="do not make the regions symmetric")
    add("--measure", choices=["sum", "count"], help="what to compare (default: sum)")
    add("--cutoff", type=float, help="of INPUT's index (default: MEG 0.1, a map 0.2)")
    add_seed_option(parser)
    add_recording_options(parser)
    _add_meg_arguments(parser.add_argument_group("MEG"))
    _add_map_arguments(parser.add_argument_group("maps"))


def _add_meg_arguments(group: Options) -> None:
    add = group.add_argument
    add("--forward", type=Path, metavar="FILE", help="default: a template head")
    add_subject_options(group, "FreeSurfer subject of the forward model")
    add(
        "--event",
        action="append",
        metavar="LABEL",
        help="a stimulus's event; may be repeated",
    )
    add_span_option(group, "--baseline", "seconds from the stimulus (default: -0.7 0)")
    add_span_option(group, "--task", "seconds from the stimulus (default: 0.3 1)")
    add_band_option(group, "13 35")
    add("--correction", choices=["cluster", "max"], help="default: cluster")
    add("--n-permutations", type=int, metavar="N", help="default: 10000")
    add(
        "--fallback",
        action="store_const",
        const=True,
        help="if nothing survives, give an uncorrected verdict",
    )
    add("--no-sensors", action="store_true", help="skip the sensor-level analyses")


def _add_map_arguments(group: Options) -> None:
    add = group.add_argument
    add("--threshold", type=_threshold, help="a value (default: 3.13), or top10")
    add("--min-cluster-size", type=int, metavar="N", help="in voxels (default: 10)")
    add("--tail", type=int, choices=[1, -1], help="-1 if the activity is negative")
    add("--field", help="the map to take from a FieldTrip source")
    add(
        "--space",
        choices=["mni152"],
        help="vouch for the space of an image whose header names another",
    )
    add(
        "--coordsys", help="the axes of a FieldTrip source that names none, such as ctf"
    )
    add(
        "--trans",
        type=Path,
        metavar="FILE",
        help="text file of the 4×4 matrix from a FieldTrip source to MNI152, in metres",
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

    source = read_input(args.input, args)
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

    shared: dict[str, Any] = given(args, "measure") | {
        "rois": parse_rois(args.rois),
        "symmetric": not args.as_drawn,
        "rng": args.seed,
    }
    for_map, own = shared | given(args, *_MAP_OPTIONS), given(args, "cutoff")
    methods: dict[str, Any] = {}
    results: dict[str, Any] = {}
    if args.fmri is not None:  # first, so that a wrong file fails before the long work
        fmri = laterality.compute_map_laterality(read_map(args.fmri, args), **for_map)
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
        write_outputs(
            args,
            "Language laterality",
            {"laterality": main} | results,
            optional=list(wanted),
        )


def _refuse_unused(args: argparse.Namespace, is_meg: bool) -> None:
    if not is_meg:
        unused, kind = given(args, *_MEG_OPTIONS, "forward", "event"), "MEG"
    else:
        unused, kind = {} if args.fmri else given(args, *_MAP_OPTIONS), "a map"
    if (args.fmri or args.input).suffix.lower() != ".mat" and not unused:
        unused, kind = given(args, "coordsys", "trans"), "a FieldTrip file"
    for name in unused:
        raise ValueError(
            f"--{name.replace('_', '-')} applies to {kind}, and none was given. Leave "
            "it out."
        )


def _analyse_meg(
    source: Any, args: argparse.Namespace, options: dict[str, Any]
) -> tuple[Any, dict[str, Any]]:
    import mne

    from ...laterality import compute_beta_laterality, compute_sensor_laterality
    from ...runtime import check_readable

    epochs = choose_trials(source, args)
    forward = None
    if args.forward is not None:
        forward = mne.read_forward_solution(check_readable(args.forward))
    options = options | given(args, *_MEG_OPTIONS)
    main = compute_beta_laterality(epochs, forward, **options)
    if args.no_sensors:
        return main, {}
    try:
        sensors = compute_sensor_laterality(
            epochs, rng=args.seed, **given(args, "baseline")
        )
    except ValueError as error:
        raise ValueError(f"{error} --no-sensors skips this step.") from error
    return main, {"laterality_sensors": sensors}
