"""Clinical contact names, such as ``A1``, ``POL B'02`` and ``EEG A1-A2``."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from ..runtime import join_names

_PRIMES = str.maketrans(dict.fromkeys("’‘′´`", "'"))
_PREFIX = re.compile(r"^(POL|EEG|SEEG|ECOG|IEEG)[\s_]+(?=\D)", re.IGNORECASE)
_SUFFIX = re.compile(r"[\s_-]+(REF\d?|AVG?|CAR|GND)$", re.IGNORECASE)
# A shaft's name may end in a digit only if a space or an underscore follows it.
_CONTACT = re.compile(r"(.*[^\d\s_-]|.*\D\d+(?=[\s_]))[\s_-]*(\d+)('?)")


@dataclass(frozen=True, order=True)
class Contact:
    """A numbered contact of a shaft, strip or grid."""

    shaft: str
    number: int
    name: str = field(default="", compare=False)

    def step(self, by: int) -> "Contact":
        """Return the contact ``by`` places along the shaft."""
        return Contact(self.shaft, self.number + by)


def bare_label(label: str) -> str:
    """Strip what recording systems add to a name."""
    return _SUFFIX.sub("", _PREFIX.sub("", label.translate(_PRIMES).strip()))


def parse_contacts(label: str) -> tuple[Contact, ...]:
    """Return a label's contact, the two of a bipolar label, or none."""
    label = bare_label(label)
    for dash in re.finditer("[-–]", label):
        first, rest = _parse_one(label[: dash.start()]), label[dash.end() :].strip()
        if first and rest.isdecimal() and int(rest) == first.number + 1:
            return first, Contact(first.shaft, int(rest), f"{first.shaft}{rest}")
        if first and (second := _parse_one(rest)):
            return first, second
    single = _parse_one(label)
    return (single,) if single else ()


def _parse_one(label: str) -> Contact | None:
    label = bare_label(label)
    if match := _CONTACT.fullmatch(label):
        return Contact(re.sub(r"\s", "", match[1]) + match[3], int(match[2]), label)
    return None


def parse_recording(labels: Sequence[str]) -> list[tuple[Contact, ...]]:
    """Parse labels together: in ``A1-G2, A2-G2, A3-G2`` G2 is only the reference."""
    parsed = [parse_contacts(label) for label in labels]
    pairs = {contacts for contacts in parsed if len(contacts) == 2}
    shared = {
        second
        for second, uses in Counter(second for _, second in pairs).items()
        if uses >= max(3, len(pairs) / 2)
    }
    return [c[:1] if len(c) == 2 and c[1] in shared else c for c in parsed]


class NameIndex:
    """Find a name among others, however a system or a person spelt it."""

    def __init__(self, names: Sequence[str]) -> None:
        self._places: dict[object, list[int]] = {}
        for place, parsed in enumerate(parse_recording(names)):
            for key in self._keys(names[place], parsed):
                self._places.setdefault(key, []).append(place)

    def find(self, name: str, parsed: tuple[Contact, ...] | None = None) -> int | None:
        """Return the place of the closest spelling, unless two are equally close."""
        for key in self._keys(name, parse_contacts(name) if parsed is None else parsed):
            if places := self._places.get(key):
                return places[0] if len(places) == 1 else None
        return None

    @staticmethod
    def _keys(name: str, parsed: tuple[Contact, ...]) -> list[object]:
        # Case is ignored last, as some centres tell the sides apart by it.
        if not parsed:
            return [name, ("folded", bare_label(name).casefold())]
        return [name, parsed, tuple((c.shaft.casefold(), c.number) for c in parsed)]


def match_names(
    wanted: Iterable[str] | str, available: Sequence[str], *, what: str
) -> list[str]:
    """Return the available spelling of each wanted name, or refuse those not there."""
    index = NameIndex(available)
    names = [wanted] if isinstance(wanted, str) else [str(name) for name in wanted]
    places = [index.find(name) for name in names]
    if missing := [n for n, place in zip(names, places, strict=True) if place is None]:
        raise ValueError(
            f"{what} names {join_names(missing)}, which no single channel matches. "
            f"The channels are {join_names(available)}."
        )
    return [available[place] for place in places if place is not None]


def find_name(name: str, available: Sequence[str]) -> str | None:
    """Return the available spelling of a name, or None if no single one matches."""
    place = NameIndex(available).find(name)
    return None if place is None else available[place]
