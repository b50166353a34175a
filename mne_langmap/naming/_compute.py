"""Compute a naming map."""

from collections.abc import Mapping, Sequence
from typing import Any

import mne
import numpy as np

from ..contacts import ElectrodesLike, ReferenceLike
from ..runtime import (
    Seed,
    Verbose,
    check_count,
    check_number,
    check_option,
    collect_messages,
    parallel_map,
    resolve_seed,
)
from ..trials import Recordings, TrialTables
from ._activation import correct, tabulate
from ._checks import check_coverage, check_masking, check_spacing
from ._design import make_design
from ._measure import BandMeasure, ContactMeasure, ContactMeter
from ._result import NamingMap
from ._spectra import from_signals, from_tfr


def compute_naming_map(
    inst: Recordings | mne.time_frequency.EpochsTFR,
    trials: TrialTables = None,
    *,
    bands: Sequence[str] | Mapping[str, Sequence[Any]] | None = None,
    periods: Sequence[str] | Mapping[str, Sequence[Any]] | None = None,
    baseline: tuple[float, float] = (-0.6, -0.2),
    reference: ReferenceLike = "average",
    reference_exclude: Sequence[str] = (),
    picks: Any = None,
    electrodes: ElectrodesLike = None,
    task: str | None = None,
    correction: str = "fdr",
    mask_spikes: bool = True,
    min_cycles: float = 3.0,
    n_permutations: int = 1000,
    rng: Seed = None,
    n_jobs: int | None = None,
    verbose: Verbose = None,
) -> NamingMap:
    """Find which contacts respond during naming, when, how strongly and how surely.

    Parameters
    ----------
    inst : Raw | Epochs | list of Raw or Epochs | EpochsTFR
        One patient's intracranial recording, or several runs of it; it need not be
        preloaded. Time zero of epochs is the stimulus onset. Single-trial power is
        used as it is. Contacts in ``info["bads"]`` are left out.
    trials : DataFrame | path-like | list of them | None
        The trials of each run, as :func:`find_naming_trials` returns them, which is the
        default. For epochs, a row per epoch; by default their metadata.
    bands : list of str | dict | None
        Names among ``"high_gamma"``, ``"low_gamma"``, ``"beta"`` and ``"alpha"`` (the
        default is all), or a dict of name to ``(low, high)`` in Hz. Activation is a
        rise in a band centred on 30 Hz or more, and otherwise a fall; a third item,
        ``"rise"`` or ``"fall"``, overrules that.
    periods : list of str | dict | None
        Names among ``"post_onset"``, ``"pre_offset"``, ``"post_offset"`` and
        ``"pre_response"`` (the default is all that the trials allow), or a dict of name
        to ``(trial column, start, stop)`` in seconds.
    baseline : tuple of float
        Seconds from the stimulus onset. All events of a trial share it.
    reference : "average" | "bipolar" | "laplacian" | list of str | None
        A list means the mean of those contacts. None leaves the data as recorded.
    reference_exclude : list of str
        Contacts to map, but to keep out of the average.
    picks : str | list | None
        The contacts, as names, types or indices. By default they are recognised.
    electrodes : Electrodes | DigMontage | DataFrame | path-like | None
        Positions; see :func:`read_electrodes`. By default, the recording's montage.
    task : "auditory" | "picture" | None
        Response time runs from the stimulus offset in auditory naming, and from its
        onset in picture naming. By default, trials with an offset are auditory.
    correction : "fdr" | "max"
        ``"fdr"`` holds false discoveries to 5% over the time bins of each contact, band
        and event, so a large implant may show a false contact. ``"max"`` holds the
        chance of any false contact in the whole map to 5%.
    mask_spikes : bool
        Whether to leave out bins where a trial's 30–85 Hz amplitude stands out.
    min_cycles : float
        The shortest wavelet, as MNE's ``n_cycles``, from 0 to 15. With 0 every wavelet
        has the published σ = 16 ms, which cannot tell alpha from beta.
    n_permutations : int
        The number of sign flips, from 500 to 100,000.
    rng : int | Generator | None
        The source of the flips and resamples. The result records the seed.
    n_jobs : int | None
        The number of threads. It does not change the result.
    verbose : bool | str | int | None
        MNE's log level; above ``"info"`` there is no progress bar.

    Returns
    -------
    naming_map : NamingMap
        The percent change in amplitude of each contact, band and period.

    References
    ----------
    Sonoda M, et al. Naming-related spectral responses predict neuropsychological
    outcome after epilepsy surgery. Brain, 2022.
    """
    design = make_design(bands, periods, baseline)
    check_option("correction", correction, ["fdr", "max"])
    check_count("n_permutations", n_permutations, 500, 100_000)
    check_number("min_cycles", min_cycles, 0, 15)
    seed = resolve_seed(rng)
    options = {
        "reference": reference,
        "reference_exclude": reference_exclude,
        "picks": picks,
        "electrodes": electrodes,
        "task": task,
    }
    with collect_messages(verbose) as messages:
        if isinstance(inst, list) and len(inst) == 1:
            (inst,) = inst
        if isinstance(inst, mne.time_frequency.EpochsTFR):
            spectra = from_tfr(inst, trials, design, **options)
        else:
            spectra = from_signals(inst, trials, design, min_cycles, **options)
        meter = ContactMeter(
            spectra,
            mask_spikes=mask_spikes,
            family_wise=correction == "max",
            n_permutations=n_permutations,
            seed=seed,
        )
        sites = range(len(spectra.sites))
        contacts = list(
            parallel_map(meter, sites, n_jobs=n_jobs, description="Contacts")
        )
        measured = _stack(contacts)
        p = correct(measured, spectra.bins, correction)
        table, active = tabulate(measured, p, spectra)

        masked = np.array([contact.masked_share for contact in contacts])
        check_coverage(table, p, spectra)
        check_masking(spectra.sites["channel"], masked)
        check_spacing(spectra)
    return NamingMap(
        sites=spectra.sites.assign(masked_share=masked),
        channels=spectra.channels,
        trials=spectra.trials,
        _table=table,
        _bins=spectra.bins,
        _courses=measured.course,
        _p=p,
        _active=active,
        _freqs=spectra.freqs,
        _spectrograms=np.array([contact.spectrogram for contact in contacts]),
        parameters={
            "bands": {name: band[:2] for name, band in spectra.design.bands.items()},
            "directions": {
                n: band.direction for n, band in spectra.design.bands.items()
            },
            "periods": {name: span[:] for name, span in spectra.design.periods.items()},
            "baseline": design.baseline,
            "correction": correction,
            "mask_spikes": meter.masks_spikes,
            "n_permutations": n_permutations,
            "step": spectra.step,
            "rng": seed,
            **spectra.parameters,
        },
        warnings=messages,
        simulated=spectra.simulated,
    )


def _stack(contacts: list[ContactMeasure]) -> BandMeasure:
    """Put the axes (site, band) in front of every measure."""
    return BandMeasure._make(
        np.array([[getattr(band, name) for band in c.bands] for c in contacts])
        for name in BandMeasure._fields
    )
