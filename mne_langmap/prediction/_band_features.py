"""Each contact's change of power in alpha, beta and gamma during a task."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..contacts import ElectrodesLike, ReferenceLike
from ..runtime import (
    Verbose,
    check_interval,
    check_named,
    check_number,
    check_span,
    collect_messages,
    parallel_map,
)
from ..spectral import mains_frequencies
from ..stats import ratio
from ..trials import (
    Period,
    Recordings,
    TrialData,
    TrialTables,
    check_periods,
    load_trials,
    periods_within,
)
from ._band_power import BandPower, Spectrum
from ._band_result import BandFeatures

Periods = Mapping[str, tuple[str, float, float]]

BANDS = {"alpha": (8.0, 12.0), "beta": (15.0, 25.0), "gamma": (55.0, 200.0)}
PERIODS = {
    "stimulus": Period("stimulus_onset", 0.0, 1.0),
    "offset": Period("stimulus_offset", -0.2, 0.7),
    "response": Period("response_onset", -0.3, 0.7),
}
WINDOW, STEP = 0.1, 0.05
_SPAN_LIMITS = {"shortest": WINDOW, "farthest": 30.0}
_SEGMENT, _FREQUENCY_STEP = 0.5, 2.0
# How long the narrow filters ring, and the least that short epochs must leave for it.
_REACH, _LEAST_REACH = 0.75, 0.2


def compute_band_features(
    inst: Recordings,
    trials: TrialTables = None,
    *,
    bands: Sequence[str] | Mapping[str, tuple[float, float]] = tuple(BANDS),
    periods: Sequence[str] | Periods | None = None,
    baseline: tuple[float, float] = (-0.7, -0.1),
    line_freq: float | None = None,
    reference: ReferenceLike = "average",
    reference_exclude: Sequence[str] = (),
    picks: Any = None,
    electrodes: ElectrodesLike = None,
    n_jobs: int | None = None,
    verbose: Verbose = None,
) -> BandFeatures:
    """Measure each contact's relative change of power, band by band.

    As in Archila-Meléndez et al. (2020), power comes from a fourth-order two-pass
    Butterworth filter and the Hilbert transform, with the mains harmonics notched.

    Parameters
    ----------
    inst : Raw | Epochs | list
        The recording, or the runs of one patient.
    trials : DataFrame | path-like | list | None
        The trials, as from :func:`find_naming_trials`, which None calls.
    bands : list of str | dict
        Any of ``"alpha"`` (8–12 Hz), ``"beta"`` (15–25) and ``"gamma"`` (55–200), or a
        dict of name to (low, high).
    periods : list of str | dict | None
        Any of ``"stimulus"`` (0 to 1 s from it), ``"offset"`` (−0.2 to 0.7 s from its
        end) and ``"response"`` (−0.3 to 0.7 s), or a dict of name to (trial column,
        start, stop) in seconds. By default all that the trials allow.
    baseline : tuple of float
        Seconds from the stimulus onset.
    line_freq : float | None
        The mains frequency. By default the recording's, or else both 50 and 60 Hz.
    reference : "average" | "bipolar" | "laplacian" | list of str | None
        The reference. None leaves the data as recorded.
    reference_exclude : list of str
        Contacts to measure, but to keep out of the average.
    picks : str | list | None
        The channels. By default every good contact.
    electrodes : Electrodes | None
        The positions. By default the recording's montage.
    n_jobs : int | None
        How many contacts are worked on at once.
    verbose : bool | str | int | None
        MNE's log level.

    Returns
    -------
    features : BandFeatures
        The change over all periods together, and by time and by frequency.
    """
    bands = _check_bands(bands)
    baseline = check_span("baseline", baseline, **_SPAN_LIMITS)
    wanted = check_periods(periods, PERIODS, **_SPAN_LIMITS)
    with collect_messages(verbose) as messages:
        data = load_trials(
            inst,
            trials,
            _windows(wanted, baseline),
            frequencies=bands,
            reference=reference,
            reference_exclude=reference_exclude,
            picks=picks,
            electrodes=electrodes,
        )
        used = periods_within(wanted, data.trials.columns, required=periods is not None)
        line_freqs = mains_frequencies(data.infos, line_freq)
        meter = _Meter(data, bands, used, baseline, line_freqs)
        measured = parallel_map(
            meter.measure, range(len(data.names)), n_jobs=n_jobs, description="Contacts"
        )
        overall, by_time, by_frequency = map(np.array, zip(*measured, strict=True))
    return BandFeatures(
        change=overall,
        by_time=by_time,
        by_frequency=by_frequency,
        windows=meter.windows,
        freqs=meter.freqs,
        sites=data.sites,
        channels=data.channels,
        trials=data.trials,
        parameters={
            **data.parameters,
            "bands": bands,
            "periods": {name: tuple(period) for name, period in used.items()},
            "baseline": baseline,
            "line_freqs": line_freqs,
        },
        warnings=messages,
        simulated=data.simulated,
    )


def _check_bands(bands: Any) -> dict[str, tuple[float, float]]:
    bands = check_named("bands", bands, BANDS)
    checked = {n: check_interval(f"Band {n!r}", b, "Hz") for n, b in bands.items()}
    for name, (low, _) in checked.items():
        check_number(f"The lower edge of band {name!r}", low, 4, np.inf)
    return checked


def _windows(
    periods: Periods, baseline: tuple[float, float]
) -> dict[str, tuple[float, float]]:
    windows: dict[str, tuple[float, float]] = {}
    for event, start, stop in [("stimulus_onset", *baseline), *periods.values()]:
        first, last = windows.get(event, (np.inf, -np.inf))
        windows[event] = min(first, start - _REACH), max(last, stop + _REACH)
    return windows


class _Meter:
    """The filters and windows that all of a recording's contacts share."""

    def __init__(
        self,
        data: TrialData,
        bands: dict[str, tuple[float, float]],
        periods: Periods,
        baseline: tuple[float, float],
        line_freqs: list[float],
    ) -> None:
        self._data, self._n_periods = data, len(periods)
        spans = [("stimulus_onset", *baseline), *periods.values()]
        self._durations = np.array([stop - start for _, start, stop in spans])
        centres = [
            (name, event, round(start + WINDOW / 2 + STEP * number, 6))
            for name, (event, start, stop) in periods.items()
            for number in range(int((stop - start - WINDOW) / STEP + 1e-6) + 1)
        ]
        self.windows = pd.DataFrame(centres, columns=["period", "event", "time"])
        slides = [(e, time - WINDOW / 2, time + WINDOW / 2) for _, e, time in centres]
        edges = [self._samples(*span) for span in [*spans, *slides]]
        self._edges = np.stack(edges, axis=-1)
        self._power = BandPower(
            len(data.signal(0)), data.sfreq, list(bands.values()), line_freqs
        )
        top = max(high for _, high in bands.values())
        self.freqs = np.arange(4, top + 1e-6, _FREQUENCY_STEP)
        length = int(min(_SEGMENT, self._durations.min()) * data.sfreq)
        self._spectrum = Spectrum(self.freqs, length, data.sfreq)
        before, *during = map(self._spectrum.starts, edges[: len(spans)])
        self._segments = before, np.concatenate(during)

    def _samples(self, event: str, start: float, stop: float) -> np.ndarray:
        samples = self._data.samples(event, np.array([start, stop]))
        if not self._data.has_data(samples, int(_LEAST_REACH * self._data.sfreq)).all():
            raise ValueError(
                f"The epochs do not cover {start:g} to {stop:g} s from {event}, with "
                f"{_LEAST_REACH} s on each side for the filters. Pass longer epochs or "
                "the Raw, or choose other periods."
            )
        return samples.T

    def measure(self, index: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return one contact's percent change: overall, by time and by frequency."""
        data = self._data.signal(index)
        data = data - data.mean()
        # Dividing means, not single trials, keeps noise from looking like a rise.
        means = self._power.window_means(data, self._edges)
        change = 100 * (ratio(means[:, 1:], means[:, :1]) - 1)
        periods, by_time = np.split(change, [self._n_periods], axis=1)
        before, during = (self._spectrum.mean_power(data, s) for s in self._segments)
        overall = np.average(periods, axis=1, weights=self._durations[1:])
        return overall, by_time, 100 * (ratio(during, before) - 1)
