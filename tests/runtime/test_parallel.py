import threading

import mne
import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from mne_langmap.runtime import _parallel, parallel_map, progress


def run(function, items, n_jobs):
    return list(parallel_map(function, items, n_jobs=n_jobs, description="Work"))


@pytest.mark.parametrize("n_jobs", [None, 1, np.int64(2), -1])
def test_outputs_keep_their_order(n_jobs):
    assert run(lambda n: n * n, range(20), n_jobs) == [n * n for n in range(20)]
    assert run(str, [], n_jobs) == []


def test_two_jobs_run_at_once_with_one_blas_thread_each():
    both_running = threading.Barrier(2, timeout=30)

    def blas_threads(_):
        both_running.wait()
        pools = [pool for pool in threadpool_info() if pool["user_api"] == "blas"]
        return max((pool["num_threads"] for pool in pools), default=1)

    with threadpool_limits(2):
        assert run(blas_threads, range(2), 2) == [1, 1]


def test_a_workers_error_reaches_the_caller():
    with pytest.raises(ValueError, match="invalid literal"):
        run(int, ["1", "x"], 2)


@pytest.mark.parametrize("n_jobs", [0, 1.5, "2"])
def test_a_wrong_n_jobs_is_refused(n_jobs):
    with pytest.raises(ValueError, match="n_jobs must be"):
        run(str, [1], n_jobs)


@pytest.mark.parametrize(
    ("level", "quiet_seconds", "shown"),
    [("info", 0, True), ("warning", 0, False), ("info", 3600, False)],
)
def test_only_long_work_shows_a_bar(monkeypatch, capsys, level, quiet_seconds, shown):
    monkeypatch.setattr(_parallel, "_QUIET_SECONDS", quiet_seconds)
    with mne.use_log_level(level):
        assert list(progress(range(3), "Contacts")) == [0, 1, 2]
    assert ("Contacts" in capsys.readouterr().err) == shown
