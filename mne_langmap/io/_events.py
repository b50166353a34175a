"""Turn a BIDS ``events.tsv`` into annotations."""

from pathlib import Path

import mne
import pandas as pd

from ..runtime import count, note, warn
from ..tables import TIME_UNITS, Column, read_table
from ..trials import is_bad

_LABELS = ("trial_type", "label", "value")
_COLUMNS = [
    Column("onset", units=TIME_UNITS),
    Column("duration", required=False, units=TIME_UNITS),
    *(Column(name, "text", required=False) for name in (*_LABELS, "symptom")),
]


def apply_events(raw: mne.io.BaseRaw, plain: mne.io.BaseRaw, path: Path | None) -> None:
    """Annotate ``raw`` from the table, or without one as the plain file is."""
    own = pd.DataFrame(
        {
            "onset": plain.annotations.onset - plain.first_time,
            "duration": plain.annotations.duration,
            "description": plain.annotations.description.tolist(),
        }
    ).astype({"description": object})
    events = None if path is None else _read_events(path, raw.duration)
    if events is None or events.empty:
        note("No events.tsv lists any event, so the file's own annotations are used.")
        if raw is plain:
            return
        events = own
    else:
        # A span that was marked bad in the file stays bad.
        bad = own[own["description"].map(is_bad).astype(bool)]
        events = pd.concat([events, bad]) if len(bad) else events
        events = events[~events.round(4).duplicated()]
    annotations = mne.Annotations(
        events["onset"], events["duration"], list(events["description"])
    )
    raw.set_annotations(annotations, emit_warning=False)


def _read_events(path: Path, length: float) -> pd.DataFrame:
    table = read_table(path, _COLUMNS, what="BIDS events table")
    if n_untimed := table["onset"].isna().sum():
        note(
            f"Left out for lack of an onset: {count(n_untimed, 'event')} of events.tsv."
        )
    table = table.dropna(subset="onset")
    table = table.reindex(columns=[column.name for column in _COLUMNS])
    inside = table["onset"].between(0, length)
    if (~inside).sum() > len(table) / 2:
        raise ValueError(
            f"events.tsv has onsets from {table['onset'].min():g} to "
            f"{table['onset'].max():g}, and the recording lasts {length:g} s. Are they "
            "in ms or samples? BIDS needs seconds."
        )
    if not inside.all():
        warn(
            f"events.tsv has {count((~inside).sum(), 'event')} outside the recording's "
            f"{length:g} s, which were left out."
        )
    table = table.assign(description=_describe(table)).fillna({"duration": 0.0})
    # An annotation has no columns, so a symptom becomes an annotation of its own.
    symptoms = table.dropna(subset="symptom").assign(duration=0.0)
    symptoms["description"] = [f"symptom: {text}" for text in symptoms["symptom"]]
    table = pd.concat([table, symptoms]) if len(symptoms) else table
    return table.loc[
        table["onset"].between(0, length), ["onset", "duration", "description"]
    ]


def _describe(table: pd.DataFrame) -> list[str]:
    """Name events as mne-bids does: a type with several values is ``type/value``."""
    n_values = table.groupby("trial_type")["value"].nunique()
    names = []
    for kind, label, value in table[list(_LABELS)].to_numpy(object):
        if pd.notna(kind) and pd.notna(value) and n_values[kind] > 1:
            kind = f"{kind}/{value}"
        names.append(next(filter(pd.notna, (kind, label, value)), "n/a"))
    return names
