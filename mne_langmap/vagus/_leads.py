"""Find the leads A1-Cz and A2-Cz, or derive them."""

from collections.abc import Sequence
from dataclasses import dataclass

import mne
import numpy as np

from ..contacts import find_name
from ..runtime import join_names, note, warn

LEADS = ("A1-Cz", "A2-Cz")
_MAX_LEADS = 32


@dataclass(frozen=True)
class Leads:
    """Leads as weighted sums of the recorded channels ``picks``."""

    names: list[str]
    picks: list[int]
    weights: np.ndarray

    def derive(self, data: np.ndarray) -> np.ndarray:
        """Turn picked channels, on the first axis, into leads."""
        # Not a matrix product, which would spread one channel's NaN to every lead.
        return np.array(
            [
                data[row.argmax()] - data[row.argmin()]
                if row.min() < 0
                else data[row.argmax()]
                for row in self.weights
            ]
        )


def find_leads(info: mne.Info, leads: Sequence[str] | str | None) -> Leads:
    """Resolve the named leads; by default A1-Cz, and A2-Cz if it can be had."""
    names = (
        [leads] if isinstance(leads, str) else list(LEADS if leads is None else leads)
    )
    if not 0 < len(names) <= _MAX_LEADS or len(set(names)) < len(names):
        raise ValueError(
            f"leads must name 1 to {_MAX_LEADS} different leads, such as {LEADS[0]!r}; "
            f"got {join_names(names) or 'none'}."
        )
    sources = {}
    for name in names:
        try:
            sources[name] = _sources(name, info)
        except ValueError as error:
            if leads is not None or name == LEADS[0]:
                raise ValueError(
                    f"{error} The channels are {join_names(info['ch_names'])}. Name "
                    "the leads to use with leads= (--leads on the command line); a "
                    "channel that was recorded against Cz is a lead by itself."
                ) from None
            # Someone who made A1-Cz alone meant it.
            tell = note if _find(LEADS[0], info) else warn
            tell(f"{error} Only {LEADS[0]} is measured.")
    picks = sorted({pick for pair in sources.values() for pick in pair})
    weights = np.zeros((len(sources), len(picks)))
    for row, pair in zip(weights, sources.values(), strict=True):
        row[[picks.index(pick) for pick in pair]] = [1, -1][: len(pair)]
    return Leads(list(sources), picks, weights)


def default_leads(info: mne.Info, *, derived: bool) -> list[str] | None:
    """Name the channels that are leads already, or give None for the usual two."""
    if not derived and any(_find(name, info) for name in (*LEADS, "A1", "A2", "Cz")):
        return None
    names = [
        name
        for name, kind in zip(info["ch_names"], info.get_channel_types(), strict=True)
        if name not in info["bads"] and kind != "stim"
    ]
    if not derived:
        note("There is no A1, A2 or Cz, so each channel was measured as recorded.")
    return names


def _sources(lead: str, info: mne.Info) -> list[int]:
    parts = [lead] if _find(lead, info) else lead.replace("–", "-").split("-", 1)
    found = {part: _find(part.strip(), info) for part in parts}
    if missing := [part for part, channel in found.items() if channel is None]:
        raise ValueError(
            f"The lead {lead} is missing: there is no channel {' or '.join(missing)}."
        )
    if bad := [channel for channel in found.values() if channel in info["bads"]]:
        raise ValueError(f"The lead {lead} is missing: {bad[0]} is marked bad.")
    return [info["ch_names"].index(channel) for channel in found.values()]


def _find(name: str, info: mne.Info) -> str | None:
    # An en dash, or spaces around the dash, do not make another lead.
    plain = [
        "-".join(map(str.strip, n.replace("–", "-").split("-")))
        for n in [name, *info["ch_names"]]
    ]
    match = find_name(plain[0], plain[1:])
    return None if match is None else info["ch_names"][plain.index(match, 1) - 1]
