"""Read ``source``, ``volume`` and ``parcellation`` structures: points, and maps."""

import itertools
import math
from typing import Any

import numpy as np
import pandas as pd
from mne.transforms import apply_trans

from ...runtime import collect_messages, join_names, note, warn
from ._axes import clean_axis, contradiction
from ._clusters import as_mask, tabulate_clusters
from ._frames import find_mni_transform, metres_per_unit, read_coordsys
from ._kinds import labelled_fields
from ._request import Request
from ._source_result import FieldTripSource
from ._tree import Items, Numbers, Struct, as_list, check_size, format_shape

_NOT_MAPS = {
    *("pos", "dim", "transform", "transformorig", "initial", "inside", "outside"),
    *("tri", "tet", "hex", "xgrid", "ygrid", "zgrid", "time", "freq", "frequency"),
    *(
        "cumtapcnt",
        "trialinfo",
        "df",
        "posdistribution",
        "negdistribution",
        "simulated",
    ),
}
_ESSENTIAL = ("stat", "prob", "mask", "pow", "anatomy")


def read_source(struct: Struct, request: Request) -> FieldTripSource:
    """Convert values at points, on a grid, or in voxels."""
    with collect_messages() as messages:
        points, dim, affine = _read_points(struct, request.unit)
        n_points = math.prod(dim or ()) if points is None else len(points)
        maps = _read_maps(struct, n_points, dim)
        inside = _read_inside(struct, n_points)
        if "mask" in maps and ("stat" in maps or "prob" in maps):
            maps["mask"] = (as_mask(maps["mask"]).T & inside).T
        coordsys = read_coordsys(struct, request.coordsys)
        source = FieldTripSource(
            maps=maps,
            inside=inside,
            dim=dim,
            coordsys=coordsys,
            regions=_read_regions(struct, maps),
            freqs=_optional_axis(struct, "freq"),
            times=_optional_axis(struct, "time"),
            clusters=pd.DataFrame(),  # they are located through the source, below
            _points=points,
            _affine=affine,
            _to_mni=find_mni_transform(coordsys, request.trans),
            parameters={"field": request.field, "tail": _tested_tail(struct)},
            warnings=messages,
            simulated=bool(struct.scalar("simulated")),
        )
        if request.field is not None:
            source._choose(request.field)
        source.clusters = tabulate_clusters(struct, maps, source._locate_peak)
        _check_brain_shape(source)
        return source


def _optional_axis(struct: Struct, name: str) -> np.ndarray | None:
    values = struct.numbers(name)
    return None if values is None else clean_axis(values)


def _tested_tail(struct: Struct) -> int:
    """Tell a one-sided cluster test, which leaves only its own sign's fields."""
    return ("posclusters" in struct) - ("negclusters" in struct)


def _read_points(
    struct: Struct, unit: str | None
) -> tuple[np.ndarray | None, tuple[int, ...] | None, np.ndarray | None]:
    """Return the points, the grid's size, and its affine from 0-based voxels, in m."""
    dim = None
    if (stored := struct.numbers("dim")) is not None and stored.size >= 3:
        if not (np.isfinite(stored).all() and stored.min() >= 1):
            raise contradiction(f"dim is {stored.ravel().tolist()}")
        dim = tuple(int(length) for length in stored.ravel()[:3])
        check_size(dim)
    if struct.shape("pos")[1:] == (3,):
        points = np.asarray(struct.numbers("pos"), float)
        if not np.isfinite(points).all():
            raise contradiction("pos has missing values")
        points = points * metres_per_unit(struct, points, unit)
        if dim is None or math.prod(dim) != len(points):
            return points, None, None
        return points, dim, _fit_affine(points, dim)
    transform = np.asarray(struct.numbers("transform"), float)
    if (
        dim is None
        or transform.shape != (4, 4)
        or not abs(np.linalg.det(transform)) > 0
    ):
        raise contradiction("a volume needs three numbers in dim and a 4×4 transform")
    affine = transform.copy()
    affine[:, 3] = transform.sum(axis=1)  # MATLAB counts voxels from 1
    corners = apply_trans(affine, list(itertools.product(*((0, n) for n in dim))))
    affine[:3] *= metres_per_unit(struct, corners, unit)
    return None, dim, affine


