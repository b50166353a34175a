"""Pool patients' virtual resections into an atlas of risk."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import mne
import numpy as np
import pandas as pd

from ..anatomy import load_cortex
from ..figures import new_figure
from ..report import Section
from ..results import Result
from ..runtime import (
    Seed,
    Verbose,
    check_count,
    check_option,
    collect_messages,
    count,
    join_names,
    note,
    resolve_seed,
    warn,
    with_interval,
)
from ..stats import bootstrap_counts, percentile_interval, ratio
from ..tables import TableLike
from ._inputs import MAX_PATIENTS
from ._model_card import ModelCard
from ._scoring import score_against_stimulation
from ._scoring_result import StimulationScore
from ._site_plots import draw_brain, paint_sites
from ._sites import stack_patients
from ._virtual_resection import VirtualResection
from ._wording import spans

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_N_RESAMPLES = 1000


def compute_risk_atlas(
    resections: Mapping[str, VirtualResection],
    stimulation: TableLike | None = None,
    *,
    min_patients: int = 3,
    rng: Seed = 0,
    verbose: Verbose = None,
) -> "RiskAtlas":
    """Average patients' probabilities of decline on fsaverage.

    Parameters
    ----------
    resections : dict
        Each patient's :class:`VirtualResection`, all from the same model.
    stimulation : DataFrame | path-like | None
        ``patient``, ``site`` and ``eloquent``, for the relative risk of a predicted
        decline at the sites that stimulation found eloquent.
    min_patients : int
        A vertex or region that fewer patients sampled gets no value.
    rng : int | numpy.random.Generator | None
        The seed of the bootstrap over patients.
    verbose : bool | str | int | None
        MNE's log level.

    Returns
    -------
    atlas : RiskAtlas
        The mean probability at each vertex and in each region.
    """
    card = _shared_model(resections)
    check_count("min_patients", min_patients, 1, MAX_PATIENTS)
    seed = resolve_seed(rng)
    with collect_messages(verbose) as messages:
        if not card.has_skill:
            warn(f"Do not rely on this atlas. {card.summary()}")
        sites = stack_patients({str(p): r.sites for p, r in resections.items()})
        _note_gaps(sites, min_patients)
        cortex = load_cortex()
        painted = np.array([paint_sites(r.sites, cortex) for r in resections.values()])
        score = None
        if stimulation is not None:
            score = score_against_stimulation(resections, stimulation, rng=seed)
    coverage = np.isfinite(painted).sum(axis=0)
    return RiskAtlas(
        probability=ratio(np.nansum(painted, 0), coverage * (coverage >= min_patients)),
        coverage=coverage,
        regions=_by_region(sites, min_patients, np.random.default_rng(seed)),
        n_patients=int(np.isfinite(painted).any(axis=1).sum()),
        stimulation=score,
        card=card,
        parameters={"min_patients": min_patients, "rng": seed},
        warnings=messages,
        simulated=any(result.simulated for result in resections.values()),
    )


def _shared_model(resections: Mapping[str, VirtualResection]) -> ModelCard:
    results = list(resections.values()) if isinstance(resections, Mapping) else []
    if not results or not all(isinstance(r, VirtualResection) for r in results):
        raise ValueError(
            "resections must be a dict of patient to the result of "
            "compute_virtual_resection."
        )
    check_count("The number of patients", len(results), 1, MAX_PATIENTS)
    card = results[0].card
    if not all(result.card.features.equals(card.features) for result in results):
        raise ValueError(
            "The patients were judged by different models. Use one for all."
        )
    return card


def _note_gaps(sites: pd.DataFrame, min_patients: int) -> None:
    placed, known = sites["mni_x"].notna(), sites["probability"].notna()
    usable = (placed & known).groupby(sites["patient"], sort=False).any()
    if usable.sum() < min_patients:
        raise ValueError(
            f"Too few patients have predictions with template positions: {usable.sum()}"
            f", where min_patients is {min_patients}."
        )
    if not usable.all():
        warn(
            "Not in the atlas, for lack of template positions or of predictions: "
            f"{join_names(usable.index[~usable], len(usable))}."
        )
    if not placed.all():
        note(f"Left out, without a position: {count((~placed).sum(), 'contact')}.")
    if not known.all():
        note(
            f"Left out, without a prediction: {count((~known).sum(), 'contact')}. "
            "These tend to be the most active, so the atlas may understate the risk."
        )


def _by_region(
    sites: pd.DataFrame, min_patients: int, rng: np.random.Generator
) -> pd.DataFrame:
    rows = []
    for region, own in sites.groupby("region"):
        means = own.groupby("patient")["probability"].mean().dropna().to_numpy()
        n, mean, low, high = len(means), np.nan, np.nan, np.nan
        if n >= min_patients:
            mean = means.mean()
        if n >= max(min_patients, 3):
            resamples = bootstrap_counts(_N_RESAMPLES, n, rng) @ means / n
            low, high = map(float, percentile_interval(resamples, n))
        n_known = own["probability"].count()
        rows.append((region, mean, low, high, n, n_known, len(own) - n_known))
    columns = ["region", "probability", "ci_low", "ci_high"]
    columns += ["n_patients", "n_contacts", "n_unpredicted"]
    table = pd.DataFrame(rows, columns=columns).astype(
        dict.fromkeys(columns[1:4], float)
    )
    return table.sort_values("probability", ascending=False, ignore_index=True)


@dataclass(kw_only=True, eq=False, repr=False)
class RiskAtlas(Result):
    """The mean predicted probability of decline across patients, on fsaverage.

    Attributes
    ----------
    probability, coverage : array, shape (20484,)
        At each vertex of fsaverage5, the mean and the number of patients behind it.
    regions : DataFrame
        The table that :meth:`to_data_frame` copies.
    n_patients : int
        How many patients the atlas holds.
    stimulation : StimulationScore | None
        The agreement with stimulation. Its ``relative_risk_flagged`` is the relative
        risk of a predicted decline at eloquent sites.
    card : ModelCard
        The description of the model.
    """

    title = "Atlas of risk"

    probability: np.ndarray
    coverage: np.ndarray
    regions: pd.DataFrame
    n_patients: int
    stimulation: StimulationScore | None
    card: ModelCard

    def summary(self) -> str:
        """Name the region of highest risk, and give the risk at eloquent sites."""
        ranked = self.regions.dropna(subset="probability")
        text = f"Across {self.n_patients}{' simulated' * self.simulated} patients, "
        text += "by a model not shown to beat guessing, " * (not self.card.has_skill)
        if ranked.empty:
            text += "no region was sampled often enough to tell its risk"
        else:
            top = ranked.iloc[0]
            text += (
                f"the probability of decline is highest in {top['region']}: "
                f"{with_interval(*top[['probability', 'ci_low', 'ci_high']])} in "
                f"{count(top['n_patients'], 'patient')}"
            )
        if self.stimulation is not None:
            scores = self.stimulation.scores.set_index("measure")
            risk = scores.loc["relative_risk_flagged", ["value", "ci_low", "ci_high"]]
            text += (
                "; the relative risk of a predicted decline at sites that stimulation "
                f"found eloquent is {with_interval(*risk)} against 1 for guessing"
            )
        return f"{text}."

    def to_data_frame(self) -> pd.DataFrame:
        """Return a row per ``region``: the mean over patients, and its interval."""
        return self.regions.copy()

    def to_stc(self) -> mne.SourceEstimate:
        """Return the probabilities on fsaverage, NaN where too few patients sampled."""
        return load_cortex().to_stc(self.probability.copy())

    def plot(self, *, kind: str = "probability") -> "Figure":
        """Draw the atlas.

        Parameters
        ----------
        kind : "probability" | "coverage"
            The mean probability, or the share of patients who sampled each point.

        Returns
        -------
        figure : matplotlib.figure.Figure
            The figure.
        """
        check_option("kind", kind, ["probability", "coverage"])
        values, label = self.probability, "Mean probability of decline"
        if kind == "coverage":
            values = np.where(self.coverage, self.coverage / self.n_patients, np.nan)
            label = f"Share of {count(self.n_patients, 'patient')}"
        figure = new_figure(12, 4, self.simulated)
        draw_brain(figure, load_cortex(), values, label)
        return figure

    def _fill_section(self, section: Section) -> None:
        fewest, regions = self.parameters["min_patients"], self.regions
        section.finding(self.card.summary())
        section.figure(
            "Atlas",
            self.plot(),
            f"Grey cortex was sampled in fewer than {count(fewest, 'patient')}: it is "
            "not known to be safe.",
        )
        section.figure(
            "Coverage", self.plot(kind="coverage"), "Where the patients had contacts."
        )
        table = {
            "Region": regions["region"],
            "Probability": regions["probability"].round(2),
            "95% interval": spans(regions),
            "Patients": regions["n_patients"],
            "Contacts": regions["n_contacts"],
            "Without a prediction": regions["n_unpredicted"],
        }
        caption = (
            "The interval covers the choice of patients, not the model's own error."
        )
        section.table("Regions", pd.DataFrame(table), caption)
        if self.stimulation is not None:
            self.stimulation._fill_scores(section)
        section.checks()
        section.methods(
            "Each contact's probability of decline, if resected alone, was painted "
            "within 5 mm of its nearest vertex of fsaverage; contacts over 10 mm from "
            "the cortex count only for their region. Vertices and regions give each "
            "patient the same weight. Against stimulation, a site is flagged if its "
            "probability is above 0.5."
        )
