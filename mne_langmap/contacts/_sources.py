"""Positions as files and MNE objects state them, before any checking."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import mne
import numpy as np
import pandas as pd
from mne.io.constants import FIFF

from ..anatomy import parse_space
from ..runtime import note, read_json
from ..tables import LENGTH_UNITS, Column, TableLike, read_table
from ._names import parse_contacts

_COLUMNS = [
    Column("name", "text", aliases=("channel", "label", "contact", "electrode")),
    *(Column(axis, units=LENGTH_UNITS) for axis in "xyz"),
    Column("space", "text", required=False),
]


@dataclass(frozen=True)
class Stated:
    """Names and numbers, with the space and the unit if the source gives them."""

    names: list[str]
    values: np.ndarray
    space: str = "unknown"
    unit: str | None = None
    converted: bool = False
    left_is_plus_y: bool = False


def from_montage(montage: mne.channels.DigMontage) -> Stated:
    """Take positions from a montage."""
    content = montage.get_positions()
    positions = content["ch_pos"] or {}
    values = np.reshape(list(positions.values()), (-1, 3))
    space = parse_space(content["coord_frame"], strict=False)
    is_ctf = content["coord_frame"] == "ctf_head"
    return Stated(list(positions), values, space, "m", left_is_plus_y=is_ctf)


def from_info(info: mne.Info) -> Stated:
    """Take positions from a recording, undoing MNE's placing of a pair on its anode."""
    frames = {
        point["coord_frame"]
        for point in info["dig"] or []
        if point["kind"] == FIFF.FIFFV_POINT_EEG
    }
    known = {FIFF.FIFFV_MNE_COORD_MNI_TAL: "mni305", FIFF.FIFFV_COORD_MRI: "freesurfer"}
    space = known.get(frames.pop(), "unknown") if len(frames) == 1 else "unknown"
    positions, anodes, cathodes = {}, {}, []
    for channel, kind in zip(info["chs"], info.get_channel_types(), strict=True):
        name, position = channel["ch_name"], channel["loc"][:3]
        if (
            kind not in ("seeg", "ecog", "dbs", "eeg")
            or not np.nan_to_num(position).any()
        ):
            continue
        contacts = parse_contacts(name)
        if channel["coil_type"] == FIFF.FIFFV_COIL_EEG_BIPOLAR and len(contacts) == 2:
            anodes[contacts[0]] = positions[contacts[0].name] = position
            cathodes.append(contacts)
        else:
            positions[name] = position
    for anode, cathode in cathodes:
        before = anode.step(anode.number - cathode.number)
        if cathode not in anodes and cathode.name not in positions and before in anodes:
            positions[cathode.name] = 2 * anodes[anode] - anodes[before]
            note(
                "Re-referencing had dropped the last contact of a shaft, so its "
                "position was continued from the two before it. Pass electrodes to "
                "avoid that."
            )
    values = np.reshape(list(positions.values()), (-1, 3))
    return Stated(list(positions), values, space, "m")


def from_table(source: TableLike) -> Stated:
    """Take positions from a table, and for BIDS from the sidecar beside it."""
    if isinstance(source, str | os.PathLike) and Path(source).suffix.lower() == ".mat":
        raise ValueError(
            "Open a .mat file first: read_electrodes(read_fieldtrip(fname))."
        )
    table = read_table(source, _COLUMNS, what="electrode table")
    units = table.attrs["units"]
    if 0 < len(units) < 3:
        raise ValueError("The electrode table must give a unit for all of x, y and z.")
    table = table.dropna(subset="name")
    in_memory = isinstance(source, pd.DataFrame | Mapping)
    space, unit = (
        ("unknown", None) if in_memory else _read_coordsystem(Path(str(source)))
    )
    if "space" in table and (spaces := set(table["space"].dropna().map(parse_space))):
        if len(spaces) > 1:
            raise ValueError(f"The electrode table mixes the spaces {sorted(spaces)}.")
        (space,) = spaces
    values = table[["x", "y", "z"]].to_numpy(float)
    return Stated(
        list(table["name"]), values, space, "m" if units else unit, bool(units)
    )


def _read_coordsystem(table: Path) -> tuple[str, str | None]:
    entity = re.search(r"_space-([A-Za-z0-9]+)_", table.name)
    space = entity[1] if entity else "unknown"
    path = table.with_name(
        table.name.removesuffix("electrodes.tsv") + "coordsystem.json"
    )
    content = read_json(path) if path.is_file() else {}
    space = str(content.get("iEEGCoordinateSystem", space))
    unit = str(content.get("iEEGCoordinateUnits"))
    if unit == "pixels":
        raise ValueError(f"{path} gives positions in pixels, which place no contact.")
    return parse_space(space, strict=False), unit if unit in LENGTH_UNITS else None
