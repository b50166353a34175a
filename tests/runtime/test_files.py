import os

import pytest

from mne_langmap.runtime import atomic_path, check_readable, check_writable


def test_the_file_appears_only_when_whole(tmp_path):
    target = tmp_path / "map_ieeg.fif.gz"
    with atomic_path(target, overwrite=False) as scratch:
        scratch.write_text("whole")
        assert scratch.name.endswith("_ieeg.fif.gz")
        assert not target.exists()
    assert target.read_text() == "whole"
    assert list(tmp_path.iterdir()) == [target]


@pytest.mark.parametrize("failure", [OSError, KeyboardInterrupt])
def test_a_failure_keeps_the_old_file(tmp_path, failure):
    target = tmp_path / "a.txt"
    target.write_text("old")
    with pytest.raises(failure), atomic_path(target, overwrite=True) as scratch:
        scratch.write_text("ha")
        raise failure
    assert target.read_text() == "old"
    assert list(tmp_path.iterdir()) == [target]


def test_a_file_that_appears_meanwhile_is_kept(tmp_path):
    target = tmp_path / "a.txt"
    with (
        pytest.raises(FileExistsError),
        atomic_path(target, overwrite=False) as scratch,
    ):
        scratch.write_text("ours")
        target.write_text("theirs")
    assert target.read_text() == "theirs"


def test_the_longest_name_can_be_written(tmp_path):
    target = tmp_path / ("x" * 252 + ".h5")
    with atomic_path(target, overwrite=False) as scratch:
        scratch.write_text("long")
    assert target.read_text() == "long"


def test_each_bad_path_says_the_way_out(tmp_path, monkeypatch):
    (tmp_path / "there").touch()
    with pytest.raises(FileExistsError, match="overwrite=True"):
        check_writable(tmp_path / "there", overwrite=False)
    with pytest.raises(IsADirectoryError, match="Give a file name"):
        check_writable(tmp_path, overwrite=True)
    with pytest.raises(FileNotFoundError, match="Create it"):
        check_writable(tmp_path / "no" / "file", overwrite=True)
    with pytest.raises(FileNotFoundError, match="absent does not exist"):
        check_readable(tmp_path / "absent")
    monkeypatch.setattr(os, "access", lambda *_: False)  # root may write anywhere
    with pytest.raises(PermissionError, match="not writable"):
        check_writable(tmp_path / "file", overwrite=True)


def test_a_tilde_is_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    assert check_writable("~/a.h5", overwrite=False) == tmp_path / "a.h5"
    assert check_readable("~") == tmp_path
