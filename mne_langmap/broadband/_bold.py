"""The coupling of high gamma with the BOLD signal, after Kunii et al. (2013)."""

import re
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from ..anatomy import is_simulated_image, read_image
from ..runtime import Verbose, check_number, collect_messages, join_names, note, warn
from ._bold_result import FEWEST_TO_FIT, BoldCoupling
from ._change_result import PowerChange
from ._image import choose_space, positions_in, sample_spheres
from ._spatial import spatial_p

_FEWEST_PER_GROUP = 3
_LARGEST_PERCENT = 20.0
_LOBES = {
    "frontal": r"frontal|precentral|supp_motor|rectus|olfactory|^(ctx-.h-)?pars",
    "temporal": r"temporal|heschl|fusiform|hippocamp|amygdala|entorhinal|bankssts",
}


def compute_bold_coupling(
    power_change: PowerChange,
    img: Any,
    *,
    space: str | None = None,
    radius: float = 0.010,
    zero_is_missing: bool = True,
    verbose: Verbose = None,
) -> BoldCoupling:
    """Relate the high gamma power change to fMRI of the same task.

    Parameters
    ----------
    power_change : PowerChange
        From :func:`compute_power_change`, with contact positions.
    img : nibabel image | path-like
        One unthresholded volume of percent signal change, of up to 60 million voxels.
    space : "mni152" | "mni305" | "electrodes" | None
        The image's space; ``"electrodes"`` is that in which the positions were given.
        By default MNI152 for contacts on a template, and the contacts' own for those
        in scanner space. For any other contacts it must be stated.
    radius : float
        The radius of the sphere that is averaged at each contact, in metres.
    zero_is_missing : bool
        Whether a voxel of exactly zero lies outside the brain mask, as most fMRI
        programs write it. NaN always does.
    verbose : bool | str | int | None
        MNE's log level.

    Returns
    -------
    coupling : BoldCoupling
        BOLD at each contact, its regression on the power change over the active
        contacts, and comparisons of groups of contacts.

    References
    ----------
    Kunii et al. (2013), NeuroImage. Dutilleul (1993), Biometrics.
    """
    if not isinstance(power_change, PowerChange):
        raise TypeError(
            "power_change must come from compute_power_change; got "
            f"{type(power_change).__name__}."
        )
    radius = check_number("radius, in metres,", radius, 0.001, 0.03)
    sites = power_change.sites
    with collect_messages(verbose) as messages:
        positions_in("electrodes", sites)  # with no position at all, say that first
        img, volume = read_image(img)
        space = choose_space(img, space, power_change.parameters["space"])
        positions = positions_in(space, sites)
        if zero_is_missing:
            volume = np.where(volume == 0, np.nan, volume)
        bold, coverage = sample_spheres(img, volume, positions, radius)
        _check_samples(bold, positions, sites["channel"])
        table = power_change._table[["channel", "change", "significant"]].assign(
            coverage=coverage, lobe=[_lobe(region) for region in sites["region"]]
        )
        table.insert(2, "bold", bold)
        known = table[["change", "bold"]].notna().all(axis=1).to_numpy()
        fit = _regress(table[known], positions[known])
        comparisons = _compare_groups(table[known], positions[known])
    return BoldCoupling(
        _table=table,
        fit=fit,
        comparisons=comparisons,
        sites=sites.copy(),
        parameters={
            "space": space,
            "radius": radius,
            "zero_is_missing": bool(zero_is_missing),
        },
        warnings=messages,
        simulated=power_change.simulated or is_simulated_image(img),
    )


def _check_samples(bold: np.ndarray, positions: np.ndarray, names: pd.Series) -> None:
    placed, missing = np.isfinite(positions[:, 0]), np.isnan(bold)
    if missing.all():
        raise ValueError(
            "The BOLD image has no value at any contact. Check that both are in the "
            "same space, and that the image is not empty or thresholded."
        )
    if not placed.all():
        note(f"Without a position, and so without BOLD: {join_names(names[~placed])}.")
    if (outside := placed & missing).any():
        say = warn if outside.sum() > placed.sum() / 2 else note
        say(
            f"{outside.sum()} of {placed.sum()} contacts lie outside the image or its "
            f"mask, and have no BOLD value: {join_names(names[outside])}. If that is "
            "unexpected, check the image's space, and that it is not thresholded."
        )
    if (largest := np.nanmax(np.abs(bold))) > _LARGEST_PERCENT:
        warn(
            f"The BOLD image reaches {largest:.3g} at a contact, which is too much for "
            "a percent signal change. Check that it is the right map."
        )


def _lobe(region: Any) -> str | None:
    if not isinstance(region, str):
        return None
    found = (name for name, rule in _LOBES.items() if re.search(rule, region.lower()))
    return next(found, "other")


def _regress(table: pd.DataFrame, positions: np.ndarray) -> dict[str, float]:
    """Regress BOLD on the change over the active contacts; NaN if that cannot be."""
    active = table["significant"].to_numpy()
    change, bold = table.loc[active, ["change", "bold"]].to_numpy().T
    n = len(change)
    if n < FEWEST_TO_FIT or not (_varies(change) and _varies(bold)):
        names = ["r", "slope", "intercept", "f", "p", "p_spatial"]
        return {"n": n} | dict.fromkeys(names, np.nan)
    line = stats.linregress(change, bold)
    return {
        "n": n,
        "r": float(line.rvalue),
        "slope": float(line.slope),
        "intercept": float(line.intercept),
        "f": float((line.slope / line.stderr) ** 2) if line.stderr else np.inf,
        "p": float(line.pvalue),
        "p_spatial": spatial_p(change, bold, positions[active]),
    }


def _varies(values: np.ndarray) -> bool:
    return bool(np.ptp(values) > 1e-6 * np.abs(values).max())


def _compare_groups(table: pd.DataFrame, positions: np.ndarray) -> pd.DataFrame:
    active = table["significant"].to_numpy()
    groups = {"active": active, "inactive": ~active} | {
        lobe: active & (table["lobe"] == lobe).to_numpy(bool, na_value=False)
        for lobe in _LOBES
    }
    rows = [
        {"measure": measure, "a": a, "b": b}
        | _rank_sum(table[measure].to_numpy(), groups[a], groups[b], positions)
        for measure, a, b in [
            ("bold", "active", "inactive"),
            ("bold", "frontal", "temporal"),
            ("change", "frontal", "temporal"),
        ]
    ]
    return pd.DataFrame(rows)


def _rank_sum(
    values: np.ndarray, in_a: np.ndarray, in_b: np.ndarray, positions: np.ndarray
) -> dict[str, float]:
    a, b, either = values[in_a], values[in_b], in_a | in_b
    p = p_spatial = np.nan
    if min(len(a), len(b)) >= _FEWEST_PER_GROUP and _varies(values[either]):
        p = stats.mannwhitneyu(a, b).pvalue
        # A rank-sum test is a test of the correlation between rank and group.
        ranks = stats.rankdata(values[either])
        p_spatial = max(p, spatial_p(ranks, in_a[either] * 1.0, positions[either]))
    return {
        "n_a": len(a),
        "n_b": len(b),
        "median_a": np.median(a) if len(a) else np.nan,
        "median_b": np.median(b) if len(b) else np.nan,
        "p": p,
        "p_spatial": p_spatial,
    }
