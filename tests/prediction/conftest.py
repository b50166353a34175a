import pytest

import mne_langmap as lm


@pytest.fixture(scope="session")
def simulation():
    return lm.simulation.simulate_outcome_cohort(rng=0)


@pytest.fixture(scope="session")
def cohort(simulation):
    return simulation[0]


@pytest.fixture(scope="session")
def outcome(cohort):
    declined = cohort.patients["declined"]
    return lm.evaluate_outcome(cohort.features, declined, n_iter=4, rng=0)


@pytest.fixture(scope="session")
def band_features(cohort):
    return {
        patient: lm.compute_band_features(
            cohort.recording(patient, n_trials=24, sfreq=500)
        )
        for patient in ("P01", "P02", "P03", "P04")
    }
