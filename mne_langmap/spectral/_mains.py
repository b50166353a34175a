"""The frequency of the mains."""

from collections.abc import Iterable

import mne

from ..runtime import check_number, note

#: What it may be, where a recording does not say.
MAINS = (50.0, 60.0)


def mains_frequencies(
    infos: Iterable[mne.Info], line_freq: float | None
) -> list[float]:
    """Return the user's frequency, or else the runs', or else both of the world's."""
    if line_freq is not None:
        return [check_number("line_freq", line_freq, 10, 1000)]
    stated = {info["line_freq"] for info in infos}
    if all(stated):
        return sorted(map(float, stated))
    note(
        "The mains frequency is not known, so harmonics of both 50 and 60 Hz were left "
        "out. Give line_freq to keep more of the band."
    )
    return list(MAINS)
