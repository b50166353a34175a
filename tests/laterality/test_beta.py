"""Laterality from MEG, on simulated patients."""

import mne
import nibabel
import numpy as np
import pandas as pd
import pytest
from nilearn.datasets import load_fsaverage
from scipy.spatial import ConvexHull

from mne_langmap import compute_beta_laterality, compute_map_laterality
from mne_langmap.anatomy import load_cortex
from mne_langmap.laterality import (
    load_template_trans,
    make_template_forward,
    template_points,
)

SPHERE = mne.make_sphere_model((0, 0.01, 0.045), None, verbose="warning")


def analyse(epochs, forward=None, **options):
    return compute_beta_laterality(
        epochs, forward, **{"n_permutations": 500, "rng": 0} | options
    )


def verdicts(result):
    return set(result.table["dominance"])


def with_data(epochs, data):
    return mne.EpochsArray(data, epochs.info, tmin=epochs.tmin)


def sphere_forward(info, sources, trans=None):
    trans = trans or load_template_trans()
    return mne.make_forward_solution(info, trans, sources, SPHERE, eeg=False)


def volume_sources(points):
    return mne.setup_volume_source_space(pos={"rr": points, "nn": points + 1})


@pytest.fixture(scope="module")
def forward(epochs):
    return make_template_forward(epochs.info, template_points()[::5])


def test_planted_side_and_maps(meg):
    table = meg.to_data_frame()
    assert verdicts(meg) == {"left"}
    assert table.eval("certain and ci_low <= li <= ci_high and peak_x < 0").all()
    change = meg.to_nifti("change")
    lowest = np.unravel_index(change.get_fdata().argmin(), change.shape)
    assert nibabel.affines.apply_affine(change.affine, lowest)[0] < -35
    assert -55 < change.get_fdata().min() < -25  # half the patches' power was lost
    stc = meg.to_stc("t")
    assert stc.subject == "fsaverage"
    assert stc.lh_data.min() < -6 < stc.rh_data.min()
    again = compute_map_laterality(meg, tail=-1, min_cluster_size=1)
    assert verdicts(again) == {"left"}


def test_one_seed_one_result_and_inputs_stay(epochs, meg):
    before = epochs.get_data()
    pd.testing.assert_frame_equal(analyse(epochs).table, meg.table)
    np.testing.assert_array_equal(epochs.get_data(), before)


@pytest.mark.parametrize(
    "options", [{}, {"measure": "count"}, {"correction": "max"}, {"symmetric": False}]
)
def test_right_dominance_in_another_head(simulate, options):
    assert verdicts(analyse(simulate("right", seed=1), **options)) == {"right"}


def test_an_increase_is_not_a_decrease(epochs):
    swapped = analyse(epochs, baseline=(0.3, 1.0), task=(-0.7, 0))
    assert verdicts(swapped) == {"inconclusive"}


def test_no_effect_is_inconclusive(simulate):
    results = [analyse(simulate(None, seed, n_trials=20)) for seed in range(10)]
    assert sum(verdicts(result) != {"inconclusive"} for result in results) <= 1
    assert results[0].table[["li", "ci_low", "ci_high"]].isna().all(axis=None)
    assert results[0].summary().startswith("Could not tell")


def test_the_fallback_is_marked_everywhere(simulate, epochs, meg, report_html):
    with pytest.warns(RuntimeWarning, match="uncorrected"):
        result = analyse(simulate(None, n_trials=20), fallback=True)
    assert verdicts(result) != {"inconclusive"}
    assert not result.table[["corrected", "certain"]].any(axis=None)
    assert "uncorrected" in result.summary()
    assert b"uncorrected" in result.to_nifti().header["descrip"].item()
    assert "UNCORRECTED" in report_html(result)
    pd.testing.assert_frame_equal(analyse(epochs, fallback=True).table, meg.table)


def test_mirror_image_sources(simulate):
    # One patient's index has an SD of 0.2, so the mean needs many.
    patients = (simulate("bilateral", seed) for seed in range(24))
    table = pd.concat(analyse(e, n_permutations=100).table for e in patients)
    assert table.groupby("roi")["li"].mean().abs().max() < 0.1
    crosses = table.eval("ci_low < 0.1 <= ci_high or ci_low <= -0.1 < ci_high")
    assert crosses.any()
    assert (table["certain"] == ~crosses).all()


