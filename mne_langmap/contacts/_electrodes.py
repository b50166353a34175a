"""Where the contacts are: positions with their space, region and hemisphere."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import mne
import numpy as np
import pandas as pd

from ..anatomy import (
    MNI_COLUMNS,
    OWN_COLUMNS,
    TEMPLATE_SPACES,
    Atlas,
    load_aal,
    parse_space,
    to_mni152,
)
from ..runtime import PathLike, check_option, count, join_names, note, warn
from ..tables import LENGTH_UNITS, TableLike
from ._names import NameIndex, parse_recording
from ._sources import from_info, from_montage, from_table
from ._units import choose_unit

# About the error of registering a contact to the template.
_MIDLINE = 0.003


@dataclass(frozen=True, eq=False, repr=False)
class Electrodes:
    """Contact positions in a named space, as :func:`read_electrodes` returns them.

    Attributes
    ----------
    names : list of str
        The contacts.
    positions : ndarray, shape (n_contacts, 3)
        In metres, in ``space``.
    space : str
        ``"mni152"``, ``"mni305"``, ``"freesurfer"``, ``"scanner"`` or ``"unknown"``.
    subject : str | None
        The FreeSurfer subject, for that space.
    """

    names: list[str]
    positions: np.ndarray
    space: str
    subject: str | None
    _mni152: np.ndarray = field(kw_only=True)
    _atlas: Atlas | None = field(kw_only=True, default=None)

    def locate(self, channels: Sequence[str]) -> pd.DataFrame:
        """Place channels, with each bipolar pair at its midpoint.

        Parameters
        ----------
        channels : list of str
            Names in any common spelling: ``POL A2``, ``a 02`` and ``A2`` all match.

        Returns
        -------
        sites : DataFrame
            ``channel``; ``x``, ``y``, ``z`` in the electrodes' own space and ``mni_x``,
            ``mni_y``, ``mni_z`` in MNI152, in metres; ``hemisphere`` and ``region``.
            What is not known is missing.
        """
        channels = list(channels)
        coordinates = np.full((len(channels), 6), np.nan)
        known = np.hstack([self.positions, self._mni152])
        for row, places in enumerate(self._find(channels)):
            if places:
                coordinates[row] = known[places].mean(axis=0)
        sites = pd.DataFrame(coordinates, columns=[*OWN_COLUMNS, *MNI_COLUMNS])
        sites.insert(0, "channel", channels)
        placed = sites["mni_x"].notna().to_numpy()
        # The step between the templates could carry a medial contact across x = 0.
        x = sites["x" if self.space in TEMPLATE_SPACES else "mni_x"].to_numpy()
        labels = np.full((len(channels), 2), None)
        labels[placed & (x < 0), 0], labels[placed & (x > 0), 0] = "left", "right"
        if placed.any():
            labels[placed, 1] = (self._atlas or load_aal()).nearest_regions(
                coordinates[placed, 3:], list(labels[placed, 0])
            )
        return sites.assign(hemisphere=labels[:, 0], region=labels[:, 1])

    def _find(self, channels: list[str]) -> list[list[int]]:
        """Return the rows whose mean is each channel's position; none if unknown."""
        index, found = NameIndex(self.names), []
        for channel, contacts in zip(channels, parse_recording(channels), strict=True):
            places = [index.find(contact.name, (contact,)) for contact in contacts]
            if len(places) != 2 or None in places:
                places = [index.find(channel, contacts)]
            found.append([place for place in places if place is not None])
        return found

    def __repr__(self) -> str:
        return f"<Electrodes | {count(len(self.names), 'contact')}, {self.space} space>"


ElectrodesLike: TypeAlias = Electrodes | mne.channels.DigMontage | TableLike | None


