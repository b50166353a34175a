"""The report section of a group atlas, or of a comparison of two."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from ..anatomy import MNI_COLUMNS, PROJECTION_RADIUS
from ..report import Section
from ..runtime import format_time
from ..stats import find_runs
from ._plots import brain_slider
from ._pool import describe
from ._spread import DENSITY_RADIUS
from ._wording import event_name, measure_name

if TYPE_CHECKING:
    from ._result import GroupAtlas


def fill_section(atlas: "GroupAtlas", section: Section) -> None:
    """Write the finding, the brains, the volumes, checks and methods."""
    compared = "names" in atlas.parameters
    section.finding(
        "An atlas describes a group, and does not say where language lies in any one "
        "patient. Grey cortex was not sampled: nothing is known of it. The colours on "
        "the brain are not tested for significance."
    )
    section.view(
        "The brain over time",
        brain_slider(atlas, atlas._strongest_column()),
        "Move the slider, or use the arrow keys. All times share one colour scale.",
    )
    section.figure(
        "Patients behind each point",
        atlas.plot("coverage"),
        f"How many patients have a contact within {1000 * PROJECTION_RADIUS:g} mm. "
        "Where it is 1, the atlas shows little more than that patient.",
    )
    if len(atlas.volumes):
        section.figure(
            "Volumes of interest",
            atlas.plot("volumes"),
            "Each task's mean over the same contacts. They differ at the shaded times."
            if compared
            else "The mean of the contacts, with its 95% interval over patients where "
            "there are at least 3.",
        )
        section.table(
            "Peaks",
            _peak_table(atlas),
            f"{measure_name(atlas.parameters)}, at each volume's "
            f"{'largest difference' if compared else 'peak'}. The intervals do not "
            "allow for that time having been picked.",
        )
    section.checks()
    section.methods(
        _describe_atlas(atlas), _describe_test(atlas.parameters) if compared else ""
    )


def _peak_table(atlas: "GroupAtlas") -> pd.DataFrame:
    peaks, compared = atlas.peaks(), "names" in atlas.parameters
    index = atlas.parameters["measure"] == "hgbi"
    numbers = peaks[["value", "ci_low", "ci_high"]].round(2 if index else 1)
    if index:
        numbers = numbers.clip(-1 if compared else 0, 1)
    centres = (1000 * atlas.volumes[MNI_COLUMNS]).round().astype(int).to_numpy()
    table = pd.DataFrame(
        {
            "Volume": peaks["volume"],
            "MNI152 (mm)": [", ".join(map(str, centre)) for centre in centres],
            "Patients": peaks["n_patients"],
            "Contacts": peaks["n_contacts"],
            "Time (ms)": 1000 * peaks["time"],
            "Difference" if compared else "Peak": numbers["value"],
            "From": numbers["ci_low"],
            "To": numbers["ci_high"],
        }
    )
    if compared:
        courses = atlas.to_data_frame().groupby("volume", sort=False)
        table["Tasks differ"] = [_when_different(course) for _, course in courses]
    return table


def _when_different(course: pd.DataFrame) -> str:
    if course["p_corrected"].isna().all():
        return "could not tell"
    times = course["time"].to_numpy()
    spans = [
        " to ".join(dict.fromkeys(map(format_time, times[[start, stop - 1]])))
        for start, stop in find_runs(course["significant"].to_numpy())
    ]
    return ", ".join(spans) or "no difference found"


def _describe_atlas(atlas: "GroupAtlas") -> str:
    p = atlas.parameters
    combined = "their weighted mean" if p["method"] == "mean" else "their weighted sum"
    return (
        f"The atlas pools {describe(p)}, timed from {event_name(p)}, over "
        f"{atlas._cohort()}. Each contact was weighted by one over the number of "
        f"contacts within {1000 * DENSITY_RADIUS:g} mm, and spread over its hemisphere "
        f"of fsaverage by a Gaussian of σ = {1000 * p['sigma']:g} mm in straight-line "
        f"distance. A vertex shows {combined}, if at least {p['min_patients']} of the "
        f"patients had a contact within {1000 * PROJECTION_RADIUS:g} mm. A volume of "
        f"interest is the mean of the contacts within {1000 * p['radius']:g} mm of its "
        "centre, with a jackknife interval over patients. The method follows Kunii et "
        "al. (Clinical Neurophysiology, 2013)."
    )


def _describe_test(parameters: dict[str, Any]) -> str:
    first, second = parameters["names"]
    return (
        f"The values are {first} less {second}, at the contacts that both tasks have. "
        "In each volume, the patients' mean differences were tested by two-sided sign "
        "flips (all patterns up to 12 patients, else 4,095 drawn with seed "
        f"{parameters['rng']}), against the maximum over time. Tarone's correction "
        "over the volumes with enough patients keeps the family-wise error at 5%."
    )
