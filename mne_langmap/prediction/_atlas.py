"""Pool patients' virtual resections into an atlas of risk."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..anatomy import load_cortex
from ..runtime import (
    Seed,
    Verbose,
    check_count,
    collect_messages,
    count,
    join_names,
    note,
    resolve_seed,
    warn,
)
from ..stats import bootstrap_counts, percentile_interval, ratio
from ..tables import TableLike
from ._atlas_result import RiskAtlas
from ._inputs import MAX_PATIENTS
from ._model_card import ModelCard
from ._scoring import score_against_stimulation
from ._site_plots import paint_sites
from ._sites import stack_patients
from ._virtual_resection_result import VirtualResection

_N_RESAMPLES = 1000


def compute_risk_atlas(
    resections: Mapping[str, VirtualResection],
    stimulation: TableLike | None = None,
    *,
    min_patients: int = 3,
    rng: Seed = None,
    verbose: Verbose = None,
) -> RiskAtlas:
    """Average patients' probabilities of decline on fsaverage.

    Parameters
    ----------
    resections : dict
        Each patient's :class:`VirtualResection`, all from the same model.
    stimulation : DataFrame | path-like | None
        ``patient``, ``site`` and ``eloquent``, for the relative risk of a predicted
        decline at the sites that stimulation found eloquent.
    min_patients : int
        A vertex or region that fewer patients sampled gets no value.
    rng : int | numpy.random.Generator | None
        The seed of the bootstrap over patients.
    verbose : bool | str | int | None
        MNE's log level.

    Returns
    -------
    atlas : RiskAtlas
        The mean probability at each vertex and in each region.
    """
    card = _shared_model(resections)
    check_count("min_patients", min_patients, 1, MAX_PATIENTS)
    seed = resolve_seed(rng)
    with collect_messages(verbose) as messages:
        if not card.has_skill:
            warn(f"Do not rely on this atlas. {card.summary()}")
        sites = stack_patients({str(p): r.sites for p, r in resections.items()})
        _note_gaps(sites, min_patients)
        cortex = load_cortex()
        painted = np.array([paint_sites(r.sites, cortex) for r in resections.values()])
        score = None
        if stimulation is not None:
            score = score_against_stimulation(resections, stimulation, rng=seed)
    coverage = np.isfinite(painted).sum(axis=0)
    return RiskAtlas(
        probability=ratio(np.nansum(painted, 0), coverage * (coverage >= min_patients)),
        coverage=coverage,
        regions=_by_region(sites, min_patients, np.random.default_rng(seed)),
        n_patients=int(np.isfinite(painted).any(axis=1).sum()),
        stimulation=score,
        card=card,
        parameters={"min_patients": min_patients, "rng": seed},
        warnings=messages,
        simulated=any(result.simulated for result in resections.values()),
    )


def _shared_model(resections: Mapping[str, VirtualResection]) -> ModelCard:
    results = list(resections.values()) if isinstance(resections, Mapping) else []
    if not results or not all(isinstance(r, VirtualResection) for r in results):
        raise ValueError(
            "resections must be a dict of patient to the result of "
            "compute_virtual_resection."
        )
    check_count("The number of patients", len(results), 1, MAX_PATIENTS)
    card = results[0].card
    if not all(result.card.features.equals(card.features) for result in results):
        raise ValueError(
            "The patients were judged by different models. Use one for all."
        )
    return card


def _note_gaps(sites: pd.DataFrame, min_patients: int) -> None:
    placed, known = sites["mni_x"].notna(), sites["probability"].notna()
    usable = (placed & known).groupby(sites["patient"], sort=False).any()
    if usable.sum() < min_patients:
        raise ValueError(
            f"Too few patients have predictions with template positions: {usable.sum()}"
            f", where min_patients is {min_patients}."
        )
    if not usable.all():
        warn(
            "Not in the atlas, for lack of template positions or of predictions: "
            f"{join_names(usable.index[~usable], len(usable))}."
        )
    if not placed.all():
        note(f"Left out, without a position: {count((~placed).sum(), 'contact')}.")
    if not known.all():
        note(
            f"Left out, without a prediction: {count((~known).sum(), 'contact')}. "
            "These tend to be the most active, so the atlas may understate the risk."
        )


def _by_region(
    sites: pd.DataFrame, min_patients: int, rng: np.random.Generator
) -> pd.DataFrame:
    rows = []
    for region, own in sites.groupby("region"):
        means = own.groupby("patient")["probability"].mean().dropna().to_numpy()
        n, mean, low, high = len(means), np.nan, np.nan, np.nan
        if n >= min_patients:
            mean = means.mean()
        if n >= max(min_patients, 3):
            resamples = bootstrap_counts(_N_RESAMPLES, n, rng) @ means / n
            low, high = map(float, percentile_interval(resamples, n))
        n_known = own["probability"].count()
        rows.append((region, mean, low, high, n, n_known, len(own) - n_known))
    columns = ["region", "probability", "ci_low", "ci_high"]
    columns += ["n_patients", "n_contacts", "n_unpredicted"]
    table = pd.DataFrame(rows, columns=columns).astype(
        dict.fromkeys(columns[1:4], float)
    )
    return table.sort_values("probability", ascending=False, ignore_index=True)
