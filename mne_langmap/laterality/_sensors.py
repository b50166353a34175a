"""Laterality at the sensors, with no head model."""

import mne
import numpy as np
from scipy import signal

from ..runtime import (
    Seed,
    Verbose,
    check_count,
    collect_messages,
    is_simulated,
    resolve_seed,
)
from ..stats import ALPHA
from ._epochs import (
    BASELINE,
    choose_sensors,
    find_window,
    open_epochs,
    reduce_trials,
    screen_trials,
    times_within,
)
from ._sensor_evoked import compare_evoked, count_groups
from ._sensor_pairs import pair_sensors
from ._sensor_power import N_CYCLES, compare_power
from ._sensor_result import SensorLaterality

_LOWEST_RATE = 150.0


def compute_sensor_laterality(
    epochs: mne.BaseEpochs,
    *,
    baseline: tuple[float, float] = BASELINE,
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
        pairs = pair_sensors(epochs.info, names)
        evoked, clusters = compare_evoked(
            data, times, pairs, window, n_permutations, np.random.default_rng(seed)
        )
        power = compare_power(data, times, pairs, baseline, epochs.info)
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
            "n_groups": count_groups(len(data)),
            "n_cycles": N_CYCLES,
            "alpha": ALPHA,
            "rng": seed,
        },
        warnings=messages,
        simulated=is_simulated(epochs.info),
    )


def _load_scores(
    epochs: mne.BaseEpochs, baseline: tuple[float, float]
) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """Return usable trials at a lower rate, in units of each sensor's baseline SD."""
    names = choose_sensors(epochs.info)
    factor = max(1, int(epochs.info["sfreq"] // _LOWEST_RATE))
    times = epochs.times[::factor]
    before = times_within(times, "baseline", baseline)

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
