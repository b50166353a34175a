"""The report section of probabilities by region."""

from typing import TYPE_CHECKING

import pandas as pd

from ..runtime import count
from ._section import SOURCE

if TYPE_CHECKING:
    from ..report import Section
    from ._probability_result import RegionProbability


def fill_section(result: "RegionProbability", section: "Section") -> None:
    """Write the section of probabilities by region."""
    used = result.parameters
    of_activity = used["quantity"] == "activity"
    counts = ", ".join(f"{name}: {n}" for name, n in used["n_trains"].items())
    section.finding(f"Trains counted ({counts})." if counts else "")
    share = "active ÷ recorded" if of_activity else "with the symptom ÷ given"
    if len(result._table):
        section.figure(
            "By symptom", result.plot(), f"Each cell counts trains: {share}."
        )
    if result._has_networks:
        section.figure(
            "Seed networks",
            result.plot("networks"),
            f"Each column holds the trains given in one region: {share}. An empty cell "
            "was not recorded.",
        )
    section.table("Probabilities", _probability_table(result._table, "symptom"))
    if result._has_networks:
        section.table("Networks", _probability_table(result.networks, "seed"))
    section.checks()
    if of_activity:
        seed = f", at {used['seed']}" if used["seed"] else ""
        method = (
            f"From {count(used['n_maps'], 'map')} ({used['band'][0]:g}–"
            f"{used['band'][1]:g} Hz, {used['method']} method{seed}), a region of "
            f"{used['atlas']} was recorded in a train if one of its channels was "
            "measured, and active if one was significant. Regions recorded in fewer "
            f"than {used['min_count']} trains have no probability."
        )
    else:
        method = (
            "For each stimulated region, the trains with a symptom were divided by all "
            f"its trains. Regions with fewer than {used['min_count']} trains have no "
            "probability."
        )
    section.methods(
        f"{method} This follows {SOURCE}. Intervals are Wilson's. They take trains as "
        "independent, so they are too narrow where one patient gives many."
    )


def _probability_table(table: pd.DataFrame, by: str) -> pd.DataFrame:
    rows = [
        (
            row["region"],
            row[by],
            f"{row['n_positive']} of {row['n']}",
            "too few trains"
            if pd.isna(row["probability"])
            else "{probability:.0%} ({ci_low:.0%} to {ci_high:.0%})".format_map(row),
        )
        for _, row in table.iterrows()
    ]
    headers = ["Region", by.capitalize(), "Trains", "Probability (95% interval)"]
    return pd.DataFrame(rows, columns=headers)
