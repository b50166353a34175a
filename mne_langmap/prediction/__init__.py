"""Models of eloquent contacts and of language outcome, across patients."""

from ._atlas import compute_risk_atlas
from ._atlas_result import RiskAtlas
from ._band_features import BANDS, compute_band_features
from ._band_result import BandFeatures
from ._eloquence import evaluate_eloquence
from ._eloquence_map import compute_eloquence_map
from ._eloquence_map_result import EloquenceMap
from ._eloquence_result import EloquenceEvaluation
from ._estimators import EloquenceClassifier, OutcomeClassifier, read_model
from ._inputs import CHANNEL, PATIENT, SIMULATED_COLUMN, is_marked
from ._mask import find_resected_contacts
from ._model_card import ModelCard
from ._outcome import evaluate_outcome
from ._outcome_result import OutcomeEvaluation
from ._profile import compute_auroc_profile
from ._profile_result import AurocProfile
from ._regression import fit_outcome_regression
from ._regression_result import OutcomeRegression
from ._resection import assume_dominance, compute_resection_features
from ._scoring import score_against_stimulation
from ._scoring_result import StimulationScore
from ._sites import tabulate_features
from ._stimulation import label_contacts
from ._symptoms import compute_symptom_correlation
from ._symptoms_result import SymptomCorrelation
from ._virtual_resection import compute_virtual_resection
from ._virtual_resection_result import VirtualResection

__all__ = [
    "BANDS",
    "CHANNEL",
    "PATIENT",
    "SIMULATED_COLUMN",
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
    "is_marked",
    "label_contacts",
    "read_model",
    "score_against_stimulation",
    "tabulate_features",
]
