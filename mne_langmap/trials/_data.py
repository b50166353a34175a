"""From recordings and trial tables to referenced signals around each event."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import mne
import numpy as np
import pandas as pd

from ..anatomy import OWN_COLUMNS
from ..contacts import (
    ElectrodesLike,
    Reference,
    ReferenceLike,
    as_electrodes,
    build_reference,
    check_signals,
    choose_channels,
    describe_sites,
    match_names,
)
from ..runtime import check_band, count, is_simulated
from ..tables import TableLike
from ._select import select_trials
from ._store import Layout, SignalStore
from ._tables import Windows, recording_faults, run_trials, trial_spans

Recording: TypeAlias = mne.io.BaseRaw | mne.BaseEpochs
Recordings: TypeAlias = Recording | Sequence[Recording]
TrialTables: TypeAlias = TableLike | Sequence[TableLike | None] | None


@dataclass(frozen=True)
class TrialData:
    """The kept trials' signals, laid end to end.

    ``trials`` has every trial, with ``run`` and why it was ``dropped``; ``channels``
    every recorded channel, with ``is_contact``, ``used`` and the ``reason`` for leaving
    it out or doubting it; ``sites`` a row per signal, from ``Electrodes.locate``,
    with the ``fault`` of its contacts. ``parameters`` are for the result to record.
    """

    sfreq: float
    infos: list[mne.Info]
    trials: pd.DataFrame
    channels: pd.DataFrame
    sites: pd.DataFrame
    parameters: dict[str, Any]
    simulated: bool
    _store: SignalStore
    _reference: Reference
    _common: np.ndarray
    _places: np.ndarray

    @property
    def names(self) -> list[str]:
        """The signals' names."""
        return self._reference.names

    @property
    def kept(self) -> pd.DataFrame:
        """The trials that were loaded."""
        return self.trials[self.trials["dropped"] == ""]

    def signal(self, index: int) -> np.ndarray:
        """Return one referenced signal in float32. Threads may call this at once."""
        channels, weights = self._reference.sources(index)
        if self._reference.less_common[index]:  # such an output has a single source
            return self._store.read(channels[0]) - self._common
        return _mix(self._store, channels, weights)

    def samples(self, event: str, times: np.ndarray) -> np.ndarray:
        """Return the sample at each time from an event, shape (n_trials, n_times)."""
        seconds = self.kept[[event]].to_numpy() + times
        return np.rint(self._places[:, :1] + seconds * self.sfreq).astype(np.intp)

    def has_data(self, samples: np.ndarray, reach: int = 0) -> np.ndarray:
        """Tell which samples have ``reach`` more of their own trial on both sides.

        A Raw always fills the windows that were asked for; epochs may be too short.
        """
        first, last = self._places[:, 1:2], self._places[:, 2:]
        return (samples - reach >= first) & (samples + reach <= last)


def load_trials(
    inst: Recordings,
    trials: TrialTables,
    windows: Windows,
    *,
    frequencies: dict[str, tuple[float, float]],
    reference: ReferenceLike = "average",
    reference_exclude: Sequence[str] = (),
    picks: Any = None,
    electrodes: ElectrodesLike = None,
    task: str | None = None,
) -> TrialData:
    """Choose the trials and contacts of one or more runs, and load them referenced.

    ``windows`` gives the seconds needed around each event, filters' reach included;
    events that the trials lack are passed over. ``frequencies`` names the bands that
    the recording must hold. Call this inside ``collect_messages``.
    """
    runs, tables = _pair_runs(inst, trials)
    for run in runs:
        for name, band in frequencies.items():
            check_band(name if name == "band" else f"Band {name!r}", band, run.info)
    channels = _shared_channels(runs, picks)
    names = list(channels.loc[channels["used"], "channel"])
    excluded = match_names(
        reference_exclude, list(channels["channel"]), what="reference_exclude"
    )
    located = as_electrodes(electrodes, runs[0].info)
    table, task = _choose_trials(runs, tables, windows, task)
    layout = _plan(runs, table, windows, len(names))
    store = SignalStore(len(names), layout.n_samples)
    store.fill(layout.pieces, names)

    sfreq = runs[0].info["sfreq"]
    quality = check_signals(names, map(store.read, range(len(names))), sfreq)
    weights = build_reference(
        names,
        reference,
        unusable=set(quality.loc[~quality["usable"], "channel"]),
        not_in_mean={*excluded, *quality.loc[quality["fault"] != "", "channel"]},
        positions=located.locate(names)[OWN_COLUMNS].to_numpy(),
    )
    sites = located.locate(weights.names)
    sites["fault"] = [
        ", ".join(sorted(set(quality["fault"].iloc[weights.sources(index)[0]]) - {""}))
        for index in range(len(sites))
    ]
    parameters = {
        "task": task,
        "sfreq": sfreq,
        "n_runs": len(runs),
        "n_trials": len(layout.trials),
        **weights.parameters,
        "reference_exclude": excluded,
        **describe_sites(located, sites),
    }
    members = np.flatnonzero(weights.common)
    return TrialData(
        sfreq,
        [run.info for run in runs],
        table,
        _with_quality(channels, quality, weights),
        sites,
        parameters,
        any(is_simulated(run.info) for run in runs),
        store,
        weights,
        _mix(store, members, weights.common[members]),
        np.array(layout.trials),
    )


