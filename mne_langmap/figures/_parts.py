"""Figures, and the parts of them that show users' text or uneven grids."""

from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def new_figure(width: float, height: float, simulated: bool = False) -> "Figure":
    """Start a figure of a size in inches, which can say that it is simulated."""
    import matplotlib.pyplot as plt  # slow, and not needed until something is drawn

    figure = plt.figure(figsize=(width, height), layout="constrained")
    if simulated:
        figure.supxlabel("Simulated data", x=0.99, ha="right", size=9, color="0.35")
    return figure


def name_rows(ax: "Axes", names: Any) -> None:
    """Label rows 0, 1, ... from the top down with users' text."""
    ax.set_yticks(range(len(names)), list(names), parse_math=False)
    ax.set_ylim(len(names) - 0.5, -0.5)


def literal_legend(owner: "Axes | Figure", *entries: Any, **options: Any) -> None:
    """Add a legend of users' text, in which a dollar sign starts no formula."""
    for text in owner.legend(*entries, **options).get_texts():
        text.set_parse_math(False)


def cell_edges(centres: np.ndarray) -> np.ndarray:
    """Return the edges that ``pcolormesh`` needs, even for a single cell."""
    if len(centres) == 1:
        return centres + np.array([-0.5, 0.5])
    padded = np.pad(centres, 1, "reflect", reflect_type="odd")
    return (padded[:-1] + padded[1:]) / 2
