"""The packages that only the outcome models need."""

from importlib import import_module
from types import ModuleType


def import_extra(name: str) -> ModuleType:
    """Import a module of the ``outcome`` extra, or say how to install it."""
    try:
        return import_module(name)
    except ImportError as error:
        raise ImportError(
            f"The outcome models need {name.split('.')[0]}. Install it with: "
            "pip install 'mne-langmap[outcome]'"
        ) from error
