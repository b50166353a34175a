"""What is known about each trial."""

import numpy as np
import pandas as pd

from ...runtime import note, warn
from ._tree import Items, Numbers, Struct


def read_trialinfo(struct: Struct, n_trials: int) -> pd.DataFrame | None:
    """Turn ``trialinfo`` into metadata, its columns numbered from 1 as in MATLAB."""
    if "trialinfo" not in struct:
        return None
    stored = struct.get("trialinfo")
    if isinstance(stored, Items):
        cells = np.array([_plain_value(item) for item in stored], object)
        values = cells.reshape(stored.shape, order="F")
    elif isinstance(stored, Numbers) and stored.size:
        values = stored.read().real.astype(float)
    else:
        note("trialinfo is empty or a MATLAB table, which only MATLAB can read.")
        return None
    if len(values) != n_trials or values.ndim != 2:
        warn(
            f"trialinfo was left out: it has {len(values)} rows for {n_trials} trials."
        )
        return None
    columns = [f"trialinfo_{number + 1}" for number in range(values.shape[1])]
    return pd.DataFrame(values, columns=columns).infer_objects()


def _plain_value(item: object) -> object:
    if isinstance(item, Numbers) and item.size == 1:
        return float(item.read().real.item())
    return item if isinstance(item, str) else None


def numbered_events(n_trials: int, spacing: int = 1) -> np.ndarray:
    """Make events for trials whose place in the recording is not known."""
    samples = np.arange(1, n_trials + 1) * spacing
    return np.column_stack([samples, np.zeros_like(samples), np.ones_like(samples)])
