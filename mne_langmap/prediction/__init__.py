"""Models of eloquent contacts and of language outcome, across patients."""

from ._atlas import RiskAtlas, compute_risk_atlas
from ._band_features import BANDS, compute_band_features
from ._band_result import BandFeatures
from ._eloquence import evaluate_eloquence
from ._eloquence_map import EloquenceMap, compute_eloquence_map
from ._eloquence_result import EloquenceEvaluation
from ._estimators import EloquenceClassifier, OutcomeClassifier, read_model
from ._files import read_cohort, read_patients, read_source
from ._model_card import ModelCard
from ._outcome import evaluate_outcome
from ._outcome_result import OutcomeEvaluation
from ._profile import AurocProfile, compute_auroc_profile
from ._regression import fit_outcome_regression
from ._regression_result import OutcomeRegression
from ._resection import (
    assume_dominance,
    compute_resection_features,
    find_resected_contacts,
)
from ._scoring import score_against_stimulation
from ._scoring_result import StimulationScore
from ._sites import tabulate_features
from ._stimulation import label_contacts
from ._symptoms import SymptomCorrelation, compute_symptom_correlation
from ._virtual_resection import VirtualResection, compute_virtual_resection

__all__ = [
    "BANDS",
    "AurocProfile",
    "BandFeatures",
    "EloquenceClassifier",
    "EloquenceEvaluation",
    "EloquenceMap",
    "ModelCard",
    "OutcomeClassifier",
    "OutcomeEvaluation",
    "OutcomeRegression",
    "RiskAtlas",
    "StimulationScore",
    "SymptomCorrelation",
    "VirtualResection",
    "assume_dominance",
    "compute_auroc_profile",
    "compute_band_features",
    "compute_eloquence_map",
    "compute_resection_features",
    "compute_risk_atlas",
    "compute_symptom_correlation",
    "compute_virtual_resection",
    "evaluate_eloquence",
    "evaluate_outcome",
    "find_resected_contacts",
    "fit_outcome_regression",
    "label_contacts",
    "read_cohort",
    "read_model",
    "read_patients",
    "read_source",
    "score_against_stimulation",
    "tabulate_features",
]
