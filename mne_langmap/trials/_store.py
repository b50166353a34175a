"""Trial signals, read once in time order and handed out a channel at a time."""

import tempfile
import threading
import weakref
from typing import Any, NamedTuple

import mne
import numpy as np

from ..runtime import progress

MAX_BYTES = 32e9

_IN_MEMORY_BYTES = 256e6
_READ_VALUES = 2_000_000


class Piece(NamedTuple):
    """Samples of a Raw, or whole epochs, and where they go in the store."""

    run: Any
    start: int
    stop: int
    place: int


class SignalStore:
    """Float32 signals, in memory or, when large, in a temporary file with no name."""

    def __init__(self, n_channels: int, n_samples: int) -> None:
        size = 4 * n_channels * n_samples
        if size > MAX_BYTES:
            raise ValueError(
                f"The trials hold {size / 1e9:.0f} GB of signal, and the limit is "
                f"{MAX_BYTES / 1e9:.0f} GB. Resample, or choose contacts with picks."
            )
        self.n_samples = n_samples
        self._array = None
        if size <= _IN_MEMORY_BYTES:
            self._array = np.empty((n_channels, n_samples), np.float32)
        else:
            # Not a memory map, whose pages would count towards the process's memory.
            self._file = tempfile.TemporaryFile()  # noqa: SIM115
            self._lock = threading.Lock()
            weakref.finalize(self, self._file.close)

    def fill(self, pieces: list[Piece], names: list[str]) -> None:
        """Read the named channels of every piece."""
        for run, start, stop, place in progress(pieces, "Reading"):
            # By index, as MNE refuses a name that is also a channel type.
            picks = mne.pick_channels(run.ch_names, names, ordered=True)
            if isinstance(run, mne.BaseEpochs):
                epochs = run.get_data(picks, slice(start, stop), verbose="warning")
                self._write(np.hstack(list(epochs)), place)
            else:
                self._write(run.get_data(picks, start, stop, verbose="warning"), place)

    def _write(self, data: np.ndarray, place: int) -> None:
        if self._array is not None:
            self._array[:, place : place + data.shape[1]] = data
            return
        for channel, row in enumerate(data):
            self._file.seek(4 * (channel * self.n_samples + place))
            self._file.write(row.astype(np.float32).data)

    def read(self, channel: int) -> np.ndarray:
        """Return one channel, which the caller must not change."""
        if self._array is not None:
            return self._array[channel]
        with self._lock:
            self._file.seek(4 * int(channel) * self.n_samples)
            return np.frombuffer(self._file.read(4 * self.n_samples), np.float32)


class Layout:
    """The plan of a store: what to read, and where each trial ends up."""

    def __init__(self, n_channels: int) -> None:
        self.pieces: list[Piece] = []
        self.n_samples = 0
        #: Per trial: the place of its run's time zero, and its first and last sample.
        self.trials: list[tuple[float, int, int]] = []
        self._step = max(1, _READ_VALUES // n_channels)

    def add_raw(self, raw: mne.io.BaseRaw, spans: np.ndarray) -> None:
        """Add trials by their spans in seconds; overlapping ones share samples."""
        samples = spans * raw.info["sfreq"]
        firsts = np.floor(samples[:, 0]).astype(int)
        lasts = np.minimum(np.ceil(samples[:, 1]).astype(int), raw.n_times - 1)
        # A trial may need samples from before those of the trial ahead of it.
        firsts = np.minimum.accumulate(firsts[::-1])[::-1]
        read_to = shift = 0
        for first, last in zip(firsts, lasts, strict=True):
            if first >= read_to:
                read_to, shift = first, self.n_samples - first
            for start in range(read_to, last + 1, self._step):
                stop = min(start + self._step, last + 1)
                self.pieces.append(Piece(raw, start, stop, start + shift))
            read_to = max(read_to, last + 1)
            self.n_samples = read_to + shift
            self.trials.append((shift, first + shift, last + shift))

    def add_epochs(self, epochs: mne.BaseEpochs, kept: np.ndarray) -> None:
        """Add the epochs with the given numbers."""
        length, zero = len(epochs.times), -epochs.tmin * epochs.info["sfreq"]
        for number in kept.tolist():
            place = self.n_samples
            self.pieces.append(Piece(epochs, number, number + 1, place))
            self.trials.append((place + zero, place, place + length - 1))
            self.n_samples += length
