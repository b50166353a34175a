"""Read per-contact tables from any analysis, and match names to their channels."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..anatomy import MNI_COLUMNS, OWN_COLUMNS
from ..contacts import find_name, parse_contacts
from ..naming import BANDS
from ..results import Result
from ..runtime import join_names
from ..tables import Column
from ..trials import unmapped_contacts
from ._inputs import CHANNEL, PATIENT, is_marked, mark, read_marked, refuse_missing

_POSITIONS = [*OWN_COLUMNS, *MNI_COLUMNS]
SITE_COLUMNS = [*_POSITIONS, "hemisphere", "region"]
# For a bare table; a NamingMap states its own.
_WAYS = {name: band.direction for name, band in BANDS.items()}


class ChannelFinder:
    """Find the channels that record a contact or a pair, however either is spelt."""

    def __init__(self, channels: Sequence[str]) -> None:
        self._rows = {channel: row for row, channel in enumerate(channels)}
        self._pairs_of: dict[str, list[int]] = {}
        for channel, row in self._rows.items():
            if len(contacts := parse_contacts(channel)) == 2:
                for contact in contacts:
                    self._pairs_of.setdefault(contact.name, []).append(row)

    def find(self, site: str) -> list[list[int]]:
        """Return the channels of each part of a site; none if a part is not mapped."""
        contacts = [contact.name for contact in parse_contacts(site)]
        if len(contacts) < 2:
            row = _look_up(site, self._rows)
            return [(_look_up(site, self._pairs_of) or []) if row is None else [row]]
        for spelling in (site, "-".join(contacts[::-1])) if self._pairs_of else ():
            if (row := _look_up(spelling, self._rows)) is not None:
                return [[row]]
        return [self.find(contact)[0] for contact in contacts]


def _look_up(name: str, named: Mapping[str, Any]) -> Any:
    spelling = name if name in named else find_name(name, list(named))
    return None if spelling is None else named[spelling]


def by_patient(source: Any) -> dict[str, Any] | None:
    """Return a dict of patient to result or table, if that is what ``source`` is."""
    items = source.items() if isinstance(source, Mapping) else ()
    if items and all(isinstance(item, Result | pd.DataFrame) for _, item in items):
        return {str(patient): item for patient, item in items}
    return None


def stack_patients(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Join patients' tables under a ``patient`` column."""
    stacked = pd.concat(
        [table.assign(patient=patient) for patient, table in tables.items()],
        ignore_index=True,
    )
    return mark(stacked, any(map(is_marked, tables.values())))


def read_activation(source: Any) -> pd.DataFrame:
    """Return a naming map's significant change, by channel and (band, period).

    It is 0 where there is none or it goes against the band's way, and NaN where the
    contact could not be measured.
    """
    columns = [CHANNEL, Column("band", "text"), Column("period", "text")]
    columns += [Column("change"), Column("significant", "flag")]
    table = read_marked(source, columns, "naming map")
    ways = getattr(source, "parameters", {}).get("directions", _WAYS)
    signs = {band: 1 if way == "rise" else -1 for band, way in ways.items()}
    if strange := [band for band in table["band"].unique() if band not in signs]:
        raise ValueError(
            f"Cannot tell whether {join_names(strange)} rises or falls when active. "
            f"Pass the NamingMap itself, or use the names {join_names(signs)}."
        )
    its_way = table["change"] * table["band"].map(signs) > 0
    counted = table["significant"].to_numpy(float, na_value=np.nan) * its_way
    wide = widen(table.assign(change=table["change"] * counted + 0.0))
    return mark(wide, is_marked(table))


def widen(table: pd.DataFrame) -> pd.DataFrame:
    """Give each band and period of a naming map's table a column, in their order."""
    keys = ["channel", "band", "period"]
    refuse_missing(table[keys].isna(), "row")
    if table.empty or table.duplicated(keys).any():
        raise ValueError(
            "The naming map must have one row for each channel, band and period. Give "
            "one patient's map at a time."
        )
    wide = table.pivot(index="channel", columns=keys[1:], values="change")
    order = pd.MultiIndex.from_frame(table[keys[1:]].drop_duplicates())
    return wide.reindex(
        index=pd.Index(table["channel"].unique(), name="channel"), columns=order
    )


def flatten(wide: pd.DataFrame) -> pd.DataFrame:
    """Name the columns as models know them: ``high_gamma_post_onset``."""
    return wide.set_axis([f"{band}_{period}" for band, period in wide.columns], axis=1)


def read_sites(source: Any, channels: pd.Index) -> pd.DataFrame:
    """Return the position, hemisphere and region of channels, as far as known."""
    if isinstance(source, Result):
        source = getattr(source, "sites", source)
    sides = [Column(name, "text", False) for name in ("hemisphere", "region")]
    table = read_marked(source, [CHANNEL, *sides], "map").drop_duplicates("channel")
    sites = table.set_index("channel").reindex(channels, columns=SITE_COLUMNS)
    labels = sites[["hemisphere", "region"]].astype(object)
    return sites[_POSITIONS].astype(float).join(labels.where(labels.notna(), None))


def unmapped_of(source: Any) -> list[str]:
    """Name the contacts that a result left out; a bare table does not know them."""
    channels = getattr(source, "channels", None)
    return unmapped_contacts(channels) if isinstance(channels, pd.DataFrame) else []


def tabulate_features(source: Any) -> pd.DataFrame:
    """Lay out results as the table of features that an eloquence model takes.

    Parameters
    ----------
    source : BandFeatures | NamingMap | DataFrame | path-like | dict
        One patient's result or its table, or a dict of patient to result.

    Returns
    -------
    features : DataFrame
        Percent change, with a column per band, or per band and period of a naming
        map. The index is ``channel``, or ``patient`` and ``channel``.
    """
    if patients := by_patient(source):
        tables = {p: tabulate_features(s).reset_index() for p, s in patients.items()}
        source = stack_patients(tables)
    table = read_marked(source, [CHANNEL, PATIENT], "feature table")
    if {"band", "period", "change"} <= set(table):
        return mark(flatten(widen(table)), is_marked(table))
    keys = ["patient", "channel"] if "patient" in table else ["channel"]
    refuse_missing(table[keys].isna(), "row")
    features = table.set_index(keys).drop(columns=SITE_COLUMNS, errors="ignore")
    if features.index.has_duplicates:
        twice = features.index[features.index.duplicated()]
        raise ValueError(f"Listed more than once: {join_names(twice)}. Keep one row.")
    return mark(features, is_marked(table))
