"""How a call runs: argument checks, messages, seeds, parallel work and safe writes."""

from ._arguments import (
    Seed,
    check_band,
    check_count,
    check_interval,
    check_number,
    check_option,
    resolve_seed,
)
from ._files import PathLike, atomic_path, check_readable, check_writable
from ._messages import Verbose, collect_messages, count, join_names, note, warn
from ._parallel import parallel_map, progress
from ._provenance import SIMULATED, is_simulated

__all__ = [
    "SIMULATED",
    "PathLike",
    "Seed",
    "Verbose",
    "atomic_path",
    "check_band",
    "check_count",
    "check_interval",
    "check_number",
    "check_option",
    "check_readable",
    "check_writable",
    "collect_messages",
    "count",
    "is_simulated",
    "join_names",
    "note",
    "parallel_map",
    "progress",
    "resolve_seed",
    "warn",
]