def test_a_frail_finding_gives_no_verdict(simulate):
    weak = simulate("left", decrease=0.25, n_trials=30)
    lenient, strict = (analyse(weak, min_support=s).table for s in (0, 1))
    frail = lenient["support"] < 1
    assert frail.any()
    assert lenient["li"][frail].notna().all()
    assert not lenient["certain"][frail].any()
    assert (strict["dominance"][frail] == "inconclusive").all()


def test_mixed_sensors_of_reduced_rank(simulate):
    epochs = simulate("right", system="neuromag")
    raw = mne.io.RawArray(np.hstack(epochs.get_data()), epochs.info)
    raw = mne.preprocessing.maxwell_filter(raw, origin=(0, 0.01, 0.045))
    data = np.stack(np.split(raw.get_data(), len(epochs), axis=1)).astype(np.float32)
    forward = sphere_forward(epochs.info, volume_sources(template_points()[::3]))
    result = analyse(with_data(epochs, data), forward, subject="fsaverage")
    assert result.parameters["rank"] == mne.compute_rank(raw, "info")["meg"] < 81
    assert verdicts(result) == {"right"}


def test_bad_sensors_and_trials_change_nothing_else(epochs):
    data = epochs.get_data()
    data[:, 0], data[:, 1], data[3, 9, 50] = 1e-12, np.nan, np.inf
    data[:, 2] *= 100
    data[7] *= 30
    spoilt = with_data(epochs, data)
    spoilt.info["bads"] = [epochs.ch_names[3]]
    with pytest.warns(RuntimeWarning, match="Left out (3 sensors|2 trials.*3 and 7)"):
        result = analyse(spoilt)
    clean = epochs.copy().drop([3, 7])
    clean.info["bads"] = epochs.ch_names[:4]
    pd.testing.assert_frame_equal(result.table, analyse(clean).table)


def test_lazy_epochs_with_reordered_sensors(epochs, forward, tmp_path):
    epochs.copy().reorder_channels(epochs.ch_names[::-1]).save(tmp_path / "a-epo.fif")
    lazy = mne.read_epochs(tmp_path / "a-epo.fif", preload=False)
    got, expected = (analyse(e, forward).to_stc().data for e in (lazy, epochs))
    np.testing.assert_allclose(got, expected, atol=1e-3)
    assert not lazy.preload


@pytest.mark.parametrize("fixed", [False, True])
def test_surface_of_a_patient(epochs, tmp_path, fixed):
    """The patient's MRI lies 30 mm off the template's, as its transform says."""
    shift, cortex = np.array([0.03, 0, 0]), load_cortex()
    for folder in ("surf", "mri/transforms"):
        (tmp_path / "p" / folder).mkdir(parents=True)
    for side, name in enumerate(("lh", "rh")):
        points = np.split(cortex.vertices, 2)[side][:642] + shift
        ball = load_fsaverage()["sphere"].parts[("left", "right")[side]].coordinates
        faces = ConvexHull(ball[:642]).simplices
        inward = np.linalg.det(ball[faces]) < 0
        faces[inward] = faces[inward, ::-1]
        mne.write_surface(tmp_path / "p/surf" / f"{name}.white", 1000 * points, faces)
    affine = [[-1, 0, 0, 1], [0, 0, 1, -1], [0, -1, 0, 1], [0, 0, 0, 1]]
    mri = nibabel.MGHImage(np.zeros((2, 2, 2), np.uint8), np.array(affine, float))
    mri.to_filename(tmp_path / "p/mri/orig.mgz")
    (tmp_path / "p/mri/transforms/talairach.xfm").write_text(
        "MNI Transform File\nLinear_Transform =\n1 0 0 -30\n0 1 0 0\n0 0 1 0;\n"
    )
    sources = mne.setup_source_space("p", "all", subjects_dir=tmp_path, add_dist=False)
    trans = load_template_trans()
    trans["trans"][:3, 3] += shift
    forward = sphere_forward(epochs.info, sources, trans)
    forward = mne.convert_forward_solution(forward, force_fixed=fixed, use_cps=False)
    result = analyse(epochs, forward, subjects_dir=tmp_path)
    assert verdicts(result) == {"left"}
    assert result.warnings == []
    stc = result.to_stc()
    assert isinstance(stc, mne.SourceEstimate)
    assert stc.lh_data.min() < stc.rh_data.min()
    with pytest.raises(ValueError, match="subjects_dir"):
        analyse(epochs, forward, subjects_dir=tmp_path / "p")


