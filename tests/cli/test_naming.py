import shutil

import mne
import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

import mne_langmap as lm
from mne_langmap.cli import main
from mne_langmap.simulation import Response, simulate_naming

QUICK = ["--bands", "high_gamma", "--correction", "max"]


@pytest.fixture
def recording(tmp_path):
    raw, truth = simulate_naming(
        ["A1", "A2", "A3"], 20, responses=Response("A2", power=9), rng=0
    )
    raw.set_annotations(None).save(tmp_path / "run_ieeg.fif")
    truth.trials.to_csv(tmp_path / "trials.csv", index=False)
    return [str(tmp_path / "run_ieeg.fif"), "--out", str(tmp_path / "out")]


def test_writes_report_table_and_result(recording, tmp_path, capsys):
    command = [
        "naming",
        *recording,
        "--trials",
        str(tmp_path / "trials.csv"),
        "--reference",
        "none",
    ]
    command += ["--bands", "broad=60,120", "--periods", "early=stimulus_onset,0.1,0.5"]
    assert main(command) == 0
    out = tmp_path / "out"
    assert sorted(path.name for path in out.iterdir()) == [
        "naming.h5",
        "naming.html",
        "naming.tsv",
    ]
    table = pd.read_csv(out / "naming.tsv", sep="\t")
    assert list(table.query("significant")["channel"]) == ["A2"]
    assert lm.read_result(out / "naming.h5").summary() in capsys.readouterr().out
    assert main(command) == 1
    assert "--overwrite" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "No trials were found"),
        (["--trials", "absent.csv"], "absent.csv does not exist"),
        (["--bad", "Z9"], "--bad names Z9"),
        (["--bands", "gamma"], "high_gamma"),
    ],
)
def test_a_mistake_gives_one_line(recording, tmp_path, capsys, options, message):
    assert main(["naming", *recording, *options]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert not (tmp_path / "out").exists()


def test_simulated_edf_under_the_detroit_sidecars(data_dir, tmp_path):
    root = tmp_path / "bids"
    shutil.copytree(
        data_dir / "bids_sidecars/ds005545", root, copy_function=shutil.copyfile
    )
    folder = root / "sub-01/ses-01/ieeg"
    folder.chmod(0o755)
    stem = "sub-01_ses-01_task-auditory_run-01"
    channels = pd.read_csv(folder / f"{stem}_channels.tsv", sep="\t")
    planted = list(channels.query("status == 'good'")["name"][[20, 21]])
    raw, _ = simulate_naming(
        list(channels["name"]), 20, responses=Response(planted, power=9), rng=0
    )
    raw.crop(tmax=int(raw.times[-1]), include_tmax=False).export(
        folder / f"{stem}_ieeg.edf"
    )

    command = [
        "naming",
        str(folder / f"{stem}_ieeg.edf"),
        "--out",
        str(tmp_path / "out"),
    ]
    assert main([*command, "--space", "mni305", *QUICK]) == 0
    result = lm.read_result(tmp_path / "out/naming.h5")
    active = result.rank_contacts().query("significant")
    assert set(active["channel"]) == set(planted)
    assert active["region"].notna().all()
    assert set(result.sites["channel"]) == set(
        channels.query("status == 'good'")["name"]
    )


def test_events_table_and_fieldtrip_electrodes_reach_the_map(tmp_path):
    names = ["A1", "A2", "A3"]
    raw, truth = simulate_naming(names, 12, task="picture", lapse_rate=0, rng=0)
    folder = tmp_path / "sub-1/ieeg"
    folder.mkdir(parents=True)
    raw.save(folder / "sub-1_task-naming_ieeg.fif")
    events = pd.DataFrame({"onset": truth.trials["stimulus_onset"], "duration": 0})
    events["correct"] = events.index != 4
    events.to_csv(folder / "sub-1_task-naming_events.tsv", sep="\t", index=False)
    elec = {
        "label": np.array(names, object),
        "unit": "mm",
        "elecpos": [[-50.0, 10, 5], [-50, 20, 5], [-50, 30, 5]],
    }
    savemat(tmp_path / "elec.mat", {"elec": elec})
    command = ["naming", str(folder / "sub-1_task-naming_ieeg.fif"), *QUICK]
    assert (
        main(
            [
                *command,
                "--electrodes",
                str(tmp_path / "elec.mat"),
                "--out",
                str(tmp_path),
            ]
        )
        == 0
    )
    result = lm.read_result(tmp_path / "naming.h5")
    assert result.trials["dropped"][4] == "wrong answer"
    np.testing.assert_allclose(result.sites["y"], [0.01, 0.02, 0.03])


def test_fieldtrip_power_needs_no_new_transform(data_dir, tmp_path, capsys):
    file = data_dir / "fieldtrip_reference/freq_wavelet.mat"
    options = [str(file), "--variable", "freq", "--out", str(tmp_path)]
    assert main(["broadband", *options]) == 1
    assert "needs signals" in capsys.readouterr().err
    assert main(["naming", *options]) == 0
    assert lm.read_result(tmp_path / "naming.h5").rank_contacts()["channel"][0] == "LG1"


def test_what_the_readers_say_reaches_the_report(tmp_path, capsys):
    raw, truth = simulate_naming(["A1", "A2", "A3"], 20, task="picture", rng=0)
    raw.save(path := tmp_path / "sub-1_task-naming_ieeg.fif")
    channels = pd.DataFrame({"name": ["A1", "A2", "A3", "B1"], "type": "ECOG"})
    channels.to_csv(tmp_path / "sub-1_task-naming_channels.tsv", sep="\t", index=False)
    trials = truth.trials.rename(columns={"response_onset": "answer"})
    trials.to_csv(tmp_path / "trials.csv", index=False)
    out = tmp_path / "out"
    words = ["--trials", str(tmp_path / "trials.csv"), "--out", str(out), *QUICK]
    assert main(["naming", str(path), *words]) == 0
    said, html = capsys.readouterr(), (out / "naming.html").read_text("utf-8")
    saved = " ".join(lm.read_result(out / "naming.h5").warnings)
    for shown, text in [(said.err, "lacks: B1"), (said.out, "not used: answer")]:
        assert shown.count(text) == html.count(text) == saved.count(text) == 1


def test_epochs_in_a_fif_file(tmp_path):
    raw, _ = simulate_naming(
        ["A1", "A2", "A3"], 20, task="picture", responses=Response("A2", power=9), rng=0
    )
    epochs = mne.Epochs(raw, event_id="401", tmin=-1, tmax=1, baseline=None)
    epochs.save(path := tmp_path / "run-epo.fif")
    words = ["--reference", "none", "--out", str(tmp_path), *QUICK]
    assert main(["naming", str(path), *words]) == 0
    table = pd.read_csv(tmp_path / "naming.tsv", sep="\t")
    assert list(table.query("significant")["channel"]) == ["A2"]
