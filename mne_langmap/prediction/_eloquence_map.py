"""Where to stimulate first in a new patient."""

from typing import Any

import numpy as np
import pandas as pd

from ..anatomy import MNI_COLUMNS, OWN_COLUMNS
from ..contacts import build_reference, parse_contacts
from ..runtime import Verbose, collect_messages, join_names
from ._apply import ABOVE, carry_faults, check_model, predict_sites
from ._eloquence_map_result import EloquenceMap
from ._estimators import EloquenceClassifier
from ._inputs import is_marked
from ._sites import read_sites, tabulate_features


def compute_eloquence_map(
    model: Any, features: Any, *, verbose: Verbose = None
) -> EloquenceMap:
    """Give each contact of a new patient its probability of being eloquent.

    Parameters
    ----------
    model : EloquenceClassifier | EloquenceEvaluation
        The fitted model. A warning says if it was never shown to beat guessing.
    features : BandFeatures | NamingMap | DataFrame | path-like
        One patient's features, computed as those of training were.
    verbose : bool | str | int | None
        MNE's log level.

    Returns
    -------
    map : EloquenceMap
        The probabilities and the order of stimulation. A contact with a feature
        outside the range of training gets no probability.
    """
    with collect_messages(verbose) as messages:
        table = tabulate_features(features)
        if "patient" in table.index.names:
            if len(patients := table.index.unique("patient")) > 1:
                raise ValueError(f"Give one patient; got {join_names(patients)}.")
            table = table.droplevel("patient")
        card = check_model(model, EloquenceClassifier, is_marked(table))
        carry_faults(features)
        sites = predict_sites(card, table, read_sites(features, table.index))
        order = _order_pairs(sites)
    return EloquenceMap(
        sites=sites,
        card=card,
        stimulation_order=order,
        parameters={
            "space": getattr(features, "parameters", {}).get("space", "unknown")
        },
        warnings=messages,
        simulated=card.simulated or is_marked(table),
    )


def _order_pairs(sites: pd.DataFrame) -> pd.DataFrame:
    """Rank pairs by their likelier contact, then the other; the unknown go first."""
    probability = sites["probability"].to_numpy()
    # Of the unknown, those more active than any in training are the likeliest.
    above = sites["status"].str.contains(ABOVE).to_numpy()
    rows = [
        (
            name,
            probability[members].max(),
            probability[members].min(),
            above[members].sum(),
        )
        for name, members in _neighbours(sites).items()
    ]
    order = pd.DataFrame(
        rows, columns=["site", "probability", "other", "above"]
    ).sort_values(
        ["probability", "other", "above"],
        ascending=False,
        na_position="first",
        ignore_index=True,
    )
    order.insert(0, "rank", order.index + 1)
    return order.drop(columns=["other", "above"])


def _neighbours(sites: pd.DataFrame) -> dict[str, np.ndarray]:
    """Return each pair's rows. A bipolar or lone channel stands for itself."""
    names = sites["channel"].to_numpy(object)
    singles = np.flatnonzero([len(parse_contacts(name)) == 1 for name in names])
    positions = sites[OWN_COLUMNS].to_numpy()
    if np.isnan(positions).all():
        positions = sites[MNI_COLUMNS].to_numpy()
    pairs = {}
    contacts = {parse_contacts(name)[0] for name in names[singles]}
    if any(contact.step(1) in contacts for contact in contacts):
        montage = build_reference(
            list(names[singles]), "bipolar", positions=positions[singles]
        )
        pairs = {n: singles[montage.sources(i)[0]] for i, n in enumerate(montage.names)}
    paired = {row for rows in pairs.values() for row in rows}
    return pairs | {n: np.array([i]) for i, n in enumerate(names) if i not in paired}
