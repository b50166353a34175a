"""Finding recordings, derivatives, resuming and failures."""

import json
import os
import shutil

import mne
import pandas as pd
import pytest

import mne_langmap
from mne_langmap import compute_naming_map, read_recording, read_result, run_cohort
from mne_langmap.cli import main
from mne_langmap.cohort import _records, default_output
from mne_langmap.cohort._derivatives import open_derivatives


def statuses(root, settings):
    cohort = run_cohort(root, settings, reports=False)
    return list(cohort.to_data_frame()["status"])


def file_of(root, patient, ending):
    (path,) = root.glob(f"sub-{patient}/ieeg/*{ending}")
    return path


def test_the_planted_contacts_are_found(simulated, serial):
    cohort, out = serial
    table = pd.concat(
        read_result(out / row.file).to_data_frame().assign(patient=row.patient)
        for row in cohort.to_data_frame().itertuples()
    )
    found = table.groupby(["patient", "channel"])["significant"].any()
    planted = found.index.isin(simulated[1].set_index(["patient", "channel"]).index)
    assert found[planted].mean() > 0.9
    assert found[~planted].mean() < 0.1
    assert cohort.groups["task-naming_desc-naming"].sites["patient"].nunique() == 20


def test_a_patient_gets_what_the_analysis_alone_gives(simulated, serial, settings):
    raw = read_recording(file_of(simulated[0], "07", ".vhdr"))
    alone = compute_naming_map(raw, rng=0, **settings["naming"])
    within = read_result(file_of(serial[1], "07", ".h5"))
    pd.testing.assert_frame_equal(within.to_data_frame(), alone.to_data_frame())


def test_derivatives_say_how_they_were_made(simulated, serial):
    cohort, out = serial
    description = json.loads((out / "dataset_description.json").read_text())
    assert description["DatasetType"] == "derivative"
    assert description["GeneratedBy"][0]["Version"] == mne_langmap.__version__
    assert (out / description["DatasetLinks"]["raw"]).samefile(simulated[0])
    record = json.loads(file_of(out, "01", ".json").read_text("utf-8"))
    assert record["Sources"] == ["bids:raw:sub-01/ieeg/sub-01_task-naming_ieeg.vhdr"]
    assert record["Parameters"]["n_permutations"] == 500
    assert record["SoftwareVersions"]["mne"] == mne.__version__
    assert len(record["SourceFiles"]) == len(list(simulated[0].glob("sub-01/ieeg/*")))
    saved = read_result(out / "group" / "desc-cohort_result.h5")
    pd.testing.assert_frame_equal(saved.to_data_frame(), cohort.to_data_frame())
    assert saved.simulated
    assert list(saved.groups) == list(cohort.groups)


def test_a_second_run_redoes_only_what_changed(root, settings, monkeypatch):
    out, new, old = default_output(root), "computed", "reused"
    assert statuses(root, settings) == [new, new, new]
    os.utime(file_of(root, "01", ".eeg"))
    assert statuses(root, settings) == [old, old, old]

    signal = file_of(root, "01", ".eeg")
    signal.write_bytes(bytes(4) + signal.read_bytes()[4:])
    channels = file_of(root, "02", "channels.tsv")
    channels.write_bytes(channels.read_bytes().replace(b"good", b"bad", 1))
    assert statuses(root, settings) == [new, new, old]

    file_of(out, "01", ".h5").write_bytes(b"damaged")
    own = settings | {"patients": {"sub-03": {"bad": "lg 2"}}}
    assert statuses(root, own) == [new, old, new]
    table = read_result(file_of(out, "03", ".h5")).to_data_frame()
    assert "LG2" not in set(table.dropna(subset="change")["channel"])

    file_of(out, "01", ".json").write_text("{")
    file_of(out, "02", ".tsv").unlink()
    assert statuses(root, own) == [new, new, old]
    assert statuses(root, own | {"seed": 1}) == [new, new, new]
    monkeypatch.setattr(_records, "software_versions", lambda: {"mne": "99"})
    assert statuses(root, own | {"seed": 1}) == [new, new, new]


def test_a_failure_is_listed_and_its_old_result_is_not_pooled(root, settings):
    run_cohort(root, settings, reports=False)
    file_of(root, "02", ".vhdr").write_text("damaged")
    with pytest.warns(RuntimeWarning, match="failed for sub-02"):
        cohort = run_cohort(root, settings, reports=False)
    assert cohort.summary() == (
        "Results for 2 of 3 patients: 0 results computed, 2 reused, 1 failed (sub-02)."
    )
    (message,) = cohort.failures["message"]
    assert message.startswith("Cannot read sub-02/ieeg/")
    (atlas,) = cohort.groups.values()
    assert set(atlas.sites["patient"]) == {"sub-01", "sub-03"}


