"""Apply a model to a new patient, and decline where it has no experience."""

from typing import Any

import numpy as np
import pandas as pd

from ..runtime import join_names, note, warn
from ._estimators import from_card, to_card
from ._model_card import ModelCard

PREDICTED = "predicted"
ABOVE = "above the training range"


def check_model(model: Any, kind: Any, simulated_patient: bool) -> ModelCard:
    """Describe a model or an evaluation's, and warn if it has earned no trust."""
    model = from_card(model) if isinstance(model, ModelCard) else model
    model = getattr(model, "model", model)
    if not isinstance(model, kind):
        raise ValueError(
            f"model must be a fitted {kind.__name__} or its evaluation; got "
            f"{type(model).__name__}. read_model reads one from a file."
        )
    card = to_card(model)
    if "feature_names_in_" not in card._state:
        raise ValueError(
            "The model does not know its features' names. Fit it on a DataFrame."
        )
    if card.simulated and not simulated_patient:
        warn(
            "The model was fitted on simulated patients, and says nothing of real ones."
        )
    if not card.has_skill:
        warn(f"Do not rely on these probabilities. {card.summary()}")
    return card


def predict_in_range(card: ModelCard, features: pd.DataFrame) -> pd.DataFrame:
    """Return each row's ``probability``, or NaN and a ``status`` that says why not."""
    names = card.features["feature"].to_numpy(object)
    if absent := [name for name in names if name not in features]:
        raise ValueError(
            f"The model needs {join_names(absent)}, and this patient has "
            f"{join_names(features.columns)}. Use the bands and periods of training."
        )
    table = features[list(names)].astype(float)
    values = table.to_numpy()
    reasons = {
        "missing": np.isnan(values),
        ABOVE: values > card.features["high"].to_numpy(),
        "below the training range": values < card.features["low"].to_numpy(),
    }
    status = [
        "; ".join(
            f"{reason}: {join_names(names[flags[row]], 3)}"
            for reason, flags in reasons.items()
            if flags[row].any()
        )
        or PREDICTED
        for row in range(len(table))
    ]
    known = np.array(status) == PREDICTED
    probability = np.full(len(table), np.nan)
    if known.any():
        probability[known] = from_card(card).predict_proba(table[known])[:, 1]
    return pd.DataFrame({"probability": probability, "status": status}, table.index)


def predict_sites(
    card: ModelCard, features: pd.DataFrame, sites: pd.DataFrame
) -> pd.DataFrame:
    """Return a row per channel, with its prediction and its place."""
    predicted = predict_in_range(card, features)
    if len(unknown := predicted.index[predicted["probability"].isna()]):
        note(f"No prediction, which does not mean safe: {join_names(unknown, 20)}.")
    return predicted.join(sites).reset_index()


def carry_faults(source: Any) -> None:
    """Repeat what the patient's own analysis had to say against its contacts."""
    channels = getattr(source, "channels", None)
    if isinstance(channels, pd.DataFrame):
        contacts = channels[channels["is_contact"] & (channels["reason"] != "")]
        names = contacts["channel"] + " (" + contacts["reason"] + ")"
        for used, heading in ((False, "Not mapped"), (True, "Mapped, but doubtful")):
            if len(chosen := names[contacts["used"] == used]):
                note(f"{heading}: {join_names(chosen, 20)}.")
