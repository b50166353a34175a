"""References, as weights on the recorded channels."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

from ..runtime import check_option, count, join_names, note
from ._names import Contact, match_names, parse_recording

ReferenceLike: TypeAlias = str | Sequence[str] | None
_Rows: TypeAlias = dict[str, dict[int, float]]

_FEW_FOR_AVERAGE = 16
_GAP_FACTOR = 2.5


@dataclass(frozen=True)
class Reference:
    """Outputs are ``matrix @ data``, less ``common @ data`` where ``less_common``.

    The columns are the channels given to ``build_reference``. ``description`` completes
    the sentence "Signals were ...".
    """

    names: list[str]
    matrix: sparse.csr_array
    common: np.ndarray
    less_common: np.ndarray
    description: str
    asked: str | list[str] | None

    @property
    def parameters(self) -> dict[str, Any]:
        """What a result records of its reference."""
        return {"reference": self.asked, "reference_description": self.description}

    def apply(self, data: np.ndarray) -> np.ndarray:
        """Apply to data of shape (n_channels, n_times); unused rows may hold NaN."""
        output = self.matrix @ data
        if len(used := np.flatnonzero(self.common)):
            output[self.less_common] -= self.common[used] @ data[used]
        return output

    def sources(self, index: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the channels that one output is made of, and their weights."""
        row = slice(*self.matrix.indptr[index : index + 2])
        return self.matrix.indices[row], self.matrix.data[row]


def build_reference(
    names: Sequence[str],
    reference: ReferenceLike,
    *,
    unusable: Collection[str] = (),
    not_in_mean: Collection[str] = (),
    positions: np.ndarray | None = None,
) -> Reference:
    """Build ``"average"``, ``"bipolar"``, ``"laplacian"``, the mean of a list, or None.

    Nothing uses an ``unusable`` channel. Channels that are already bipolar pass
    through. With ``positions`` (a row per name), contacts that are neighbours by number
    but far apart, as at the end of a grid's row, are not joined.
    """
    if reference is None or isinstance(reference, str):
        check_option("reference", reference, ["average", "bipolar", "laplacian", None])
    parsed = parse_recording(names)
    usable = [index for index, name in enumerate(names) if name not in unusable]
    pairs = [index for index in usable if len(parsed[index]) == 2]
    singles = [index for index in usable if len(parsed[index]) != 2]
    common = np.zeros(len(names))
    rows: _Rows = {names[index]: {index: 1.0} for index in usable}
    if reference is not None and pairs:
        note(f"{count(len(pairs), 'channel')} already bipolar kept that reference.")
    if reference is None or not singles:
        description = "left as recorded" + ("" if singles else " (bipolar)")
    elif isinstance(reference, str) and reference != "average":
        contacts = {parsed[index][0]: index for index in singles if parsed[index]}
        rows, description = _along_shafts(reference, names, contacts, positions)
        rows |= {names[index]: {index: 1.0} for index in pairs}
        if not rows:
            raise ValueError(
                f"reference={reference!r} needs good neighbours such as A1, A2 and A3, "
                f"and {join_names(names)} have none. Use 'average' or None."
            )
    else:
        members = _mean_members(reference, names, singles, not_in_mean)
        common[members] = 1 / len(members)
        description = f"referenced to the mean of {count(len(members), 'contact')}"
        if len(members) == 1:
            del rows[names[members[0]]]  # it would be zero throughout
    matrix = sparse.lil_array((len(rows), len(names)))
    for row, weights in enumerate(rows.values()):
        matrix[row, list(weights)] = list(weights.values())
    less_common = ~np.isin(list(rows), [names[index] for index in pairs]) & common.any()
    asked = reference if isinstance(reference, str | None) else list(reference)
    return Reference(
        list(rows), matrix.tocsr(), common, less_common, description, asked
    )


def _mean_members(
    reference: str | Sequence[str],
    names: Sequence[str],
    singles: list[int],
    not_in_mean: Collection[str],
) -> list[int]:
    if not isinstance(reference, str):
        chosen = match_names(reference, [names[i] for i in singles], what="reference")
        if not chosen or len(singles) < 2:
            raise ValueError(
                "reference must name a good contact, and leave one to map."
            )
        return [index for index in singles if names[index] in chosen]
    members = [index for index in singles if names[index] not in not_in_mean]
    if len(members) < 2:
        raise ValueError(
            f"An average reference needs two good contacts, and there are "
            f"{len(members)}. Use reference=None."
        )
    if len(members) < _FEW_FOR_AVERAGE:
        note(
            f"The average holds only {len(members)} contacts, so a strong response at "
            "one can appear at the others. Compare with another reference."
        )
    return members


def _along_shafts(
    kind: str,
    names: Sequence[str],
    contacts: dict[Contact, int],
    positions: np.ndarray | None,
) -> tuple[_Rows, str]:
    linked = _linked_to_next(contacts, positions)
    spelt = {contact: contact.name for contact in contacts}
    rows: _Rows = {}
    for contact in sorted(linked):
        here, after = contacts[contact], contacts[contact.step(1)]
        if kind == "bipolar":
            rows[f"{contact.name}-{spelt[contact.step(1)]}"] = {here: 1.0, after: -1.0}
        elif contact.step(-1) in linked:
            rows[names[here]] = {
                contacts[contact.step(-1)]: -0.5,
                here: 1.0,
                after: -0.5,
            }
    if kind == "bipolar":
        return rows, "taken between neighbouring contacts (bipolar)"
    return rows, "referenced to the mean of each contact's two neighbours (Laplacian)"


def _linked_to_next(
    contacts: dict[Contact, int], positions: np.ndarray | None
) -> set[Contact]:
    linked = [contact for contact in contacts if contact.step(1) in contacts]
    if positions is None:
        return set(linked)
    gaps = {
        contact: np.linalg.norm(
            positions[contacts[contact]] - positions[contacts[contact.step(1)]]
        )
        for contact in linked
    }
    apart = []
    for shaft in {contact.shaft for contact in linked}:
        own = {c: gap for c, gap in gaps.items() if c.shaft == shaft and gap > 0}
        usual = np.median(list(own.values())) if own else 0.0
        apart += [contact for contact, gap in own.items() if gap > _GAP_FACTOR * usual]
    if apart:
        far = join_names(contact.name for contact in sorted(apart))
        note(f"Not joined to the next contact, which lies too far away: {far}.")
    return set(linked) - set(apart)
