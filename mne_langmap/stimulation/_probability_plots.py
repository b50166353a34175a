"""Pictures of probabilities by region."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..figures import new_figure

if TYPE_CHECKING:
    from ._probability_result import RegionProbability

_MAX_COLUMNS = 12


def plot_regions(result: "RegionProbability") -> Figure:
    """Draw regions by symptom."""
    of_activity = result.parameters["quantity"] == "activity"
    return _plot_counts(
        result._table,
        "symptom",
        xlabel="Trains, by symptom" if of_activity else "Symptom",
        ylabel="Recorded region" if of_activity else "Stimulated region",
        scale=f"Probability of {'joining in' if of_activity else 'the symptom'}",
    )


def plot_networks(result: "RegionProbability") -> Figure:
    """Draw recorded regions by stimulated region."""
    return _plot_counts(
        result.networks,
        "seed",
        xlabel="Stimulated region",
        ylabel="Recorded region",
        scale="Probability of joining in",
    )


def _plot_counts(table: Any, by: str, *, scale: str, **labels: str) -> Figure:
    """Colour what has a probability, and write every count."""
    busiest = table.groupby(by, sort=False)["n_positive"].sum()
    columns = busiest.index[busiest.index.isin(busiest.nlargest(_MAX_COLUMNS).index)]
    if len(columns) < len(busiest):
        labels["xlabel"] += f" ({len(columns)} of {len(busiest)}; the table has all)"
    table = table[table[by].isin(columns)]
    regions = pd.Index(sorted(table["region"].unique()))
    rows, places = regions.get_indexer(table["region"]), columns.get_indexer(table[by])
    grid = np.full((len(regions), len(columns)), np.nan)
    grid[rows, places] = table["probability"]
    figure = new_figure(4.5 + 0.7 * len(columns), max(2.2 + 0.24 * len(regions), 3.5))
    ax = figure.subplots()
    image = ax.imshow(grid, "YlOrRd", vmin=0, vmax=1, aspect="auto")
    for row, place, cell in zip(rows, places, table.itertuples(), strict=True):
        colour = "white" if cell.probability > 0.6 else "black"
        ax.text(
            place,
            row,
            f"{cell.n_positive}/{cell.n}",
            ha="center",
            va="center",
            fontsize=8,
            color="0.45" if np.isnan(cell.probability) else colour,
        )
    text: dict[str, Any] = {"fontsize": 9, "parse_math": False}
    names = [name[:30] for name in columns]
    ax.set_xticks(range(len(columns)), names, rotation=35, ha="right", **text)
    ax.set_yticks(range(len(regions)), regions, **text)
    ax.set(**labels)
    if table["probability"].isna().any():
        ax.set_title("Grey on white: too few trains for a probability", fontsize=9)
    figure.colorbar(image, label=scale, shrink=0.8)
    return figure
