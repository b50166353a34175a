"""JSON files."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from ._files import atomic_path


def write_json(path: Path, content: dict[str, Any]) -> None:
    """Write JSON, whole or not at all."""
    with atomic_path(path, overwrite=True) as scratch:
        text = json.dumps(as_plain_data(content), indent=2, ensure_ascii=False)
        scratch.write_text(f"{text}\n", "utf-8")


def as_plain_data(content: Any) -> Any:
    """Return the content as it would come back from a JSON file."""

    def plain(value: Any) -> Any:
        return (
            value.tolist() if isinstance(value, np.ndarray | np.generic) else str(value)
        )

    # JSON has no NaN or infinity.
    return json.loads(json.dumps(content, default=plain), parse_constant=str)


def read_json(path: Path) -> dict[str, Any]:
    """Read a JSON sidecar."""
    try:
        content = json.loads(path.read_bytes())
    except ValueError as error:
        raise ValueError(f"{path} is not valid JSON ({error}). Mend it.") from None
    if not isinstance(content, dict):
        raise ValueError(f"{path} must hold a JSON object in braces. Mend it.")
    return content
