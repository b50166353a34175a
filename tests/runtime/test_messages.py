import logging
import threading
from concurrent.futures import ThreadPoolExecutor

import mne
import pytest

from mne_langmap.runtime import collect_messages, count, join_names, note, warn
from mne_langmap.tables import read_table


def test_messages_are_kept_once_by_every_open_block():
    with collect_messages() as outer:
        note("first")
        with collect_messages() as inner, pytest.warns(RuntimeWarning, match="doubt"):
            warn("doubt")
            note("first")
    note("too late")
    assert (outer, inner) == (["first", "doubt"], ["doubt", "first"])


def test_analyses_in_two_threads_do_not_mix_their_messages():
    both_open = threading.Barrier(2, timeout=30)

    def analyse(name):
        with collect_messages() as messages:
            both_open.wait()
            note(name)
            both_open.wait()
        return messages

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(analyse, "ab")) == [["a"], ["b"]]


def test_a_warning_points_at_the_users_line(tmp_path):
    (tmp_path / "t.csv").write_bytes("région\n1\n".encode("cp1252"))
    with pytest.warns(RuntimeWarning) as caught:
        read_table(tmp_path / "t.csv", [], what="table")
    assert [warning.filename for warning in caught] == [__file__]


def test_verbose_lasts_for_the_block_even_if_it_fails():
    before = mne.utils.logger.level
    with pytest.raises(ZeroDivisionError), collect_messages("error") as messages:
        assert mne.utils.logger.level == logging.ERROR != before
        note("kept though not shown")
        raise ZeroDivisionError
    assert mne.utils.logger.level == before
    assert messages == ["kept though not shown"]


def test_words_for_sentences():
    assert [join_names("ABCDE"[:n], most=3) for n in (0, 1, 2, 3, 5)] == [
        "",
        "A",
        "A and B",
        "A, B and C",
        "A, B, C and 2 more",
    ]
    assert [count(n, "trial") for n in (0, 1, 1200)] == [
        "0 trials",
        "1 trial",
        "1,200 trials",
    ]
