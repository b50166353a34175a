"""Saved results, pictures, reports and the command."""

import mne
import nibabel
import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

import mne_langmap
from mne_langmap import compare_laterality, compute_map_laterality, read_result
from mne_langmap.cli import main
from mne_langmap.laterality import make_template_forward, template_points
from mne_langmap.simulation import simulate_language_fmri


@pytest.fixture(scope="module")
def nothing(image):
    return compute_map_laterality(image, min_cluster_size=100_000, rng=0)


@pytest.fixture(scope="module")
def results(epochs, meg, fmri, nothing):
    return [
        meg,
        nothing,
        mne_langmap.compute_sensor_laterality(epochs, n_permutations=100, rng=0),
        compare_laterality({"MEG": meg, "<b>$x^$": fmri, "None": nothing}, wada="L"),
        mne_langmap.laterality_agreement(["left", "right"], ["left", "bilateral"]),
    ]


def test_save_and_read(results, tmp_path):
    for index, result in enumerate(results):
        result.save(path := tmp_path / f"{index}.h5")
        again = read_result(path)
        assert repr(again) == repr(result)
        assert again.parameters == result.parameters
        pd.testing.assert_frame_equal(again.to_data_frame(), result.to_data_frame())
    maps = (
        r.to_nifti().get_fdata() for r in (results[0], read_result(tmp_path / "0.h5"))
    )
    np.testing.assert_array_equal(*maps)


def test_report(results, report_html):
    html = report_html(*results)
    for words in (
        "Dominance by MEG is left in IFG, WA and TIMP.",
        "Could not tell from the map",
        "reflect voxels only",
        "template head",
        "in 500 permutations",
        "&lt;b&gt;$x^$",
    ):
        assert words in html
    assert "<b>$x" not in html


def test_left_is_drawn_on_the_left(meg):
    ax = meg.plot().axes[0]
    assert ax.xaxis_inverted()
    assert ax.get_title("left") == "Left"
    views = {ax.get_title(): ax for ax in meg.plot("brain").subfigs[0].axes}
    warm = {}
    for side in ("Left", "Right"):
        pixels = np.asarray(views[side].images[0].get_array(), float)
        warm[side] = (pixels[..., 0] > 2 * pixels[..., 2] + 1e-9).sum()
    assert warm["Left"] > 1000 + 10 * warm["Right"]


def test_comparison(meg, fmri, nothing):
    both = compare_laterality({"MEG": meg, "fMRI": fmri}, wada="left")
    assert both.summary() == "MEG, fMRI and Wada agree on left in IFG, WA and TIMP."
    peaks = [r.table.filter(like="peak_").to_numpy() for r in (meg, fmri)]
    expected = np.linalg.norm(peaks[0] - peaks[1], axis=1)
    np.testing.assert_allclose(both.peak_distances["distance"], expected)
    assert expected[0] < 0.02
    right = compute_map_laterality(simulate_language_fmri("right", rng=0)[0])
    opposed = compare_laterality({"MEG": meg, "fMRI": right})
    assert "disagree in IFG, WA and TIMP" in opposed.summary()
    assert opposed.peak_distances["distance"].isna().all()
    assert not opposed.peak_distances["same_side"].any()
    silent = {"MEG": meg, "fMRI": nothing}
    assert "cannot be compared" in compare_laterality(silent).summary()
    assert "without fMRI" in compare_laterality(silent, wada="left").summary()
    with pytest.raises(ValueError, match="wada holds 'lft'"):
        compare_laterality(silent, wada="lft")


def run(tmp_path, *words):
    return main(["laterality", *map(str, words), "--out", str(tmp_path / "out")])


def table(tmp_path):
    return pd.read_csv(tmp_path / "out" / "laterality.tsv", sep="\t")


