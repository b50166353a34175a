"""Find stimulation trains, joining what users marked with what the signal shows."""

from collections.abc import Sequence
from typing import Any

import mne
import numpy as np
import pandas as pd

from ..runtime import Verbose, collect_messages, count, join_names, note, progress, warn
from ..tables import TableLike
from ._detection import block_length, find_artefacts, infer_site, pulse_energy
from ._marks import MARK_TOLERANCE, read_marks
from ._rate import RATE_TOLERANCE, highest_rate
from ._recording import Recording
from ._remarks import add_remarks
from ._table import site_contacts

_CHUNK_VALUES = 2_000_000
# How long before or after its train a mark that names the site may be typed.
_STRAY = 10.0


def find_stimulation_trains(
    raw: mne.io.BaseRaw,
    table: TableLike | None = None,
    *,
    picks: Any = None,
    ignore: Sequence[str] = (),
    verbose: Verbose = None,
) -> pd.DataFrame:
    """Find the trains of a stimulation session.

    The whole recording is searched for periodic artefacts that last half a second or
    more, from 10 Hz to 130 Hz or a fifth of the sampling rate. They give a train's
    extent, rate and polarity; a mark within 2 s of its onset gives the rest.

    Parameters
    ----------
    raw : mne.io.Raw
        The recording; it need not be preloaded. Annotations such as
        ``B'03-B'04 0.75mA; speech arrest``, ``stimulation``, ``symptom: anomia`` and
        ``after-discharge`` are read.
    table : path-like | DataFrame | None
        Marks to use in place of the annotations: a BIDS events table, or a row per
        train with ``onset`` and any other of the columns below.
    picks : str | list | None
        The contacts to search. By default, all that are not marked bad.
    ignore : list of str
        Labels that say nothing of the patient, such as a task's own. Case does not
        matter, and ``*`` stands for any text, as in ``"picture*"``.
    verbose : bool | str | int | None
        MNE's log level.

    Returns
    -------
    trains : DataFrame
        ``onset``, ``duration``, ``frequency``, ``site``, ``site_inferred`` (from the
        artefact, not from a mark), ``polarity``, ``current`` (A), ``symptom``,
        ``symptom_onset``, ``symptom_offset``, ``after_discharge_end``, and the time of
        any ``unread_mark``, whose words were not understood. Times are in seconds from
        the first sample. What is not known is missing. A recording without trains
        gives no rows.

    See Also
    --------
    compute_hfa_map
    """
    with collect_messages(verbose):
        return find_trains(Recording.open(raw, picks), table, ignore)


def find_trains(
    recording: Recording, table: TableLike | None, ignore: Sequence[str]
) -> pd.DataFrame:
    """Return the marked and the unmarked trains, in order of time."""
    marks, remarks = read_marks(recording.raw, table, ignore)
    marked, unmarked = _join(marks, _scan(recording), recording.sfreq)
    marked = _join_strays(marked, unmarked, recording.sfreq)
    if marked and unmarked:
        times = join_names(f"{train['onset']:.1f}" for train in unmarked)
        note(f"{count(len(unmarked), 'train')} without a mark began at {times} s.")
    trains = sorted(marked + unmarked, key=lambda train: train["onset"])
    return add_remarks(trains, remarks)


def listed_trains(
    recording: Recording, table: TableLike, ignore: Sequence[str]
) -> pd.DataFrame:
    """Return a table's trains alone, searching the signal only for missing extents."""
    marks, remarks = read_marks(recording.raw, table, ignore)
    seen = _scan(recording) if marks["duration"].isna().any() else []
    return add_remarks(_join(marks, seen, recording.sfreq)[0], remarks)


