"""Sphinx settings. Neither the build nor the pages use the network."""

import sys
from pathlib import Path

import mne_langmap

sys.path.insert(0, str(Path(__file__).parent / "_ext"))

project = "mne-langmap"
release = mne_langmap.__version__
copyright = "the mne-langmap contributors"  # noqa: A001

extensions = [
    "myst_parser",
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx_gallery.gen_gallery",
    "api_pages",
]
exclude_patterns = ["_build"]
templates_path = ["_templates"]
myst_heading_anchors = 3

autodoc_member_order = "groupwise"
autodoc_typehints = "none"
numpydoc_class_members_toctree = False
numpydoc_show_class_members = False
toc_object_entries_show_parents = "hide"

sphinx_gallery_conf = {
    "examples_dirs": "../tutorials",
    "gallery_dirs": "auto_tutorials",
    "within_subsection_order": "FileNameSortKey",
    "reset_modules": ("matplotlib", "strict_gallery.warnings_as_errors"),
    "reset_modules_order": "both",
    "download_all_examples": False,
    "remove_config_comments": True,
    "write_computation_times": False,
}

html_theme = "pydata_sphinx_theme"
html_title = f"{project} {release}"
html_show_sourcelink = False
html_sidebars = {"**": ["all-pages.html"]}
html_theme_options = {
    "navbar_center": [],
    "footer_start": ["disclaimer.html"],
    "footer_end": ["copyright"],
}
html_context = {"default_mode": "light"}
