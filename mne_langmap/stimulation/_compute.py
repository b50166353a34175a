"""Map the activity that stimulation trains induce."""

from collections.abc import Sequence
from typing import Any

import mne
import numpy as np
import pandas as pd

from ..anatomy import OWN_COLUMNS
from ..contacts import (
    ElectrodesLike,
    ReferenceLike,
    as_electrodes,
    build_reference,
    describe_sites,
)
from ..runtime import (
    Verbose,
    check_band,
    check_interval,
    check_number,
    check_option,
    collect_messages,
    is_simulated,
    join_names,
    note,
    parallel_map,
    warn,
)
from ..tables import TableLike
from ._find import find_trains, listed_trains
from ._measurement import ACTIVE, NOT_ACTIVE
from ._periods import MAX_PERIOD, MIN_BASELINE, PREFERRED_BASELINE, disturbed_spans
from ._rate import RATE_TOLERANCE
from ._recording import Recording
from ._result import HFAMap
from ._table import as_trains, site_contacts
from ._train import Mapper, TrainMap

_DEFAULT_BANDS = {"train": (70.0, 150.0), "after_discharge": (3.0, 45.0)}
_BAND_LIMITS = (1.0, 1000.0)
_MIN_BANDWIDTH = 3.0
_MAX_BASELINE = 60.0
_SPANS = ["period_start", "period_stop", "baseline_start", "baseline_stop"]


def compute_hfa_map(
    raw: mne.io.BaseRaw,
    trains: TableLike | None = None,
    *,
    band: tuple[float, float] | None = None,
    baseline: tuple[float, float] | str = "auto",
    reference: ReferenceLike = "bipolar",
    method: str = "harmonic",
    period: str = "train",
    alpha: float = 0.05,
    picks: Any = None,
    ignore: Sequence[str] = (),
    electrodes: ElectrodesLike = None,
    n_jobs: int | None = None,
    verbose: Verbose = None,
) -> HFAMap:
    """Find, for each stimulation train, the channels whose power rose.

    Parameters
    ----------
    raw : mne.io.Raw
        SEEG or ECoG with the artefact still in it; it need not be preloaded.
    trains : path-like | DataFrame | None
        The trains to map, as :func:`find_stimulation_trains` returns or reads them.
        By default, all that it finds.
    band : tuple of float | None
        In Hz, within 1 to 1,000. By default 70 to 150 for trains, and 3 to 45 for
        after-discharges.
    baseline : "auto" | tuple of float
        ``"auto"`` takes the quietest 10 s from 50 to 30 s before each train, or else
        the nearest earlier time clear of other trains. A pair gives 3 to 60 s, in
        seconds from the train's onset.
    reference : "bipolar" | "average" | "laplacian" | list of str | None
        Channels that are already bipolar stay as they are.
    method : "harmonic" | "published"
        ``"harmonic"`` regresses the artefact out. ``"published"`` masks it as in [1]_,
        and finds false sites in most trains; it is there for comparison.
    period : "train" | "after_discharge"
        Whether to measure during the train, or from its end to the marked end of its
        after-discharge.
    alpha : float
        The accepted chance of any false site in one train.
    picks : str | list | None
        The contacts. By default, all that are not marked bad.
    ignore : list of str
        Labels to pass over, as in :func:`find_stimulation_trains`.
    electrodes : Electrodes | DigMontage | path-like | DataFrame | None
        Contact positions. By default, the recording's montage.
    n_jobs : int | None
        How many trains to map at once.
    verbose : bool | str | int | None
        MNE's log level.

    Returns
    -------
    hfa : HFAMap
        A train or channel that could not be measured is in it, with the reason.

    References
    ----------
    .. [1] Perrone-Bertolotti M, et al. (2020). Probabilistic mapping of language
       networks from high frequency activity induced by direct electrical stimulation.
       Human Brain Mapping.
    """
    check_option("method", method, ["harmonic", "published"])
    check_option("period", period, MAX_PERIOD)
    alpha = check_number("alpha", alpha, 1e-6, 0.5)
    recording = Recording.open(raw, picks)
    band = _check_band(_DEFAULT_BANDS[period] if band is None else band, raw.info)
    span = _check_baseline(baseline)
    with collect_messages(verbose) as messages:
        located = as_electrodes(electrodes, raw.info)
        positions = located.locate(recording.names)[OWN_COLUMNS].to_numpy()
        montage = build_reference(recording.names, reference, positions=positions)
        sites = located.locate(montage.names)
        anatomy = describe_sites(located, sites)
        if trains is None:
            table = find_trains(recording, None, ignore)
        else:
            table = listed_trains(recording, trains, ignore)
        if table.empty:
            raise ValueError(
                "There is no stimulation train to map: no mark and no periodic "
                "artefact. Give a table with onset, duration, frequency and site."
            )
        mapper = Mapper(recording, montage, band, span, method, period, alpha)
        maps = _map_trains(mapper, table, n_jobs)
        stated, table = table, _describe_trains(table, maps)
        stimulated = located.locate(["" if pd.isna(s) else s for s in table["site"]])
        table["region"] = stimulated["region"]
        _report_doubts(mapper, stated, table)
    return HFAMap(
        trains=table,
        sites=sites,
        _table=_join_channels(maps, montage.names),
        stimulated=stimulated,
        _examples=[found.example for found in maps],
        _left_out=recording.left_out,
        parameters={
            "band": band,
            "baseline": span or "auto",
            **montage.parameters,
            "method": method,
            "period": period,
            "alpha": alpha,
            **anatomy,
        },
        warnings=messages,
        simulated=is_simulated(raw.info),
    )


