"""From a .mat file into the analyses and commands, and back out to FieldTrip."""

import mne
import numpy as np
import pandas as pd
import pytest
import scipy.io
from numpy.testing import assert_allclose, assert_array_equal

import mne_langmap as lm
from mne_langmap.cli import main
from mne_langmap.runtime import is_simulated
from mne_langmap.simulation import (
    Response,
    simulate_language_fmri,
    simulate_naming,
    simulate_stimulation,
    simulate_vagus,
)


def _as_fieldtrip(inst):
    """A raw structure in microvolts, as FieldTrip's users have them."""
    trials = 1e6 * inst.get_data().reshape(-1, len(inst.ch_names), len(inst.times))
    return {
        "label": inst.ch_names,
        "fsample": inst.info["sfreq"],
        "trial": list(trials),
        "time": [inst.times] * len(trials),
    }


def _command(name, path, out, *options):
    unit = [] if "--field" in options else ["--signal-unit", "uV"]
    return main([name, str(path), "--out", str(out), *unit, *map(str, options)])


@pytest.fixture(scope="module")
def naming():
    raw, truth = simulate_naming(
        8, 30, task="picture", sfreq=500, responses=Response("LG2", power=4), rng=0
    )
    samples = np.round(truth.trials["stimulus_onset"].to_numpy() * 500).astype(int)
    events = np.column_stack([samples, 0 * samples, 0 * samples + 1])
    return raw, mne.Epochs(raw, events, None, -1.3, 1.8, None, preload=True)


@pytest.fixture(scope="module")
def stimulation():
    raw, _ = simulate_stimulation(8, 2, rng=0)
    return raw, lm.compute_hfa_map(raw)


def _active(table):
    return set(table.loc[table["significant"].astype(bool), "channel"])


def test_imported_epochs_give_the_naming_map_of_the_originals(save, naming):
    _, epochs = naming
    imported = lm.read_fieldtrip(save(data=_as_fieldtrip(epochs)), unit="uV")
    theirs, ours = (
        lm.compute_naming_map(inst, bands=["high_gamma"], reference=None, rng=0)
        for inst in (epochs, imported)
    )
    assert _active(ours.to_data_frame()) == {"LG2"}
    changes = [result.to_data_frame()["change"] for result in (ours, theirs)]
    assert_allclose(*changes, atol=1e-3)


def test_imported_power_gives_a_naming_map_with_no_new_transform(save7, naming):
    freqs = np.arange(70.0, 111, 10)
    tfr = naming[1].compute_tfr("morlet", freqs, n_cycles=0.1 * freqs, decim=5)
    freq = {"label": tfr.ch_names, "freq": freqs, "time": tfr.times}
    freq |= {"dimord": "rpt_chan_freq_time", "powspctrm": tfr.data}
    freq["powspctrm"][..., :5] = np.nan
    result = lm.compute_naming_map(lm.read_fieldtrip(save7(freq=freq)), rng=0)
    assert _active(result.to_data_frame()) == {"LG2"}


def test_imported_epochs_give_the_vagus_potential_of_the_originals(save7, tmp_path):
    raw, _ = simulate_vagus(n_pulses=300, rng=0)
    epochs = lm.epoch_vns_pulses(raw)
    path = save7(data=_as_fieldtrip(epochs))
    theirs = lm.measure_vagus_ep(epochs, rng=0).to_data_frame()
    imported = lm.read_fieldtrip(path, unit="uV")
    ours = lm.measure_vagus_ep(imported, rng=0).to_data_frame()
    assert ours["latency"].notna().any()
    assert list(ours["status"]) == list(theirs["status"])
    assert_allclose(ours["latency"], theirs["latency"], atol=2e-5)
    assert _command("vagus", path, tmp_path) == 0


@pytest.mark.parametrize(
    ("command", "table", "options"),
    [
        ("naming", "naming", ["--bands", "high_gamma"]),
        ("broadband", "power_change", []),
    ],
)
def test_task_commands_take_a_mat_file(
    save7, naming, tmp_path, command, table, options
):
    path = save7(other=_as_fieldtrip(naming[1][:2]), runs=[_as_fieldtrip(naming[1])])
    options = [*options, "--variable", "runs{1}", "--reference", "none"]
    assert _command(command, path, tmp_path, *options) == 0
    assert _active(pd.read_csv(tmp_path / f"{table}.tsv", sep="\t")) == {"LG2"}


def test_the_stimulation_command_takes_a_mat_file(save7, stimulation, tmp_path):
    raw, expected = stimulation
    trains = tmp_path / "trains.csv"
    expected.trains[["onset", "duration", "frequency", "site"]].to_csv(
        trains, index=False
    )
    path = save7(data=_as_fieldtrip(raw))
    assert _command("stimulation", path, tmp_path, "--trains", trains) == 0
    table = lm.read_result(tmp_path / "stimulation.h5").to_data_frame()
    assert_allclose(
        table["change_db"], expected.to_data_frame()["change_db"], atol=1e-3
    )


