"""What was released stays: programs keep working, and saved results keep opening.

``released.json`` records the last release. To write it anew when making a release:
``python tests/test_public.py``.
"""

import inspect
import json
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

import mne_langmap
from mne_langmap.results import Result

RELEASED = Path(__file__).with_name("released.json")
# What is promised is what the API reference lists.
API_PAGES = Path(__file__).parents[1] / "docs" / "_ext" / "api_pages.py"
public_objects = runpy.run_path(str(API_PAGES))["public_objects"]


def describe(function):
    """Spell a signature as ``a b= *c=``: ``*`` if keyword-only, ``=`` if optional."""
    return " ".join(
        "*" * (p.kind is p.KEYWORD_ONLY)
        + p.name
        + "="
        * (p.default is not p.empty or p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD))
        for p in inspect.signature(function).parameters.values()
    )


def signatures():
    """Describe all that is public. A result's constructor lists its saved fields."""
    found = {}
    for path, public in public_objects():
        found[path] = describe(public)
        for name, member in inspect.getmembers(public):
            function = getattr(member, "fget", member)
            ours = inspect.isfunction(function) and "mne_langmap" in function.__module__
            if ours and not name.startswith("_"):
                found[f"{path}.{name}"] = describe(function)
    return found


def keeps_working(old, new):
    before, after = old.split(), new.split()
    positional = [word.strip("=") for word in before if word[0] != "*"]
    names = [word.strip("*=") for word in after]
    required = {word.strip("*") for word in before if word[-1] != "="}
    return (
        [word.strip("=") for word in after[: len(positional)]] == positional
        and all(word.strip("*=") in names for word in before)
        and all(word[-1] == "=" or word.strip("*") in required for word in after)
    )


def test_released_calls_and_saved_fields_keep_working():
    now = signatures()
    broken = {
        path: (old, now.get(path))
        for path, old in json.loads(RELEASED.read_text()).items()
        if path not in now or not keeps_working(old, now[path])
    }
    assert broken == {}, __doc__


@pytest.mark.parametrize(
    ("new", "works"),
    [
        ("a b= *c= *d=", True),
        ("a= b= c=", True),
        ("a b= *c= *d", False),
        ("a b *c=", False),
        ("a *b= *c=", False),
        ("b a *c=", False),
        ("a b= *renamed=", False),
    ],
)
def test_the_check_sees_a_break(new, works):
    assert keeps_working("a b= *c=", new) == works


def test_read_result_can_find_every_kind_of_result():
    public = {found for _, found in public_objects()}
    kinds = Result.__subclasses__()
    for kind in kinds:
        kinds += kind.__subclasses__()
        if kind.__module__.startswith("mne_langmap.") and not inspect.isabstract(kind):
            assert getattr(mne_langmap, kind.__name__, None) is kind
    assert len(public.intersection(kinds)) > 10


def test_every_option_is_documented():
    missing = {
        path: names
        for path, found in public_objects()
        if inspect.isfunction(found)
        and (
            names := [
                name
                for name in inspect.signature(found).parameters
                if name not in (found.__doc__ or "")
            ]
        )
    }
    assert missing == {}


def test_importing_the_package_loads_no_dependency():
    script = "import sys, mne_langmap; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"mne", "numpy", "pandas", "matplotlib"} & set(loaded)


if __name__ == "__main__":
    RELEASED.write_text(json.dumps(signatures(), indent=0, sort_keys=True) + "\n")
