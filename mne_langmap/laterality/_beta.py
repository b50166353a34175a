"""Laterality from the task's decrease of beta power in MEG."""

from dataclasses import asdict
from typing import Any

import mne
import numpy as np
from scipy.spatial import KDTree

from ..runtime import (
    PathLike,
    Seed,
    Verbose,
    check_band,
    check_number,
    check_option,
    collect_messages,
    is_simulated,
    note,
    resolve_seed,
)
from ..stats import ALPHA, paired_t
from ._decrease import CLUSTER_THRESHOLD, N_RESAMPLES, DecreaseTest
from ._dics import ORIENTATIONS, compute_source_power, make_kernels
from ._epochs import (
    BASELINE,
    TASK,
    choose_sensors,
    find_window,
    locate_sensors,
    open_epochs,
    reduce_trials,
    screen_trials,
)
from ._forward import find_way_to_mni, interpolate_to_grid, match_sensors, read_gain
from ._head import GRID_AFFINE, GRID_SHAPE, brain_cells, fit_template_head
from ._images import voxel_centres
from ._index import SIDES
from ._regions import Region, RegionWeights, Rois, define_regions, weigh_regions
from ._result import Laterality
from ._verdicts import trace_thresholds

# By how much (mm) one side's regions may lie nearer to the sensors than the other's.
_MAX_IMBALANCE = 10


