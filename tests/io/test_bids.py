"""BIDS datasets: regular ones, imperfect ones, and real sidecars."""

import shutil

import mne
import mne_bids
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mne_langmap import read_electrodes, read_recording
from mne_langmap.io import find_sidecar
from mne_langmap.io._channels import apply_channels

NAMES = ["A1", "A2", "A3", "EKG1"]
CHANNELS = "name\ttype\tstatus\nA1\tSEEG\tgood\nA2\tSEEG\tbad\nA3\tECOG\tn/a\n"
CHANNELS += "EKG1\tECG\tgood\n"


def simulate(path, names, sfreq=500.0, seconds=10):
    data = np.random.default_rng(0).normal(0, 3e-5, (len(names), int(sfreq * seconds)))
    raw = mne.io.RawArray(data, mne.create_info(list(names), sfreq, "eeg"))
    raw.set_annotations(mne.Annotations([1, 2, 5], [0, 0, 1], ["401", "402", "BAD_x"]))
    path.parent.mkdir(parents=True, exist_ok=True)
    raw.export(path, overwrite=True, verbose="error")
    return raw


@pytest.fixture
def edf(tmp_path):
    path = tmp_path / "sub-01" / "ieeg" / "sub-01_task-naming_ieeg.edf"
    simulate(path, NAMES)
    write_sidecar(path, "channels.tsv", CHANNELS)
    return path


def write_sidecar(path, ending, text, encoding="utf-8"):
    path.with_name(path.name.replace("ieeg.edf", ending)).write_text(text, encoding)


def test_a_regular_dataset_reads_as_in_mne_bids(edf, tmp_path):
    raw = mne.io.read_raw(edf)
    raw.set_channel_types({"A1": "seeg", "A2": "seeg", "A3": "ecog", "EKG1": "ecg"})
    raw.info["bads"], raw.info["line_freq"] = ["A2"], 50
    where = mne_bids.BIDSPath("02", task="naming", root=tmp_path / "b", datatype="ieeg")
    written = mne_bids.write_raw_bids(raw, where, verbose="error")
    expected = mne_bids.read_raw_bids(written, verbose="error")
    for path in (where, written, written.fpath):
        read = read_recording(path)
        assert not read.preload
        assert read.get_channel_types() == expected.get_channel_types()
        assert (read.info["bads"], read.info["line_freq"]) == (["A2"], 50)
        assert list(read.annotations.description) == ["401", "402", "BAD_x"]
        np.testing.assert_allclose(read.annotations.onset, expected.annotations.onset)


def test_a_bids_path_must_fit_one_recording(edf, tmp_path):
    shutil.copy(edf, edf.with_name("sub-01_task-rest_ieeg.edf"))
    with pytest.raises(ValueError, match="fits 2 recordings"):
        read_recording(mne_bids.BIDSPath("01", root=tmp_path))
    with pytest.raises(FileNotFoundError, match="No recording"):
        read_recording(mne_bids.BIDSPath("07", root=tmp_path))


@pytest.mark.parametrize("table", [None, "onset\tduration\n"])
def test_without_events_the_files_annotations_serve(edf, table):
    if table:
        write_sidecar(edf, "events.tsv", table)
    assert list(read_recording(edf).annotations.description) == ["401", "402", "BAD_x"]


def test_events_replace_annotations_but_bad_spans_stay(edf):
    rows = "3\tn/a\tword\t1\n4\t0.5\tword\t2\n6\t0\tn/a\t9\nn/a\t0\tlost\t3\n"
    write_sidecar(edf, "events.tsv", f"onset\tduration\ttrial_type\tvalue\n{rows}")
    annotations = read_recording(edf).annotations
    assert list(annotations.description) == ["word/1", "word/2", "BAD_x", "9"]
    assert list(annotations.onset) == [3, 4, 5, 6]
    assert list(annotations.duration) == [0, 0.5, 1, 0]


@pytest.mark.parametrize("date", [None, 1e9])
def test_events_count_from_the_first_sample(edf, date):
    raw = mne.io.read_raw(edf).set_meas_date(date).crop(1.5)
    path = edf.with_name("sub-01_task-cut_ieeg.fif")
    raw.save(path, verbose="error")
    edf.with_name("sub-01_task-cut_events.tsv").write_text("onset\tvalue\n2\t401\n")
    read = read_recording(path)
    np.testing.assert_allclose(read.annotations.onset - read.first_time, [2, 3.5])


