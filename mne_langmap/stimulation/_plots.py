"""Pictures of a stimulation session and of its trains."""

from typing import TYPE_CHECKING, Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ..anatomy import BrainAxes, Cortex, positions_on, project_to_cortex
from ..figures import new_figure
from ._measurement import ACTIVE, NOT_ACTIVE

if TYPE_CHECKING:
    from ._result import HFAMap

_STIMULATED, _UNKNOWN, _QUIET = "#1f6fb4", "0.6", "#fffbe0"
_MAX_TICKS = 130
_MEDIAL = 0.02


def describe_train(hfa: "HFAMap", train: int) -> str:
    """Name a train by its number, site and symptom."""
    row = hfa.trains.iloc[train]
    site = row["site"] if pd.notna(row["site"]) else "site unknown"
    symptom = f", {row['symptom'][:30]}" if pd.notna(row["symptom"]) else ""
    return f"{train}: {site}{symptom}"


def plot_overview(hfa: "HFAMap") -> Figure:
    """Draw a row per channel and a column per train."""
    n_trains, n_channels = len(hfa.trains), len(hfa.sites)
    status = hfa._table["status"].to_numpy().reshape(n_trains, n_channels).T
    change = hfa._table["change_db"].to_numpy().reshape(n_trains, n_channels).T
    size = np.clip((4.5 + 0.25 * n_trains, 3 + 0.13 * n_channels), (7, 4), (14, 20))
    figure = new_figure(*size)
    ax = figure.subplots()
    colours = _colours(hfa)
    legend = {
        "not active": _QUIET,
        "stimulated": _STIMULATED,
        "not measurable": _UNKNOWN,
    }
    kinds = np.select([status == NOT_ACTIVE, status == "stimulated"], [0, 1], 2)
    cells = ListedColormap(list(legend.values()))(kinds)
    cells[status == ACTIVE] = colours.to_rgba(change[status == ACTIVE])
    ax.imshow(cells, aspect="auto", interpolation="nearest")
    trains = [describe_train(hfa, train) for train in range(n_trains)]
    for axis, names in ((ax.xaxis, trains), (ax.yaxis, list(hfa.sites["channel"]))):
        step = -(-len(names) // _MAX_TICKS)
        axis.set_ticks(
            range(0, len(names), step), names[::step], fontsize=8, parse_math=False
        )
        if step == 1:
            axis.set_ticks(np.arange(len(names) - 1) + 0.5, minor=True)
    ax.grid(which="minor", color="0.85", linewidth=0.5)
    ax.tick_params(which="minor", length=0)
    ax.tick_params("x", labelrotation=90 if n_trains > 2 else 0)
    ax.set(xlabel="Train", ylabel="Channel")
    figure.colorbar(colours, ax=ax, label=_scale_label(hfa), shrink=0.6)
    patches = [Patch(fc=c, ec="0.4", label=name) for name, c in legend.items()]
    figure.legend(handles=patches, loc="outside upper center", ncols=3, frameon=False)
    return figure


def plot_brain(hfa: "HFAMap", train: int, cortex: Cortex) -> Figure:
    """Draw a train's rises on the cortex, with every channel seen through it."""
    painted = project_to_cortex(hfa.sites, hfa._rises(train), cortex)
    channels, positions = hfa._channels(train), positions_on(cortex, hfa.sites)
    stimulated = hfa.stimulated.iloc[[train]]
    sides = {*hfa.sites["hemisphere"], *stimulated["hemisphere"]} & {"left", "right"}
    views = ["left", "bottom", "right"]
    if len(sides) == 1:
        side = sides.pop()
        # From the midline, lateral channels would seem to be medial ones.
        has_medial = (hfa.sites["mni_x"].abs() < _MEDIAL).any()
        views = [side, "bottom", f"{side}_medial" if has_medial else "top"]
    figure = new_figure(11, 4.4)
    brain, colours = BrainAxes(figure, views, cortex), _colours(hfa)
    brain.paint(painted, colours)
    status, change = channels["status"].to_numpy(), channels["change_db"].to_numpy()
    active, quiet = status == ACTIVE, status == NOT_ACTIVE
    brain.scatter(positions[quiet], s=12, c="white", edgecolors="0.3", linewidths=0.6)
    brain.scatter(positions[~active & ~quiet], s=16, c="k", marker="x", linewidths=1)
    brain.scatter(
        positions[active], s=55, c=colours.to_rgba(change[active]), edgecolors="black"
    )
    star = {"marker": "*", "s": 260, "c": _STIMULATED, "edgecolors": "white"}
    brain.scatter(positions_on(cortex, stimulated), **star)
    order = np.flatnonzero(active)[np.argsort(-change[active])]
    brain.label(positions[order], list(channels["channel"].iloc[order]))
    keys = [
        _key("stimulated pair", "*", _STIMULATED, 14),
        _key("active", "o", "tab:red", 8),
        _key("not active", "o", "white", 4),
        _key("not measurable", "x", "0.3", 5),
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=4, frameon=False)
    figure.colorbar(colours, ax=brain.axes, label=_scale_label(hfa), shrink=0.7)
    figure.suptitle(f"Train {describe_train(hfa, train)}", parse_math=False)
    return figure


def plot_cleaning(hfa: "HFAMap", train: int) -> Figure:
    """Draw one channel's trace and spectrum, as recorded and as cleaned."""
    example: Any = hfa._examples[train]
    low, high = hfa.parameters["band"]
    figure, axes = plt.subplot_mosaic(
        [["recorded", "spectrum"], ["cleaned", "spectrum"]],
        figsize=(10, 4.2),
        layout="constrained",
    )
    start = hfa.trains["period_start"][train] - hfa.trains["onset"][train]
    spectrum, freqs = axes["spectrum"], example["freqs"]
    for name, colour in (("recorded", "0.55"), ("cleaned", "tab:red")):
        ax = axes[name]
        if name not in example:
            ax.text(0.5, 0.5, "The published method cleans no signal.", ha="center")
            ax.set_axis_off()
            continue
        trace = example[name]
        times = np.linspace(0, example["duration"], len(trace), endpoint=False)
        shown = np.abs(times - example["duration"] / 2) < 35 / high
        ax.plot(1000 * (start + times[shown]), 1e6 * trace[shown], c=colour, lw=0.9)
        ax.set(ylabel="µV", title=f"{name.capitalize()}, {low:g}–{high:g} Hz")
        spectrum.plot(freqs, _decibels(example[f"{name}_power"]), c=colour, label=name)
    axes["cleaned"].set_xlabel("Time from the train's onset (ms)")
    spectrum.plot(freqs, _decibels(example["baseline_power"]), "k", label="baseline")
    spectrum.axvspan(low, high, color="gold", alpha=0.15, label="tested band")
    spectrum.set(xlabel="Frequency (Hz)", ylabel="Power (dB re 1 µV²/Hz)")
    spectrum.legend(ncols=4, loc="lower center", bbox_to_anchor=(0.5, 1), frameon=False)
    status = hfa._channels(train).set_index("channel")["status"][example["channel"]]
    figure.suptitle(
        f"Train {describe_train(hfa, train)}. Channel {example['channel']}: {status}",
        parse_math=False,
    )
    return figure


def _decibels(density: np.ndarray) -> np.ndarray:
    """Smooth over a few bins, so that the eye sees a level and not its noise."""
    kernel = np.hanning(min(17, len(density)))
    weights = np.convolve(np.ones(len(density)), kernel, "same")
    return 10 * np.log10(1e12 * np.convolve(density, kernel, "same") / weights + 1e-12)


def _colours(hfa: "HFAMap") -> ScalarMappable:
    """One scale serves the whole session, so that trains can be compared."""
    rises = hfa._table.loc[hfa._table["significant"], "change_db"].to_numpy()
    return ScalarMappable(Normalize(0, np.ceil(rises.max(initial=6))), "YlOrRd")


def _scale_label(hfa: "HFAMap") -> str:
    return "Significant rise at {:g}–{:g} Hz (dB)".format(*hfa.parameters["band"])


def _key(label: str, marker: str, colour: str, size: float) -> Line2D:
    return Line2D(
        [], [], ls="", marker=marker, ms=size, mfc=colour, mec="0.2", label=label
    )
