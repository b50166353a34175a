"""The signals' units, and their conversion to SI."""

import mne
import numpy as np

from ...runtime import warn
from ._channels import by_label
from ._tree import Struct

_VOLTS = {"V": 1.0, "mV": 1e-3, "uV": 1e-6, "microV": 1e-6, "nV": 1e-9}
_TESLAS = {"T": 1.0, "pT": 1e-12, "fT": 1e-15}
_GRADIENTS = {"T/m": 1.0, "T/cm": 1e2, "T/mm": 1e3, "fT/cm": 1e-13, "fT/mm": 1e-12}
_UNITS_OF_TYPE = {"mag": _TESLAS, "ref_meg": _TESLAS, "grad": _GRADIENTS, "stim": {}}
# No brain signal swings this far.
_LARGEST_VOLTS = 0.05


def si_factors(struct: Struct, info: mne.Info, unit: str | None) -> np.ndarray:
    """Return what takes each channel to SI units; 1 where no unit is given."""
    tables = [_UNITS_OF_TYPE.get(kind, _VOLTS) for kind in info.get_channel_types()]
    if unit is not None and not any(_plain(unit) in table for table in tables):
        allowed = dict.fromkeys(name for table in tables for name in table)
        raise ValueError(
            f"For these channels unit must be one of {', '.join(allowed)}; got "
            f"{unit!r}. If their types are wrong, pass ch_types."
        )
    stored: dict[str, str] = {}
    for source in (*map(struct.struct, ("elec", "grad", "hdr")), struct):
        units = by_label(source, "chanunit")
        stored |= {name: text for name, text in units.items() if text != "unknown"}
    return np.array(
        [
            table.get(_plain(unit)) or table.get(_plain(stored.get(name)), 1.0)
            for name, table in zip(info.ch_names, tables, strict=True)
        ]
    )


def _plain(unit: str | None) -> str:
    return str(unit).replace("µ", "u").replace("μ", "u").replace("uv", "uV")


def rescale(data: np.ndarray, factors: np.ndarray, axis: int) -> np.ndarray:
    """Return the data in double precision, scaled in place where that is possible."""
    dtype = complex if np.iscomplexobj(data) else float
    data = np.require(data, dtype, "W")
    if (factors != 1).any():
        np.moveaxis(data, axis, -1)[...] *= factors
    return data


def warn_if_not_volts(data: np.ndarray, info: mne.Info) -> None:
    """Warn when signals of shape (trials, channels, times) are too large for volts."""
    picks = mne.pick_types(info, eeg=True, ecog=True, seeg=True, dbs=True, exclude=())
    sample = data[:: len(data) // 4 + 1, picks, :: data.shape[2] // 200 + 1]
    sample = abs(sample[np.isfinite(sample) & (sample != 0)])
    if sample.size and (typical := np.median(sample)) > _LARGEST_VOLTS:
        warn(
            f"The signals are typically {typical:.3g}, too large for volts: they are "
            "probably microvolts. They were left as stored. Pass unit='uV' "
            "(--signal-unit uV on the command line) to convert them."
        )
