"""What the eloquence map and the virtual resection share."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import mne
import numpy as np
import pandas as pd

from ..anatomy import Cortex, check_own_brain, load_cortex, positions_on
from ..report import Section
from ..results import Result
from ..runtime import PathLike, check_option, join_names
from ._inputs import mark
from ._model_card import ModelCard
from ._site_plots import paint_sites, plot_on_brain, plot_ranking

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(kw_only=True, eq=False, repr=False)
class ProbabilityMap(Result):
    """A model's probability at each contact of one patient."""

    _label: ClassVar[str]

    sites: pd.DataFrame
    card: ModelCard

    def to_data_frame(self) -> pd.DataFrame:
        """Return a row per ``channel``, with its ``probability`` and its place.

        Where the probability is missing, ``status`` says why.
        """
        return mark(self.sites.copy(), self.simulated)

    def plot(
        self,
        kind: str | None = None,
        *,
        subject: str | None = None,
        subjects_dir: PathLike | None = None,
    ) -> "Figure":
        """Draw the probabilities.

        Parameters
        ----------
        kind : "brain" | "contacts" | None
            The cortex painted within 5 mm of each contact, or the contacts ranked. By
            default the brain, if the contacts have positions.
        subject : str | None
            The FreeSurfer subject in whose space the contacts are. None is fsaverage.
        subjects_dir : path-like | None
            The folder that holds ``subject``.

        Returns
        -------
        figure : matplotlib.figure.Figure
            The figure.
        """
        check_option("kind", kind, ["brain", "contacts", None])
        look, planned = (self._label, self.simulated), self._planned()
        if kind == "brain" or (kind is None and (subject or self._on_template())):
            cortex = self._cortex(subject, subjects_dir)
            return plot_on_brain(self.sites, cortex, *look, planned)
        return plot_ranking(self.sites, *look, self._base_rate(), planned)

    def to_stc(
        self, *, subject: str | None = None, subjects_dir: PathLike | None = None
    ) -> mne.SourceEstimate:
        """Paint the probabilities on the cortex, within 5 mm of each contact.

        Parameters
        ----------
        subject : str | None
            The FreeSurfer subject in whose space the contacts are. None is fsaverage.
        subjects_dir : path-like | None
            The folder that holds ``subject``.

        Returns
        -------
        stc : mne.SourceEstimate
            The highest probability near each vertex, and NaN where there is none.
        """
        cortex = self._cortex(subject, subjects_dir)
        return cortex.to_stc(paint_sites(self.sites, cortex))

    def _cortex(self, subject: str | None, subjects_dir: PathLike | None) -> Cortex:
        check_own_brain(subject, self.parameters["space"])
        cortex = load_cortex(subject, subjects_dir)
        if np.isnan(positions_on(cortex, self.sites)).all():
            raise ValueError(
                "No contact has a position on this brain. Compute the map with "
                "electrodes, or plot with kind='contacts'."
            )
        return cortex

    def _on_template(self) -> bool:
        return bool(self.sites["mni_x"].notna().any())

    def _planned(self) -> list[str]:
        return []

    def _base_rate(self) -> float:
        counts = self.card._state["class_counts_"]
        return float(counts[1] / counts.sum())

    def _qualify(self, finding: str) -> str:
        """Put any doubt about the model before the finding, and the gaps after it."""
        doubts = ["was fitted on simulated patients"] * self.card.simulated
        doubts += ["has not been shown to beat guessing"] * (not self.card.has_skill)
        if doubts:
            finding = f"by a model that {' and '.join(doubts)}, {finding}"
        if len(unknown := self.sites["channel"][self.sites["probability"].isna()]):
            finding += f"; taken alone, {join_names(unknown, 5)} could not be judged"
        return f"{finding[0].upper()}{finding[1:]}."

    def _fill_map(self, section: Section) -> None:
        if self._on_template():
            section.figure(
                "Map",
                self.plot(kind="brain"),
                "Contacts are seen through the template's cortex, which is painted "
                "within 5 mm of them. Grey cortex was not sampled: it is not known to "
                "be safe.",
            )
        section.figure(
            "Ranking", self.plot(kind="contacts"), "The highest probabilities first."
        )
        ranked = self.sites.sort_values(
            "probability", ascending=False, na_position="first"
        )
        table = ranked[["channel", "region", "probability", "status"]].round(2)
        section.table(
            "Contacts",
            table.rename(columns=str.capitalize),
            "Marked: in the planned resection." * bool(self._planned()),
            marked=ranked["channel"].isin(self._planned()),
        )
