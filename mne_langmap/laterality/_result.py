"""The verdicts on laterality, with the maps behind them."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import mne
import nibabel
import numpy as np
import pandas as pd

from ..anatomy import load_cortex, make_image, mni305_to_mni152
from ..report import Section
from ..results import Result
from ..runtime import SIMULATED, check_option
from . import _plots, _section
from ._images import Volume

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ESTIMATES = {"surface": mne.SourceEstimate, "mixed": mne.MixedSourceEstimate}


@dataclass(kw_only=True, eq=False, repr=False)
class Laterality(Result):
    """The dominant hemisphere in each region, and how sure that is.

    Attributes
    ----------
    table : pandas.DataFrame
        What ``to_data_frame`` returns.
    curve : pandas.DataFrame
        The index over thresholds, with no cluster test: ``roi``, ``threshold``,
        ``left``, ``right``, the numbers of voxels ``n_left`` and ``n_right``, ``li``.
    volumes : dict of ndarray
        The maps that ``to_nifti`` gives.
    affine : ndarray, shape (4, 4)
        From the volumes' voxels to MNI152, in millimetres as in NIfTI.
    sources : dict
        The values that ``to_stc`` gives, if a forward model was passed.
    """

    table: pd.DataFrame
    curve: pd.DataFrame
    volumes: dict[str, np.ndarray]
    affine: np.ndarray
    sources: dict[str, Any] = field(default_factory=dict)

    @property
    def title(self) -> str:  # type: ignore[override]
        """The heading of the report section."""
        return f"Language laterality from {'MEG' if self._from_meg else 'the map'}"

    def summary(self) -> str:
        """Return the finding in one sentence."""
        return _section.summarise(self)

    def to_data_frame(self) -> pd.DataFrame:
        """Return a table with one row per region.

        Returns
        -------
        table : pandas.DataFrame
            ``roi``; the activity ``left`` and ``right``; the index ``li`` with its 95%
            interval ``ci_low`` to ``ci_high``; ``dominance``; ``certain``, which is
            false if the interval crosses a cut-off; and the strongest point ``peak_x``,
            ``peak_y``, ``peak_z`` in MNI152 metres. MEG adds ``support``, the share of
            resamples that repeat the region's activity, and ``corrected``. A map
            adds ``li_weighted``, the threshold-weighted bootstrap index.
        """
        return self.table.copy()

    def plot(self, kind: str = "verdict") -> "Figure":
        """Draw the result.

        Parameters
        ----------
        kind : "verdict" | "brain" | "curve"
            Each region's index against the cut-offs, the map on the template's cortex,
            or the index over thresholds.

        Returns
        -------
        figure : matplotlib.figure.Figure
            The figure.
        """
        drawers = {
            "verdict": _plots.plot_verdicts,
            "brain": _plots.plot_brain,
            "curve": _plots.plot_curve,
        }
        check_option("kind", kind, drawers)
        return drawers[kind](self)

    def to_nifti(self, field: str | None = None) -> nibabel.Nifti1Image:
        """Return a map as an image in MNI152 space.

        Parameters
        ----------
        field : str | None
            For MEG, ``"t"`` (the default) or ``"change"`` in percent, both negative for
            a decrease. For a map, ``"value"`` (the default). For both, ``"counted"``,
            the size of the values that survived, and ``"regions"``, the share of each
            voxel that lies in a region.

        Returns
        -------
        img : nibabel.Nifti1Image
            The image, zero where there is no value.
        """
        values = self._volume(field).values.copy()
        image = make_image(values, self.affine, "mni", simulated=self.simulated)
        if self._uncorrected:
            marks = [SIMULATED] * self.simulated
            image.header["descrip"] = ", ".join([*marks, "uncorrected"])
        return image

    def to_stc(self, field: str | None = None) -> Any:
        """Return a map as an MNE source estimate.

        Parameters
        ----------
        field : str | None
            With the patient's forward model: ``"t"`` (the default), ``"change"`` in
            percent, ``"baseline_power"`` or ``"task_power"``. Otherwise as for
            ``to_nifti``.

        Returns
        -------
        stc : SourceEstimate | VolSourceEstimate | MixedSourceEstimate
            On the sources of the forward model that was passed, or else sampled on
            fsaverage's cortex.
        """
        if not self.sources:
            cortex = load_cortex()
            points = 1000 * mni305_to_mni152(cortex.vertices)
            return cortex.to_stc(self._volume(field).sample(points))
        values = self.sources["values"]
        check_option("field", field or "t", values)
        return _ESTIMATES.get(self.sources["kind"], mne.VolSourceEstimate)(
            values[field or "t"][:, None].copy(),
            [numbers.copy() for numbers in self.sources["vertices"]],
            tmin=self.parameters["task"][0],
            tstep=np.ptp(self.parameters["task"]),
        )

    @property
    def _from_meg(self) -> bool:
        return self.parameters["method"] == "dics"

    @property
    def _uncorrected(self) -> bool:
        return self._from_meg and not self.table["corrected"].all()

    def _volume(self, field: str | None) -> Volume:
        field = field or next(iter(self.volumes))
        check_option("field", field, self.volumes)
        return Volume(self.volumes[field], self.affine)

    def _fill_section(self, section: Section) -> None:
        _section.fill_section(self, section)
