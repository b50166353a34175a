"""The comparison of tasks, its report and the command."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from mne_langmap import compare_atlases, compute_group_atlas, read_result
from mne_langmap.cli import main
from mne_langmap.group._compare import _test_volumes
from mne_langmap.group._pool import Pool

PLACES = {"temporal": (-65, -20, 7), "frontal": (-56, 20, 14)}
LATE_FRONTAL = np.array([[0, 0, 0, 0], [0, 0, 0.5, 0.5]])


@pytest.fixture
def cohort(patient):
    rng = np.random.default_rng(0)
    return lambda n, effect=0, **parameters: [
        patient([*PLACES.values()], rng.uniform(0, 0.2, (2, 4)) + effect, **parameters)
        for _ in range(n)
    ]


def compare(first, second, **options):
    atlases = (compute_group_atlas(one, volumes=PLACES) for one in (first, second))
    return compare_atlases(*atlases, rng=0, **options)


@pytest.mark.parametrize("n_patients", [8, 14])
def test_a_planted_difference(cohort, n_patients):
    first = cohort(n_patients)
    # The same noise in other patients, so that elsewhere the means are equal.
    second = [replace(one, data=one.data + LATE_FRONTAL) for one in first[::-1]]
    result = compare(first, second)
    table = result.to_data_frame()
    assert list(table["significant"]) == list(LATE_FRONTAL.ravel() > 0)
    assert_allclose(table["value"], -LATE_FRONTAL.ravel(), atol=1e-6)
    assert_allclose(table["value"], table["a"] - table["b"], atol=1e-6)
    assert "B was higher in frontal" in result.summary()
    assert result.to_stc().data.min() < -0.4


def test_too_few_patients_cannot_tell(cohort):
    result = compare(cohort(5), cohort(5, LATE_FRONTAL))
    assert result.summary().startswith("Could not tell")
    assert result.to_data_frame()["p_corrected"].isna().all()


def p_values(values, volumes):
    sites = pd.DataFrame({"patient": np.arange(len(values))})
    pool = Pool(sites, np.arange(values.shape[1]), values, {}, simulated=False)
    return _test_volumes(pool, volumes, np.random.default_rng(0))


def test_p_is_scipys_and_small_volumes_cost_nothing():
    values = np.random.default_rng(0).normal(0.8, 1, (9, 1))
    exact = stats.permutation_test((values[:, 0],), np.mean, permutation_type="samples")
    everyone, few = np.ones(9, bool), np.arange(9) < 4
    assert_allclose(p_values(values, [everyone, few]), [[exact.pvalue], [np.nan]])
    assert_allclose(p_values(values, [everyone, everyone]), 2 * exact.pvalue)


def test_no_difference_is_seldom_found():
    noise = np.random.default_rng(0).standard_normal((400, 18, 20))
    halves = [np.arange(18) < 9, np.arange(18) >= 9]
    found = [(p_values(values, halves) <= 0.05).any() for values in noise]
    assert 0.01 < np.mean(found) < 0.075


def test_only_shared_contacts_count(patient):
    both = patient([*PLACES.values()], [[0.3], [0.9]])
    result = compare([both], [patient(PLACES["temporal"], 0.3)])
    assert np.nanmax(np.abs(result.data)) == 0
    assert "Left out 1 contact that only one of the tasks has." in result.warnings
    with pytest.raises(ValueError, match="same name and place"):
        compare([both], [patient(PLACES["frontal"], 0.3)])


def test_unfair_comparisons(cohort):
    with pytest.warns(RuntimeWarning, match="50 and 100 trials"):
        compare(cohort(1), cohort(1, n_trials=100))
    with pytest.raises(ValueError, match="Cannot compare"):
        compare(cohort(1), cohort(1, band=(70, 150)))
    first, second = (compute_group_atlas(cohort(1), sigma=s) for s in (0.01, 0.005))
    with pytest.raises(ValueError, match="differ in sigma"):
        compare_atlases(first, second)


def test_an_atlas_without_volumes_or_cortex_still_reports(patient, report_html):
    with pytest.warns(RuntimeWarning, match="the brain is bare"):
        atlas = compute_group_atlas([patient([-20, -95, 0], 0.5, 2)], min_patients=2)
    assert "but no volume of interest" in report_html(atlas)


def test_command(cohort, tmp_path, capsys):
    tasks = {"words": cohort(7, LATE_FRONTAL), "tones": cohort(7)}
    paths = {
        task: [str(tmp_path / f"sub-{n}_{task}.h5") for n in range(7)] for task in tasks
    }
    for task, results in tasks.items():
        for result, path in zip(results, paths[task], strict=True):
            result.save(path)
    volumes, out = tmp_path / "volumes.csv", tmp_path / "out"
    volumes.write_text("Name;X (mm);Y (mm);Z (mm)\n<b>$x^$;-56,0;20;14\n")
    words = ["atlas", *paths["words"], "--out", str(out), "--volumes", str(volumes)]
    words += ["--compare", *paths["tones"][::-1], "--names", "<i>$^$", "tones"]
    assert main(words) == 0
    assert "<i>$^$ was higher in <b>$x^$" in capsys.readouterr().out
    html = (out / "atlas.html").read_text("utf-8")
    assert "<b>$x" not in html and "<i>$" not in html
    assert html.count('class="langmap-slider"') == 3
    assert "50 ms to 75 ms" in html
    expected = compare(*tasks.values()).to_data_frame()["ci_low"][4:]
    assert_allclose(
        read_result(out / "comparison.h5").to_data_frame()["ci_low"], expected
    )

    assert (
        main(["atlas", paths["words"][0], str(volumes), "--out", str(out / "b")]) == 1
    )
    assert "no sub-LABEL" in capsys.readouterr().err