def test_inspect_writes_a_report(save7, raw, tmp_path):
    report = tmp_path / "import.html"
    arguments = ["inspect", str(save7(data=raw)), "--report", str(report)]
    assert main(arguments) == 0
    assert "Epochs: 2 channels, 3 trials, -0.1 to 0.39 s." in report.read_text("utf-8")
    assert main(arguments) == 1


def test_a_naming_map_comes_back_with_the_same_values(naming, tmp_path):
    periods = {
        "1st half": ("stimulus_onset", 0, 0.3),
        "1st-half": ("response_onset", -0.3, 0),
    }
    result = lm.compute_naming_map(
        naming[0], bands=["high_gamma", "beta"], periods=periods, rng=0
    )
    lm.write_fieldtrip(path := tmp_path / "naming.mat", result)
    fields = {"change": None, "ci_low": "ci_low", "significant": "mask"}
    for (event, band), rows in result.time_courses().groupby(["event", "band"]):
        for column, field in (fields | {"p_corrected": "p_corrected"}).items():
            tfr = lm.read_fieldtrip(path, f"courses.{event}", field=field)
            values = tfr.data[:, int(band == "high_gamma")]
            assert_array_equal(values.ravel(), rows[column])
        assert_allclose(tfr.times, rows["time"].unique())
    table = result.to_data_frame().query("band == 'high_gamma'")
    for period, variable in zip(periods, ["x1st_half", "x1st_half_2"], strict=True):
        for column, field in fields.items():
            spectrum = lm.read_fieldtrip(path, f"periods.{variable}", field=field)
            assert_array_equal(
                spectrum.data[:, 1], table[table["period"] == period][column]
            )
    assert (list(tfr.freqs), tfr.ch_names) == ([21, 90], list(result.sites["channel"]))
    positions = [channel["loc"][:3] for channel in tfr.info["chs"]]
    assert_allclose(positions, result.sites[["mni_x", "mni_y", "mni_z"]])
    assert is_simulated(tfr.info)

    # The shapes and types that ft_datatype_freq and ft_datatype_sens describe.
    stored = scipy.io.loadmat(path, mat_dtype=True)["courses"]["stimulus_onset"][0, 0][
        0, 0
    ]
    n_times = stored["time"].shape[1]
    assert stored["dimord"] == "chan_freq_time"
    assert (stored["label"].shape, stored["freq"].shape) == ((8, 1), (1, 2))
    assert stored["powspctrm"].shape == stored["mask"].shape == (8, 2, n_times)
    assert (stored["powspctrm"].dtype, stored["mask"].dtype) == (float, bool)
    assert {"label", "elecpos", "chanpos", "unit"} <= set(stored["elec"].dtype.names)


def test_a_stimulation_map_comes_back_with_the_same_values(stimulation, tmp_path):
    _, result = stimulation
    lm.write_fieldtrip(path := tmp_path / "stimulation.mat", result)
    table = result.to_data_frame()
    table["measured"] = table["status"].isin(["active", "not active"])
    assert table["significant"].any() and not table["measured"].all()
    for column, field in {"change_db": None, "significant": "mask"}.items() | {
        (name, name) for name in ("t", "p_corrected", "measured")
    }:
        read = lm.read_fieldtrip(path, field=field)
        assert_array_equal(read.get_data().ravel(), table[column])
    assert read.ch_names == list(table["channel"].unique())
    assert_array_equal(read.metadata["trialinfo_2"], result.trains["onset"])


def test_laterality_comes_back_with_the_same_values_and_sides(tmp_path):
    image, _ = simulate_language_fmri("left", rng=0)
    result = lm.compute_map_laterality(image, rng=0)
    lm.write_fieldtrip(path := tmp_path / "laterality.mat", result)
    volume = lm.read_fieldtrip(path)
    for name, values in result.volumes.items():
        assert_array_equal(volume.to_nifti(name).get_fdata(), values)
    assert_allclose(volume.to_nifti().affine, result.affine, atol=1e-9)
    verdicts = scipy.io.loadmat(path, simplify_cells=True)["verdicts"]
    assert_array_equal(verdicts["li"], result.table["li"])
    assert list(verdicts["dominance"]) == list(result.table["dominance"])

    assert _command("laterality", path, tmp_path, "--field", "value") == 0
    again = lm.read_result(tmp_path / "laterality.h5")
    assert again.simulated
    assert_allclose(again.table["li"], result.table["li"])


def test_writing_refuses_what_it_should(stimulation, tmp_path):
    (path := tmp_path / "map.mat").write_text("precious")
    with pytest.raises(FileExistsError):
        lm.write_fieldtrip(path, stimulation[1])
    with pytest.raises(TypeError, match=r"write_fieldtrip\(fname, result\)"):
        lm.write_fieldtrip(path, stimulation[0], overwrite=True)
    with pytest.raises(ValueError, match=r"must end in \.mat"):
        lm.write_fieldtrip(tmp_path / "map", stimulation[1])
    assert [file.read_text() for file in tmp_path.iterdir()] == ["precious"]
