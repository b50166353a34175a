"""What the reader of a naming map must be told about its gaps."""

import numpy as np
import pandas as pd

from ..runtime import count, join_names, note, warn
from ._spectra import Spectra

_UNUSUAL_SHARE = 0.015


def check_coverage(table: pd.DataFrame, p: np.ndarray, spectra: Spectra) -> None:
    """Name what short epochs or empty channels left unmeasured."""
    start, stop = spectra.design.baseline
    missing = table["change"].isna()
    if missing.all():
        raise ValueError(
            f"Nothing could be measured: the data must cover half of the baseline "
            f"({start:g} to {stop:g} s) and of a period, and the wavelets' reach "
            "beyond. Cut longer epochs, or choose another baseline and periods."
        )
    causes = {
        "the data do not cover them or their baseline": table["band"]
        + " "
        + table["period"],
        "they hold no signal": table["channel"],
    }
    for cause, names in causes.items():
        lost = missing.groupby(names, sort=False).all()
        if lost.any():
            warn(f"Could not be measured, as {cause}: {join_names(lost.index[lost])}.")
    if np.isnan(p).any() and not missing.any():
        note(
            "The data end inside the analysis window; the bins beyond were not tested."
        )


def check_masking(names: pd.Series, shares: np.ndarray) -> None:
    """Name contacts whose share of masked bins is unlike the others'."""
    distance = np.abs(shares - np.median(shares))
    unusual = distance > max(_UNUSUAL_SHARE, 7 * np.median(distance))
    if unusual.any():
        listed = zip(names[unusual], shares[unusual], strict=True)
        note(
            f"An unusual share of bins was masked (typically {np.median(shares):.1%}), "
            "as spikes or artefacts cause: "
            f"{join_names(f'{n} {s:.1%}' for n, s in listed)}."
        )


def check_spacing(spectra: Spectra) -> None:
    """Warn where a baseline overlaps the trial before it."""
    trials = spectra.trials
    ends = (
        trials.filter(regex="_onset|_offset").max(axis=1).groupby(trials["run"]).shift()
    )
    onsets = trials["stimulus_onset"]
    continuous = onsets.diff() > 0  # epochs all start at zero
    early = continuous & (onsets + spectra.design.baseline[0] < ends)
    if n := int((early & (trials["dropped"] == "")).sum()):
        warn(
            f"In {count(n, 'trial')} the baseline starts before the previous trial's "
            "last event, so it is not rest. Check the events, or shorten the baseline."
        )
