"""Probabilities by region, across trains and patients."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from ..runtime import (
    Verbose,
    check_count,
    collect_messages,
    count,
    join_names,
    note,
    warn,
)
from ..stats import wilson_interval
from ..tables import Column, TableLike, read_table
from ._probability_result import ALL, ANY, NONE, RegionProbability
from ._result import HFAMap
from ._table import is_unclear
from ._vocabulary import tidy_symptom

_SHARED = ("band", "method", "period", "alpha")
_MAX_COUNT = 100_000


def compute_hfa_probability(
    maps: HFAMap | Iterable[HFAMap],
    *,
    seed: str | None = None,
    min_count: int = 10,
    verbose: Verbose = None,
) -> RegionProbability:
    """Estimate how often each region joins in, by symptom.

    A region is recorded in a train if one of its channels was measured, and active if
    one was significant. Its probability is active over recorded.

    Parameters
    ----------
    maps : HFAMap | list of HFAMap
        Maps with regions, computed with the same band, method, period and alpha.
    seed : str | None
        Count only the trains given in this region, such as ``"Insula_L"``.
    min_count : int
        A region recorded in fewer trains keeps its counts, but gets no probability.
    verbose : bool | str | int | None
        MNE's log level.

    Returns
    -------
    probability : RegionProbability
        Its symptoms are ``"all"`` for every train and, if any was marked, ``"any"``,
        each symptom, and ``"none"``.
    """
    maps = _check_maps(maps)
    min_count = check_count("min_count", min_count, 1, _MAX_COUNT)
    with collect_messages(verbose) as messages:
        recorded = pd.concat(
            [_regions_by_train(hfa).assign(map=i) for i, hfa in enumerate(maps)],
            ignore_index=True,
        )
        if seed is not None:
            recorded = _at_seed(recorded, seed)
        _note_omissions(maps, recorded)
    groups = _by_symptom(recorded)
    table = _tally(groups, ["region", "symptom"], min_count)
    trains = groups.drop_duplicates(["map", "train", "symptom"])
    first = maps[0].parameters
    return RegionProbability(
        networks=_tally(recorded, ["seed", "region"], min_count),
        _table=table,
        parameters={
            "quantity": "activity",
            "seed": seed,
            "min_count": min_count,
            "n_maps": len(maps),
            "n_trains": trains["symptom"].value_counts().to_dict(),
            **{name: first[name] for name in (*_SHARED, "atlas")},
        },
        warnings=messages,
        simulated=any(hfa.simulated for hfa in maps),
    )


def compute_symptom_probability(
    table: TableLike | HFAMap, *, min_count: int = 3, verbose: Verbose = None
) -> RegionProbability:
    """Estimate how often stimulating each region causes each symptom.

    Parameters
    ----------
    table : path-like | DataFrame | HFAMap
        A row per train, with the stimulated ``region`` and the ``symptom``, which is
        empty if there was none. Trains without a symptom must be listed too.
    min_count : int
        A region with fewer trains keeps its counts, but gets no probability.
    verbose : bool | str | int | None
        MNE's log level.

    Returns
    -------
    probability : RegionProbability
        Its symptoms are ``"any"`` and each symptom in the table.
    """
    min_count = check_count("min_count", min_count, 1, _MAX_COUNT)
    simulated = isinstance(table, HFAMap) and table.simulated
    columns = [Column("region", "text"), Column("symptom", "text")]
    columns.append(Column("unread_mark", required=False))
    source = table.trains if isinstance(table, HFAMap) else table
    with collect_messages(verbose) as messages:
        trains = read_table(source, columns, what="table of trains")
        if n_lost := int(trains["region"].isna().sum()):
            note(f"Left out for want of a region: {count(n_lost, 'train')}.")
        trains = trains.dropna(subset="region")
        if "unread_mark" in trains and (unclear := is_unclear(trains)).any():
            warn(
                "Left out for a mark that was not understood: "
                f"{count(unclear.sum(), 'train')}."
            )
            trains = trains[~unclear]
    if trains.empty:
        raise ValueError(
            "No train has a region and a known outcome. Give both for each."
        )
    symptoms = _name_symptoms(trains["symptom"])
    hits = {ANY: symptoms != NONE}
    hits |= {name: symptoms == name for name in sorted({*symptoms} - {NONE})}
    outcomes = pd.concat(
        pd.DataFrame({"region": trains["region"], "symptom": name, "hit": hit})
        for name, hit in hits.items()
    )
    return RegionProbability(
        networks=None,
        _table=_tally(outcomes, ["region", "symptom"], min_count),
        parameters={
            "quantity": "symptom",
            "min_count": min_count,
            "n_trains": {ALL: len(trains)},
        },
        warnings=messages,
        simulated=simulated,
    )


def _check_maps(maps: Any) -> list[HFAMap]:
    if isinstance(maps, Mapping):
        maps = maps.values()
    maps = list(maps) if isinstance(maps, Iterable) else [maps]
    if not maps or not all(isinstance(hfa, HFAMap) for hfa in maps):
        raise TypeError("maps must be one or more results of compute_hfa_map.")
    for name in (*_SHARED, "atlas"):
        if len(values := dict.fromkeys(hfa.parameters[name] for hfa in maps)) > 1:
            raise ValueError(
                f"The maps differ in {name}: {join_names(values)}. Compute them alike."
            )
    if all(hfa.sites["region"].isna().all() for hfa in maps):
        raise ValueError(
            "No channel has a region. Give compute_hfa_map electrodes in an MNI space, "
            "or in FreeSurfer's with their subject."
        )
    return maps


def _regions_by_train(hfa: HFAMap) -> pd.DataFrame:
    """Return a row per train and recorded region, with whether it was active."""
    measured = hfa.to_data_frame().dropna(subset=["change_db", "region"])
    hits = measured.groupby(["train", "region"])["significant"].any()
    trains = hfa.trains[["train", "region", "symptom", "unread_mark"]]
    return hits.reset_index(name="hit").merge(trains.rename(columns={"region": "seed"}))


def _at_seed(recorded: pd.DataFrame, seed: str) -> pd.DataFrame:
    seeds = sorted(recorded["seed"].dropna().unique())
    if seed not in seeds:
        raise ValueError(
            f"No mapped train was given in {seed!r}. The stimulated regions are "
            f"{join_names(seeds, 20) or 'not known'}."
        )
    return recorded[recorded["seed"] == seed]


def _note_omissions(maps: list[HFAMap], recorded: pd.DataFrame) -> None:
    if lost := sum(int((hfa.trains["reason"] != "").sum()) for hfa in maps):
        note(f"Left out as not mapped: {count(lost, 'train')}.")
    if lost := sum(int(hfa.sites["region"].isna().sum()) for hfa in maps):
        note(f"Left out for want of a region: {count(lost, 'channel')}.")
    if lost := len(recorded[recorded["seed"].isna()].groupby(["map", "train"])):
        note(f"In no network, for want of a stimulated region: {count(lost, 'train')}.")
    if maps[0].parameters["method"] == "published":
        note("The maps come from the published method, whose false sites count here.")


def _name_symptoms(symptoms: pd.Series) -> pd.Series:
    names = pd.Series(
        [tidy_symptom(s) or NONE for s in symptoms], symptoms.index, object
    )
    if clash := {ALL, ANY} & {*names}:
        raise ValueError(
            f"A symptom is called {clash.pop()!r}, which names a total here. Rename it."
        )
    return names


def _by_symptom(recorded: pd.DataFrame) -> pd.DataFrame:
    """Repeat each row under every heading that its train counts for."""
    named = recorded.assign(symptom=_name_symptoms(recorded["symptom"]))
    marked = named[named["symptom"] != NONE].sort_values("symptom")
    groups = [named.assign(symptom=ALL)]
    if len(marked):
        quiet = named[(named["symptom"] == NONE) & ~is_unclear(recorded)]
        groups += [marked.assign(symptom=ANY), marked, quiet]
    return pd.concat(groups, ignore_index=True)


def _tally(outcomes: pd.DataFrame, by: list[str], min_count: int) -> pd.DataFrame:
    grouped = outcomes.groupby(by, sort=False)
    table = grouped["hit"].agg(n="size", n_positive="sum").reset_index()
    hits, n = table["n_positive"].to_numpy(int), table["n"].to_numpy(int)
    table["probability"] = hits / n
    table["ci_low"], table["ci_high"] = wilson_interval(hits, n)
    table.loc[n < min_count, ["probability", "ci_low", "ci_high"]] = float("nan")
    table["n_positive"] = table.pop("n_positive")
    if "map" in outcomes:
        table["n_maps"] = grouped["map"].nunique().to_numpy()
    return table.sort_values(by[0], kind="stable", ignore_index=True)
