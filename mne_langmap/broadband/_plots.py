"""Pictures of the power change, the index and the coupling with BOLD."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..anatomy import BrainAxes, positions_on
from ..figures import cell_edges, new_figure, time_slider
from ..runtime import format_time

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.cm import ScalarMappable
    from matplotlib.figure import Figure

_ACTIVE, _INACTIVE = "#c0392b", "0.5"
_LOBE_STYLES = {
    "frontal": (_ACTIVE, "o"),
    "temporal": ("#1f5f8b", "s"),
    "other": ("0.2", "D"),
}
_INDEX_COLOURS = "YlOrRd"
_CHANGE_LABEL = "High gamma power change (SD)"
_ROWS_PER_PANEL = 48
_MOST_PANELS = 4


def is_placed(sites: pd.DataFrame) -> np.ndarray:
    """Tell which sites can be shown on the template."""
    return sites["mni_x"].notna().to_numpy()


def plot_change(table: pd.DataFrame) -> "Figure":
    """Draw each contact's change with its interval."""
    figure, panels = _contact_panels(table["channel"], table["significant"])
    for ax, rows in panels:
        part = table.iloc[rows]
        colours = [_ACTIVE if active else _INACTIVE for active in part["significant"]]
        fill = np.where(part["significant"], _ACTIVE, "white")
        ax.axvline(0, color="0.8", zorder=0)
        ax.hlines(rows, part["ci_low"], part["ci_high"], colors=colours)
        ax.scatter(part["change"], rows, 22, fill, edgecolors=colours, zorder=3)
    figure.supxlabel(_CHANGE_LABEL, fontsize="medium")
    return figure


def plot_index(peaks: pd.DataFrame, times: np.ndarray, data: np.ndarray) -> "Figure":
    """Draw the index by contact and time."""
    figure, panels = _contact_panels(peaks["channel"], peaks["active"])
    for ax, rows in panels:
        mesh = ax.pcolormesh(
            cell_edges(1000 * times),
            cell_edges(rows),
            data[rows],
            cmap=_INDEX_COLOURS,
            vmin=0,
            vmax=1,
        )
        ax.set_facecolor("0.8")  # shows through where a contact has no index
    figure.colorbar(mesh, ax=figure.axes, label="Broadband index", aspect=30)
    figure.supxlabel("Time from the stimulus (ms)", fontsize="medium")
    return figure


