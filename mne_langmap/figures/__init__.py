"""What the analyses' figures share."""

from ._parts import cell_edges, literal_legend, name_rows, new_figure
from ._slider import time_slider

__all__ = ["cell_edges", "literal_legend", "name_rows", "new_figure", "time_slider"]
