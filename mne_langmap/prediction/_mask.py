"""Which contacts a resection mask takes."""

from typing import Any

import nibabel
import numpy as np
from mne.transforms import apply_trans
from scipy.spatial import KDTree

from ..anatomy import MNI_COLUMNS, OWN_COLUMNS, read_image
from ..runtime import check_number, check_option, join_names, warn
from ._sites import read_activation, read_sites, unmapped_of


def find_resected_contacts(
    naming_map: Any, mask: Any, *, space: str, margin: float = 0.003
) -> list[str]:
    """List the channels of a map that a resection mask takes.

    Parameters
    ----------
    naming_map : NamingMap
        The map, with a position for every channel.
    mask : image | path-like
        A NIfTI or MGZ volume that is 1 inside the resection and 0 outside.
    space : "mni152" | "mni305" | "scanner" | "freesurfer"
        The mask's space, which is never guessed. Any but ``"mni152"`` must be that of
        the map's electrodes; ``"freesurfer"`` takes an MGZ on the subject's grid.
    margin : float
        A contact this near the mask, in metres, counts as resected. Subdural contacts
        lie on the tissue, not in it.

    Returns
    -------
    channels : list of str
        The resected channels.
    """
    check_option("space", space, ["mni152", "mni305", "scanner", "freesurfer"])
    check_number("margin (in metres)", margin, 0, 0.02)
    own = getattr(naming_map, "parameters", {}).get("space", space)
    if space not in ("mni152", own):
        raise ValueError(
            f"The mask is in {space} space and the contacts in {own} space. Move the "
            "mask into theirs, or list the resected contacts by name."
        )
    sites = read_sites(naming_map, read_activation(naming_map).index)
    positions = sites[MNI_COLUMNS if space == "mni152" else OWN_COLUMNS].to_numpy()
    if len(lost := sites.index[np.isnan(positions).any(axis=1)]):
        raise ValueError(
            f"No position in {space} space is known for {join_names(lost)}, so a mask "
            "cannot say whether they are resected. List the resected contacts by name."
        )
    _warn_unmapped(naming_map)
    inside, affine = _read_mask(mask, space)
    voxels = np.round(apply_trans(np.linalg.inv(affine), positions))
    members = np.argwhere(inside)
    within = KDTree(members).query(voxels)[0] == 0
    near = KDTree(apply_trans(affine, members)).query(positions)[0] <= margin
    if not (within | near).any():
        raise ValueError(
            "The mask takes no mapped contact. Check its space; a resection away from "
            "the electrodes cannot be judged from this map."
        )
    return list(sites.index[within | near])


def _warn_unmapped(naming_map: Any) -> None:
    if lost := unmapped_of(naming_map):
        warn(
            "Not in the map, and so not counted even if the mask takes them: "
            f"{join_names(lost, 20)}."
        )


def _read_mask(mask: Any, space: str) -> tuple[np.ndarray, np.ndarray]:
    """Return the resected voxels, and the affine from voxels to metres."""
    image, values = read_image(mask)
    volume = np.nan_to_num(values)
    # Resampling leaves fractions at the edge of a mask.
    inside = volume > 0.5
    if not 0 < inside.mean() < 1 or len(np.unique(volume[inside].round())) > 8:
        raise ValueError(
            "The mask must be 1 inside the resection and 0 outside; it runs from "
            f"{volume.min():g} to {volume.max():g}."
        )
    affine = image.affine
    if space == "freesurfer":
        if not isinstance(image, nibabel.MGHImage):
            raise ValueError("A mask in freesurfer space must be an MGZ. Convert it.")
        affine = image.header.get_vox2ras_tkr()
    return inside, np.diag([1e-3, 1e-3, 1e-3, 1]) @ affine
