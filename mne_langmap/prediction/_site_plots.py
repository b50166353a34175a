"""Pictures and tables of a probability at each contact."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from ..anatomy import PROJECTION_RADIUS, BrainAxes, Cortex, positions_on
from ..figures import name_rows, new_figure
from ._plots import GUESSING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PAINT_RADIUS = 0.005
_MAX_BARS, _MAX_LABELS = 40, 6
_UNKNOWN: dict[str, Any] = {"marker": "X", "c": "black", "edgecolors": "white", "s": 90}
_PLANNED: dict[str, Any] = {"facecolors": "none", "edgecolors": "C0", "s": 210, "lw": 2}


def paint_sites(sites: pd.DataFrame, cortex: Cortex) -> np.ndarray:
    """Give each vertex the highest probability within 5 mm, and NaN if there is none.

    A contact first moves to the nearest vertex of its own hemisphere, as a subdural one
    lies above the surface. One more than 10 mm from the cortex paints nothing.
    """
    painted = np.full(len(cortex.vertices), np.nan)
    positions, values = positions_on(cortex, sites), sites["probability"].to_numpy()
    usable = np.isfinite(positions).all(axis=1) & np.isfinite(values)
    halves = np.split(np.arange(len(painted)), [cortex.n_left])
    for side, vertices in zip(("left", "right"), halves, strict=True):
        own = usable & (sites["hemisphere"] == side).to_numpy(bool)
        if own.any():
            tree = KDTree(cortex.vertices[vertices])
            distance, nearest = tree.query(positions[own])
            close = distance <= PROJECTION_RADIUS
            for vertex, value in zip(nearest[close], values[own][close], strict=True):
                patch = vertices[tree.query_ball_point(tree.data[vertex], PAINT_RADIUS)]
                painted[patch] = np.fmax(painted[patch], value)
    return painted


def draw_brain(
    figure: Any, cortex: Cortex, values: np.ndarray, label: str
) -> BrainAxes:
    """Paint probabilities on a fixed scale, so that patients can be compared."""
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize

    colours = ScalarMappable(Normalize(0, 1), "YlOrRd")
    brain = BrainAxes(figure, cortex=cortex)
    brain.paint(values, colours)
    figure.colorbar(colours, ax=brain.axes, label=label, shrink=0.7)
    return brain


def plot_on_brain(
    sites: pd.DataFrame,
    cortex: Cortex,
    label: str,
    simulated: bool,
    planned: Sequence[str] = (),
) -> "Figure":
    """Draw the painted cortex, the contacts, those without an answer, and a plan."""
    sites = sites.sort_values("probability", ascending=False, na_position="first")
    positions, values = positions_on(cortex, sites), sites["probability"].to_numpy()
    figure = new_figure(12, 4.4, simulated)
    brain = draw_brain(figure, cortex, paint_sites(sites, cortex), label)
    known, chosen = np.isfinite(values), sites["channel"].isin(planned).to_numpy()
    style = {"cmap": "YlOrRd", "vmin": 0, "vmax": 1, "edgecolors": "0.2", "s": 32}
    brain.scatter(positions[known][::-1], c=values[known][::-1], **style)
    keys = []
    for shown, marks, name in (
        (~known, _UNKNOWN, "No prediction: not known to be safe"),
        (chosen, _PLANNED, "Planned resection"),
    ):
        if shown.any():
            brain.scatter(positions[shown], **marks)
            keys.append(brain.axes[0].scatter([], [], label=name, **marks))
    brain.label(positions[:_MAX_LABELS], list(sites["channel"][:_MAX_LABELS]))
    if keys:
        figure.legend(handles=keys, loc="outside upper center", ncols=2, frameon=False)
    return figure


def plot_ranking(
    sites: pd.DataFrame,
    label: str,
    simulated: bool,
    base_rate: float,
    planned: Sequence[str] = (),
) -> "Figure":
    """Draw the contacts without an answer, then the highest, and all of a plan."""
    ranked = sites.sort_values("probability", ascending=False, na_position="first")
    leading = ranked["probability"].notna().cumsum() <= _MAX_BARS
    shown = ranked[leading | ranked["channel"].isin(planned)]
    chosen = shown["channel"].isin(planned)
    figure = new_figure(7, 1.5 + 0.19 * len(shown), simulated)
    ax = figure.subplots()
    ax.barh(
        range(len(shown)), shown["probability"], color=np.where(chosen, "C0", "0.6")
    )
    for row in range(shown["probability"].isna().sum()):
        ax.text(0.01, row, "no prediction: not known to be safe", va="center", size=9)
    name_rows(ax, shown["channel"].mask(chosen, shown["channel"] + " (planned)"))
    ax.axvline(base_rate, **GUESSING)
    ax.set(xlim=(0, 1), xlabel=f"{label} (dotted: the rate in training)")
    ax.set_title(f"{len(shown)} of {len(sites)} contacts", size=11)
    return figure
