"""Single-trial amplitude spectra, from signals or from a finished transform."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import mne
import numpy as np
import pandas as pd

from ..contacts import as_electrodes, choose_channels, describe_sites
from ..runtime import is_simulated, join_names, note, warn
from ..spectral import MorletBank
from ..trials import epoch_trials, load_trials, select_trials
from ._design import SPIKE_BAND, STEP, Band, Design, between, bin_times

SIGMA = 0.016

_MOST_VALUES = 100_000_000
# Other tools move a frequency to their padding's grid, 70 Hz to 69.976.
_SNAP = 0.005


@dataclass(frozen=True)
class Spectra:
    """Amplitudes on demand, with the account of the trials and channels behind them.

    ``amplitude(site)`` has shape (n_freqs, n_trials, n_columns), and is NaN where there
    is no data. The last columns are the ``bins``, and ``baseline`` may be among them.
    """

    amplitude: Callable[[int], np.ndarray]
    freqs: np.ndarray
    bins: pd.DataFrame
    baseline: slice
    step: float
    design: Design
    trials: pd.DataFrame
    channels: pd.DataFrame
    sites: pd.DataFrame
    parameters: dict[str, Any]
    simulated: bool


def frequency_rows(freqs: np.ndarray, low: float, high: float) -> slice:
    """Return the rising frequencies that lie in a band."""
    return slice(*freqs.searchsorted([low * (1 - _SNAP), high * (1 + _SNAP)]))


def from_signals(
    inst: Any, trials: Any, design: Design, min_cycles: float, **options: Any
) -> Spectra:
    """Load the trials of Raw or Epochs, ready for the wavelets."""
    lowest = min(SPIKE_BAND[0], *(band.low for band in design.bands.values()))
    reach = 3 * _sigmas(np.array(lowest), min_cycles)
    _check_baseline(design.baseline, reach)
    reach += 0.5 / lowest  # for the smoothing that MorletBank may do
    needed = design.windows()
    start, stop = needed.get("stimulus_onset", design.baseline)
    needed["stimulus_onset"] = (
        min(start, design.baseline[0]),
        max(stop, design.baseline[1]),
    )
    data = load_trials(
        inst,
        trials,
        {
            event: (start - reach, stop + reach)
            for event, (start, stop) in needed.items()
        },
        frequencies={name: band[:2] for name, band in design.bands.items()},
        **options,
    )
    design = replace(design, periods=design.periods_within(data.trials.columns))
    times = {event: bin_times(*span) for event, span in design.windows().items()}
    columns, baseline = _add_baseline(times, bin_times(*design.baseline))
    samples = np.hstack([data.samples(event, own) for event, own in columns])
    freqs = _frequencies(list(design.bands.values()), data.sfreq)
    if len(freqs) * samples.size > _MOST_VALUES:
        raise ValueError(
            f"{len(freqs)} frequencies × {len(samples)} trials × {samples.shape[1]} "
            f"bins pass the limit of {_MOST_VALUES:,}. Use narrower bands or shorter "
            "periods."
        )
    bank = MorletBank(freqs, _sigmas(freqs, min_cycles), data.sfreq)
    gaps = [np.nonzero(~data.has_data(samples, own)) for own in bank.reach]

    def amplitude(site: int) -> np.ndarray:
        spectrum = bank.amplitude(data.signal(site), samples)
        for row, gap in zip(spectrum, gaps, strict=True):
            row[gap] = np.nan
        return spectrum

    return Spectra(
        amplitude,
        freqs,
        _bin_table(times),
        baseline,
        STEP,
        design,
        data.trials,
        data.channels,
        data.sites,
        {**data.parameters, "min_cycles": min_cycles},
        data.simulated,
    )


def from_tfr(
    tfr: mne.time_frequency.EpochsTFR, trials: Any, design: Design, **options: Any
) -> Spectra:
    """Take single-trial power, or complex coefficients, as they are."""
    _check_tfr(tfr, options["reference"])
    (given,) = trials if isinstance(trials, list) else [trials]
    table, task = select_trials([epoch_trials(tfr, given)], options["task"])
    kept = table[table["dropped"] == ""]
    order = np.argsort(tfr.freqs)
    design = replace(
        design,
        bands=_bands_within(design, tfr.freqs[order]),
        periods=design.periods_within(table.columns),
    )
    step = float(np.ptp(tfr.times) / (len(tfr.times) - 1))
    grid = tfr.times[0] + step * np.arange(-round(25 / step), round(50 / step))
    times = {
        e: grid[between(grid, *span)].round(6) for e, span in design.windows().items()
    }
    layout, baseline = _add_baseline(
        times, grid[between(grid, *design.baseline)].round(6)
    )
    wanted = np.hstack([kept[[event]].to_numpy() + own for event, own in layout])
    columns = np.rint((wanted - tfr.times[0]) / step).astype(int)
    outside = (columns < 0) | (columns >= len(tfr.times))
    channels = choose_channels(tfr.info, options["picks"])
    rows = channels.index[channels["used"]]

    def amplitude(site: int) -> np.ndarray:
        values = tfr.data[:, rows[site]].swapaxes(0, 1)[order]
        values = values[
            :, kept.index.to_numpy()[:, None], np.where(outside, 0, columns)
        ]
        values = np.abs(values) if np.iscomplexobj(values) else np.sqrt(values)
        return np.where(outside, np.nan, values).astype(np.float32)

    electrodes = as_electrodes(options["electrodes"], tfr.info)
    sites = electrodes.locate(list(channels.loc[rows, "channel"])).assign(fault="")
    note("The transform was given, so its reference stands and no signal was checked.")
    parameters = {
        "task": task,
        "n_runs": 1,
        "n_trials": len(kept),
        "reference": None,
        "reference_description": "left as they were transformed",
        "min_cycles": None,
        **describe_sites(electrodes, sites),
    }
    return Spectra(
        amplitude,
        tfr.freqs[order],
        _bin_table(times),
        baseline,
        step,
        design,
        table,
        channels,
        sites,
        parameters,
        is_simulated(tfr.info),
    )


def _add_baseline(
    times: dict[str, np.ndarray], baseline: np.ndarray
) -> tuple[list[tuple[str, np.ndarray]], slice]:
    """Return the times to transform around each event, and the baseline's columns."""
    around_onset = times.get("stimulus_onset", baseline[:0])
    shared = np.flatnonzero(np.isin(around_onset, baseline))
    if 0 < len(shared) == len(baseline):
        return list(times.items()), slice(shared[0], shared[-1] + 1)
    return [("stimulus_onset", baseline), *times.items()], slice(0, len(baseline))


