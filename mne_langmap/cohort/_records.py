"""What each output was made from, so that a later run can tell whether it stands.

A record is a JSON sidecar. It is written after the files that it describes and holds
their hashes, so an interrupted write can never pass for a finished one.
"""

import hashlib
from collections.abc import Iterable
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import mne_langmap

from ..runtime import as_plain_data, read_json, write_json

_LIBRARIES = ("mne", "mne-bids", "numpy", "scipy", "pandas")


@cache
def software_versions() -> dict[str, str]:
    """Return the versions that bear on a result."""
    libraries = {name: version(name) for name in _LIBRARIES}
    return {"mne-langmap": mne_langmap.__version__, **libraries}


class Record:
    """The sidecar of some outputs, checked against today's sources and settings."""

    def __init__(
        self, path: Path, root: Path, sources: Iterable[Path], settings: Any
    ) -> None:
        self._path = path
        try:
            self.saved = read_json(path)
        except (OSError, ValueError):
            self.saved = {}
        self._sources = _describe(sources, root, self.saved.get("SourceFiles"))
        self._recipe = {
            "Settings": as_plain_data(settings),
            "SoftwareVersions": software_versions(),
        }

    def is_current(self, outputs: Iterable[Path]) -> bool:
        """Tell whether the outputs are whole, and would be made in the same way now."""
        outputs = list(outputs)
        if not all(path.is_file() for path in outputs):
            return False
        known = self.saved.get("OutputFiles")
        return (
            all(self.saved.get(key) == value for key, value in self._recipe.items())
            and _hashes(self.saved.get("SourceFiles")) == _hashes(self._sources)
            and _hashes(known) == _hashes(_describe(outputs, self._path.parent, known))
        )

    def save(self, outputs: Iterable[Path], fields: dict[str, Any]) -> None:
        """Vouch for outputs that are now complete."""
        self.saved = {
            **fields,
            **self._recipe,
            "SourceFiles": self._sources,
            "OutputFiles": _describe(outputs, self._path.parent, None),
        }
        write_json(self._path, self.saved)


def _describe(paths: Iterable[Path], root: Path, known: Any) -> dict[str, Any]:
    """Hash files, as git does: again only if their size or time has changed."""
    described = {}
    for path in paths:
        name = (
            path.relative_to(root) if path.is_relative_to(root) else path
        ).as_posix()
        status = path.stat()
        entry: dict[str, Any] = {
            "Bytes": status.st_size,
            "Modified": status.st_mtime_ns,
        }
        if name in _hashes(known) and entry.items() <= known[name].items():
            entry["SHA256"] = known[name]["SHA256"]
        else:
            with path.open("rb") as file:
                entry["SHA256"] = hashlib.file_digest(file, "sha256").hexdigest()
        described[name] = entry
    return described


def _hashes(files: Any) -> dict[str, str]:
    try:
        return {name: entry["SHA256"] for name, entry in files.items()}
    except (AttributeError, KeyError, TypeError):  # no record, or an edited one
        return {}