def _scan(recording: Recording) -> list[dict[str, Any]]:
    sfreq, length = recording.sfreq, block_length(recording.sfreq)
    step = length * max(_CHUNK_VALUES // (length * len(recording.names)), 1)
    n_samples = recording.raw.n_times // length * length
    energy = np.empty((len(recording.names), n_samples // length), np.float32)
    for start in progress(range(0, n_samples, step), "Finding trains"):
        chunk = recording.samples(start, min(start + step, n_samples))
        energy[:, start // length : (start + step) // length] = pulse_energy(
            chunk, sfreq
        )

    def read(row: int, start: int, stop: int) -> np.ndarray:
        return recording.samples(start, stop, [row])[0]

    trains = []
    for start, stop, pulses in find_artefacts(energy, read, sfreq):
        site = None
        if start > 3 * length:
            during = recording.samples(start + length, min(stop, start + 10 * length))
            before = recording.samples(max(start - 10 * length, 0), start - length)
            site = infer_site(recording.names, during, before)
        trains.append(
            {
                "onset": start / sfreq,
                "duration": (stop - start) / sfreq,
                "frequency": pulses.rate,
                "polarity": pulses.polarity,
                "site": site,
                "site_inferred": site is not None,
                "seen": True,
            }
        )
    return trains


def _join(
    marks: pd.DataFrame, seen: list[dict[str, Any]], sfreq: float
) -> tuple[list[dict[Any, Any]], list[dict[str, Any]]]:
    """Return the marks with what their artefacts add, and the artefacts left over."""
    marked = marks.assign(marked_at=marks["onset"]).to_dict("records")
    if not marked:
        return [], seen
    onsets = marks["onset"].to_numpy()
    starts = np.array([train["onset"] for train in seen])
    stops = starts + [train["duration"] for train in seen]
    # A mark may also be typed late, while its train is still running.
    near = (onsets[:, None] >= starts - MARK_TOLERANCE) & (
        onsets[:, None] <= np.maximum(stops, starts + MARK_TOLERANCE)
    )
    pairs = sorted(np.argwhere(near), key=lambda p: abs(onsets[p[0]] - starts[p[1]]))
    matches: dict[int, int] = {}
    for mark, artefact in pairs:
        if mark not in matches and artefact not in matches.values():
            matches[mark] = artefact
            _adopt(marked[mark], seen[artefact], sfreq)
    return marked, [t for index, t in enumerate(seen) if index not in matches.values()]


def _join_strays(
    marked: list[dict[Any, Any]], unmarked: list[dict[str, Any]], sfreq: float
) -> list[dict[Any, Any]]:
    """Give a mark that was typed early or late to its train, so it counts once.

    An artefact that a mark takes is removed from ``unmarked``.
    """
    visible = [train for train in [*marked, *unmarked] if train.get("seen")]
    kept = []
    for mark in marked:
        own = [] if mark.get("seen") else [t for t in visible if _is_stray_of(mark, t)]
        train = min(own, key=lambda t: abs(t["onset"] - mark["onset"]), default=None)
        if train is None:
            kept.append(mark)
        elif "marked_at" in train:
            train["marked_at"] = min(train["marked_at"], mark["onset"])
            if pd.notna(mark["symptom"]):
                train["symptom"] = mark["symptom"]
        else:
            unmarked.remove(train)
            _adopt(mark, train, sfreq)
            visible[visible.index(train)] = mark
            kept.append(mark)
    if visible and (unseen := [m["onset"] for m in kept if not m.get("seen")]):
        warn(
            f"The marks at {join_names(f'{time:.1f}' for time in unseen)} s count as "
            "trains, but show no artefact where other trains do. If they are not "
            "trains, name them in ignore (--ignore-marks)."
        )
    return kept


def _is_stray_of(mark: dict[Any, Any], train: dict[str, Any]) -> bool:
    delay, site = mark["onset"] - train["onset"], site_contacts(mark["site"])
    near = -_STRAY <= delay <= train["duration"] + _STRAY
    return bool(near and site and site == site_contacts(train["site"]))


def _adopt(mark: dict[Any, Any], artefact: dict[str, Any], sfreq: float) -> None:
    if mark["frequency"] > highest_rate(sfreq):
        artefact = artefact | {"frequency": mark["frequency"], "polarity": None}
    if abs(artefact["frequency"] / mark["frequency"] - 1) > RATE_TOLERANCE:
        warn(
            f"The train at {artefact['onset']:.1f} s is marked {mark['frequency']:g} "
            f"Hz, but its pulses come at {artefact['frequency']:.1f} Hz, which is used."
        )
    stated, inferred = mark["site"], artefact["site"]
    if pd.isna(stated):
        mark |= artefact
        return
    if inferred and site_contacts(inferred) != site_contacts(stated):
        warn(
            f"The train at {artefact['onset']:.1f} s is marked {stated}, but its "
            f"artefact points to {inferred}. The mark was kept; check it."
        )
    mark |= {key: value for key, value in artefact.items() if "site" not in key}
