import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

from mne_langmap.tables import LENGTH_UNITS, TIME_UNITS, Column, _read, read_table

COLUMNS = [
    Column("name", "text"),
    Column("onset", aliases=("start",), units=TIME_UNITS),
    Column("correct", "flag", required=False),
]
CLEAN = "name,onset,correct\nA'1,1.5,1\nÉ2,1234.25,0\nB01,,\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
CELLS = [["name", "onset", "correct"], ["A'1", 1.5, True], ["É2", 1234.25, 0], ["B01"]]
EXPECTED = pd.DataFrame(
    {
        "name": pd.Series(["A'1", "É2", "B01"], dtype=object),
        "onset": [1.5, 1234.25, np.nan],
        "correct": pd.array([True, False, None], "boolean"),
    }
)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """Read text, bytes, or a list of sheets, from a file with no telling name."""
    path = tmp_path_factory.mktemp("tables") / "table"

    def write_and_read(content, columns=COLUMNS):
        if isinstance(content, list):
            book = openpyxl.Workbook()
            for rows in content:
                sheet = book.create_sheet()
                for row in rows:
                    sheet.append(row)
            del book["Sheet"]
            book.save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, columns, what="trial table")

    write_and_read.path = path
    return write_and_read


SAME_TABLE = {
    "clean": CLEAN,
    "BOM": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a BOM": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "Windows lines": CLEAN.replace("\n", "\r\n"),
    "old Mac lines": CLEAN.replace("\n", "\r"),
    "semicolons, decimal commas": SEMICOLONS,
    "tabs, decimal commas": SEMICOLONS.replace(";", "\t"),
    "quoted decimal commas": CLEAN.replace("1.5", '"1,5"').replace(
        "1234.25", '"1234,25"'
    ),
    "Excel's sep line": "sep=;\n" + SEMICOLONS,
    "title row": "Naming, run 1, left grid, 2nd try\n\n" + CLEAN,
    "padded title row": "Naming;;\n;;\n" + SEMICOLONS + ";;\n;;\n",
    "untidy headers": CLEAN.replace("name,onset", " NAME,Onset\xa0"),
    "alias": CLEAN.replace("onset", "Start"),
    "empty last column": CLEAN.replace("\n", ",\n"),
    "spaces after commas": CLEAN.replace(",", ", "),
    "spaces alone": CLEAN.replace(",,", ",n/a,n/a").replace(",", "   "),
    "BIDS": CLEAN.replace(",,", ",n/a,n/a").replace(",", "\t"),
    "repeated header": CLEAN.replace("B01", "name,onset,correct\nB01"),
    "words for flags": CLEAN.replace(",1\n", ",Yes\n").replace(",0\n", ",FALSE\n"),
    "decomposed accent": CLEAN.replace("É", "E\u0301"),
    "ruler": CLEAN.replace("correct\n", "correct\n,-,-\n"),
    "pasted": f"```csv\n{CLEAN}```\n",
    "milliseconds": "name,Onset (ms),correct\nA'1,1500,1\nÉ2,1234250,0\nB01,,\n",
    "microseconds": "name,onset_µs,correct\nA'1,1.5e6,1\nÉ2,1234.25E6,0\nB01,,\n",
    "xlsx": [CELLS],
    "xlsx, title and margin": [[["Naming"], [], *([None, *row] for row in CELLS)]],
    "xlsx, second sheet": [[["Notes", "on", "this", "run"]], CELLS],
}


@pytest.mark.parametrize("form", SAME_TABLE)
def test_a_table_reads_the_same_however_it_was_saved(read, form):
    assert_frame_equal(read(SAME_TABLE[form]), EXPECTED)


def test_a_windows_code_page_is_read_with_a_warning(read):
    with pytest.warns(RuntimeWarning, match="Windows-1252"):
        assert_frame_equal(read(SEMICOLONS.encode("cp1252")), EXPECTED)


def test_a_second_sheet_of_trials_is_not_passed_over_in_silence(read):
    with pytest.warns(RuntimeWarning, match="only sheet 2 was read"):
        assert_frame_equal(read([[["Notes"]], CELLS, CELLS[:2]]), EXPECTED)


