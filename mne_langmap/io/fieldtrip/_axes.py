"""Give an array the shape that its dimord and its axes say it has."""

import math
from collections.abc import Sequence

import numpy as np

from ...runtime import join_names
from ._tree import Struct, format_shape

_SYNONYMS = {
    "subj": "rpt",
    "repl": "rpt",
    "rpttap": "rpt",
    "sgn": "chan",
    "sgncmb": "chancmb",
    "frq": "freq",
    "tim": "time",
}
_NOUNS = {
    "chan": ("labels", "channels"),
    "chancmb": ("rows of labelcmb", "channel pairs"),
    "freq": ("entries in freq", "frequencies"),
    "time": ("entries in time", "time points"),
}


def contradiction(cause: str) -> ValueError:
    """Make the error for a structure whose fields disagree."""
    return ValueError(
        f"The structure contradicts itself: {cause}. Repair it in MATLAB, and save it "
        "again."
    )


def read_labels(struct: Struct) -> list[str]:
    """Read the channels' names."""
    labels = struct.texts("label")
    if not labels or not all(labels):
        raise contradiction("label must name every channel, and does not")
    return labels


def clean_axis(values: np.ndarray) -> np.ndarray:
    """Remove float noise, which could move a window's edge by a bin, and no more."""
    values = values.real.ravel()
    if values.dtype == np.float32:  # 0.1 must not become 0.100000001
        values = values.astype(str)
    return np.round(values.astype(float), 10) + 0.0


def read_axis(struct: Struct, name: str) -> np.ndarray:
    """Read the times or the frequencies."""
    stored = struct.numbers(name)
    if stored is None:
        raise contradiction(f"the data have a {name} axis, and {name} is empty")
    values = clean_axis(stored)
    if not np.isfinite(values).all():
        raise contradiction(f"{name} has missing values")
    if name == "time" and (np.diff(values) <= 0).any():
        raise contradiction("time does not rise from each entry to the next")
    return values


def choose_field(struct: Struct, field: str | None, usual: Sequence[str]) -> str:
    """Pick the field that holds the data: the user's, or the first usual one."""
    for name in usual if field is None else [field]:
        if struct.shape(name):
            return name
    axes = {"time", "freq", "fsample", "trialinfo", "sampleinfo"}
    held = [name for name in struct.names if name not in axes and struct.shape(name)]
    way_out = (
        f"Pass field= with one of {join_names(held, 20)}."
        if held
        else "Save it again with its data."
    )
    raise ValueError(
        f"The structure holds no data in {field or ' or '.join(usual)}. {way_out}"
    )


def dimord_of(struct: Struct, field: str) -> list[str]:
    """Name a field's axes, in today's words. An old structure may not give them."""
    dimord = struct.text(f"{field}dimord") or struct.text("dimord")
    if dimord:
        return [_SYNONYMS.get(name, name) for name in dimord.split("_")]
    axes = ["chan", *(name for name in ("freq", "time") if struct.shape(name))]
    return ["rpt"] * (len(struct.shape(field)) > max(len(axes), 2)) + axes


def read_shaped(
    struct: Struct, field: str, axes: Sequence[str], lengths: dict[str, int]
) -> np.ndarray:
    """Read a field, with one axis for each name, those of length one included.

    MATLAB drops trailing axes of length one, and ``squeeze`` drops the others. The
    number of repetitions is whatever the other axes leave.
    """
    if unknown := [name for name in axes if name not in (*lengths, "rpt")]:
        raise ValueError(
            f"{field} has the axes {'_'.join(axes)}, and {unknown[0]} has no place in "
            "this kind of structure. Select or average over it with ft_selectdata."
        )
    values = struct.numbers(field)
    if values is None:
        raise contradiction(f"{field} holds no numbers")
    known = math.prod(lengths.get(name, 1) for name in axes)
    shape = [lengths.get(name, values.size // max(known, 1)) for name in axes]
    if _squeezed(shape) != _squeezed(values.shape):
        raise contradiction(_mismatch(field, values.shape, axes, lengths))
    return values.reshape(shape)


def reorder(values: np.ndarray, axes: list[str], wanted: Sequence[str]) -> np.ndarray:
    """Put the axes in the wanted order, adding absent ones with length one."""
    if len(set(axes)) < len(axes):
        raise ValueError(
            f"Data with the axes {'_'.join(axes)} are a connectivity measure, which is "
            "not converted. Read the spectra behind it."
        )
    names = [*axes, *(name for name in wanted if name not in axes)]
    values = values.reshape(values.shape + (1,) * (len(names) - len(axes)))
    return values.transpose([names.index(name) for name in wanted])


def _squeezed(shape: Sequence[int]) -> list[int]:
    return [length for length in shape if length != 1]


def _mismatch(
    field: str, shape: tuple[int, ...], axes: Sequence[str], lengths: dict[str, int]
) -> str:
    stored = f"{field} is {format_shape(shape)}, and its dimord {'_'.join(axes)}"
    for name, length in zip(axes, shape + (1,) * len(axes), strict=False):
        if lengths.get(name, length) != length:
            entries, things = _NOUNS[name]
            return f"it has {lengths[name]} {entries} for {length} {things} ({stored})"
    return stored