def read_electrodes(
    source: mne.channels.DigMontage | mne.Info | TableLike,
    *,
    space: str | None = None,
    unit: str | None = None,
    subject: str | None = None,
    subjects_dir: PathLike | None = None,
    atlas: Any = None,
) -> Electrodes:
    """Read contact positions, with their space and unit.

    Parameters
    ----------
    source : path-like | DataFrame | DigMontage | Info
        A table has the columns ``name``, ``x``, ``y`` and ``z``. A BIDS table takes its
        space and unit from the ``coordsystem.json`` beside it.
    space : str | None
        ``"mni152"``, ``"mni305"`` (fsaverage), ``"freesurfer"`` (the patient's surface
        RAS) or ``"scanner"``. By default, what the source states. It is never guessed:
        positions in an unknown space get no region and no template brain.
    unit : "m" | "cm" | "mm" | None
        By default, what the source states, or else the unit that fits a head.
    subject : str | None
        The FreeSurfer subject, whose Talairach transform leads to the template.
    subjects_dir : path-like | None
        The folder that holds ``subject``.
    atlas : object | None
        A parcellation from :func:`read_fieldtrip` to use in place of AAL.

    Returns
    -------
    electrodes : Electrodes
        To pass to an analysis as ``electrodes``.
    """
    if isinstance(source, mne.Info):
        stated = from_info(source)
    elif isinstance(source, mne.channels.DigMontage):
        stated = from_montage(source)
    else:
        stated = from_table(source)
    space = stated.space if space is None else parse_space(space)
    if space in TEMPLATE_SPACES and stated.left_is_plus_y:
        raise ValueError(
            "The positions are in CTF or 4D axes, where left is +y, and not in "
            f"{space}. Move them to MNI space first, or leave space out."
        )
    check_option("unit", unit, [*LENGTH_UNITS, None])
    if atlas is not None and not hasattr(atlas, "to_atlas"):
        raise TypeError(f"atlas must be a parcellation; got {type(atlas).__name__}.")
    # Exports write zeros where a position is not known.
    placed = np.isfinite(stated.values).all(axis=1) & stated.values.any(axis=1)
    names = [name for name, keep in zip(stated.names, placed, strict=True) if keep]
    if twice := [name for name, uses in Counter(names).items() if uses > 1]:
        raise ValueError(f"Listed with two positions: {join_names(twice)}. Keep one.")
    positions = stated.values[placed]
    if names:
        positions = (
            positions * LENGTH_UNITS[choose_unit(positions, space, stated, unit)]
        )
    return Electrodes(
        names,
        positions,
        space,
        subject,
        _mni152=to_mni152(positions, space, subject, subjects_dir),
        _atlas=atlas and atlas.to_atlas(),
    )


def as_electrodes(electrodes: ElectrodesLike, info: mne.Info) -> Electrodes:
    """Resolve an analysis's ``electrodes`` argument; None means the recording's own."""
    if isinstance(electrodes, Electrodes):
        return electrodes
    return read_electrodes(info if electrodes is None else electrodes)


def describe_sites(
    electrodes: Electrodes, sites: pd.DataFrame
) -> dict[str, str | None]:
    """Note what keeps sites off the brain, and return the parameters to record."""
    lost = sites.loc[sites["x"].isna(), "channel"]
    if not electrodes.names:
        note("No contact positions were found, so there is no brain and no region.")
    elif len(lost) == len(sites):
        warn(
            f"No channel ({join_names(lost, 3)}) matches a name that has a position "
            f"({join_names(electrodes.names, 3)}), so there is no brain and no region."
        )
    elif len(lost):
        note(f"Analysed, but without a position: {join_names(lost, 20)}.")
    if electrodes.names and np.isnan(electrodes._mni152).all():
        way = (
            "subject and subjects_dir" if electrodes.space == "freesurfer" else "space"
        )
        note(
            f"The positions are in {electrodes.space} space, from which no way to the "
            "template is known, so there is no brain and no region. If you know "
            f"better, give {way} to read_electrodes or the command."
        )
    if len(medial := sites.loc[sites["mni_x"].abs() < _MIDLINE, "channel"]):
        note(
            f"Within {1000 * _MIDLINE:g} mm of the template's midline, so that side "
            "and region may be those of the other hemisphere: "
            f"{join_names(medial, 20)}."
        )
    atlas = electrodes._atlas.name if electrodes._atlas else "AAL"
    return {"space": electrodes.space, "atlas": atlas}
