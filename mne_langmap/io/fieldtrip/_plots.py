"""Pictures of imported statistics and source maps."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ...figures import cell_edges, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_PALE = 0.3
_MOST_PANELS = 12
_MOST_NAMES = 40
_MOST_PIXELS = 256
_FINEST_STEP = 0.003
# Each view's title, and its horizontal and vertical axis.
_VIEWS = (("From above", 0, 1), ("From behind", 0, 2), ("From the right", 1, 2))
_ENDS = (("Left", "Right"), ("Back", "Front"))


def plot_stat(
    values: np.ndarray,
    mask: np.ndarray | None,
    name: str,
    ch_names: list[str],
    freqs: np.ndarray | None,
    times: np.ndarray | None,
) -> "Figure":
    """Draw values of shape (channels, frequencies, times), pale outside the mask."""
    strong = np.ones(values.shape, bool) if mask is None else mask
    colours = _colour_scale(values, signed=name == "stat")
    if freqs is not None and times is not None and min(values.shape[1:]) > 1:
        # The channels with most to show, in the file's order.
        weight = np.nansum(abs(values) * (strong + 1e-6), axis=(1, 2))
        chosen = np.sort(np.argsort(-weight)[:_MOST_PANELS])
        n_rows, n_columns = -(-len(chosen) // 3), min(len(chosen), 3)
        figure = new_figure(9, 1 + 2 * n_rows)
        for number, index in enumerate(chosen, 1):
            ax = figure.add_subplot(n_rows, n_columns, number)
            _draw(ax, 1000 * times, freqs, values[index], strong[index], colours)
            ax.set_title(ch_names[index], parse_math=False)
            ax.set(xlabel="Time (ms)", ylabel="Frequency (Hz)")
            ax.label_outer()
        if len(chosen) < len(ch_names):
            figure.suptitle(f"The {len(chosen)} strongest of {len(ch_names)} channels")
    else:
        height = 2 + 0.15 * min(len(values), _MOST_NAMES)
        figure = new_figure(9, height)
        ax = figure.subplots()
        x, label = np.zeros(1), ""
        if freqs is not None:
            x, label = freqs, "Frequency (Hz)"
        if times is not None and len(x) == 1:
            x, label = 1000 * times, "Time (ms)"
        rows, shape = np.arange(len(values)), (len(values), -1)
        _draw(ax, x, rows, values.reshape(shape), strong.reshape(shape), colours)
        every = -(-len(rows) // _MOST_NAMES)
        ax.set_yticks(rows[::every], ch_names[::every][: len(rows)], parse_math=False)
        ax.set(xlabel=label, **({"xticks": x} if len(x) == 1 else {}))
        ax.invert_yaxis()
    figure.colorbar(colours, ax=figure.axes, label=name, shrink=0.8)
    return figure


def plot_projections(
    points: np.ndarray,
    values: np.ndarray,
    strong: np.ndarray | None,
    *,
    name: str,
    step: float | None,
    is_ras: bool,
    is_regions: bool,
) -> "Figure":
    """Draw the strongest value along each axis, significant points in front."""
    figure = new_figure(10, 3.8)
    axes = figure.subplots(1, 3)
    if not len(points):
        figure.suptitle("There are no values to show")
        return figure
    strong = np.ones(len(values), bool) if strong is None else strong
    colours = _colour_scale(values, signed=bool(values.min() < 0))
    if is_regions:
        colours.set_cmap("turbo")
    low, extent = points.min(axis=0), np.ptp(points, axis=0).max()
    step = max(
        step or max(_FINEST_STEP, extent / len(points) ** 0.5), extent / _MOST_PIXELS
    )
    order = np.lexsort((abs(values), strong))
    pixels = np.round((points[order] - low) / step).astype(int)
    for ax, (title, across, up) in zip(axes, _VIEWS, strict=True):
        front = np.full(pixels[:, [up, across]].max(axis=0) + 1, -1)
        np.maximum.at(front, (pixels[:, up], pixels[:, across]), np.arange(len(order)))
        image = np.where(front < 0, np.nan, values[order[front]])
        x = 1000 * (low[across] + step * np.arange(image.shape[1]))
        y = 1000 * (low[up] + step * np.arange(image.shape[0]))
        _draw(ax, x, y, image, strong[order[front]], colours)
        ax.set(xlabel=f"{'xyz'[across]} (mm)", ylabel=f"{'xyz'[up]} (mm)")
        ax.set_aspect("equal", adjustable="datalim")
        if is_ras:
            ax.set_title(title)
            ax.set_title(_ENDS[across][0], loc="left", fontsize=9)
            ax.set_title(_ENDS[across][1], loc="right", fontsize=9)
    if not is_ras:
        figure.suptitle("The file's own axes: which side is left is not known")
    bar = figure.colorbar(colours, ax=axes, shrink=0.8)
    bar.set_label(f"{name} (region number)" if is_regions else name, parse_math=False)
    return figure


def _colour_scale(values: np.ndarray, *, signed: bool) -> Any:
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize

    top = abs(values[np.isfinite(values)]).max(initial=0) or 1.0
    return ScalarMappable(Normalize(-top * signed, top), "RdBu_r" if signed else "Reds")


def _draw(
    ax: "Axes",
    x: np.ndarray,
    y: np.ndarray,
    values: np.ndarray,
    strong: np.ndarray,
    colours: Any,
) -> None:
    rgba = colours.to_rgba(values)
    rgba[~strong, :3] = 1 - _PALE * (1 - rgba[~strong, :3])
    ax.pcolormesh(cell_edges(x), cell_edges(y), rgba, rasterized=True)
    ax.set_facecolor("0.85")
