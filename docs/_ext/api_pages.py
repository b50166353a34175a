"""Write the API reference from the public names, a page for each package."""

import inspect
from collections import defaultdict
from pathlib import Path

import mne_langmap
from mne_langmap.results import Result

# In the order of the reference. A package that is not here goes last, under its name.
TITLES = {
    "io": "Recordings and FieldTrip files",
    "contacts": "Electrodes",
    "trials": "Trials",
    "naming": "Naming maps",
    "stimulation": "Stimulation",
    "laterality": "Laterality",
    "vagus": "Vagus nerve",
    "broadband": "Broadband dynamics",
    "prediction": "Prediction",
    "patient": "Patient report",
    "group": "Groups",
    "cohort": "Cohorts",
    "report": "Reports",
    "results": "Saved results",
    "datasets": "Sample data",
    "simulation": "Simulation",
}


def public_objects(module=mne_langmap):
    for name in module.__all__:
        found = getattr(module, name)
        if inspect.ismodule(found):
            yield from public_objects(found)
        elif callable(found):
            yield f"{module.__name__}.{name}", found


def directive(path, found):
    if not inspect.isclass(found):
        return f".. autofunction:: {path}\n"
    # Analyses make results, so their constructors are not shown.
    signature = "()" if issubclass(found, Result) else ""
    return f".. autoclass:: {path}{signature}\n   :members:\n   :inherited-members:\n"


def write_pages(app):
    packages = defaultdict(list, {package: [] for package in TITLES})
    for path, found in sorted(public_objects(), key=lambda x: inspect.isclass(x[1])):
        packages[found.__module__.split(".")[1]].append(directive(path, found))
    pages = {
        package: page(TITLES.get(package, package.capitalize()), *directives)
        for package, directives in packages.items()
        if directives
    }
    contents = ".. toctree::\n   :maxdepth: 2\n\n   " + "\n   ".join(pages)
    pages["index"] = page("API reference", "Every public name is here.\n", contents)

    folder = Path(app.srcdir, "generated")
    folder.mkdir(exist_ok=True)
    for stale in folder.glob("*.rst"):
        stale.unlink()
    for name, text in pages.items():
        (folder / f"{name}.rst").write_text(text, "utf-8")


def page(title, *parts):
    return "\n".join([f"{title}\n{'=' * len(title)}\n", *parts, ""])


def skip_foreign_members(app, what, name, member, skip, options):
    """Leave out what scikit-learn's base classes add; its own site describes that."""
    function = getattr(member, "fget", member)
    return (
        True
        if (getattr(function, "__module__", None) or "").startswith("sklearn")
        else None
    )


def setup(app):
    app.connect("builder-inited", write_pages)
    app.connect("autodoc-skip-member", skip_foreign_members)
    return {"parallel_read_safe": True}
