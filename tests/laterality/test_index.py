"""The index, the verdicts and their agreement, against the published tables."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import cohen_kappa_score, matthews_corrcoef

from mne_langmap import classify_laterality, laterality_agreement, laterality_index

PUBLISHED = pd.read_csv(
    Path(__file__).parent / "data" / "herfurth2022.tsv", sep="\t", comment="#"
)
VERDICTS = ["left", "bilateral", "right"]


def test_published_indices():
    li = laterality_index(PUBLISHED["left"], PUBLISHED["right"])
    assert len(li) == 138
    np.testing.assert_allclose(li, PUBLISHED["li"], atol=0.005, rtol=0)


@pytest.mark.parametrize(
    ("modality", "roi", "n_agree", "kappa", "mcc"),
    [
        *(("MEG", roi, 14, 1, 1) for roi in ("IFG", "WA", "TIMP")),
        ("fMRI", "IFG", 12, 0.708, 0.708),
        ("fMRI", "WA", 9, 0.340, 0.452),
        ("fMRI", "TIMP", 10, 0.462, 0.548),
    ],
)
def test_published_agreement(modality, roi, n_agree, kappa, mcc):
    rows = PUBLISHED.dropna().query("modality == @modality and roi == @roi")
    li = laterality_index(rows["left"], rows["right"])
    verdicts = classify_laterality(li, {"MEG": 0.1, "fMRI": 0.2}[modality])
    agreement = laterality_agreement(verdicts, rows["wada"], binary=True)
    assert (agreement.n, agreement.n_agree) == (14, n_agree)
    assert (agreement.kappa, agreement.mcc) == pytest.approx((kappa, mcc), abs=5e-4)


def test_cutoffs_belong_to_the_sides():
    li = laterality_index([0.6, 0.4, 0.59, 0], [0.4, 0.6, 0.41, 0])
    expected = ["left", "right", "bilateral", "inconclusive"]
    assert classify_laterality(li, 0.2).tolist() == expected
    assert classify_laterality(0.5) == "left"


@given(st.floats(1e-9, 1e9), st.floats(0, 1e9))
def test_swapping_sides_negates_the_index(left, right):
    assert laterality_index(left, right) == -laterality_index(right, left)
    assert abs(laterality_index(left, right)) <= 1


@given(st.lists(st.tuples(*[st.sampled_from(VERDICTS)] * 2), max_size=30))
def test_three_classes_match_scikit_learn(pairs):
    a, b = zip(*pairs, ("left", "left"), ("right", "bilateral"), strict=True)
    agreement = laterality_agreement(a, b)
    assert agreement.kappa == pytest.approx(cohen_kappa_score(a, b))
    assert agreement.mcc == pytest.approx(matthews_corrcoef(a, b))
    assert agreement.to_data_frame().loc["right", "bilateral"] >= 1


def test_inconclusive_is_not_atypical():
    a, b = [" Left", "inconclusive", None, "R"], ["l", "right", "left", "mixed"]
    agreement = laterality_agreement(a, b, binary=True)
    assert (agreement.n, agreement.n_agree, agreement.n_excluded) == (2, 2, 2)
    assert "Could not tell" in laterality_agreement([np.nan], ["left"]).summary()
    assert "κ undefined" in laterality_agreement(["left"], ["left"]).summary()


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (laterality_index, (-3, 1), "not negative"),
        (classify_laterality, ([45], 0.1), "percentages"),
        (classify_laterality, ([0.4], 20), "cutoff"),
        (laterality_agreement, (["left"], ["left", "right"]), "1 and 2"),
        (laterality_agreement, ([0.4], ["left"]), "classify_laterality"),
    ],
)
def test_bad_input(function, arguments, message):
    with pytest.raises(ValueError, match=message):
        function(*arguments)
