from functools import cache

import pytest

import mne_langmap as lm
from mne_langmap.simulation import simulate_vagus


@pytest.fixture(scope="session")
def measure():
    """Simulate and measure a recording; each setting is computed once."""

    @cache
    def run(*, leads="A1-Cz", rng=0, **settings):
        raw, _ = simulate_vagus(rng=rng, **settings)
        return lm.measure_vagus_ep(
            lm.epoch_vns_pulses(raw, leads=leads), n_resamples=300, rng=0
        )

    return run


@pytest.fixture
def recording():
    return simulate_vagus(n_pulses=250, rng=0)
