import mne
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mne_langmap.contacts import Contact, choose_channels, match_names, parse_contacts


@pytest.mark.parametrize(
    ("label", "expected"),
    [
        ("A10", [("A", 10)]),
        ("POL A2", [("A", 2)]),
        ("EEG A1-Ref", [("A", 1)]),
        ("A 1", [("A", 1)]),
        ("LA-1", [("LA", 1)]),
        ("B’02", [("B'", 2)]),
        ("G1_12", [("G1", 12)]),
        ("P'01-P'02", [("P'", 1), ("P'", 2)]),
        ("POL A1-A2", [("A", 1), ("A", 2)]),
        ("A9-10", [("A", 9), ("A", 10)]),
        ("Event", []),
    ],
)
def test_parse(label, expected):
    assert parse_contacts(label) == tuple(Contact(*item) for item in expected)


@given(
    st.from_regex(r"[A-H]{1,2}'?", fullmatch=True),
    st.integers(1, 120),
    st.sampled_from(["{s}{n}", "POL {s}{n:02}", "EEG {s} {n}-Ref", "{s}_{n}"]),
    st.booleans(),
)
def test_any_spelling_finds_its_contact(shaft, number, pattern, lower):
    available = [f"{shaft}{number}0", f"{shaft}{number}", f"Z{shaft}{number}"]
    label = pattern.format(s=shaft.lower() if lower else shaft, n=number)
    assert match_names(label, available, what="x") == [available[1]]


def test_case_that_tells_sides_apart_is_kept():
    assert match_names(["POL a1", "A01"], ["A1", "a1"], what="x") == ["a1", "A1"]
    with pytest.raises(ValueError, match="picks names Q7"):
        match_names("Q7", ["A1"], what="picks")


def used(names, types="eeg", **options):
    table = choose_channels(mne.create_info(names, 1000, types), **options)
    return list(table.loc[table["used"], "channel"])


def test_clinical_export_typed_as_eeg():
    names = ["POL A1", "EKG1", "POL DC01", "Event", "EEG A2-Ref", "POL $A1", "SpO2"]
    assert used(names) == ["POL A1", "EEG A2-Ref"]
    assert used(names, picks=["DC1", 0]) == ["POL A1", "POL DC01"]


def test_scalp_electrodes_are_told_from_shafts():
    assert used(["Cz", "C3", "C4", "O1", "O2", "O3"]) == ["O1", "O2", "O3"]


def test_types_overrule_names():
    assert used(["A1", "odd", "B1"], ["seeg", "ecog", "eeg"]) == ["A1", "odd"]


def test_no_contacts_or_too_many():
    with pytest.raises(ValueError, match="No intracranial contact"):
        used(["EKG1", "Event"])
    with pytest.raises(ValueError, match="limit is 1,024"):
        used([f"A{n}" for n in range(1025)])
