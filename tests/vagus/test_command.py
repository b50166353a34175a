import mne
import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

import mne_langmap as lm
from mne_langmap.cli import main
from mne_langmap.simulation import simulate_vagus


def run(path, *options):
    return main(["vagus", str(path), "--out", str(path.parent / "out"), *options])


def test_a_table_gives_every_comparison(tmp_path):
    lines = ["Recording;Position (mm);Current (mA);Pulse width (µs);Relaxant"]
    for seed, (mm, ma, relaxant) in enumerate(
        [(0, 1, "no"), (10, 1, "no"), (0, 1.5, "no"), (0, 1, "yes")]
    ):
        muscle = 15e-6 * (relaxant == "no")
        raw, _ = simulate_vagus(
            distance=0.08 + mm / 1e3, current=ma / 1e3, muscle=muscle, rng=seed
        )
        raw.save(tmp_path / f"Jane{seed}_raw.fif")
        lines.append(
            f"Jane{seed}_raw.fif;{mm};{ma};130;{relaxant}".replace("1.5", "1,5")
        )
    (tmp_path / "table.csv").write_text("\n".join(lines), "utf-16")
    assert run(tmp_path / "table.csv", "--leads", "A1-Cz") == 0
    out = tmp_path / "out"
    assert lm.read_result(out / "velocity.h5").velocity == pytest.approx(27, rel=0.2)
    assert lm.read_result(out / "recruitment.h5").to_data_frame().slope[0] > 0
    assert "P2 and N2 are muscular" in lm.read_result(out / "relaxant.h5").summary()
    assert "N1 is present in 4" in lm.read_result(out / "vagus.h5").summary()
    table = pd.read_csv(out / "vagus.tsv", sep="\t").query("component == 'N1'")
    assert list(table.position) == [0, 0.01, 0, 0]
    html = (out / "vagus.html").read_text("utf-8")
    assert "Recording 4 (0 mm, 1 mA, 130 µs, under relaxant)" in html
    assert "Jane0" not in html


def fieldtrip(inst):
    data = {
        "label": np.array(inst.ch_names, object)[:, None],
        "fsample": inst.info["sfreq"],
    }
    if isinstance(inst, mne.Evoked):
        return {
            **data,
            "avg": inst.data * 1e6,
            "time": inst.times,
            "dimord": "chan_time",
        }
    trials = inst.get_data().reshape(-1, len(inst.ch_names), len(inst.times))
    data["trial"], data["time"] = np.empty((2, 1, len(trials)), object)
    for index, trial in enumerate(trials):
        data["trial"][0, index], data["time"][0, index] = trial * 1e6, inst.times
    return data


@pytest.mark.parametrize(
    "name", ["raw.mat", "epo.mat", "ave.mat", "epo.fif", "ave.fif", "raw.fif"]
)
# MNE reads the metadata of epochs in a way that pandas 3.1 deprecates.
@pytest.mark.filterwarnings("ignore:The inplace keyword")
def test_one_recording_of_any_kind(recording, tmp_path, monkeypatch, name):
    written = {}
    monkeypatch.setattr(
        "mne_langmap.cli.commands.vagus.write_outputs",
        lambda args, title, results, **_: written.update(results),
    )
    raw, truth = recording
    raw.set_annotations(mne.Annotations(truth.attrs["onsets"], 0, "pulse"))
    epochs = lm.epoch_vns_pulses(raw)
    inst = {"raw": raw, "epo": epochs, "ave": epochs.average()}[name[:3]]
    path = tmp_path / f"a_{name}"
    if name.endswith(".mat"):
        savemat(path, {"data": fieldtrip(inst)})
        options = ["--signal-unit", "uV"]
    else:
        inst.save(path)
        options = ["--event", "pulse", "--component", "N1", "2.5", "5", "-1"] * (
            inst is raw
        )
    assert run(path, *options) == 0
    n1 = written["vagus"].to_data_frame().query("component == 'N1'").iloc[0]
    assert n1.latency == pytest.approx(3.3e-3, abs=1e-4)
    assert n1.amplitude == pytest.approx(-4e-6, rel=0.4)


def test_names_stay_text(recording, tmp_path):
    recording[0].rename_channels({"A1": "<b>$x^"}).save(tmp_path / "a_raw.fif")
    assert run(tmp_path / "a_raw.fif", "--leads", "<b>$x^-Cz") == 0
    html = (tmp_path / "out" / "vagus.html").read_text("utf-8")
    assert "N1 is present in &lt;b&gt;$x^-Cz" in html
    assert "<b>$x" not in html


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("recording,position\na_raw.fif,0\nb_raw.fif,10", "divide mm by 1000"),
        ("recording,current\na_raw.fif,1", "Divide mA"),
        ("recording,relaxant\na_raw.fif,yes\nb_raw.fif,", "has no 'relaxant'"),
        ("recording\nb_raw.fif", "does not exist"),
        ("recording\na_raw.fif\na_raw.fif", "twice"),
        ("recording\na_raw.fif", "a_raw.fif: No stimulation pulses"),
    ],
)
def test_a_bad_table_gets_one_line(tmp_path, capsys, table, message):
    simulate_vagus(n_pulses=30, current=0, rng=0)[0].save(tmp_path / "a_raw.fif")
    (tmp_path / "table.csv").write_text(table)
    assert run(tmp_path / "table.csv") == 1
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_single_position_is_explained(measure):
    from mne_langmap.vagus import compare_settings, read_recording_table

    table = read_recording_table({"recording": ["a", "b"], "position (mm)": [5, 5]})
    with pytest.warns(RuntimeWarning, match="single position"):
        assert "velocity" not in compare_settings(table, [measure(), measure()])
