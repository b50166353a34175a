"""Train, validate and apply models of eloquent contacts and of language outcome.

No trained model is shipped: train on your own centre's patients first. Where a step
takes several patients, give each as PATIENT=FILE, or give one table with a patient
column.
"""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Any

import mne_langmap

from .._options import (
    add_anatomy_options,
    add_compute_options,
    add_output_options,
    add_recording_options,
    add_seed_option,
    add_trial_options,
    load_electrodes,
    load_runs,
)
from .._outputs import check_outputs, write_outputs

_Step = Callable[[argparse.Namespace], dict[str, Any]]
_RESECTION_FEATURES = r"^((high_gamma|low_gamma|beta|alpha)_(pre|post)_.+|dominant)$"
_STIMULATION = "table of site, eloquent, and optionally patient and kind"
_PATIENTS = (
    "table with a row per patient; columns map (a file), resected (contacts, separated "
    "by commas) and dominant (a side) add the features of each resection"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add a subcommand for each step."""
    steps = parser.add_subparsers(metavar="STEP", required=True)

    def add(name: str, output: str, step: _Step) -> argparse.ArgumentParser:
        own = steps.add_parser(name, help=step.__doc__, description=step.__doc__)
        own.set_defaults(step=step, output=output)
        add_output_options(own)
        own.add_argument(
            "--debug",
            action="store_true",
            default=argparse.SUPPRESS,
            help="show the traceback of an error",
        )
        return own

    _features_options(add("features", "band_features", _features))
    _train_eloquence_options(
        add("train-eloquence", "eloquence_model", _train_eloquence)
    )
    _model_options(add("eloquence", "eloquence_map", _eloquence), "features")
    _score_options(add("score", "stimulation_score", _score))
    _regression_options(add("regression", "outcome_regression", _regression))
    _train_outcome_options(add("train-outcome", "outcome_model", _train_outcome))
    _resection_options(add("resection", "virtual_resection", _resection))
    _atlas_options(add("atlas", "risk_atlas", _atlas))


def run(args: argparse.Namespace) -> None:
    """Run one step, and write its report, table and result."""
    check_outputs(args, [args.output])
    results = args.step(args)
    write_outputs(args, results[args.output].title, results)


def _features_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("recordings", nargs="+", type=Path, help="one patient's runs")
    add_trial_options(parser)
    parser.add_argument(
        "--gamma",
        nargs=2,
        type=float,
        metavar=("LOW", "HIGH"),
        help="the gamma band in Hz (default: 55 200)",
    )
    parser.add_argument("--line-freq", type=float, metavar="HZ", help="mains frequency")
    add_recording_options(parser)
    add_anatomy_options(parser)


def _features(args: argparse.Namespace) -> dict[str, Any]:
    """Measure the alpha, beta and gamma features of one patient's contacts."""
    from ...prediction import BANDS

    runs, trials = load_runs(args.recordings, args)
    features = mne_langmap.compute_band_features(
        runs,
        trials,
        bands={**BANDS, "gamma": args.gamma or BANDS["gamma"]},
        line_freq=args.line_freq,
        reference=args.reference,
        reference_exclude=args.reference_exclude,
        picks=args.picks,
        electrodes=load_electrodes(args.recordings[0], runs[0], args),
    )
    return {args.output: features}


def _train_eloquence_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "features", nargs="+", help="band features or naming maps, as PATIENT=FILE"
    )
    parser.add_argument("--stimulation", type=Path, required=True, help=_STIMULATION)
    parser.add_argument(
        "--cv",
        choices=["patient", "kfold"],
        default="patient",
        help="leave one patient out (default), or the published folds of contacts",
    )
    add_seed_option(parser)


def _train_eloquence(args: argparse.Namespace) -> dict[str, Any]:
    """Train and validate a model of which contacts stimulation finds eloquent."""
    from ...prediction import read_patients
    from ...runtime import collect_messages

    sources = read_patients(args.features)
    profiled = isinstance(sources, dict) and all(
        isinstance(source, mne_langmap.BandFeatures) for source in sources.values()
    )
    check_outputs(args, [args.output, *["auroc_profile"] * profiled])
    with collect_messages() as messages:
        features = mne_langmap.tabulate_features(sources)
        labels = mne_langmap.label_contacts(features, args.stimulation)
        evaluation = mne_langmap.evaluate_eloquence(
            features.loc[labels.index],
            labels["eloquent"],
            labels["patient"],
            cv=args.cv,
            site_kinds=labels["kind"] if labels["kind"].notna().any() else None,
            rng=args.seed,
        )
    evaluation.warnings = messages  # so that the report says who was left out
    results: dict[str, Any] = {args.output: evaluation}
    if profiled:
        results["auroc_profile"] = mne_langmap.compute_auroc_profile(
            sources, args.stimulation, rng=args.seed
        )
    return results


def _model_options(parser: argparse.ArgumentParser, patient: str) -> None:
    parser.add_argument("model", type=Path, help="the .h5 file that training wrote")
    parser.add_argument(
        "patient", type=Path, metavar=patient, help=f"the patient's {patient}"
    )


def _eloquence(args: argparse.Namespace) -> dict[str, Any]:
    """Map a new patient's probability of eloquence, and order the stimulation."""
    from ...prediction import read_source

    model = mne_langmap.read_model(args.model)
    return {
        args.output: mne_langmap.compute_eloquence_map(model, read_source(args.patient))
    }


def _score_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("maps", nargs="+", help="a map, or several as PATIENT=FILE")
    parser.add_argument("--stimulation", type=Path, required=True, help=_STIMULATION)
    parser.add_argument("--band", help="band of a naming map (default: high_gamma)")
    parser.add_argument(
        "--threshold",
        type=float,
        default=0.5,
        help="probability above which a contact is flagged (default: 0.5)",
    )


def _score(args: argparse.Namespace) -> dict[str, Any]:
    """Score any map against the results of stimulation."""
    from ...prediction import read_patients

    score = mne_langmap.score_against_stimulation(
        read_patients(args.maps),
        args.stimulation,
        band=args.band,
        threshold=args.threshold,
    )
    return {args.output: score}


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


def _regression(args: argparse.Namespace) -> dict[str, Any]:
    """Regress the change in a language score on the resection and the patient."""
    from ...prediction import read_cohort

    names = [*args.predictors, *args.repeat_for]
    regression = mne_langmap.fit_outcome_regression(
        read_cohort(args.patients, "regression", [args.outcome, *names]),
        args.outcome,
        args.predictors,
        repeat_for=args.repeat_for,
        missing="drop" if args.drop_missing else "raise",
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
    from ...prediction import read_cohort
    from ...runtime import check_number
    from ...tables import Column, read_table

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
    _model_options(parser, "map")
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
    from ...prediction import read_source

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
    parser.add_argument("--stimulation", type=Path, help=_STIMULATION)
    parser.add_argument(
        "--min-patients",
        type=int,
        default=3,
        help="patients needed at a point (default: 3)",
    )


def _atlas(args: argparse.Namespace) -> dict[str, Any]:
    """Pool patients' virtual resections into an atlas of risk."""
    from ...prediction import read_patients

    atlas = mne_langmap.compute_risk_atlas(
        read_patients(args.resections),
        args.stimulation,
        min_patients=args.min_patients,
    )
    return {args.output: atlas}
