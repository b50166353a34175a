"""How a call runs: argument checks, messages, seeds, parallel work and safe files."""

from ._arguments import (
    Seed,
    check_band,
    check_count,
    check_interval,
    check_named,
    check_number,
    check_option,
    check_span,
    resolve_seed,
)
from ._files import PathLike, atomic_path, check_readable, check_writable
from ._json import as_plain_data, read_json, write_json
from ._messages import Verbose, collect_messages, note, warn
from ._parallel import parallel_map, progress
from ._provenance import SIMULATED, is_simulated
from ._wording import (
    count,
    format_interval,
    format_p,
    format_span,
    format_time,
    join_names,
    true_minus,
    with_interval,
)

__all__ = [
    "SIMULATED",
    "PathLike",
    "Seed",
    "Verbose",
    "as_plain_data",
    "atomic_path",
    "check_band",
    "check_count",
    "check_interval",
    "check_named",
    "check_number",
    "check_option",
    "check_readable",
    "check_span",
    "check_writable",
    "collect_messages",
    "count",
    "format_interval",
    "format_p",
    "format_span",
    "format_time",
    "is_simulated",
    "join_names",
    "note",
    "parallel_map",
    "progress",
    "read_json",
    "resolve_seed",
    "true_minus",
    "warn",
    "with_interval",
    "write_json",
]
