"""Plain files, good and damaged."""

import mne
import numpy as np
import pytest
from scipy.io import savemat

from mne_langmap import read_recording


@pytest.fixture
def raw():
    data = np.random.default_rng(0).normal(0, 3e-5, (3, 5000))
    return mne.io.RawArray(data, mne.create_info(["A1", "A2", "A3"], 500.0, "eeg"))


def write(raw, path):
    if path.suffix == ".fif":
        raw.save(path, verbose="error")
    else:
        raw.export(path, verbose="error")
    return path


@pytest.mark.parametrize("name", ["a.edf", "a.vhdr", "any name é.fif", "sub-1.edf"])
def test_files_open_without_loading(raw, tmp_path, name):
    read = read_recording(str(write(raw, tmp_path / name)))
    assert not read.preload
    np.testing.assert_allclose(read.get_data(), raw.get_data(), atol=1e-8)


def test_a_brainvision_data_file_leads_to_its_header(raw, tmp_path):
    write(raw, tmp_path / "a.vhdr")
    assert read_recording(tmp_path / "a.eeg").ch_names == raw.ch_names


@pytest.mark.parametrize("ending", [".edf", ".vhdr", ".fif", ".set", ".mat", ".docx"])
@pytest.mark.parametrize("content", [b"", b"not a recording\n" * 200], ids=len)
def test_damage_is_one_value_error(tmp_path, ending, content):
    path = tmp_path / f"broken{ending}"
    path.write_bytes(content)
    with pytest.raises(ValueError, match="broken"):
        read_recording(path)


@pytest.mark.parametrize(("name", "kept"), [("a.edf", 700), ("a_raw.fif", 30_000)])
def test_a_cut_file_is_refused(raw, tmp_path, name, kept):
    path = write(raw, tmp_path / name)
    path.write_bytes(path.read_bytes()[:kept])
    with pytest.raises(ValueError, match="damaged, incomplete"):
        read_recording(path)


def test_an_edf_that_ends_early_is_read_with_a_warning(raw, tmp_path):
    path = write(raw, tmp_path / "a.edf")
    path.write_bytes(path.read_bytes()[:20_000])
    with pytest.warns(RuntimeWarning, match="does not match the file size"):
        assert read_recording(path).n_times < raw.n_times


def test_a_header_without_its_data_names_the_missing_file(raw, tmp_path):
    path = write(raw, tmp_path / "a.vhdr")
    path.with_suffix(".eeg").unlink()
    with pytest.raises(ValueError, match=r"a\.eeg"):
        read_recording(path)


def test_mistakes_name_the_way_out(raw, tmp_path):
    with pytest.raises(FileNotFoundError, match="Check the path"):
        read_recording(tmp_path / "absent.edf")
    with pytest.raises(ValueError, match="mne-langmap cohort"):
        read_recording(tmp_path)
    with pytest.raises(TypeError, match="got RawArray"):
        read_recording(raw)
    with pytest.raises(ValueError, match="unit='uV' applies to FieldTrip"):
        read_recording(write(raw, tmp_path / "a.edf"), unit="uV")
    (tmp_path / "b.edf").write_text("version https://git-lfs.github.com/spec/v1\n")
    with pytest.raises(ValueError, match="git lfs pull"):
        read_recording(tmp_path / "b.edf")


def test_a_fieldtrip_file_gets_its_variable_and_unit(raw, tmp_path):
    def cell(array):
        wrapped = np.empty((1, 1), object)
        wrapped[0, 0] = array
        return wrapped

    structure = {
        "label": np.array(raw.ch_names, object)[:, None],
        "trial": cell(raw.get_data() * 1e6),
        "time": cell(raw.times[None]),
        "fsample": 500.0,
    }
    savemat(tmp_path / "ft.mat", {"first": structure, "second": structure})
    read = read_recording(tmp_path / "ft.mat", variable="second", unit="uV")
    np.testing.assert_allclose(read.get_data(), raw.get_data())
