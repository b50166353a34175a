"""Imports run one way, through packages' front doors, and use only public MNE."""

import ast
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1] / "mne_langmap"
LAYERS = [
    {"runtime"},
    {"spectral", "stats", "tables", "anatomy", "figures", "report"},
    {"contacts", "results"},
    {"trials"},
    {"naming", "broadband", "stimulation", "laterality", "vagus"},
    {"prediction", "group", "patient"},
    {"io", "simulation"},
    {"datasets"},
    {"cohort"},
    {"cli"},
]
LEVEL = {package: level for level, row in enumerate(LAYERS) for package in row}


def imported_names(source, package):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def violations(source, package):
    own = package.split(".")[1]
    for name in imported_names(source, package):
        top, *parts = name.split(".")
        private = any(part.startswith("_") for part in parts)
        if top in ("mne", "mne_bids") and private:
            yield name
        elif top == "mne_langmap" and parts and parts[0] != own:
            above = LEVEL.get(parts[0], len(LAYERS)) >= LEVEL[own]
            if private or above:
                yield name


def test_every_package_has_a_layer():
    assert {path.parent.name for path in ROOT.glob("*/__init__.py")} <= set(LEVEL)


def test_imports_keep_the_rule():
    found = {}
    for path in ROOT.glob("*/**/*.py"):
        package = ".".join(path.relative_to(ROOT.parent).parent.parts)
        if names := list(violations(path.read_text("utf-8"), package)):
            found[str(path.relative_to(ROOT))] = names
    assert found == {}


@pytest.mark.parametrize(
    "line",
    [
        "from ..vagus import VagusEP",
        "from .. import io",
        "from mne_langmap import read_recording",
        "from ..stats._runs import find_runs",
        "from mne.utils import _check_option",
    ],
)
def test_the_check_sees_a_violation(line):
    assert list(violations(line, "mne_langmap.naming"))


def test_mapping_does_not_load_matplotlib():
    """It would add 35 MB to every worker that only computes."""
    code = (
        "import sys, mne_langmap as lm; lm.compute_naming_map, lm.compute_hfa_map; "
        "sys.exit('matplotlib' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
