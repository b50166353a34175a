"""Pictures of a group atlas."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..anatomy import BrainAxes, load_cortex
from ..figures import literal_legend, new_figure, time_slider
from ..runtime import count, format_time
from ._wording import event_name, measure_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.cm import ScalarMappable
    from matplotlib.colorbar import Colorbar
    from matplotlib.figure import Figure

    from ._result import GroupAtlas

_FIRST, _SECOND = "#c0392b", "#1f5f8b"
_COLUMNS = 3
# Without a floor, the scale would stretch noise to the colours of a response.
_LEAST_LIMIT = {"hgbi": 0.25, "change": 10.0}


def plot_brain(atlas: "GroupAtlas", column: int) -> "Figure":
    """Paint the atlas at one time."""
    figure, draw = _value_brain(atlas)
    draw(column)
    return figure


def brain_slider(atlas: "GroupAtlas", start: int) -> str:
    """Return the painted brain with a time slider."""
    figure, draw = _value_brain(atlas)
    return time_slider(figure, atlas.times, draw, start)


def _value_brain(atlas: "GroupAtlas") -> tuple["Figure", Callable[[int], None]]:
    """Return a brain with one scale for all times, and what paints it at one."""
    import matplotlib.pyplot as plt
    from matplotlib.colors import LinearSegmentedColormap, ListedColormap

    p = atlas.parameters
    limit = np.nanmax(np.abs(atlas.data), initial=_LEAST_LIMIT[p["measure"]])
    signed = p["measure"] == "change" or "names" in p
    # Zero is a clear yellow, so that it is not taken for the grey of bare cortex.
    rises = plt.get_cmap("YlOrRd")(np.linspace(0.2, 1, 128))
    falls = LinearSegmentedColormap.from_list("", ["#313695", "#74c1e1", rises[0]])
    scale = np.vstack([falls(np.linspace(0, 1, 128)), rises]) if signed else rises
    colours = plt.cm.ScalarMappable(
        plt.Normalize(-limit * signed, limit), ListedColormap(scale)
    )
    label = measure_name(p) + ", summed" * (p["method"] == "published")
    if "names" in p:
        label += "\n{} less {}".format(*p["names"])
    figure, brains, _ = _brains(atlas, colours, label, is_value=True)

    def draw(column: int) -> None:
        for brain in brains:
            brain.paint(atlas.data[:, column], colours)
        figure.suptitle(f"{format_time(atlas.times[column])} from {event_name(p)}")

    return figure, draw


def plot_coverage(atlas: "GroupAtlas") -> "Figure":
    """Paint the number of patients behind each point."""
    import matplotlib.pyplot as plt

    most = max(int(atlas.n_patients.max()), 1)
    colours = plt.cm.ScalarMappable(
        plt.Normalize(0.5, most + 0.5), plt.get_cmap("viridis", most)
    )
    figure, brains, bar = _brains(atlas, colours, "Patients", is_value=False)
    bar.locator = plt.MaxNLocator(integer=True, min_n_ticks=1)
    for brain in brains:
        brain.paint(np.where(atlas.n_patients > 0, atlas.n_patients, np.nan), colours)
    return figure


def _brains(
    atlas: "GroupAtlas", colours: "ScalarMappable", label: str, *, is_value: bool
) -> tuple["Figure", list[BrainAxes], "Colorbar"]:
    """Lay out a row of views for each hemisphere that is sampled."""
    halves = np.split(atlas.n_patients, [load_cortex().n_left])
    sides = [s for s, n in zip(("left", "right"), halves, strict=True) if n.any()]
    sides = sides or ["left"]
    figure = new_figure(10, 1 + 2.75 * len(sides))
    grid = figure.add_gridspec(len(sides), 2, width_ratios=[7, 1])
    brains = [
        BrainAxes(figure.add_subfigure(grid[row, 0]), [side, f"{side}_medial", last])
        for row, (side, last) in enumerate(zip(sides, ("bottom", "top"), strict=False))
    ]
    bar_axes = figure.add_subfigure(grid[:, 1]).add_axes((0.05, 0.1, 0.13, 0.8))
    bar = figure.colorbar(colours, cax=bar_axes)
    bar.set_label(label, parse_math=False)
    fewest = atlas.parameters["min_patients"] if is_value else 1
    grey = "not sampled" + f" by {fewest} patients" * (fewest > 1)
    figure.supxlabel(f"Grey cortex is {grey}", fontsize="medium")
    return figure, brains, bar


def plot_volumes(atlas: "GroupAtlas") -> "Figure":
    """Draw the time course of each volume of interest."""
    p, table = atlas.parameters, atlas.to_data_frame()
    if table.empty:
        raise ValueError("No volume of interest has a contact. Give your own volumes.")
    n_volumes = len(atlas.volumes)
    n_rows, n_columns = -(-n_volumes // _COLUMNS), min(n_volumes, _COLUMNS)
    figure = new_figure(1.5 + 2.75 * n_columns, 1 + 2 * n_rows)
    first = None
    for number, (name, course) in enumerate(table.groupby("volume", sort=False), 1):
        ax = figure.add_subplot(n_rows, n_columns, number, sharex=first, sharey=first)
        first = first or ax
        ax.axhline(0, color="0.8", linewidth=0.8)
        ax.set_title(f"{name}\n{_support(course)}", fontsize=10, parse_math=False)
        (_draw_tasks if "names" in p else _draw_course)(ax, course)
    if "names" in p:
        lines = figure.axes[0].lines[1:3]
        literal_legend(
            figure,
            lines,
            p["names"],
            loc="outside upper center",
            ncols=2,
            frameon=False,
        )
    _limit_to_means(
        figure.axes[0], table.filter(["a", "b"] if "names" in p else ["value"]), p
    )
    figure.supxlabel(f"Time from {event_name(p)} (ms)", fontsize="medium")
    figure.supylabel(measure_name(p), fontsize="medium", parse_math=False)
    return figure


def _limit_to_means(ax: "Axes", means: pd.DataFrame, parameters: dict) -> None:
    """Keep the wide interval of a volume with few patients from flattening all."""
    if parameters["measure"] == "hgbi":
        ax.set_ylim(-0.03, 1.03)
        return
    low, high = np.nanmin(means, initial=0), np.nanmax(means, initial=0)
    margin = 0.4 * max(high - low, _LEAST_LIMIT["change"])
    ax.set_ylim(low - margin, high + margin)


def _support(course: pd.DataFrame) -> str:
    n_contacts, n_patients = course[["n_contacts", "n_patients"]].max()
    if not n_contacts:
        return "not sampled"
    return f"{count(n_contacts, 'contact')}, {count(n_patients, 'patient')}"


def _draw_course(ax: "Axes", course: pd.DataFrame) -> None:
    ms = 1000 * course["time"]
    ax.fill_between(
        ms, course["ci_low"], course["ci_high"], color=_FIRST, alpha=0.2, lw=0
    )
    ax.plot(ms, course["value"], color=_FIRST)


def _draw_tasks(ax: "Axes", course: pd.DataFrame) -> None:
    ms = 1000 * course["time"].to_numpy()
    ax.plot(ms, course["a"], color=_FIRST)
    ax.plot(ms, course["b"], color=_SECOND, linestyle="--")
    half = (ms[1] - ms[0]) / 2
    for time in ms[course["significant"]]:
        ax.axvspan(time - half, time + half, color="0.88", linewidth=0, zorder=0)
    if course["p_corrected"].isna().all():
        ax.text(0.03, 0.88, "too few patients to test", transform=ax.transAxes, size=9)
