"""Open a signal file with MNE, and say plainly when that fails."""

import warnings
from pathlib import Path

import mne

from ..runtime import warn

# Advice on file names, which says nothing about the data.
_HARMLESS = "does not conform to MNE naming conventions"


def open_signal(path: Path) -> mne.io.BaseRaw:
    """Open a file without loading it, and check that its end can be read."""
    if path.is_dir() and not path.suffix:
        raise ValueError(
            f"{path} is a folder. Give one recording in it, or for a whole BIDS "
            "dataset use run_cohort (mne-langmap cohort)."
        )
    header = path.with_suffix(".vhdr")
    if path.suffix in (".eeg", ".vmrk") and header.exists():
        path = header
    # Held back, so that a damaged file gives one error and no warnings before it.
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            raw = mne.io.read_raw(path, preload=False, verbose="warning")
            if not raw.n_times:
                raise ValueError("it holds no samples")
            raw.get_data([0], start=raw.n_times - 1, verbose="warning")
        except (PermissionError, ImportError, MemoryError):
            raise
        except Exception as error:  # a reader meets damage with any kind of error
            raise ValueError(_explain(path, error)) from error
    for warning in caught:
        text = str(warning.message)
        if issubclass(warning.category, RuntimeWarning) and _HARMLESS not in text:
            warn(text.replace(str(path.absolute()), "the recording"))
    return raw


def _explain(path: Path, error: Exception) -> str:
    if path.is_file() and path.stat().st_size < 1000:
        start = path.read_bytes()
        if start.startswith((b"version https://git-lfs", b"/annex/", b"../")):
            return (
                f"{path} only points at a recording that has not been downloaded. Get "
                "it with 'datalad get' or 'git lfs pull'."
            )
    cause = " ".join(str(error).split()).rstrip(".") or type(error).__name__
    return (
        f"Cannot read {path} as a recording ({cause}). It is damaged, incomplete, or "
        "not in a format that mne.io.read_raw opens. Copy or export it again."
    )
