"""The registry and the loaders, against the real files."""

from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pooch
import pytest

from mne_langmap import datasets
from mne_langmap.datasets._registry import list_files

NAMES = list(datasets.list_datasets()["name"])


@pytest.mark.parametrize("name", NAMES)
def test_every_set_has_a_card_and_pinned_files(name):
    assert (Path(__file__).parents[2] / "datasets" / f"{name}.md").is_file()
    files = list_files(name)
    assert len(files)
    assert files["sha256"].str.fullmatch("[0-9a-f]{64}").all()
    assert files["url"].str.match(r"https://.*/([0-9a-f]{40}|openneuro\.org)/").all()


@pytest.mark.parametrize("name", NAMES)
def test_the_hashes_are_those_of_the_real_files(data_dir, name):
    if not name.startswith("ds"):
        assert datasets.fetch(name, download=False).samefile(data_dir / name)
        return
    for file in list_files(name).itertuples():
        if not file.path.endswith((".edf", ".eeg", ".vhdr", ".vmrk")):
            sidecar = data_dir / "bids_sidecars" / file.path
            assert pooch.file_hash(sidecar) == file.sha256


def check_ecog(raw, n_channels, sfreq, seconds, n_trials):
    assert raw.get_channel_types() == ["ecog"] * n_channels
    assert (raw.info["sfreq"], round(raw.duration)) == (sfreq, seconds)
    assert list(raw.annotations.description) == ["stimulus_onset"] * n_trials
    assert 10e-6 < np.median(raw.get_data().std(axis=1)) < 500e-6


def test_ecog_words(data_dir):
    raw = datasets.load_ecog_words(download=False)
    check_ecog(raw, 6, 2000, 323, 63)
    assert raw.annotations.onset[0] == pytest.approx(4.9831)
    assert raw.annotations.extras[0] == {"stimulus": "AknownVmeant"}


def test_ecog_fingerflex(data_dir):
    raw = datasets.load_ecog_fingerflex(download=False)
    check_ecog(raw, 3, 1000, 610, 150)
    fingers = Counter(extra["finger"] for extra in raw.annotations.extras)
    assert list(fingers.values()) == [30] * 5


def test_seeg_clinical(data_dir):
    raw = datasets.load_seeg_clinical(download=False)
    assert Counter(raw.get_channel_types()) == {"seeg": 88, "misc": 8, "ecg": 2}
    positions = raw.get_montage().get_positions()
    assert positions["coord_frame"] == "mni_tal"
    table = data_dir / "seeg_clinical" / "sample_seeg_electrodes.tsv"
    table = pd.read_csv(table, sep="\t", index_col="name")
    placed = [positions["ch_pos"][name] for name in table.index]
    np.testing.assert_allclose(placed, table / 1000, atol=1e-7)
