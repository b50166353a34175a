"""Measure vagus nerve evoked potentials.

Give one recording, or a table with the column "recording" and any of "position (mm)",
"current (mA)", "pulse width (us)" and "relaxant". A table also gives the conduction
velocity, the recruitment curve and the relaxant comparison, where its rows allow.
"""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._inputs import load_recording, refuse_repeats
from .._options import add_compute_options, add_output_options, add_recording_options
from .._outputs import check_outputs, write_outputs

if TYPE_CHECKING:
    from ...vagus import VagusEP

_TITLE = "Vagus nerve evoked potentials"
_TABLES = (".tsv", ".csv", ".txt", ".xlsx")
_OF_A_TABLE = ("recording_*", "velocity*", "recruitment*", "relaxant*")
_MAX_SWEEP = 2.0  # s; a longer trial is a stretch of recording


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument(
        "input",
        type=Path,
        metavar="INPUT",
        help="a recording (continuous, in sweeps or averaged), or a table of them",
    )
    parser.add_argument(
        "--leads",
        nargs="+",
        metavar="LEAD",
        help="channels or pairs (default: A1-Cz A2-Cz)",
    )
    parser.add_argument(
        "--component",
        nargs=4,
        action="append",
        metavar=("NAME", "FROM_MS", "TO_MS", "SIGN"),
        help="a peak to measure, such as N1 2.5 5 -1; may be repeated",
    )
    parser.add_argument(
        "--event",
        metavar="LABEL",
        help="the annotation that marks each pulse (default: detect the pulses)",
    )
    add_recording_options(parser)
    add_compute_options(parser)
    add_output_options(parser)


def run(args: argparse.Namespace) -> None:
    """Measure the recordings, and write the report."""
    from ...runtime import parallel_map
    from ...vagus import compare_settings, read_recording_table

    check_outputs(args, ["vagus"])
    components = _components(args.component)
    if args.input.suffix.lower() not in _TABLES:
        result = _measure(args.input, components, args)
        write_outputs(args, _TITLE, {"vagus": result}, optional=_OF_A_TABLE)
        return

    def measure(path: Path) -> "VagusEP":
        try:
            return _measure(path, components, args)
        except ValueError as error:
            raise ValueError(f"{path.name}: {error}") from error

    table = read_recording_table(args.input)
    paths = _paths(args.input.parent, table.recording)
    potentials = list(
        parallel_map(measure, paths, n_jobs=args.n_jobs, description="Recordings")
    )
    write_outputs(
        args, _TITLE, compare_settings(table, potentials), optional=_OF_A_TABLE
    )


def _paths(folder: Path, names: Any) -> list[Path]:
    from ...runtime import check_readable

    paths = [
        check_readable(folder / Path(name.replace("\\", "/")).expanduser())
        for name in names
    ]
    refuse_repeats(paths, "recording")
    return paths


def _components(given: list[list[str]] | None) -> dict[str, Any] | None:
    if given is None:
        return None
    try:
        return {
            name: (float(start) / 1e3, float(stop) / 1e3, int(sign))
            for name, start, stop, sign in given
        }
    except ValueError as error:
        raise ValueError(
            f"--component takes a name, two times in ms, and 1 or -1 ({error})."
        ) from None


def _measure(
    path: Path, components: dict[str, Any] | None, args: argparse.Namespace
) -> "VagusEP":
    import mne

    from ...runtime import collect_messages
    from ...vagus import epoch_vns_pulses, measure_vagus_ep

    with collect_messages() as messages:
        inst, leads = load_recording(path, args), args.leads
        if isinstance(inst, mne.io.BaseRaw):
            last = max((window[1] for window in (components or {}).values()), default=0)
            inst = epoch_vns_pulses(
                inst,
                _events(inst, args.event),
                leads=leads,
                tmax=max(0.022, 1.1 * last),
                components=components,
            )
            leads = None
        elif args.event or inst.times[-1] - inst.times[0] > _MAX_SWEEP:
            raise ValueError(
                "The file is already cut into trials, so pulses cannot be sought in it "
                f"and --event does not apply. Give sweeps of under {_MAX_SWEEP:g} s, "
                "one for each pulse, or the continuous recording."
            )
        result = measure_vagus_ep(
            inst, components=components, leads=leads, rng=args.seed
        )
    result.warnings = messages
    return result


def _events(raw: Any, label: str | None) -> Any:
    import mne

    from ...runtime import join_names

    if label is None:
        return None
    if label not in raw.annotations.description:
        labels = join_names(sorted(set(raw.annotations.description))) or "none"
        raise ValueError(
            f"--event names {label!r}, and the recording's annotations are: {labels}."
        )
    return mne.events_from_annotations(raw, {label: 1})[0]
