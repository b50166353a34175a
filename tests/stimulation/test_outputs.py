"""Saving, projecting, reporting, and the command."""

import shutil

import mne
import numpy as np
import pandas as pd
import pytest
from mne.transforms import apply_trans

import mne_langmap
from mne_langmap.anatomy import load_cortex, mni152_to_mni305
from mne_langmap.cli import main
from mne_langmap.simulation import simulate_stimulation


@pytest.fixture(scope="module")
def results(hfa):
    return [
        hfa,
        mne_langmap.compute_hfa_probability(hfa, min_count=1),
        mne_langmap.compute_symptom_probability(hfa, min_count=1),
    ]


def test_results_survive_saving_and_make_a_report(results, tmp_path, report_html):
    copies = []
    for result in results:
        result.save(tmp_path / "result.h5", overwrite=True)
        copies.append(mne_langmap.read_result(tmp_path / "result.h5"))
        pd.testing.assert_frame_equal(
            copies[-1].to_data_frame(), result.to_data_frame()
        )
        assert repr(copies[-1]) == repr(result)
    html = report_html(*copies)
    for text in (
        "Artefact removal",
        "Train 0 on the brain",
        "Seed networks",
        "clipped",
    ):
        assert text in html
    assert "&lt;b&gt;anomia" in html
    assert "<b>anomia" not in html


def test_a_session_with_no_mapped_train_still_reports(session, report_html):
    with pytest.warns(RuntimeWarning, match="Not mapped"):
        hfa = mne_langmap.compute_hfa_map(
            session[0], {"onset": [55], "duration": 1, "symptom": None}
        )
    probability = mne_langmap.compute_hfa_probability(hfa)
    assert probability.to_data_frame().empty
    assert "Could not tell: no region was recorded" in report_html(probability)


def test_projections_peak_at_the_response(hfa):
    pairs = hfa.sites.set_index("channel").loc[["LD4-LD5", "LD5-LD6"]]
    planted = pairs[["mni_x", "mni_y", "mni_z"]].mean().to_numpy()
    stc = hfa.to_stc(0)
    peak = load_cortex().vertices[np.nanargmax(stc.data)]
    assert isinstance(stc, mne.SourceEstimate)
    assert np.linalg.norm(peak - mni152_to_mni305(planted)) < 0.012
    image = hfa.to_nifti(0)
    voxel = np.unravel_index(np.nanargmax(image.get_fdata()), image.shape)
    assert np.linalg.norm(apply_trans(image.affine, voxel) / 1000 - planted) < 0.012
    assert np.nanmax(hfa.to_stc(2).data) == 0
    with pytest.raises(ValueError, match="not in the surface RAS of 'patient'"):
        hfa.to_stc(0, subject="patient")


@pytest.mark.parametrize(("subject", "duration"), [("01", 5.0), ("02", 1.75)])
def test_the_command_under_real_sidecars(data_dir, tmp_path, subject, duration):
    root = tmp_path / "bids"
    source = data_dir / "bids_sidecars" / "ds005169"
    shutil.copytree(source, root, copy_function=shutil.copyfile)
    stem = root / f"sub-{subject}/ses-01/ieeg/sub-{subject}_ses-01_task-dcs"
    stem.parent.chmod(0o755)
    names = list(pd.read_csv(f"{stem}_channels.tsv", sep="\t")["name"])
    site = pd.read_csv(f"{stem}_events.tsv", sep="\t")["stim_contacts"][1]
    train = {"onset": [8.0], "duration": duration, "frequency": 43.2, "site": site}
    train |= {"polarity": "alternating", "responding": [names[10:20]], "gain": 6}
    raw, _ = simulate_stimulation(names, train, sfreq=4096, rng=0)
    raw.crop(0, 17, include_tmax=False)  # EDF holds whole seconds
    raw.set_annotations(None).export(f"{stem}_ieeg.edf", physical_range="channelwise")

    assert main(["stimulation", f"{stem}_ieeg.edf", "--out", str(tmp_path)]) == 0
    table = pd.read_csv(tmp_path / "stimulation.tsv", sep="\t")
    assert list(table["channel"]) == names
    active = set(table["channel"][table["significant"]])
    assert active <= set(names[10:20])
    assert len(active) >= 9  # chance flags one or two responses in a hundred
    (found,) = mne_langmap.read_result(tmp_path / "stimulation.h5").trains.itertuples()
    assert (found.site, found.polarity) == (site, "alternating")
    assert found.duration == pytest.approx(duration, abs=0.05)
    assert "scanner space" in (tmp_path / "stimulation.html").read_text("utf-8")


def test_the_command_adds_discharges_and_probabilities(session, tmp_path, capsys):
    raw = session[0].copy().crop(40, 95)
    raw.save(tmp_path / "session_raw.fif")
    positions = raw.get_montage().get_positions()["ch_pos"]
    table = pd.DataFrame(positions, index=["x", "y", "z"]).T.rename_axis("name")
    table.to_csv(tmp_path / "electrodes.csv")
    command = ["stimulation", str(tmp_path / "session_raw.fif"), "--out", str(tmp_path)]
    command += ["--electrodes", str(tmp_path / "electrodes.csv"), "--space", "mni305"]
    assert main(command) == 0
    assert {path.stem for path in tmp_path.glob("*.h5")} == {
        "stimulation",
        "after_discharges",
        "hfa_probability",
        "symptom_probability",
    }
    assert main(command) == 1
    assert "already exists" in capsys.readouterr().err


def test_the_command_takes_sites_from_a_bids_events_table(tmp_path):
    plan = {"site": ["LA3-LA4"], "responding": [[]]}
    raw, truth = simulate_stimulation(16, plan, rng=0)
    path = tmp_path / "sub-1_task-dcs_ieeg.fif"
    raw.set_annotations(None).save(path)
    events = truth[["onset", "duration"]].assign(
        trial_type="electrical_stimulation",
        electrical_stimulation_site="LA3-LA4",
        symptom="anomia",
    )
    events.to_csv(tmp_path / "sub-1_task-dcs_events.tsv", sep="\t", index=False)
    out = tmp_path / "out"
    assert main(["stimulation", str(path), "--out", str(out)]) == 0
    (train,) = mne_langmap.read_result(out / "stimulation.h5").trains.itertuples()
    assert (train.site, train.site_inferred, train.symptom) == (
        "LA3-LA4",
        False,
        "anomia",
    )
