"""What the caller of ``read_fieldtrip`` asked for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import mne
import numpy as np


@dataclass(frozen=True, kw_only=True)
class Request:
    """The options, which each converter takes whole."""

    ch_types: str | Sequence[str] | Mapping[str, str] | None
    unit: str | None
    info: mne.Info | None
    field: str | None
    unequal: str
    coordsys: str | None
    trans: np.ndarray | None
