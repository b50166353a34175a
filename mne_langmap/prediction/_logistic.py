"""Logistic regression by Newton's method.

Validation fits thousands of tiny models, where scikit-learn's checks of its input
would take most of the time.
"""

import numpy as np
from scipy.special import expit

_MAX_STEPS = 100


def fit_logistic(
    features: np.ndarray, targets: np.ndarray, penalty: float
) -> tuple[np.ndarray, float]:
    """Return slopes and intercept, in the features' own units.

    The ridge ``penalty`` acts on standardised slopes, so units do not matter and
    separable classes still give a finite fit. Targets may lie between 0 and 1.
    """
    centre = features.mean(axis=0)
    scale = np.where(np.ptp(features, axis=0) > 0, features.std(axis=0), 1.0)
    design = np.column_stack([(features - centre) / scale, np.ones(len(features))])
    ridge = np.append(np.full(features.shape[1], penalty), 0.0)

    def loss(weights: np.ndarray) -> float:
        score = design @ weights
        return np.logaddexp(0, score).sum() - targets @ score + ridge @ weights**2 / 2

    weights = np.zeros(design.shape[1])
    best = loss(weights)
    for _ in range(_MAX_STEPS):
        fitted = expit(design @ weights)
        curvature = (design.T * (fitted * (1 - fitted))) @ design + np.diag(ridge)
        gradient = design.T @ (fitted - targets) + ridge * weights
        step = np.linalg.solve(curvature, gradient)
        while (reached := loss(weights - step)) > best + 1e-9:
            step /= 2
        weights, best = weights - step, reached
        if np.abs(step).max() < 1e-6:
            break
    slopes = weights[:-1] / scale
    return slopes, float(weights[-1] - slopes @ centre)
