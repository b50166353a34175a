"""The same results on every executor, and nothing lost when a process is killed."""

import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import dask
import distributed
import joblib
import pytest

from mne_langmap import read_result, run_cohort
from mne_langmap.cohort import _executors

FEW = ["01", "02", "03", "04", "05", "06"]


@pytest.fixture(scope="module")
def cluster():
    options = {"distributed.scheduler.allowed-failures": 1}
    with (
        dask.config.set(options),
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            memory_limit=0,
        ) as cluster,
    ):
        yield cluster


def finished(out):
    """Each finished result, with the time at which it was written."""
    records = out.glob("sub-*/ieeg/sub-*.json")
    return {path: path.with_suffix(".h5").stat().st_mtime_ns for path in records}


def run_and_kill(out, pid, run):
    """Kill one of our workers once a patient is finished, and let the run end."""

    def kill():
        deadline = time.monotonic() + 300
        while not (before := finished(out)) and time.monotonic() < deadline:
            time.sleep(0.01)
        os.kill(pid, signal.SIGKILL)
        return before

    with ThreadPoolExecutor(1) as pool:
        killing = pool.submit(kill)
        cohort = run()
    assert 0 < len(killing.result()) < len(FEW)
    assert killing.result().items() <= finished(out).items()
    return cohort


def test_joblib_gives_the_same(simulated, settings, tmp_path, assert_as_serial):
    cohort = run_cohort(simulated[0], settings, out=tmp_path, reports=False, n_jobs=2)
    assert list(cohort.to_data_frame()["status"]) == ["computed"] * 20
    assert_as_serial(cohort, tmp_path)


def test_joblib_outlives_a_worker(simulated, settings, tmp_path, assert_as_serial):
    (pid,) = joblib.Parallel(2)([joblib.delayed(os.getpid)()])
    assert pid != os.getpid()
    options = {"out": tmp_path, "reports": False, "patients": FEW, "n_jobs": 2}
    cohort = run_and_kill(
        tmp_path, pid, lambda: run_cohort(simulated[0], settings, **options)
    )
    assert_as_serial(cohort, tmp_path)


def test_dask_gives_the_same(simulated, settings, tmp_path, assert_as_serial, cluster):
    address = cluster.scheduler_address
    cohort = run_cohort(
        simulated[0], settings, out=tmp_path, reports=False, scheduler=address
    )
    assert list(cohort.to_data_frame()["status"]) == ["computed"] * 20
    assert_as_serial(cohort, tmp_path)


def test_dask_outlives_a_worker(
    simulated, settings, tmp_path, assert_as_serial, cluster
):
    with distributed.Client(cluster) as client:
        pid = min(client.run(os.getpid).values())
        options = {"out": tmp_path, "reports": False, "patients": FEW}
        cohort = run_and_kill(
            tmp_path,
            pid,
            lambda: run_cohort(simulated[0], settings, scheduler=client, **options),
        )
    assert_as_serial(cohort, tmp_path)


@pytest.mark.parametrize("executor", ["joblib", "dask"])
def test_an_item_that_always_kills_its_worker_fails_alone(executor, request):
    tester = os.getpid()

    def double(number):
        if number == 2 and os.getpid() != tester:
            os.kill(os.getpid(), signal.SIGKILL)
        return 2 * number

    arguments = (double, [1, 2, 3], lambda item, reason: reason)
    if executor == "joblib":
        outputs = _executors.map_on_joblib(*arguments, 2)
    else:
        address = request.getfixturevalue("cluster").scheduler_address
        outputs = _executors.map_on_dask(*arguments, address)
    first, lost, last = outputs
    assert (first, last) == (2, 6)
    assert "worker died" in lost


KILLED_WHILE_WRITING = """
import os, pathlib, signal, sys, mne_langmap

replace = pathlib.Path.replace

def die_at_the_third_patient(scratch, target):
    if target.name.startswith("sub-03") and target.suffix == ".tsv":
        os.truncate(scratch, 100)
        os.kill(os.getpid(), signal.SIGKILL)
    return replace(scratch, target)

pathlib.Path.replace = die_at_the_third_patient
mne_langmap.run_cohort(sys.argv[1], {settings}, out=sys.argv[2], reports=False)
"""


def test_the_next_run_completes_a_killed_one(
    root, settings, tmp_path, assert_as_serial
):
    out = tmp_path / "out"
    script = KILLED_WHILE_WRITING.format(settings=settings)
    killed = subprocess.run([sys.executable, "-c", script, root, out], check=False)
    assert killed.returncode == -signal.SIGKILL
    assert len(list(out.rglob(".partial-*"))) == 1
    assert len(list(out.rglob("sub-*.tsv"))) == 2
    assert all(read_result(path).simulated for path in out.rglob("sub-*.h5"))
    cohort = run_cohort(root, settings, out=out, reports=False)
    assert list(cohort.to_data_frame()["status"]) == ["reused", "reused", "computed"]
    assert_as_serial(cohort, out)


def test_a_scheduler_that_does_not_answer(root, monkeypatch):
    monkeypatch.setattr(_executors, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(ConnectionError, match="No Dask scheduler answers"):
            run_cohort(root, scheduler=address)
