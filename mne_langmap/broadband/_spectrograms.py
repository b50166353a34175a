"""The trials' spectrograms, a contact at a time."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..runtime import count, join_names, note, warn
from ..spectral import fourier_bank, window_power
from ..trials import TrialData
from ._design import WINDOW

EVENT = "stimulus_onset"


@dataclass(frozen=True)
class Spectrograms:
    """The same windows and frequencies in every trial of every contact."""

    data: TrialData
    starts: np.ndarray
    bank: np.ndarray
    log: bool

    def of(self, contact: int) -> np.ndarray:
        """Return power of shape (n_trials, n_windows, n_freqs)."""
        signal = self.data.signal(contact)
        return window_power(signal, self.starts, self.bank, log=self.log)


def plan_spectrograms(
    data: TrialData, centres: np.ndarray, freqs: np.ndarray, taper: str, *, log: bool
) -> Spectrograms:
    """Place a window at each centre, and check that every trial holds them all."""
    bank = fourier_bank(taper, round(WINDOW * data.sfreq), freqs, data.sfreq)
    starts = data.samples(EVENT, centres - WINDOW / 2)
    first, last = centres.min() - WINDOW / 2, centres.max() + WINDOW / 2
    if not (data.has_data(starts) & data.has_data(starts + len(bank) - 1)).all():
        raise ValueError(
            f"The epochs must cover {first:g} to {last:g} s around the stimulus. Cut "
            "longer ones, pass the Raw, or choose shorter times."
        )
    _note_overlap(data, last - first)
    return Spectrograms(data, starts, bank, log)


def _note_overlap(data: TrialData, length: float) -> None:
    onsets = np.sort(data.samples(EVENT, np.zeros(1))[:, 0])
    if n_close := int((np.diff(onsets) < length * data.sfreq - 2).sum()):
        note(
            f"{count(n_close, 'trial')} began less than {length:g} s after the one "
            "before, so a baseline may hold the last response and hide a rise."
        )


def warn_of_silence(data: TrialData, silent: np.ndarray) -> None:
    """Name the contacts that have no result."""
    if silent.any():
        names = join_names(np.array(data.names)[silent])
        warn(f"No signal is left after referencing, so nothing is known of {names}.")


def common_fields(data: TrialData) -> dict[str, Any]:
    """Return the fields that every per-contact result takes from its trials."""
    return {
        "sites": data.sites,
        "channels": data.channels,
        "trials": data.trials[["run", EVENT, "dropped"]],
        "simulated": data.simulated,
    }
