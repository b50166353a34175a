import matplotlib.pyplot as plt
import mne
import numpy as np
import pytest
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from numpy.testing import assert_allclose

from mne_langmap.anatomy import BrainAxes, load_cortex

LEFT_FRONTAL = np.array([[-0.035, 0.045, 0.0]])


def edge_label(ax, x):
    """Read the label on the side of the picture where ``x`` is drawn."""
    on_right = x > np.mean(ax.get_xlim())
    return next(
        t.get_text() for t in ax.texts if (t.get_position()[0] > 0.5) == on_right
    )


def test_the_template_is_in_metres_with_the_left_first():
    cortex = load_cortex()
    left, right = np.split(cortex.vertices, [cortex.n_left])
    assert len(left) == len(right) == 10242
    assert left[:, 0].mean() < -0.02 < 0.02 < right[:, 0].mean()
    assert_allclose(np.ptp(cortex.vertices, axis=0), [0.138, 0.174, 0.127], atol=0.005)
    assert (cortex.to_stc(cortex.vertices[:, 0]).lh_data[:, 0] == left[:, 0]).all()


def test_a_patients_cortex_is_read_from_freesurfer(tmp_path):
    (tmp_path / "p" / "surf").mkdir(parents=True)
    for side, x in (("lh", -30), ("rh", 30)):
        corners = np.eye(3) + np.array([x, 0, 0])
        mne.write_surface(
            tmp_path / "p" / "surf" / f"{side}.pial", corners, np.array([[0, 1, 2]])
        )
    cortex = load_cortex("p", tmp_path)
    assert_allclose(cortex.vertices[cortex.faces, 0].min(axis=1), [-0.03, 0.03])
    with pytest.raises(FileNotFoundError, match="Check subject and subjects_dir"):
        load_cortex("q", tmp_path)


@pytest.mark.parametrize(
    ("view", "side"),
    [
        ("left", "front"),
        ("left_medial", "front"),
        ("top", "L"),
        ("bottom", "L"),
        ("right", None),
        ("right_medial", None),
    ],
)
def test_a_left_frontal_finding_is_drawn_where_the_labels_say(view, side):
    brain = BrainAxes(plt.figure(), [view])
    x, y, _ = brain.cortex.vertices.T
    patch = (y > 0.03) & (np.arange(len(x)) < brain.cortex.n_left)
    red = ScalarMappable(Normalize(0, 2), ListedColormap(["red"]))
    brain.paint(np.where(patch, 1, np.nan), red)
    brain.scatter(LEFT_FRONTAL, s=np.array([20]))

    (ax,) = brain.axes
    pixels, marks = ax.images[0].get_array(), ax.collections[0].get_offsets()
    painted = (pixels[..., 0] - pixels[..., 1] > 0.3).any(axis=0)
    if side is None:
        assert (len(marks), painted.sum()) == (0, 0)
    else:
        across = np.linspace(*ax.images[0].get_extent()[:2], len(painted))[painted]
        assert across.min() < marks[0, 0] < across.max()
        assert edge_label(ax, marks[0, 0]) == side


def test_names_are_plain_text_and_do_not_pile_up():
    figure = plt.figure()
    brain = BrainAxes(figure, ["left"])
    offsets = np.array([[0, 0, 0], [0, 0.001, 0], [0, -0.05, 0], [np.nan] * 3])
    brain.label(LEFT_FRONTAL + offsets, [r"$\oops$", "covered", "far", "unplaced"])
    figure.canvas.draw()
    assert [text.get_text() for text in brain.axes[0].texts[2:]] == [r"$\oops$", "far"]
