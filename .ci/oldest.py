"""Print pip constraints that hold each dependency at its declared lower bound."""

import re
import tomllib
from pathlib import Path

# Newer releases of these deprecate calls that the oldest Matplotlib makes.
CONTEMPORARIES = ["pillow<11.3", "pyparsing<3.3"]

pyproject = Path(__file__).parents[1] / "pyproject.toml"
for requirement in tomllib.loads(pyproject.read_text())["project"]["dependencies"]:
    print(re.sub(r">=([\d.]+).*", r"==\1.*", requirement))
print(*CONTEMPORARIES, sep="\n")
