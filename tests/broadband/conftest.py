import pytest

from mne_langmap import compute_broadband_index, compute_power_change
from mne_langmap.simulation import Response, simulate_naming


@pytest.fixture(scope="package")
def raw():
    responses = [
        Response(["LG11", "LG12", "LG13"], (50, 150), start=0.2, stop=0.6, power=6),
        Response(["LG17", "LG18", "LG25"], (50, 150), start=0.3, stop=1.1, power=4),
        Response("LG1", (50, 150), start=0.0, stop=1.0, power=0.2),
    ]
    return simulate_naming(
        32, 40, task="picture", sfreq=400, responses=responses, rng=0
    )[0]


@pytest.fixture(scope="package")
def index(raw):
    return compute_broadband_index(raw, rng=0)


@pytest.fixture(scope="package")
def change(raw):
    return compute_power_change(raw)
