"""Numbers as they stand in sentences and report tables."""

import numpy as np
import pandas as pd


def with_interval(value: float, low: float, high: float) -> str:
    """Write an estimate for a sentence: ``0.76 (95% interval 0.61 to 0.88)``."""
    if np.isnan(value):
        return "undefined"
    return f"{value:.2f} (95% interval {_span(low, high)})"


def spans(table: pd.DataFrame, low: str = "ci_low", high: str = "ci_high") -> list[str]:
    """Write a table's intervals as one column."""
    return [_span(*edges) for edges in zip(table[low], table[high], strict=True)]


def _span(low: float, high: float) -> str:
    return "unknown" if np.isnan([low, high]).any() else f"{low:.2f} to {high:.2f}"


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
