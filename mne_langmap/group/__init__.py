"""What many patients show together, on the template brain."""

from ._atlas import compute_group_atlas
from ._compare import compare_atlases
from ._result import AtlasComparison, GroupAtlas

__all__ = ["AtlasComparison", "GroupAtlas", "compare_atlases", "compute_group_atlas"]
