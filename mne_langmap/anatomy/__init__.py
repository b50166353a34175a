"""Coordinate spaces, the atlas, the cortex, and views of the brain."""

from ._atlas import Atlas, load_aal
from ._cortex import Cortex, check_own_brain, load_cortex
from ._interactive import view_contacts
from ._nifti import is_simulated_image, make_image, read_image, stated_space
from ._projection import (
    PROJECTION_RADIUS,
    positions_on,
    project_to_cortex,
    project_to_volume,
)
from ._spaces import (
    MNI_COLUMNS,
    OWN_COLUMNS,
    TEMPLATE_SPACES,
    attach_montage,
    mni152_to_mni305,
    mni305_to_mni152,
    parse_space,
    to_mni152,
)
from ._views import BrainAxes

__all__ = [
    "MNI_COLUMNS",
    "OWN_COLUMNS",
    "PROJECTION_RADIUS",
    "TEMPLATE_SPACES",
    "Atlas",
    "BrainAxes",
    "Cortex",
    "attach_montage",
    "check_own_brain",
    "is_simulated_image",
    "load_aal",
    "load_cortex",
    "make_image",
    "mni152_to_mni305",
    "mni305_to_mni152",
    "parse_space",
    "positions_on",
    "project_to_cortex",
    "project_to_volume",
    "read_image",
    "stated_space",
    "to_mni152",
    "view_contacts",
]
