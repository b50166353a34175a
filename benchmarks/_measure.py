"""Timing and memory measurement for the benchmarks."""

import multiprocessing
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from threadpoolctl import threadpool_limits


def cpu_seconds(function, repeats=1):
    """Best CPU time on one thread, which other work on the machine barely moves."""
    times = []
    with threadpool_limits(1):
        for _ in range(repeats):
            start = time.process_time()
            function()
            times.append(time.process_time() - start)
    return min(times)


def peak_megabytes(function, *args):
    """Peak resident memory of a fresh process that calls a module-level function."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_peak_after, function, *args).result()


def _peak_after(function, *args):
    function(*args)
    status = Path("/proc/self/status")
    if not status.exists():  # macOS, where the figure is in bytes
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    # On Linux ru_maxrss carries over from the parent; this figure does not.
    return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