def compute_beta_laterality(
    epochs: mne.BaseEpochs,
    forward: mne.Forward | None = None,
    *,
    subject: str | None = None,
    subjects_dir: PathLike | None = None,
    baseline: tuple[float, float] = BASELINE,
    task: tuple[float, float] = TASK,
    band: tuple[float, float] = (13.0, 35.0),
    rois: Rois = None,
    symmetric: bool = True,
    reg: float = 0.1,
    pick_ori: str | None = "max-power",
    correction: str = "cluster",
    fallback: bool = False,
    min_support: float = 0.75,
    measure: str = "sum",
    cutoff: float = 0.1,
    n_permutations: int = 10_000,
    rng: Seed = None,
    verbose: Verbose = None,
) -> Laterality:
    """Find the dominant hemisphere in each language region from MEG.

    Each trial's beta power is localised with one DICS filter, and tested for a decrease
    from baseline to task. The index compares what survives on the left and the right.

    Parameters
    ----------
    epochs : mne.Epochs
        From 10 to 2,000 trials of a language task. All good MEG sensors are used.
    forward : mne.Forward | None
        The patient's forward model, on a volume or a surface, of up to 50,000 sources.
        By default a template head is built, with no download.
    subject : str | None
        The FreeSurfer subject of ``forward``, if it does not name one itself.
    subjects_dir : path-like | None
        FreeSurfer's subjects folder. ``"fsaverage"`` needs none.
    baseline, task : tuple of float
        Two windows of equal length, in seconds.
    band : tuple of float
        The edges of the band in Hz; the default is 24 ± 11 Hz.
    rois : dict | list of str | None
        A dict of name to a list of AAL regions (without ``_L`` or ``_R``) or to a mask
        in MNI space; or a list of names. By default ``IFG``, ``WA`` and ``TIMP``.
    symmetric : bool
        Whether regions are made mirror-symmetric. False takes them as drawn, which
        favours the side where a region is larger.
    reg : float
        The filter's regularisation, as a share of the mean sensor power.
    pick_ori : "max-power" | "lambda1" | None
        Power along one fixed orientation (FieldTrip's ``fixedori``), as each trial's
        largest eigenvalue (``lambda1``), or summed over orientations (``trace``).
    correction : "cluster" | "max"
        Whether to correct by cluster mass, or by the greatest t, which suits a small
        and strong source.
    fallback : bool
        Whether to count uncorrected t > 1.97 if nothing survives, as the paper does.
        This names a side in most recordings of noise, and is marked uncorrected.
    min_support : float
        A region is inconclusive unless most of its activity survives again in this
        share of the trials' resamples. The paper has no such rule, which is 0.
    measure : "sum" | "count"
        Whether the index compares the sum of t-values or the number of points.
    cutoff : float
        The smallest index that names a side.
    n_permutations : int
        The number of sign flips, from 20 to 1,000,000.
    rng : int | numpy.random.Generator | None
        The seed of the permutations and the bootstrap.
    verbose : bool | str | int | None
        MNE's log level.

    Returns
    -------
    laterality : Laterality
        The verdicts, with intervals over trials and the maps behind them.

    See Also
    --------
    compute_sensor_laterality : To judge the windows and the band.

    References
    ----------
    Herfurth et al. (2022), Front. Hum. Neurosci., doi:10.3389/fnhum.2022.996989.
    """
    test = DecreaseTest(
        correction, n_permutations, fallback, min_support, measure, cutoff
    )
    check_number("reg", reg, 0, 10)
    check_option("pick_ori", pick_ori, ORIENTATIONS)
    seed = resolve_seed(rng)
    with collect_messages(verbose) as messages:
        epochs = open_epochs(epochs)
        info, band = epochs.info, check_band("band", band, epochs.info)
        windows = _find_windows(epochs, baseline, task)
        regions = define_regions(rois, symmetric=symmetric)
        names = choose_sensors(info)
        model = _template(info, names, subject) if forward is None else forward
        names = match_sensors(model, info, names)
        to_mni, positions = find_way_to_mni(model, subject, subjects_dir)
        cells, to_grid = interpolate_to_grid(positions, symmetric=symmetric)
        weights = _weigh_cells(regions, cells)

        coefficients, names, scale = _transform_trials(epochs, names, windows, band)
        _check_balance(weights, 1000 * to_mni(locate_sensors(info, names)))
        power, rank = compute_source_power(
            coefficients, read_gain(model, names), scale, reg=reg, pick_ori=pick_ori
        )
        # Deep sources have the most power, and must not outweigh their neighbours.
        relative = _divide(power, power.mean(axis=(0, 1)))
        on_grid = np.stack([relative[:, window] @ to_grid.T for window in (0, 1)], 1)
        tested = on_grid[..., np.searchsorted(cells, weights.voxels)]
        decrease = tested[:, 0] - tested[:, 1]
        table, counted, level = test.run(decrease, weights, seed)

    volumes = {
        name: _fill(cells, values) for name, values in _contrast(on_grid).items()
    }
    volumes["counted"] = _fill(weights.voxels, counted)
    volumes["regions"] = _fill(weights.voxels, weights.shares.sum(axis=(0, 1)))
    return Laterality(
        table=table,
        curve=trace_thresholds(weights, paired_t(decrease), measure),
        volumes=volumes,
        affine=GRID_AFFINE.copy(),
        sources={} if forward is None else _describe_sources(forward, power),
        parameters={
            "method": "dics",
            "head": "template" if forward is None else "given",
            "baseline": tuple(map(float, baseline)),
            "task": tuple(map(float, task)),
            "band": band,
            "rois": {region.name: list(region.parts) for region in regions},
            "symmetric": symmetric,
            "reg": reg,
            "pick_ori": pick_ori,
            **asdict(test),
            "alpha": ALPHA,
            "cluster_threshold": CLUSTER_THRESHOLD,
            "level": level,
            "n_resamples": N_RESAMPLES,
            "n_trials": len(power),
            "n_channels": len(names),
            "n_tapers": coefficients.shape[-1] // 2,
            "rank": rank,
            "rng": seed,
        },
        warnings=messages,
        simulated=is_simulated(info),
    )


def _find_windows(epochs: mne.BaseEpochs, baseline: Any, task: Any) -> list[slice]:
    sfreq = epochs.info["sfreq"]
    first = find_window("baseline", baseline, epochs.times, sfreq)
    second = find_window("task", task, epochs.times, sfreq)
    lengths = [window.stop - window.start for window in (first, second)]
    if abs(lengths[0] - lengths[1]) > 1:
        raise ValueError(
            f"The baseline lasts {lengths[0] / sfreq:g} s and the task "
            f"{lengths[1] / sfreq:g} s. Unequal windows estimate power differently, "
            "which would pass for an effect. Make them equally long."
        )
    if max(first.start, second.start) < min(first.stop, second.stop) - 1:
        raise ValueError(
            f"The baseline {baseline!r} and the task {task!r} overlap. Move one."
        )
    return [slice(w.start, w.start + min(lengths)) for w in (first, second)]


