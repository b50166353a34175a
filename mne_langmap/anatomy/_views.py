"""Still pictures of contacts and maps on the cortex, with the sides labelled."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ._cortex import Cortex, load_cortex

if TYPE_CHECKING:
    from matplotlib.cm import ScalarMappable
    from matplotlib.figure import Figure, SubFigure

_BARE_CORTEX = 0.93
# Beside a map, whose zero is often white, what was not sampled must look different.
_UNSAMPLED = 0.68


class BrainAxes:
    """A row of views of one cortex, which are drawn on together.

    Positions are in the cortex's own space: MNI305 for the template. The views are
    ``left``, ``right``, ``left_medial``, ``right_medial``, ``top`` and ``bottom``.
    """

    def __init__(
        self,
        figure: "Figure | SubFigure",
        views: Sequence[str] = ("left", "bottom", "right"),
        cortex: Cortex | None = None,
    ) -> None:
        from ._render import VIEWS, rasterise

        self.cortex = cortex or load_cortex()
        self._views = [VIEWS[name] for name in views]
        self._rasters = [rasterise(self.cortex, view) for view in self._views]
        extents = np.array([raster.extent for raster in self._rasters])
        widths = extents[:, 1] - extents[:, 0]
        self.axes = list(
            figure.subplots(1, len(views), width_ratios=widths, squeeze=False)[0]
        )
        self._images = []
        bare = np.full(self.cortex.vertices.shape, _BARE_CORTEX)
        for ax, view, raster in zip(self.axes, self._views, self._rasters, strict=True):
            self._images.append(
                ax.imshow(raster.image(bare), origin="lower", extent=raster.extent)
            )
            ax.set_title(view.title, fontsize=11)
            ax.set_axis_off()
            # Labels go beside their own brain, clear of the next view's labels.
            inset, y = (0.08, 0.0) if view.hemisphere else (0.0, 0.85)
            ends = [(inset, "left"), (1 - inset, "right")]
            for (x, align), label in zip(ends, view.edge_labels, strict=True):
                ax.text(x, y, label, ha=align, color="0.25", transform=ax.transAxes)

    def paint(self, values: np.ndarray, colours: "ScalarMappable") -> None:
        """Colour the cortex by a value at each vertex; NaN makes it darker grey."""
        rgb = np.array(colours.to_rgba(values))[:, :3]
        rgb[np.isnan(values)] = _UNSAMPLED
        for image, raster in zip(self._images, self._rasters, strict=True):
            image.set_data(raster.image(rgb))

    def scatter(self, positions: np.ndarray, **style: Any) -> None:
        """Mark positions, seen through the cortex; a side view shows only its side.

        ``style`` goes to Matplotlib's ``scatter``; an array has a row per position.
        """
        for ax, (shown, points) in zip(
            self.axes, self._project(positions), strict=True
        ):
            own = {
                key: value[shown] if isinstance(value, np.ndarray) else value
                for key, value in style.items()
            }
            ax.scatter(points[:, 0], points[:, 1], clip_on=False, **own)

    def label(self, positions: np.ndarray, names: Sequence[str]) -> None:
        """Name positions, in order, leaving out a name that would cover another."""
        from matplotlib.patheffects import withStroke

        for ax, (shown, points) in zip(
            self.axes, self._project(positions), strict=True
        ):
            placed: list[np.ndarray] = []
            for name, point in zip(np.array(names)[shown], points[:, :2], strict=True):
                if any((abs(point - other) < (0.02, 0.008)).all() for other in placed):
                    continue
                placed.append(point)
                ax.annotate(
                    name,
                    tuple(point),
                    (0, 8),
                    ha="center",
                    textcoords="offset points",
                    fontsize=8,
                    parse_math=False,
                    path_effects=[withStroke(linewidth=2, foreground="white")],
                )

    def _project(self, positions: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
        x = positions[:, 0]
        # A patient's own midline need not lie at x = 0.
        left, right = np.split(self.cortex.vertices[:, 0], [self.cortex.n_left])
        on_template = self.cortex.subject == "fsaverage"
        midline = 0.0 if on_template else (left.mean() + right.mean()) / 2
        sides = {"left": x <= midline, "right": x >= midline, None: np.isfinite(x)}
        return [
            (sides[view.hemisphere], view.project(positions[sides[view.hemisphere]]))
            for view in self._views
        ]
