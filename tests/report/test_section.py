import re
from dataclasses import dataclass
from html import unescape

import matplotlib.pyplot as plt
import mne
import numpy as np
import pandas as pd
import pytest

from mne_langmap import add_to_report
from mne_langmap.anatomy import view_contacts
from mne_langmap.report import new_report, save_report
from mne_langmap.results import Result

MARKUP = '<b>x"&'


@dataclass(kw_only=True, eq=False, repr=False)
class Sample(Result):
    """Uses every part of a section, with its ``name`` in every place for text."""

    title = "Sample"
    name: str = "A1"
    interactive: bool = False
    fail: bool = False

    def summary(self):
        return f"Contact {self.name} responds."

    def to_data_frame(self):
        return pd.DataFrame(
            {self.name: [self.name] * 60, "Change (%)": np.arange(60.0)}
        )

    def plot(self):
        return plt.subplots(figsize=(3, 1), layout="constrained")[0]

    def _fill_section(self, section):
        name, table = self.name, self.to_data_frame()
        section.finding(name)
        section.text(f"Text {name}", name)
        section.figure(f"Figure {name}", self.plot(), name)
        if self.fail:
            raise RuntimeError("half-way")
        if self.interactive:
            position, red = np.array([[-0.06, 0, 0]]), np.array([[1.0, 0, 0, 1]])
            section.view("Brain", view_contacts(position, red, [30], [name]), name)
        section.table(f"Table {name}", table, name, marked=table["Change (%)"] > 57)
        section.checks(name, "", table=table.head(1))
        section.methods(name)


def test_a_section_reads_top_down(report_html):
    html = report_html(Sample(warnings=["Few trials.", "A1"], version="0.0.9"))
    body = html[html.index('id="content"') :]
    order = ["A1 responds", "<img", "<table", "Few trials.", "0.0.9", "not a medical"]
    places = [body.index(text) for text in order]
    assert places == sorted(places)
    assert re.findall("<li>(.*?)</li>", body) == ["A1", "Few trials."]
    assert body.count("langmap-marked") == 2
    assert "Simulated" not in body
    assert plt.get_fignums() == []


def test_simulated_data_is_labelled(report_html):
    assert "Simulated data: this is not a patient." in report_html(
        Sample(simulated=True)
    )


def test_cells_are_written_for_reading(report_html, monkeypatch):
    cells = [
        np.nan,
        None,
        pd.NA,
        np.True_,
        False,
        12345.6,
        -0.0,
        0.04567,
        7,
        ["a", 1.0],
    ]
    table = pd.DataFrame({"Change (%)": np.zeros(len(cells)), "Cell": cells})
    monkeypatch.setattr(Sample, "to_data_frame", lambda _: table)
    body = report_html(Sample()).split('id="content"')[1]
    shown = re.findall("<td>([^<]*)</td></tr>", body)[: len(cells)]
    assert shown == ["–", "–", "–", "yes", "no", "12346", "0", "0.0457", "7", "a, 1"]


def test_users_text_is_escaped_exactly_once(tmp_path):
    report = new_report(MARKUP)
    add_to_report(report, Sample(name=MARKUP, warnings=[f"{MARKUP}!"]), title=MARKUP)
    save_report(report, tmp_path / "r.html", overwrite=False)
    html = (tmp_path / "r.html").read_text("utf-8")
    assert "<b>x" not in html
    assert "&amp;lt;b" not in html
    assert f"Figure {MARKUP}" in unescape(html)


def test_two_results_never_share_a_heading():
    report = mne.Report()
    report.add_html("<p>Mine</p>", "Sample (2)")
    for _ in range(2):
        assert add_to_report(report, Sample()) is report
    assert report.get_contents()[0] == ["Sample (2)", "Sample", "Sample (3)"]
    assert report.include.count("/* mne-langmap */") == 1


def test_a_failure_leaves_the_report_as_it_was():
    report = mne.Report()
    with pytest.raises(RuntimeError, match="half-way"):
        add_to_report(report, Sample(fail=True))
    assert len(report) == 0


def test_wrong_arguments_say_what_is_wanted():
    with pytest.raises(TypeError, match=r"add_to_report\(report, result\)"):
        add_to_report(Sample(), mne.Report())
    with pytest.raises(TypeError, match="got DataFrame"):
        add_to_report(mne.Report(), pd.DataFrame())


def test_the_page_works_offline_on_a_laptop_and_in_print(tmp_path, open_in_browser):
    report = new_report("Patient <b>x")
    add_to_report(
        report, Sample(name="</script><b>x", interactive=True), title="2nd run"
    )
    save_report(report, tmp_path / "r.html", overwrite=False)
    page, problems = open_in_browser(tmp_path / "r.html")

    brain = page.frame_locator("iframe")
    brain.locator("canvas").first.wait_for(state="attached", timeout=120_000)
    page.click("#toc a")
    assert page.locator("b").count() == brain.locator("b").count() == 0
    assert page.locator("figure img").evaluate("image => image.naturalWidth") > 0
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    hidden_rows = "box => box.scrollHeight > box.clientHeight"
    assert page.locator(".langmap-scroll").first.evaluate(hidden_rows)

    page.emulate_media(media="print")
    assert not page.locator(".langmap-scroll").first.evaluate(hidden_rows)
    assert page.get_by_text("Patient <b>x").is_visible()
    assert not page.locator("iframe").is_visible()
    assert not page.locator("#toc").is_visible()
    assert problems == []
