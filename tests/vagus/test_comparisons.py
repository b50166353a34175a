import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.stats import linregress

import mne_langmap as lm

POSITIONS = [-0.01, 0.0, 0.01]
CURRENTS = [0.2e-3, 0.75e-3, 1e-3, 1.5e-3, 2e-3]


def along(measure, **settings):
    return [
        measure(distance=0.0891 + x, rng=i, **settings) for i, x in enumerate(POSITIONS)
    ]


@pytest.mark.parametrize("sfreq", [5000, 10_000, 20_000])
def test_velocity_from_three_positions(measure, sfreq):
    result = lm.estimate_conduction_velocity(along(measure, sfreq=sfreq), POSITIONS)
    assert result.velocity == pytest.approx(27, rel=0.1)
    assert result.ci[0] < 27 < result.ci[1]
    assert {"Aγ", "Aδ"} <= set(result.fibre_classes)


def test_the_published_distance_to_the_generator():
    result = lm.estimate_conduction_velocity([3.3e-3, 3.3e-3 + 0.01 / 27], [0, 0.01])
    assert result.to_data_frame().generator_distance[0] == pytest.approx(0.0891)
    assert result.fibre_classes == ["Aγ", "Aδ"]
    assert "no interval" in result.summary()


@given(st.floats(0.5, 119), st.floats(-1, 1), st.permutations(range(4)))
def test_origin_and_order_do_not_matter(velocity, origin, order):
    x = np.array([0, 0.01, 0.015, 0.03])[order]
    result = lm.estimate_conduction_velocity(0.002 + x / velocity, x + origin)
    assert result.velocity == pytest.approx(velocity)


def test_bare_latencies_give_the_textbook_interval():
    x, y = [0, 0.01, 0.02, 0.03], [3.3e-3, 3.7e-3, 4.02e-3, 4.43e-3]
    line = linregress(x, y)
    expected = 1 / (line.slope + 4.302653 * line.stderr * np.array([1, -1]))
    assert_allclose(lm.estimate_conduction_velocity(y, x).ci, expected, rtol=1e-5)


def test_no_velocity_without_a_forward_shift(measure):
    still = [measure(sfreq=5000, rng=seed) for seed in range(18)]
    unmoved = [
        lm.estimate_conduction_velocity(still[i::6], POSITIONS) for i in range(6)
    ]
    assert sum("told from zero" in result.reason for result in unmoved) >= 5
    for measurements, reason in [
        (along(measure, sfreq=5000)[::-1], "wrong sign"),
        ([3.3e-3] * 3, "told from zero"),
        ([measure(), measure(nerve=0), measure(nerve=0)], "fewer than two"),
    ]:
        result = lm.estimate_conduction_velocity(measurements, POSITIONS)
        assert reason in result.summary()
        assert np.isnan([result.velocity, *result.ci]).all()
        assert result.fibre_classes == []


def test_a_mismeasured_position_widens_the_interval(measure):
    result = lm.estimate_conduction_velocity(
        along(measure, sfreq=20_000), [-0.01, 0.007, 0.01]
    )
    assert "stray from a line" in result.warnings[0]
    assert not result.ci[1] - result.ci[0] < 20


@pytest.mark.parametrize(
    ("latencies", "distances", "message"),
    [
        ([0.0033], [0], "single position"),
        ([0.0033, 0.0034], [0.01, 0.01], "single position"),
        ([0.0033, 0.0037], [0, 10], "in metres: divide mm by 1000"),
        ([3.3, 3.7], [0, 0.01], "Divide ms by 1000"),
        ([0.0033, 0.0037], [0, 0.01, 0.02], "one number for each of the 2"),
    ],
)
def test_velocity_refusals(latencies, distances, message):
    with pytest.raises(ValueError, match=message):
        lm.estimate_conduction_velocity(latencies, distances)


def test_an_impossible_velocity_warns():
    with pytest.warns(RuntimeWarning, match="faster than any"):
        lm.estimate_conduction_velocity([0.0033, 0.0034], [0, 0.1])


def test_recruitment_for_each_pulse_width(measure):
    growing = [measure(current=c, rng=i) for i, c in enumerate(CURRENTS)]
    level = [measure(sfreq=5000, rng=seed) for seed in range(5)]
    result = lm.compute_recruitment_curve(
        growing + level, CURRENTS * 2, [130e-6] * 5 + [250e-6] * 5
    )
    short, long = result.to_data_frame().itertuples()
    assert short.slope == pytest.approx(6e-6 / 0.75e-3, rel=0.15)
    assert short.threshold == pytest.approx(0.25e-3, abs=0.15e-3)
    assert (short.n, short.lowest_response) == (4, 0.75e-3)
    assert short.r_squared == pytest.approx(
        result.points[1:5].corr(numeric_only=True).current.amplitude ** 2
    )
    assert long.ci_low < 0 < long.ci_high
    assert np.isnan(long.threshold)
    assert "does not clearly grow with current at 250 µs" in result.summary()


def test_recruitment_refusals(measure):
    two = [measure(), measure(nerve=0)]
    assert (
        "too few currents" in lm.compute_recruitment_curve(two, [1e-3, 2e-4]).summary()
    )
    for arguments, message in [
        ([[1, 2]], "Divide mA"),
        ([[1e-3, 1e-3]], "different currents"),
        ([[1e-3, 2e-3], 130], "Divide µs"),
    ]:
        with pytest.raises(ValueError, match=message):
            lm.compute_recruitment_curve(two, *arguments)


@pytest.mark.parametrize("muscle", [0, 3e-6])
def test_the_relaxant_tells_nerve_from_muscle(measure, muscle):
    result = lm.compare_relaxant(measure(), measure(muscle=muscle, rng=1))
    origin = result.to_data_frame().set_index("component").origin
    assert list(origin[["N1", "P2", "N2"]]) == ["neural", "muscular", "muscular"]
    assert origin["P1"] != "muscular"


def test_a_peak_lost_in_noise_is_not_called_muscle(measure):
    result = lm.compare_relaxant(
        measure(), measure(muscle=0, noise=100e-6, artefact=3e-3, decay=3e-4)
    )
    assert "muscular" not in list(result.to_data_frame().origin[:2])


@pytest.mark.parametrize(
    ("after", "message"),
    [
        ({"rng": 1}, "may not have acted"),
        ({"nerve": 0, "muscle": 0}, "still on the nerve"),
    ],
)
def test_a_failed_experiment_labels_nothing(measure, after, message):
    with pytest.warns(RuntimeWarning, match=message):
        result = lm.compare_relaxant(measure(), measure(**after))
    assert set(result.to_data_frame().origin) == {"undetermined"}


def test_results_without_an_answer_save_and_report(measure, tmp_path, report_html):
    buried = measure(pulse_width=3.5e-3)
    results = [
        buried,
        lm.estimate_conduction_velocity([buried, buried], [0, 0.01]),
        lm.compute_recruitment_curve([measure(nerve=0), buried], [1e-3, 2e-3]),
        lm.compare_relaxant(buried, measure(muscle=0, rng=1)),
    ]
    html = report_html(*results)
    for result in results:
        result.save(tmp_path / "result.h5", overwrite=True)
        again = lm.read_result(tmp_path / "result.h5")
        pd.testing.assert_frame_equal(again.to_data_frame(), result.to_data_frame())
        assert again.summary() in html
        assert "nan" not in again.summary()
