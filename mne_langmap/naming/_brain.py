"""Pictures of a naming map on the template brain."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from ..anatomy import (
    BrainAxes,
    load_cortex,
    positions_on,
    project_to_cortex,
    view_contacts,
)
from ..figures import new_figure
from ._wording import band_label

if TYPE_CHECKING:
    from ._result import NamingMap

# Noise alone must look pale, however little else there is.
_SMALLEST_LIMIT = 40.0
_MOST_NAMES = 12


def colour_scale(change: np.ndarray) -> ScalarMappable:
    """Return a scale that is white at no change."""
    sizes = np.abs(change[np.isfinite(change)])
    limit = max(_SMALLEST_LIMIT, np.percentile(sizes, 99.8) if sizes.size else 0)
    return ScalarMappable(Normalize(-limit, limit), "RdBu_r")


def plot_brain(result: "NamingMap", band: str, names: list[str]) -> Figure:
    """Mark the contacts, the active ones in the colour of their strongest period."""
    sites, positions, scale = _placed(result, band, names)
    figure, brain = _brain_figure(result, band, scale)
    active = sites["significant"].to_numpy()
    brain.scatter(positions[~active], s=14, c="white", edgecolors="0.3", linewidths=0.7)
    # The strongest are drawn last, and so on top.
    colours = scale.to_rgba(sites["change"].to_numpy()[active])[::-1]
    brain.scatter(positions[active][::-1], s=70, c=colours, edgecolors="black")
    named = sites["channel"][active][:_MOST_NAMES]
    brain.label(positions[active][:_MOST_NAMES], list(named))
    return figure


def plot_surface(result: "NamingMap", band: str, names: list[str]) -> Figure:
    """Spread the significant changes over the cortex near the contacts."""
    sites, positions, scale = _placed(result, band, names)
    figure, brain = _brain_figure(result, band, scale)
    values = sites["change"].where(sites["significant"], 0).to_numpy()
    brain.paint(project_to_cortex(sites, values, brain.cortex), scale)
    brain.scatter(positions, s=3, c="black")
    return figure


def view_brain(result: "NamingMap", band: str) -> str:
    """Return the interactive counterpart of ``plot_brain``."""
    sites, positions, scale = _placed(result, band, list(result.sites["channel"]))
    active = sites["significant"].to_numpy()
    colours = np.array(scale.to_rgba(sites["change"].to_numpy()))
    colours[~active] = (0.45, 0.45, 0.45, 1)
    names = list(sites["channel"].where(active, ""))
    return view_contacts(positions, colours, np.where(active, 14, 6), names)


def _placed(
    result: "NamingMap", band: str, names: list[str]
) -> tuple[pd.DataFrame, np.ndarray, ScalarMappable]:
    ranked = result.rank_contacts(band)[["channel", "change", "significant"]]
    sites = ranked[ranked["channel"].isin(names)].merge(result.sites)
    sites = sites.dropna(subset=["mni_x", "change"])
    if sites.empty:
        raise ValueError(
            "No measured contact has a position on the template. Compute the map with "
            "electrodes=read_electrodes(..., space=...)."
        )
    scale = colour_scale(sites["change"].to_numpy())
    return sites, positions_on(load_cortex(), sites), scale


def _brain_figure(
    result: "NamingMap", band: str, scale: ScalarMappable
) -> tuple[Figure, BrainAxes]:
    figure = new_figure(11, 4.2)
    brain = BrainAxes(figure)
    bar = figure.colorbar(
        scale, ax=brain.axes, location="bottom", shrink=0.35, aspect=30
    )
    label = f"Change in {band_label(band, result.parameters)} amplitude (%)"
    bar.set_label(label, parse_math=False)
    return figure, brain
