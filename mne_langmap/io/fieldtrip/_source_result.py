"""Values over the brain from FieldTrip, and their ways on to images and atlases."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import mne
import nibabel
import numpy as np
import pandas as pd
from mne.transforms import apply_trans

from ...anatomy import Atlas, make_image
from ...results import Result
from ...runtime import check_option, count, join_names, note
from ._clusters import TEST_METHODS, StatFields, show_clusters, summarise_test
from ._frames import UNKNOWN, to_ras
from ._plots import plot_projections

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ...report import Section

_USUAL_MAPS = ("stat", "pow", "nai", "coh", "anatomy")


@dataclass(kw_only=True, eq=False, repr=False)
class FieldTripSource(StatFields, Result):
    """A FieldTrip source, volume or parcellation, or a test over one.

    Attributes
    ----------
    maps : dict of array
        The values as stored, by field. The first axis is the points, with x running
        fastest; any others are trials, frequencies or times.
    inside : array of bool
        Which points are in the brain.
    dim : tuple of int | None
        The size of the grid, if the points fill one.
    coordsys : str
        FieldTrip's name for the coordinate system, or ``"unknown"``.
    regions : dict of list of str
        For each map that numbers regions, their names, from number 1.
    freqs, times : array | None
        The structure's frequencies and times, in Hz and s.
    clusters : pandas.DataFrame
        A test's clusters by p-value, each with the position of its peak.
    """

    title: ClassVar[str] = "FieldTrip source map"

    maps: dict[str, np.ndarray]
    inside: np.ndarray
    dim: tuple[int, ...] | None
    coordsys: str
    regions: dict[str, list[str]]
    freqs: np.ndarray | None
    times: np.ndarray | None
    clusters: pd.DataFrame
    # A volume keeps only its affine, and points off a regular grid have none.
    _points: np.ndarray | None
    _affine: np.ndarray | None
    _to_mni: np.ndarray | None

    @property
    def positions(self) -> np.ndarray:
        """The points in metres, in the file's own axes."""
        return self._positions_of(np.arange(len(self.inside)))

    def to_nifti(
        self, field: str | None = None, *, space: str = "mni152"
    ) -> nibabel.Nifti1Image:
        """Make an image of one map.

        Parameters
        ----------
        field : str | None
            The map, whose values stay as stored, with NaN outside the brain. By
            default, the main one. For a test, the default is the effect that it
            found: the statistic within the mask, negated if the effect is a decrease.
        space : "mni152" | "native"
            ``"mni152"`` is refused unless the way to that space is known. A
            ``"native"`` image stays in the patient's space and is marked so, with its
            axes turned to RAS; it needs a known ``coordsys``.

        Returns
        -------
        img : nibabel.Nifti1Image
            The image, in mm. Trials, frequencies or times make a fourth axis.
        """
        check_option("space", space, ("mni152", "native"))
        if space == "mni152":
            trans, code = self._require_mni(), "mni"
        elif (ras := to_ras(self.coordsys)) is not None:
            trans, code = ras, "scanner"
        else:
            raise ValueError(
                "An image states which side is left, and the file's axes are not "
                "known. Name them in read_fieldtrip, as in coordsys='ctf'."
            )
        name = self._choose(field)
        is_effect = name == "stat" and field is None
        volume, affine = self._on_grid(self._effect() if is_effect else self._map(name))
        affine = np.diag([1e3, 1e3, 1e3, 1]) @ trans @ affine
        return make_image(volume, affine, code, simulated=self.simulated)

    def to_stc(self, field: str | None = None) -> Any:
        """Make a source estimate of one map, as stored, at the points inside.

        Parameters
        ----------
        field : str | None
            The map. By default, the main one.

        Returns
        -------
        stc : mne.VolSourceEstimate | mne.SourceEstimate
            Its vertices index ``positions``. A cortical sheet whose ``brainstructure``
            names the hemispheres gives a surface estimate, numbered by hemisphere.
        """
        data = self._map(self._choose(field)).reshape(len(self.inside), -1, order="F")
        data, tmin, tstep = data.astype(np.result_type(data, float)), 0.0, 1.0
        if self.times is not None and len(self.times) == data.shape[1]:
            tmin = self.times[0]
            tstep = np.ptp(self.times) / max(len(self.times) - 1, 1) or 1.0
        names = self.regions.get("brainstructure", [])
        if sorted(names) != ["CORTEX_LEFT", "CORTEX_RIGHT"]:
            vertices = [np.flatnonzero(self.inside)]
            return mne.VolSourceEstimate(data[self.inside], vertices, tmin, tstep)
        sides = [
            self.maps["brainstructure"] == names.index(n) + 1 for n in sorted(names)
        ]
        data = np.vstack([data[side & self.inside] for side in sides])
        vertices = [np.flatnonzero(self.inside[side]) for side in sides]
        return mne.SourceEstimate(data, vertices, tmin, tstep)

    def to_atlas(self, field: str | None = None) -> Atlas:
        """Make an atlas of a parcellation, as ``read_electrodes(atlas=...)`` does.

        Parameters
        ----------
        field : str | None
            The map that numbers the regions. By default, the first.

        Returns
        -------
        atlas : object
            The regions in MNI152 space.
        """
        name = self._choose(field)
        if name not in self.regions:
            raise ValueError(
                f"An atlas needs names for its regions, and there is no {name}label. "
                "Read a parcellation, as from ft_read_atlas."
            )
        trans = self._require_mni()
        volume, affine = self._on_grid(self._region_numbers(name))
        regions = dict(enumerate(self.regions[name], 1))
        return Atlas(
            f"FieldTrip parcellation ({name})", volume, trans @ affine, regions
        )

    def summary(self) -> str:
        """Return what the structure holds, or what its test found, in one sentence."""
        if self._is_test:
            return summarise_test(self.mask, self.clusters)
        what = join_names(self.maps) or "No map"
        if self._is_parcellation:
            what = count(len(self.regions[self._choose(None)]), "region")
        where = "an unknown" if self.coordsys == UNKNOWN else f"the {self.coordsys}"
        points = count(int(self.inside.sum()), "point")
        return f"Imported from FieldTrip: {what} on {points}, in {where} frame."

    def to_data_frame(self) -> pd.DataFrame:
        """Return a test's clusters, a parcellation's regions, or each map's range.

        ``x``, ``y`` and ``z`` are the peak or the region's centre, in the file's axes.
        """
        if self._is_test:
            return self.clusters.copy()
        if self._is_parcellation:
            return self._region_table(self._choose(None))
        rows = []
        for name in self.maps:
            values = self._per_point(name)
            if np.isfinite(values).any():
                peak = self._positions_of(np.nanargmax(abs(values), keepdims=True))[0]
                rows.append((name, np.nanmin(values), np.nanmax(values), *peak))
        return pd.DataFrame(rows, columns=["field", "min", "max", "x", "y", "z"])

    def plot(self, field: str | None = None) -> "Figure":
        """Draw a map from three sides. Sides are named only if the axes are known.

        Parameters
        ----------
        field : str | None
            The map. By default, the main one.

        Returns
        -------
        fig : matplotlib.figure.Figure
            The strongest value along each line of sight.
        """
        name = self._choose(field) if self.maps or field else "inside"
        values = self._per_point(name)
        shown = np.isfinite(values) & ((values != 0) | (self._points is not None))
        index = np.flatnonzero(shown)
        trans = to_ras(self.coordsys) if self._to_mni is None else self._to_mni
        points = self._positions_of(index)
        strong = None
        if self._is_test and self.mask is not None:
            strong = self.mask.reshape(len(values), -1)[index].max(axis=1)
        return plot_projections(
            points if trans is None else apply_trans(trans, points),
            values[index],
            strong,
            name=name,
            step=None
            if self._affine is None
            else abs(self._affine[:3, :3]).sum(1).max(),
            is_ras=trans is not None,
            is_regions=name in self.regions,
        )

    def _fill_section(self, section: "Section") -> None:
        frame = f"Positions in the table are in the file's frame ({self.coordsys})."
        if self._to_mni is None:
            frame += " Its relation to MNI space is not known, so no region is named."
            if to_ras(self.coordsys) is None:
                frame += " Nor is it known which side is left."
        section.finding(frame)
        caption = "The strongest value along each line of sight."
        if self._is_test and self.mask is not None:
            caption += " Pale areas are not significant."
        section.figure("Map", self.plot(), caption)
        if self._is_test:
            show_clusters(section, self.clusters)
        elif len(table := self.to_data_frame()):
            table[[f"{axis} (mm)" for axis in "xyz"]] = table[list("xyz")] * 1000
            section.table("Contents", table.drop(columns=list("xyz")))
        section.checks()
        plain = "The values were computed in FieldTrip. Any trials are averaged here."
        section.methods(TEST_METHODS if self._is_test else plain)

    @property
    def _is_test(self) -> bool:
        return "stat" in self.maps or "prob" in self.maps

    @property
    def _is_parcellation(self) -> bool:
        return bool(self.maps) and self._choose(None) in self.regions

    def _choose(self, field: str | None) -> str:
        field = field or self.parameters.get("field")
        parcels = [name for name in self.regions if name != "brainstructure"]
        usual = [*_USUAL_MAPS[:-1], *parcels, _USUAL_MAPS[-1], *self.maps]
        for name in usual if field is None else [field.removeprefix("avg.")]:
            if name in self.maps or name == "inside":
                return name
        raise ValueError(
            f"The structure has no map{f' {field!r}' if field else ''}. Pass field= "
            f"with one of {join_names([*self.maps, 'inside'], 20)}."
        )

    def _map(self, name: str) -> np.ndarray:
        values = self.inside if name == "inside" else self.maps[name]
        if values.dtype == bool:
            return values.astype(np.uint8)
        if self.inside.all() or name == "anatomy":
            return values.copy()
        return np.where(self.inside, values.T, 0 if name in self.regions else np.nan).T

    def _per_point(self, name: str) -> np.ndarray:
        values = self._map(name).reshape(len(self.inside), -1)
        return (abs(values) if np.iscomplexobj(values) else values).mean(axis=1)

    def _effect(self) -> np.ndarray:
        """Return what a test found, as positive values, whichever way it went.

        Language shows as a fall of beta power, so the statistic's positive side can
        point to the wrong hemisphere.
        """
        values, sign = self._map("stat").astype(float), self.parameters["tail"]
        if self.mask is not None:
            values[~self.mask & np.isfinite(values)] = 0
        rises, falls = (values > 0).any(), (values < 0).any()
        if rises and falls and not sign:
            raise ValueError(
                "The statistic has both increases and decreases, and either could be "
                "the activation. Pass field='stat' for the values as stored; for "
                "laterality, add tail=1 for increases or tail=-1 for decreases."
            )
        sign = sign or (-1 if falls else 1)
        masked = "" if self.mask is None else " within its mask"
        note(
            f"The map is FieldTrip's statistic{masked}, with "
            f"{'decreases' if sign < 0 else 'increases'} counted as activation."
        )
        return sign * values + 0.0

    def _require_mni(self) -> np.ndarray:
        if self._to_mni is not None:
            return self._to_mni
        cause = f"The positions are in {self.coordsys!r} coordinates, not MNI"
        other = ""
        if self.coordsys in (UNKNOWN, "spm"):
            cause = (
                "The file does not say that its coordinate frame is MNI (in CTF and 4D "
                "axes, left is +y)"
            )
            other = ", or coordsys='mni' if you know that they are in it already"
        raise ValueError(
            f"{cause}, so a transform is missing. Pass read_fieldtrip trans=, the 4×4 "
            f"matrix that takes the positions to MNI space{other}. The command takes "
            "--trans and --coordsys."
        )

    def _on_grid(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if self.dim is None or self._affine is None:
            raise ValueError(
                "The points do not fill a regular grid, so they make no volume. For a "
                "grid warped from a template, set pos to the template's; otherwise use "
                "ft_sourceinterpolate, or to_stc()."
            )
        shape = (*self.dim, -1) if values.ndim > 1 else self.dim
        return values.reshape(shape, order="F"), self._affine

    def _positions_of(self, index: np.ndarray) -> np.ndarray:
        if self._points is not None:
            return self._points[index]
        voxels = np.column_stack(np.unravel_index(index, self.dim or (), order="F"))
        return apply_trans(self._affine, voxels)

    def _locate_peak(self, members: np.ndarray) -> dict[str, Any]:
        strength = np.nan_to_num(abs(self.maps.get("stat", members)) * members)
        peak = strength.reshape(len(members), -1).max(axis=1).argmax(keepdims=True)
        return dict(zip("xyz", self._positions_of(peak)[0], strict=True))

    def _region_numbers(self, name: str) -> np.ndarray:
        return np.nan_to_num(self._map(name)).clip(0).astype(np.int32)

    def _region_table(self, name: str) -> pd.DataFrame:
        numbers, labels = self._region_numbers(name), self.regions[name]
        index = np.flatnonzero(numbers)
        points = pd.DataFrame(self._positions_of(index), columns=list("xyz"))
        groups = points.groupby(numbers[index] - 1)
        table = pd.DataFrame({"region": labels})
        table["size"] = groups.size().reindex(table.index, fill_value=0)
        return table.join(groups.mean())