def _contact_panels(
    names: pd.Series, active: pd.Series
) -> tuple["Figure", list[tuple["Axes", np.ndarray]]]:
    """Give each contact a named row, in as many panels as keep the names legible."""
    n_panels = min(-(-len(names) // _ROWS_PER_PANEL), _MOST_PANELS)
    parts = np.array_split(np.arange(len(names)), n_panels)
    height = len(parts[0])
    figure = new_figure(5.5 + 1.5 * n_panels, max(3, 1 + -(-height // 7)))
    axes = figure.subplots(ncols=n_panels, sharex=True, squeeze=False)
    for ax, rows in zip(axes[0], parts, strict=True):
        ax.set_yticks(rows, names.iloc[rows], fontsize=8, parse_math=False)
        ax.set_ylim(rows[0] + height - 0.5, rows[0] - 0.5)
        for label, bold in zip(ax.get_yticklabels(), active.iloc[rows], strict=True):
            label.set_fontweight("bold" if bold else "normal")
    return figure, list(zip(axes[0], parts, strict=True))


def plot_change_on_brain(sites: pd.DataFrame, table: pd.DataFrame) -> "Figure":
    """Mark the contacts on the template, the active ones large and named."""
    active, change = table["significant"].to_numpy(), table["change"].to_numpy()
    limit = np.nanmax(np.abs(change), initial=0.5)
    figure, brain, colours = _brain(sites, "RdYlBu_r", (-limit, limit), _CHANGE_LABEL)
    _mark(brain, sites, change, colours, np.where(active, 70, 14))
    named = [row for row in np.argsort(-change) if active[row]]
    brain.label(
        positions_on(brain.cortex, sites.iloc[named]), list(sites["channel"][named])
    )
    return figure


def plot_index_on_brain(
    sites: pd.DataFrame, time: float, values: np.ndarray
) -> "Figure":
    """Mark the index at one time on the template."""
    parts = _brain(sites, _INDEX_COLOURS, (0, 1), "Broadband index")
    _show_index(*parts, sites, time, values)
    return parts[0]


def index_slider(
    sites: pd.DataFrame, times: np.ndarray, data: np.ndarray, start: int
) -> str:
    """Return the index on the template, with a time slider."""
    parts = _brain(sites, _INDEX_COLOURS, (0, 1), "Broadband index")
    return time_slider(
        parts[0],
        times,
        lambda i: _show_index(*parts, sites, times[i], data[:, i]),
        start,
    )


def _show_index(
    figure: "Figure",
    brain: BrainAxes,
    colours: "ScalarMappable",
    sites: pd.DataFrame,
    time: float,
    values: np.ndarray,
) -> None:
    for dots in [dots for ax in brain.axes for dots in ax.collections]:
        dots.remove()
    _mark(brain, sites, values, colours, 14 + 60 * values)
    figure.suptitle(f"{format_time(time)} from the stimulus")


def _brain(
    sites: pd.DataFrame, cmap: str, limits: tuple[float, float], label: str
) -> tuple["Figure", BrainAxes, "ScalarMappable"]:
    import matplotlib.pyplot as plt

    if not is_placed(sites).any():
        raise ValueError(
            "No contact has a position on the template, so there is no brain to draw. "
            "Pass electrodes, with their space, to the analysis."
        )
    sides = set(sites["hemisphere"])
    views = ["left"] * ("left" in sides) + ["bottom"] + ["right"] * ("right" in sides)
    figure = new_figure(1.5 + 3.25 * len(views), 4)
    brain = BrainAxes(figure, views)
    colours = plt.cm.ScalarMappable(plt.Normalize(*limits), cmap)
    figure.colorbar(colours, ax=brain.axes, label=label, shrink=0.8)
    return figure, brain, colours


def _mark(
    brain: BrainAxes,
    sites: pd.DataFrame,
    values: np.ndarray,
    colours: "ScalarMappable",
    sizes: np.ndarray,
) -> None:
    known = np.flatnonzero(np.isfinite(values))
    order = known[np.argsort(values[known])]  # the strongest are drawn on top
    brain.scatter(
        positions_on(brain.cortex, sites)[order],
        c=colours.to_rgba(values[order]),
        s=sizes[order],
        edgecolors="0.2",
        linewidths=0.5,
    )


def plot_coupling(table: pd.DataFrame, fit: dict[str, Any]) -> "Figure":
    """Draw BOLD against the power change, with the line through the active contacts."""
    figure = new_figure(7.5, 4.4)
    ax = figure.subplots()
    table = table.dropna(subset=["change", "bold"])
    active, rest = table[table["significant"]], table[~table["significant"]]
    ax.axhline(0, color="0.85", zorder=0)
    ax.scatter(
        rest["change"],
        rest["bold"],
        16,
        "none",
        edgecolors=_INACTIVE,
        label="Not active",
    )
    for lobe, part in active.groupby(active["lobe"].fillna("other")):
        colour, marker = _LOBE_STYLES[str(lobe)]
        label = f"Active, {lobe}" if active["lobe"].notna().any() else "Active"
        ax.scatter(part["change"], part["bold"], 32, colour, marker=marker, label=label)
    if np.isfinite(fit["r"]):
        ends = np.array([active["change"].min(), active["change"].max()])
        line = fit["intercept"] + fit["slope"] * ends
        ax.plot(ends, line, "k", label=f"Fit, R = {fit['r']:.2f}")
    ax.set(xlabel=_CHANGE_LABEL, ylabel="BOLD signal change (%)")
    figure.legend(loc="outside right upper", frameon=False)
    return figure
