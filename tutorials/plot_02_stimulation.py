"""
Map the activity that stimulation induces
=========================================

When a train of stimulation disturbs naming, which other sites join in? This tutorial
maps a simulated SEEG session, in which we know the answer.
"""

# %%
# Simulate a session
# ------------------
# Six trains are given at three sites. Stimulating the inferior frontal gyrus (shaft LB)
# arrests speech and drives the superior temporal gyrus (LA). Stimulating the middle
# temporal gyrus (LC) drives the supramarginal gyrus (LE). The precentral site (LD)
# drives nothing. With your own data, start from ``mne_langmap.read_recording``, and
# give ``compute_hfa_map`` the positions as ``electrodes=``.

import matplotlib.pyplot as plt
import mne

import mne_langmap

mne.set_log_level("warning")
raw, truth = mne_langmap.simulation.simulate_stimulation(
    40,
    {
        "site": ["LB5-LB6", "LC5-LC6", "LD5-LD6"] * 2,
        "symptom": ["speech arrest", "semantic paraphasia", None] * 2,
        "responding": [["LA6", "LA7"], ["LE6", "LE7"], []] * 2,
        "gain": 6,
    },
    artefact=100,
    rng=0,
)

# %%
# Find the trains
# ---------------
# The annotations name the site and the symptom. The artefact gives the extent and the
# pulse rate. Check this table against your notes, and correct it before going on.
# ``unread_mark`` is the time of any mark whose words were not understood.

trains = mne_langmap.find_stimulation_trains(raw)
columns = ["onset", "duration", "frequency", "site", "symptom", "unread_mark"]
print(trains[columns].round(1))

# %%
# Map them
# --------
# Each column is a train. Pale channels were measured and did not respond. Blue ones
# include a stimulated contact, and grey ones were clipped or could not be cleaned:
# nothing is known of either, so do not read them as silent.

hfa = mne_langmap.compute_hfa_map(raw, trains)
print(hfa.summary())
figure = hfa.plot()

# %%
# Check the cleaning
# ------------------
# The artefact lies in narrow peaks. Once they are removed, a true response is left as
# a broad lift above the baseline.

figure = hfa.plot("cleaning", train=0)

# %%
# ``threshold_db`` is the least rise that would have counted at a channel. If it is
# high, "not active" says little. A rise of 3 dB is twice the power.

table = hfa.to_data_frame().query("train == 0")
print(table[["channel", "change_db", "threshold_db", "status"]].head(14).round(1))

# %%
# See it on the brain
# -------------------
# Grey cortex is more than 10 mm from any measured channel. ``hfa.to_stc(0)`` and
# ``hfa.to_nifti(0)`` give the same map to other viewers.

figure = hfa.plot("brain", train=0)

# %%
# Count across trains
# -------------------
# Each cell is the trains in which a region was active, over those in which it was
# recorded. The column "all" counts every train, and "any" those with a symptom. Pass a
# list of maps to pool patients. The default asks for 10 trains before it gives a
# probability; we lower that here, and the wide interval shows the price.

probability = mne_langmap.compute_hfa_probability(hfa, min_count=2)
print(probability.summary())
figure = probability.plot()

# %%
# Split by the stimulated region, the same counts give each region's network.

figure = probability.plot("networks")

plt.show()