def test_events_outside_the_recording_are_explained(edf):
    write_sidecar(edf, "events.tsv", "onset\tvalue\n1000\t1\n3000\t1\n")
    with pytest.raises(ValueError, match="in ms or samples"):
        read_recording(edf)
    write_sidecar(edf, "events.tsv", "onset\tvalue\n1\t1\n3\t1\n11\t1\n")
    with pytest.warns(RuntimeWarning, match="1 event outside"):
        read_recording(edf)


def test_channels_match_by_name_whatever_the_order_and_spelling(edf):
    simulate(edf, ["POL A3", "EEG A2-Ref", "EKG1", "a1"])
    write_sidecar(edf, "channels.tsv", CHANNELS.replace("\t", ";"), "utf-16")
    raw = read_recording(edf)
    assert raw.get_channel_types() == ["ecog", "seeg", "ecg", "seeg"]
    assert raw.info["bads"] == ["EEG A2-Ref"]


@given(
    numbers=st.permutations(range(1, 13)),
    spelling=st.sampled_from(["A{}", "POL A{}", "EEG A{}-Ref", "a {:02d}"]),
    bad=st.sets(st.integers(1, 12)),
)
def test_the_bad_contact_is_always_the_named_one(numbers, spelling, bad):
    info = mne.create_info([spelling.format(n) for n in numbers], 100.0, "eeg")
    raw = mne.io.RawArray(np.zeros((12, 2)), info)
    rows = [(f"A{n}", "SEEG", "bad" if n in bad else "good") for n in range(1, 13)]
    apply_channels(raw, pd.DataFrame(rows, columns=["name", "type", "status"]))
    assert set(raw.info["bads"]) == {spelling.format(n) for n in bad}


def test_an_unknown_type_is_named(edf):
    write_sidecar(edf, "channels.tsv", CHANNELS.replace("ECOG", "grid"))
    with pytest.warns(RuntimeWarning, match="gives A3 a type .*GRID"):
        read_recording(edf)


def test_channels_that_disagree_are_named(edf):
    simulate(edf, ["A2", "A3", "B7", "EKG1"])
    with pytest.warns(RuntimeWarning) as caught:
        raw = read_recording(edf)
    assert "recording lacks: A1" in str(caught[0].message)
    assert "does not list: B7" in str(caught[1].message)
    assert raw.ch_names == ["A2", "A3", "B7", "EKG1"]
    assert raw.info["bads"] == ["A2"]


@pytest.mark.parametrize(
    ("ending", "text", "message"),
    [
        ("channels.tsv", "name\ttype\nX1\tSEEG\n", "names no channel"),
        ("channels.tsv", CHANNELS.replace("bad", "noisy"), "got 'noisy'"),
        ("channels.tsv", "", "empty"),
        ("events.tsv", "onset\nsoon\n", "'soon' is not a number"),
        ("ieeg.json", '{"TaskName": ', "not valid JSON"),
    ],
)
def test_a_damaged_sidecar_is_refused(edf, ending, text, message):
    write_sidecar(edf, ending, text)
    with pytest.raises(ValueError, match=message):
        read_recording(edf)


def test_sidecars_are_inherited_and_never_borrowed(edf, tmp_path):
    def find(suffix="events"):
        return find_sidecar(edf, suffix, ".tsv")

    for other in ("sub-01_task-rest", "sub-01_task-naming_run-2", "._sub-01", "sub-02"):
        edf.with_name(f"{other}_events.tsv").touch()
    assert find() is None
    for nearer in (
        tmp_path / "task-naming_events.tsv",
        edf.with_name("sub-01_events.tsv"),
        edf.with_name("sub-01_task-naming_events.tsv"),
    ):
        nearer.touch()
        assert find() == nearer
    for space in ("ACPC", "MNI305"):
        edf.with_name(f"sub-01_space-{space}_electrodes.tsv").touch()
    assert "MNI305" in find("electrodes").name
    assert find_sidecar(tmp_path / "plain.edf", "events", ".tsv") is None


