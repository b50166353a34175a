"""FieldTrip's units of length and its coordinate systems."""

import numpy as np

from ...anatomy import TEMPLATE_SPACES, parse_space, to_mni152
from ...runtime import check_option, warn
from ...tables import LENGTH_UNITS
from ._tree import Struct

UNKNOWN = "unknown"

# Where +x, +y and +z point. In CTF and 4D coordinates, left is +y.
_DIRECTIONS = {
    **dict.fromkeys(["ctf", "4d", "bti", "eeglab", "yokogawa"], "als"),
    **dict.fromkeys(["acpc", "spm", "tal", "neuromag", "itab", "captrak"], "ras"),
    **dict.fromkeys(["scanras", "nifti", "freesurfer"], "ras"),
    **dict.fromkeys(["dicom", "scanlps"], "lps"),
}
_LETTERS = "rlapsi"


def read_coordsys(struct: Struct, given: str | None) -> str:
    """Return the file's coordinate system, or the user's where the file has none."""
    stored = (struct.text("coordsys") or UNKNOWN).lower()
    if given is None:
        return stored
    given = str(given).lower()
    if to_ras(given) is None:
        raise ValueError(
            "coordsys must be one of FieldTrip's, such as 'mni', 'acpc', 'ctf' or "
            f"'neuromag'; got {given!r}."
        )
    if stored not in (UNKNOWN, given) and not (is_template(given) and stored == "spm"):
        raise ValueError(
            f"The file gives coordsys {stored!r}, and you passed {given!r}. Leave "
            "coordsys out; to move a source or volume into MNI space, pass trans=."
        )
    return given


def is_template(coordsys: str) -> bool:
    """Tell whether a system is MNI's. FieldTrip has used ``spm`` for ACPC too."""
    return parse_space(coordsys, strict=False) in TEMPLATE_SPACES


def to_ras(coordsys: str) -> np.ndarray | None:
    """Return the 4×4 matrix that turns the axes to right, front and up, if known."""
    letters = "ras" if is_template(coordsys) else _DIRECTIONS.get(coordsys, coordsys)
    if sorted(_LETTERS.find(letter) // 2 for letter in letters) != [0, 1, 2]:
        return None
    matrix = np.diag([0.0, 0.0, 0.0, 1.0])
    for column, letter in enumerate(letters):
        row, is_negative = divmod(_LETTERS.index(letter), 2)
        matrix[row, column] = -1 if is_negative else 1
    return matrix


def find_mni_transform(coordsys: str, trans: np.ndarray | None) -> np.ndarray | None:
    """Return the 4×4 matrix into MNI152: the user's, the system's own, or None."""
    if trans is not None:
        return _check_trans(trans, coordsys)
    if not is_template(coordsys):
        return None
    moved = to_mni152(np.eye(4, 3), parse_space(coordsys))
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = (moved[:3] - moved[3]).T, moved[3]
    return matrix


def _check_trans(trans: np.ndarray, coordsys: str) -> np.ndarray:
    try:
        matrix = np.array(trans, float)
    except (TypeError, ValueError):
        matrix = np.empty(0)
    if (
        matrix.shape != (4, 4)
        or not np.isfinite(matrix).all()
        or not np.allclose(matrix[3], [0, 0, 0, 1])
    ):
        raise ValueError(
            "trans must be a 4×4 array, with 0, 0, 0, 1 as its last row, that takes "
            f"the file's positions to MNI152; got {trans!r}."
        )
    scales = np.linalg.svd(matrix[:3, :3], compute_uv=False)
    if abs(matrix[:3, 3]).max() > 0.5 or scales.max() > 2 or scales.min() < 0.5:
        raise ValueError(
            "trans must take metres to metres, and it shifts by "
            f"{abs(matrix[:3, 3]).max():g} and scales by up to {scales.max():g}. For a "
            "matrix in mm, divide the first three values of its last column by 1000."
        )
    ras = to_ras(coordsys)
    turn = (matrix if ras is None else matrix @ ras.T)[:3, :3]
    if np.linalg.det(turn) < 0:
        raise ValueError(
            "trans mirrors the head, which would swap left and right. If the file's "
            "axes are left-handed, name them, as in coordsys='las'."
        )
    if ras is not None and turn[0, 0] < 0.7 * np.linalg.norm(turn[:, 0]):
        raise ValueError(
            f"trans does not take the right of {coordsys!r} coordinates to the right "
            "of MNI space. Check that it starts from the file's own axes."
        )
    return matrix


def metres_per_unit(struct: Struct, points: np.ndarray, given: str | None) -> float:
    """Take the unit of length from the user, the file, or the size of a head."""
    if given is not None:
        check_option("The unit of positions", given, LENGTH_UNITS)
    finite = points[np.isfinite(points).all(axis=1)]
    if not finite.any():
        return 1.0
    # A small grid of contacts spans little, but it lies far from the origin.
    reach = max(np.ptp(finite, axis=0).max(), abs(finite).max())
    likely = "m" if reach < 0.7 else "cm" if reach < 30 else "mm"
    unit = given or struct.text("unit")
    if unit not in LENGTH_UNITS:
        warn(
            f"The positions have no known unit. They reach {reach:.3g}, so they were "
            f"taken as {likely}."
        )
        return LENGTH_UNITS[likely]
    if not 0.002 < reach * LENGTH_UNITS[unit] < 2:
        warn(
            f"The positions are said to be in {unit}, but they reach {reach:.3g}, "
            f"which fits no head. They were taken as {likely}."
        )
        return LENGTH_UNITS[likely]
    return LENGTH_UNITS[unit]
