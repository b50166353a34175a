"""Compare two tasks at the same contacts."""

import numpy as np
import pandas as pd

from ..anatomy import MNI_COLUMNS
from ..runtime import Seed, Verbose, collect_messages, count, note, resolve_seed, warn
from ..stats import ALPHA, draw_signs, permutation_p, sign_flip_scores
from ._atlas import map_pool
from ._pool import Pool, describe
from ._result import AtlasComparison, GroupAtlas
from ._volumes import members, patient_sums, volume_courses

# Up to this many patients, every pattern of signs is tried.
_MOST_FOR_EXACT = 12
_N_FLIPS = 2**_MOST_FOR_EXACT - 1
_SAME_PLACE = 0.001
_UNEQUAL_TRIALS = 1.25
_SHARED_SETTINGS = ("radius", "sigma", "method", "min_patients")


def compare_atlases(
    a: GroupAtlas,
    b: GroupAtlas,
    *,
    names: tuple[str, str] = ("A", "B"),
    rng: Seed = None,
    verbose: Verbose = None,
) -> AtlasComparison:
    """Compare two tasks that the same patients did, as ``a`` less ``b``.

    Only contacts that are in both atlases are used, so a difference cannot come from
    where the contacts were. Each volume of interest is tested over patients, with
    family-wise control over times and volumes. That takes at least 6 patients.

    Parameters
    ----------
    a, b : GroupAtlas
        Atlases of one measure, with the same patient codes and settings. The volumes
        of interest are those of ``a``.
    names : tuple of str
        What to call the two tasks.
    rng : int | numpy.random.Generator | None
        The seed of the sign flips, which are drawn for more than 12 patients.
    verbose : bool | str | int | None
        MNE's log level.

    Returns
    -------
    comparison : AtlasComparison
        An atlas of the difference, with the tests in its table.
    """
    _check_comparable(a, b, names)
    seed = resolve_seed(rng)
    with collect_messages(verbose) as messages:
        sites, times, first, second = _pair(a, b)
        parameters = a.parameters | {"names": tuple(map(str, names)), "rng": seed}
        pool = Pool(sites, times, first - second, {}, a.simulated or b.simulated)
        fields = map_pool(pool, a.volumes.copy(), parameters)
        table, radius = fields["_courses"], a.parameters["radius"]
        for column, values in (("a", first), ("b", second)):
            table[column] = volume_courses(a.volumes, sites, values, times, radius)[
                "value"
            ]
        table["p_corrected"] = _test_volumes(
            pool, members(a.volumes, sites, radius), np.random.default_rng(seed)
        ).ravel()
        table["significant"] = table["p_corrected"] <= ALPHA
    inherited = list(dict.fromkeys([*a.warnings, *b.warnings, *messages]))
    return AtlasComparison(**fields, warnings=inherited)


def _check_comparable(a: GroupAtlas, b: GroupAtlas, names: tuple[str, str]) -> None:
    for atlas in (a, b):
        if type(atlas) is not GroupAtlas:
            raise TypeError(
                f"Give two results of compute_group_atlas; got {type(atlas).__name__}."
            )
    if np.shape(names) != (2,) or names[0] == names[1]:
        raise ValueError(f"names must be two different names; got {names!r}.")
    if describe(a.parameters) != describe(b.parameters):
        raise ValueError(
            f"Cannot compare {describe(a.parameters)} with {describe(b.parameters)}."
        )
    for setting in ("event", *_SHARED_SETTINGS):
        if a.parameters[setting] != b.parameters[setting]:
            raise ValueError(
                f"The atlases differ in {setting} ({a.parameters[setting]!r} and "
                f"{b.parameters[setting]!r}). Build them alike."
            )


def _pair(
    a: GroupAtlas, b: GroupAtlas
) -> tuple[pd.DataFrame, np.ndarray, np.ndarray, np.ndarray]:
    """Return the sites and times that both atlases have, and the values of each."""
    pairs = a.sites.reset_index().merge(
        b.sites.reset_index(), on=["patient", "channel"], suffixes=("", "_b")
    )
    moved = (
        pairs[MNI_COLUMNS].to_numpy()
        - pairs[[f"{axis}_b" for axis in MNI_COLUMNS]].to_numpy()
    )
    pairs = pairs[np.linalg.norm(moved, axis=1) <= _SAME_PLACE]
    times, in_a, in_b = np.intersect1d(a.times, b.times, return_indices=True)
    if pairs.empty or len(times) < 2:
        raise ValueError(
            "The atlases must share times, and contacts of the same name and place in "
            "the same patients. Build both from dicts with the same patient codes."
        )
    if unpaired := len(a.sites) + len(b.sites) - 2 * len(pairs):
        note(f"Left out {count(unpaired, 'contact')} that only one of the tasks has.")
    if a.parameters["measure"] == "hgbi":
        _check_trial_counts(pairs["n_trials"].mean(), pairs["n_trials_b"].mean())
    first = a._values[np.ix_(pairs["index"], in_a)]
    second = b._values[np.ix_(pairs["index_b"], in_b)]
    missing = np.isnan(first - second)
    first[missing] = second[missing] = np.nan
    return pairs[a.sites.columns].reset_index(drop=True), times, first, second


def _check_trial_counts(first: float, second: float) -> None:
    if max(first, second) > _UNEQUAL_TRIALS * min(first, second):
        warn(
            f"The tasks have about {first:.0f} and {second:.0f} trials. The index "
            "grows with their number, so that alone can make a difference. Use as many "
            "trials of each, or compare naming maps."
        )


def _test_volumes(
    pool: Pool, volumes: list[np.ndarray], rng: np.random.Generator
) -> np.ndarray:
    """Return corrected p-values, shape (n_volumes, n_times); NaN if untested."""
    sums = [patient_sums(pool.sites["patient"][v], pool.values[v]) for v in volumes]
    # With n patients no p is below 2 / 2**n. Volumes that could never pass are not
    # tested, and so cost the others nothing (Tarone's correction).
    n = np.array([len(total) for total, _ in sums])
    smallest = 2.0 ** (1 - np.minimum(n, _MOST_FOR_EXACT + 1))
    n_tests = 1
    while (smallest * n_tests <= ALPHA).sum() > n_tests:
        n_tests += 1
    p = np.full((len(volumes), len(pool.times)), np.nan)
    for row in np.flatnonzero(smallest * n_tests <= ALPHA):
        total, counts = sums[row]
        means = total / np.maximum(counts, 1)
        scores, null = sign_flip_scores(means, _signs(len(means), rng))
        over_time = permutation_p(np.abs(scores), np.abs(null).max(axis=1))
        measured = counts.any(axis=0)
        p[row, measured] = np.minimum(over_time * n_tests, 1)[measured]
    return p


def _signs(n_patients: int, rng: np.random.Generator) -> np.ndarray:
    if n_patients > _MOST_FOR_EXACT:
        return draw_signs(_N_FLIPS, n_patients, rng)
    # Pattern 0 is the data as seen, which permutation_p counts itself.
    bits = np.arange(1, 2**n_patients)[:, None] >> np.arange(n_patients) & 1
    return 1.0 - 2 * bits
