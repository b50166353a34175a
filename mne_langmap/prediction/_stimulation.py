"""Stimulation results, given per contact or per pair, set against a map's channels."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..runtime import Verbose, check_option, collect_messages, count, join_names, note
from ..tables import Column, TableLike
from ._inputs import PATIENT, is_marked, mark, read_marked, refuse_missing
from ._sites import ChannelFinder

_COLUMNS = [
    Column("site", "text", aliases=("channel", "contact", "pair", "name")),
    Column("eloquent", "flag", aliases=("positive",)),
    Column("kind", "text", required=False),
    PATIENT,
]


def match_stimulation(channels: pd.DataFrame, stimulation: TableLike) -> pd.DataFrame:
    """Return each stimulated site, with the ``rows`` of ``channels`` that record it.

    ``channels`` has a ``channel`` column, and a ``patient`` one if there are several. A
    site that was stimulated more than once is eloquent if it ever was. It is ``whole``
    if all its contacts are mapped.
    """
    table = read_marked(stimulation, _COLUMNS, "stimulation table")
    refuse_missing(table.filter(["patient", "site", "eloquent"]).isna(), "row")
    table["kind"] = table["kind"].str.casefold() if "kind" in table else None
    sites: dict[Any, dict[str, Any]] = {}
    for patient, places, tested in _pair_patients(channels, table):
        finder = ChannelFinder(list(channels["channel"].iloc[places]))
        for site, eloquent, kind in tested[["site", "eloquent", "kind"]].to_numpy():
            parts = finder.find(site)
            rows = sorted({int(places[row]) for part in parts for row in part})
            key = patient, tuple(rows) if all(parts) else site
            if key not in sites or eloquent > sites[key]["eloquent"]:
                sites[key] = {
                    "patient": patient,
                    "site": site,
                    "eloquent": bool(eloquent),
                    "kind": kind,
                    "rows": rows,
                    "whole": all(parts),
                }
    if not any(site["rows"] for site in sites.values()):
        raise ValueError(
            f"No stimulated site ({join_names(table['site'], 3) or 'none'}) matches a "
            f"channel ({join_names(channels['channel'], 3)}). Check the names of the "
            "contacts and of the patients."
        )
    return mark(pd.DataFrame(list(sites.values())), is_marked(table))


def _pair_patients(
    channels: pd.DataFrame, table: pd.DataFrame
) -> Iterator[tuple[str, np.ndarray, pd.DataFrame]]:
    if "patient" not in channels or "patient" not in table:
        for what, given in (("map", channels), ("stimulation table", table)):
            if "patient" in given and given["patient"].nunique() > 1:
                raise ValueError(
                    f"Only the {what} names several patients. Give both a patient "
                    "column, or give one patient at a time."
                )
        yield "", np.arange(len(channels)), table
        return
    patients = channels["patient"].astype(str)
    if untested := sorted(set(patients) - set(table["patient"])):
        note(f"Left out, with no stimulation results: {join_names(untested, 50)}.")
    if unmapped := sorted(set(table["patient"]) - set(patients)):
        note(f"Left out, with no map: {join_names(unmapped, 50)}.")
    for patient, tested in table.groupby("patient", sort=False):
        if patient not in unmapped:
            yield str(patient), np.flatnonzero(patients == patient), tested


def name_sites(sites: pd.DataFrame) -> str:
    """Count and list stimulated sites for a note."""
    names = (sites["patient"] + " " + sites["site"]).str.strip()
    return f"{count(len(sites), 'stimulated site')} ({join_names(names, 12)})"


def label_contacts(
    features: pd.DataFrame,
    stimulation: TableLike,
    *,
    rule: str = "any",
    verbose: Verbose = None,
) -> pd.DataFrame:
    """Give each stimulated contact the verdict of stimulation.

    Parameters
    ----------
    features : DataFrame
        From :func:`tabulate_features`. Only its index is used.
    stimulation : DataFrame | path-like
        A row per test: the ``site`` (``A1`` or ``A1-A2``), whether it was ``eloquent``,
        the ``patient`` if there are several, and optionally the ``kind`` of site.
    rule : "any" | "all"
        Whether a contact is eloquent if any of its pairs was, or only if all were.
    verbose : bool | str | int | None
        MNE's log level.

    Returns
    -------
    labels : DataFrame
        ``eloquent``, ``patient`` and ``kind``, indexed like ``features``. A contact
        that was never stimulated is left out: it is not known to be silent.
    """
    check_option("rule", rule, ["any", "all"])
    if "channel" not in getattr(getattr(features, "index", None), "names", ()):
        raise ValueError("features must be indexed by channel: use tabulate_features.")
    with collect_messages(verbose):
        sites = match_stimulation(features.index.to_frame(index=False), stimulation)
        if len(lost := sites[sites["rows"].map(len) == 0]):
            note(f"Left out, with no features: {name_sites(lost)}.")
        tests = sites.explode("rows").dropna(subset="rows").astype({"rows": int})
        tests["kind"] = tests["kind"].where(tests["eloquent"])
        labels = tests.groupby("rows").agg(
            {"eloquent": rule, "patient": "first", "kind": "first"}
        )
        if n_untested := len(features) - len(labels):
            note(f"Left out, never stimulated: {count(n_untested, 'contact')}.")
    return mark(labels.set_axis(features.index[labels.index]), is_marked(sites))
