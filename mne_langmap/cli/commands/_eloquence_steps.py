"""The steps of ``predict`` that concern eloquent contacts."""

import argparse
from typing import Any

import mne_langmap

from .._inputs import load_task
from .._options import (
    add_band_option,
    add_mains_option,
    add_seed_option,
    add_task_options,
)
from .._outputs import check_outputs
from ._step import Step, add_model_arguments, add_stimulation_option


def _features_options(parser: argparse.ArgumentParser) -> None:
    add_task_options(parser)
    add_band_option(parser, "55 200", "--gamma")
    add_mains_option(parser)


def _features(args: argparse.Namespace) -> dict[str, Any]:
    """Measure the alpha, beta and gamma features of one patient's contacts."""
    from ...prediction import BANDS

    features = mne_langmap.compute_band_features(
        **load_task(args),
        bands={**BANDS, "gamma": args.gamma or BANDS["gamma"]},
        line_freq=args.line_freq,
    )
    return {args.output: features}


def _train_eloquence_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "features", nargs="+", help="band features or naming maps, as PATIENT=FILE"
    )
    add_stimulation_option(parser)
    parser.add_argument(
        "--cv",
        choices=["patient", "kfold"],
        default="patient",
        help="leave one patient out (default), or the published folds of contacts",
    )
    add_seed_option(parser)


def _train_eloquence(args: argparse.Namespace) -> dict[str, Any]:
    """Train and validate a model of which contacts stimulation finds eloquent."""
    from ...runtime import collect_messages
    from ._patient_files import read_patients

    sources = read_patients(args.features)
    profiled = isinstance(sources, dict) and all(
        isinstance(source, mne_langmap.BandFeatures) for source in sources.values()
    )
    check_outputs(args, [args.output, *["auroc_profile"] * profiled])
    with collect_messages() as left_out:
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
    evaluation.warnings[:0] = left_out
    results: dict[str, Any] = {args.output: evaluation}
    if profiled:
        results["auroc_profile"] = mne_langmap.compute_auroc_profile(
            sources, args.stimulation, rng=args.seed
        )
    return results


def _eloquence_options(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser, "features")


def _eloquence(args: argparse.Namespace) -> dict[str, Any]:
    """Map a new patient's probability of eloquence, and order the stimulation."""
    from ._patient_files import read_source

    model = mne_langmap.read_model(args.model)
    return {
        args.output: mne_langmap.compute_eloquence_map(model, read_source(args.patient))
    }


def _score_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("maps", nargs="+", help="a map, or several as PATIENT=FILE")
    add_stimulation_option(parser)
    parser.add_argument("--band", help="band of a naming map (default: high_gamma)")
    parser.add_argument(
        "--threshold",
        type=float,
        default=0.5,
        help="probability above which a contact is flagged (default: 0.5)",
    )
    add_seed_option(parser)


def _score(args: argparse.Namespace) -> dict[str, Any]:
    """Score any map against the results of stimulation."""
    from ._patient_files import read_patients

    score = mne_langmap.score_against_stimulation(
        read_patients(args.maps),
        args.stimulation,
        band=args.band,
        threshold=args.threshold,
        rng=args.seed,
    )
    return {args.output: score}


STEPS = {
    "features": Step("band_features", _features_options, _features),
    "train-eloquence": Step(
        "eloquence_model", _train_eloquence_options, _train_eloquence
    ),
    "eloquence": Step("eloquence_map", _eloquence_options, _eloquence),
    "score": Step("stimulation_score", _score_options, _score),
}
