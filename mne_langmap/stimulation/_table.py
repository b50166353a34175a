"""The table of trains."""

from typing import Any

import pandas as pd

from ..contacts import parse_contacts
from ._vocabulary import (
    tidy_symptom,
)

#: How long a train of unknown duration is taken to last.
USUAL_TRAIN = 5.0
COLUMNS = {
    "onset": float,
    "duration": float,
    "frequency": float,
    "site": object,
    "site_inferred": bool,
    "polarity": object,
    "current": float,
    "symptom": object,
    "symptom_onset": float,
    "symptom_offset": float,
    "after_discharge_end": float,
    "unread_mark": float,
}


def is_unclear(trains: pd.DataFrame) -> pd.Series:
    """Tell which trains have no symptom, but a mark that may report one."""
    return trains["symptom"].isna() & trains["unread_mark"].notna()


def site_contacts(site: Any) -> set[tuple[str, int]]:
    """Return a label's contacts in a form that compares across spellings."""
    contacts = () if pd.isna(site) else parse_contacts(site)
    return {(contact.shaft.casefold(), contact.number) for contact in contacts}


def as_trains(rows: Any) -> pd.DataFrame:
    """Give rows the columns and types of the table of trains."""
    table = pd.DataFrame(rows).reindex(columns=list(COLUMNS)).reset_index(drop=True)
    table["site_inferred"] = [pd.notna(v) and bool(v) for v in table["site_inferred"]]
    table["symptom"] = [tidy_symptom(text) for text in table["symptom"]]
    table = table.astype(COLUMNS)
    for name in ("site", "polarity", "symptom"):
        table[name] = table[name].where(table[name].notna(), None)
    for name in ("duration", "frequency"):
        table[name] = table[name].mask(table[name] == 0)
    return table
