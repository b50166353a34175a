import pytest

from mne_langmap import compute_naming_map
from mne_langmap.simulation import Response, simulate_naming


@pytest.fixture(scope="session")
def patient():
    """LG2 answers the question's start, and LG9 comes before the answer."""
    responses = [
        Response("LG2", (50, 140), power=4),
        Response("LG9", (50, 140), "response_onset", -0.4, 0, 4),
        Response("LG9", (4, 34), "response_onset", -0.55, 0, 0.1),
    ]
    return simulate_naming(16, 30, responses=responses, rng=0)


@pytest.fixture(scope="session")
def naming_map(patient):
    return compute_naming_map(patient[0], correction="max", rng=0)
