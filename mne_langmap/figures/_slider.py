"""A figure with a time slider, in plain HTML that works offline."""

from base64 import b64encode
from collections.abc import Callable
from io import BytesIO
from typing import TYPE_CHECKING

import numpy as np

from ..runtime import format_time

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_FRAMES = 32
_SHOW_FRAME = (
    "this.parentNode.querySelectorAll('img')"
    ".forEach((frame, i) => frame.hidden = i != this.value)"
)


def time_slider(
    figure: "Figure", times: np.ndarray, draw: Callable[[int], None], start: int
) -> str:
    """Return a view for ``Section.view``, and close the figure.

    ``draw(i)`` makes the figure show ``times[i]``. The frames are evenly spaced, and
    include ``times[start]``, at which the slider stands.
    """
    import matplotlib.pyplot as plt

    plt.close(figure)
    step = -(-len(times) // _MOST_FRAMES)
    shown = range(start % step, len(times), step)
    frames = []
    for column in shown:
        draw(column)
        picture = BytesIO()
        figure.savefig(picture, format="jpeg", dpi=90, pil_kwargs={"quality": 85})
        # Laid out once, the frames do not jitter and each is drawn only once.
        figure.set_layout_engine(None)
        encoded = b64encode(picture.getvalue()).decode()
        frames.append(
            f'<img src="data:image/jpeg;base64,{encoded}"'
            f' alt="The brain at {format_time(times[column])}" style="max-width:100%"'
            f"{' hidden' * (column != start)}>"
        )
    first, last = (format_time(times[shown[end]]) for end in (0, -1))
    return (
        f'<div class="langmap-slider"><div>{"".join(frames)}</div>{first} '
        f'<input type="range" min="0" max="{len(frames) - 1}" value="{start // step}" '
        'aria-label="Time" autocomplete="off" style="width:60%;vertical-align:middle" '
        f'oninput="{_SHOW_FRAME}"> {last}</div>'
    )
