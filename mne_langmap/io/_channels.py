"""Apply a BIDS ``channels.tsv`` by name, whether or not it agrees with the file."""

from pathlib import Path

import mne
import pandas as pd

from ..contacts import find_name
from ..runtime import count, join_names, note, warn
from ..tables import Column, read_table

_COLUMNS = [
    Column("name", "text"),
    Column("type", "text", required=False),
    Column("status", "text", required=False),
]
_TYPES = {
    **{kind.upper(): kind for kind in ("ecog", "seeg", "dbs", "eeg", "ecg", "emg")},
    **dict.fromkeys(["EOG", "HEOG", "VEOG"], "eog"),
    **dict.fromkeys(["MISC", "OTHER", "AUDIO", "PD", "ADC", "DAC", "REF"], "misc"),
    **dict.fromkeys(["EYEGAZE", "PUPIL", "SYSCLOCK", "GSR", "PPG", "TEMP"], "misc"),
    "EKG": "ecg",
    "RESP": "resp",
    "TRIG": "stim",
}


def read_channels(path: Path | None) -> pd.DataFrame | None:
    """Read the table, with a type and a status in every row."""
    if path is None:
        return None
    table = read_table(path, _COLUMNS, what="BIDS channels table")
    table = table.reindex(columns=[column.name for column in _COLUMNS])
    table = table.dropna(subset="name").astype(object).fillna("")
    statuses = set(table["status"].str.lower()) - {"good", "bad", ""}
    if statuses:
        raise ValueError(
            f"The status in channels.tsv must be good, bad or n/a; got "
            f"{join_names(map(repr, sorted(statuses)))}. Mend the table."
        )
    return table


def apply_channels(raw: mne.io.BaseRaw, table: pd.DataFrame) -> None:
    """Set types and bad channels, and explain where table and file disagree."""
    table = table.assign(channel=_match(list(table["name"]), raw.ch_names))
    found = table.dropna(subset="channel")
    if found.empty:
        raise ValueError(
            f"channels.tsv ({join_names(table['name'], 3) or 'empty'}) names no "
            f"channel of the recording ({join_names(raw.ch_names, 3)}). Mend it, or "
            "remove it if it belongs to another recording."
        )
    _set_types(raw, found.set_index("channel")["type"].str.upper())
    bad = found["channel"][found["status"].str.lower() == "bad"]
    raw.info["bads"] = list(dict.fromkeys([*raw.info["bads"], *bad]))
    if absent := list(table["name"][table["channel"].isna()]):
        warn(
            f"channels.tsv lists {count(len(absent), 'channel')} that the recording "
            f"lacks: {join_names(absent)}. The others were matched by name."
        )
    listed = set(found["channel"])
    if unlisted := [name for name in raw.ch_names if name not in listed]:
        warn(
            f"The recording has {count(len(unlisted), 'channel')} that channels.tsv "
            f"does not list: {join_names(unlisted)}. They keep the file's own type."
        )
    if len(respelled := found[found["name"] != found["channel"]]):
        name, channel = respelled.iloc[0][["name", "channel"]]
        note(f"channels.tsv spells names its own way: {name} was taken as {channel}.")


def _set_types(raw: mne.io.BaseRaw, stated: pd.Series) -> None:
    # A MEG file knows its own sensors better than BIDS's types do.
    stated = stated[~stated.str.fullmatch("|MEG.*|HLU|FITERR")]
    types = stated.map(_TYPES)
    raw.set_channel_types(
        types.dropna().to_dict(), on_unit_change="ignore", verbose="warning"
    )
    if len(strange := stated[types.isna()]):
        warn(
            f"channels.tsv gives {join_names(strange.index)} a type that BIDS does not "
            f"have ({join_names(map(repr, strange.unique()))}). Check that it is right."
        )


def _match(names: list[str], channels: list[str]) -> list[str | None]:
    """Return each name's channel: the same name, else another spelling of it."""
    unclaimed = [channel for channel in channels if channel not in names]
    return [n if n in channels else find_name(n, unclaimed) for n in names]
