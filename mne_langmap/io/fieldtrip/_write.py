"""Our maps as FieldTrip structures."""

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import scipy.io

from ...runtime import PathLike, atomic_path, check_writable

if TYPE_CHECKING:
    from ...laterality import Laterality
    from ...naming import NamingMap
    from ...results import Result
    from ...stimulation import HFAMap

_LONGEST_NAME = 63


def write_fieldtrip(
    fname: PathLike,
    result: "NamingMap | HFAMap | Laterality",
    *,
    overwrite: bool = False,
) -> None:
    """Write a map as FieldTrip structures in a MAT v7 file, whole or not at all.

    Parameters
    ----------
    fname : path-like
        The file to write, ending in ``.mat``.
    result : NamingMap | HFAMap | Laterality
        A naming map gives ``freq`` structures of the change in percent: one for each
        event in ``courses``, and one for each period in ``periods``. A stimulation
        map gives ``stimulation``, a ``freq`` structure of the change in dB with a
        repetition per train. Laterality gives ``laterality``, a ``volume`` in MNI
        space, and its table as ``verdicts``.
    overwrite : bool
        Whether an existing file may be replaced.

    See Also
    --------
    read_fieldtrip
    """
    from ...laterality import Laterality
    from ...naming import NamingMap
    from ...stimulation import HFAMap

    if isinstance(result, NamingMap):
        variables = _from_naming(result)
    elif isinstance(result, HFAMap):
        variables = _from_stimulation(result)
    elif isinstance(result, Laterality):
        variables = _from_laterality(result)
    else:
        raise TypeError(
            "result must be a NamingMap, an HFAMap or a Laterality; got "
            f"{type(result).__name__}. The call is write_fieldtrip(fname, result)."
        )
    if check_writable(fname, overwrite=overwrite).suffix != ".mat":
        raise ValueError(f"fname must end in .mat for MATLAB to load it; got {fname}.")
    with atomic_path(fname, overwrite=overwrite) as path:
        scipy.io.savemat(path, variables, long_field_names=True, do_compression=True)


def _from_naming(result: "NamingMap") -> dict[str, Any]:
    edges = result.parameters["bands"]
    bands = sorted(edges, key=lambda name: np.mean(edges[name]))  # freq must rise
    axes = {"channel": list(result.sites["channel"]), "band": bands}
    shared = _channels(result.sites) | _provenance(result)
    shared |= {"freq": np.array([np.mean(edges[name]) for name in bands])}
    shared["cfg"] |= {"band": _cell(bands), "bandedges": [edges[b] for b in bands]}
    fields = {"powspctrm": "change", "mask": "significant"}
    fields |= {name: name for name in ("ci_low", "ci_high")}

    courses, periods = {}, {}
    for event, rows in result.time_courses().groupby("event", sort=False):
        times = np.unique(rows["time"])
        arrays = _arrays(
            rows, axes | {"time": times}, fields | {"p_corrected": "p_corrected"}
        )
        courses[event] = {"dimord": "chan_freq_time", "time": times} | arrays | shared
    for period, rows in result.to_data_frame().groupby("period", sort=False):
        periods[period] = {"dimord": "chan_freq"} | _arrays(rows, axes, fields) | shared
    return {"courses": _as_fields(courses), "periods": _as_fields(periods)}


def _from_stimulation(result: "HFAMap") -> dict[str, Any]:
    table, trains = result.to_data_frame(), result.trains
    table["measured"] = table["status"].isin(["active", "not active"])
    axes = {"train": list(trains["train"]), "channel": list(result.sites["channel"])}
    fields = {"powspctrm": "change_db", "mask": "significant"}
    fields |= {name: name for name in ("measured", "t", "p_corrected")}
    struct = {
        "dimord": "rpt_chan_freq",
        "freq": np.mean(result.parameters["band"]),
        "trialinfo": trains[["train", "onset", "duration", "frequency"]].to_numpy(
            float
        ),
    }
    struct |= _arrays(table, axes, fields) | _channels(result.sites)
    struct |= _provenance(result)
    struct["cfg"] |= {"bandedges": result.parameters["band"]}
    return {"stimulation": struct, "trains": _columns(trains)}


def _from_laterality(result: "Laterality") -> dict[str, Any]:
    from_one = np.eye(4)
    from_one[:3, 3] = -1  # MATLAB counts voxels from 1
    volumes = {name: values.astype(float) for name, values in result.volumes.items()}
    struct = {
        "dim": np.array(next(iter(volumes.values())).shape, float),
        "transform": result.affine @ from_one,
        "unit": "mm",
        "coordsys": "mni",
    }
    return {
        "laterality": struct | volumes | _provenance(result),
        "verdicts": _columns(result.to_data_frame()),
    }


def _arrays(
    table: pd.DataFrame, axes: dict[str, Any], fields: dict[str, str]
) -> dict[str, np.ndarray]:
    """Spread columns over the axes. A missing row is NaN, or false."""
    index = pd.MultiIndex.from_product(list(axes.values()), names=list(axes))
    rows, arrays = table.set_index(list(axes)).reindex(index), {}
    for field, column in fields.items():
        values = rows[column].to_numpy(float, na_value=np.nan)
        values = values.reshape([len(axis) for axis in axes.values()])
        is_flag = pd.api.types.is_bool_dtype(table[column])
        arrays[field] = values == 1 if is_flag else values
    return arrays


def _channels(sites: pd.DataFrame) -> dict[str, Any]:
    """Give the labels, and ``elec`` in MNI space or else in the positions' own."""
    fields: dict[str, Any] = {"label": _cell(sites["channel"])}
    for prefix, frame in (("mni_", {"coordsys": "mni"}), ("", {})):
        columns = [prefix + axis for axis in "xyz"]
        if len(placed := sites.dropna(subset=columns)):
            positions = 1000 * placed[columns].to_numpy(float)
            elec = {"label": _cell(placed["channel"]), "unit": "mm", **frame}
            return fields | {
                "elec": elec | {"elecpos": positions, "chanpos": positions}
            }
    return fields


def _provenance(result: "Result") -> dict[str, Any]:
    cfg = {
        "comment": f"{result.summary()} Computed with mne-langmap {result.version}.",
        "warnings": _cell(result.warnings),
    }
    return {"cfg": cfg} | ({"simulated": True} if result.simulated else {})


def _columns(table: pd.DataFrame) -> dict[str, np.ndarray]:
    """Write a table as a struct of columns, which ``struct2table`` takes."""
    return _as_fields(
        {
            name: column.to_numpy(float, na_value=np.nan)[:, np.newaxis]
            if pd.api.types.is_numeric_dtype(column)
            else _cell("" if pd.isna(value) else value for value in column)
            for name, column in table.items()
        }
    )


def _cell(texts: Iterable[object]) -> np.ndarray:
    return np.array([str(text) for text in texts], object).reshape(-1, 1)


def _as_fields(values: dict[Any, Any]) -> dict[str, Any]:
    """Turn users' names into distinct ones that MATLAB allows."""
    fields: dict[str, Any] = {}
    for name, value in values.items():
        valid = re.sub(r"^(?![A-Za-z])", "x", re.sub(r"\W", "_", str(name), flags=re.A))
        valid = valid[: _LONGEST_NAME - 6]
        while valid in fields or valid == "cfg":
            valid += f"_{len(fields) + 1}"
        fields[valid] = value
    return fields
