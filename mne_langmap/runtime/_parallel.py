"""Work on many items, with a progress bar."""

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import nullcontext
from numbers import Integral
from typing import Literal, TypeVar

import joblib
import mne
import numpy as np
from threadpoolctl import threadpool_limits
from tqdm import tqdm

Item = TypeVar("Item")
Output = TypeVar("Output")

_QUIET_SECONDS = 0.5
_REUSED_BYTES = 30_000_000


def progress(
    items: Iterable[Item], description: str, total: int | None = None
) -> Iterable[Item]:
    """Show a bar once the work proves long, unless MNE's log level is above INFO."""
    return tqdm(
        items,
        description,
        total=total,
        delay=_QUIET_SECONDS,
        mininterval=_QUIET_SECONDS,
        leave=False,
        disable=not mne.utils.logger.isEnabledFor(logging.INFO),
    )


def parallel_map(
    function: Callable[[Item], Output],
    items: Sequence[Item],
    *,
    n_jobs: int | None,
    description: str,
    prefer: Literal["threads", "processes"] = "threads",
) -> Iterator[Output]:
    """Yield ``function(item)`` in order.

    Threads suit NumPy work, which releases the GIL and shares its arrays. Messages
    are not collected from workers: return what there is to say.
    """
    if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise ValueError(f"n_jobs must be None, -1 or a count; got {n_jobs!r}.")
    # Once it has freed a block this large, glibc reuses smaller ones. Otherwise
    # each item's arrays are paged in anew, which took a quarter of a first naming map.
    np.empty(_REUSED_BYTES, np.uint8)
    pool = joblib.Parallel(n_jobs=n_jobs, prefer=prefer, return_as="generator")
    # Each worker would otherwise start a BLAS thread for every core.
    with threadpool_limits(1) if joblib.effective_n_jobs(n_jobs) > 1 else nullcontext():
        outputs = pool(joblib.delayed(function)(item) for item in items)
        yield from progress(outputs, description, total=len(items))
