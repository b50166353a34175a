"""Pair each MEG sensor with its mirror image."""

from typing import NamedTuple

import mne
import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from ._epochs import locate_sensors
from ._regions import MIRROR

# In metres.
_MIDLINE, _MAX_MISMATCH = 0.005, 0.02
_MIN_PAIRS = 8


class Pairs(NamedTuple):
    """Mirrored sites; ``means`` (2, n_pairs, n_sensors) averages within each."""

    means: np.ndarray
    table: pd.DataFrame


def pair_sensors(info: mne.Info, names: list[str]) -> Pairs:
    """Pair each site on the left with its mirror image, and their sensors by type."""
    # A helmet is symmetric about its own midline, however the head lies in it.
    turn = info["dev_head_t"]
    frame = "device" if turn is not None and turn["trans"][0, 0] > 0.9 else "head"
    positions = locate_sensors(info, names, frame)
    _, firsts, site_of = np.unique(
        positions.round(4), axis=0, return_index=True, return_inverse=True
    )
    sites, types = positions[firsts], np.array(info.get_channel_types(names))
    distances, partners = KDTree(sites).query(sites * MIRROR)
    mutual = partners[partners] == np.arange(len(sites))
    means, rows = [], []
    for site in np.flatnonzero(
        mutual & (sites[:, 0] < -_MIDLINE) & (distances < _MAX_MISMATCH)
    ):
        members = site_of.ravel() == np.array([[site], [partners[site]]])
        members &= np.isin(types, np.intersect1d(*(types[side] for side in members)))
        if members.any():
            means.append(members / members.sum(axis=1, keepdims=True))
            rows.append([*(names[side.argmax()] for side in members), *sites[site]])
    if len(rows) < _MIN_PAIRS:
        raise ValueError(
            f"Only {len(rows)} sensors on the left have a mirror image on the right, "
            f"and {_MIN_PAIRS} are needed. Pass the whole array, placed in metres."
        )
    table = pd.DataFrame(rows, columns=["left", "right", "x", "y", "z"])
    return Pairs(np.stack(means, axis=1).astype(np.float32), table)