def _sigmas(freqs: np.ndarray, min_cycles: float) -> np.ndarray:
    return np.maximum(SIGMA, min_cycles / (2 * np.pi * freqs))


def _frequencies(bands: list[Band], sfreq: float) -> np.ndarray:
    """Cover the bands in steps that follow the wavelets' width in frequency."""
    grid = np.r_[1:12, 12:30:2, 30 : sfreq / 2 : 5]
    edges = [band[:2] for band in bands]
    chosen = [grid[frequency_rows(grid, *span)] for span in [*edges, SPIKE_BAND]]
    return np.unique(np.hstack([*chosen, *edges]))


def _bin_table(times: dict[str, np.ndarray]) -> pd.DataFrame:
    tables = [
        pd.DataFrame({"event": event, "time": own}) for event, own in times.items()
    ]
    return pd.concat(tables, ignore_index=True)


def _check_baseline(baseline: tuple[float, float], reach: Any) -> None:
    if baseline[1] + reach > 0:
        warn(
            f"The baseline ends at {baseline[1]:g} s and the longest wavelet reaches "
            f"{reach:.3f} s further, into the stimulus, so a response can leak into "
            "the baseline. End it earlier."
        )


def _check_tfr(tfr: mne.time_frequency.EpochsTFR, reference: Any) -> None:
    if reference is not None and reference != "average":
        raise ValueError(
            f"reference={reference!r} cannot be applied to a finished transform. "
            "Pass the signals, or reference=None."
        )
    if tfr.data.ndim != 4 or len(tfr.times) < 2:
        raise ValueError(
            "The transform must have the axes trials, channels, frequencies and times; "
            f"its shape is {tfr.data.shape}."
        )
    if not np.iscomplexobj(tfr.data) and (tfr.data < 0).any():
        raise ValueError(
            "The transform has negative values, so it is not plain power. Pass it as "
            "it was before any baseline correction or logarithm."
        )


def _bands_within(design: Design, freqs: np.ndarray) -> dict[str, Band]:
    """Keep the bands whose lower and upper halves both have a frequency."""

    def is_covered(band: Band) -> bool:
        middle = (band.low + band.high) / 2
        halves = [(band.low, middle), (middle, band.high)]
        return all(len(freqs[frequency_rows(freqs, *half)]) for half in halves)

    lacking = [name for name, band in design.bands.items() if not is_covered(band)]
    message = (
        f"The transform ({freqs[0]:.0f}–{freqs[-1]:.0f} Hz) does not cover "
        f"{join_names(lacking)}"
    )
    if lacking and (not design.default_bands or len(lacking) == len(design.bands)):
        raise ValueError(f"{message}. Choose other bands.")
    if lacking:
        note(f"{message}.")
    return {name: band for name, band in design.bands.items() if name not in lacking}
