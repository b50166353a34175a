"""The mirror-symmetric grid, and a template head made from files in MNE's wheel."""

import re
import tempfile
from functools import cache
from importlib.resources import as_file, files
from pathlib import Path

import mne
import numpy as np
from mne.io.constants import FIFF
from mne.transforms import apply_trans
from nibabel.affines import from_matvec
from scipy.spatial import ConvexHull

from ..anatomy import mni152_to_mni305, mni305_to_mni152
from ..runtime import warn
from ._epochs import locate_sensors
from ._images import load_brain, voxel_centres
from ._regions import MIRROR

GRID_STEP = 10
GRID_SHAPE = (16, 19, 15)
# No point lies on the midline, and each has a mirror image.
GRID_AFFINE = from_matvec(GRID_STEP * np.eye(3), [-75, -105, -55])

_FSAVERAGE = files("mne") / "data" / "fsaverage"
# The boundary elements lose accuracy close to the skull.
_SKULL_MARGIN = 0.003
_MAX_SENSOR_DISTANCE = 0.08

_COILS = {
    r"M[LRZ][CFOPT]\d\d(-\d+)?": ("CTF gradiometers", FIFF.FIFFV_COIL_CTF_GRAD),
    r"A\d+": ("4D magnetometers", FIFF.FIFFV_COIL_MAGNES_MAG),
}

_last_forward: dict[bytes, mne.Forward] = {}


@cache
def brain_cells() -> tuple[np.ndarray, np.ndarray]:
    """Return the flat indices of the grid's cells in the brain, and their MNI152 mm."""
    cells = np.arange(np.prod(GRID_SHAPE))
    points = voxel_centres(cells, GRID_AFFINE, GRID_SHAPE)
    inside = np.ones(len(cells), bool)
    for side in (points, points * MIRROR):
        inside &= load_brain().sample(side) > 0
        inside &= _height_over_skull(mni152_to_mni305(side / 1000)) < -_SKULL_MARGIN
    return cells[inside], points[inside]


def template_points() -> np.ndarray:
    """Return the grid's points in the brain, in MNI152 metres."""
    return brain_cells()[1] / 1000


def load_template_trans() -> mne.Transform:
    """Return the transform from the head to fsaverage, which aligns their fiducials."""
    with as_file(_FSAVERAGE / "fsaverage-trans.fif") as path:
        return mne.read_trans(path, verbose="warning")


@cache
def _load_skull() -> dict:
    with as_file(_FSAVERAGE / "fsaverage-inner_skull-bem.fif") as path:
        return mne.read_bem_surfaces(path, verbose="warning")[0]


def _height_over_skull(positions: np.ndarray) -> np.ndarray:
    """Return how far fsaverage's positions lie outside its inner skull's hull."""
    # The first vertices are a coarser mesh of the same surface.
    planes = ConvexHull(_load_skull()["rr"][:642]).equations
    return (positions @ planes[:, :3].T + planes[:, 3]).max(axis=1)


@cache
def _solve_skull() -> mne.bem.ConductorModel:
    skull = _load_skull()
    # MNE coarsens a surface only on the way in from a subject's folder.
    with tempfile.TemporaryDirectory() as folder, mne.use_log_level("warning"):
        path = Path(folder, "fsaverage", "bem", "inner_skull.surf")
        path.parent.mkdir(parents=True)
        mne.write_surface(path, 1000 * skull["rr"], skull["tris"])
        model = mne.make_bem_model("fsaverage", 3, [0.3], subjects_dir=folder)
        return mne.make_bem_solution(model)


def make_template_forward(
    info: mne.Info, positions: np.ndarray | None = None
) -> mne.Forward:
    """Model the template head at positions in MNI152 metres, by default the grid's."""
    positions = template_points() if positions is None else positions
    normals = np.tile([0.0, 0.0, 1.0], (len(positions), 1))
    sources = mne.setup_volume_source_space(
        pos={"rr": mni152_to_mni305(positions), "nn": normals}, verbose="warning"
    )
    sources[0]["subject_his_id"] = "fsaverage"
    return mne.make_forward_solution(
        info,
        load_template_trans(),
        sources,
        _solve_skull(),
        eeg=False,
        ignore_ref=not info.compensation_grade,
        verbose="warning",
    )


def fit_template_head(info: mne.Info, names: list[str]) -> mne.Forward:
    """Model the template head for these sensors, once per head position."""
    positions = locate_sensors(info, names)
    heights = _height_over_skull(apply_trans(load_template_trans(), positions))
    if heights.min() < 0 or np.median(heights) > _MAX_SENSOR_DISTANCE:
        raise ValueError(
            f"The template head does not fit the helmet: {(heights < 0).sum()} sensors "
            f"lie inside its skull, and half lie over {1000 * np.median(heights):.0f} "
            "mm from it. Check info['dev_head_t'] and the unit of the sensors' "
            "positions, or pass the patient's own forward model."
        )
    info = _describe_coils(info, names)
    picks = mne.pick_types(info, meg=True, ref_meg=True, exclude=[])
    channels = [info["chs"][pick] for pick in picks]
    key = b"".join(
        [
            info["dev_head_t"]["trans"].tobytes(),
            *(f"{ch['ch_name']}{int(ch['coil_type'])}".encode() for ch in channels),
            *(ch["loc"].tobytes() for ch in channels),
            *(comp["data"]["data"].tobytes() for comp in info["comps"]),
        ]
    )
    if (forward := _last_forward.get(key)) is None:
        forward = make_template_forward(info)
        _last_forward.clear()
        _last_forward[key] = forward
    return forward


def _describe_coils(info: mne.Info, names: list[str]) -> mne.Info:
    """Copy the info, giving a coil to sensors that came without, as from FieldTrip."""
    info = info.copy()
    info["bads"] = []
    for pick in mne.pick_types(info, meg=True, ref_meg=False):
        channel = info["chs"][pick]
        name = channel["ch_name"]
        if name not in names and not np.linalg.norm(channel["loc"][:3]) > 0:
            channel["kind"] = FIFF.FIFFV_MISC_CH  # marked bad, and has no position
        elif channel["coil_type"] == FIFF.FIFFV_COIL_NONE:
            known = [coil for form, coil in _COILS.items() if re.fullmatch(form, name)]
            if not known:
                raise ValueError(
                    f"The coil of sensor {name} is not known, so no head can be "
                    "modelled. Take the info from the original recording, as in "
                    "read_fieldtrip(..., info=raw.info)."
                )
            kind, channel["coil_type"] = known[0]
            warn(
                f"The sensors' coils are not described, so by their names they were "
                f"taken for {kind}, with no balancing by reference sensors."
            )
    return info


def head_to_mni_by_fiducials(positions: np.ndarray) -> np.ndarray:
    """Move head positions to MNI152 as if the head were the template's."""
    return mni305_to_mni152(apply_trans(load_template_trans(), positions))
