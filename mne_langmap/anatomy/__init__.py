"""Coordinate spaces, the atlas, the cortex, and views of the brain."""

from ._atlas import Atlas, load_aal
from ._cortex import Cortex, load_cortex
from ._interactive import view_contacts
from ._nifti import read_image
from ._projection import (
    PROJECTION_RADIUS,
    positions_on,
    project_to_cortex,
    project_to_volume,
)
from ._spaces import (
    TEMPLATE_SPACES,
    attach_montage,
    mni152_to_mni305,
    mni305_to_mni152,
    parse_space,
    to_mni152,
)
from ._views import BrainAxes

__all__ = [
    "PROJECTION_RADIUS",
    "TEMPLATE_SPACES",
    "Atlas",
    "BrainAxes",
    "Cortex",
    "attach_montage",
    "load_aal",
    "load_cortex",
    "mni152_to_mni305",
    "mni305_to_mni152",
    "parse_space",
    "positions_on",
    "project_to_cortex",
    "project_to_volume",
    "read_image",
    "to_mni152",
    "view_contacts",
]