def test_what_is_left_out_is_listed(root, settings):
    (root / "sub-04").mkdir()
    (root / "sub-01" / "ieeg" / "sub-01_task-rest_ieeg.edf").touch()
    own = settings | {"patients": {"02": {"exclude": True}}}
    table = run_cohort(root, own, reports=False).to_data_frame()
    skipped = table[table["status"] == "skipped"].set_index("patient")["message"]
    assert skipped.to_dict() == {
        "sub-01": "No analysis is set for this task.",
        "sub-02": "Excluded by the settings.",
        "sub-04": "Has no recording.",
    }


def test_sessions_are_joined_only_on_request_and_for_one_implant(root, settings):
    for session, donor in [("a", "sub-01"), ("b", "sub-02")]:
        folder = root / "sub-09" / f"ses-{session}" / "ieeg"
        folder.mkdir(parents=True)
        for path in (root / donor / "ieeg").iterdir():
            name = path.name.replace(donor, f"sub-09_ses-{session}")
            content = path.read_bytes().replace(
                donor.encode(), f"sub-09_ses-{session}".encode()
            )
            (folder / name).write_bytes(content)

    def run(**options):
        own = {"naming": settings["naming"] | options}
        return run_cohort(root, own, patients="09", reports=False).to_data_frame()

    assert list(run()["recording"]) == ["ses-a_task-naming", "ses-b_task-naming"]
    with pytest.warns(RuntimeWarning, match="failed for sub-09"):
        assert "different implants" in run(join_sessions=True)["message"][0]
    shutil.copy(*sorted(root.glob("sub-09/*/ieeg/*electrodes.tsv")))
    (file,) = run(join_sessions=True)["file"]
    assert len(read_result(default_output(root) / file).trials) == 28


def test_the_correct_column_of_the_events_counts(root, settings):
    path = file_of(root, "01", "events.tsv")
    events = pd.read_csv(path, sep="\t")
    events.assign(correct=events.index >= 3).to_csv(path, sep="\t", index=False)
    run_cohort(root, settings, patients=["01"], reports=False)
    trials = read_result(file_of(default_output(root), "01", ".h5")).trials
    assert list(trials["correct"]) == [False] + [True] * 13


def test_the_output_folder_is_guarded(root, tmp_path):
    with pytest.raises(FileExistsError, match="no cohort run made"):
        run_cohort(root, out=root)
    with pytest.raises(NotADirectoryError):
        run_cohort(root, out=file_of(root, "01", ".eeg"))
    with (
        open_derivatives(tmp_path / "out", root),
        pytest.raises(OSError, match="another run"),
    ):
        run_cohort(root, out=tmp_path / "out")


def test_the_command_writes_reports_and_lists_a_failure(root, tmp_path, capsys):
    file = tmp_path / "settings.toml"
    file.write_text('[naming]\nbands = ["high_gamma"]\n[patients.03]\nexclude = true')
    (root / "sub-01" / "ieeg" / "sub-01_task-picture_ieeg.edf").write_text("<b>x")
    file_of(root, "02", ".eeg").unlink()
    assert main(["cohort", str(root), "--settings", str(file)]) == 1
    printed = capsys.readouterr()
    assert "sub-01 task-picture naming: Cannot read" in printed.err
    assert "Results for 1 of 3 patients" in printed.out
    out = default_output(root)
    assert sorted(path.name for path in out.glob("*.html")) == [
        "group.html",
        "sub-01.html",
    ]
    group, patient = (
        (out / f"{n}.html").read_text("utf-8") for n in ("group", "sub-01")
    )
    assert '<a href="sub-01.html">' in group
    assert "task naming" in group
    assert "incomplete" in patient
    for html in (group, patient):
        assert "Simulated data" in html
        assert "sub-01_task-picture_ieeg.edf" in html
        assert str(root) not in html

    # A report stands while its results do, and goes when they change.
    command = ["cohort", str(root), "--settings", str(file), "--no-reports"]
    main(command)
    assert (out / "sub-01.html").exists()
    (root / "sub-01" / "ieeg" / "sub-01_task-picture_ieeg.edf").unlink()
    assert main([*command, "--patients", "01"]) == 0
    assert not (out / "sub-01.html").exists()
