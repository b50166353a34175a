"""Check the prediction models on cohorts whose truth is known.

Usage: python benchmarks/validity_prediction.py [PART ...]
The parts are nested, intervals, eloquence and resection; by default all.
"""

import sys
import warnings

import mne
import numpy as np
import pandas as pd
from scipy.special import ndtr
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import LeaveOneGroupOut, cross_val_predict

import mne_langmap as lm
from mne_langmap.simulation import simulate_outcome_cohort


def describe(values):
    return f"{np.mean(values):.3f} ({np.min(values):.2f} to {np.max(values):.2f})"


def nested():
    print("No information; 20 cohorts of 51 patients with 14 declines; 100 steps")
    rows = []
    for seed in range(20):
        cohort, _ = simulate_outcome_cohort(51, n_declines=14, effect=0, rng=seed)
        result = lm.evaluate_outcome(
            cohort.features, cohort.patients["declined"], rng=seed
        )
        # The final model's search saw every patient, and picked its best AUC.
        claimed = result.model.tuning_auc_
        rows.append((result.auc, claimed, result.accuracy, result.card.has_skill))
    auc, claimed, accuracy, skilled = np.transpose(rows)
    print(f"  nested AUC {describe(auc)}; accuracy {describe(accuracy)}")
    print(f"  AUC when tuned on the validation folds {describe(claimed)}")
    print(f"  cohorts said to beat guessing: {skilled.sum():.0f}")


def intervals(n_cohorts=200):
    print(f"No information; {n_cohorts} cohorts of 51 patients; untuned")
    rng, declined = np.random.default_rng(0), np.arange(51) < 14
    covered, skilled, regressed = [], [], []
    for seed in range(n_cohorts):
        table = pd.DataFrame(rng.normal(size=(51, 17))).add_prefix("x")
        found = lm.evaluate_outcome(table, declined, n_iter=0, rng=seed).card
        covered.append(found.validation["ci_low"] < 0.5 < found.validation["ci_high"])
        skilled.append(found.has_skill)
        fit = lm.fit_outcome_regression(table, "x0", list(table.columns[1:10]))
        regressed.append(fit.models["r2_loo_low"][0] > 0)
    print(f"  the AUC's interval holds 0.5 in {np.mean(covered):.1%}")
    print(f"  said to beat guessing: classifier {np.mean(skilled):.1%}", end="")
    print(f", regression {np.mean(regressed):.1%}")


def eloquence(n_cohorts=100):
    rng, patients = np.random.default_rng(0), np.repeat(np.arange(20), 40)
    by_patient, shifted, noise, plain = [], [], [], []
    for seed in range(n_cohorts):
        scatter = rng.normal(size=(len(patients), 2))
        labels = rng.permutation(20)[patients] < 8
        features = scatter + rng.normal(size=(20, 2))[patients]
        by_patient.append(lm.evaluate_eloquence(features, labels, patients, rng=seed))
        if seed < 20:
            pooled = cross_val_predict(
                LogisticRegression(),
                features,
                labels,
                groups=patients,
                cv=LeaveOneGroupOut(),
                method="decision_function",
            )
            plain.append(roc_auc_score(labels, pooled))
        labels = rng.random(len(patients)) < 0.25
        noise.append(lm.evaluate_eloquence(scatter, labels, patients, rng=seed))
        features = scatter + labels[:, None]
        shifted.append(lm.evaluate_eloquence(features, labels, patients, rng=seed))
    print(f"Eloquence; {n_cohorts} cohorts of 20 patients with 40 contacts")
    for name, results in (("patient only", by_patient), ("no information", noise)):
        aurocs = [result.scores["auroc"].iloc[-1] for result in results]
        skilled = np.mean([result.card.has_skill for result in results])
        print(
            f"  {name}: AUROC {describe(aurocs)}; said to beat guessing {skilled:.0%}"
        )
    print(f"  patient only, pooled plainly (20 cohorts): {describe(plain)}")
    aurocs = np.array([result.scores["auroc"] for result in shifted])
    both = pd.DataFrame([result.scores.iloc[-1] for result in shifted])
    covered = (both["ci_low"] < ndtr(1)) & (both["ci_high"] > ndtr(1))
    print(f"  two features of 1 SD: alone, alone, both {aurocs.mean(axis=0).round(3)}")
    print(f"  both beat either in {(aurocs.argmax(axis=1) == 2).mean():.0%}", end="")
    print(f"; the interval holds the true 0.841 in {covered.mean():.0%}")


def resection(n_new=10):
    print(f"From recordings: trained on 51 patients, applied to {n_new} more")
    cohort, truth = simulate_outcome_cohort(51 + n_new, rng=0)
    maps, rows = {}, {}
    for patient, side in cohort.patients["dominant"].items():
        raw = cohort.recording(patient, n_trials=30, sfreq=500)
        maps[patient] = lm.compute_naming_map(raw, rng=0)
        rows[patient] = lm.compute_resection_features(
            maps[patient], cohort.resected[patient], dominant=side
        )
    features = pd.concat(rows).droplevel(1).iloc[:51]
    result = lm.evaluate_outcome(features, cohort.patients["declined"][:51], rng=0)
    print(" ", result.summary(), *result.warnings)
    sites = pd.concat(
        lm.compute_virtual_resection(
            result, maps[patient], dominant="left"
        ).sites.assign(patient=patient)
        for patient in list(maps)[51:]
    )
    ranked = sites.sort_values("probability", ascending=False).groupby("patient")
    on_top = ranked["channel"].first().isin(truth.critical)
    print(f"  the riskiest contact is critical in {on_top.sum()} of {len(on_top)}")
    for critical, own in sites.groupby(sites["channel"].isin(truth.critical)):
        chance = own["probability"]
        print(
            f"  {'critical' if critical else 'other'} contacts: {len(own)}; no "
            f"prediction {chance.isna().sum()}; above 0.5 {(chance > 0.5).sum()}; "
            f"probability {describe(chance.dropna())}"
        )


if __name__ == "__main__":
    mne.set_log_level("warning")
    warnings.simplefilter("ignore", RuntimeWarning)
    parts = {part.__name__: part for part in (nested, intervals, eloquence, resection)}
    for name in sys.argv[1:] or parts:
        parts[name]()