def test_more_sources_on_one_side_do_not_tip_the_index(simulate):
    epochs, points = simulate("bilateral", n_trials=100), template_points()
    lateral = points[np.abs(points[:, 0]) > 0.03]
    extra = lateral[lateral[:, 0] > 0] + 0.004
    even, uneven = (
        analyse(
            epochs, sphere_forward(epochs.info, volume_sources(p)), subject="fsaverage"
        )
        for p in (lateral, np.vstack([lateral, extra]))
    )
    np.testing.assert_allclose(uneven.table["li"], even.table["li"], atol=0.06)


def test_a_head_off_centre_is_flagged(simulate):
    epochs = simulate("left", head_offset=0.012, n_trials=10)
    forward = sphere_forward(epochs.info, volume_sources(template_points()[::5]))
    result = analyse(epochs, forward, subject="fsaverage")
    assert any("regions on the right lie" in text for text in result.warnings)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"task": (0.8, 1.5)}, "task window, 0.8 to 1.5 s, lies outside the epochs"),
        ({"baseline": (-700, 0)}, "seconds, not ms"),
        ({"baseline": (-0.3, 0)}, "equally long"),
        ({"task": (-0.2, 0.5)}, "overlap"),
        ({"band": (40, 80)}, "Nyquist rate is 55"),
        ({"band": (20, 21)}, "too short"),
        ({"n_permutations": 10}, "from 20"),
        ({"subject": "someone"}, "needs that subject's forward model"),
    ],
)
def test_bad_options(epochs, options, message):
    with pytest.raises(ValueError, match=message):
        analyse(epochs, **options)


def test_bad_epochs(epochs):
    with pytest.raises(ValueError, match="Too few trials: 9"):
        analyse(epochs[:9])
    with pytest.raises(TypeError, match="single trials"):
        analyse(epochs.average())
    with pytest.raises(ValueError, match="5 good MEG sensors"):
        analyse(epochs.copy().pick(range(5)))
    misplaced = epochs[:10]
    misplaced.info["dev_head_t"] = mne.Transform("meg", "head")
    with pytest.raises(ValueError, match="does not fit the helmet"):
        analyse(misplaced)
    misplaced.info["dev_head_t"] = None
    with pytest.raises(ValueError, match="where the head was"):
        analyse(misplaced)


def test_forward_models_that_do_not_fit(epochs, forward, simulate):
    with pytest.raises(ValueError, match="for other sensors: it lacks"):
        analyse(simulate("left", system="neuromag", n_trials=10), forward)
    moved = epochs[:10]
    for channel in moved.info["chs"]:
        channel["loc"][:3] *= 1.1
    with pytest.raises(ValueError, match="for other sensors: its sensors lie"):
        analyse(moved, forward)
    moved = epochs[:10]
    moved.info["dev_head_t"]["trans"][2, 3] += 0.03
    with pytest.raises(ValueError, match="another head position"):
        analyse(moved, forward)
    with pytest.raises(ValueError, match="model is of 'fsaverage'"):
        analyse(epochs, forward, subject="someone")
    points = template_points()[::5]
    half = sphere_forward(epochs.info, volume_sources(points[points[:, 0] < 0]))
    with pytest.raises(ValueError, match="does not name its subject"):
        analyse(epochs, half)
    with (
        pytest.warns(RuntimeWarning, match="middle of the sources"),
        pytest.raises(ValueError, match="both sides"),
    ):
        analyse(epochs, half, subject="fsaverage")
