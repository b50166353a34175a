"""What a resection removes of a naming map."""

from collections.abc import Iterable
from typing import Any

import nibabel
import numpy as np
import pandas as pd
from mne.transforms import apply_trans
from scipy.spatial import KDTree

from ..anatomy import MNI_COLUMNS, OWN_COLUMNS, read_image
from ..runtime import (
    check_number,
    check_option,
    count,
    join_names,
    warn,
)
from ._inputs import is_marked, mark
from ._sites import ChannelFinder, flatten, read_activation, read_sites

SIDES = ("left", "right")


def assume_dominance(*, left_handed: bool, left_lesion: bool) -> str:
    """Give the language-dominant side by the rule of Sonoda et al. (2022).

    This is for a patient without a Wada test or a lateralising map.

    Parameters
    ----------
    left_handed : bool
        Whether the patient is left-handed.
    left_lesion : bool
        Whether they have a developmental lesion of the left neocortex.

    Returns
    -------
    side : "left" | "right"
        Right only if both hold.
    """
    check_option("left_handed", left_handed, [True, False])
    check_option("left_lesion", left_lesion, [True, False])
    return "right" if left_handed and left_lesion else "left"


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
    channels = getattr(naming_map, "channels", None)
    if isinstance(channels, pd.DataFrame):
        lost = channels.loc[channels["is_contact"] & ~channels["used"], "channel"]
        if len(lost):
            warn(
                f"Not in the map, and so not counted even if the mask takes them: "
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


def compute_resection_features(
    naming_map: Any,
    resected: Iterable[str],
    *,
    dominant: str,
    hemisphere: str | None = None,
    kind: str = "classifier",
) -> pd.DataFrame:
    """Describe a resection by the strongest activation that it removes.

    That is the largest significant rise for gamma and the largest significant fall,
    which is negative, for alpha and beta; 0 if there is none (Sonoda et al. 2022).

    Parameters
    ----------
    naming_map : NamingMap | DataFrame | path-like
        The patient's naming map, or its table.
    resected : list of str
        The resected contacts; for a mask, see :func:`find_resected_contacts`. A bipolar
        channel is resected if either of its contacts is.
    dominant : "left" | "right" | "both"
        The language-dominant hemisphere; see also :func:`assume_dominance`.
    hemisphere : "left" | "right" | None
        The side of the contacts whose side the map does not know.
    kind : "classifier" | "regression"
        For the classifier, a column per band and period, and ``dominant``: 1 if the
        resection involves that hemisphere. For the regression, a column per band: the
        strongest mean over periods among the resected contacts of that hemisphere.

    Returns
    -------
    features : DataFrame
        One row, in percent. Join patients' rows with :func:`pandas.concat`.
    """
    check_option("kind", kind, ["classifier", "regression"])
    activation = read_activation(naming_map)
    removed = activation.loc[match_resected(resected, activation.index)]
    if len(lost := removed.index[removed.isna().any(axis=1)]):
        raise ValueError(
            f"The map has missing values at the resected {join_names(lost)}, so what "
            "is removed there is unknown. To go on without, take them off the list."
        )
    sites = read_sites(naming_map, removed.index)
    on_side = in_dominant(sites, dominant, hemisphere)
    if kind == "classifier":
        row = strongest(contact_features(removed, on_side))
    else:
        means = removed.T.groupby(level="band", sort=False).mean().T
        row = strongest(means.mul(on_side, axis=0) + 0.0)
    return mark(row, is_marked(activation))


def match_resected(resected: Iterable[str], channels: pd.Index) -> list[str]:
    """Return the channels that the named contacts take with them."""
    names = [resected] if isinstance(resected, str) else [str(n) for n in resected]
    if not names:
        raise ValueError("resected is empty. Name at least one contact.")
    finder = ChannelFinder(list(channels))
    found = [finder.find(name) for name in names]
    if lost := [n for n, parts in zip(names, found, strict=True) if not all(parts)]:
        raise ValueError(
            f"Resected, but not in the map: {join_names(lost, 20)}. Check the spelling "
            f"against its channels ({join_names(channels)}). A contact that was left "
            "out as bad has no measurement: to go on without it, take it off the list."
        )
    return list(channels[sorted({r for parts in found for p in parts for r in p})])


def in_dominant(
    sites: pd.DataFrame, dominant: str, hemisphere: str | None
) -> pd.Series:
    """Tell for each site whether it lies in the dominant hemisphere."""
    check_option("dominant", dominant, [*SIDES, "both"])
    check_option("hemisphere", hemisphere, [*SIDES, None])
    if dominant == "both":
        return pd.Series(True, sites.index)
    sides = sites["hemisphere"]
    known = sides.isin(SIDES)
    if hemisphere is None and not known.all():
        raise ValueError(
            f"The side of {join_names(sites.index[~known])} is not known. Map with "
            "electrode positions, or give it as hemisphere= (--hemisphere)."
        )
    if hemisphere and (n_other := (known & (sides != hemisphere)).sum()):
        warn(
            f"hemisphere={hemisphere!r} was not applied to {count(n_other, 'contact')} "
            "positioned on the other side."
        )
    return sides.where(known, hemisphere) == dominant


def contact_features(activation: pd.DataFrame, on_side: pd.Series) -> pd.DataFrame:
    """Return the classifier's features for resecting each contact alone."""
    return flatten(activation).assign(dominant=on_side.astype(float))


def strongest(features: pd.DataFrame) -> pd.DataFrame:
    """Return one row of each column's value farthest from zero."""
    values = features.to_numpy()
    row = np.take_along_axis(values, np.abs(values).argmax(axis=0)[None], axis=0)
    return pd.DataFrame(row, columns=list(features.columns))