REFUSED = {
    "": "The file is empty",
    "name,time\nA1,1\n": "needs a column 'onset', and has 'name' and 'time'",
    "name,onset,Onset\nA1,1,2\n": "Two columns are called 'onset'",
    "name,onset,x,x\nA1,1,2,3\n": "Two columns are called 'x'",
    "Title\nname,onset\nA1,1\nA2,2 s\n": "'onset', row 4: '2 s' is not a number",
    "name,onset\nA1,#DIV/0!\n": "'#DIV/0!' is not a number",
    "name,onset\nA1,inf\n": "'inf' is not a number",
    "name,onset\nA1,1e999\n": "'1e999' is not a number",
    "name;onset\nA1;1.234,5\n": "'1.234,5' is not a number",
    "name\tonset\nA1\t980\nA2\t1,234\n": "could mark decimals or thousands",
    "name;onset\nA1;1,5\nA2;1.234\n": "could mark decimals or thousands",
    "name,onset\nA1,1,5\n": "Row 2 has more cells",
    "name onset correct\nA1 1\n": "Row 2 has fewer cells",
    'onset,name\n1,A1\n2,"A2\n3,A3\n': "Row 3 opens a quotation mark",
    "name,onset (samples)\nA1,1\n": "'samples', which is not a known unit",
    "name,onset,correct\nA1,1,maybe\n": "'maybe' is not a yes or no",
    b"\xd0\xcf\x11\xe0\0\0\0\0old Excel": "not text. Save it as",
    b"PK\x03\x04\0cut short": "not a whole .xlsx workbook",
}


@pytest.mark.parametrize("content", REFUSED, ids=REFUSED.values())
def test_what_could_be_misread_is_refused_with_its_cause(read, content):
    with pytest.raises(ValueError, match="Cannot read the trial table") as error:
        read(content)
    assert REFUSED[content] in str(error.value)


def test_a_workbook_with_a_damaged_sheet_is_refused(read, tmp_path):
    read([CELLS])
    with (
        zipfile.ZipFile(read.path) as good,
        zipfile.ZipFile(tmp_path / "b", "w") as bad,
    ):
        for name in good.namelist():
            bad.writestr(name, good.read(name)[: -30 if "sheet1" in name else None])
    with pytest.raises(ValueError, match="not a whole"):
        read_table(tmp_path / "b", COLUMNS, what="table")


def test_three_decimals_after_a_comma_are_safe_among_semicolons(read):
    assert read("name;onset\nA1;1,234\n")["onset"].tolist() == [1.234]


def test_one_column_of_decimal_commas_is_not_split(read):
    assert read("onset\n1,5\n2,25\n", COLUMNS[1:])["onset"].tolist() == [1.5, 2.25]


def test_cells_that_look_like_headers_are_only_cells(read):
    table = read("y,left,good\n1,y,y\n", [Column("y"), Column("good", "flag")])
    assert table.to_dict("records") == [{"y": 1.0, "left": "y", "good": True}]


def test_other_columns_are_kept_and_labels_stay_labels(read):
    table = read('name,onset,patient,age,note\n01,1,007,7,"a, b\nc"\n')
    assert table.iloc[0].tolist() == ["01", 1.0, "007", 7.0, "a, b\nc"]


def test_a_stated_unit_is_converted_and_recorded(read):
    columns = [Column(axis, units=LENGTH_UNITS) for axis in "xyz"]
    table = read("X （mm）,y [cm],z\n−45,1.5,0.02\n", columns)
    assert table.iloc[0].tolist() == pytest.approx([-0.045, 0.015, 0.02])
    assert table.attrs["units"] == {"x": "mm", "y": "cm"}


def test_tables_in_memory_are_read_and_left_alone():
    given_ = EXPECTED.rename(columns=str.upper).set_axis([7, 7, 3])
    before = given_.copy()
    for source in (given_, given_.to_dict("list"), given_.set_index("NAME")):
        table = read_table(source, COLUMNS, what="table")
        assert_frame_equal(table, EXPECTED)
        table.loc[0, "onset"] = 99
    assert_frame_equal(given_, before)


def test_what_is_no_table_is_refused(read, tmp_path, monkeypatch):
    with pytest.raises(TypeError, match="DataFrame or the path of a table; got list"):
        read_table([1.5], COLUMNS, what="table")
    with pytest.raises(ValueError, match="is a folder"):
        read_table(tmp_path, COLUMNS, what="table")
    with pytest.raises(FileNotFoundError):
        read_table(tmp_path / "absent.csv", COLUMNS, what="table")
    monkeypatch.setattr(_read, "MAX_BYTES", 10)
    with pytest.raises(ValueError, match="the limit for a table"):
        read(CLEAN)


@given(
    st.lists(st.floats(-1e9, 1e9), min_size=1, max_size=8),
    st.sampled_from([(",", "."), ("\t", "."), (";", "."), (";", ",")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_numbers_that_pandas_wrote_come_back_exactly(read, onsets, marks, encoding):
    text = pd.DataFrame({"name": "A1", "onset": onsets}).to_csv(
        sep=marks[0], decimal=marks[1]
    )
    assert read(text.encode(encoding))["onset"].tolist() == onsets


@given(st.text('01,.;\t "\n\r-e|', max_size=30))
def test_any_text_is_read_or_refused_by_name(read, body):
    try:
        table = read(f"name,onset\n{body}")
    except ValueError as error:
        assert str(error).startswith("Cannot read the trial table. ")
    else:
        assert table["onset"].dtype == float
        assert not np.isinf(table["onset"]).any()
