"""Report sections of the vagus results."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..runtime import count, format_interval, join_names

if TYPE_CHECKING:
    from ..report import Section
    from ._recruitment_result import RecruitmentCurve
    from ._relaxant_result import RelaxantComparison
    from ._result import VagusEP
    from ._series_result import VagusSeries
    from ._velocity_result import ConductionVelocity


def _fixed(values: pd.Series, scale: float, digits: int) -> list[str | None]:
    return [None if np.isnan(v) else f"{v * scale:.{digits}f}" for v in values]


def _intervals(table: pd.DataFrame) -> list[str | None]:
    edges = 1e3 * table[["ci_low", "ci_high"]].to_numpy(float)
    return [format_interval(low, high) for low, high in edges]


def fill_potential(section: "Section", result: "VagusEP") -> None:
    """Write the section of one recording."""
    peaks = result._peaks
    usual = {"N1", "N2"} <= set(peaks.component)
    section.finding(
        "P1–N1 is taken to be the nerve's own volley, and P2–N2 laryngeal muscle. Only "
        "a recording under relaxant can confirm that in this patient." * usual
    )
    halves = result._halves is not None
    section.figure(
        "Peaks",
        result.plot(),
        "The average after the artefact's tail is subtracted. Nothing can be read in "
        "the grey span."
        + " A real peak shows in both odd and even sweeps, but so does artefact."
        * halves,
    )
    table = {
        "Lead": peaks.channel,
        "Peak": peaks.component,
        "Status": peaks.status,
        "Latency (ms)": _fixed(peaks.latency, 1e3, 2),
        "95% interval (ms)": _intervals(peaks),
        "Amplitude (µV)": _fixed(peaks.amplitude, 1e6, 1),
        "From previous peak (µV)": _fixed(peaks.peak_to_peak, 1e6, 1),
        "Detection limit (µV)": _fixed(peaks.detection_limit, 1e6, 1),
        "Reason": peaks.reason,
    }
    section.table(
        "Latencies and amplitudes",
        pd.DataFrame(table),
        "Absent: no peak above the noise. Obscured: the recording cannot tell.",
    )
    if result._artefact.any():
        section.figure(
            "Artefact",
            result.plot("artefact"),
            "The average as recorded; the pulse runs off the scale. The subtracted "
            "curve should be smooth where the peaks are.",
        )
    dropped = join_names(f"{n:,} ({why})" for why, n in result.dropped.items())
    section.checks(
        f"{count(result.n_sweeps, 'sweep')} averaged. Left out: {dropped or 'none'}.",
        *(
            f"{name}: the artefact hides the first {stop * 1e3:.1f} ms."
            if stop > 0
            else f"{name}: no stimulus artefact was seen, so none was subtracted."
            for name, (_, stop) in zip(result.channels, result.hidden, strict=True)
        ),
    )
    section.methods(_potential_methods(result))


def _potential_methods(result: "VagusEP") -> str:
    used = result.parameters
    windows = join_names(
        (
            f"{name} ({'positive' if sign > 0 else 'negative'}, "
            f"{tmin * 1e3:g}–{tmax * 1e3:g} ms)"
            for name, (tmin, tmax, sign) in used["components"].items()
        ),
        most=20,
    )
    text = f"Sweeps sampled at {used['sfreq']:g} Hz were averaged. "
    if result._artefact.any():
        text += (
            "The artefact's tail was fitted together with the response, as a sparse "
            "sum of curves, and subtracted. "
        )
    text += (
        f"Peaks were sought for {windows} by local quadratic fits. A peak was present "
        f"if it stood out more than in {1 - used['alpha']:.0%} of noise-only averages, "
        "and more than an error in the tail could explain. "
    )
    if result._halves is not None:
        text += (
            f"Intervals come from {used['n_resamples']:,} bootstrap resamples of the "
            f"sweeps (seed {used['rng']}). "
        )
    if used["onset_error"]:
        text += (
            "Time zero is the artefact's onset; the intervals allow it a standard "
            f"error of {used['onset_error'] * 1e3:.2g} ms."
        )
    return text


def fill_velocity(section: "Section", result: "ConductionVelocity") -> None:
    """Write the section on conduction velocity."""
    rows, used = result._positions, result.parameters
    details = [
        f"From the position at {row.distance * 1e3:g} mm, the generator of "
        f"{used['component']} lies {row.generator_distance * 1e3:.1f} mm along the "
        "nerve (velocity × latency), and is as uncertain as the velocity."
        for row in rows.dropna(subset="generator_distance").head(1).itertuples()
    ]
    section.finding(*details)
    section.figure(
        "Latency against position",
        result.plot(),
        "A conducted volley arrives later from lower in the neck. Artefact does not.",
    )
    table = {
        "Position (mm)": _fixed(rows.distance, 1e3, 1),
        "Status": rows.status,
        "Latency (ms)": _fixed(rows.latency, 1e3, 2),
        "95% interval (ms)": _intervals(rows),
        "To the generator (mm)": _fixed(rows.generator_distance, 1e3, 1),
    }
    section.table("Positions", pd.DataFrame(table))
    section.checks(
        "The positions are taken as exact. An error of 1 mm over their span changes "
        f"the velocity by {1e-3 / np.ptp(rows.distance):.0%}."
    )
    lead = f" in {used['lead']}" if used["lead"] else ""
    errors = (
        "weighted by the bootstrap errors, with allowance for excess scatter"
        if used["weighted"]
        else "unweighted, with an interval from the scatter about the line"
    )
    section.methods(
        f"{used['component']} latency{lead} was regressed on position, {errors}. "
        "The velocity is the slope's reciprocal, given only if the slope is above zero "
        "by more than its 95% margin. Fibre classes that meet its interval are named."
    )


def fill_recruitment(section: "Section", result: "RecruitmentCurve") -> None:
    """Write the section on amplitude against current."""
    fits, points, used = result._fits, result.points, result.parameters
    section.finding()
    section.figure(
        "Amplitude against current",
        result.plot(),
        "Open circles had no response; crosses on the top edge could not be measured.",
    )
    table = {
        "Pulse width (µs)": _fixed(fits.pulse_width, 1e6, 0),
        "Responses": fits.n,
        "Slope (µV/mA)": _fixed(fits.slope, 1e3, 2),
        "95% interval": _intervals(fits),
        "R²": _fixed(fits.r_squared, 1, 2),
        "Threshold (mA)": _fixed(fits.threshold, 1e3, 2),
        "Lowest response (mA)": _fixed(fits.lowest_response, 1e3, 2),
    }
    section.table("Lines", pd.DataFrame(table))
    section.checks(
        *(
            f"Not fitted: {row.current * 1e3:g} mA ({row.status})."
            for row in points[points.status != "present"].itertuples()
        )
    )
    section.methods(
        f"For each pulse width, the {used['label']} amplitude in {used['lead']} was "
        "regressed on current over the recordings with a response. The slope's "
        "interval uses the bootstrap errors, unless the scatter is larger. The "
        "threshold is "
        "where a clearly rising line reaches zero, if that lies between zero current "
        "and the lowest response."
    )


def fill_relaxant(section: "Section", result: "RelaxantComparison") -> None:
    """Write the section on the relaxant."""
    rows = result._origins
    section.finding()
    section.figure(
        "Before and under relaxant",
        result.plot(),
        "The nerve's own volley survives the relaxant, and muscle does not.",
    )
    table = {
        "Lead": rows.channel,
        "Peak": rows.component,
        "Origin": rows.origin,
        "Before": rows.status_before,
        "Before (µV)": _fixed(rows.amplitude_before, 1e6, 1),
        "Under relaxant": rows.status_after,
        "Under relaxant (µV)": _fixed(rows.amplitude_after, 1e6, 1),
    }
    section.table("Origins", pd.DataFrame(table), marked=rows.origin == "neural")
    section.checks()
    section.methods(
        f"A peak was neural if it kept over {result.parameters['surviving']:.0%} of "
        "its amplitude under relaxant and muscular if less, each by more than its "
        "one-sided 95% margin where the sweeps gave one. A peak that vanished was "
        "muscular only if that share of it would have been detected."
    )


def fill_series(section: "Section", result: "VagusSeries", rows: pd.DataFrame) -> None:
    """Write the overview of several recordings, given the main peak of each."""
    section.finding(*result._findings)
    section.figure(
        "All recordings",
        result.plot(),
        "The early part of each average. Only the peaks that are present are marked.",
    )
    table = {
        "Recording": [one.parameters["condition"] for one in result.potentials],
        "Peak": rows.component,
        "Status": rows.status,
        "Latency (ms)": _fixed(rows.latency, 1e3, 2),
        "95% interval (ms)": _intervals(rows),
        "Amplitude (µV)": _fixed(rows.amplitude, 1e6, 1),
    }
    section.table("Recordings", pd.DataFrame(table))
    section.checks()
    section.methods(
        "Each recording was measured on its own. Those that differ in one setting "
        "alone were then compared. The sections below give the details."
    )
