"""The frequencies and times at which eloquent contacts differ from the others."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from ..runtime import Seed, Verbose, check_count, collect_messages, resolve_seed
from ..stats import ALPHA, permutation_p
from ..tables import TableLike
from ._band_result import BandFeatures
from ._inputs import is_marked, refuse_missing
from ._profile_result import AurocProfile
from ._sites import tabulate_features
from ._stimulation import label_contacts


def compute_auroc_profile(
    features: BandFeatures | Mapping[str, BandFeatures],
    stimulation: TableLike,
    *,
    rule: str = "any",
    n_permutations: int = 1000,
    rng: Seed = None,
    verbose: Verbose = None,
) -> AurocProfile:
    """Find the frequencies and times at which power tells eloquent contacts apart.

    Contacts are compared, and their labels shuffled, only within a patient.

    Parameters
    ----------
    features : BandFeatures | dict
        One patient's, or a dict of patient to features with the same bands and periods.
    stimulation : DataFrame | path-like
        The results of stimulation, as for :func:`label_contacts`.
    rule : "any" | "all"
        Whether a contact is eloquent if any of its pairs was, or only if all were.
    n_permutations : int
        The number of shuffles, from 100 to 20,000.
    rng : int | numpy.random.Generator | None
        The seed of the shuffles.
    verbose : bool | str | int | None
        MNE's log level.

    Returns
    -------
    profile : AurocProfile
        The AUROC at each frequency, and for each band in each 100 ms window.
    """
    check_count("n_permutations", n_permutations, 100, 20_000)
    results = list(features.values()) if isinstance(features, Mapping) else [features]
    points = _shared_points(results)
    with collect_messages(verbose) as messages:
        contacts = tabulate_features(features)
        labels = label_contacts(contacts, stimulation, rule=rule)
    stacked = [np.hstack([r.by_frequency, *r.by_time.swapaxes(0, 1)]) for r in results]
    values = pd.DataFrame(np.vstack(stacked), contacts.index).loc[labels.index]
    refuse_missing(values.isna().any(axis=1).to_frame("the features"), "contact")
    seed = resolve_seed(rng)
    excess = _shuffle(values.to_numpy(), labels, n_permutations, seed)
    return AurocProfile(
        points=_test(points, excess[0], excess[1:]),
        n_patients=labels["patient"].nunique(),
        n_contacts=len(labels),
        n_eloquent=int(labels["eloquent"].sum()),
        parameters={"rule": rule, "n_permutations": n_permutations, "rng": seed},
        warnings=messages,
        simulated=is_marked(contacts) or is_marked(labels),
    )


def _shared_points(results: list[Any]) -> pd.DataFrame:
    if not results or not all(isinstance(r, BandFeatures) for r in results):
        raise ValueError("features must come from compute_band_features.")
    first = results[0]
    for name in ("bands", "periods"):
        wanted = list(first.parameters[name].items())
        if any(list(r.parameters[name].items()) != wanted for r in results):
            raise ValueError(
                f"The patients' features have different {name}. Compute them all with "
                f"the same {name}=."
            )
    windows = first.windows[["period", "time"]]
    tables = [pd.DataFrame({"axis": "frequency", "frequency": first.freqs})]
    tables += [windows.assign(axis="time", band=b) for b in first.parameters["bands"]]
    columns = ["axis", "frequency", "band", "period", "time"]
    return pd.concat(tables, ignore_index=True)[columns]


def _shuffle(
    values: np.ndarray, labels: pd.DataFrame, n_permutations: int, seed: int
) -> np.ndarray:
    """Return AUROC − 0.5 as seen (row 0) and under each shuffle, from rank sums."""
    rng = np.random.default_rng(seed)
    excess, n_pairs = np.zeros((n_permutations + 1, values.shape[1])), 0
    for rows in labels.groupby(labels["patient"].to_numpy()).indices.values():
        eloquent = labels["eloquent"].to_numpy(float)[rows]
        shuffles = rng.permuted(np.tile(eloquent, (n_permutations, 1)), axis=1)
        ranks = rankdata(values[rows], axis=0) - (len(rows) + 1) / 2
        excess += np.vstack([eloquent, shuffles]) @ ranks
        n_pairs += eloquent.sum() * (1 - eloquent).sum()
    if not n_pairs:
        raise ValueError(
            "Every patient has one class only, so nothing can be compared. It takes "
            "eloquent and other contacts in the same patient."
        )
    return excess / n_pairs


def _test(points: pd.DataFrame, seen: np.ndarray, null: np.ndarray) -> pd.DataFrame:
    corrected = np.empty(len(points))
    for family in points.groupby("axis").indices.values():
        largest = np.abs(null[:, family]).max(axis=1)
        corrected[family] = permutation_p(np.abs(seen[family]), largest)
    low, high = 0.5 + np.quantile(null, [0.025, 0.975], axis=0)
    return points.assign(
        auroc=0.5 + seen,
        null_low=low,
        null_high=high,
        p=permutation_p(np.abs(seen), np.abs(null)),
        p_corrected=corrected,
        significant=corrected < ALPHA,
    )
