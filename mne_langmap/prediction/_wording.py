"""Scores as they stand in report tables."""

import pandas as pd

from ..runtime import format_interval


def spans(table: pd.DataFrame, low: str = "ci_low", high: str = "ci_high") -> list[str]:
    """Write a table's intervals as one column."""
    edges = table[[low, high]].to_numpy(float)
    return [format_interval(*pair) or "unknown" for pair in edges]


def score_table(scores: pd.DataFrame) -> pd.DataFrame:
    """Set each score beside its interval, sample size and the score of guessing."""
    names = scores["measure"].str.replace("_", " ").str.capitalize()
    return pd.DataFrame(
        {
            "Measure": names.replace("Auc", "AUC"),
            "Score": scores["value"].round(2),
            "95% interval": spans(scores),
            "n": scores["n"],
            "Guessing": scores["guessing"].round(2),
        }
    )
