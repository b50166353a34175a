"""Run one function for every patient, so that a crash costs one patient at most."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack
from functools import partial
from typing import Any, TypeVar

from ..runtime import parallel_map, progress, warn

Item = TypeVar("Item")
Output = TypeVar("Output")

_CRASH = "The worker died, perhaps for lack of memory. Try with fewer jobs at a time."
_CONNECT_SECONDS = 10


def map_on_joblib(
    function: Callable[[Item], Output],
    items: Sequence[Item],
    give_up: Callable[[Item, str], Output],
    n_jobs: int | None,
) -> Iterator[Output]:
    """Yield each item's output, or that of ``give_up`` if it kills its worker."""
    run = partial(
        parallel_map,
        function,
        n_jobs=n_jobs,
        description="Patients",
        prefer="processes",
    )
    pending = list(items)
    while pending:
        try:
            for output in run(list(pending)):
                del pending[0]
                yield output
        except BrokenExecutor:
            # One death ends the whole pool. Only an item that runs alone can be blamed.
            suspect = pending.pop(0)
            try:
                yield from list(run([suspect]))
            except BrokenExecutor:
                yield give_up(suspect, _CRASH)


def map_on_dask(
    function: Callable[[Item], Output],
    items: Sequence[Item],
    give_up: Callable[[Item, str], Output],
    scheduler: Any,
) -> list[Output]:
    """Do the same on a cluster, whose scheduler retries the items of a dead worker."""
    try:
        import distributed
    except ImportError:
        raise ImportError(
            "A Dask cluster needs an extra: pip install 'mne-langmap[cluster]'."
        ) from None

    with ExitStack() as stack:
        client = scheduler
        if not isinstance(scheduler, distributed.Client):
            client = stack.enter_context(_connect(scheduler))
        if not client.nthreads():
            warn("The Dask cluster has no worker yet. The run waits for one.")
        task = partial(_without_display, function)
        futures = [client.submit(task, item, pure=False) for item in items]
        stack.callback(client.cancel, futures)
        outputs = []
        for item, future in progress(
            zip(items, futures, strict=True), "Patients", len(items)
        ):
            try:
                outputs.append(future.result())
            except distributed.KilledWorker:
                outputs.append(give_up(item, _CRASH))
            except Exception as error:  # such as a worker without mne-langmap
                outputs.append(give_up(item, f"The cluster failed: {error!r}"))
    return outputs


def _connect(address: Any) -> Any:
    from distributed import Client

    if not isinstance(address, str) or not address.strip():
        raise ValueError(
            "scheduler must be an address such as 'tcp://127.0.0.1:8786', or a "
            f"distributed.Client; got {address!r}."
        )
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ConnectionError(
            f"No Dask scheduler answers at {address!r}. Check the address, or leave it "
            "out to run on this computer."
        ) from error


def _without_display(function: Callable[[Item], Output], item: Item) -> Output:
    import matplotlib

    matplotlib.use("agg")  # Dask works in threads, where windows cannot be made
    return function(item)