def test_command_on_epochs_fmri_and_wada(epochs, image, meg, tmp_path, capsys):
    epochs.save(path := tmp_path / "a-epo.fif")
    image.to_filename(tmp_path / "t.nii.gz")
    words = [path, "--fmri", tmp_path / "t.nii.gz", "--wada", "left"]
    assert run(tmp_path, *words, "--n-permutations", 500) == 0
    assert "MEG, fMRI and Wada agree on left" in capsys.readouterr().out
    np.testing.assert_allclose(table(tmp_path)["li"], meg.table["li"], atol=1e-3)
    written = nibabel.load(tmp_path / "out" / "laterality_t.nii.gz").get_fdata()
    np.testing.assert_allclose(written, meg.to_nifti("t").get_fdata(), atol=0.01)
    assert run(tmp_path, *words) == 1
    assert "already exists" in capsys.readouterr().err


def test_command_on_a_recording(epochs, tmp_path, capsys):
    raw = mne.io.RawArray(np.hstack(epochs.get_data()), epochs.info)
    onsets = 1 + 2.3 * np.arange(len(epochs))
    raw.set_annotations(mne.Annotations([*onsets, 0.1], 0, ["verb"] * 50 + ["start"]))
    raw.save(path := tmp_path / "a_raw.fif")
    forward = make_template_forward(epochs.info, template_points()[::5])
    forward.save(tmp_path / "a-fwd.fif")
    assert run(tmp_path, path) == 1
    assert "has start and verb" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
    words = ["--event", "verb", "--forward", tmp_path / "a-fwd.fif", "--no-sensors"]
    assert run(tmp_path, path, *words, "--bad", "MLC11") == 0
    assert set(table(tmp_path)["dominance"]) == {"left"}
    result = read_result(tmp_path / "out" / "laterality.h5")
    assert result.parameters["n_channels"] == 150
    assert isinstance(result.to_stc(), mne.VolSourceEstimate)


def test_command_on_a_fieldtrip_source(image, fmri, tmp_path, capsys):
    voxels = np.indices(image.shape).reshape(3, -1, order="F").T
    values = image.get_fdata().ravel("F")[:, None]
    source = {
        "pos": nibabel.affines.apply_affine(image.affine, voxels),
        "dim": np.array(image.shape, float),
        "inside": values != 0,
        "pow": values,
        "unit": "mm",
    }
    savemat(path := tmp_path / "source.mat", {"source": source})
    assert run(tmp_path, path) == 1
    assert "MNI" in capsys.readouterr().err
    assert run(tmp_path, path, "--task", 0, 1) == 1
    assert "--task applies to MEG" in capsys.readouterr().err
    rois = ["--rois", "IFG", "own=Angular,SupraMarginal,Temporal_Sup"]
    assert run(tmp_path, path, "--coordsys", "mni", *rois) == 0
    np.testing.assert_allclose(table(tmp_path)["li"], fmri.table["li"][:2], atol=1e-4)


def test_command_on_a_source_in_ctf_axes(image, tmp_path, capsys):
    voxels = np.indices(image.shape).reshape(3, -1, order="F").T
    right, front, up = nibabel.affines.apply_affine(image.affine, voxels).T
    values = image.get_fdata().ravel("F")[:, None]
    source = {
        "pos": np.column_stack([front, -right, up]),
        "dim": np.array(image.shape, float),
        "inside": values != 0,
        "pow": values,
        "unit": "mm",
    }
    savemat(path := tmp_path / "source.mat", {"source": source})
    assert run(tmp_path, path, "--coordsys", "mni") == 1
    assert "left and right would be wrong" in capsys.readouterr().err
    matrix = tmp_path / "trans.txt"
    matrix.write_text("0 -1 0\n1 0 0\n")
    assert run(tmp_path, path, "--coordsys", "ctf", "--trans", matrix) == 1
    assert "16 numbers" in capsys.readouterr().err
    matrix.write_text("0,-1,0,0\r\n1,0,0,0\r\n0,0,1,0\r\n0,0,0,1\r\n", "utf-8-sig")
    assert run(tmp_path, path, "--coordsys", "ctf", "--trans", matrix) == 0
    assert set(table(tmp_path)["dominance"]) == {"left"}


def test_command_warns_of_an_earlier_runs_files(image, tmp_path, capsys):
    image.to_filename(path := tmp_path / "map.nii")
    assert run(tmp_path, path, "--wada", "left") == 0
    assert "earlier run" not in capsys.readouterr().err
    assert run(tmp_path, path, "--overwrite") == 0
    assert "holds laterality_comparison from an earlier" in capsys.readouterr().err
