"""What every result can do."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, fields
from html import escape
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd

import mne_langmap

from ..runtime import PathLike
from ._codec import Record
from ._format import read_record, write_record

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..report import Section

_KINDS: dict[str, type["Result"]] = {}


@dataclass(kw_only=True, eq=False, repr=False)
class Result(ABC):
    """A finished analysis.

    A subclass is a dataclass whose fields hold all that it shows. Its name and its
    fields' names are the saved format: once released they stay, and a new field needs
    a default.
    """

    #: The heading of the result's report section.
    title: ClassVar[str]

    parameters: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    simulated: bool = False
    version: str = mne_langmap.__version__

    def __init_subclass__(cls) -> None:
        _KINDS[cls.__name__] = cls

    @abstractmethod
    def summary(self) -> str:
        """Return the finding in one sentence."""

    @abstractmethod
    def to_data_frame(self) -> pd.DataFrame:
        """Return a copy of the result's table, in SI units."""

    @abstractmethod
    def plot(self) -> "Figure":
        """Draw the main picture, and return the figure."""

    @abstractmethod
    def _fill_section(self, section: "Section") -> None:
        """Write the finding, pictures, table, checks and methods, in that order."""

    def save(self, fname: PathLike, *, overwrite: bool = False) -> None:
        """Save the result as HDF5, whole or not at all.

        Parameters
        ----------
        fname : path-like
            The file to write; by convention it ends in ``.h5``.
        overwrite : bool
            Whether an existing file may be replaced.

        See Also
        --------
        mne_langmap.read_result
        """
        write_record(fname, self._to_record(), overwrite=overwrite)

    def _to_record(self) -> Record:
        values = {item.name: getattr(self, item.name) for item in fields(self)}
        return Record(type(self).__name__, values)

    def __repr__(self) -> str:
        origin = " (simulated)" if self.simulated else ""
        return f"<{type(self).__name__}{origin} | {self.summary()}>"

    def _repr_html_(self) -> str:
        origin = " (simulated)" if self.simulated else ""
        warnings = "".join(f"<li>{escape(text)}</li>" for text in self.warnings)
        return (
            f"<p><b>{escape(self.title)}{origin}.</b> {escape(self.summary())}</p>"
            f"<ul>{warnings}</ul>{self.to_data_frame().to_html(max_rows=12)}"
        )


def read_result(fname: PathLike) -> Any:
    """Read any result that ``save`` wrote.

    Parameters
    ----------
    fname : path-like
        The HDF5 file. Nothing in it is run as code.

    Returns
    -------
    result : object
        A result of the class that was saved.
    """
    return read_record(fname, _build)


def _build(record: Record) -> Result:
    if record.kind not in _KINDS and record.kind in dir(mne_langmap):
        getattr(mne_langmap, record.kind)  # the lazy import registers the class
    kind = _KINDS.get(record.kind)
    if kind is None or not set(record.values) <= {item.name for item in fields(kind)}:
        raise ValueError(
            f"The file holds a {record.kind!r} that this version cannot read. "
            "Upgrade mne-langmap."
        )
    return kind(**record.values)
