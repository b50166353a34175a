"""Time the nested search and the band features against plain scripts.

Usage: python benchmarks/speed_prediction.py
"""

import mne
import numpy as np
import optuna
from _measure import cpu_seconds, peak_megabytes
from sklearn.ensemble import GradientBoostingClassifier
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import StratifiedKFold, cross_val_predict

import mne_langmap as lm

mne.set_log_level("warning")
optuna.logging.set_verbosity(optuna.logging.WARNING)
FOLDS = StratifiedKFold(5, shuffle=True, random_state=0)


def cohort():
    declined = np.arange(51) < 14
    features = np.random.default_rng(0).normal(size=(51, 17))
    features[:, 0] += declined
    return features, declined


def our_search():
    lm.evaluate_outcome(*cohort(), n_iter=100, rng=0)


def plain_search():
    """The same five outer searches and final one, over the same settings."""
    features, declined = cohort()
    for train, test in FOLDS.split(features, declined):
        tune(features[train], declined[train]).predict_proba(features[test])
    tune(features, declined)


def tune(features, declined):
    def model(splits, learners, sampled):
        return GradientBoostingClassifier(
            max_leaf_nodes=splits + 1,
            max_depth=None,
            n_estimators=learners,
            max_features=sampled,
            random_state=0,
        )

    def objective(trial):
        candidate = model(
            trial.suggest_int("splits", 1, 8, log=True),
            trial.suggest_int("learners", 10, 200, log=True),
            trial.suggest_int("sampled", 1, features.shape[1]),
        )
        scores = cross_val_predict(
            candidate, features, declined, cv=FOLDS, method="decision_function"
        )
        return roc_auc_score(declined, scores)

    sampler = optuna.samplers.TPESampler(seed=0)
    study = optuna.create_study(direction="maximize", sampler=sampler)
    study.optimize(objective, n_trials=100)
    return model(**study.best_params).fit(features, declined)


def plain_features(raw, trials):
    raw = raw.copy().set_eeg_reference(ch_type="ecog")
    raw.notch_filter([60, 120, 180, 240])
    onsets = np.rint(trials["stimulus_onset"].to_numpy() * 1000).astype(int)[:, None]
    for low, high in ((8, 12), (15, 25), (55, 200)):
        band = raw.copy().filter(low, high, method="iir").apply_hilbert(envelope=True)
        power = band.get_data() ** 2
        before = power[:, onsets + np.arange(-700, -100)].mean(axis=(1, 2))
        yield power[:, onsets + np.arange(1000)].mean(axis=(1, 2)) / before


def report(name, ours, plain):
    print(
        f"{name}: {ours:.1f} s against {plain:.1f} s, {plain / ours:.1f} times faster"
    )


if __name__ == "__main__":
    raw, truth = lm.simulation.simulate_naming([f"A{n}" for n in range(64)], 100, rng=0)
    report(
        "Band features, 64 contacts and 100 trials",
        cpu_seconds(lambda: lm.compute_band_features(raw)),
        cpu_seconds(lambda: list(plain_features(raw, truth.trials))),
    )
    report("Nested search", cpu_seconds(our_search), cpu_seconds(plain_search))
    print(f"Peak memory of the nested search: {peak_megabytes(our_search):.0f} MB")
