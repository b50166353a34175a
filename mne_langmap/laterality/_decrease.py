"""The test for a decrease of power, and the bootstrap of its verdicts."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..runtime import check_count, check_number, check_option, join_names, note, warn
from ..stats import (
    ALPHA,
    bootstrap_counts,
    cluster_mass,
    grid_edges,
    paired_t,
    permutation_p,
    permute_maxima,
)
from ._head import GRID_AFFINE, GRID_SHAPE
from ._images import voxel_centres
from ._index import check_cutoff
from ._regions import RegionWeights
from ._verdicts import MEASURES, count_activity, locate_peaks, tabulate_verdicts

CLUSTER_THRESHOLD = 1.65
N_RESAMPLES = 1000

_FALLBACK_THRESHOLD = 1.97


@dataclass(frozen=True)
class DecreaseTest:
    """The settings that lead from single trials to verdicts."""

    correction: str
    n_permutations: int
    fallback: bool
    min_support: float
    measure: str
    cutoff: float

    def __post_init__(self) -> None:
        check_option("correction", self.correction, ("cluster", "max"))
        check_count("n_permutations", self.n_permutations, 20, 1_000_000)
        check_option("fallback", self.fallback, (True, False))
        check_number("min_support", self.min_support, 0, 1)
        check_option("measure", self.measure, MEASURES)
        check_cutoff(self.cutoff)

    def run(
        self, decrease: np.ndarray, weights: RegionWeights, seed: int
    ) -> tuple[pd.DataFrame, np.ndarray, float]:
        """Return the table, the surviving t at each cell, and the threshold on t.

        ``decrease`` is baseline minus task, shape (n_trials, n_cells).
        """
        flips, draws = np.random.default_rng(seed).spawn(2)
        n_trials = len(decrease)
        # The first row is the data as seen; the others are its resamples.
        counts = bootstrap_counts(N_RESAMPLES, n_trials, draws)
        t = paired_t(decrease, np.vstack([np.ones(n_trials), counts]))
        survives, level = self._correct(t, decrease, weights.voxels, flips)
        corrected = bool(survives[0].any() or not self.fallback)
        if not corrected:
            survives, level = t > _FALLBACK_THRESHOLD, _FALLBACK_THRESHOLD
            warn(
                "Nothing survived the corrected test, so the verdicts are uncorrected "
                f"(t > {level}). Noise alone usually names a side this way."
            )
        strength = np.where(survives, t, 0)
        totals = weights.total(count_activity(strength, self.measure))
        support = _measure_support(strength, weights)
        frail = (support < self.min_support) & corrected
        if frail.any():
            note(
                f"The decrease in {join_names(np.array(weights.names)[frail])} passed "
                "the test, but too few resamples of the trials repeat it for a verdict."
            )
        table = tabulate_verdicts(
            weights, totals[:, 0], totals[:, 1:], cutoff=self.cutoff, undecided=frail
        )
        table["certain"] &= corrected
        points = voxel_centres(weights.voxels, GRID_AFFINE, GRID_SHAPE)
        peaks = locate_peaks(weights, strength[0], points)
        table = table.assign(**peaks, support=support, corrected=corrected)
        return table, strength[0], level

    def _correct(
        self,
        t: np.ndarray,
        decrease: np.ndarray,
        cells: np.ndarray,
        rng: np.random.Generator,
    ) -> tuple[np.ndarray, float]:
        """Mark the t-values that survive correction, and return the least that can."""
        edges, by_cluster = grid_edges(cells, GRID_SHAPE), self.correction == "cluster"

        def statistic(maps: np.ndarray) -> np.ndarray:
            return cluster_mass(maps, edges, CLUSTER_THRESHOLD) if by_cluster else maps

        null = permute_maxima(decrease, statistic, self.n_permutations, rng)
        survives = (permutation_p(statistic(t), null) <= ALPHA) & (t > 0)
        level = CLUSTER_THRESHOLD if by_cluster else np.quantile(null, 1 - ALPHA)
        return survives, float(level)


def _measure_support(strength: np.ndarray, weights: RegionWeights) -> np.ndarray:
    """Return the share of resamples in which most of a region's activity survives.

    Resamples are noisier than the data and often find some cluster, so only the
    activity that was seen counts. It is NaN where none was.
    """
    repeated = weights.total((strength > 0) * strength[0]).sum(axis=0)
    support = (repeated[1:] > repeated[0] / 2).mean(axis=0)
    return np.where(repeated[0] > 0, support, np.nan)
