import itertools

import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from mne_langmap.stats import (
    draw_signs,
    fdr_correct,
    find_runs,
    permutation_p,
    sign_flip_scores,
)

seeds = st.integers(0, 2**32 - 1)


def other_flips(n_trials):
    """Every flip but the identity, which ``permutation_p`` counts by itself."""
    return np.array(list(itertools.product([1, -1], repeat=n_trials))[1:], np.float32)


@given(seeds, st.integers(3, 40), st.sampled_from([1e-26, 1e-6, 1.0, 1e20]))
def test_scores_are_students_t_in_any_unit(seed, n, unit):
    rng = np.random.default_rng(seed)
    data, signs = rng.normal(0.3, 1, (n, 4)), draw_signs(3, n, rng)
    observed, null = sign_flip_scores((data * unit).astype(np.float32), signs)
    assert null.dtype == np.float32
    for scores, flip in zip([observed, *null], [np.ones(n), *signs], strict=True):
        t = stats.ttest_1samp(data * flip[:, None], 0).statistic
        assert_allclose(scores, t * np.sqrt(n / (n - 1 + t**2)), atol=1e-5)


def test_p_equals_scipys_exact_test():
    data = np.random.default_rng(0).normal(0.6, 1, (9, 12))
    observed, null = sign_flip_scores(data.astype(np.float32), other_flips(9))
    exact = stats.permutation_test(
        (data,), np.mean, permutation_type="samples", n_resamples=np.inf
    )
    assert_allclose(permutation_p(abs(observed), abs(null)), exact.pvalue)


def test_the_maximum_agrees_with_mnes_tmax_test():
    data = np.random.default_rng(1).normal(0.8, 1, (10, 15))
    observed, null = sign_flip_scores(data.astype(np.float32), other_flips(10))
    _, expected, _ = mne.stats.permutation_t_test(data, "all")
    p = permutation_p(abs(observed), abs(null).max(axis=1))
    assert p.min() < 0.05 < p.max()
    assert_allclose(p, expected, atol=2.01 / 2**10)  # MNE may lose the tie with itself


def test_noise_is_significant_one_time_in_twenty():
    rng = np.random.default_rng(2)
    noise = rng.standard_t(3, (30, 8000)).astype(np.float32)
    observed, null = sign_flip_scores(noise, draw_signs(499, 30, rng))
    assert 0.04 < (permutation_p(abs(observed), abs(null)) <= 0.05).mean() < 0.06


@pytest.mark.parametrize("shape", [(99,), (99, 4)])
def test_what_is_missing_is_never_significant(shape):
    observed = np.array([np.nan, 0, 1, np.inf])
    assert_array_equal(
        permutation_p(observed, np.zeros(shape)), [np.nan, 1, 0.01, 0.01]
    )
    assert_array_equal(
        permutation_p(observed, np.full(shape, np.nan)), [np.nan, 1, 1, 1]
    )


def test_a_flat_channel_has_p_of_one():
    observed, null = sign_flip_scores(np.zeros((5, 2), np.float32), other_flips(5))
    assert_array_equal(permutation_p(abs(observed), abs(null)), [1, 1])


@given(seeds, st.sampled_from([0, 0.3, 1]))
def test_fdr_is_mnes_over_the_tests_that_were_made(seed, missing):
    rng = np.random.default_rng(seed)
    p = np.where(rng.random((2, 3, 9)) < missing, np.nan, rng.random((2, 3, 9)) ** 3)
    adjusted = fdr_correct(p)
    assert_array_equal(np.isnan(adjusted), np.isnan(p))
    assert_array_equal(fdr_correct(p[0, 0]), adjusted[0, 0])
    for row, ours in zip(p.reshape(-1, 9), adjusted.reshape(-1, 9), strict=True):
        if (made := ~np.isnan(row)).any():
            assert_allclose(ours[made], mne.stats.fdr_correction(row[made])[1])


@given(st.lists(st.booleans()))
def test_runs_are_the_groups_of_true_values(mask):
    groups = [
        list(g) for on, g in itertools.groupby(range(len(mask)), mask.__getitem__) if on
    ]
    assert find_runs(np.array(mask)).tolist() == [[g[0], g[-1] + 1] for g in groups]
