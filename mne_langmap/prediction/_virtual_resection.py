"""What a planned resection may cost a new patient."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ..runtime import Verbose, collect_messages, join_names, warn
from ._apply import carry_faults, check_model, predict_in_range, predict_sites
from ._estimators import OutcomeClassifier
from ._inputs import is_marked
from ._resection import contact_features, in_dominant, match_resected, strongest
from ._sites import read_activation, read_sites, unmapped_of
from ._virtual_resection_result import VirtualResection

_INCONSISTENCY = 0.1


def compute_virtual_resection(
    model: Any,
    naming_map: Any,
    resected: Iterable[str] | None = None,
    *,
    dominant: str,
    hemisphere: str | None = None,
    verbose: Verbose = None,
) -> VirtualResection:
    """Predict a decline in language for each contact, and a plan, as if removed.

    Parameters
    ----------
    model : OutcomeClassifier | OutcomeEvaluation
        A model fitted on the columns of :func:`compute_resection_features`. A warning
        says if it was never shown to beat guessing.
    naming_map : NamingMap | DataFrame | path-like
        The patient's naming map, computed as those of training were.
    resected : list of str | None
        The contacts of a planned resection; see also :func:`find_resected_contacts`.
    dominant : "left" | "right" | "both"
        The language-dominant hemisphere; see also :func:`assume_dominance`.
    hemisphere : "left" | "right" | None
        The side of the contacts whose side the map does not know.
    verbose : bool | str | int | None
        MNE's log level.

    Returns
    -------
    risk : VirtualResection
        The probabilities. There is none for a contact or a plan with a feature outside
        the range of training.
    """
    with collect_messages(verbose) as messages:
        activation = read_activation(naming_map)
        planned = [] if resected is None else match_resected(resected, activation.index)
        sites = read_sites(naming_map, activation.index)
        features = contact_features(
            activation, in_dominant(sites, dominant, hemisphere)
        )
        card = check_model(model, OutcomeClassifier, is_marked(activation))
        carry_faults(naming_map)
        probability, status = np.nan, "no resection was planned"
        if planned:
            plan = predict_in_range(card, strongest(features.loc[planned]))
            probability, status = plan.iloc[0]
        table = predict_sites(card, features, sites)
        _check_parts(table[table["channel"].isin(planned)], probability)
    return VirtualResection(
        sites=table,
        card=card,
        resected=planned,
        probability=float(probability),
        status=status,
        parameters={
            "dominant": dominant,
            "hemisphere": hemisphere,
            "unmapped": unmapped_of(naming_map),
            "space": getattr(naming_map, "parameters", {}).get("space", "unknown"),
        },
        warnings=messages,
        simulated=card.simulated or is_marked(activation),
    )


def _check_parts(parts: pd.DataFrame, probability: float) -> None:
    """Warn if a plan scores below its parts, which nothing in a tree forbids."""
    riskier = parts[parts["probability"] > probability + _INCONSISTENCY]
    if len(riskier):
        warn(
            f"The model gives {join_names(riskier['channel'])} alone a higher risk (up "
            f"to {riskier['probability'].max():.2f}) than the whole plan. Removing "
            "more is not safer: take the higher figure."
        )
