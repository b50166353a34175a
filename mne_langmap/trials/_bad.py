"""The stretches of a recording that are annotated as unusable."""

import mne
import numpy as np


def is_bad(description: str) -> bool:
    """Tell whether an annotation marks an artefact, or a seam between recordings."""
    return description.casefold().startswith(("bad", "edge"))


def bad_spans(raw: mne.io.BaseRaw) -> np.ndarray:
    """Return their start and end in seconds from the first sample, shape (n, 2)."""
    marks = raw.annotations
    bad = np.array([is_bad(text) for text in marks.description], bool)
    starts = marks.onset[bad] - raw.first_time
    return np.column_stack([starts, starts + marks.duration[bad]])
