"""From corrected p-values to activations, latencies and the table."""

import numpy as np
import pandas as pd

from ..stats import ALPHA, fdr_correct, find_runs, permutation_p
from ._design import Band, event_slices, in_period
from ._measure import BandMeasure
from ._spectra import Spectra


def correct(measured: BandMeasure, bins: pd.DataFrame, correction: str) -> np.ndarray:
    """Correct over each event's bins (``"fdr"``) or over the whole map (``"max"``).

    Here and below, ``measured`` has the axes (site, band) in front.
    """
    if correction == "max":
        p = permutation_p(measured.sustained, measured.null_max.max(axis=(0, 1)))
        return np.where(np.isnan(measured.p), np.nan, p)
    windows = event_slices(bins)
    return np.concatenate([fdr_correct(measured.p[..., w]) for w in windows], axis=-1)


def tabulate(
    measured: BandMeasure, p: np.ndarray, spectra: Spectra
) -> tuple[pd.DataFrame, np.ndarray]:
    """Return a row per site, band and period, and which bins are in an activation."""
    design, times = spectra.design, spectra.bins["time"].to_numpy()
    windows = event_slices(spectra.bins)
    periods = {
        n: in_period(spectra.bins, period) for n, period in design.periods.items()
    }
    active = np.zeros(p.shape, bool)
    rows = []
    for site, channel in enumerate(spectra.sites["channel"]):
        for number, (name, band) in enumerate(design.bands.items()):
            course = band.sign * measured.course[site, number, 0]
            passed = (p[site, number] <= ALPHA) & (course > 0)
            runs = lasting_runs(passed, windows, band, spectra.step)
            for run in runs:
                active[site, number, run] = True
            estimates = measured.periods[site, number].T
            for (period, inside), estimate in zip(
                periods.items(), estimates, strict=True
            ):
                own = [
                    run for run in runs if _falls_in(run, inside, band, spectra.step)
                ]
                onset = peak = np.nan
                if significant := bool(own and np.isfinite(estimate[0])):
                    counted = np.hstack([run[inside[run]] for run in own])
                    onset, peak = (
                        times[own[0][0]],
                        times[counted[course[counted].argmax()]],
                    )
                rows.append(
                    (channel, name, period, *estimate, significant, onset, peak)
                )
    columns = [
        "channel",
        "band",
        "period",
        "change",
        "ci_low",
        "ci_high",
        "significant",
    ]
    return pd.DataFrame(
        rows, columns=[*columns, "onset_latency", "peak_latency"]
    ), active


def lasting_runs(
    passed: np.ndarray, windows: list[slice], band: Band, step: float
) -> list[np.ndarray]:
    """Return the bins of each run that lasts long enough."""
    return [
        np.arange(start, stop) + window.start
        for window in windows
        for start, stop in find_runs(passed[window])
        if stop - start >= band.min_bins(step)
    ]


def _falls_in(run: np.ndarray, inside: np.ndarray, band: Band, step: float) -> bool:
    """Tell whether more of a run is in a period than the wavelet's blur would put."""
    shared = inside[run].sum()
    most_of_either = shared > 0 and 2 * shared >= min(len(run), inside.sum())
    return bool(most_of_either or shared >= band.min_bins(step))
