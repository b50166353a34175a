import numpy as np
import pytest

from mne_langmap.runtime import (
    check_count,
    check_interval,
    check_number,
    check_option,
    resolve_seed,
)


@pytest.mark.parametrize("value", ["FDR", "", ["fdr"], np.array(["fdr", "max"]), 1])
def test_a_wrong_option_lists_the_right_ones(value):
    check_option("correction", "fdr", ["fdr", None])
    check_option("correction", None, ["fdr", None])
    with pytest.raises(ValueError, match="correction must be one of 'fdr', None; got"):
        check_option("correction", value, ["fdr", None])


@pytest.mark.parametrize("value", [0, 1001, 2.0, "2", None, True])
def test_a_count_is_whole_and_within_limits(value):
    assert [check_count("n", n, 1, 1000) for n in (1, np.int16(1000))] == [1, 1000]
    with pytest.raises(ValueError, match=f"from 1 to 1,000; got {value!r}"):
        check_count("n", value, 1, 1000)


@pytest.mark.parametrize("value", [-0.1, np.nan, np.inf, "1", None, 1j])
def test_a_number_is_finite_and_within_limits(value):
    assert check_number("rate", np.float32(0.5), 0, np.inf) == 0.5
    with pytest.raises(ValueError, match="rate must be a number from 0 up; got"):
        check_number("rate", value, 0, np.inf)


@pytest.mark.parametrize(
    "value", [(2, 1), (1, 1), (1,), (1, 2, 3), (None, 0), (0, np.inf), "12", 5]
)
def test_an_interval_is_two_rising_numbers(value):
    assert check_interval("band", np.array([70, 110]), "Hz") == (70.0, 110.0)
    with pytest.raises(ValueError, match="band must be two numbers in Hz"):
        check_interval("band", value, "Hz")


@pytest.mark.parametrize(
    "make", [np.int64, np.random.default_rng, np.random.RandomState]
)
def test_any_rng_becomes_a_seed_that_repeats(make):
    seed = resolve_seed(make(3))
    assert type(seed) is int
    assert seed == resolve_seed(make(3)) == resolve_seed(seed) != resolve_seed(make(4))


def test_no_rng_gives_fresh_seeds():
    assert len({resolve_seed(None) for _ in range(5)}) > 1


@pytest.mark.parametrize("rng", [-1, 0.5, "0"])
def test_a_wrong_rng_is_refused(rng):
    with pytest.raises(ValueError, match="rng must be"):
        resolve_seed(rng)
