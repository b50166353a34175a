import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from mne_langmap.stats import bootstrap_counts, percentile_interval, wilson_interval


def test_resampled_means_have_the_textbook_spread():
    rng = np.random.default_rng(0)
    data, counts = rng.exponential(size=25), bootstrap_counts(20_000, 25, rng)
    assert_array_equal(counts.sum(axis=1), 25)
    assert (counts @ data / 25).std() == pytest.approx(data.std() / 5, rel=0.02)


@given(st.integers(0, 2**32 - 1), st.integers(1, 300))
def test_percentiles_are_numpys_rounded_outwards(seed, n_resamples):
    rng = np.random.default_rng(seed)
    resamples = rng.normal(size=(2, 3, n_resamples))
    resamples[..., 1:][rng.random((2, 3, n_resamples - 1)) < 0.2] = np.nan
    low, high = percentile_interval(resamples)
    assert_array_equal(low, np.nanquantile(resamples, 0.025, -1, method="lower"))
    assert_array_equal(high, -np.nanquantile(-resamples, 0.025, -1, method="lower"))


def test_the_expanded_interval_covers_with_few_trials():
    rng = np.random.default_rng(1)
    means = rng.normal(size=(3000, 10)) @ bootstrap_counts(1000, 10, rng).T / 10

    def coverage(low, high):
        return np.mean((low < 0) & (high > 0))

    assert coverage(*percentile_interval(means)) < 0.92
    assert 0.935 < coverage(*percentile_interval(means, 10)) < 0.965


def test_too_little_data_has_no_interval():
    assert np.isnan(percentile_interval(np.full((2, 50), np.nan))).all()
    assert_array_equal(
        percentile_interval(np.ones((3, 50)), 1), np.full((2, 3), np.nan)
    )


@given(st.integers(1, 500), st.floats(0, 1))
def test_wilsons_interval_is_scipys(n, share):
    hits = round(n * share)
    low, high = wilson_interval(hits, n)
    expected = stats.binomtest(hits, n).proportion_ci(method="wilson")
    assert_allclose([low, high], expected, atol=1e-12)
    assert 0 <= low <= hits / n <= high <= 1


def test_a_proportion_of_nothing_has_no_interval():
    assert_array_equal(np.isnan(wilson_interval([0, 1], [0, 2])), [[True, False]] * 2)
