"""Score any map against stimulation."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ..runtime import (
    Seed,
    Verbose,
    check_number,
    collect_messages,
    join_names,
    note,
    resolve_seed,
)
from ..stats import bootstrap_counts, percentile_interval, ratio, wilson_interval
from ..tables import Column, TableLike
from ._inputs import CHANNEL, PATIENT, is_marked, mark, read_marked
from ._scoring_result import StimulationScore
from ._sites import by_patient, stack_patients
from ._stimulation import match_stimulation, name_sites

_MIN_PATIENTS_TO_RESAMPLE = 3
_N_RESAMPLES = 2000
# Cells count (flagged, eloquent) as: both, flagged only, eloquent only, neither. Each
# measure is a share of two cells, or the ratio of two such shares.
_MEASURES = {
    "sensitivity": [(0, 2)],
    "specificity": [(3, 1)],
    "relative_risk": [(0, 1), (2, 3)],
    "relative_risk_flagged": [(0, 2), (1, 3)],
}


def score_against_stimulation(
    result: Any,
    stimulation: TableLike,
    *,
    band: str | None = None,
    threshold: float = 0.5,
    rng: Seed = None,
    verbose: Verbose = None,
) -> StimulationScore:
    """Measure how well a map agrees with stimulation.

    Each stimulated site counts once, and a pair is flagged if either contact is.
    Contacts that were never stimulated do not count.

    Parameters
    ----------
    result : result | DataFrame | path-like | Series | dict
        The map: any result or table with a ``channel`` column and a ``significant``,
        ``flagged`` or ``probability`` one, or a Series of bool by channel. For several
        patients, a dict of patient to map, or a table with a ``patient`` column.
    stimulation : DataFrame | path-like
        A row per test: the ``site`` (``A1`` or ``A1-A2``), whether it was ``eloquent``,
        and the ``patient`` if there are several.
    band : str | None
        The band of a naming map, which flags a contact if it is significant in any
        period. By default its only band, or else ``"high_gamma"``.
    threshold : float
        A map of probabilities flags the contacts above this.
    rng : int | numpy.random.Generator | None
        The seed of the bootstrap over patients.
    verbose : bool | str | int | None
        MNE's log level.

    Returns
    -------
    score : StimulationScore
        Sensitivity, specificity and relative risks, with intervals.
    """
    check_number("threshold", threshold, 0, 1)
    with collect_messages(verbose) as messages:
        flags = _read_flags(result, band, threshold)
        tested = match_stimulation(flags, stimulation)
        sites = _flag_sites(tested, flags["flagged"].to_numpy())
        seed = resolve_seed(rng)
        scores = _score(sites, np.random.default_rng(seed))
    return StimulationScore(
        scores=scores,
        sites=sites,
        parameters={"band": band, "threshold": threshold, "rng": seed},
        warnings=messages,
        simulated=is_marked(flags) or is_marked(tested),
    )


def _read_flags(source: Any, band: str | None, threshold: float) -> pd.DataFrame:
    """Return each channel's ``flagged``: 1, 0, or NaN if the map could not tell."""
    if patients := by_patient(source):
        tables = {p: _read_flags(s, band, threshold) for p, s in patients.items()}
        return stack_patients(tables)
    if isinstance(source, Mapping) and all(map(np.isscalar, source.values())):
        source = pd.Series(source)
    if isinstance(source, pd.Series):
        names = ["patient", "channel"][-source.index.nlevels :]
        source = source.rename_axis(names).to_frame("flagged")
    columns = [
        Column("flagged", "flag", False, ("significant",)),
        Column("probability", required=False),
        Column("band", "text", False),
    ]
    table = read_marked(source, [CHANNEL, PATIENT, *columns], "map")
    simulated, table = is_marked(table), _choose_band(table, band)
    if "flagged" in table:
        flagged = table["flagged"].astype(float)
        flagged = flagged.mask(table["change"].isna()) if "change" in table else flagged
    elif "probability" in table:
        flagged = (table["probability"] > threshold).astype(float)
        flagged = flagged.mask(table["probability"].isna())
    else:
        raise ValueError(
            "The map needs a column 'significant', 'flagged' or 'probability', and has "
            f"{join_names(table.columns)}."
        )
    keys = [table[key] for key in ("patient", "channel") if key in table]
    flags = flagged.groupby(keys, sort=False).max().rename("flagged").reset_index()
    return mark(flags, simulated)


