"""List and read the FieldTrip structures in a MAT file."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import mne
import numpy as np
import pandas as pd

from ...runtime import (
    PathLike,
    Verbose,
    check_option,
    collect_messages,
    count,
    join_names,
)
from ._kinds import UNCONVERTED, Found, describe, find_structures
from ._matfile import find_value, open_mat
from ._request import Request
from ._sensors import read_elec
from ._signals import read_raw, read_timelock
from ._source import read_source
from ._spectra import read_freq
from ._stat import read_stat
from ._tree import Struct

_CONVERTERS: dict[str, Callable[[Struct, Request], Any]] = {
    "raw": read_raw,
    "timelock": read_timelock,
    "freq": read_freq,
    "stat": read_stat,
    "source": read_source,
    "volume": read_source,
    "parcellation": read_source,
    "elec": read_elec,
}


def list_fieldtrip(fname: PathLike) -> pd.DataFrame:
    """List the FieldTrip structures in a MAT file, nested ones included.

    Parameters
    ----------
    fname : path-like
        A MAT file of v5 to v7.3.

    Returns
    -------
    structures : pandas.DataFrame
        A row per structure: the ``variable`` to pass to :func:`read_fieldtrip`, its
        ``kind`` and a ``description``. Kinds that are not converted are listed too.
    """
    with open_mat(fname) as variables:
        rows = [
            (found.variable, found.kind, describe(found))
            for found in find_structures(variables)
        ]
    return pd.DataFrame(rows, columns=["variable", "kind", "description"])


def read_fieldtrip(
    fname: PathLike,
    variable: str | None = None,
    *,
    ch_types: str | Sequence[str] | Mapping[str, str] | None = None,
    unit: str | None = None,
    info: mne.Info | None = None,
    field: str | None = None,
    unequal: str = "crop",
    coordsys: str | None = None,
    trans: np.ndarray | None = None,
    verbose: Verbose = None,
) -> Any:
    """Read a FieldTrip structure as the natural MNE object.

    Parameters
    ----------
    fname : path-like
        A MAT file of v5 to v7.3.
    variable : str | None
        Which structure, if there are several, in MATLAB's syntax: ``"data"``,
        ``"stats.beta"``, ``"runs{2}"`` or ``"data.elec"``.
    ch_types : str | list of str | dict | None
        MNE's type for all channels, for each, or for some by name. By default the
        file's, and ``"eeg"`` for an electrode of no stated type.
    unit : str | None
        The unit of the signals, such as ``"uV"`` or ``"fT"``; for an ``elec``, a
        source or a volume, that of its positions. By default the file's. Signals
        with no unit stay as stored.
    info : mne.Info | None
        The original recording's, to take the channels' types and positions from.
    field : str | None
        The field to read in place of the usual one, such as ``"var"``.
        ``"crsspctrm"`` gives a cross-spectral density. For a source or volume, the
        map that is used when no other is named.
    unequal : "crop" | "pad"
        Whether unequal trials are cut to their common span, with a warning, or keep
        every sample and are padded with NaN.
    coordsys : str | None
        FieldTrip's name for the coordinate system, such as ``"mni"`` or ``"ctf"``,
        where the file gives none.
    trans : array, shape (4, 4) | None
        For a source or volume, the affine from its positions to MNI152, in metres.
    verbose : bool | str | int | None
        MNE's log level during the call.

    Returns
    -------
    inst : object
        ``raw`` gives Raw for one trial and Epochs for more. ``timelock`` gives Evoked,
        or Epochs with trials. ``freq`` gives AverageTFR, EpochsTFR, Spectrum,
        EpochsSpectrum or CrossSpectralDensity. ``elec`` gives a DigMontage. A ``stat``
        over channels gives a :class:`FieldTripStat`. ``source``, ``volume``,
        ``parcellation`` and a ``stat`` over those give a :class:`FieldTripSource`.

    See Also
    --------
    list_fieldtrip, write_fieldtrip

    Notes
    -----
    No ``cfg`` is read, and nothing in the file is run. The limits are 32 levels of
    nesting, a million entries in a cell or struct array, and 16 GB in an array.
    """
    check_option("unequal", unequal, ("crop", "pad"))
    request = Request(
        ch_types=ch_types,
        unit=unit,
        info=info,
        field=field,
        unequal=unequal,
        coordsys=coordsys,
        trans=trans,
    )
    with collect_messages(verbose), open_mat(fname) as variables:
        found = _choose(variables, variable)
        if trans is not None and not {"pos", "transform"} & set(found.value.names):
            raise ValueError(
                f"trans is for sources and volumes, and {found.variable} is of kind "
                f"{found.kind!r}. Leave it out."
            )
        return _CONVERTERS[found.kind](found.value, request)


def _choose(variables: Struct, variable: str | None) -> Found:
    """Find the one structure that can be converted, at or under the path."""
    value = variables if variable is None else find_value(variables, variable)
    found = list(find_structures(value, variable or ""))
    usable = [item for item in found if item.kind in _CONVERTERS]
    if len(usable) == 1:
        return usable[0]
    if usable:
        names = join_names((f"{item.variable} ({item.kind})" for item in usable), 12)
        raise ValueError(
            f"There are {count(len(usable), 'FieldTrip structure')}: {names}. Name one "
            "with variable= (--variable on the command line)."
        )
    if found:
        what, way_out = UNCONVERTED[found[0].kind]
        raise ValueError(
            f"{found[0].variable} is {what} (kind {found[0].kind!r}), which is not "
            f"converted. {way_out}"
        )
    held = join_names(value.names, 12) if isinstance(value, Struct) else ""
    raise ValueError(
        f"There is no FieldTrip structure in {variable or 'the file'}"
        f"{f', which holds {held}' if held else ''}. Such a struct has label with time "
        "or freq, or pos, or dim with transform."
    )
