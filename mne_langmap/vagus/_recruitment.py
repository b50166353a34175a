"""How the response grows with the stimulating current."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..results import Result
from ..runtime import (
    Verbose,
    check_option,
    collect_messages,
    count,
    note,
    with_interval,
)
from . import _plots, _section
from ._line import Line, fit_line
from ._potential import VagusEP
from ._series import check_currents, check_pulse_widths, gather, inherited
from ._wording import sentence

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..report import Section

_NO_GROWTH = 1e-12  # V/A; less is rounding


@dataclass(kw_only=True, eq=False, repr=False)
class RecruitmentCurve(Result):
    """Amplitude against current, from `compute_recruitment_curve`.

    Attributes
    ----------
    points : pandas.DataFrame
        Each recording's ``pulse_width``, ``current``, ``amplitude``, ``amplitude_se``
        and ``status``.
    """

    title: ClassVar[str] = "Vagus nerve recruitment"

    points: pd.DataFrame
    _fits: pd.DataFrame

    def summary(self) -> str:
        """Return the finding for each pulse width, in one sentence."""
        parts = "; ".join(_describe(row) for _, row in self._fits.iterrows())
        return sentence(
            f"The {self.parameters['label']} amplitude {parts}", self.parameters
        )

    def to_data_frame(self) -> pd.DataFrame:
        """Return one row for each pulse width, in s, A and V.

        Returns
        -------
        table : pandas.DataFrame
            ``pulse_width``, the number ``n`` of responses fitted, ``slope`` (V/A) with
            ``ci_low`` and ``ci_high``, ``intercept``, ``r_squared``, ``threshold``
            (where the line reaches zero) and ``lowest_response`` (the weakest current
            at which the peak was present).
        """
        return self._fits.copy()

    def plot(self) -> "Figure":
        """Draw amplitude against current, and return the figure."""
        return _plots.plot_recruitment(self)

    def _fill_section(self, section: "Section") -> None:
        _section.fill_recruitment(section, self)


def compute_recruitment_curve(
    measurements: Sequence[VagusEP],
    currents: ArrayLike,
    pulse_widths: ArrayLike | None = None,
    *,
    component: str = "N1",
    measure: str = "peak_to_peak",
    lead: str | None = None,
    verbose: Verbose = None,
) -> RecruitmentCurve:
    """Regress the response's amplitude on current, for each pulse width.

    Only recordings with a response are fitted: zeros below the threshold would
    flatten the line.

    Parameters
    ----------
    measurements : list of VagusEP
        One result for each setting, all at one stimulation position.
    currents : array of float
        The current of each, in A.
    pulse_widths : array of float | float | None
        The pulse width of each, in s. By default they are taken to be the same.
    component : str
        The peak.
    measure : "peak_to_peak" | "amplitude"
        Its size from the peak before it (P1–N1), or from the baseline.
    lead : str | None
        The lead. By default the first.
    verbose : bool | str | int | None
        MNE's log level.

    Returns
    -------
    curve : RecruitmentCurve
        The slope, R² and threshold for each pulse width.
    """
    check_option("measure", measure, ["peak_to_peak", "amplitude"])
    items = list(np.array(measurements, object, ndmin=1))
    peaks, n = gather(items, component, lead), len(items)
    label = _label(items[0], component, measure)
    if np.isscalar(pulse_widths):
        pulse_widths = np.full(n, pulse_widths)
    points = pd.DataFrame(
        {
            "pulse_width": np.nan
            if pulse_widths is None
            else check_pulse_widths(pulse_widths, n).round(9),
            "current": check_currents(currents, n),
            "amplitude": peaks[measure].abs(),
            "amplitude_se": peaks[f"{measure}_se"],
            "status": peaks.status,
        }
    )
    if points.current.nunique() < 2:
        raise ValueError(
            "A recruitment curve needs two or more different currents; got only "
            f"{points.current[0] * 1e3:g} mA."
        )
    with collect_messages(verbose) as messages:
        if lone := int((points.amplitude.isna() & (points.status == "present")).sum()):
            note(
                f"In {count(lone, 'recording')} {component} is present without the "
                f"peak before it, so there is no {label} amplitude to fit. "
                "measure='amplitude' uses such recordings."
            )
        groups = points.groupby("pulse_width", dropna=False)
        fits = [{"pulse_width": width, **_fit(group)} for width, group in groups]
    return RecruitmentCurve(
        points=points,
        _fits=pd.DataFrame(fits),
        parameters={
            "component": component,
            "measure": measure,
            "lead": peaks.channel[0],
            "label": label,
        },
        **inherited(items, messages),
    )


def _label(result: VagusEP, component: str, measure: str) -> str:
    names = list(result.parameters["components"])
    if measure == "amplitude":
        return component
    if names.index(component) % 2 == 0:
        raise ValueError(
            f"{component} is not the second peak of a pair, so it has no peak-to-peak "
            "amplitude. Pass measure='amplitude'."
        )
    return f"{names[names.index(component) - 1]}–{component}"


def _fit(points: pd.DataFrame) -> dict[str, float]:
    measured = points.dropna(subset="amplitude")
    x, y, errors = measured[["current", "amplitude", "amplitude_se"]].to_numpy().T
    lowest = points.current[points.status == "present"].min()
    line, r_squared, threshold = Line(), np.nan, np.nan
    if len(set(x)) > 1:
        # One pooled error keeps this the ordinary regression that R² belongs to.
        line = fit_line(x, y, np.full(len(x), np.sqrt(np.mean(errors**2))))
        if len(x) > 2 and np.ptp(y):  # two points always fit perfectly
            r_squared = np.corrcoef(x, y)[0, 1] ** 2
    slope, intercept, margin, _ = line
    # A line that reaches zero at a negative current has levelled off.
    if slope - margin > _NO_GROWTH and 0 <= -intercept / slope <= lowest:
        threshold = -intercept / slope
    return {
        "n": len(x),
        "slope": slope,
        "ci_low": slope - margin,
        "ci_high": slope + margin,
        "intercept": intercept,
        "r_squared": r_squared,
        "threshold": threshold,
        "lowest_response": lowest,
    }


def _describe(fit: pd.Series) -> str:
    where = "" if np.isnan(fit.pulse_width) else f" at {fit.pulse_width * 1e6:g} µs"
    if np.isnan(fit.ci_low):
        return f"was measured at too few currents{where} to test for growth"
    slope = with_interval(
        fit.slope * 1e3, fit.ci_low * 1e3, fit.ci_high * 1e3, "µV/mA", 1
    )
    if fit.ci_low <= _NO_GROWTH:
        return f"does not clearly grow with current{where}: {slope}"
    start = "" if np.isnan(fit.threshold) else f" from {fit.threshold * 1e3:.2f} mA"
    quality = "" if np.isnan(fit.r_squared) else f", R² {fit.r_squared:.2f}"
    return f"grows{where} by {slope}{start}{quality}"
