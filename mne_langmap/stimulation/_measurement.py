"""What either method finds in one train, before correction over channels."""

from typing import NamedTuple

import numpy as np

from ._spectra import Stretch

#: The two statuses of a channel that was measured.
ACTIVE, NOT_ACTIVE = "active", "not active"


class UnmappableTrain(Exception):
    """One train cannot be mapped. The message is the reason that its row shows."""


class Measurement(NamedTuple):
    """Arrays with a row per channel; levels are in dB against the baseline."""

    change: np.ndarray
    error: np.ndarray
    dof: np.ndarray
    artefact: np.ndarray
    residue: np.ndarray
    # For the picture of the cleaning: spectra on the stretch's bins.
    stretch: Stretch
    recorded: np.ndarray
    cleaned: np.ndarray | None
    quiet_power: np.ndarray
