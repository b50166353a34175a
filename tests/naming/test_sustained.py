import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from mne_langmap.naming._sustained import sustained_maxima, sustained_scores

WINDOWS = [slice(0, 12), slice(12, 32)]


@given(st.integers(0, 999), st.integers(1, 25))
def test_against_every_stretch_in_turn(seed, width):
    scores = np.random.default_rng(seed).normal(0.8, 1, 32)
    stretches = [
        range(start, start + width)
        for w in WINDOWS
        for start in range(w.start, w.stop - width + 1)
    ]
    expected = [
        max([0, *(min(scores[s]) for s in stretches if k in s)]) for k in range(32)
    ]
    np.testing.assert_array_equal(sustained_scores(scores, WINDOWS, width), expected)
    highest = max([0, *(min(sign * scores[s]) for s in stretches for sign in (1, -1))])
    assert sustained_maxima(scores[None], WINDOWS, width) == [highest]
