"""Tell nerve from muscle by what a relaxant does to each peak."""

import numpy as np
import pandas as pd

from ..runtime import Verbose, collect_messages, join_names, note, warn
from ._gather import inherited
from ._relaxant_result import RelaxantComparison
from ._result import VagusEP

_SURVIVING = 0.5  # the share of its amplitude that a neural peak keeps
_MUSCLE_ONSET = 0.005  # s; laryngeal muscle answers no earlier


def compare_relaxant(
    before: VagusEP, after: VagusEP, *, verbose: Verbose = None
) -> RelaxantComparison:
    """Label each peak neural or muscular by what a muscle relaxant did to it.

    A peak that clearly keeps over half its amplitude is neural, and one that clearly
    loses over half is muscular. Anything else is undetermined.

    Parameters
    ----------
    before, after : VagusEP
        The same stimulation, measured before and under the relaxant.
    verbose : bool | str | int | None
        MNE's log level.

    Returns
    -------
    comparison : RelaxantComparison
        The origin of each component in each lead.
    """
    for name, result in {"before": before, "after": after}.items():
        if not isinstance(result, VagusEP):
            raise TypeError(
                f"{name} must come from measure_vagus_ep; got {type(result).__name__}."
            )
    keys = ["channel", "component"]
    pairs = before._peaks.merge(after._peaks, on=keys, suffixes=("_before", "_after"))
    if pairs.empty or before.parameters["components"] != after.parameters["components"]:
        raise ValueError(
            "The two measurements must share a lead and have the same components; got "
            f"{join_names(before.channels)} against {join_names(after.channels)}. "
            "Measure both with the same leads and components."
        )
    with collect_messages(verbose) as messages:
        pairs["ratio"] = pairs.amplitude_after / pairs.amplitude_before
        pairs["origin"] = [_origin(pair) for _, pair in pairs.iterrows()]
        if not _is_credible(pairs):
            pairs["origin"] = "undetermined"
    shown = [
        f"{what}_{when}"
        for what in ("status", "amplitude")
        for when in ("before", "after")
    ]
    return RelaxantComparison(
        _origins=pairs[[*keys, *shown, "ratio", "origin"]],
        _before=before,
        _after=after,
        parameters={"surviving": _SURVIVING},
        **inherited([before, after], messages),
    )


def _origin(pair: pd.Series) -> str:
    if pair.status_before != "present" or pair.status_after == "obscured":
        return "undetermined"
    bar = _SURVIVING * abs(pair.amplitude_before)
    if pair.status_after == "absent":
        # A small peak can drop out of sight without having changed.
        return "muscular" if pair.detection_limit_after < bar else "undetermined"
    errors = np.nan_to_num(
        [_SURVIVING * pair.amplitude_se_before, pair.amplitude_se_after]
    )
    excess = abs(pair.amplitude_after) - bar
    if abs(excess) <= 1.645 * np.hypot(*errors):
        return "undetermined"
    return "neural" if excess > 0 else "muscular"


def _is_credible(pairs: pd.DataFrame) -> bool:
    """Check that the relaxant acted, and that the stimulator still did."""
    late = pairs.latency_before > _MUSCLE_ONSET
    neural, muscular = pairs.origin == "neural", pairs.origin == "muscular"
    if not muscular.any() and (neural & late).any():
        warn(
            "No peak fell, not even a late one, so the relaxant may not have acted and "
            "nothing is labelled. Check the block, and which recording came first."
        )
        return False
    if (muscular & ~late).any() and not (pairs.status_after == "present").any():
        warn(
            "Every peak vanished, even those too early for muscle, so nothing "
            "is labelled. Check that the electrode was still on the nerve."
        )
        return False
    if not muscular.any():
        note("No peak was shown to be muscular, so the data do not confirm the block.")
    return True
