"""A brain that the reader of a report can turn."""

from collections.abc import Sequence
from html import escape

import numpy as np

_SIDE_MARKERS = np.array([[-0.085, -0.02, 0.03], [0.085, -0.02, 0.03]])


def view_contacts(
    positions: np.ndarray, colours: np.ndarray, sizes: np.ndarray, names: Sequence[str]
) -> str:
    """Return an offline iframe of contacts (MNI305, RGBA colours) on the template.

    An empty name leaves a contact unlabelled. Each view adds about 3 MB to a report.
    """
    from matplotlib.colors import to_hex
    from nilearn.plotting import view_markers

    view = view_markers(
        np.vstack([positions, _SIDE_MARKERS]) * 1000,
        marker_color=[*map(to_hex, colours), "white", "white"],
        marker_size=[*map(float, sizes), 1.0, 1.0],
        # The names land inside a script, and Plotly reads tags in them.
        marker_labels=[*(escape(name, quote=False) for name in names), "LEFT", "RIGHT"],
    )
    # In the opening view both side markers lie on the line of sight.
    opening = "<p>The brain opens seen from the left, with its front to the left.</p>"
    return opening + view.get_iframe(width=860, height=520)
