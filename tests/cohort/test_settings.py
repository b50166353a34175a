"""Settings files, and mistakes that are refused before any work."""

import pytest

from mne_langmap import run_cohort
from mne_langmap.cohort._settings import read_settings

TEXT = """seed = 3  # für alle
[electrodes]
space = "MNI305"
[[naming]]
bids_task = "auditory"
reference = "none"
[[naming]]
bids_task = ["picture", "colour"]
join_sessions = true
[patients.01]
bad = ["A1", "B'2"]
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_file_reads_however_it_was_saved(tmp_path, encoding, newline):
    path = tmp_path / "settings.toml"
    path.write_text(TEXT, encoding, newline=newline)
    settings = read_settings(path)
    assert (settings.seed, settings.electrodes) == (3, {"space": "mni305"})
    first, second = settings.steps
    assert (first.tasks, first.options) == (["auditory"], {"reference": None})
    assert (second.tasks, second.join_sessions) == (["picture", "colour"], True)
    assert settings.patients["01"]["bad"] == ["A1", "B'2"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("[nameing]", "Did you mean 'naming'"),
        ("[naming]\nrefrence = 'bipolar'", "Did you mean 'reference'"),
        ("[naming]\nrng = 1", "no setting 'rng'"),
        ("[naming]\nbids_task = “a”", "line 2.*straight quotes"),
        ("[naming]\nbids_task = 1", "must be text"),
        ("[naming]\njoin_sessions = 'false'", "must be true or false"),
        ("[naming]\nmask_spikes = 'false'", "must be true or false"),
        ("naming = true", "must be a table"),
        ("seed = -1", "seed must be a whole number"),
        ("[electrodes]\nunit = 'inch'", "got 'inch'"),
        ("[patients.1]\nexclude = true", "no patient '1'"),
        ("[patients.01]\n[patients.sub-01]", "twice"),
        ("[naming]\nbids_task = 'words'", "tasks are: naming"),
        ("[[naming]]\n[[naming]]", "would both write"),
    ],
)
def test_a_mistake_is_refused_before_anything_is_written(root, tmp_path, text, message):
    (tmp_path / "settings.toml").write_text(text, "utf-8")
    with pytest.raises(ValueError, match=message):
        run_cohort(root, tmp_path / "settings.toml")
    assert not (root / "derivatives").exists()


def test_mistaken_arguments(root):
    with pytest.raises(ValueError, match="top folder of a BIDS dataset"):
        run_cohort(root / "sub-01")
    with pytest.raises(ValueError, match="no patient '77'"):
        run_cohort(root, patients=["sub-77"])
    with pytest.raises(ValueError, match="not both"):
        run_cohort(root, n_jobs=2, scheduler="")


@pytest.mark.parametrize(
    "group", [{"min_patients": "two"}, {"band": "gama"}, {"event": "onset"}]
)
def test_a_wrong_group_value_is_refused_before_the_run(group):
    with pytest.raises(ValueError, match=f"group.{next(iter(group))} must be"):
        read_settings({"group": group})
