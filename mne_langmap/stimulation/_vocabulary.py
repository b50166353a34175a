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
DISCHARGE = re.compile(rf"{_DISCHARGE}{_START}{_END}\s*[+.!]*", re.I)
SYMPTOM = re.compile(rf"symptom{_START}{_END}(\s*[:/]\s*(?P<name>.+))?", re.I)

_ERROR = (
    r"(speech arrest|anomia|aphasia|dysarthria|hesitation|perseveration|neologism"
    r"|((semantic|phonemic|phonological|verbal|literal) )?paraphasia|naming error)"
)
_CANNOT_NAME = re.compile(r"\b(unable to|cannot|can['’]t|could not) name\b")
_NOTHING = re.compile(
    r"none|no|nothing|neg(ative)?|0|((naming|speech) )?(ok|okay|normal|intact|correct)"
    rf"|no (effect|symptom|error|deficit|{_ERROR}|{_DISCHARGE})s?",
    re.I,
)
_HEDGE = re.compile(r"\?|\b(no|not|none|without|neg(ative)?|ok|okay|normal|intact)\b")
# Trigger codes, and the words in which stimulators log their settings.
_TECHNICAL = re.compile(
    r"(\W|\d|_|(?<![a-z])([a-z]{1,2}|stim(ulus|ulation)?|electrical|train|start|onset"
    r"|(bi|mono)(phasic|polar)|alternating|pulses?|width|[um]?secs?|from|and|relay"
    r"|closed|opened|comment)(?![a-z]))*"
)


def tidy_symptom(text: Any) -> str | None:
    """Spell a symptom one way, so that ``Speech_arrest`` is ``speech arrest``."""
    name = _plain(text)
    return None if _NOTHING.fullmatch(name) else name or None


def find_naming_error(text: str) -> str | None:
    """Return the error of naming that a text reports without doubt or denial."""
    plain = _CANNOT_NAME.sub("anomia", _plain(text))
    if _HEDGE.search(plain):
        return None
    match = re.search(rf"\b{_ERROR}s?\b", plain)
    return match[1] if match else None


def is_hedged(text: str) -> bool:
    """Tell whether text holds a denial or a doubt, as ``no response`` does."""
    plain = _CANNOT_NAME.sub("", _plain(text))
    return bool(_HEDGE.search(plain)) and not _NOTHING.fullmatch(plain)


def says_nothing(text: str) -> bool:
    """Tell whether text is only technical, or says that nothing happened."""
    plain = _plain(text).strip(" ,:-")
    words = re.sub(r"\bads?\b|\bsz\b|\bno\b", "word", plain)  # short, but they matter
    return bool(_NOTHING.fullmatch(plain) or _TECHNICAL.fullmatch(words))


def _plain(text: Any) -> str:
    name = "" if pd.isna(text) else unicodedata.normalize("NFKC", str(text))
    return " ".join(name.replace("_", " ").lower().split()).rstrip(".!")
