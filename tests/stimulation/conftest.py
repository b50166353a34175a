"""One simulated session, shared by the tests that only read it."""

import pytest

from mne_langmap import compute_hfa_map
from mne_langmap.simulation import simulate_stimulation


@pytest.fixture(scope="package")
def session():
    trains = {
        "onset": [55.0, 80.0, 110.0],
        "site": ["LA4-LA5", "LB4-LB5", "LA4-LA5"],
        "frequency": [50, 43.2, 60.1],
        "polarity": ["constant", "alternating", "constant"],
        "symptom": ["speech arrest", None, "<b>anomia"],
        "after_discharge_end": [None, 91.0, None],
        "responding": [["LD5"], ["LD5", "LC8"], []],
        "gain": 8,
    }
    return simulate_stimulation(32, trains, artefact=200, rng=0)


@pytest.fixture(scope="package")
def hfa(session):
    return compute_hfa_map(session[0])
