"""Pictures of laterality. The left hemisphere is always on the left of the page."""

from typing import TYPE_CHECKING, Any

import numpy as np
from nibabel.affines import apply_affine
from scipy import ndimage

from ..anatomy import BrainAxes, load_cortex, mni305_to_mni152
from ..figures import literal_legend, new_figure
from ..runtime import true_minus
from ._index import INCONCLUSIVE

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, SubFigure

    from ._result import Laterality

COLOURS = {
    "left": "#0072b2",
    "right": "#d55e00",
    "bilateral": "#6a4c93",
    INCONCLUSIVE: "0.4",
}
_REGION_TINT = "#b5d3e7"
_REACH = 3  # mm from the pial surface, to show what lies within the cortex


def describe_verdict(row: Any) -> str:
    """Name a row's verdict, with whatever qualifies it."""
    if row.dominance == INCONCLUSIVE:
        return INCONCLUSIVE
    doubts = ["uncertain"] * (not row.certain)
    doubts += ["uncorrected"] * (not getattr(row, "corrected", True))
    return row.dominance + (f" ({', '.join(doubts)})" if doubts else "")


def draw_verdicts(ax: "Axes", result: "Laterality") -> None:
    """Draw each region's index and interval against the cut-offs."""
    table, cutoff = result.table, result.parameters["cutoff"]
    ax.axvspan(-cutoff, cutoff, color="0.92")
    for y, row in enumerate(table.itertuples()):
        colour = COLOURS[str(row.dominance)]
        ax.plot([row.ci_low, row.ci_high], [y, y], color=colour, linewidth=2.5)
        fill = colour if row.certain else "white"
        ax.plot(row.li, y, "o", color=colour, markerfacecolor=fill, markersize=10)
        where = ax.get_yaxis_transform()
        text = describe_verdict(row)
        ax.text(1.02, y, text, color=colour, va="center", transform=where)
    ax.set_yticks(range(len(table)), table["roi"], parse_math=False)
    ticks = [1, 0.5, cutoff, -cutoff, -0.5, -1]
    ax.set_xticks(ticks, [true_minus(f"{tick:+g}") for tick in ticks], size=9)
    ax.set(xlim=(1.08, -1.08), ylim=(len(table) - 0.4, -0.6))
    ax.set_title("Left", loc="left", color=COLOURS["left"], weight="bold")
    ax.set_title("Right", loc="right", color=COLOURS["right"], weight="bold")


def plot_verdicts(result: "Laterality") -> "Figure":
    """Draw the verdicts in a figure of their own."""
    figure = new_figure(8, 1.4 + 0.45 * len(result.table))
    ax = figure.subplots()
    draw_verdicts(ax, result)
    ax.set_title("Bilateral", color="0.4")
    ax.set_xlabel("Laterality index, with its 95% interval")
    return figure


def plot_curve(result: "Laterality") -> "Figure":
    """Draw the index, and the number of voxels behind it, over thresholds."""
    figure = new_figure(8, 4.5)
    (top, bottom) = figure.subplots(2, sharex=True, height_ratios=(3, 1))
    cutoff, lines = result.parameters["cutoff"], []
    top.axhspan(-cutoff, cutoff, color="0.92")
    for _, steps in result.curve.groupby("roi", sort=False):
        lines += top.plot(steps["threshold"], steps["li"], marker=".")
        bottom.plot(steps["threshold"], steps["n_left"] + steps["n_right"])
    for ax in (top, bottom):
        used = ax.axvline(result.parameters["level"], color="0.2", linestyle="--")
    names = [*result.table["roi"], "Threshold used"]
    literal_legend(figure, [*lines, used], names, loc="outside right upper")
    top.set_yticks([-1, 0, 1], ["Right −1", "0", "Left +1"])
    top.set(ylim=(-1.08, 1.08), ylabel="Laterality index")
    unit = "t of the decrease, uncorrected" if result._from_meg else "map's units"
    bottom.set(xlabel=f"Threshold ({unit})", ylabel="Voxels", yscale="symlog")
    bottom.set_ylim(bottom=0)
    return figure


def plot_brain(result: "Laterality") -> "Figure":
    """Draw what counted on the cortex and, for MEG, the change of power."""
    import matplotlib.pyplot as plt
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize

    n_rows = 1 + result._from_meg
    figure = new_figure(10, 2.9 * n_rows)
    rows = figure.subfigures(n_rows, squeeze=False)[:, 0]
    points = 1000 * mni305_to_mni152(load_cortex().vertices)
    steps = _REACH * np.vstack([np.zeros(3), np.eye(3), -np.eye(3)])
    counted, regions = (
        np.max([result._volume(name).sample(points + step) for step in steps], axis=0)
        for name in ("counted", "regions")
    )
    low = result.parameters["level"]
    high = max(result.volumes["counted"].max(), 1.5 * low) or 1.0
    heat = plt.get_cmap("autumn").with_extremes(under=_REGION_TINT)
    bare = np.where(regions >= 0.4, low - high, np.nan)
    label = "t of the decrease" if result._from_meg else "Size of the value"
    _paint(
        rows[0],
        np.where(counted > 0, np.maximum(counted, low), bare),
        ScalarMappable(Normalize(low, high), heat),
        label + ", uncorrected" * result._uncorrected,
    )
    if result._from_meg:
        # A floor on the scale keeps noise pale.
        limit = max(np.abs(result.volumes["change"]).max(), 20)
        colours = ScalarMappable(Normalize(-limit, limit), "RdBu_r")
        change = _interpolate(result.volumes["change"], result.affine, points)
        _paint(rows[1], change, colours, "Change of power (%)")
    return figure


def _interpolate(
    values: np.ndarray, affine: np.ndarray, points: np.ndarray
) -> np.ndarray:
    """Interpolate between the voxels that hold a value; NaN far from any."""
    where = apply_affine(np.linalg.inv(affine), points).T
    total, weight = (
        ndimage.map_coordinates(volume, where, float, order=1)
        for volume in (values, (values != 0).astype(float))
    )
    return total / np.where(weight > 0.01, weight, np.nan)


def _paint(row: "SubFigure", values: np.ndarray, colours: Any, label: str) -> None:
    brain = BrainAxes(row, ("left", "top", "right"))
    brain.paint(values, colours)
    row.colorbar(colours, ax=brain.axes, shrink=0.8, label=label)
