"""The trials' spectrograms, a contact at a time."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..runtime import count, join_names, note, parallel_map, warn
from ..spectral import fourier_bank, mains_frequencies, window_power
from ..trials import TrialData
from ._design import WINDOW, clear_frequencies

EVENT = "stimulus_onset"


@dataclass(frozen=True)
class Spectrograms:
    """The same windows and frequencies in every trial of every contact."""

    data: TrialData
    starts: np.ndarray
    bank: np.ndarray
    parameters: dict[str, Any]

    def measure(
        self,
        function: Callable[[np.ndarray], np.ndarray],
        n_jobs: int | None,
        description: str,
    ) -> np.ndarray:
        """Stack a function of each contact's power, (n_trials, n_windows, n_freqs)."""

        def measure_one(contact: int) -> np.ndarray:
            signal, log = self.data.signal(contact), self.parameters["log_power"]
            return function(window_power(signal, self.starts, self.bank, log=log))

        contacts = range(len(self.data.names))
        rows = parallel_map(
            measure_one, contacts, n_jobs=n_jobs, description=description
        )
        values = np.array(list(rows), float)
        if (silent := np.isnan(values).all(axis=1)).any():
            warn(
                "No signal is left after referencing, so nothing is known of "
                f"{join_names(np.array(self.data.names)[silent])}."
            )
        return values

    def result_fields(self, **parameters: Any) -> dict[str, Any]:
        """Return the fields that both measures' results share."""
        return {
            "sites": self.data.sites,
            "channels": self.data.channels,
            "trials": self.data.trials[["run", EVENT, "dropped"]],
            "parameters": self.data.parameters | self.parameters | parameters,
            "simulated": self.data.simulated,
        }


def plan_spectrograms(
    data: TrialData,
    centres: np.ndarray,
    band: tuple[float, float],
    frequency_step: float,
    taper: str,
    *,
    line_freq: float | None,
    log_power: bool,
) -> Spectrograms:
    """Place a window at each centre, and check that every trial holds them all."""
    mains = mains_frequencies(data.infos, line_freq)
    freqs = clear_frequencies(band, frequency_step, mains)
    bank = fourier_bank(taper, round(WINDOW * data.sfreq), freqs, data.sfreq)
    starts = data.samples(EVENT, centres - WINDOW / 2)
    first, last = centres.min() - WINDOW / 2, centres.max() + WINDOW / 2
    if not (data.has_data(starts) & data.has_data(starts + len(bank) - 1)).all():
        raise ValueError(
            f"The epochs must cover {first:g} to {last:g} s around the stimulus. Cut "
            "longer ones, pass the Raw, or choose shorter times."
        )
    _note_overlap(data, last - first)
    parameters = {
        "band": band,
        "line_freqs": mains,
        "n_freqs": len(freqs),
        "log_power": bool(log_power),
    }
    return Spectrograms(data, starts, bank, parameters)


def _note_overlap(data: TrialData, length: float) -> None:
    onsets = np.sort(data.samples(EVENT, np.zeros(1))[:, 0])
    if n_close := int((np.diff(onsets) < length * data.sfreq - 2).sum()):
        note(
            f"{count(n_close, 'trial')} began less than {length:g} s after the one "
            "before, so a baseline may hold the last response and hide a rise."
        )
