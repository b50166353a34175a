"""Pictures of how well a model does."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..figures import literal_legend, name_rows, new_figure
from ..stats import wilson_interval

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

GUESSING: dict[str, Any] = {"color": "0.4", "linestyle": ":", "linewidth": 1.2}


def draw_intervals(ax: "Axes", table: pd.DataFrame, column: str, names: Any) -> None:
    """Draw a row per estimate, with its ``ci_low`` to ``ci_high``."""
    rows = np.arange(len(table))
    ax.hlines(rows, table["ci_low"], table["ci_high"], color="C0")
    ax.plot(table[column], rows, "o", color="C0", clip_on=False)
    name_rows(ax, names)


def plot_validation(
    curves: Mapping[str, np.ndarray],
    probability: np.ndarray,
    labels: np.ndarray,
    event: str,
    simulated: bool,
) -> "Figure":
    """Draw ROC curves of held-out scores beside the calibration of one model."""
    from sklearn.metrics import roc_curve

    figure = new_figure(10, 5.2 + 0.18 * len(curves), simulated)
    roc, calibration = figure.subplots(1, 2)
    for name, scores in curves.items():
        roc.plot(*roc_curve(labels, scores)[:2], label=name, clip_on=False)
    roc.set(xlabel="1 − specificity", ylabel="Sensitivity", title="ROC, held out")
    _draw_calibration(calibration, probability, labels)
    calibration.set(
        xlabel="Predicted probability", ylabel=f"Share {event}", title="Calibration"
    )
    for ax, diagonal in ((roc, "Guessing: 0.50"), (calibration, "Perfect")):
        ax.plot([0, 1], [0, 1], label=diagonal, **GUESSING)
        ax.set(xlim=(0, 1), ylim=(0, 1))
        literal_legend(
            ax, loc="upper left", bbox_to_anchor=(0, -0.13), frameon=False, fontsize=9
        )
    return figure


def _draw_calibration(ax: "Axes", probability: np.ndarray, labels: np.ndarray) -> None:
    n_bins = int(np.clip(len(labels) // 12, 2, 8))
    edges = np.quantile(probability, np.linspace(0, 1, n_bins + 1)[1:-1])
    bins = pd.DataFrame({"predicted": probability, "seen": labels}).groupby(
        np.digitize(probability, edges)
    )
    means = bins.mean()
    low, high = wilson_interval(bins["seen"].sum(), bins.size())
    ax.vlines(means["predicted"], low, high)
    label = f"Groups of about {len(labels) // len(means)}, with 95% intervals"
    ax.plot(means["predicted"], means["seen"], "o", label=label, clip_on=False)


def plot_comparison(table: pd.DataFrame, simulated: bool) -> "Figure":
    """Draw each model's AUROC with its interval."""
    figure = new_figure(8, 1.6 + 0.3 * len(table), simulated)
    ax = figure.subplots()
    names = [name if len(name) <= 50 else f"{name[:49]}…" for name in table["model"]]
    draw_intervals(ax, table, "auroc", names)
    ax.axvline(0.5, **GUESSING)
    ax.set(xlim=(0, 1), xlabel="Held-out AUROC and 95% interval (dotted: guessing)")
    return figure


def plot_importances(features: pd.DataFrame, simulated: bool) -> "Figure":
    """Draw the 25 most important features, largest first."""
    shown = features.nlargest(25, "importance")
    figure = new_figure(7, 1.3 + 0.24 * len(shown), simulated)
    ax = figure.subplots()
    ax.barh(range(len(shown)), shown["importance"])
    name_rows(ax, shown["feature"])
    ax.set_xlabel("Share of the importance")
    return figure
