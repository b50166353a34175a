"""A short section for each of MNE's own objects, such as an imported FieldTrip one.

MNE's ``Report.add_*`` methods show the measurement date, need sensor positions, and
have nothing for spectra or time-frequency results.
"""

from typing import TYPE_CHECKING, Any

import mne
import numpy as np

import mne_langmap

from ..runtime import count, is_simulated

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ._section import Section

_MOST_TRACES = 32
_MOST_PANELS = 9
_RAW_SECONDS = 10


def as_result(inst: Any) -> Any:
    """Wrap an MNE object so that it fills a section; pass anything else through."""
    if hasattr(inst, "_fill_section"):
        return inst
    spectral = mne.time_frequency
    kinds = {
        mne.io.BaseRaw: ("Recording", _draw_signals),
        mne.BaseEpochs: ("Epochs", _draw_signals),
        mne.Evoked: ("Average", _draw_signals),
        spectral.BaseTFR: ("Time-frequency result", _draw_tfr),
        spectral.Spectrum: ("Spectrum", _draw_spectrum),
        spectral.EpochsSpectrum: ("Spectra", _draw_spectrum),
        spectral.CrossSpectralDensity: ("Cross-spectral density", _draw_csd),
        mne.channels.DigMontage: ("Electrode positions", _draw_montage),
    }
    for kind, (title, draw) in kinds.items():
        if isinstance(inst, kind):
            return _Overview(inst, title, draw)
    return inst


class _Overview:
    """What a section needs of a result."""

    def __init__(self, inst: Any, title: str, draw: Any) -> None:
        self._inst, self._draw, self.title = inst, draw, title
        self.simulated = hasattr(inst, "info") and is_simulated(inst.info)
        self.version = mne_langmap.__version__
        self.warnings: list[str] = []

    def summary(self) -> str:
        inst = self._inst
        parts = [count(len(inst.ch_names), "channel")]
        if _has_trials(inst):
            parts.append(count(len(inst), "trial"))
        for name, unit in (("freqs", "Hz"), ("frequencies", "Hz"), ("times", "s")):
            if (axis := getattr(inst, name, None)) is not None:
                ends = dict.fromkeys(
                    f"{np.mean(end):.4g}" for end in (axis[0], axis[-1])
                )
                parts.append(f"{' to '.join(ends)} {unit}")
        return f"{self.title}: {', '.join(parts)}."

    def _fill_section(self, section: "Section") -> None:
        import matplotlib.pyplot as plt

        figure = plt.figure(figsize=(9, 5.5), layout="constrained")
        caption = self._draw(figure, self._inst)
        section.finding()
        section.figure("Overview", figure, caption)
        section.methods("The data are shown as they were given. Nothing was tested.")


def _has_trials(inst: Any) -> bool:
    return hasattr(inst, "drop_log")


def _mean(values: np.ndarray, axis: int) -> np.ndarray:
    """Average what is there, with no warning where nothing is."""
    n = np.isfinite(values).sum(axis)
    return np.nansum(values, axis) / np.where(n, n, np.nan)


def _first(names: list[str], most: int) -> tuple[list[str], str]:
    which = f" The first {most} of {len(names)} channels." if len(names) > most else ""
    return names[:most], which


def _mean_power(inst: Any, n_channels: int, n_axes: int) -> tuple[np.ndarray, str]:
    """Reduce trials and tapers, leaving the channels and the last ``n_axes`` axes."""
    values = inst.data[:, :n_channels] if _has_trials(inst) else inst.data[:n_channels]
    what = "Squared magnitude" if np.iscomplexobj(values) else "Values as given"
    values = abs(values) ** 2 if np.iscomplexobj(values) else values
    if _has_trials(inst):
        values, what = _mean(values, 0), f"{what}, averaged over trials"
    while values.ndim > 1 + n_axes:
        values = _mean(values, -1 if inst.method == "welch" else 1)
    return values, f"{what}."