def _fit_affine(points: np.ndarray, dim: tuple[int, ...]) -> np.ndarray | None:
    """Find a grid's affine, with x running fastest. A warped grid has none."""
    strides, long = np.cumprod([1, *dim[:2]]), np.array(dim) > 1
    if not long.any():
        steps = np.eye(3) * 1e-3
    else:
        lasts = (np.array(dim) - 1)[long]
        steps = np.empty((3, 3))
        steps[long] = (points[lasts * strides[long]] - points[0]) / lasts[:, np.newaxis]
        # An axis of length one has no step, so it gets one across the others.
        _, sizes, directions = np.linalg.svd(steps[long])
        steps[~long] = directions[long.sum() :] * sizes.min()
    voxels = np.column_stack(np.unravel_index(np.arange(len(points)), dim, order="F"))
    error = abs(voxels @ steps + points[0] - points).max()
    if not error < 0.01 * np.linalg.svd(steps, compute_uv=False).min():
        return None
    return np.vstack([np.column_stack([steps.T, points[0]]), [0, 0, 0, 1]])


def _read_inside(struct: Struct, n_points: int) -> np.ndarray:
    """Read ``inside``, which is a mask or a list of indices from 1."""
    stored = struct.numbers("inside")
    if stored is None:
        return np.full(n_points, "inside" not in struct)
    values = np.nan_to_num(stored.ravel(order="F"))
    if len(values) == n_points and values.max() <= 1:
        return values > 0
    if values.min() < 1 or values.max() > n_points or (values % 1).any():
        raise contradiction(
            f"inside is neither a mask of {n_points} points nor indices"
        )
    inside = np.zeros(n_points, bool)
    inside[values.astype(int) - 1] = True
    return inside


def _read_maps(
    struct: Struct, n_points: int, dim: tuple[int, ...] | None
) -> dict[str, np.ndarray]:
    """Gather what has a value per point, from the top level, ``avg`` and ``trial``."""
    maps, skipped = {}, []
    for holder in (struct.struct("avg"), struct):
        for name in (name for name in holder.names if name not in _NOT_MAPS):
            value = holder.get(name)
            if (values := _per_point(value, n_points, dim)) is not None:
                maps[name] = values
            elif name in (*_ESSENTIAL, *labelled_fields(holder)) and holder.shape(name):
                shape = format_shape(value.shape)
                raise contradiction(f"{name} is {shape}, for {n_points} points")
            elif isinstance(value, Items) and value.is_cell and len(value) == n_points:
                skipped += [] if name.endswith("label") else [name]
    trials = [item for item in as_list(struct.get("trial")) if isinstance(item, Struct)]
    for name in trials[0].names if trials else ():
        each = [_per_point(trial.get(name), n_points, dim) for trial in trials]
        found = [values for values in each if values is not None]
        if len(found) == len(trials):
            maps[f"trial.{name}" if name in maps else name] = np.stack(found, axis=1)
    if skipped:
        note(f"Fields with a matrix per point were left out: {join_names(skipped)}.")
    return maps


def _per_point(value: Any, n_points: int, dim: tuple[int, ...] | None) -> Any:
    """Read an array with its points along the first axis, or return None."""
    if not isinstance(value, Numbers) or not value.size:
        return None
    shape = [length for length in value.shape if length != 1]
    for leading in ([n_points], dim or [n_points]):
        lengths = [length for length in leading if length != 1]
        if shape[: len(lengths)] == lengths:
            return value.read().reshape((n_points, *shape[len(lengths) :]), order="F")
    if len(shape) == 2 and shape[1] == n_points:  # rpt_pos
        return value.read().reshape(shape).T
    return None


def _read_regions(struct: Struct, maps: dict[str, np.ndarray]) -> dict[str, list[str]]:
    regions = {
        n: struct.texts(f"{n}label") for n in labelled_fields(struct) if n in maps
    }
    for name, labels in regions.items():
        if (highest := np.fmax.reduce(maps[name], axis=None)) > len(labels):
            raise contradiction(
                f"{name} numbers regions up to {highest:g}, and {name}label has "
                f"{len(labels)} names"
            )
    return regions


def _check_brain_shape(source: FieldTripSource) -> None:
    """Check that points said to be in MNI space lie as a brain does there."""
    if source._to_mni is None or source._points is None or source.inside.all():
        return
    points = apply_trans(source._to_mni, source._points[source.inside])
    if not len(points):
        return
    width, length, _ = np.ptp(points, axis=0)
    is_crosswise = width > 0.12 and width > 1.15 * length > 0.1
    astray = (abs(points - (0, -0.018, 0.008)) > (0.09, 0.105, 0.09)).any(axis=1)
    if is_crosswise:
        raise ValueError(
            "In MNI space the points inside the brain would be wider than they are "
            "long, so left and right would be wrong. Are the axes CTF's or 4D's? Check "
            "coordsys and trans."
        )
    if astray.mean() > 0.05:
        warn(
            "The points inside the brain do not lie as a brain does in MNI space, so "
            "left and right may be wrong. Check coordsys, trans and unit."
        )
