"""Pictures of the vagus results, in ms, µV, mm and mA."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ..figures import new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ._recruitment_result import RecruitmentCurve
    from ._relaxant_result import RelaxantComparison
    from ._result import VagusEP
    from ._series_result import VagusSeries
    from ._velocity_result import ConductionVelocity

_BLUE, _ORANGE, _RED = "#0072b2", "#e69f00", "#c1272d"
_START = -2.0  # ms
_TIME = "Time from the pulse (ms)"


def _figure(
    n_rows: int, widths: tuple[int, ...] = (1,), height: float = 2.9
) -> tuple["Figure", Any]:

    figure = new_figure(10 if len(widths) > 1 else 8, 0.6 + height * n_rows)
    axes = figure.subplots(
        n_rows, len(widths), width_ratios=widths, sharex="col", squeeze=False
    )
    return figure, axes


def _legend(figure: "Figure") -> None:
    entries: dict[str, Any] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    if entries:
        figure.legend(
            entries.values(),
            entries,
            loc="outside lower center",
            ncols=5,
            frameon=False,
        )


def _visible(result: "VagusEP", lead: int, traces: np.ndarray) -> np.ndarray:
    """Return traces in µV, with a gap where the pulse hides them."""
    start, stop = result.hidden[lead]
    return np.where(
        (result.times > start) & (result.times < stop), np.nan, traces * 1e6
    )


def _frame(ax: "Axes", result: "VagusEP", lead: int, end: float) -> None:
    """Shade the hidden span, and scale the axes to what follows it."""
    start, stop = result.hidden[lead] * 1e3
    if stop > start:
        ax.axvspan(start, stop, color="0.85", lw=0, label="Hidden by the artefact")
    curves = [np.asarray(line.get_xydata()).T for line in ax.lines]
    shown = np.concatenate([[0.0], *(y[(x > stop) & (x <= end)] for x, y in curves)])
    shown = np.nan_to_num(shown)
    margin = 0.3 * np.ptp(shown) or 1.0
    ax.set(
        xlim=(max(_START, result.times[0] * 1e3), end),
        ylim=(shown.min() - margin, shown.max() + margin),
    )
    ax.axhline(0, color="0.7", lw=0.6, zorder=0)
    ax.spines[["top", "right"]].set_visible(False)


def _name_lead(ax: "Axes", name: str) -> None:
    ax.set_ylabel(f"{name} (µV, positive up)", parse_math=False)


def _label_peak(ax: "Axes", text: str, latency: float, amplitude: float) -> None:
    ax.annotate(
        text,
        (latency * 1e3, amplitude * 1e6),
        (0, 7 if amplitude > 0 else -7),
        textcoords="offset points",
        ha="center",
        va="bottom" if amplitude > 0 else "top",
        fontsize=9,
        parse_math=False,
    )


def plot_peaks(result: "VagusEP") -> "Figure":
    """Draw each lead whole, and its first two components enlarged."""
    windows = list(result.parameters["components"].values())
    ends = [result.times[-1] * 1e3, 1.04e3 * max(window[1] for window in windows[:2])]
    figure, axes = _figure(len(result.channels), (3, 2))
    for lead, (name, row) in enumerate(zip(result.channels, axes, strict=True)):
        peaks = result._peaks[result._peaks.channel == name]
        for ax, end in zip(row, ends, strict=True):
            _draw_average(ax, result, lead)
            _frame(ax, result, lead, end)
            for peak in peaks[peaks.latency * 1e3 < end].itertuples():
                _mark_peak(
                    ax, peak, with_latency=ax is row[1] or peak.latency * 1e3 > ends[1]
                )
        row[1].set_xlim(left=0)
        _name_lead(row[0], name)
        missing = peaks[peaks.status != "present"]
        text = ", ".join(missing.component + " " + missing.status)
        row[0].set_title(text, loc="left", fontsize=10, color=_RED, parse_math=False)
    axes[0, 1].set_title("Early part, enlarged", fontsize=10)
    for ax in axes[-1]:
        ax.set_xlabel(_TIME)
    _legend(figure)
    return figure


def _draw_average(ax: "Axes", result: "VagusEP", lead: int) -> None:
    times = result.times * 1e3
    if result._halves is not None:
        odd, even = _visible(result, lead, result._halves[lead])
        ax.plot(times, odd, color=_BLUE, lw=0.8, label="Odd sweeps")
        ax.plot(times, even, color=_ORANGE, lw=0.8, label="Even sweeps")
    ax.plot(
        times,
        _visible(result, lead, result.waveforms[lead]),
        "k",
        lw=1.3,
        label="Average",
    )


def _mark_peak(ax: "Axes", peak: Any, *, with_latency: bool) -> None:
    if np.isfinite(peak.ci_low):
        ax.axvspan(
            peak.ci_low * 1e3,
            peak.ci_high * 1e3,
            color=_RED,
            alpha=0.18,
            lw=0,
            label="95% interval",
        )
    ax.plot(peak.latency * 1e3, peak.amplitude * 1e6, "o", color=_RED, ms=4)
    text = peak.component + f" {peak.latency * 1e3:.2f} ms" * with_latency
    _label_peak(ax, text, peak.latency, peak.amplitude)


def plot_artefact(result: "VagusEP") -> "Figure":
    """Draw the recorded average with what was subtracted from it."""
    figure, axes = _figure(len(result.channels), height=2.3)
    times = result.times * 1e3
    for lead, ax in enumerate(axes[:, 0]):
        fitted = result._artefact[lead]
        ax.plot(
            times,
            (result.waveforms[lead] + fitted) * 1e6,
            "k",
            lw=1,
            label="As recorded",
        )
        ax.plot(
            times,
            _visible(result, lead, fitted),
            "--",
            color=_RED,
            lw=1,
            label="Subtracted",
        )
        _frame(ax, result, lead, times[-1])
        _name_lead(ax, result.channels[lead])
    axes[-1, 0].set_xlabel(_TIME)
    _legend(figure)
    return figure


def plot_velocity(result: "ConductionVelocity") -> "Figure":
    """Draw latency against position."""
    figure, ((ax,),) = _figure(1, height=3.6)
    table = result._positions.sort_values("distance")
    x = table.distance * 1e3
    ax.plot(x, table.latency * 1e3, "ko", label="Latency")
    if table.ci_low.notna().any():
        ax.vlines(x, table.ci_low * 1e3, table.ci_high * 1e3, "k", label="95% interval")
    if not result.reason:
        ax.plot(
            x,
            table.fitted_latency * 1e3,
            color=_BLUE,
            label=f"{result.velocity:.1f} m/s",
        )
    for row in table[table.status != "present"].itertuples():
        ax.text(
            row.distance * 1e3,
            0.03,
            row.status,
            color=_RED,
            ha="center",
            transform=ax.get_xaxis_transform(),
        )
    margin = 0.1 * np.ptp(x)
    ax.set(
        xlim=(x.min() - margin, x.max() + margin),
        xlabel="Position along the nerve, away from the head (mm)",
    )
    ax.set_title("No velocity can be given" * bool(result.reason), color=_RED)
    ax.set_ylabel(f"{result.parameters['component']} latency (ms)", parse_math=False)
    _legend(figure)
    return figure


def plot_recruitment(result: "RecruitmentCurve") -> "Figure":
    """Draw amplitude against current, with a line for each pulse width."""
    figure, ((ax,),) = _figure(1, height=3.6)
    groups = result.points.groupby("pulse_width", dropna=False)
    for number, (fit, (_, points)) in enumerate(
        zip(result._fits.itertuples(), groups, strict=True)
    ):
        colour = f"C{number}"
        label = (
            "Response" if np.isnan(fit.pulse_width) else f"{fit.pulse_width * 1e6:g} µs"
        )
        ax.plot(
            points.current * 1e3, points.amplitude * 1e6, "o", color=colour, label=label
        )
        fitted = points.current[points.amplitude.notna()]
        span = np.array([np.fmin(fit.threshold, fitted.min()), fitted.max()])
        ax.plot(span * 1e3, (fit.intercept + fit.slope * span) * 1e6, color=colour)
        unmeasured = points[points.amplitude.isna()]
        # What could not be measured sits on the frame, so that it is not read as zero.
        for absent, rows in unmeasured.groupby(unmeasured.status == "absent"):
            ax.plot(
                rows.current * 1e3,
                np.full(len(rows), 0 if absent else 1),
                "o" if absent else "x",
                color=colour,
                mfc="w",
                clip_on=False,
                transform=ax.get_xaxis_transform(),
                label="Absent" if absent else "Not measurable",
            )
    ax.set(
        xlim=(0, 1.08e3 * result.points.current.max()),
        ylim=(0, None),
        xlabel="Current (mA)",
    )
    ax.set_ylabel(f"{result.parameters['label']} amplitude (µV)", parse_math=False)
    _legend(figure)
    return figure


def plot_relaxant(result: "RelaxantComparison") -> "Figure":
    """Draw each lead before and after the relaxant."""
    names = list(result._origins.channel.unique())
    figure, axes = _figure(len(names))
    for name, ax in zip(names, axes[:, 0], strict=True):
        for when, colour, label in [
            (result._before, "k", "Before"),
            (result._after, _BLUE, "Under relaxant"),
        ]:
            lead = when.channels.index(name)
            ax.plot(
                when.times * 1e3,
                _visible(when, lead, when.waveforms[lead]),
                color=colour,
                label=label,
            )
        _frame(
            ax,
            result._before,
            result._before.channels.index(name),
            result._before.times[-1] * 1e3,
        )
        peaks = result._origins.merge(
            result._before._peaks, on=["channel", "component"]
        )
        for peak in peaks[(peaks.channel == name) & peaks.latency.notna()].itertuples():
            _label_peak(
                ax, f"{peak.component}\n{peak.origin}", peak.latency, peak.amplitude
            )
        _name_lead(ax, name)
    axes[-1, 0].set_xlabel(_TIME)
    _legend(figure)
    return figure


def plot_series(result: "VagusSeries") -> "Figure":
    """Stack the early part of each recording's first lead, on one scale."""
    figure, ((ax,),) = _figure(1, height=1.5 + 0.45 * len(result.potentials))
    first = result.potentials[0]
    end = 1.04 * max(w[1] for w in list(first.parameters["components"].values())[:2])
    swings = [2e6 * one._peaks.amplitude[:2].abs().max() for one in result.potentials]
    step = np.fmax.reduce([*swings, 5.0]) * 0.8
    for row, one in enumerate(result.potentials):
        trace = np.clip(_visible(one, 0, one.waveforms[0]), -step, step)
        ax.plot(one.times * 1e3, trace - row * step, "k", lw=1)
        for peak in one._peaks[:2].dropna(subset="latency").itertuples():
            style = {
                "marker": "^" if peak.amplitude > 0 else "v",
                "label": peak.component,
            }
            ax.plot(
                peak.latency * 1e3,
                peak.amplitude * 1e6 - row * step,
                color=_RED,
                ls="",
                **style,
            )
    labels = [one.parameters["condition"] for one in result.potentials]
    ax.set_yticks(-step * np.arange(len(labels)), labels)
    ax.set(xlim=(0, end * 1e3), xlabel=_TIME)
    ax.set_title(
        f"{first.channels[0]}, positive up; rows are {step:.1f} µV apart",
        fontsize=10,
        parse_math=False,
    )
    _legend(figure)
    return figure
