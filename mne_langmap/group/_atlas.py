"""Group atlases, after Kunii et al. (2013)."""

from typing import Any

import pandas as pd

from ..runtime import (
    Verbose,
    check_count,
    check_number,
    check_option,
    collect_messages,
    warn,
)
from ._pool import Pool, Sources, pool_patients
from ._result import GroupAtlas
from ._spread import spread_over_cortex
from ._volumes import VolumesLike, choose_volumes, volume_courses


def compute_group_atlas(
    results: Sources,
    *,
    band: str | None = None,
    event: str = "stimulus_onset",
    volumes: VolumesLike = None,
    radius: float = 0.015,
    sigma: float = 0.010,
    method: str = "mean",
    min_patients: int = 1,
    verbose: Verbose = None,
) -> GroupAtlas:
    """Pool many patients' time courses on the template brain.

    Parameters
    ----------
    results : dict | iterable
        Naming maps or broadband indices, or the files to which they were saved, with
        up to 200,000 contacts in all. A dict's keys are the patients' codes; otherwise
        patients are numbered from 1. A list in a result's place holds one patient's
        sessions. Files and generators are read one at a time.
    band : str | None
        The naming maps' band. By default high gamma, or else their first.
    event : "stimulus_onset" | "stimulus_offset" | "response_onset"
        The event from which the naming maps' times count.
    volumes : dict | DataFrame | path-like | None
        Up to 48 volumes of interest: a centre in MNI152 for each name, in metres, or
        a table of ``name``, ``x``, ``y`` and ``z``. By default, those of six language
        sites per hemisphere that have contacts.
    radius : float
        The volumes' radius in metres.
    sigma : float
        The standard deviation of the Gaussian that spreads a contact, in metres.
    method : "mean" | "published"
        ``"mean"`` is the weighted mean of the nearby contacts, in their own unit.
        ``"published"`` is their weighted sum, which also grows with their number.
    min_patients : int
        Cortex that fewer patients sample is left without a value.
    verbose : bool | str | int | None
        MNE's log level.

    Returns
    -------
    atlas : GroupAtlas
        A time course at each sampled vertex of fsaverage, and in each volume.

    See Also
    --------
    compare_atlases

    References
    ----------
    Kunii et al. (2013), Clinical Neurophysiology.
    """
    check_option("method", method, ["mean", "published"])
    settings = {
        "radius": check_number("radius, in metres,", radius, 0.002, 0.05),
        "sigma": check_number("sigma, in metres,", sigma, 0.002, 0.03),
        "method": method,
        "min_patients": check_count("min_patients", min_patients, 1, 10_000),
    }
    with collect_messages(verbose) as messages:
        pool = pool_patients(results, band, event)
        centres = choose_volumes(volumes, pool.sites, radius)
        fields = map_pool(pool, centres, pool.parameters | settings)
    return GroupAtlas(**fields, warnings=messages)


def map_pool(
    pool: Pool, centres: pd.DataFrame, parameters: dict[str, Any]
) -> dict[str, Any]:
    """Return an atlas's fields: the pool on the cortex, and in the volumes."""
    data, n_patients = spread_over_cortex(
        pool.sites, pool.values, sigma=parameters["sigma"], method=parameters["method"]
    )
    too_few = n_patients < parameters["min_patients"]
    data[too_few] = float("nan")
    if too_few.all():
        warn(
            f"No cortex is sampled by {parameters['min_patients']} or more patients "
            f"(the most is {n_patients.max()}), so the brain is bare."
        )
    return {
        "data": data,
        "times": pool.times,
        "n_patients": n_patients,
        "sites": pool.sites,
        "volumes": centres,
        "_values": pool.values,
        "_courses": volume_courses(
            centres, pool.sites, pool.values, pool.times, parameters["radius"]
        ),
        "parameters": parameters,
        "simulated": pool.simulated,
    }
