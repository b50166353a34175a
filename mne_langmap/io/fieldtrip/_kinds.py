"""Tell FieldTrip's data types apart by their fields, and find them in a file."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ...runtime import count
from ._tree import Items, Struct, as_list, format_shape

SPECTRAL_FIELDS = ("powspctrm", "fourierspctrm", "crsspctrm")
TIMELOCK_FIELDS = ("trial", "individual", "avg", "powspctrm")

_INFO = "Read the structure that holds the data; info= takes MNE's own sensors."
#: The kinds that are listed and not converted: what each is, and the way out.
UNCONVERTED = {
    "comp": ("a set of components", "Project them back with ft_rejectcomponent."),
    "grad": ("a MEG sensor array alone", _INFO),
    "opto": ("an optode array alone", _INFO),
    "headmodel": ("a head model", "Build one with mne.make_bem_model."),
    "mesh": ("a surface with no values", "Export it with ft_write_headshape."),
    "layout": ("a plotting layout", "Read the structure that holds the data."),
    "neighbours": ("a list of neighbours", "See mne.channels.find_ch_adjacency."),
    "spike": ("a set of spike trains", "Convert it to raw with ft_checkdata."),
    "mvar": ("an autoregressive model", "Read the data that it was fitted to."),
    "dip": ("a dipole fit", "Read the data that it was fitted to."),
    "chan": ("one value per channel", "Save it with its time or freq axis."),
    "connectivity": ("a connectivity measure", "Read the spectra behind it."),
}


class Found(NamedTuple):
    """A FieldTrip structure, and the path to it."""

    variable: str
    kind: str
    value: Any


def find_structures(value: Any, path: str = "") -> Iterator[Found]:
    """Search structs and cells, but not the inside of a structure that is found."""
    if path and (kind := kind_of(value)):
        yield Found(path, kind, value)
    elif isinstance(value, Struct):
        for name in value.names:
            yield from find_structures(value.get(name), f"{path}.{name}".lstrip("."))
    elif isinstance(value, Items):
        brackets = "{{{}}}" if value.is_cell else "({})"
        for number, item in enumerate(value, 1):
            yield from find_structures(item, path + brackets.format(number))


def kind_of(value: Any) -> str | None:
    """Name a value's FieldTrip data type. The dimord does not settle it."""
    if isinstance(value, Items) and not value.is_cell and len(value):
        return "neighbours" if "neighblabel" in value.fetch(0) else None
    if not isinstance(value, Struct):
        return None
    if _has(value, "dip") and (_has(value, "label") or _has(value, "Vdata")):
        return "dip"
    if _has(value, "bnd") or _has(value, "o", "r") or _has(value, "cond", "type"):
        return "headmodel"
    if _has(value, "dim", "transform") or (
        value.shape("pos")[1:] == (3,) and not _has(value, "label", "width")
    ):
        return _spatial_kind(value)
    if _has(value, "label") or _has(value, "labelcmb"):
        return _channel_kind(value)
    return "mesh" if _has(value, "pnt", "tri") else None


def _has(struct: Struct, *names: str) -> bool:
    return all(name in struct for name in names)


def _is_stat(struct: Struct) -> bool:
    return bool(struct.shape("stat") or struct.shape("prob"))


def _spatial_kind(struct: Struct) -> str:
    if _is_stat(struct):
        return "stat"
    if set(labelled_fields(struct)) - {"brainstructure"}:
        return "parcellation"
    if "pos" not in struct:
        return "volume"
    geometry = {"pos", "tri", "tet", "hex", "unit", "coordsys", "fid"}
    is_bare = "tri" in struct and set(struct.names) <= geometry
    return "mesh" if is_bare else "source"


def labelled_fields(struct: Struct) -> list[str]:
    """Name the fields that number regions: ``tissue`` beside ``tissuelabel``."""
    return [name for name in struct.names if f"{name}label" in struct]


def _channel_kind(struct: Struct) -> str | None:
    marks = {
        "comp": ("topo", "unmixing", "topolabel"),
        "spike": ("timestamp", "trialtime"),
        "mvar": ("coeffs", "transfer"),
        "neighbours": ("neighblabel",),
        "grad": ("coilpos", "coilori", "ori"),
        "opto": ("optopos", "fiberpos"),
        "elec": ("elecpos", "chanpos", "pnt"),
    }
    for kind, names in marks.items():
        if any(name in struct for name in names):
            return kind
    if _has(struct, "pos", "width"):
        return "layout"
    if _is_stat(struct):
        return "stat"
    if "freq" in struct:
        if any(name in struct for name in SPECTRAL_FIELDS):
            return "freq"
        pairs = "labelcmb" in struct or "chan_chan" in (struct.text("dimord") or "")
        return "connectivity" if pairs else "freq"
    if any(isinstance(struct.get(name), Items) for name in ("trial", "time")):
        return "raw"
    if "time" in struct:
        return "timelock"
    return "chan" if "dimord" in struct else None


def describe(found: Found) -> str:
    """Say what a structure holds, from its shapes alone."""
    if found.kind in UNCONVERTED:
        return f"{UNCONVERTED[found.kind][0]}; not converted"
    struct = found.value
    if "pos" in struct or "transform" in struct:
        dim = struct.numbers("dim")
        parts = [
            count(struct.shape("pos")[0], "point") if struct.shape("pos") else "",
            "" if dim is None else f"grid {format_shape(dim.ravel().astype(int))}",
            f"coordsys {struct.text('coordsys') or 'not given'}",
        ]
        return ", ".join(filter(None, parts))
    labels = struct.get("label")
    parts = [
        count(len(labels if isinstance(labels, Items) else as_list(labels)), "channel")
    ]
    if found.kind == "raw":
        parts.append(count(len(as_list(struct.get("trial"))), "trial"))
    if sfreq := struct.scalar("fsample"):
        parts.append(f"{sfreq:g} Hz")
    for name in dict.fromkeys(("stat", *SPECTRAL_FIELDS, *TIMELOCK_FIELDS)):
        if shape := struct.shape(name):
            parts.append(f"{name} {format_shape(shape)}")
    return ", ".join(filter(None, [*parts, struct.text("dimord")]))
