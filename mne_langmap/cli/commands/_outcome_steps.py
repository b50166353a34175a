"""The steps of ``predict`` that concern language outcome."""

import argparse
from pathlib import Path
from typing import Any

import mne_langmap

from .._options import add_compute_options, add_seed_option
from ._step import Step, add_model_arguments, add_stimulation_option

_RESECTION_FEATURES = r"^((high_gamma|low_gamma|beta|alpha)_(pre|post)_.+|dominant)$"
_PATIENTS = (
    "table with a row per patient; columns map (a file), resected (contacts, separated "
    "by commas) and dominant (a side) add the features of each resection"
)


def _regression_options(parser: argparse.ArgumentParser) -> None:
    many: dict[str, Any] = {"nargs": "+", "metavar": "COLUMN"}
    parser.add_argument("patients", type=Path, help=_PATIENTS)
    parser.add_argument(
        "--outcome", default="score_change", help="column (default: score_change)"
    )
    parser.add_argument("--predictors", required=True, help="columns", **many)
    parser.add_argument(
        "--repeat-for", default=[], help="stand-ins for the first predictor", **many
    )
    parser.add_argument(
        "--drop-missing",
        action="store_true",
        help="leave out, and name, patients with missing values",
    )
    add_seed_option(parser)


def _regression(args: argparse.Namespace) -> dict[str, Any]:
    """Regress the change in a language score on the resection and the patient."""
    from ._patient_files import read_cohort

    names = [*args.predictors, *args.repeat_for]
    regression = mne_langmap.fit_outcome_regression(
        read_cohort(args.patients, "regression", [args.outcome, *names]),
        args.outcome,
        args.predictors,
        repeat_for=args.repeat_for,
        missing="drop" if args.drop_missing else "raise",
        rng=args.seed,
    )
    return {args.output: regression}


def _train_outcome_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("patients", type=Path, help=_PATIENTS)
    parser.add_argument(
        "--outcome",
        default="score_change",
        help="column of the score after minus before (default: score_change)",
    )
    parser.add_argument(
        "--decline",
        type=float,
        default=5.0,
        metavar="POINTS",
        help="a larger fall is a decline (default: 5)",
    )
    parser.add_argument(
        "--features",
        nargs="+",
        metavar="COLUMN",
        help="columns (default: dominant, and those like high_gamma_post_onset)",
    )
    parser.add_argument(
        "--n-iter", type=int, default=100, help="steps of tuning (default: 100)"
    )
    add_compute_options(parser)


def _train_outcome(args: argparse.Namespace) -> dict[str, Any]:
    """Train a classifier of decline in language, with nested validation."""
    from ...runtime import check_number
    from ...tables import Column, read_table
    from ._patient_files import read_cohort

    check_number("--decline", args.decline, 0, 1000)
    cohort = read_cohort(args.patients, "classifier", args.features or [])
    names = args.features or list(cohort.filter(regex=_RESECTION_FEATURES))
    if not names or args.outcome in names:
        raise ValueError(
            "Name the features with --features, leaving out the outcome; or give the "
            "table the columns map, resected and dominant."
        )
    columns = [Column(name) for name in (args.outcome, *names)]
    table = read_table(cohort, columns, what="patient table").set_index("patient")
    change = table[args.outcome]
    evaluation = mne_langmap.evaluate_outcome(
        table.filter([*names, "simulated"]),
        (change < -args.decline).astype("boolean").mask(change.isna()),
        n_iter=args.n_iter,
        rng=args.seed,
        n_jobs=args.n_jobs,
    )
    return {args.output: evaluation}


def _resection_options(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser, "map")
    parser.add_argument(
        "--dominant",
        choices=["left", "right", "both"],
        required=True,
        help="the language-dominant hemisphere",
    )
    parser.add_argument(
        "--hemisphere", choices=["left", "right"], help="side of unplaced contacts"
    )
    plan = parser.add_mutually_exclusive_group()
    plan.add_argument("--resected", nargs="+", metavar="CONTACT", help="the plan")
    plan.add_argument("--mask", type=Path, metavar="FILE", help="the plan, as an image")
    parser.add_argument(
        "--mask-space",
        choices=["mni152", "mni305", "scanner", "freesurfer"],
        help="space of the mask",
    )


def _resection(args: argparse.Namespace) -> dict[str, Any]:
    """Predict what resecting each contact, or a planned set, may cost."""
    from ._patient_files import read_source

    if (args.mask is None) != (args.mask_space is None):
        raise ValueError(
            "--mask and --mask-space go together; a space is never guessed."
        )
    model, naming_map = mne_langmap.read_model(args.model), read_source(args.patient)
    resected = args.resected
    if args.mask:
        resected = mne_langmap.find_resected_contacts(
            naming_map, args.mask, space=args.mask_space
        )
    risk = mne_langmap.compute_virtual_resection(
        model, naming_map, resected, dominant=args.dominant, hemisphere=args.hemisphere
    )
    return {args.output: risk}


def _atlas_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("resections", nargs="+", help="results, as PATIENT=FILE")
    add_stimulation_option(parser, required=False)
    parser.add_argument(
        "--min-patients",
        type=int,
        default=3,
        help="patients needed at a point (default: 3)",
    )
    add_seed_option(parser)


def _atlas(args: argparse.Namespace) -> dict[str, Any]:
    """Pool patients' virtual resections into an atlas of risk."""
    from ._patient_files import read_patients

    atlas = mne_langmap.compute_risk_atlas(
        read_patients(args.resections),
        args.stimulation,
        min_patients=args.min_patients,
        rng=args.seed,
    )
    return {args.output: atlas}


STEPS = {
    "regression": Step("outcome_regression", _regression_options, _regression),
    "train-outcome": Step("outcome_model", _train_outcome_options, _train_outcome),
    "resection": Step("virtual_resection", _resection_options, _resection),
    "atlas": Step("risk_atlas", _atlas_options, _atlas),
}