def _template(info: mne.Info, names: list[str], subject: str | None) -> mne.Forward:
    if subject not in (None, "fsaverage"):
        raise ValueError(
            f"subject={subject!r} needs that subject's forward model. Pass forward, or "
            "leave subject out to use the template head."
        )
    note(
        "No forward model was given, so a template head (fsaverage) was aligned by the "
        "fiducials."
    )
    return fit_template_head(info, names)


def _weigh_cells(regions: list[Region], cells: np.ndarray) -> RegionWeights:
    """Lay the regions on the grid's cells that have a value."""
    weights = weigh_regions(regions, GRID_AFFINE, GRID_SHAPE)
    # Cells that barely touch a region would widen the search and add little.
    fullest = weights.shares.max(axis=(1, 2), keepdims=True)
    solid = (weights.shares >= 0.2 * fullest).any(axis=(0, 1))
    weights = weights.keep(solid & np.isin(weights.voxels, brain_cells()[0]))
    whole = RegionWeights(
        weights.names, weights.voxels, weights.shares, np.ones_like(weights.covered)
    )
    reached = whole.keep(np.isin(whole.voxels, cells))
    if not len(reached.voxels):
        raise ValueError(
            "The forward model has no sources in the regions on both sides of the "
            "brain. Use a source space of the whole brain, and check subject."
        )
    return reached


def _transform_trials(
    epochs: mne.BaseEpochs,
    names: list[str],
    windows: list[slice],
    band: tuple[float, float],
) -> tuple[np.ndarray, list[str], np.ndarray]:
    """Return the usable trials' Fourier coefficients, the sensors and their scale."""
    length = windows[0].stop - windows[0].start
    kernels = make_kernels(length, epochs.info["sfreq"], band)
    coefficients = reduce_trials(
        epochs,
        names,
        lambda data: np.stack([data[..., w] @ kernels for w in windows], 2),
    )
    power = np.einsum("ncwk,ncwk->nc", coefficients, coefficients)
    trials, sensors, scale = screen_trials(power, epochs.info, names)
    kept = np.array(names)[sensors].tolist()
    return coefficients[np.ix_(trials, sensors)], kept, scale[sensors]


def _check_balance(weights: RegionWeights, sensors: np.ndarray) -> None:
    points = voxel_centres(weights.voxels, GRID_AFFINE, GRID_SHAPE)
    distances = KDTree(sensors).query(points, 8)[0].mean(axis=1)
    shares = weights.shares.sum(axis=0)
    left, right = _divide(shares @ distances, shares.sum(axis=1))
    if abs(left - right) > _MAX_IMBALANCE:
        side = SIDES[int(right < left)]
        note(
            f"The regions on the {side} lie {abs(left - right):.0f} mm nearer to the "
            "good sensors than their mirror images, which can favour that side."
        )


def _divide(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    return top / np.where(bottom > 0, bottom, np.inf)


def _contrast(power: np.ndarray) -> dict[str, np.ndarray]:
    baseline, task = power.mean(axis=0)
    return {
        "t": paired_t(power[:, 1] - power[:, 0]),
        "change": 100 * _divide(task - baseline, baseline),
    }


def _fill(cells: np.ndarray, values: np.ndarray) -> np.ndarray:
    volume = np.zeros(GRID_SHAPE, np.float32)
    volume.flat[cells] = values
    return volume


def _describe_sources(forward: mne.Forward, power: np.ndarray) -> dict[str, Any]:
    baseline, task = power.mean(axis=0)
    return {
        "kind": forward["src"].kind,
        "vertices": [space["vertno"].copy() for space in forward["src"]],
        "values": _contrast(power) | {"baseline_power": baseline, "task_power": task},
    }
