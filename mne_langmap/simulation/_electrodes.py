"""Implants over and in the left perisylvian cortex of the template brain."""

import math
from functools import cache

import mne
import numpy as np
from scipy.spatial import ConvexHull

from ..anatomy import load_cortex
from ..runtime import check_count, check_option

MAX_CONTACTS = {"ecog": 1024, "seeg": 256}

# The grid is draped around this point, and tilted to follow the Sylvian fissure.
_GRID_PIVOT = np.array([0.0, -0.013, 0.009])
_GRID_RADIUS = 0.064
_GRID_TILT = np.deg2rad(12)
_GRID_WIDTH = 0.08

_SHAFT_PITCH = 0.0035
_ENTRY_DEPTH = 0.003
# Where each shaft enters: MNI305 y and z in mm, in the order of implantation.
_SHAFT_ENTRIES = {
    "LA": (-22, 5),  # superior temporal gyrus
    "LB": (14, 14),  # pars opercularis
    "LC": (-46, -2),  # posterior middle temporal gyrus
    "LD": (-4, 32),  # precentral gyrus
    "LE": (-40, 30),  # supramarginal gyrus
    "LF": (30, 6),  # pars triangularis
    "LH": (-18, -16),  # middle temporal gyrus, towards the hippocampus
    "LI": (-3, -22),  # anterior temporal lobe, towards the amygdala
    "LJ": (-46, -17),  # inferior temporal gyrus, towards the fusiform gyrus
    "LK": (-60, 28),  # angular gyrus
    "LM": (-36, 13),  # planum temporale
    "LN": (18, 32),  # middle frontal gyrus
    "LO": (-14, 20),  # parietal operculum
    "LP": (-3, -6),  # anterior superior temporal gyrus
    "LQ": (-62, 8),  # temporo-occipital junction
    "LS": (-22, 42),  # postcentral gyrus
}


def simulate_electrodes(
    n_contacts: int = 32, kind: str = "ecog"
) -> mne.channels.DigMontage:
    """Place contacts over or in the left perisylvian cortex of fsaverage.

    Parameters
    ----------
    n_contacts : int
        How many contacts: up to 1,024 on a grid, or 256 on depth electrodes.
    kind : "ecog" | "seeg"
        ``"ecog"`` is one subdural grid, ``LG1``, ``LG2``, …, numbered front to back
        from the lowest row. Up to 64 contacts it has rows of 8, 10–12 mm apart; a
        larger grid is denser. ``"seeg"`` is a set of lateral depth electrodes,
        ``LA1``, ``LA2``, …, ``LB1``, …, each with 8 or more contacts 3.5 mm apart,
        numbered from the tip (closer, where a shaft would cross the midline).

    Returns
    -------
    mne.channels.DigMontage
        The positions, in the ``"mni_tal"`` frame (MNI305).
    """
    check_option("kind", kind, MAX_CONTACTS)
    n_contacts = check_count("n_contacts", n_contacts, 1, MAX_CONTACTS[kind])
    place = _place_grid if kind == "ecog" else _place_shafts
    return mne.channels.make_dig_montage(place(n_contacts), coord_frame="mni_tal")


def _place_grid(n_contacts: int) -> dict[str, np.ndarray]:
    n_columns = max(8, math.ceil(math.sqrt(n_contacts)))
    rows, columns = np.divmod(np.arange(n_contacts), n_columns)
    step = _GRID_WIDTH / n_columns / _GRID_RADIUS
    along = step * ((n_columns - 1) / 2 - columns)
    across = step * (rows - rows.max() / 2)
    forward = along * np.cos(_GRID_TILT) + across * np.sin(_GRID_TILT)
    upward = across * np.cos(_GRID_TILT) - along * np.sin(_GRID_TILT)
    directions = np.column_stack(
        [
            -np.cos(upward) * np.cos(forward),
            np.cos(upward) * np.sin(forward),
            np.sin(upward),
        ]
    )
    return {
        f"LG{number}": _reach_dura(_GRID_PIVOT, direction)
        for number, direction in enumerate(directions, start=1)
    }


def _place_shafts(n_contacts: int) -> dict[str, np.ndarray]:
    per_shaft = max(8, math.ceil(n_contacts / len(_SHAFT_ENTRIES)))
    leftward = np.array([-1.0, 0.0, 0.0])
    positions = {}
    for shaft, (y, z) in _SHAFT_ENTRIES.items():
        entry = _reach_dura(np.array([0, y, z]) / 1000, leftward)
        pitch = min(_SHAFT_PITCH, (-entry[0] - 2 * _ENTRY_DEPTH) / per_shaft)
        for number in range(1, per_shaft + 1):
            depth = _ENTRY_DEPTH + (per_shaft - number) * pitch
            positions[f"{shaft}{number}"] = entry - depth * leftward
    return dict(list(positions.items())[:n_contacts])


def _reach_dura(origin: np.ndarray, direction: np.ndarray) -> np.ndarray:
    """Follow a ray from inside the brain to the envelope that bridges the sulci."""
    normals, offsets = _dura_planes()
    approach = normals @ direction
    ahead = approach > 0
    distances = -(normals[ahead] @ origin + offsets[ahead]) / approach[ahead]
    return origin + distances.min() * direction


@cache
def _dura_planes() -> tuple[np.ndarray, np.ndarray]:
    planes = ConvexHull(load_cortex().vertices).equations
    return planes[:, :3], planes[:, 3]
