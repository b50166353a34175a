"""Pictures of the left sensors against the right."""

from typing import TYPE_CHECKING

import numpy as np

from ..figures import new_figure
from ._index import SIDES
from ._plots import COLOURS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ._sensor_result import SensorLaterality


def plot_power(result: "SensorLaterality") -> "Figure":
    """Draw each side's change of power, and their index."""
    from matplotlib.colors import LinearSegmentedColormap

    figure = new_figure(11, 3.6)
    axes = figure.subplots(1, 3, sharey=True)
    limit = np.fmax(result.power[list(SIDES)].abs().max().max(), 10)
    sides = [COLOURS["right"], "white", COLOURS["left"]]
    panels = {
        "left": ("Left sensors", "PRGn", limit),
        "right": ("Right sensors", "PRGn", limit),
        "li": (
            "Index of the decrease",
            LinearSegmentedColormap.from_list("", sides),
            1,
        ),
    }
    meshes = []
    for ax, (column, (title, cmap, top)) in zip(axes, panels.items(), strict=True):
        grid = result.power.pivot(index="frequency", columns="time", values=column)
        style = {"cmap": cmap, "vmin": -top, "vmax": top}
        meshes.append(ax.pcolormesh(1000 * grid.columns, grid.index, grid, **style))
        ax.axvline(0, color="0.2", linewidth=0.8)
        ax.set(title=title, xlabel="Time (ms)", facecolor="0.85")
    axes[0].set_ylabel("Frequency (Hz)")
    figure.colorbar(meshes[1], ax=axes[1], label="Change of power (%)")
    bar = figure.colorbar(meshes[2], ax=axes[2])
    bar.set_ticks([-1, 0, 1], labels=["−1 Right", "0", "+1 Left"])
    return figure


def plot_evoked(result: "SensorLaterality") -> "Figure":
    """Draw the evoked fields, and the clusters on the helmet."""
    figure = new_figure(10, 3.6)
    (course, helmet) = figure.subplots(1, 2, width_ratios=(2.3, 1))
    x, y, z = result.pairs[["x", "y", "z"]].to_numpy().T
    # Seen from above, with the helmet's rim folded outwards.
    y, z = y - y.mean(), z - np.quantile(z, 0.3)
    spread = np.arctan2(np.hypot(x, y), z) / np.hypot(x, y)
    for side, sign in zip(SIDES, (1, -1), strict=True):
        colour = COLOURS[side]
        times = 1000 * result.evoked["time"]
        course.plot(times, result.evoked[side], color=colour, label=side.capitalize())
        for span in result._spans(side):
            course.axvspan(*1000 * np.array(span), color=colour, alpha=0.15, lw=0)
        own = result.clusters["sensors"][result.clusters["stronger"] == side]
        marked = result.pairs[side].isin([name for names in own for name in names])
        colours = np.where(marked, colour, "#d0d0d0")
        helmet.scatter(sign * x * spread, y * spread, 18, colours)
        helmet.set_title(side.capitalize(), loc=side)
    for edge in result.parameters["window"]:
        course.axvline(1000 * edge, color="0.4", linestyle=":")
    course.set(xlabel="Time (ms)", ylabel="Evoked field, RMS (baseline SDs)")
    course.legend()
    helmet.set(aspect="equal", xticks=[], yticks=[], xlabel="From above, nose up")
    helmet.set_frame_on(False)
    return figure