def under_real_sidecars(data_dir, tmp_path, dataset, name, **options):
    shutil.copytree(
        data_dir / "bids_sidecars" / dataset,
        tmp_path / dataset,
        copy_function=shutil.copyfile,
    )
    path = tmp_path / dataset / "sub-01" / "ses-01" / "ieeg" / name
    path.parent.chmod(0o755)
    channels = pd.read_csv(find_sidecar(path, "channels", ".tsv"), sep="\t")
    simulated = simulate(path, channels["name"], **options)
    raw = read_recording(path)
    np.testing.assert_allclose(raw.get_data(), simulated.get_data(), atol=1e-8)
    assert raw.info["bads"] == list(channels["name"][channels["status"] == "bad"])
    assert find_sidecar(path, "electrodes", ".tsv").parent == path.parent
    # Neither set's positions can be given a frame that MNE knows.
    assert raw.get_montage() is None
    return raw


def test_the_detroit_sidecars(data_dir, tmp_path):
    name = "sub-01_ses-01_task-auditory_run-01_ieeg.edf"
    raw = under_real_sidecars(data_dir, tmp_path, "ds005545", name, sfreq=1000.0)
    assert raw.get_channel_types() == ["ecog"] * 128
    assert raw.info["bads"]
    assert raw.info["line_freq"] == 60
    assert list(raw.annotations.description[:2]) == ["401", "402"]


def test_the_bucharest_sidecars(data_dir, tmp_path):
    name = "sub-01_ses-01_task-dcs_ieeg.vhdr"
    raw = under_real_sidecars(
        data_dir, tmp_path, "ds005169", name, sfreq=4096.0, seconds=21
    )
    assert raw.get_channel_types() == ["seeg"] * 29
    assert raw.info["line_freq"] == 50
    assert list(raw.annotations.onset) == [2.75, 8, 13.25]
    assert raw.annotations.description[1].startswith("B'03-B'04 0.75mA")


POSITIONS = np.array([[-55.0, -20, 5], [-52, -20, 5], [-49, -20, 5]])


def write_positions(edf, space):
    table = pd.DataFrame(POSITIONS, pd.Index(NAMES[:3], name="name"), list("xyz"))
    table.to_csv(edf.with_name("sub-01_electrodes.tsv"), sep="\t")
    if space:
        content = f'{{"iEEGCoordinateSystem": "{space}", "iEEGCoordinateUnits": "mm"}}'
        edf.with_name("sub-01_coordsystem.json").write_text(content)


@pytest.mark.parametrize(
    ("space", "column"), [("fsaverage", "x"), ("MNI152NLin2009aSym", "mni_x")]
)
def test_template_positions_keep_their_meaning(edf, space, column):
    write_positions(edf, space)
    raw = read_recording(edf)
    assert raw.get_montage().get_positions()["coord_frame"] == "mni_tal"
    sites = read_electrodes(raw.info).locate(NAMES[:3])
    found = sites.loc[:, column:].iloc[:, :3]
    np.testing.assert_allclose(found * 1000, POSITIONS, atol=1e-6)


@pytest.mark.parametrize("space", [None, "ACPC", "ScanRAS", "Talairach", "Other"])
def test_other_positions_leave_no_montage_and_the_user_can_name_the_space(edf, space):
    write_positions(edf, space)
    raw = read_recording(edf)
    assert raw.get_montage() is None
    assert not read_electrodes(raw.info).names
    named = read_electrodes(find_sidecar(edf, "electrodes", ".tsv"), space="mni152")
    assert list(named.locate(["A1"])["hemisphere"]) == ["left"]


def test_an_events_file_of_no_bytes_leaves_the_files_own_annotations(tmp_path):
    raw = mne.io.RawArray(np.zeros((1, 500)), mne.create_info(["A1"], 100, "seeg"))
    raw.set_annotations(mne.Annotations([1], 0, ["401"]))
    raw.save(path := tmp_path / "sub-1_task-naming_ieeg.fif")
    (tmp_path / "sub-1_task-naming_events.tsv").touch()
    assert list(read_recording(path).annotations.description) == ["401"]
