from dataclasses import replace

import pytest

import mne_langmap as lm
from mne_langmap.cli import main


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    assert main(["demo", "--out", str(folder)]) == 0
    return folder


def summary_of(report):
    titles, _, html = report.get_contents()
    assert titles[0] == "Summary"
    return html[0]


def test_demo(demo, open_in_browser, tmp_path):
    """One test, so that parallel workers do not each run the demo."""
    assert (demo / "report.html").stat().st_size < 15e6
    page, problems = open_in_browser(demo / "report.html")
    text = page.inner_text("body")
    for expected in (
        "Simulated data: this is not a patient.",
        "Naming and stimulation disagree",
        "a symptom and naming activation at LB6-LB7 and LC6-LC7",
        "a symptom but no naming activation at LE6-LE7",
        "MEG, fMRI and Wada agree on left",
        "Vagus nerve",
    ):
        assert expected in text
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert problems == []

    command = [
        "report",
        str(demo / "fmri.h5"),
        "--wada",
        "right",
        "--out",
        str(tmp_path),
    ]
    assert main(command) == 0
    html = (tmp_path / "report.html").read_text("utf-8")
    assert "The methods of laterality disagree in IFG" in html
    assert "Not included: naming, stimulation and vagus nerve potentials." in html


def test_a_site_that_naming_did_not_map_is_not_called_idle():
    names = [f"A{n}" for n in range(1, 9)]
    raw, _ = lm.simulation.simulate_naming(names, 20, task="picture", rng=0)
    raw.info["bads"] = ["A2"]
    naming = lm.compute_naming_map(raw, bands=["high_gamma"], rng=0)
    trains = {"site": ["A2-A3"], "symptom": ["anomia"], "responding": [[]]}
    hfa = lm.compute_hfa_map(
        lm.simulation.simulate_stimulation(names, trains, rng=0)[0]
    )
    summary = summary_of(lm.make_patient_report([hfa, naming]))
    assert "no full naming result at A2-A3" in summary
    assert "disagree" not in summary


def test_refusals():
    vagus = lm.estimate_conduction_velocity([3.3e-3, 3.7e-3, 4.0e-3], [0, 0.01, 0.02])
    with pytest.raises(ValueError, match="no results"):
        lm.make_patient_report([])
    with pytest.raises(TypeError, match="read_result"):
        lm.make_patient_report(["naming.h5"])
    with pytest.raises(ValueError, match="simulated and some are not"):
        lm.make_patient_report([vagus, replace(vagus, simulated=True)])
    with pytest.raises(ValueError, match="wada needs"):
        lm.make_patient_report([vagus], wada="left")


def test_a_typed_site_finds_its_contacts_in_any_case():
    names = [f"A{n}" for n in range(1, 9)]
    response = lm.simulation.Response("A2", power=9)
    raw, _ = lm.simulation.simulate_naming(
        names, 20, task="picture", responses=response, rng=0
    )
    naming = lm.compute_naming_map(raw, bands=["high_gamma"], reference=None, rng=0)
    raw, truth = lm.simulation.simulate_stimulation(names, {"site": ["A2-A3"]}, rng=0)
    trains = truth[["onset", "duration"]].assign(
        site="a2-a3", symptom="anomia", after_discharge_end=19
    )
    report = lm.make_patient_report([naming, lm.compute_hfa_map(raw, trains)])
    assert "a symptom and naming activation at a2-a3" in summary_of(report)
    assert "1 of 1 (1 with an after-discharge)" in "".join(report.get_contents()[2])


def test_one_wada_verdict_and_one_comparison():
    image, _ = lm.simulation.simulate_language_fmri("left", rng=0)
    fmri = lm.compute_map_laterality(image, rng=0)
    saved = lm.compare_laterality({"fMRI": fmri}, wada="right")
    report = lm.make_patient_report([fmri, saved], wada="right")
    assert summary_of(report).count("methods of laterality disagree") == 1
    assert sum(saved.title in title for title in report.get_contents()[0]) == 1
    with pytest.raises(ValueError, match="a saved comparison has 'right'"):
        lm.make_patient_report([fmri, saved], wada="left")
