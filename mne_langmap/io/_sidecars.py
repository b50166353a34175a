"""Find the BIDS files that describe a recording."""

import re
from pathlib import Path

from ..anatomy import TEMPLATE_SPACES, parse_space
from ..runtime import PathLike, join_names

_NAME = re.compile(r"((?:[a-zA-Z]+-[^_.]+_)*)[a-zA-Z0-9]+(\..+)?")


def parse_entities(path: PathLike) -> dict[str, str]:
    """Return the entities of a patient's BIDS file, and none for any other file."""
    entities = _split_name(Path(path).name)
    return entities if entities and "sub" in entities else {}


def is_recording(path: Path) -> bool:
    """Tell whether a BIDS file is the one by which a recording is opened."""
    entities, datatype = parse_entities(path), path.parent.name
    return (
        datatype in ("ieeg", "eeg", "meg")
        and bool(entities)
        and path.stem.endswith(f"_{datatype}")
        and path.suffix not in (".json", ".eeg", ".vmrk", ".fdt")
        and entities.get("split", "01") == "01"
    )


def find_root(path: Path) -> Path | None:
    """Return the folder that holds the patient's ``sub-`` folder."""
    patient = f"sub-{parse_entities(path).get('sub')}"
    folders = path.absolute().parents[:3]
    return next((folder.parent for folder in folders if folder.name == patient), None)


def find_sidecar(path: PathLike, suffix: str, extension: str) -> Path | None:
    """Return the sidecar that applies to a recording, by BIDS's rule of inheritance.

    The nearest folder wins, then the most exact name. Among positions in several
    spaces, a template's are taken, because only those give atlas labels.
    """
    path = Path(path).expanduser().absolute()
    entities = parse_entities(path)
    if not entities:
        return None
    top = find_root(path) or path.parent
    for folder in path.parents[: path.parents.index(top) + 1]:
        ranks = {
            file: rank
            for file in sorted(folder.glob(f"*{suffix}{extension}"))
            if (rank := _rank(file.name, f"{suffix}{extension}", entities))
        }
        best = [file for file, rank in ranks.items() if rank == max(ranks.values())]
        if len({parse_entities(file).get("space") for file in best}) < len(best):
            raise ValueError(
                f"{join_names(file.name for file in best)} all describe {path.name}. "
                "Keep one of them."
            )
        if best:
            return best[0]
    return None


def find_events(path: PathLike) -> Path | None:
    """Return the recording's events table, unless it is missing or an empty file."""
    events = find_sidecar(path, "events", ".tsv")
    return events if events and events.stat().st_size else None


def _split_name(name: str) -> dict[str, str] | None:
    match = _NAME.fullmatch(name)
    if match is None:
        return None
    return dict(pair.split("-", 1) for pair in match[1].split("_")[:-1])


def _rank(name: str, ending: str, entities: dict[str, str]) -> tuple[int, int] | None:
    """Say how well a file describes the recording; None if it does not."""
    own = _split_name(name)
    if own is None or name.rpartition("_")[2] != ending:
        return None
    space = parse_space(own.pop("space", "unknown"), strict=False)
    if not own.items() <= entities.items():
        return None
    return len(own), space in TEMPLATE_SPACES
