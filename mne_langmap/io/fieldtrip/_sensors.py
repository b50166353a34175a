"""Positions of electrodes and of MEG sensors."""

import re
from collections import Counter

import mne
import numpy as np
from mne.io.constants import FIFF
from mne.transforms import apply_trans

from ...anatomy import attach_montage, parse_space
from ...runtime import join_names, note, warn
from ._axes import contradiction, read_labels
from ._frames import UNKNOWN, is_template, metres_per_unit, read_coordsys, to_ras
from ._request import Request
from ._tree import Struct, format_shape

_ELECTRODE_TYPES = ("eeg", "ecog", "seeg", "dbs")


def read_elec(struct: Struct, request: Request) -> mne.channels.DigMontage:
    """Convert an ``elec`` structure, keeping its axes."""
    coordsys = read_coordsys(struct, request.coordsys)
    positions = _electrode_positions(struct, request.unit)
    _note_mni152(coordsys)
    return mne.channels.make_dig_montage(positions, coord_frame=_mne_frame(coordsys))


def _note_mni152(coordsys: str) -> None:
    if parse_space(coordsys, strict=False) == "mni152":
        note(
            "The positions are in MNI152, and MNE's one MNI frame stands for MNI305, "
            "up to 3 mm away. They stay exact if they are read with space='mni152'."
        )


def _mne_frame(coordsys: str) -> str:
    if is_template(coordsys):
        return "mni_tal"
    if coordsys in ("ctf", "4d", "bti"):
        return "ctf_head"
    if coordsys in ("neuromag", "itab", "captrak"):
        return "head"
    is_scanner = parse_space(coordsys, strict=False) == "scanner" or coordsys == "spm"
    return "ras" if is_scanner else "unknown"


def _electrode_positions(elec: Struct, unit: str | None) -> dict[str, np.ndarray]:
    labels = read_labels(elec)
    # After re-referencing, only chanpos has a row for each label.
    fields = [name for name in ("chanpos", "elecpos", "pnt") if elec.shape(name)]
    fitting = [name for name in fields if elec.shape(name) == (len(labels), 3)]
    if not fitting:
        held = format_shape(elec.shape(fields[0])) if fields else "no"
        raise contradiction(f"elec has {len(labels)} labels for {held} positions")
    if repeated := [name for name, n in Counter(labels).items() if n > 1]:
        raise contradiction(f"elec gives {join_names(repeated)} more than once")
    candidates = [np.asarray(elec.numbers(name), float) for name in fitting]
    points = next((p for p in candidates if np.isfinite(p).any()), candidates[0])
    return dict(zip(labels, points * metres_per_unit(elec, points, unit), strict=True))


def place_electrodes(info: mne.Info, elec: Struct, coordsys: str | None) -> None:
    """Give channels their positions by name, with the axes turned to MNE's."""
    coordsys = read_coordsys(elec, coordsys)
    try:
        known = _electrode_positions(elec, None)
    except ValueError as error:
        warn(f"The electrodes' positions were left out. {error}")
        return
    types = dict(zip(info.ch_names, info.get_channel_types(), strict=True))
    wanted = [name for name in info.ch_names if types[name] in _ELECTRODE_TYPES]
    ras = to_ras(coordsys)
    placed = {
        name: known[name] if ras is None else apply_trans(ras, known[name])
        for name in wanted
        if np.isfinite(known.get(name, np.nan)).all()
    }
    if missing := [name for name in wanted if name not in placed]:
        note(f"elec has no position for {join_names(missing)}.")
    if not placed:
        return
    if ras is None:
        note("elec gives no known coordsys, so its left and right are not known.")
    _note_mni152(coordsys)
    frame = _mne_frame(coordsys)
    frame = frame if frame in ("mni_tal", "ras") else "head"
    attach_montage(info, mne.channels.make_dig_montage(placed, coord_frame=frame))


def place_meg_sensors(info: mne.Info, grad: Struct, coordsys: str | None) -> None:
    """Give MEG channels their positions and normals, in head coordinates."""
    rows = {name: row for row, name in enumerate(grad.texts("label"))}
    channels = [info["chs"][i] for i in mne.pick_types(info, meg=True, exclude=())]
    for channel in channels:
        # A forward model must fail, and not assume MNE's default coil.
        channel["coil_type"] = FIFF.FIFFV_COIL_NONE
    channels = [channel for channel in channels if channel["ch_name"] in rows]
    if not channels:
        return
    geometry, ras = (
        _meg_geometry(grad, len(rows)),
        to_ras(_meg_coordsys(grad, coordsys)),
    )
    if geometry is None or ras is None:
        note("The MEG sensors' positions or axes are not known. Pass coordsys or info.")
        return
    positions = apply_trans(ras, geometry[0] * metres_per_unit(grad, geometry[0], None))
    normals = apply_trans(ras, geometry[1])
    one_coil_each = grad.shape("coilpos") == (len(rows), 3)
    for channel in channels:
        row = rows[channel["ch_name"]]
        channel["loc"][:] = np.r_[positions[row], _coil_axes(normals[row])]
        if one_coil_each:
            channel["coil_type"] = FIFF.FIFFV_COIL_POINT_MAGNETOMETER
    info["dev_head_t"] = mne.transforms.Transform("meg", "head")


def _meg_coordsys(grad: Struct, given: str | None) -> str:
    coordsys = read_coordsys(grad, given)
    # Old arrays name no system, but CTF's labels give the side: check it against +y.
    geometry = _meg_geometry(grad, len(labels := grad.texts("label")))
    if coordsys == UNKNOWN and geometry is not None:
        left, right = (
            geometry[0][[bool(re.match(rf"M{side}[CFOPT]\d\d", x)) for x in labels], 1]
            for side in "LR"
        )
        if len(left) and len(right) and np.median(left) > np.percentile(right, 95):
            return "ctf"
    return coordsys


def _meg_geometry(grad: Struct, n: int) -> tuple[np.ndarray, np.ndarray] | None:
    """Return each channel's position and normal; in old arrays, its first coil's."""
    positions, normals = grad.numbers("chanpos"), grad.numbers("chanori")
    if positions is None or normals is None:
        positions, normals, weights = map(grad.numbers, ("pnt", "ori", "tra"))
        if positions is None or normals is None or weights is None:
            return None
        if weights.shape != (n, len(positions)) or normals.shape != positions.shape:
            return None
        coils = (abs(weights) > 0.99 * abs(weights).max(1, keepdims=True)).argmax(1)
        positions, normals = positions[coils], normals[coils]
    if positions.shape != (n, 3) or normals.shape != (n, 3):
        return None
    return positions.astype(float), normals.astype(float)


def _coil_axes(normal: np.ndarray) -> np.ndarray:
    if not np.linalg.norm(normal) > 0:
        return np.full(9, np.nan)
    normal = normal / np.linalg.norm(normal)
    across = np.cross(np.eye(3)[abs(normal).argmin()], normal)
    across /= np.linalg.norm(across)
    return np.r_[across, np.cross(normal, across), normal]
