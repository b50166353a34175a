import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import mne_langmap as lm
from mne_langmap.tables import write_table


def test_saved_map_opens_whole(naming_map, tmp_path):
    naming_map.save(tmp_path / "map.h5")
    again = lm.read_result(tmp_path / "map.h5")
    pd.testing.assert_frame_equal(again.to_data_frame(), naming_map.to_data_frame())
    pd.testing.assert_frame_equal(again.time_courses(), naming_map.time_courses())
    assert again.parameters == naming_map.parameters
    assert repr(again).startswith("<NamingMap (simulated) | 2 of 16 channels")


def test_without_positions_everything_but_the_brain(patient, report_html, tmp_path):
    raw = patient[0].copy().set_montage(None)
    raw.rename_channels({"LG2": "<b>x", "LG9": "=1+1", "LG3": "$a^$", "LG16": "EKG1"})
    raw.info["subject_info"] = {"last_name": "Surname"}
    result = lm.compute_naming_map(raw, bands=["high_gamma"], reference=None, rng=7)
    html = report_html(result)
    parts = [
        "Finding",
        "Contacts over time",
        "Time courses",
        "Time and freq",
        "Table:",
        "Quality checks",
        "Methods",
    ]
    places = [html.index(f">{part}") for part in parts]
    assert places == sorted(places)
    for text in (
        "&lt;b&gt;x",
        "EKG1",
        "No contact positions",
        "left as recorded",
        "seed 7",
    ):
        assert text in html
    for text in ("<b>x", "template brain", "Surname"):
        assert text not in html
    write_table(result.to_data_frame(), tmp_path / "map.tsv", overwrite=False)
    assert "\n'=1+1\t" in (tmp_path / "map.tsv").read_text()
    with pytest.raises(ValueError, match="position on the template"):
        result.plot("brain")


def test_nothing_found_is_not_could_not_tell(naming_map, report_html):
    table = naming_map.to_data_frame().drop(columns=["hemisphere", "region"])
    idle = replace(naming_map, _table=table.assign(significant=False))
    assert "None of 16 channels" in report_html(idle)
    unknown = replace(naming_map, _table=table.assign(significant=False, change=np.nan))
    assert unknown.summary().startswith("Could not tell")


def test_report_in_a_browser(naming_map, report_html, tmp_path, open_in_browser):
    report_html(naming_map)
    page, problems = open_in_browser(tmp_path / "report.html")
    widths = page.eval_on_selector_all(
        "figure img", "all => all.map(i => i.naturalWidth)"
    )
    assert len(widths) == 5
    assert min(widths) > 500
    view = page.locator(".langmap-view iframe")
    view.scroll_into_view_if_needed()
    page.frame_locator(".langmap-view iframe").locator("canvas").first.wait_for()
    for _ in range(10):
        pixels = np.array(Image.open(io.BytesIO(view.screenshot())).convert("RGB"), int)
        red = (pixels[..., 0] - pixels[..., 2] > 25).sum()
        if red:
            break
        page.wait_for_timeout(500)
    assert red > 20, "the active contacts"
    assert (pixels.max(axis=-1) < 250).mean() > 0.05, "the cortex"
    assert problems == []
