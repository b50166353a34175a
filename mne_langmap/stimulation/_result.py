"""The result of mapping a stimulation session."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import mne
import numpy as np
import pandas as pd

from ..anatomy import (
    Cortex,
    check_own_brain,
    load_cortex,
    project_to_cortex,
    project_to_volume,
)
from ..results import Result
from ..runtime import PathLike, check_count, check_option, count

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from nibabel import Nifti1Image

    from ..report import Section


@dataclass(kw_only=True, eq=False, repr=False)
class HFAMap(Result):
    """The channels whose power rose in each train, from :func:`compute_hfa_map`.

    Attributes
    ----------
    trains : DataFrame
        A row per train: its number ``train``, the columns of
        :func:`find_stimulation_trains`, the stimulated ``region``, the seconds used
        (``period_start``, ``period_stop``, ``baseline_start``, ``baseline_stop``),
        ``n_measured`` and ``n_significant`` channels, and the ``reason`` why it was not
        mapped, which is empty if it was.
    sites : DataFrame
        Where each channel is, as :meth:`Electrodes.locate` gives it.
    stimulated : DataFrame
        Likewise, where each train's stimulated pair is.
    """

    trains: pd.DataFrame
    sites: pd.DataFrame
    stimulated: pd.DataFrame
    _table: pd.DataFrame
    _examples: list[dict[str, Any] | None]
    _left_out: dict[str, str]

    @property
    def title(self) -> str:  # type: ignore[override]
        """The heading of the report section."""
        during = self.parameters["period"] == "train"
        return "Activity induced by stimulation" if during else "After-discharges"

    def summary(self) -> str:
        """Return the finding in one sentence."""
        trains, (low, high) = self.trains, self.parameters["band"]
        noun = self.parameters["period"].replace("_", "-")
        if noun != "train":
            trains = trains[trains["after_discharge_end"].notna()]
        if trains.empty:
            return "Could not tell: no after-discharge has its end marked."
        n_mapped = int((trains["n_measured"] > 0).sum())
        if not n_mapped:
            return f"Could not tell: no {noun} of {len(trains)} could be mapped."
        rest = len(trains) - n_mapped
        ending = f"; {rest} more could not be mapped." if rest else "."
        active = self._table[self._table["significant"]]
        power = f"Power at {low:g}–{high:g} Hz rose"
        if active.empty:
            return f"{power} at no measured channel in {count(n_mapped, noun)}{ending}"
        return (
            f"{power} in {active['train'].nunique()} of {count(n_mapped, noun)}, at "
            f"{count(active['channel'].nunique(), 'channel')} in all{ending}"
        )

    def to_data_frame(self) -> pd.DataFrame:
        """Return a row per train and channel.

        Returns
        -------
        table : DataFrame
            ``train``, ``channel``, ``change_db``, ``t``, ``p_corrected``,
            ``significant``; ``threshold_db``, the least rise that would have been
            significant; ``artefact_db``, the power removed, against the baseline's;
            ``status``; the channel's ``region``; and the train's ``onset``, ``site``,
            ``symptom`` and ``reason``. Only the statuses ``"active"`` and
            ``"not active"`` are measurements.
        """
        trains = self.trains[["train", "onset", "site", "symptom", "reason"]]
        table = self._table.merge(self.sites[["channel", "region"]], "left", "channel")
        return table.merge(trains, "left", "train")

    def plot(
        self,
        kind: str = "overview",
        *,
        train: int | None = None,
        subject: str | None = None,
        subjects_dir: PathLike | None = None,
    ) -> "Figure":
        """Draw the session, or one of its trains.

        Parameters
        ----------
        kind : "overview" | "brain" | "cleaning"
            Every train by every channel; a train's responses on the brain; or one of
            its channels before and after the artefact was removed.
        train : int | None
            The train's number. By default, the one with the most active channels.
        subject : str | None
            The FreeSurfer subject to draw on, in place of the template.
        subjects_dir : path-like | None
            The folder that holds ``subject``.

        Returns
        -------
        figure : matplotlib.figure.Figure
            The picture.
        """
        from . import _plots

        check_option("kind", kind, ["overview", "brain", "cleaning"])
        if kind == "overview":
            return _plots.plot_overview(self)
        if train is None:
            rank = self.trains["n_significant"] + (self.trains["reason"] == "")
            train = int(rank.idxmax())
        if kind == "cleaning":
            return _plots.plot_cleaning(self, self._check_train(train))
        cortex = self._cortex(subject, subjects_dir)
        return _plots.plot_brain(self, self._check_train(train), cortex)

    def to_stc(
        self,
        train: int,
        *,
        subject: str | None = None,
        subjects_dir: PathLike | None = None,
    ) -> mne.SourceEstimate:
        """Project a train's significant rises to the cortical surface.

        Parameters
        ----------
        train : int
            The train's number.
        subject : str | None
            The FreeSurfer subject, if the positions are in their surface RAS. By
            default, the first 10,242 vertices of each of fsaverage's hemispheres.
        subjects_dir : path-like | None
            The folder that holds ``subject``.

        Returns
        -------
        stc : mne.SourceEstimate
            In dB, with channels that were not active counted as 0. It is NaN further
            than 10 mm from any measured channel.
        """
        cortex = self._cortex(subject, subjects_dir)
        return cortex.to_stc(project_to_cortex(self.sites, self._rises(train), cortex))

    def to_nifti(
        self,
        train: int,
        *,
        subject: str | None = None,
        subjects_dir: PathLike | None = None,
    ) -> "Nifti1Image":
        """Project a train's significant rises to cortex, hippocampus and amygdala.

        Parameters
        ----------
        train : int
            The train's number.
        subject : str | None
            The FreeSurfer subject, if the positions are in their surface RAS. The image
            then lies over their MRI. By default it is in MNI152.
        subjects_dir : path-like | None
            The folder that holds ``subject``.

        Returns
        -------
        img : nibabel.Nifti1Image
            Values as for :meth:`to_stc`, in voxels of 2 mm.
        """
        check_own_brain(subject, self.parameters["space"])
        return project_to_volume(
            self.sites,
            self._rises(train),
            subject,
            subjects_dir,
            simulated=self.simulated,
        )

    def _channels(self, train: int) -> pd.DataFrame:
        return self._table[self._table["train"] == train].reset_index(drop=True)

    def _rises(self, train: int) -> np.ndarray:
        channels = self._channels(self._check_train(train))
        return (channels["change_db"] * channels["significant"]).to_numpy()

    def _check_train(self, train: int) -> int:
        train = check_count("train", train, 0, len(self.trains) - 1)
        if reason := self.trains["reason"][train]:
            raise ValueError(
                f"Train {train} was not mapped ({reason}). Choose another."
            )
        return train

    def _cortex(self, subject: str | None, subjects_dir: PathLike | None) -> Cortex:
        check_own_brain(subject, self.parameters["space"])
        return load_cortex(subject, subjects_dir)

    def _fill_section(self, section: "Section") -> None:
        from ._section import fill_section

        fill_section(self, section)
