"""Files, reports and the command."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from mne_langmap import compute_bold_coupling, read_result
from mne_langmap.cli import main
from mne_langmap.simulation import simulate_bold


@pytest.fixture(scope="module")
def coupling(change):
    return compute_bold_coupling(change, simulate_bold(change, rng=0)[0])


@pytest.mark.parametrize(
    ("name", "columns"),
    [
        ("index", ["channel", "time", "hgbi"]),
        ("change", ["channel", "change", "p_corrected", "significant"]),
        ("coupling", ["channel", "change", "bold"]),
    ],
)
def test_save_and_read(request, tmp_path, name, columns):
    result = request.getfixturevalue(name)
    result.save(tmp_path / "result.h5")
    read = read_result(tmp_path / "result.h5")
    assert set(columns) <= set(read.to_data_frame())
    assert_frame_equal(read.to_data_frame(), result.to_data_frame())
    assert (repr(read), read.parameters) == (repr(result), result.parameters)
    assert read.simulated


def test_the_slider_moves_in_a_browser(index, report_html, open_in_browser, tmp_path):
    report_html(replace(index, data=index.data[:, ::8], times=index.times[::8]))
    page, problems = open_in_browser(tmp_path / "report.html")
    shown = page.locator(".langmap-slider img:visible")
    assert shown.get_attribute("alt") == "The brain at 400 ms"
    page.locator(".langmap-slider input").press("ArrowRight")
    assert shown.get_attribute("alt") == "The brain at 600 ms"
    assert problems == []


def test_names_stay_text(change, report_html):
    names = change.sites["channel"].replace({"LG11": "<b>$x^$"})
    odd = replace(
        change,
        sites=change.sites.assign(channel=names),
        _table=change._table.assign(channel=names),
    )
    html = report_html(odd)
    assert "&lt;b&gt;$x^$" in html
    assert "<b>$x" not in html


def test_no_brain_without_positions(index, report_html):
    unplaced = replace(index, sites=index.sites.assign(mni_x=np.nan))
    assert "langmap-slider" not in report_html(unplaced)
    with pytest.raises(ValueError, match="no brain to draw"):
        unplaced.plot("brain")
    with pytest.raises(ValueError, match="time must be"):
        index.plot("brain", time=300)


def test_command(raw, change, tmp_path, capsys):
    raw.save(tmp_path / "run_ieeg.fif")
    sites = change.sites.rename(columns={"channel": "name"})
    sites[["name", *"xyz"]].to_csv(tmp_path / "contacts.csv", index=False)
    simulate_bold(change, rng=0)[0].to_filename(tmp_path / "bold.nii.gz")
    words = ["broadband", str(tmp_path / "run_ieeg.fif"), "--tmax", "0.4"]
    words += ["--out", str(tmp_path / "out"), "--bold", str(tmp_path / "bold.nii.gz")]
    assert main(words) == 1
    assert "--bold-space" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()

    words += ["--electrodes", str(tmp_path / "contacts.csv"), "--space", "mni305"]
    assert main(words) == 0
    table = pd.read_csv(tmp_path / "out" / "bold_coupling.tsv", sep="\t")
    np.testing.assert_allclose(table["change"], change._table["change"], atol=1e-3)
    assert read_result(tmp_path / "out" / "broadband.h5").times[-1] == 0.275
    assert "High gamma against BOLD" in (tmp_path / "out/broadband.html").read_text(
        "utf-8"
    )
