"""What the words of a typed mark mean. Text that could mean either way is unread."""

import re
import unicodedata
from typing import Any

import pandas as pd

_END = r"(?P<end>[\s_-]+(end|off|offset|stop))?"
_START = r"([\s_-]+(on|onset|start))?"
_DISCHARGE = r"(ADs?|(after|post)[\s_-]?discharges?)"
STIMULATION = re.compile(
    rf"(electrical[\s_])?(stim|stimulation|train){_START}{_END}([\s_:;/].*)?", re.I
)
PAIR = re.compile(r"[^\W\d][\w'’′]*\d'?\s?[-–]\s?[\w'’′]*\d'?")
DISCHARGE = re.compile(
    rf"{_DISCHARGE}{_START}{_END}([\s+.!]|{PAIR.pattern}|\d+\s?(s|secs?)\b)*", re.I
)
SYMPTOM = re.compile(rf"symptom{_START}{_END}(\s*[:/]\s*(?P<name>.+))?", re.I)

_ERROR = (
    r"(speech arrest|anomia|aphasia|dysarthria|hesitation|perseveration|neologism"
    r"|((semantic|phonemic|phonological|verbal|literal) )?paraphasia|naming error)"
)
_CANNOT_NAME = re.compile(r"\b(unable to|cannot|can['’]t|could not) name\b")
_NOTHING = re.compile(
    r"none|no|n|false|0|n/?a|[-–—]|nil|nothing|neg(ative)?|-ve|nad|wnl|asymptomatic"
    r"|((naming|named|speech|counting|reading) )?"
    r"(ok|okay|normal(ly)?|intact|correct(ly)?|fine|clear|unremarkable)"
    rf"|no (effect|symptom|sx|error|deficit|change|{_ERROR}|{_DISCHARGE})s?",
    re.I,
)
_HEDGE = re.compile(
    r"\?|\b(no|not|none|without|neg(ative)?|ok|okay|normal|intact|correct|absent|denies"
    r"|test(s|ing)?|check(ing)?|baseline)\b"
)
# What machines write: trigger codes, a task's events, MNE's marks, a stimulator's log.
_TECHNICAL = re.compile(
    r"([a-z]+/)?([SR]\s*)?\d+(\.0)?|(BAD|EDGE)(_\S*| boundary)?|New Segment/?"
    r"|stimulus_(on|off)set|response_onset|(closed|opened) relay.*",
    re.I,
)
_SETTINGS = re.compile(
    r"\b(stim(ulation)?|electrical|train|start|on(set)?|(bi|mono)(phasic|polar)"
    r"|alternating|pulses?|width|\d[\d.,]*\s?[uμm]?(s|secs?))\b"
)


def tidy_symptom(text: Any) -> str | None:
    """Spell a symptom one way, so that ``Speech_arrest`` is ``speech arrest``."""
    name = _plain(text)
    if says_nothing(name) or DISCHARGE.fullmatch(name):
        return None
    return "symptom" if name in ("true", "yes", "y", "1") else name


def find_naming_error(text: str) -> str | None:
    """Return the error of naming that a text reports without doubt or denial."""
    for clause in _clauses(text):
        if match := re.search(rf"\b{_ERROR}s?\b", clause):
            # The first decides, as a denial runs on in "no anomia, paraphasia or ...".
            return None if _HEDGE.search(clause) else match[1]
    return None


def is_hedged(text: str) -> bool:
    """Tell whether text holds a denial or a doubt, as ``no response`` does."""
    return any(_HEDGE.search(clause) for clause in _clauses(text))


def says_nothing(text: str) -> bool:
    """Tell whether all of a text says that nothing happened."""
    return all(map(_NOTHING.fullmatch, _clauses(text)))


def is_technical(label: str) -> bool:
    """Tell whether a mark is a machine's, and says nothing of the patient."""
    return bool(_TECHNICAL.fullmatch(label))


def without_settings(text: str) -> str:
    """Return what a train's label holds besides the stimulator's settings."""
    rest = _SETTINGS.sub(" ", _plain(text))
    return " ".join(rest.split()).strip(" ,:/-")


def _clauses(text: str) -> list[str]:
    parts = re.split("[,;]", _CANNOT_NAME.sub("anomia", _plain(text)))
    return [part.strip() for part in parts if part.strip()]


def _plain(text: Any) -> str:
    name = "" if pd.isna(text) else unicodedata.normalize("NFKC", str(text))
    return " ".join(name.replace("_", " ").lower().split()).rstrip(".!")
