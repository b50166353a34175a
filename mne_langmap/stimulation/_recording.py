"""Read the contacts of a recording a piece at a time."""

from dataclasses import dataclass
from typing import Any

import mne
import numpy as np

from ..contacts import choose_channels
from ..trials import bad_spans


@dataclass(frozen=True)
class Recording:
    """The usable contacts of a Raw, and the reason for each channel left out."""

    raw: mne.io.BaseRaw
    picks: np.ndarray
    names: list[str]
    left_out: dict[str, str]

    @classmethod
    def open(cls, raw: mne.io.BaseRaw, picks: Any) -> "Recording":
        """Choose the contacts."""
        if not isinstance(raw, mne.io.BaseRaw):
            raise TypeError(f"raw must be an mne.io.Raw; got {type(raw).__name__}.")
        table = choose_channels(raw.info, picks)
        used = table["used"].to_numpy()
        left_out = dict(table.loc[~used, ["channel", "reason"]].to_numpy())
        return cls(raw, np.flatnonzero(used), list(table["channel"][used]), left_out)

    @property
    def sfreq(self) -> float:
        """The sampling rate."""
        return float(self.raw.info["sfreq"])

    def samples(self, start: int, stop: int, rows: Any = slice(None)) -> np.ndarray:
        """Return contacts' signals between two samples, with NaN for infinity."""
        data = self.raw.get_data(self.picks[rows], start, stop, verbose="warning")
        data = data.astype(np.float32)
        data[np.isinf(data)] = np.nan
        return data

    def seconds(self, start: float, stop: float) -> np.ndarray:
        """Return every contact's signal between two times."""
        return self.samples(round(start * self.sfreq), round(stop * self.sfreq))

    def bad_spans(self) -> list[tuple[float, float]]:
        """Return the start and end of what is annotated as bad."""
        return [(start, stop) for start, stop in bad_spans(self.raw)]
