"""Pictures of a naming map over time."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..figures import cell_edges, new_figure
from ._brain import colour_scale, plot_brain, plot_surface
from ._wording import EVENT_LABELS, band_label

if TYPE_CHECKING:
    from ._result import NamingMap

_WIDTH = 10.0
_MOST_LABELS = 130
_ACTIVE = "#b2182b"


def plot_raster(result: "NamingMap", band: str, names: list[str]) -> Figure:
    """Draw contacts by time, with a line through each activation."""
    sites, number = _indices(result, band, names)
    change = result._courses[sites, number, 0]
    active = result._active[sites, number]
    height = 1.8 + min(0.11 * min(len(names), _MOST_LABELS) + 1, 0.35 * len(names))
    figure, axes = _event_axes(result, 1, height)
    scale = colour_scale(change)
    for ax, (bins, times) in zip(axes[0], _events(result), strict=True):
        half = 500 * result.parameters["step"]
        extent = (times[0] - half, times[-1] + half, len(names) - 0.5, -0.5)
        ax.imshow(
            change[:, bins],
            cmap=scale.cmap,
            norm=scale.norm,
            aspect="auto",
            extent=extent,
            interpolation="nearest",
        )
        rows = np.where(active[:, bins], np.arange(len(names))[:, None], np.nan)
        ax.plot(times, rows[active[:, bins].any(axis=1)].T, color="black", lw=1.3)
        ax.set_facecolor("0.75")
    every = -(-len(names) // _MOST_LABELS)
    size = 9 if len(names) <= 16 else 7
    axes[0, 0].set_yticks(
        range(0, len(names), every), names[::every], fontsize=size, parse_math=False
    )
    figure.colorbar(
        scale,
        ax=axes[0],
        label="Amplitude change (%)",
        aspect=5 * height,
        extend="both",
        pad=0.02,
    )
    _title(figure, band_label(band, result.parameters))
    return figure


def plot_courses(result: "NamingMap", band: str, names: list[str]) -> Figure:
    """Draw time courses with their intervals, and a bar under each activation."""
    sites, number = _indices(result, band, names)
    figure, axes = _event_axes(result, len(names), 1 + 1.1 * len(names))
    for row, site, name in zip(axes, sites, names, strict=True):
        for ax, (bins, times) in zip(row, _events(result), strict=True):
            change, low, high = result._courses[site, number][:, bins]
            ax.axhline(0, color="0.5", lw=0.7)
            ax.fill_between(times, low, high, color="#1f5f8b", alpha=0.25, lw=0)
            ax.plot(times, change, color="#1f5f8b", lw=1.3)
            bar = np.where(result._active[site, number, bins], 0.04, np.nan)
            ax.plot(
                times,
                bar,
                color=_ACTIVE,
                lw=4,
                solid_capstyle="butt",
                transform=ax.get_xaxis_transform(),
            )
            ax.margins(x=0, y=0.12)
            ax.spines[["top", "right"]].set_visible(False)
        row[0].set_ylabel(name, fontweight="bold", parse_math=False)
    figure.supylabel("Amplitude change (%)", fontsize=10)
    _title(figure, band_label(band, result.parameters))
    return figure


def plot_spectrograms(result: "NamingMap", band: str, names: list[str]) -> Figure:
    """Draw the change at every frequency that was computed."""
    sites, _ = _indices(result, band, names)
    figure, axes = _event_axes(result, len(names), 0.8 + 1.5 * len(names))
    scale = colour_scale(result._spectrograms[sites])
    for row, site, name in zip(axes, sites, names, strict=True):
        for ax, (bins, times) in zip(row, _events(result), strict=True):
            ax.set_facecolor("0.75")
            for rows in _unbroken(result._freqs):
                values = result._spectrograms[site][np.ix_(rows, bins)]
                edges = cell_edges(times), cell_edges(result._freqs[rows])
                ax.pcolormesh(*edges, values, cmap=scale.cmap, norm=scale.norm)
        row[0].set_ylabel(name, fontweight="bold", parse_math=False)
    figure.supylabel("Frequency (Hz)", fontsize=10)
    figure.colorbar(
        scale, ax=axes, label="Amplitude change (%)", extend="both", aspect=30, pad=0.02
    )
    return figure


PLOTS = {
    "raster": plot_raster,
    "courses": plot_courses,
    "spectrograms": plot_spectrograms,
    "brain": plot_brain,
    "surface": plot_surface,
}


def _indices(result: "NamingMap", band: str, names: list[str]) -> tuple[list[int], int]:
    channels = list(result.sites["channel"])
    bands = list(result.parameters["bands"])
    return [channels.index(name) for name in names], bands.index(band)


def _events(result: "NamingMap") -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yield each event's bins, and their times in ms."""
    for _, own in result._bins.groupby("event", sort=False):
        yield own.index.to_numpy(), 1000 * own["time"].to_numpy()


def _event_axes(result: "NamingMap", n_rows: int, height: float) -> tuple[Figure, Any]:
    """Make a column of axes per event, on one scale of time."""
    sizes = result._bins.groupby("event", sort=False).size()
    figure = new_figure(_WIDTH if len(sizes) > 1 else 0.8 * _WIDTH, height)
    axes = figure.subplots(
        n_rows,
        len(sizes),
        width_ratios=sizes.to_numpy(),
        sharex="col",
        sharey=True,
        squeeze=False,
    )
    ax: Axes
    for ax in axes.flat:
        ax.axvline(0, color="0.2", lw=0.8, ls="--", zorder=3)
    for ax, event in zip(axes[-1], sizes.index, strict=True):
        ax.set_xlabel(f"Time from {EVENT_LABELS[event]} (ms)")
    return figure, axes


def _title(figure: Figure, text: str) -> None:
    figure.suptitle(text[0].upper() + text[1:], parse_math=False)


def _unbroken(freqs: np.ndarray) -> list[np.ndarray]:
    """Split the frequencies where a stretch between bands was not computed."""
    steps = np.diff(freqs)
    breaks = steps > max(5.01, 2 * np.median(steps) if len(steps) else 0)
    return np.split(np.arange(len(freqs)), np.flatnonzero(breaks) + 1)
