"""Laterality at the sensors, with no head model."""

from typing import NamedTuple

import mne
import numpy as np
import pandas as pd
from scipy import signal, stats
from scipy.spatial import KDTree

from ..runtime import (
    Seed,
    Verbose,
    check_count,
    collect_messages,
    is_simulated,
    note,
    progress,
    resolve_seed,
)
from ..spectral import MorletBank
from ..stats import (
    ALPHA,
    cluster_mass,
    draw_signs,
    fdr_correct,
    find_runs,
    paired_t,
    permutation_p,
    permute_maxima,
    sign_flip_scores,
)
from ._epochs import (
    choose_sensors,
    find_window,
    locate_sensors,
    open_epochs,
    reduce_trials,
    screen_trials,
)
from ._index import SIDES, laterality_index
from ._regions import MIRROR
from ._sensor_result import SensorLaterality

_FREQS = np.arange(1.0, 46.0)
_N_CYCLES = 5
_LOWEST_RATE = 150.0
_EVOKED_STEP, _POWER_STEP = 0.01, 0.05
_MAX_GROUPS = 20
# In metres.
_MIDLINE, _MAX_MISMATCH = 0.005, 0.02
_MIN_PAIRS = 8


class _Pairs(NamedTuple):
    """Mirrored sites; ``means`` (2, n_pairs, n_sensors) averages within each."""

    means: np.ndarray
    table: pd.DataFrame


def compute_sensor_laterality(
    epochs: mne.BaseEpochs,
    *,
    baseline: tuple[float, float] = (-0.7, 0.0),
    window: tuple[float, float] = (0.22, 0.61),
    n_permutations: int = 2000,
    rng: Seed = None,
    verbose: Verbose = None,
) -> SensorLaterality:
    """Compare the left MEG sensors with their mirror images on the right.

    This shows when, and at which frequencies, the sides differ. It gives no verdict on
    dominance, since the head's place in the helmet also makes them differ.

    Parameters
    ----------
    epochs : mne.Epochs
        From 10 to 2,000 trials of a language task. All good MEG sensors are used.
    baseline : tuple of float
        The baseline, in seconds.
    window : tuple of float
        When to test the evoked field, in seconds.
    n_permutations : int
        The number of sign flips, from 20 to 100,000.
    rng : int | numpy.random.Generator | None
        The seed of the permutations.
    verbose : bool | str | int | None
        MNE's log level.

    Returns
    -------
    laterality : SensorLaterality
        The evoked field on each side, clusters of sensors that differ, and the change
        of power with its index over time and frequency.

    See Also
    --------
    compute_beta_laterality
    """
    check_count("n_permutations", n_permutations, 20, 100_000)
    seed = resolve_seed(rng)
    with collect_messages(verbose) as messages:
        epochs = open_epochs(epochs)
        for name, edges in {"baseline": baseline, "window": window}.items():
            find_window(name, edges, epochs.times, epochs.info["sfreq"])
        data, times, names = _load_scores(epochs, baseline)
        pairs = _pair_sensors(epochs.info, names)
        evoked, clusters = _compare_evoked(
            data, times, pairs, window, n_permutations, np.random.default_rng(seed)
        )
        power = _compare_power(data, times, pairs, baseline, epochs.info)
    return SensorLaterality(
        evoked=evoked,
        clusters=clusters,
        power=power,
        pairs=pairs.table,
        parameters={
            "baseline": tuple(map(float, baseline)),
            "window": tuple(map(float, window)),
            "n_permutations": n_permutations,
            "n_trials": len(data),
            "n_groups": _count_groups(len(data)),
            "n_cycles": _N_CYCLES,
            "alpha": ALPHA,
            "rng": seed,
        },
        warnings=messages,
        simulated=is_simulated(epochs.info),
    )


def _within(times: np.ndarray, name: str, window: tuple[float, float]) -> np.ndarray:
    inside = (times >= window[0] - 1e-9) & (times < window[1] - 1e-9)
    if inside.sum() < 2:
        raise ValueError(f"The {name} {window!r} is too short. Widen it.")
    return inside


