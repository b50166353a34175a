"""Map the activity that stimulation trains induce.

Writes stimulation.html, and a table and a saved result for the map. Where regions are
known, it adds how often each joined in and how often each gave a symptom.
"""

import argparse
from pathlib import Path
from typing import Any

from .._inputs import load_electrodes, load_recording
from .._options import (
    add_anatomy_options,
    add_band_option,
    add_contact_options,
    add_jobs_option,
    add_output_options,
    add_recording_options,
    add_span_option,
)
from .._outputs import check_outputs, write_outputs

_OUTPUTS = ["stimulation", "after_discharges", "hfa_probability", "symptom_probability"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument(
        "recording", type=Path, metavar="RECORDING", help="SEEG or ECoG of the session"
    )
    parser.add_argument(
        "--trains",
        type=Path,
        metavar="FILE",
        help="table of trains (default: the recording's marks and artefacts)",
    )
    parser.add_argument(
        "--ignore-marks",
        nargs="+",
        default=[],
        metavar="LABEL",
        help="marks that say nothing of the patient, such as 'picture*'",
    )
    add_band_option(parser, "70 150")
    add_span_option(
        parser,
        "--baseline",
        "seconds from each train's onset (default: a quiet time is chosen)",
    )
    add_contact_options(parser, reference="bipolar")
    parser.add_argument(
        "--method",
        choices=["harmonic", "published"],
        default="harmonic",
        help="default: harmonic; the published one finds false sites",
    )
    add_jobs_option(parser)
    add_recording_options(parser)
    add_anatomy_options(parser)
    add_output_options(parser)


def run(args: argparse.Namespace) -> None:
    """Map the trains, then any marked after-discharges, and write the outputs."""
    import mne

    from ...io import find_run_trains
    from ...stimulation import (
        compute_hfa_map,
        compute_hfa_probability,
        compute_symptom_probability,
    )

    check_outputs(args, _OUTPUTS)
    raw = load_recording(args.recording, args)
    if not isinstance(raw, mne.io.BaseRaw):
        raise ValueError(
            "The file is cut into trials. Give the continuous recording, which holds "
            "the baselines."
        )
    shared = {
        "picks": args.picks,
        "ignore": args.ignore_marks,
        "baseline": args.baseline or "auto",
        "reference": args.reference,
        "method": args.method,
        "electrodes": load_electrodes(args.recording, raw, args),
        "n_jobs": args.n_jobs,
    }
    listed = args.trains or find_run_trains(
        args.recording, raw, picks=args.picks, ignore=args.ignore_marks
    )
    hfa = compute_hfa_map(raw, listed, band=args.band, **shared)
    results: dict[str, Any] = {"stimulation": hfa}
    trains = hfa.trains
    if trains["after_discharge_end"].notna().any():
        results["after_discharges"] = compute_hfa_map(
            raw, trains, period="after_discharge", **shared
        )
    if hfa.sites["region"].notna().any():
        results["hfa_probability"] = compute_hfa_probability(hfa)
    if trains["region"].notna().any() and trains["symptom"].notna().any():
        results["symptom_probability"] = compute_symptom_probability(hfa)
    write_outputs(args, "Stimulation map", results, optional=_OUTPUTS)
