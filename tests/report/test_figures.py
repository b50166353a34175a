import base64
import io
import re
from types import SimpleNamespace

import matplotlib.pyplot as plt
import mne
import numpy as np
import pytest
from PIL import Image

from mne_langmap import add_to_report


@pytest.mark.parametrize("limit", [850, 1200, None])
@pytest.mark.parametrize("width", [1.5 + 2.8 * 3, 8.0, 11.3])
def test_a_figure_of_any_width_is_not_sheared(width, limit):
    figure = plt.figure(figsize=(width, 2))
    figure.add_artist(plt.Line2D([0.5, 0.5], [0, 1], color="black", linewidth=4))
    result = SimpleNamespace(
        title="Line", _fill_section=lambda section: section.figure("Line", figure, "")
    )
    report = add_to_report(mne.Report(image_format="png", img_max_width=limit), result)
    encoded = re.search(r"base64,([^\"]+)", report.get_contents()[2][0])[1]
    pixels = np.array(Image.open(io.BytesIO(base64.b64decode(encoded))).convert("L"))
    assert np.ptp(pixels.argmin(axis=1)) <= 1
