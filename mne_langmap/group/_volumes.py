"""Volumes of interest: the mean of the contacts around a point, over time."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from ..anatomy import MNI_COLUMNS
from ..contacts import read_electrodes
from ..runtime import join_names, note
from ..stats import ratio
from ..tables import Column, TableLike, read_table
from ._spread import on_side

VolumesLike: TypeAlias = Mapping[str, Sequence[float]] | TableLike | None

MAX_VOLUMES = 48

_FEWEST_FOR_INTERVAL = 3
# On the left hemisphere's surface, where subdural contacts lie; MNI152 in mm.
_LANDMARKS = {
    "inferior frontal": (-56, 20, 14),
    "precentral": (-58, 0, 36),
    "superior temporal": (-65, -20, 7),
    "posterior middle temporal": (-64, -52, 0),
    "supramarginal": (-62, -42, 34),
    "fusiform": (-38, -48, -22),
}


def choose_volumes(
    volumes: VolumesLike, sites: pd.DataFrame, radius: float
) -> pd.DataFrame:
    """Return each volume's name and centre; of the defaults, only the sampled ones."""
    centres = _default_centres() if volumes is None else _read_centres(volumes)
    sampled = np.array([own.any() for own in members(centres, sites, radius)])
    if volumes is None:
        return centres[sampled].reset_index(drop=True)
    if not sampled.all():
        note(f"No contact samples {join_names(centres['volume'][~sampled])}.")
    return centres


def _default_centres() -> pd.DataFrame:
    rows = [
        (f"{side} {name}", sign * x / 1000, y / 1000, z / 1000)
        for side, sign in (("left", 1), ("right", -1))
        for name, (x, y, z) in _LANDMARKS.items()
    ]
    return pd.DataFrame(rows, columns=["volume", *MNI_COLUMNS])


def _read_centres(volumes: Mapping[str, Sequence[float]] | TableLike) -> pd.DataFrame:
    if isinstance(volumes, Mapping):
        if not volumes or any(np.shape(point) != (3,) for point in volumes.values()):
            raise ValueError(
                "volumes must give each name one point in MNI152, such as "
                f"{{'Broca': (-0.056, 0.020, 0.014)}}; got {volumes!r}."
            )
        rows = [(name, *point) for name, point in volumes.items()]
        volumes = pd.DataFrame(rows, columns=["name", *"xyz"])
    listed = read_table(volumes, [Column("name", "text")], what="table of volumes")
    if not 0 < len(listed) <= MAX_VOLUMES:
        raise ValueError(f"Give 1 to {MAX_VOLUMES} volumes; got {len(listed)}.")
    if listed["name"].isna().any():
        raise ValueError("A row of the table of volumes has no name. Give each one.")
    points = read_electrodes(volumes, space="mni152")
    if lost := [name for name in listed["name"] if name not in points.names]:
        raise ValueError(f"These volumes have no position: {join_names(lost)}.")
    centres = pd.DataFrame(points.positions, columns=MNI_COLUMNS)
    centres.insert(0, "volume", points.names)
    return centres


def members(
    centres: pd.DataFrame, sites: pd.DataFrame, radius: float
) -> list[np.ndarray]:
    """Tell, per volume, which sites lie in it and in its hemisphere."""
    positions = sites[MNI_COLUMNS].to_numpy(float)
    return [
        (np.linalg.norm(positions - centre, axis=1) <= radius)
        & (on_side(sites, "left" if centre[0] < 0 else "right") | (centre[0] == 0))
        for centre in centres[MNI_COLUMNS].to_numpy(float)
    ]


def patient_sums(
    patients: pd.Series, values: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return each patient's sum and count of values, shape (n_patients, n_times)."""
    groups = pd.DataFrame(values, dtype=float).groupby(patients.to_numpy())
    return groups.sum().to_numpy(), groups.count().to_numpy()


def volume_courses(
    centres: pd.DataFrame,
    sites: pd.DataFrame,
    values: np.ndarray,
    times: np.ndarray,
    radius: float,
) -> pd.DataFrame:
    """Return a row per volume and time."""
    courses = [
        _course(*patient_sums(sites["patient"][own], values[own]))
        for own in members(centres, sites, radius)
    ]
    columns = ["value", "ci_low", "ci_high", "n_contacts", "n_patients"]
    table = pd.DataFrame(np.vstack([np.empty((0, 5)), *courses]), columns=columns)
    table.insert(0, "volume", np.repeat(centres["volume"].to_numpy(), len(times)))
    table.insert(1, "time", np.tile(times, len(centres)))
    return table.astype({"n_contacts": int, "n_patients": int})


def _course(sums: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Pool the contacts, with an interval from leaving out one patient at a time.

    A patient's contacts are alike, so an interval over contacts would be too narrow.
    """
    total, n_contacts = sums.sum(axis=0), counts.sum(axis=0)
    n_patients = (counts > 0).sum(axis=0)
    mean = ratio(total, n_contacts)
    n = np.where(n_patients >= _FEWEST_FOR_INTERVAL, n_patients, np.nan)
    without = (total - sums) / np.maximum(n_contacts - counts, 1)
    variance = (n - 1) / n * ((without - mean) ** 2).sum(axis=0)
    margin = stdtrit(n - 1, 0.975) * np.sqrt(variance)
    return np.column_stack([mean, mean - margin, mean + margin, n_contacts, n_patients])
