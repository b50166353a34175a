"""A cohort of 20 small patients, and its results from one process."""

import shutil

import numpy as np
import pandas as pd
import pytest

from mne_langmap import read_result, run_cohort
from mne_langmap.simulation import simulate_cohort


@pytest.fixture(scope="session")
def settings():
    return {"naming": {"bands": ["high_gamma"], "n_permutations": 500}}


@pytest.fixture(scope="session")
def simulated(tmp_path_factory):
    root = tmp_path_factory.mktemp("bids")
    return simulate_cohort(root, 20, n_contacts=8, n_trials=14, rng=0)


@pytest.fixture(scope="session")
def serial(simulated, settings, tmp_path_factory):
    out = tmp_path_factory.mktemp("serial")
    return run_cohort(simulated[0], settings, out=out, reports=False), out


@pytest.fixture
def root(simulated, tmp_path):
    """A copy of three patients, to change at will."""
    for patient in ("sub-01", "sub-02", "sub-03"):
        shutil.copytree(simulated[0] / patient, tmp_path / "bids" / patient)
    return tmp_path / "bids"


@pytest.fixture
def assert_as_serial(serial):
    """Check that results equal those of one process, and that nothing is half there."""

    def check(cohort, out):
        assert cohort.failures.empty
        assert cohort.warnings == serial[0].warnings
        assert not list(out.rglob(".partial-*"))
        for file in cohort.to_data_frame()["file"]:
            ours, theirs = out / file, serial[1] / file
            tables = [path.with_suffix(".tsv").read_bytes() for path in (ours, theirs)]
            assert tables[0] == tables[1]
            pd.testing.assert_frame_equal(
                read_result(ours).time_courses(),
                read_result(theirs).time_courses(),
                check_exact=True,
            )
        if len(cohort.to_data_frame()) == 20:
            for name, atlas in serial[0].groups.items():
                np.testing.assert_array_equal(cohort.groups[name].data, atlas.data)

    return check