def _check_band(band: Any, info: mne.Info) -> tuple[float, float]:
    low, high = check_band("band", band, info)
    if low < _BAND_LIMITS[0] or high > _BAND_LIMITS[1] or high - low < _MIN_BANDWIDTH:
        raise ValueError(
            f"band must be at least {_MIN_BANDWIDTH:g} Hz wide, within "
            f"{_BAND_LIMITS[0]:g} to {_BAND_LIMITS[1]:g} Hz; got {band!r}."
        )
    return low, high


def _check_baseline(baseline: Any) -> tuple[float, float] | None:
    if isinstance(baseline, str) and baseline == "auto":
        return None
    start, stop = check_interval("baseline, unless 'auto',", baseline, "seconds")
    if stop > 0 or not MIN_BASELINE <= stop - start <= _MAX_BASELINE:
        raise ValueError(
            f"baseline must last {MIN_BASELINE:g} to {_MAX_BASELINE:g} s and end "
            f"before the train, as (-8, -1) does; got {baseline!r}."
        )
    return start, stop


def _map_trains(
    mapper: Mapper, trains: pd.DataFrame, n_jobs: int | None
) -> list[TrainMap]:
    rows: list[Any] = trains.to_dict("records")
    spans = disturbed_spans(trains)

    def map_one(index: int) -> TrainMap:
        return mapper.map(rows[index], spans[:index] + spans[index + 1 :])

    indices = range(len(rows))
    return list(parallel_map(map_one, indices, n_jobs=n_jobs, description="Trains"))


def _describe_trains(trains: pd.DataFrame, maps: list[TrainMap]) -> pd.DataFrame:
    rows = [
        train | found.facts
        for train, found in zip(trains.to_dict("records"), maps, strict=True)
    ]
    table = as_trains(rows)
    table.insert(0, "train", range(len(table)))
    for name in _SPANS:
        table[name] = [row.get(name, np.nan) for row in rows]
    statuses = [found.channels["status"] for found in maps]
    return table.assign(
        n_measured=[int(s.isin([ACTIVE, NOT_ACTIVE]).sum()) for s in statuses],
        n_significant=[int((s == ACTIVE).sum()) for s in statuses],
        reason=[row.get("reason", "") for row in rows],
    )


def _join_channels(maps: list[TrainMap], names: list[str]) -> pd.DataFrame:
    table = pd.concat([found.channels for found in maps], ignore_index=True)
    table.insert(0, "train", np.repeat(np.arange(len(maps)), len(names)))
    table.insert(1, "channel", names * len(maps))
    table.insert(5, "significant", table["status"] == ACTIVE)
    return table


def _report_doubts(mapper: Mapper, stated: pd.DataFrame, trains: pd.DataFrame) -> None:
    def which(flags: pd.Series) -> str:
        return f"train{'s' * int(flags.sum() > 1)} {join_names(trains['train'][flags])}"

    if mapper.method == "published":
        warn(
            "The published method finds false sites in most trains, and can erase a "
            "widespread response. Use it for comparison only."
        )
    mapped = trains["reason"] == ""
    lost = ~mapped
    if mapper.period == "after_discharge":
        lost &= trains["after_discharge_end"].notna()
    if lost.any():
        warn(f"Not mapped: {which(lost)}. The table of trains gives the reason.")
    if (unknown := mapped & trains["site"].isna()).any():
        warn(
            f"The stimulated pair of {which(unknown)} is not known, so it could not be "
            "left out. Give its site."
        )
    recorded = set().union(*map(site_contacts, mapper.recording.names))
    absent = trains["site"].map(lambda site: not site_contacts(site) & recorded)
    if (absent := absent & mapped & trains["site"].notna()).any():
        note(f"The stimulated pair of {which(absent)} is not among the channels.")
    if (inferred := trains["site_inferred"]).any():
        note(f"The stimulated pair of {which(inferred)} was taken from the artefact.")
    mismatch = (trains["frequency"] / stated["frequency"] - 1).abs()
    if (other := mismatch > RATE_TOLERANCE).any():
        warn(f"The pulse rate of {which(other)} was measured, and is not as stated.")
    start, stop = (trains[f"baseline_{e}"] - trains["onset"] for e in ("start", "stop"))
    moved = (start < PREFERRED_BASELINE[0] - 0.1) | (stop > PREFERRED_BASELINE[1] + 0.1)
    if mapper.baseline is None and moved.any():
        note(
            f"No 10 s were clear from 50 to 30 s before {which(moved)}, so another "
            "baseline was used. The table of trains gives its times."
        )
