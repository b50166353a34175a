"""The pial surface of the template or of a patient."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import mne
import numpy as np

from ..runtime import PathLike


@dataclass(frozen=True, eq=False)
class Cortex:
    """Both hemispheres as one mesh in metres, the left one's vertices first.

    The template is in MNI305, and a patient's cortex in their surface RAS.
    """

    subject: str
    vertices: np.ndarray
    faces: np.ndarray
    n_left: int

    def to_stc(
        self, values: np.ndarray, tmin: float = 0.0, tstep: float = 1.0
    ) -> mne.SourceEstimate:
        """Wrap values of shape (n_vertices,) or (n_vertices, n_times) for MNE."""
        numbers = [np.arange(self.n_left), np.arange(len(self.vertices) - self.n_left)]
        data = np.reshape(values, (len(self.vertices), -1))
        return mne.SourceEstimate(data, numbers, tmin, tstep, subject=self.subject)


def load_cortex(
    subject: str | None = None, subjects_dir: PathLike | None = None
) -> Cortex:
    """Load a FreeSurfer subject's cortex, or with no subject the template's."""
    if subject in (None, "fsaverage"):
        return _load_template()
    folder = subject_folder(str(subject), subjects_dir)
    meshes = []
    for side in ("lh", "rh"):
        path = folder / "surf" / f"{side}.pial"
        if not path.is_file():
            raise FileNotFoundError(
                f"{path} does not exist. Check subject and subjects_dir."
            )
        meshes.append(mne.read_surface(path, verbose="warning"))
    return _join(str(subject), *meshes)


def check_own_brain(subject: str | None, space: str) -> None:
    """Refuse a patient's brain for positions that are not in its surface RAS."""
    if subject not in (None, "fsaverage") and space != "freesurfer":
        raise ValueError(
            f"The positions are in {space} space, not in the surface RAS of "
            f"{subject!r}. Leave subject out, or pass electrodes in that space."
        )


def subject_folder(subject: str, subjects_dir: PathLike | None) -> Path:
    """Return a FreeSurfer subject's folder, by default under MNE's SUBJECTS_DIR."""
    folder = subjects_dir or mne.get_config("SUBJECTS_DIR")
    if folder is None:
        raise ValueError(f"Pass subjects_dir, the folder that holds {subject!r}.")
    return Path(folder, subject)


@cache
def _load_template() -> Cortex:
    from nilearn.datasets import load_fsaverage

    # nilearn ships this resolution, whose vertices are fsaverage's first 10,242.
    parts = load_fsaverage("fsaverage5")["pial"].parts
    left, right = ((parts[s].coordinates, parts[s].faces) for s in ("left", "right"))
    return _join("fsaverage", left, right)


def _join(
    subject: str,
    left: tuple[np.ndarray, np.ndarray],
    right: tuple[np.ndarray, np.ndarray],
) -> Cortex:
    n_left = len(left[0])
    vertices = np.vstack([left[0], right[0]]).astype(float) / 1000
    faces = np.vstack([left[1], right[1] + n_left]).astype(int)
    return Cortex(subject, vertices, faces, n_left)
