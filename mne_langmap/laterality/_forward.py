"""A forward model: whether it fits the epochs, and where its sources lie in MNI."""

from collections.abc import Callable
from typing import Any

import mne
import numpy as np
from mne.io.constants import FIFF
from mne.transforms import apply_trans, invert_transform
from scipy import sparse
from scipy.spatial import KDTree

from ..anatomy import to_mni152
from ..runtime import PathLike, count, join_names, warn
from ._epochs import locate_sensors
from ._head import GRID_SHAPE, GRID_STEP, brain_cells, head_to_mni_by_fiducials

MAX_SOURCES = 50_000

_REMAKE = "Make it from these epochs, with mne.make_forward_solution(epochs.info, ...)."
# In metres.
_SAME_SENSOR, _SMALL_MOVE, _LARGE_MOVE = 0.002, 0.005, 0.02
_MAX_OFF_CENTRE = 0.025


def match_sensors(forward: Any, info: mne.Info, names: list[str]) -> list[str]:
    """Return those of the sensors that the forward model describes, if it is theirs."""
    if not isinstance(forward, mne.Forward):
        raise TypeError(
            f"forward must be an mne.Forward or None; got {type(forward).__name__}. "
            "Read a file with mne.read_forward_solution."
        )
    if forward["nsource"] > MAX_SOURCES:
        raise ValueError(
            f"The forward model has {forward['nsource']:,} sources, and the limit is "
            f"{MAX_SOURCES:,}. A spacing of 5 to 10 mm is enough."
        )
    own = forward["info"]
    coils = {ch["ch_name"]: ch["coil_type"] for ch in own["chs"]}
    missing = [name for name in names if name not in coils]
    shared = [name for name in names if name in coils]
    types = set(info.get_channel_types(shared)) if shared else set()
    # A model of the gradiometers alone is a choice, and not a mismatch.
    expected = sum(kind in types for kind in info.get_channel_types(names))
    if not shared or len(shared) < 0.9 * expected:
        raise ValueError(
            f"The forward model is for other sensors: it lacks {len(missing)} of the "
            f"epochs' {len(names)}, such as {join_names(missing[:2])}. {_REMAKE}"
        )
    if missing:
        warn(
            f"Left out {count(len(missing), 'sensor')} that the forward model lacks: "
            f"{join_names(missing)}."
        )
    grades = {ch["ch_name"]: int(ch["coil_type"]) >> 16 for ch in info["chs"]}
    if any(grades[name] != int(coils[name]) >> 16 for name in shared):
        raise ValueError(
            f"The forward model and the epochs differ in CTF compensation. {_REMAKE}"
        )
    _check_positions(own, info, shared)
    return shared


def _check_positions(own: mne.Info, info: mne.Info, names: list[str]) -> None:
    apart, moved = (
        np.linalg.norm(
            locate_sensors(own, names, frame) - locate_sensors(info, names, frame),
            axis=1,
        ).mean()
        for frame in ("device", "head")
    )
    if moved <= _SMALL_MOVE:
        return
    cause = "other sensors" if apart > _SAME_SENSOR else "another head position"
    message = (
        f"The forward model is for {cause}: its sensors lie {1000 * moved:.0f} mm from "
        f"the epochs' on average. {_REMAKE}"
    )
    if moved > _LARGE_MOVE or apart > _SAME_SENSOR:
        raise ValueError(message)
    warn(message)


def read_gain(forward: mne.Forward, names: list[str]) -> np.ndarray:
    """Return the lead fields, shape (n_sensors, n_sources, n_orientations)."""
    rows = mne.pick_channels(forward["sol"]["row_names"], names, ordered=True)
    return forward["sol"]["data"][rows].reshape(len(names), forward["nsource"], -1)


def find_way_to_mni(
    forward: mne.Forward, subject: str | None, subjects_dir: PathLike | None
) -> tuple[Callable[[np.ndarray], np.ndarray], np.ndarray]:
    """Return a function from head positions to MNI152, and the sources moved by it."""
    own = forward["src"][0].get("subject_his_id")
    if None not in (own, subject) and own != subject:
        raise ValueError(
            f"subject is {subject!r}, but the forward model is of {own!r}. Pass that "
            "subject, or this patient's forward model."
        )
    subject = subject or own
    sources = forward["source_rr"]
    if forward["coord_frame"] == FIFF.FIFFV_COORD_MRI:
        sources = apply_trans(forward["mri_head_t"], sources)

    def by_anatomy(positions: np.ndarray) -> np.ndarray:
        in_mri = apply_trans(invert_transform(forward["mri_head_t"]), positions)
        try:
            return to_mni152(in_mri, "freesurfer", subject, subjects_dir)
        except (OSError, KeyError, ValueError) as error:
            raise ValueError(
                f"The way from {subject!r} to MNI space was not found ({error}). Pass "
                "subjects_dir, the folder that holds this FreeSurfer subject."
            ) from error

    ways = [by_anatomy] if subject else []
    unregistered = np.allclose(forward["mri_head_t"]["trans"], np.eye(4))
    if unregistered and subject in (None, "fsaverage"):
        ways.append(head_to_mni_by_fiducials)
    if not ways:
        raise ValueError(
            "The forward model does not name its subject, so the regions cannot be "
            'found. Pass subject and subjects_dir, or subject="fsaverage".'
        )
    way = min(ways, key=lambda way: _off_centre(way(sources)))
    if way is not by_anatomy:
        warn(
            "The forward model has no coregistration to an MRI, so its sources were "
            "placed on the template by the fiducials alone."
        )
    if (offset := _off_centre(way(sources))) > _MAX_OFF_CENTRE:
        warn(
            f"The middle of the sources lies {1000 * offset:.0f} mm from that of the "
            "template's brain. Check the coregistration and the subject."
        )
    return way, way(sources)


def _off_centre(positions: np.ndarray) -> float:
    brain = brain_cells()[1] / 1000
    ends = positions.min(0) + positions.max(0) - brain.min(0) - brain.max(0)
    return float(np.linalg.norm(ends / 2))


def interpolate_to_grid(
    positions: np.ndarray, *, symmetric: bool
) -> tuple[np.ndarray, sparse.csr_array]:
    """Return the grid's cells that sources reach, and the weights of those sources.

    Sources are never spread alike over both hemispheres, and a sum over them would
    favour the side that has more.
    """
    cells, centres = brain_cells()
    points = 1000 * positions
    tree = KDTree(points)
    spacing = np.median(tree.query(points, 2)[0][:, 1])
    width = np.clip(spacing, GRID_STEP, 2 * GRID_STEP)
    pairs = KDTree(centres).sparse_distance_matrix(
        tree, width, p=np.inf, output_type="ndarray"
    )
    cell, source = pairs["i"], pairs["j"]
    weights = (1 - np.abs(centres[cell] - points[source]) / width).prod(axis=1)
    weights *= centres[cell, 0] * points[source, 0] >= 0  # never across the midline
    matrix = sparse.csr_array((weights, (cell, source)), (len(cells), len(points)))
    totals = matrix.sum(axis=1)
    reached = np.zeros(GRID_SHAPE, bool)
    reached.flat[cells] = totals > 0.01
    if symmetric:
        reached = reached & reached[::-1]
    rows = np.flatnonzero(reached.flat[cells])
    return cells[rows], sparse.diags_array(1 / totals[rows]) @ matrix[rows]
