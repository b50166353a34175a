import numpy as np
import pandas as pd
import pytest

from mne_langmap.tables import Column, read_table, write_table


def test_the_file_is_a_bids_table(tmp_path):
    table = pd.DataFrame({"name": ["É'1", None], "change": [-1.5, np.nan], "n": [1, 2]})
    write_table(table, tmp_path / "t.tsv", overwrite=False)
    expected = "name\tchange\tn\nÉ'1\t-1.5\t1\nn/a\tn/a\t2\n"
    assert (tmp_path / "t.tsv").read_bytes() == expected.encode()
    with pytest.raises(FileExistsError):
        write_table(table, tmp_path / "t.tsv", overwrite=False)


@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_a_name_like_a_formula_stays_text_and_reads_back(tmp_path, dtype):
    names = ["=1+1", "+A1", "-A1", "@A1", " =1+1", "<b>x", 'a"b\tc']
    table = pd.DataFrame({"name": pd.Series(names, dtype=dtype), "=2+2": -1.0})
    write_table(table, tmp_path / "t.tsv", overwrite=False)
    cells = pd.read_csv(tmp_path / "t.tsv", sep="\t", header=None)
    assert not any(cell.strip()[0] in "=+-@" for cell in [*cells[0], cells[1][0]])
    back = read_table(tmp_path / "t.tsv", [Column("name", "text")], what="table")
    assert back["name"].tolist() == [name.strip() for name in names]
    assert table["name"].tolist() == names


def test_a_cross_table_keeps_its_row_labels(tmp_path):
    sides = pd.Series(["left", "right"])
    table = pd.crosstab(sides.rename("meg"), sides.rename("wada"))
    write_table(table, tmp_path / "t.tsv", overwrite=False)
    assert (
        tmp_path / "t.tsv"
    ).read_text() == "meg\tleft\tright\nleft\t1\t0\nright\t0\t1\n"
