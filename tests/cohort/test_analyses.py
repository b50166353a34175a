"""Each kind of recording reaches its analysis, and gives what was planted."""

import shutil

import mne
import numpy as np
import pandas as pd
import pytest

from mne_langmap import read_result, run_cohort, simulation


def write(root, patient, task, datatype, raw):
    folder = root / patient / datatype
    folder.mkdir(parents=True, exist_ok=True)
    raw.save(folder / f"{patient}_task-{task}_{datatype}.fif", verbose="error")
    return folder


def run(root, settings=None, **options):
    out = root.parent / "out"
    cohort = run_cohort(root, settings, out=out, reports=False, **options)
    files = cohort.to_data_frame()["file"].dropna()
    return cohort, [read_result(out / file) for file in files]


def test_stimulation(tmp_path):
    montage = simulation.simulate_electrodes(24, "seeg")
    table = pd.DataFrame(montage.get_positions()["ch_pos"], index=list("xyz")).T
    for number in (1, 2):
        trains = {"symptom": ["anomia"], "site": ["LA3-LA4"], "responding": [["LC4"]]}
        raw, _ = simulation.simulate_stimulation(montage, trains, rng=number)
        folder = write(tmp_path / "bids", f"sub-{number}", "dcs", "ieeg", raw)
        path = folder / f"sub-{number}_space-MNI305_electrodes.tsv"
        table.to_csv(path, sep="\t", index_label="name")
    cohort, maps = run(
        tmp_path / "bids", {"stimulation": {}, "group": {"min_count": 2}}
    )
    for hfa in maps:
        assert set(hfa.to_data_frame().query("significant")["channel"]) == {
            "LC3-LC4",
            "LC4-LC5",
        }
    assert cohort.groups["desc-stimulation"].to_data_frame()["probability"].max() == 1
    assert all(group.simulated for group in cohort.groups.values())
    assert "anomia" in set(cohort.groups["desc-symptoms"].to_data_frame()["symptom"])


def test_vagus(tmp_path):
    raw, truth = simulation.simulate_vagus(rng=0)
    write(tmp_path / "bids", "sub-1", "vns", "eeg", raw)
    _, (result,) = run(
        tmp_path / "bids",
        {"vagus": {"leads": ["A1-Cz"]}, "patients": {"1": {"bad": ["A1"]}}},
    )
    found = result.to_data_frame().merge(truth, on=["channel", "component"])
    n1 = found.set_index("component").loc["N1"]
    assert n1["latency_x"] == pytest.approx(n1["latency_y"], abs=2e-4)


def test_meg(tmp_path):
    epochs, _ = simulation.simulate_language_meg("right", system="ctf151", rng=0)
    raw = mne.io.RawArray(np.hstack(epochs.get_data()), epochs.info, first_samp=777)
    onsets = (
        np.arange(len(epochs)) * len(epochs.times) / raw.info["sfreq"] - epochs.tmin
    )
    raw.set_annotations(mne.Annotations(onsets, 0, "noun"))
    write(tmp_path / "bids", "sub-1", "verbgeneration", "meg", raw)
    settings = {"laterality": {"event_id": "noun", "n_permutations": 100}}
    _, (result,) = run(tmp_path / "bids", settings)
    assert result.to_data_frame()["dominance"].mode().item() == "right"


def test_broadband_runs_on_request(root):
    cohort, results = run(root, {"broadband": {}}, patients=["01"])
    assert [type(result).__name__ for result in results] == ["BroadbandIndex"]
    assert list(cohort.groups) == ["task-naming_desc-broadband"]


def real_sidecars(data_dir, tmp_path, name):
    root = tmp_path / name
    shutil.copytree(
        data_dir / "bids_sidecars" / name, root, copy_function=shutil.copyfile
    )
    (channels,) = root.glob("sub-01/ses-01/ieeg/*channels.tsv")
    channels.parent.chmod(0o755)
    stem = str(channels).removesuffix("channels.tsv")
    return root, f"{stem}ieeg", pd.read_csv(channels, sep="\t")


def test_under_the_detroit_sidecars(data_dir, tmp_path, settings):
    root, stem, channels = real_sidecars(data_dir, tmp_path, "ds005545")
    good = channels.query("status == 'good'")["name"].iloc[0]
    response = simulation.Response(good, power=6)
    raw, _ = simulation.simulate_naming(
        list(channels["name"]), 14, sfreq=250.0, responses=response, rng=0
    )
    raw.export(f"{stem}.edf", verbose="error")
    cohort, (result,) = run(root, settings | {"electrodes": {"space": "mni305"}})
    table = result.to_data_frame()
    assert table.loc[table["change"].idxmax(), "channel"] == good
    listed = pd.read_csv(next(root.glob("sub-01/ses-01/*/*electrodes.tsv")), sep="\t")
    placed = result.sites["channel"].isin(listed["name"])
    assert placed.any()
    assert list(result.sites["mni_x"].notna()) == list(placed)
    assert cohort.summary().startswith("Results for 1 of 8 patients")


def test_under_the_bucharest_sidecars(data_dir, tmp_path):
    root, stem, channels = real_sidecars(data_dir, tmp_path, "ds005169")
    names = list(channels["name"])
    trains = {"onset": [8], "polarity": ["alternating"], "responding": [names[-1:]]}
    raw, _ = simulation.simulate_stimulation(names, trains, sfreq=4096.0, rng=0)
    raw.set_annotations(None).export(f"{stem}.vhdr", verbose="error")
    with pytest.warns(RuntimeWarning, match="no group result"):
        _, (hfa,) = run(root)
    assert list(hfa.trains["site"]) == ["B'03-B'04"]
    assert list(hfa.to_data_frame().query("significant")["channel"]) == names[-1:]
    assert hfa.sites["region"].isna().all()
