"""Intracranial contacts: their names, positions, quality and references."""

from ._choice import choose_channels
from ._electrodes import (
    Electrodes,
    ElectrodesLike,
    as_electrodes,
    describe_sites,
    read_electrodes,
)
from ._names import Contact, find_name, match_names, parse_contacts
from ._quality import check_signals
from ._reference import Reference, ReferenceLike, build_reference

__all__ = [
    "Contact",
    "Electrodes",
    "ElectrodesLike",
    "Reference",
    "ReferenceLike",
    "as_electrodes",
    "build_reference",
    "check_signals",
    "choose_channels",
    "describe_sites",
    "find_name",
    "match_names",
    "parse_contacts",
    "read_electrodes",
]
