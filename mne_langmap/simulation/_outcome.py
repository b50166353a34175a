"""A surgical cohort, in which resecting one region costs language."""

from dataclasses import dataclass, field
from typing import Any

import mne
import numpy as np
import pandas as pd

from ..contacts import read_electrodes
from ..naming import BANDS, PERIODS
from ..prediction import compute_resection_features
from ..runtime import Seed, check_count, check_number, check_option, resolve_seed
from ._electrodes import simulate_electrodes
from ._naming import Response, simulate_naming

MAX_PATIENTS = 2000

_GRID = np.array([f"LG{number}" for number in range(1, 33)], object).reshape(4, 8)
_CRITICAL = ["LG11", "LG12", "LG13"]  # superior temporal gyrus
_MOTOR = ["LG26", "LG27"]  # as active and as eloquent, but its loss spares the score
# The typical change of amplitude, in percent.
_TYPICAL = {"high_gamma": 60.0, "low_gamma": 25.0, "beta": -25.0, "alpha": -20.0}
_N_STRAY_RESPONSES = 24
_MEASUREMENT_SD = 3.0
_SIGNIFICANT_FROM = 10.0
_COST_POINTS, _RETEST_SD = 12.0, 3.0
_DECLINE_POINTS = 5.0


@dataclass(frozen=True, eq=False)
class OutcomeTruth:
    """What :func:`simulate_outcome_cohort` planted.

    Attributes
    ----------
    critical : list of str
        The contacts whose resection lowers the score, if the left side is dominant.
    responses : pandas.DataFrame
        Amplitude ``change`` by ``patient``, ``channel``, ``band`` and ``period``.
    cost : pandas.Series
        The points that each patient lost to their resection, before noise.
    """

    critical: list[str]
    responses: pd.DataFrame
    cost: pd.Series


@dataclass(frozen=True, eq=False, repr=False)
class OutcomeCohort:
    """What a centre would know of its patients.

    Attributes
    ----------
    patients : pandas.DataFrame
        By ``patient``: ``score_change``, ``declined``, the ``dominant`` side, each
        band's resected maximum, and eight clinical predictors, which have no effect.
    features : pandas.DataFrame
        By ``patient``, the 17 features of the resection.
    resected : dict
        Each patient's resected contacts.
    maps : dict
        Each patient's naming map as a table: what was planted, plus noise. A map of
        :meth:`recording` measures less, so do not mix the two in one model.
    stimulation : pandas.DataFrame
        A row per stimulated pair: ``patient``, ``site``, ``eloquent`` and ``kind``.
    """

    patients: pd.DataFrame
    features: pd.DataFrame
    resected: dict[str, list[str]]
    maps: dict[str, pd.DataFrame]
    stimulation: pd.DataFrame
    _plans: dict[str, tuple[Any, pd.DataFrame, int]] = field(kw_only=True)

    def recording(
        self, patient: str, *, n_trials: int = 50, sfreq: float = 1000.0
    ) -> mne.io.RawArray:
        """Simulate one patient's recording of auditory naming.

        Parameters
        ----------
        patient : str
            The patient, such as ``"P01"``.
        n_trials : int
            The number of trials.
        sfreq : float
            The sampling rate in Hz.

        Returns
        -------
        raw : mne.io.RawArray
            The recording, with the patient's responses and positions.
        """
        check_option("patient", patient, self._plans)
        montage, planted, seed = self._plans[patient]
        responses = [
            Response(
                channel, BANDS[band][:2], *PERIODS[period], (1 + change / 100) ** 2
            )
            for channel, band, period, change in planted.to_numpy()
        ]
        return simulate_naming(
            montage, n_trials, sfreq=sfreq, responses=responses, rng=seed
        )[0]

    def __repr__(self) -> str:
        declined = self.patients["declined"]
        return f"<OutcomeCohort | {len(declined)} patients, {declined.sum()} declined>"


def simulate_outcome_cohort(
    n_patients: int = 51,
    *,
    n_declines: int | None = None,
    effect: float = 1.0,
    rng: Seed = None,
) -> tuple[OutcomeCohort, OutcomeTruth]:
    """Simulate patients with naming maps, stimulation, a resection and its outcome.

    Each has a left grid of 32 contacts, and loses a random patch of it. The superior
    temporal contacts respond after the question, and are critical. Two frontal ones
    respond before the answer, and are eloquent but not critical.

    Parameters
    ----------
    n_patients : int
        The number of patients, from 2 to 2,000.
    n_declines : int | None
        How many fall by more than 5 points. By default 14 in 51, as in Sonoda et al.
        (2022). All scores are shifted alike to bring that about.
    effect : float
        At 1, resecting a typical critical contact costs 12 points, where retesting
        has an SD of 3. At 0, the outcome has nothing to do with the resection.
    rng : int | numpy.random.Generator | None
        The seed.

    Returns
    -------
    cohort : OutcomeCohort
        The data, marked as simulated.
    truth : OutcomeTruth
        What was planted.
    """
    check_count("n_patients", n_patients, 2, MAX_PATIENTS)
    if n_declines is None:
        n_declines = round(n_patients * 14 / 51)
    check_count("n_declines", n_declines, 1, n_patients - 1)
    check_number("effect", effect, 0, 10)
    generator = np.random.default_rng(resolve_seed(rng))
    names = pd.Index([f"P{n:02}" for n in range(1, n_patients + 1)], name="patient")
    grid = simulate_electrodes(_GRID.size).get_positions()["ch_pos"]
    plans = {
        name: (_implant(grid, generator), _plant(generator), resolve_seed(generator))
        for name in names
    }
    maps = {name: _measure(*plans[name][:2], generator) for name in names}
    resected = {name: _resect(generator) for name in names}
    patients = _clinical(names, resected, generator)
    lost = [_lost_share(plans[name][1], resected[name]) for name in names]
    cost = effect * _COST_POINTS * (patients["dominant"] == "left") * lost
    change = _score_change(cost, n_declines, generator)

    def describe(kind: str) -> pd.DataFrame:
        rows = [
            compute_resection_features(maps[n], resected[n], dominant=side, kind=kind)
            for n, side in patients["dominant"].items()
        ]
        return pd.concat(rows).set_axis(names)

    outcome = {"score_change": change, "declined": change < -_DECLINE_POINTS}
    tests = _stack({name: _stimulate(generator) for name in names})
    cohort = OutcomeCohort(
        patients.join(describe("regression")).assign(**outcome, simulated=True),
        describe("classifier"),
        resected,
        maps,
        tests.assign(simulated=True),
        _plans=plans,
    )
    responses = _stack({name: plans[name][1] for name in names})
    return cohort, OutcomeTruth(list(_CRITICAL), responses, cost.rename("cost"))


