"""The words and the report section of a laterality result."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..report import Section
from ..runtime import format_span, join_names, true_minus
from ._index import INCONCLUSIVE
from ._plots import describe_verdict
from ._regions import LANGUAGE_ROIS

if TYPE_CHECKING:
    from ._result import Laterality

VERDICT_CAPTION = (
    "The grey band lies between the cut-offs. A hollow dot marks an uncertain verdict, "
    "such as one whose interval crosses a cut-off."
)
_LONG_NAMES = {
    "IFG": "inferior frontal gyrus (Broca's area)",
    "WA": "Wernicke's area",
    "TIMP": "inferior, middle and polar temporal lobe",
}
_ORIENTATIONS = {
    "max-power": "along the orientation of greatest power",
    "lambda1": "as the largest eigenvalue over orientations",
    None: "summed over orientations",
}


def summarise(result: "Laterality") -> str:
    """State the verdicts in one sentence, grouping regions that share one."""
    subject = "MEG" if result._from_meg else "the map"
    groups: dict[str, list[str]] = {}
    for row in result.table.itertuples():
        groups.setdefault(describe_verdict(row), []).append(str(row.roi))
    if set(groups) == {INCONCLUSIVE}:
        regions = join_names(groups[INCONCLUSIVE])
        return f"Could not tell from {subject}: dominance is inconclusive in {regions}."
    parts = [f"{verdict} in {join_names(names)}" for verdict, names in groups.items()]
    return f"Dominance by {subject} is {'; '.join(parts)}."


def format_index(value: float) -> str:
    """Write an index with its sign, and a dash if it is missing."""
    return "–" if np.isnan(value) else true_minus(f"{value:+.2f}")


def fill_section(result: "Laterality", section: Section) -> None:
    """Write the finding, pictures, table, checks and methods."""
    settings, meg = result.parameters, result._from_meg
    section.finding(*_qualify(result))
    section.figure("Verdicts", result.plot(), VERDICT_CAPTION)
    section.figure(
        "Map",
        result.plot("brain"),
        "Red to yellow: activity that survived the threshold, within 3 mm of the "
        "template's cortex. Pale blue: the regions; only activity inside them counts."
        + " Below: the change of power over the whole brain, with no test."
        * meg,
    )
    section.figure(
        "Threshold curve",
        result.plot("curve"),
        "A verdict is sturdy if its line stays on one side of the grey band. Towards "
        "the right few voxels remain, and any index drifts to ±1.",
    )
    section.table("Regions", _readable(result), _glossary(settings["rois"]))
    section.checks(_describe_data(settings) if meg else "")
    section.methods(
        *(_meg_methods(result) if meg else _map_methods(settings)),
        _index_methods(settings),
    )


def _qualify(result: "Laterality") -> list[str]:
    verdicts = set(result.table["dominance"])
    sentences = {
        "UNCORRECTED: nothing survived the corrected test. This fallback names a side "
        "in most recordings of pure noise.": result._uncorrected,
        "The regions name opposite sides.": {"left", "right"} <= verdicts,
        "Inconclusive means too little evidence. It does not mean bilateral, or that "
        "the region has no part in language.": INCONCLUSIVE in verdicts,
        "A template head stood in for the patient's anatomy, so positions are "
        "approximate.": result.parameters.get("head") == "template",
        "A map holds no trials. Its intervals reflect voxels only, and not how a "
        "second scan would differ.": not result._from_meg,
    }
    return [sentence for sentence, applies in sentences.items() if applies]


def _readable(result: "Laterality") -> pd.DataFrame:
    rows = []
    for row in result.table.itertuples():
        cells: Any = row
        peak = 1000 * np.array([cells.peak_x, cells.peak_y, cells.peak_z])
        ends = f"{format_index(cells.ci_low)} to {format_index(cells.ci_high)}"
        rows.append(
            {
                "Region": cells.roi,
                "Verdict": describe_verdict(row),
                "Index": format_index(cells.li),
                "95% interval": None if np.isnan(cells.li) else ends,
                "Left": cells.left,
                "Right": cells.right,
                "Peak (MNI, mm)": None
                if np.isnan(peak).any()
                else ", ".join(f"{value:.0f}" for value in peak),
            }
            | (
                {"Resamples that repeat it (%)": np.round(100 * cells.support)}
                if result._from_meg
                else {"Threshold-weighted index": format_index(cells.li_weighted)}
            )
        )
    return pd.DataFrame(rows)


def _glossary(rois: dict[str, list[str]]) -> str:
    return " ".join(
        f"{name}: {_LONG_NAMES[name]}."
        for name, parts in rois.items()
        if LANGUAGE_ROIS.get(name) == tuple(parts)
    )


def _describe_data(settings: dict[str, Any]) -> str:
    return (
        f"{settings['n_trials']} trials and {settings['n_channels']} sensors were "
        f"used; the rank of the data is {settings['rank']}."
    )


def _meg_methods(result: "Laterality") -> list[str]:
    settings = result.parameters
    low, high = settings["band"]
    head = {
        "template": "a single-shell template head (fsaverage)",
        "given": "the forward model that was given",
    }[settings["head"]]
    statistic = {
        "cluster": f"the mass of clusters above t = {settings['cluster_threshold']}",
        "max": "the greatest t",
    }[settings["correction"]]
    fallback = (
        f" Nothing survived, so points above t = {settings['level']} were counted "
        "without correction."
    )
    return [
        f"Power at {(low + high) / 2:g} ± {(high - low) / 2:g} Hz was estimated with "
        f"{settings['n_tapers']} DPSS tapers in the baseline "
        f"({format_span(settings['baseline'])}) and the task "
        f"({format_span(settings['task'])}). One DICS filter was made from both, "
        f"with {100 * settings['reg']:g}% regularisation and {head}. Each trial's "
        f"source power was taken {_ORIENTATIONS[settings['pick_ori']]}, on a "
        "mirror-symmetric 10 mm grid in MNI space.",
        "A one-sided paired t-test for a decrease was corrected within the regions by "
        f"{statistic} in {settings['n_permutations']:,} permutations, at "
        f"{100 * settings['alpha']:g}%.{fallback * result._uncorrected} Intervals come "
        f"from {settings['n_resamples']:,} resamples of the trials, each thresholded "
        "anew, with the filter and the critical value held fixed. A region is "
        "inconclusive unless most of its activity survives again in "
        f"{settings['min_support']:.0%} of them.",
    ]


def _map_methods(settings: dict[str, Any]) -> list[str]:
    bar = f"{'above ' if settings['tail'] > 0 else 'below −'}{settings['level']:.3g}"
    if isinstance(settings["threshold"], str):
        bar += f" ({settings['threshold']}, as a percentage of the active voxels)"
    return [
        f"Voxels {bar} were counted, in clusters of {settings['min_cluster_size']} or "
        "more. This threshold is not corrected for multiple comparisons. Intervals "
        f"come from {settings['n_resamples']:,} resamples of mirrored pairs of "
        f"{1000 * settings['block']:g} mm cubes. The threshold-weighted index follows "
        "Wilke and Schmithorst (2006)."
    ]


def _index_methods(settings: dict[str, Any]) -> str:
    regions = "; ".join(
        f"{name}: {'AAL ' + ', '.join(parts) if parts else 'a mask'}"
        for name, parts in settings["rois"].items()
    )
    shape = "made mirror-symmetric" if settings["symmetric"] else "taken as drawn"
    amount = "sum of values" if settings["measure"] == "sum" else "number of voxels"
    return (
        f"The index is (L − R) / (L + R) of the surviving {amount}, and names a side "
        f"from ±{settings['cutoff']:g} (after Herfurth et al. 2022). Regions were "
        f"{shape} ({regions})."
    )