def _draw_signals(figure: "Figure", inst: Any) -> str:
    names, which = _first(inst.ch_names, _MOST_TRACES)
    picks = np.arange(len(names))
    if isinstance(inst, mne.io.BaseRaw):
        stop = min(round(_RAW_SECONDS * inst.info["sfreq"]), inst.n_times)
        values, what = inst.get_data(picks, stop=stop), "The start of the recording"
    elif _has_trials(inst):
        values, what = _mean(inst.copy().get_data(picks), 0), "The mean over trials"
    else:
        values, what = inst.get_data(picks), "The signals"
    values, ax = values.real, figure.subplots()
    if values.shape[1] > 1:
        values = values - _mean(values, 1)[:, np.newaxis]
    kinds = np.array(inst.get_channel_types(picks))
    for kind in set(kinds):
        values[kinds == kind] /= abs(np.nan_to_num(values[kinds == kind])).max() or 1
    times = inst.times[: values.shape[1]]
    ax.plot(times, values.T - picks, "k", lw=0.6, marker="." if len(times) == 1 else "")
    ax.set_yticks(-picks, names, parse_math=False, fontsize=8)
    ax.set_xlabel("Time (s)")
    return f"{what}, on one scale for each channel type, positive up.{which}"


def _draw_tfr(figure: "Figure", inst: Any) -> str:
    names, which = _first(inst.ch_names, _MOST_PANELS)
    values, what = _mean_power(inst, len(names), 2)
    top = abs(np.nan_to_num(values)).max() or 1
    signed = bool((values < 0).any())
    style: dict[str, Any] = {
        "vmin": -top * signed,
        "vmax": top,
        "cmap": "RdBu_r" if signed else "Reds",
    }
    n_columns = min(len(names), 3)
    for index, name in enumerate(names):
        ax = figure.add_subplot(-(-len(names) // n_columns), n_columns, index + 1)
        ax.set_title(name, parse_math=False, fontsize=10)
        if len(inst.freqs) == 1:
            ax.plot(inst.times, values[index, 0], "k.-")
            ax.set(xlabel="Time (s)")
        elif len(inst.times) == 1:
            ax.plot(inst.freqs, values[index, :, 0], "k.-")
            ax.set(xlabel="Frequency (Hz)")
        else:
            mesh = ax.pcolormesh(inst.times, inst.freqs, values[index], **style)
            ax.set(xlabel="Time (s)", ylabel="Frequency (Hz)", facecolor="0.8")
            ax.label_outer()
    if min(values.shape[1:]) > 1:
        figure.colorbar(mesh, ax=figure.axes)
        what += " Grey is missing."
    return what + which


def _draw_spectrum(figure: "Figure", inst: Any) -> str:
    values, what = _mean_power(inst, len(inst.ch_names), 1)
    ax = figure.subplots()
    if len(inst.freqs) == 1:
        ax.bar(np.arange(len(values)), values[:, 0], color="0.4")
        _name_channels(ax.xaxis, inst.ch_names, rotation=90)
        return what
    ax.plot(inst.freqs, values.T, "k", lw=0.6, alpha=0.6)
    is_power = (values > 0).any() and not (values < 0).any()
    ax.set(xlabel="Frequency (Hz)", yscale="log" if is_power else "linear")
    return f"{what} A line per channel."


def _draw_csd(figure: "Figure", inst: Any) -> str:
    ax = figure.subplots()
    figure.colorbar(ax.imshow(abs(inst.mean().get_data()), cmap="Reds", vmin=0))
    _name_channels(ax.xaxis, inst.ch_names, rotation=90)
    _name_channels(ax.yaxis, inst.ch_names)
    return "The magnitude for each pair of channels, after averaging over frequencies."


def _name_channels(axis: Any, names: list[str], **style: Any) -> None:
    every = -(-len(names) // _MOST_TRACES)
    ticks = range(0, len(names), every)
    axis.set_ticks(ticks, names[::every], parse_math=False, fontsize=8, **style)


def _draw_montage(figure: "Figure", inst: Any) -> str:
    content = inst.get_positions()
    positions = content["ch_pos"] or {}
    points = 1000 * np.reshape(list(positions.values()), (-1, 3))
    for ax, pair in zip(figure.subplots(1, 2), ([0, 1], [1, 2]), strict=True):
        ax.plot(*points[:, pair].T, "k.")
        ax.set(xlabel=f"{'xyz'[pair[0]]} (mm)", ylabel=f"{'xyz'[pair[1]]} (mm)")
        ax.set_aspect("equal", adjustable="datalim")
        for name, point in zip(positions, points[:, pair], strict=True):
            if len(positions) <= 2 * _MOST_TRACES and np.isfinite(point).all():
                ax.text(*point, f" {name}", fontsize=7, parse_math=False)
    return f"Positions in their own frame ({content['coord_frame']})."
