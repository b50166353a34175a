"""Relate the timing of high gamma to the symptoms that stimulation causes."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri
from scipy.stats import spearmanr

from ..results import Result
from ..runtime import Verbose, check_option, collect_messages, count, join_names, note
from ..stats import ALPHA
from ..tables import Column
from ._inputs import is_marked, mark, read_marked
from ._sites import by_patient, read_activation, read_sites
from ._symptoms_result import SymptomCorrelation

# Below this, the t approximation to Spearman's p is too lenient.
MIN_REGIONS = 10
_REGION = Column("region", "text", aliases=("site", "channel"))


def compute_symptom_correlation(
    activation: Any, symptoms: Any, *, band: str = "high_gamma", verbose: Verbose = None
) -> SymptomCorrelation:
    """Rank-correlate each period's activation with each symptom's probability.

    The correlation runs across regions, with Bonferroni's correction for all pairs of
    a period and a symptom (Sonoda et al. 2022).

    Parameters
    ----------
    activation : NamingMap | list | dict | DataFrame | path-like
        Naming maps with positions, whose significant change is averaged in each region
        within and then across patients. Or a table of ``region``, ``period`` and
        ``change``.
    symptoms : RegionProbability | DataFrame | path-like
        ``region``, ``symptom`` and ``probability``, as from
        :func:`compute_symptom_probability`.
    band : str
        The band to take from naming maps.
    verbose : bool | str | int | None
        MNE's log level.

    Returns
    -------
    correlation : SymptomCorrelation
        Spearman's rho for each period and symptom.
    """
    columns = [_REGION, Column("symptom", "text"), Column("probability")]
    with collect_messages(verbose) as messages:
        changes = _by_region(activation, band)
        table = read_marked(symptoms, columns, "symptom table")
        chances = _spread(table, "symptom", "probability")
        shared = changes.index.intersection(chances.index)
        if len(shared) < MIN_REGIONS:
            raise ValueError(
                f"The two tables share {count(len(shared), 'region')}, and a rank "
                f"correlation takes {MIN_REGIONS}. Check that they use the same atlas."
            )
        if len(lost := changes.index.symmetric_difference(chances.index)):
            note(f"Left out, being in one table only: {join_names(lost, 20)}.")
    pairs = pd.DataFrame(
        {"period": p, "symptom": s, **_correlate(changes[p], chances[s])}
        for p, s in product(changes, chances)
    )
    pairs["p_corrected"] = (pairs["p"] * pairs["p"].count()).clip(upper=1)
    return SymptomCorrelation(
        pairs=pairs.assign(significant=pairs["p_corrected"] < ALPHA),
        parameters={"band": band},
        warnings=messages,
        simulated=is_marked(changes) or is_marked(table),
    )


def _by_region(source: Any, band: str) -> pd.DataFrame:
    if patients := by_patient(source):
        source = list(patients.values())
    if not isinstance(source, Result | list | tuple):
        columns = [_REGION, Column("period", "text"), Column("change")]
        table = read_marked(source, columns, "activation table")
        return mark(_spread(table, "period", "change"), is_marked(table))
    maps, means = [source] if isinstance(source, Result) else source, []
    for one in maps:
        activation = read_activation(one)
        check_option("band", band, activation.columns.unique("band"))
        regions = read_sites(one, activation.index)["region"]
        means.append(activation[band].groupby(regions).mean())
    return mark(pd.concat(means).groupby(level=0).mean(), any(map(is_marked, maps)))


def _spread(table: pd.DataFrame, column: str, value: str) -> pd.DataFrame:
    if table.duplicated(["region", column]).any():
        raise ValueError(f"Give one {value} for each region and {column}; some repeat.")
    wide = table.pivot(index="region", columns=column, values=value)
    return wide[table[column].dropna().unique()]


def _correlate(change: pd.Series, chance: pd.Series) -> dict[str, float]:
    both = pd.concat([change, chance], axis=1, keys=[0, 1]).dropna()
    rho = p = low = high = np.nan
    if len(both) >= MIN_REGIONS and both.nunique().min() > 1:
        rho, p = spearmanr(both[0], both[1])
        # Fisher's z, with Bonett and Wright's variance for ranks.
        half = ndtri(0.975) * np.sqrt((1 + rho**2 / 2) / (len(both) - 3))
        centre = np.arctanh(np.clip(rho, -1 + 1e-15, 1 - 1e-15))
        low, high = np.tanh([centre - half, centre + half])
    return {"n": len(both), "rho": rho, "ci_low": low, "ci_high": high, "p": p}