def _choose_band(table: pd.DataFrame, band: str | None) -> pd.DataFrame:
    bands = list(table["band"].unique()) if "band" in table else []
    if band is None and len(bands) < 2:
        return table
    if (band := band or "high_gamma") not in bands:
        raise ValueError(
            f"The map has no band {band!r}; it has {join_names(bands) or 'none'}. "
            "Choose one with band=."
        )
    note(f"Contacts were flagged by {band}.")
    return table[table["band"] == band]


def _flag_sites(tested: pd.DataFrame, flags: np.ndarray) -> pd.DataFrame:
    flagged = np.array([flags[rows].max(initial=0) for rows in tested["rows"]])
    known = tested["whole"] & np.isfinite(flagged)
    if not known.any():
        raise ValueError("The map gives no answer at any of the stimulated sites.")
    if not known.all():
        note(
            f"Not scored, as the map has no answer there: {name_sites(tested[~known])}"
            f", of which {tested['eloquent'][~known].sum()} eloquent."
        )
    sites = tested[["patient", "site", "eloquent"]].assign(flagged=flagged > 0)
    return sites[known].reset_index(drop=True)


def _score(sites: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    cell = 2 * ~sites["flagged"] + ~sites["eloquent"]
    patients = pd.crosstab(sites["patient"], cell).reindex(
        columns=range(4), fill_value=0
    )
    cells, n_patients = patients.sum().to_numpy(), len(patients)
    resampled = (
        bootstrap_counts(_N_RESAMPLES, n_patients, rng) @ patients.to_numpy()
    ).T
    share = sites["flagged"].mean()
    guessing = {"sensitivity": share, "specificity": 1 - share}
    rows = []
    for name, shares in _MEASURES.items():
        low, high = _interval(cells, shares)
        if n_patients >= _MIN_PATIENTS_TO_RESAMPLE:
            # Sites of one patient resemble each other, which the formulae ignore.
            wide = percentile_interval(_measure(resampled, shares), n_patients)
            low, high = np.fmin(low, wide[0]), np.fmax(high, wide[1])
        value, n = _measure(cells, shares), cells[np.ravel(shares)].sum()
        rows.append((name, *map(float, (value, low, high)), n, guessing.get(name, 1.0)))
    columns = ["measure", "value", "ci_low", "ci_high", "n", "guessing"]
    return pd.DataFrame(rows, columns=columns)


def _measure(cells: np.ndarray, shares: list[tuple[int, int]]) -> np.ndarray:
    first, *other = (ratio(cells[a], cells[a] + cells[b]) for a, b in shares)
    with np.errstate(divide="ignore", invalid="ignore"):
        return first / other[0] if other else first


def _interval(cells: np.ndarray, shares: list[tuple[int, int]]) -> tuple[Any, Any]:
    """Return Wilson's interval for a share, or Katz's for a ratio of two."""
    hits, misses = cells[np.transpose(shares)].astype(float)
    if len(shares) == 1:
        return wilson_interval(hits[0], hits[0] + misses[0])
    if not (hits + misses).all() or not hits.any():
        return np.nan, np.nan
    pad = 0.5 * (not (hits * misses).all())  # an empty cell has no logarithm
    risks = (hits + pad) / (hits + misses + 2 * pad)
    factor = np.exp(ndtri(0.975) * np.sqrt(((1 - risks) / (hits + pad)).sum()))
    centre = risks[0] / risks[1]
    return centre / factor if hits[0] else 0.0, centre * factor if hits[1] else np.inf
