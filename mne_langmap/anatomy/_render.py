"""Render a cortex to pixels with Matplotlib alone, so that no display is needed."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from scipy import sparse

from ._cortex import Cortex

_PIXEL = 0.0004
_MARGIN = 0.008


@dataclass(frozen=True)
class View:
    """A viewpoint: the picture's right and top in RAS, and its labels."""

    title: str
    right: tuple[int, int, int]
    up: tuple[int, int, int]
    hemisphere: str | None
    edge_labels: tuple[str, str]

    def project(self, positions: np.ndarray) -> np.ndarray:
        """Return (right, up, towards the viewer) for each position."""
        axes = [self.right, self.up, np.cross(self.right, self.up)]
        return positions @ np.array(axes).T


VIEWS = {
    "left": View("Left", (0, -1, 0), (0, 0, 1), "left", ("front", "back")),
    "right": View("Right", (0, 1, 0), (0, 0, 1), "right", ("back", "front")),
    "left_medial": View(
        "Left, medial", (0, 1, 0), (0, 0, 1), "left", ("back", "front")
    ),
    "right_medial": View(
        "Right, medial", (0, -1, 0), (0, 0, 1), "right", ("front", "back")
    ),
    "top": View("From above", (1, 0, 0), (0, 1, 0), None, ("L", "R")),
    "bottom": View("From below", (-1, 0, 0), (0, 1, 0), None, ("R", "L")),
}


@dataclass(frozen=True)
class Raster:
    """Each pixel's lit share of each vertex, so that any map is one product."""

    extent: tuple[float, float, float, float]
    covered: np.ndarray
    shares: sparse.csr_array

    def image(self, colours: np.ndarray) -> np.ndarray:
        """Return the lit RGBA picture for an RGB colour at each vertex."""
        image = np.empty((self.covered.size, 4), np.float32)
        image[:, :3] = self.shares @ colours.astype(np.float32)
        image[:, 3] = self.covered.ravel()
        return image.clip(0, 1, out=image).reshape(*self.covered.shape, 4)


@lru_cache(maxsize=12)
def rasterise(cortex: Cortex, view: View) -> Raster:
    """Work out what each pixel of a view shows."""
    points, faces = view.project(cortex.vertices), cortex.faces
    if view.hemisphere:
        faces = faces[(faces[:, 0] < cortex.n_left) == (view.hemisphere == "left")]
    a, b, c = points[faces].transpose(1, 0, 2)
    face_normals = np.cross(b - a, c - a)
    normals = np.zeros_like(points)
    np.add.at(normals, faces, face_normals[:, None])
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-30)

    faces = faces[face_normals[:, 2] > 0]
    faces = faces[np.argsort(points[faces, 2].mean(axis=1))]
    triangles = points[faces, :2]
    low = triangles.min(axis=(0, 1)) - _MARGIN
    size = np.ceil((triangles.max(axis=(0, 1)) + _MARGIN - low) / _PIXEL).astype(int)
    high = low + size * _PIXEL
    numbers = _paint_face_numbers((triangles - low) / _PIXEL, size)
    covered = numbers >= 0
    pixels = low + (np.argwhere(covered)[:, ::-1] + 0.5) * _PIXEL
    corners = faces[numbers[covered]]
    weights = _barycentric(points[corners, :2], pixels)
    lamp = np.array([-0.25, 0.35, 0.9])
    light = 0.5 + 0.5 * (weights * (normals @ lamp).clip(0, 1)[corners]).sum(axis=1)
    shares = sparse.csr_array(
        (
            (weights * light[:, None]).astype(np.float32).ravel(),
            (np.flatnonzero(covered).repeat(3), corners.ravel()),
        ),
        shape=(covered.size, len(points)),
    )
    return Raster((low[0], high[0], low[1], high[1]), covered, shares)


def _paint_face_numbers(triangles: np.ndarray, size: np.ndarray) -> np.ndarray:
    """Paint far to near, each face in a colour that spells its number; -1 is empty."""
    figure = Figure(figsize=tuple(size), dpi=1, facecolor="black")
    digits = (np.arange(1, len(triangles) + 1)[:, None] >> [0, 8, 16]) & 255
    figure.add_artist(
        PolyCollection(
            list(triangles), facecolors=digits / 255, linewidths=0, antialiaseds=False
        )
    ).set_transform(figure.dpi_scale_trans)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())[::-1, :, :3] @ [1, 1 << 8, 1 << 16] - 1


def _barycentric(triangles: np.ndarray, pixels: np.ndarray) -> np.ndarray:
    arms = triangles - pixels[:, None]
    u, v = np.roll(arms, -1, axis=1), np.roll(arms, -2, axis=1)
    areas = np.maximum(u[..., 0] * v[..., 1] - u[..., 1] * v[..., 0], 1e-15)
    return (areas / areas.sum(axis=1, keepdims=True)).astype(np.float32)
