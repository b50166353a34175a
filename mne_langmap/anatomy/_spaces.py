"""Coordinate spaces. Positions are arrays of shape (n, 3) in metres, RAS."""

import re

import mne
import numpy as np
from mne.io.constants import FIFF
from mne.transforms import apply_trans

from ..runtime import PathLike

TEMPLATE_SPACES = ("mni152", "mni305")
#: The columns of a table of sites: in the electrodes' own space, and in MNI152.
OWN_COLUMNS = ["x", "y", "z"]
MNI_COLUMNS = ["mni_x", "mni_y", "mni_z"]

# FreeSurfer's published affine, with the shift in metres.
_MNI305_TO_MNI152 = np.array(
    [
        [0.9975, -0.0073, 0.0176, -0.0429e-3],
        [0.0146, 1.0009, -0.0024, 1.5496e-3],
        [-0.0130, -0.0093, 0.9971, 1.1840e-3],
        [0.0, 0.0, 0.0, 1.0],
    ]
)

# Our names first, then those of BIDS and of MNE's coordinate frames.
_SPACE_PATTERNS = {
    "mni152": r"mni152.*|mni|icbm152|ixi549space|mnicolin27",
    "mni305": r"mni305|fsaverage[3-6]?|mni_tal",
    "freesurfer": r"freesurfer|fsnative|mri",
    "scanner": r"scanner|scanras|ras|acpc|t1w|individual",
    "unknown": r"unknown|other|head",
}


def parse_space(name: str, *, strict: bool = True) -> str:
    """Return our name for a space. Unless ``strict``, a strange one is unknown."""
    for space, pattern in _SPACE_PATTERNS.items():
        if re.fullmatch(pattern, str(name).strip(), re.IGNORECASE):
            return space
    if not strict:
        return "unknown"
    raise ValueError(
        f"space must be one of {', '.join(map(repr, _SPACE_PATTERNS))}; got {name!r}."
    )


def mni305_to_mni152(positions: np.ndarray) -> np.ndarray:
    """Move positions from fsaverage's space to the atlas's."""
    return apply_trans(_MNI305_TO_MNI152, positions)


def mni152_to_mni305(positions: np.ndarray) -> np.ndarray:
    """Move positions from the atlas's space to fsaverage's."""
    return apply_trans(np.linalg.inv(_MNI305_TO_MNI152), positions)


def to_mni152(
    positions: np.ndarray,
    space: str,
    subject: str | None = None,
    subjects_dir: PathLike | None = None,
) -> np.ndarray:
    """Move positions to MNI152; they are NaN where no way there is known."""
    if space == "mni152":
        return positions.copy()
    if space == "mni305" or (space == "freesurfer" and subject == "fsaverage"):
        return mni305_to_mni152(positions)
    if space == "freesurfer" and subject is not None:
        talairach = mne.read_talxfm(subject, subjects_dir, verbose="warning")
        return mni305_to_mni152(apply_trans(talairach, positions))
    return np.full(positions.shape, np.nan)


def attach_montage(info: mne.Info, montage: mne.channels.DigMontage) -> None:
    """Give channels their positions, keeping the montage's frame as MNE-BIDS does."""
    positions = montage.get_positions()
    frame = montage.dig[0]["coord_frame"]
    # MNE moves every montage to the head frame; one already there is left as it is.
    unmoved = mne.channels.make_dig_montage(positions["ch_pos"], coord_frame="head")
    info.set_montage(unmoved, on_missing="ignore", verbose="error")
    # It also makes up fiducials, which mean nothing in another frame.
    info["dig"][:] = [p for p in info["dig"] if p["kind"] != FIFF.FIFFV_POINT_CARDINAL]
    placed = [ch for ch in info["chs"] if ch["ch_name"] in positions["ch_pos"]]
    for entry in (*placed, *info["dig"]):
        entry["coord_frame"] = frame
