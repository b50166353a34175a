"""
Predict eloquent contacts and language outcome
==============================================

We train both models on a simulated centre's patients, check whether they beat
guessing, and apply them to the next patient. No trained model is shipped, and these
ones say nothing about real people.

The outcome model needs an extra: in a clone, ``pip install '.[outcome]'``.
"""

# %%
# Simulate a centre
# -----------------
# Resecting the superior temporal contacts LG11 to LG13 costs language. LG26 and LG27
# are just as active, and stimulation finds them too, but losing them spares the score.
# Here ``maps`` holds the table of each patient's naming map; the maps themselves serve
# as well.

import matplotlib.pyplot as plt
import mne

import mne_langmap

mne.set_log_level("warning")
cohort, truth = mne_langmap.simulation.simulate_outcome_cohort(52, rng=0)
maps = dict(cohort.maps)
new_map = maps.pop("P52")
past = list(maps)

# %%
# Where to stimulate first
# ------------------------
# Each stimulated contact gets a label, and each patient is predicted by a model of the
# others. Read the interval before the score: it must lie above 0.5. On the right, a
# model whose probabilities can be taken at face value has its points on the diagonal.

features = mne_langmap.tabulate_features(maps)
features = features[["high_gamma_post_offset", "high_gamma_pre_response"]]
labels = mne_langmap.label_contacts(features, cohort.stimulation)
eloquence = mne_langmap.evaluate_eloquence(
    features.loc[labels.index], labels["eloquent"], labels["patient"], rng=0
)
print(eloquence.summary())
figure = eloquence.plot()

# %%
# The score is modest because stimulation tests pairs: a silent contact beside an
# eloquent one is labelled eloquent too. The order for the new patient still begins at
# the planted sites.

eloquence_map = mne_langmap.compute_eloquence_map(eloquence, new_map)
print(eloquence_map.stimulation_order.head(8).round(2))

# %%
# What a resection may cost
# -------------------------
# The classifier is tuned inside each training fold. We take 5 steps to be quick; the
# default is 100. Accuracy alone misleads, since always saying "no decline" is right
# for most patients. The importances describe the model, not the brain: a feature can
# rank high only because it varies with the one that matters.

outcome = mne_langmap.evaluate_outcome(
    cohort.features.loc[past], cohort.patients.loc[past, "declined"], n_iter=5, rng=0
)
print(outcome.summary())
figure = outcome.plot("importance")

# %%
# Virtual resection removes each contact in turn, and then a plan as a whole. A black
# cross is a contact unlike any in training. It has no prediction, which does not make
# it safe; nor is grey cortex, which was not sampled. The three critical contacts rank
# highest, yet LG12 alone gets a low probability: a low figure does not clear a contact.

risk = mne_langmap.compute_virtual_resection(
    outcome, new_map, ["LG4", "LG11", "LG12"], dominant="left"
)
print(risk.summary())
print(risk.to_data_frame().nlargest(5, "probability")[["channel", "probability"]])
figure = risk.plot()

# %%
# Compare a plan that spares the superior temporal gyrus.

print(
    mne_langmap.compute_virtual_resection(
        outcome, new_map, ["LG3", "LG4"], dominant="left"
    ).summary()
)

# %%
# ``outcome.save("outcome.h5")`` keeps the model with its validation, and
# ``mne_langmap.read_model`` brings it back. Every result here goes into a report with
# ``mne_langmap.add_to_report``.

plt.show()