def _pair_runs(inst: Recordings, trials: TrialTables) -> tuple[list[Any], list[Any]]:
    runs: list[Any] = list(inst) if isinstance(inst, list | tuple) else [inst]
    if not runs or not all(
        isinstance(r, mne.io.BaseRaw | mne.BaseEpochs) for r in runs
    ):
        kinds = ", ".join(type(run).__name__ for run in runs) or "an empty list"
        raise TypeError(f"inst must be a Raw, Epochs or a list of them; got {kinds}.")
    if len({id(run) for run in runs}) < len(runs):
        raise ValueError("A run is given twice, and would count as evidence twice.")
    tables = list(trials) if isinstance(trials, list | tuple) else [trials]
    if trials is None:
        tables *= len(runs)
    if len(tables) != len(runs):
        raise ValueError(
            f"Got {count(len(tables), 'trial table')} for {count(len(runs), 'run')}. "
            "Give one table per run, in the same order."
        )
    rates = [run.info["sfreq"] for run in runs]
    if not np.allclose(rates, rates[0], rtol=1e-7, atol=0):
        raise ValueError(
            f"The runs' sampling rates differ ({rates} Hz). Resample them."
        )
    # Epochs on disk know their number only once the bad ones are dropped.
    return [
        run.copy().drop_bad(verbose="warning")
        if isinstance(run, mne.BaseEpochs) and not run.preload
        else run
        for run in runs
    ], tables


def _shared_channels(runs: list[Any], picks: Any) -> pd.DataFrame:
    """List the runs' channels; a contact is used only if it is good in every run."""
    every = pd.concat([choose_channels(run.info, picks) for run in runs])
    channels = every.groupby("channel", sort=False, as_index=False).agg(
        is_contact=("is_contact", "any"), used=("used", "sum"), reason=("reason", "max")
    )
    channels["used"] = channels["used"] == len(runs)
    channels.loc[~channels["used"] & (channels["reason"] == ""), "reason"] = (
        "not in every run"
    )
    if not channels["used"].any():
        raise ValueError("The runs share no good contact. Are they of one patient?")
    return channels


def _choose_trials(
    runs: list[Any], tables: list[Any], windows: Windows, task: str | None
) -> tuple[pd.DataFrame, str]:
    found = [run_trials(run, table) for run, table in zip(runs, tables, strict=True)]
    if task == "picture":
        found = [t.drop(columns="stimulus_offset", errors="ignore") for t in found]
    for run, table in zip(runs, found, strict=True):
        if isinstance(run, mne.io.BaseRaw):
            table["fault"] = recording_faults(run, trial_spans(table, windows))
    return select_trials(found, task)


def _plan(runs: list[Any], table: pd.DataFrame, windows: Windows, n: int) -> Layout:
    layout = Layout(n)
    for number, run in enumerate(runs):
        own = table[table["run"] == number]
        kept = (own["dropped"] == "").to_numpy()
        if isinstance(run, mne.BaseEpochs):
            layout.add_epochs(run, np.flatnonzero(kept))
        else:
            layout.add_raw(run, trial_spans(own[kept], windows))
    return layout


def _with_quality(
    channels: pd.DataFrame, quality: pd.DataFrame, reference: Reference
) -> pd.DataFrame:
    loaded = channels.index[channels["used"]]
    in_output = np.isin(np.arange(len(loaded)), reference.matrix.indices)
    idle = "is the reference" if reference.common.any() else "lacks a good neighbour"
    channels = channels.copy()
    channels.loc[loaded, "used"] = in_output
    channels.loc[loaded, "reason"] = np.where(
        quality["usable"] & ~in_output, idle, quality["fault"]
    )
    return channels


def _mix(store: SignalStore, channels: np.ndarray, weights: np.ndarray) -> np.ndarray:
    total = np.zeros(store.n_samples, np.float32)
    for channel, weight in zip(channels, weights, strict=True):
        total += np.float32(weight) * store.read(channel)
    return total