def _stack(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, names=["patient"]).reset_index(0).reset_index(drop=True)


def _implant(grid: dict[str, np.ndarray], rng: np.random.Generator) -> Any:
    shift = rng.uniform(-0.004, 0.004, 3) * [0, 1, 1]
    positions = {name: position + shift for name, position in grid.items()}
    return mne.channels.make_dig_montage(positions, coord_frame="mni_tal")


def _plant(rng: np.random.Generator) -> pd.DataFrame:
    """Give the two regions their responses, and scatter weaker ones everywhere."""
    rows = [
        (channel, band, period, _TYPICAL[band] * rng.uniform(0.6, 1.4))
        for region, period in ((_CRITICAL, "post_offset"), (_MOTOR, "pre_response"))
        for channel in region
        for band in ("high_gamma", "beta")
    ]
    for _ in range(_N_STRAY_RESPONSES):
        channel, band, period = (
            str(rng.choice(list(options))) for options in (_GRID.flat, BANDS, PERIODS)
        )
        rows.append((channel, band, period, _TYPICAL[band] * rng.uniform(0.2, 1.0)))
    table = pd.DataFrame(rows, columns=["channel", "band", "period", "change"])
    return table.drop_duplicates(["channel", "band", "period"], ignore_index=True)


def _measure(
    montage: Any, planted: pd.DataFrame, rng: np.random.Generator
) -> pd.DataFrame:
    keys = ["channel", "band", "period"]
    cells = pd.MultiIndex.from_product([_GRID.ravel(), BANDS, PERIODS], names=keys)
    true = planted.set_index(keys)["change"].reindex(cells, fill_value=0.0)
    change = true + rng.normal(0, _MEASUREMENT_SD, len(true))
    table = change.to_frame().assign(significant=change.abs() > _SIGNIFICANT_FROM)
    table = table.reset_index().merge(read_electrodes(montage).locate(list(_GRID.flat)))
    return table.assign(simulated=True)


def _resect(rng: np.random.Generator) -> list[str]:
    height, width = rng.integers(1, 3), rng.integers(2, 4)
    row, column = rng.integers(np.subtract(_GRID.shape, [height, width]) + 1)
    return list(_GRID[row : row + height, column : column + width].flat)


def _clinical(
    names: pd.Index, resected: dict[str, list[str]], rng: np.random.Generator
) -> pd.DataFrame:
    n = len(names)
    columns = {
        "dominant": np.where(rng.random(n) < 0.9, "left", "right"),
        "resection_size": [len(resected[name]) for name in names],
        "age": rng.integers(5, 45, n),
        "female": rng.integers(0, 2, n),
        "months_to_retest": rng.integers(2, 13, n),
        "n_drugs": rng.integers(1, 5, n),
        "mri_lesion": rng.integers(0, 2, n),
        "frontotemporal_onset": (rng.random(n) < 0.7).astype(int),
        "score_before": rng.normal(85, 15, n).round(),
    }
    return pd.DataFrame(columns, names)


def _lost_share(planted: pd.DataFrame, resected: list[str]) -> float:
    """Return the strongest critical response that is removed; 1 is a typical one."""
    removed = planted[planted["channel"].isin(set(resected) & set(_CRITICAL))]
    own = removed.query("band == 'high_gamma' and period == 'post_offset'")["change"]
    return own.to_numpy().max(initial=0) / _TYPICAL["high_gamma"]


def _score_change(
    cost: pd.Series, n_declines: int, rng: np.random.Generator
) -> pd.Series:
    change = rng.normal(0, _RETEST_SD, len(cost)) - cost
    border = np.sort(change)[n_declines - 1 : n_declines + 1].mean()
    return change - border - _DECLINE_POINTS


def _stimulate(rng: np.random.Generator) -> pd.DataFrame:
    """Test each pair along the rows, with a few misses and false alarms."""
    rows = []
    for pair in zip(_GRID[:, :-1].flat, _GRID[:, 1:].flat, strict=True):
        on_language = not set(pair).isdisjoint(_CRITICAL + _MOTOR)
        eloquent = rng.random() < (0.85 if on_language else 0.02)
        kind = "input" if pair[0] in _GRID[:2] else "output"
        rows.append(("-".join(pair), eloquent, kind if eloquent else None))
    return pd.DataFrame(rows, columns=["site", "eloquent", "kind"])
