"""Which channels of a recording are intracranial contacts."""

import re
from typing import Any

import mne
import numpy as np
import pandas as pd

from ..runtime import join_names
from ._names import bare_label, match_names, parse_recording

MAX_CONTACTS = 1024

_INTRACRANIAL = ("seeg", "ecog", "dbs")
_AUXILIARY = re.compile(
    r"\$.*|(E[KC]G|EMG|EOG|[LR]OC|TRIG(GER)?|STI|MA?RK(ER)?|MKR|EVENTS?|STATUS|SPO2|SAO2"
    r"|ETCO2|CO2WAVE|OSAT|PULSE|PLETH|RESP|PHOTIC|AUDIO|MIC|AUX|BP)([\s_-]*[LR\d].*|[+-])?",
    re.IGNORECASE,
)
_DC_INPUT = re.compile(r"DC\s*\d+", re.IGNORECASE)
_SCALP_ONLY = re.compile(r"FP[12Z]|[FCPO]Z", re.IGNORECASE)
_SCALP = re.compile(r"[FP]([3478]|9|10)|C[34]|T([1-9]|10)|[OAM][12]|FP[12]", re.I)


def choose_channels(info: mne.Info, picks: Any = None) -> pd.DataFrame:
    """List every channel as ``channel``, ``is_contact``, ``used`` and ``reason``.

    Channels typed as intracranial are the contacts. Clinical exports type everything
    as EEG, and then the names decide. ``picks`` (names, types or indices) overrules
    both. A contact in ``info["bads"]`` is never used.
    """
    names, types = list(info["ch_names"]), info.get_channel_types()
    if picks is None:
        reasons = _reasons_not_contact(names, types)
    else:
        picked = _picked(picks, names, types)
        reasons = ["" if name in picked else "not picked" for name in names]
    table = pd.DataFrame({"channel": names, "reason": reasons})
    table.insert(1, "is_contact", table["reason"] == "")
    table.loc[table["is_contact"] & np.isin(names, info["bads"]), "reason"] = (
        "marked bad"
    )
    table.insert(2, "used", table["reason"] == "")
    if not table["is_contact"].any():
        raise ValueError(
            f"No intracranial contact was recognised among {join_names(names)}. Set "
            "the channels' type to 'seeg' or 'ecog', or name them in picks."
        )
    if not table["used"].any():
        raise ValueError("Every contact is marked bad. Check info['bads'].")
    if table["used"].sum() > MAX_CONTACTS:
        raise ValueError(
            f"The recording has {table['used'].sum():,} contacts, and the limit is "
            f"{MAX_CONTACTS:,}. Choose some with picks."
        )
    return table


def _picked(picks: Any, names: list[str], types: list[str]) -> set[str]:
    if isinstance(picks, slice):
        return set(names[picks])
    picked: set[str] = set()
    for pick in np.atleast_1d(np.array(picks, object)):
        if isinstance(pick, int | np.integer):
            if not -len(names) <= pick < len(names):
                raise ValueError(f"picks has index {pick}, of {len(names)} channels.")
            picked.add(names[pick])
        elif pick == "all" or pick in types:
            typed = zip(names, types, strict=True)
            picked |= {name for name, kind in typed if pick in (kind, "all")}
        else:
            picked.update(match_names(pick, names, what="picks"))
    return picked


def _reasons_not_contact(names: list[str], types: list[str]) -> list[str]:
    typed = any(kind in _INTRACRANIAL for kind in types)
    parsed = parse_recording(names)
    labels = [
        c[0].name if c else bare_label(n) for n, c in zip(names, parsed, strict=True)
    ]
    # C3 is on the scalp if Cz or the like was recorded, and no C5 makes it a shaft.
    has_scalp = any(map(_SCALP_ONLY.fullmatch, labels))
    shafts = {
        contacts[0].shaft
        for label, contacts in zip(labels, parsed, strict=True)
        if contacts and not _SCALP.fullmatch(label)
    }
    reasons = []
    for label, kind, contacts in zip(labels, types, parsed, strict=True):
        if kind not in (_INTRACRANIAL if typed else ("eeg",)):
            reasons.append(f"typed as {kind}")
        elif _AUXILIARY.fullmatch(label) or _DC_INPUT.fullmatch(label):
            reasons.append("named as an auxiliary channel")
        elif not typed and not contacts:
            reasons.append("not named as a contact")
        elif not typed and has_scalp and contacts[0].shaft not in shafts:
            reasons.append("named as a scalp electrode")
        else:
            reasons.append("")
    return reasons
