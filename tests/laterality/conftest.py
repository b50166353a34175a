import pytest

from mne_langmap import compute_beta_laterality, compute_map_laterality
from mne_langmap.simulation import simulate_language_fmri, simulate_language_meg


@pytest.fixture(scope="package")
def simulate():
    """Small patients who share one helmet, and so one template head."""

    def make(dominance, seed=0, **options):
        small = {"system": "ctf151", "n_trials": 50, "sfreq": 110, "head": "other"}
        return simulate_language_meg(dominance, rng=seed, **small | options)[0]

    return make


@pytest.fixture(scope="package")
def epochs(simulate):
    return simulate("left", head="template")


@pytest.fixture(scope="package")
def meg(epochs):
    return compute_beta_laterality(epochs, n_permutations=500, rng=0)


@pytest.fixture(scope="package")
def image():
    return simulate_language_fmri("left", rng=0)[0]


@pytest.fixture(scope="package")
def fmri(image):
    return compute_map_laterality(image, rng=0)
