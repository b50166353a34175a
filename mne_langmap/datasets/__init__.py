"""Public sample data, checked against pinned hashes and loaded as MNE objects."""

from ._fetch import fetch
from ._load import load_ecog_fingerflex, load_ecog_words, load_seeg_clinical
from ._registry import list_datasets

__all__ = [
    "fetch",
    "list_datasets",
    "load_ecog_fingerflex",
    "load_ecog_words",
    "load_seeg_clinical",
]
