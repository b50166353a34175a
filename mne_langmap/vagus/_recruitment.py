"""How the response grows with the stimulating current."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..runtime import Verbose, check_option, collect_messages, count, note
from ._gather import gather, inherited
from ._line import Line, fit_line
from ._recruitment_result import NO_GROWTH, RecruitmentCurve
from ._result import VagusEP
from ._units import check_currents, check_pulse_widths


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
    if slope - margin > NO_GROWTH and 0 <= -intercept / slope <= lowest:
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