def _load_scores(
    epochs: mne.BaseEpochs, baseline: tuple[float, float]
) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """Return usable trials at a lower rate, in units of each sensor's baseline SD."""
    names = choose_sensors(epochs.info)
    factor = max(1, int(epochs.info["sfreq"] // _LOWEST_RATE))
    times = epochs.times[::factor]
    before = _within(times, "baseline", baseline)

    def shrink(block: np.ndarray) -> np.ndarray:
        block = signal.resample_poly(
            block - block[..., :1], 1, factor, -1, padtype="edge"
        )
        return (block - block[..., before].mean(-1, keepdims=True)).astype(np.float32)

    data = reduce_trials(epochs, names, shrink)
    power = np.einsum("nct,nct->nc", data, data, dtype=float)
    trials, sensors, _ = screen_trials(power, epochs.info, names)
    data = data[np.ix_(trials, sensors)]
    spread = data[..., before].std(axis=(0, 2), dtype=float)
    if not spread.all():
        raise ValueError(f"The baseline {baseline!r} is flat. Pass another baseline.")
    data /= spread[:, None]
    return data, times, np.array(names)[sensors].tolist()


def _pair_sensors(info: mne.Info, names: list[str]) -> _Pairs:
    """Pair each site on the left with its mirror image, and their sensors by type."""
    # A helmet is symmetric about its own midline, however the head lies in it.
    turn = info["dev_head_t"]
    frame = "device" if turn is not None and turn["trans"][0, 0] > 0.9 else "head"
    positions = locate_sensors(info, names, frame)
    _, firsts, site_of = np.unique(
        positions.round(4), axis=0, return_index=True, return_inverse=True
    )
    sites, types = positions[firsts], np.array(info.get_channel_types(names))
    distances, partners = KDTree(sites).query(sites * MIRROR)
    mutual = partners[partners] == np.arange(len(sites))
    means, rows = [], []
    for site in np.flatnonzero(
        mutual & (sites[:, 0] < -_MIDLINE) & (distances < _MAX_MISMATCH)
    ):
        members = site_of.ravel() == np.array([[site], [partners[site]]])
        members &= np.isin(types, np.intersect1d(*(types[side] for side in members)))
        if members.any():
            means.append(members / members.sum(axis=1, keepdims=True))
            rows.append([*(names[side.argmax()] for side in members), *sites[site]])
    if len(rows) < _MIN_PAIRS:
        raise ValueError(
            f"Only {len(rows)} sensors on the left have a mirror image on the right, "
            f"and {_MIN_PAIRS} are needed. Pass the whole array, placed in metres."
        )
    table = pd.DataFrame(rows, columns=["left", "right", "x", "y", "z"])
    return _Pairs(np.stack(means, axis=1).astype(np.float32), table)


def _count_groups(n_trials: int) -> int:
    return min(_MAX_GROUPS, n_trials // 2)


def _compare_evoked(
    data: np.ndarray,
    times: np.ndarray,
    pairs: _Pairs,
    window: tuple[float, float],
    n_permutations: int,
    rng: np.random.Generator,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Test the evoked field's strength, left against right, in groups of trials."""
    step = max(1, round(_EVOKED_STEP / (times[1] - times[0])))
    end = len(times) // step * step
    times = times[:end].reshape(-1, step).mean(axis=1)
    data = data[..., :end].reshape(*data.shape[:2], -1, step).mean(axis=-1)
    tested = _within(times, "window", window)
    n_groups = _count_groups(len(data))
    halves = np.array(
        [data[k :: 2 * n_groups].mean(axis=0) for k in range(2 * n_groups)]
    )[..., tested]
    # The product of two independent averages holds the evoked power and no noise. A
    # square would count the side whose rhythms are suppressed as the weaker one.
    differences = (pairs.means[0] - pairs.means[1]) @ (halves[::2] * halves[1::2])
    signs = draw_signs(n_permutations, n_groups, rng)
    seen, null = sign_flip_scores(differences.mean(axis=1), signs)
    p = np.full(len(times), np.nan)
    p[tested] = fdr_correct(permutation_p(np.abs(seen), np.abs(null)))
    stronger = np.full(len(times), "neither", object)
    for side, sign in zip(SIDES, (1, -1), strict=True):
        passed = (p[tested] <= ALPHA) & (sign * seen > 0)
        # FDR lets a few false points through, and those tend to stand alone.
        for start, stop in find_runs(passed) + tested.argmax():
            if stop - start > 1:
                stronger[start:stop] = side
    left, right = np.sqrt(pairs.means.mean(axis=1) @ data.mean(axis=0) ** 2).astype(
        float
    )
    evoked = pd.DataFrame(
        {
            "time": times,
            "left": left,
            "right": right,
            "p_corrected": p,
            "significant": stronger != "neither",
            "stronger": stronger,
        }
    )
    clusters = _find_clusters(differences, times[tested], pairs, n_permutations, rng)
    return evoked, clusters


def _find_clusters(
    differences: np.ndarray,
    times: np.ndarray,
    pairs: _Pairs,
    n_permutations: int,
    rng: np.random.Generator,
) -> pd.DataFrame:
    n_groups, n_pairs, n_times = differences.shape
    sites = pairs.table[["x", "y", "z"]].to_numpy()
    tree = KDTree(sites)
    reach = 1.5 * np.median(tree.query(sites, 2)[0][:, 1])
    nodes = np.arange(n_pairs * n_times).reshape(n_pairs, n_times)
    in_space = nodes[tree.query_pairs(reach, output_type="ndarray").T].reshape(2, -1)
    edges = np.hstack([in_space, [nodes[:, :-1].ravel(), nodes[:, 1:].ravel()]])
    threshold = stats.t.isf(ALPHA / 2, n_groups - 1)

    def mass(t: np.ndarray) -> np.ndarray:
        return cluster_mass(t, edges, threshold) + cluster_mass(-t, edges, threshold)

    flat = differences.reshape(n_groups, -1).astype(float)
    null = permute_maxima(flat, mass, n_permutations, rng)
    t = paired_t(flat).reshape(1, -1)
    masses = (np.sign(t) * mass(t)).reshape(n_pairs, n_times)
    rows = []
    # Each point carries its cluster's mass, which tells the clusters apart.
    for value in np.unique(masses[masses != 0]):
        if (p := permutation_p(np.abs([value]), null)[0]) <= ALPHA:
            side = "left" if value > 0 else "right"
            members, when = np.nonzero(masses == value)
            sensors = pairs.table[side].to_numpy()[np.unique(members)].tolist()
            rows.append((side, times[when.min()], times[when.max()], p, sensors))
    columns = ["stronger", "tmin", "tmax", "p_corrected", "sensors"]
    return pd.DataFrame(rows, columns=columns).sort_values("tmin", ignore_index=True)


def _compare_power(
    data: np.ndarray,
    times: np.ndarray,
    pairs: _Pairs,
    baseline: tuple[float, float],
    info: mne.Info,
) -> pd.DataFrame:
    """Return each side's change of power, and the index of its decreases."""
    sfreq = 1 / (times[1] - times[0])
    centres = np.arange(0, len(times), max(1, round(_POWER_STEP * sfreq)))
    sigmas = _N_CYCLES / (2 * np.pi * _FREQS)
    reach = MorletBank(_FREQS, sigmas, sfreq).reach[:, None]
    fits = (centres >= reach) & (centres + reach < len(times))
    fits &= (min(info["lowpass"], sfreq / 3) >= _FREQS)[:, None]
    # A wavelet near the baseline's end would already see the response.
    last = baseline[1] - 2 * sigmas[:, None]
    before = fits & (times[centres] >= baseline[0]) & (times[centres] <= last)
    rows = before.any(axis=1)
    change, t = np.full((2, 2, *fits.shape), np.nan)
    if rows.any():
        bank = MorletBank(_FREQS[rows], sigmas[rows], sfreq)
        power = _power_by_side(data, bank, centres, pairs)
        weights = before[rows] / before[rows].sum(axis=1, keepdims=True)
        rest = (power * weights).sum(axis=-1, keepdims=True)
        change[:, rows] = 100 * (power.mean(axis=0) / rest.mean(axis=0) - 1)
        # Power is skewed, which would make chance decreases too common.
        logs = np.log(power)
        t[:, rows] = paired_t(logs - (logs * weights).sum(axis=-1, keepdims=True))
    else:
        note("The baseline is too short for any wavelet, so power was not compared.")
    change[:, ~fits] = np.nan
    # The ratio of two changes that are both noise would take any value.
    clear = (t < stats.t.ppf(0.001, len(data) - 1)).any(axis=0)
    li = np.where(clear, laterality_index(*np.maximum(-change, 0)), np.nan)
    frequency, time = np.meshgrid(_FREQS, times[centres], indexing="ij")
    columns = ["frequency", "time", "left", "right", "li"]
    values = np.reshape([frequency, time, *change, li], (len(columns), -1))
    return pd.DataFrame(values.T, columns=columns)


def _power_by_side(
    data: np.ndarray, bank: MorletBank, centres: np.ndarray, pairs: _Pairs
) -> np.ndarray:
    """Return the mean power over sensors, shape (n_trials, 2, n_freqs, n_centres)."""
    samples = data.shape[2] * np.arange(data.shape[1])[:, None] + centres
    sides = pairs.means.mean(axis=1)
    power = [
        sides @ bank.amplitude(trial.ravel(), samples) ** 2
        for trial in progress(data, "Wavelets")
    ]
    return np.array(power, float).swapaxes(1, 2)
