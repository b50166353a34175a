"""
Map the contacts that respond to words
======================================

Which contacts work while a patient hears words? This tutorial maps six ECoG contacts of
a real patient, from the RAVE demo data of the Beauchamp lab. To get them, run
``mne-langmap fetch ecog_words`` once. Without them it uses a simulation, and says so.
"""

# %%
import matplotlib.pyplot as plt
import mne

import mne_langmap
from mne_langmap.simulation import Response, simulate_naming

mne.set_log_level("warning")

try:
    raw = mne_langmap.datasets.load_ecog_words(download=False)
except FileNotFoundError:
    print("The sample data are not here, so this recording is SIMULATED.")
    names = ["E1", "E2", "E3", "E4", "E5", "E6"]
    response = Response(["E5", "E6"], band=(60, 140), stop=0.8, power=3)
    raw, _ = simulate_naming(names, task="picture", responses=response, rng=0)

# %%
# Find the trials
# ---------------
# Look at the trials first: every later step counts from these times.

trials = mne_langmap.find_naming_trials(raw)
print(trials.head())

# %%
# Compute the map
# ---------------
# The default reference is the average. With only six contacts it can copy a strong
# response into the other five, so we keep the recording's own.

naming = mne_langmap.compute_naming_map(raw, trials, reference=None, rng=0)
print(naming.summary())

# %%
# Each row is a contact, and red is more high gamma than before the word. Trust the
# black lines, not the colour: they mark a significant rise of three cycles or more.

figure = naming.plot()

# %%
# How strongly, and how surely?
# -----------------------------
# ``change`` is the mean over the period, in percent of the baseline's amplitude. A
# brief response is ``significant`` with a small ``change``. Latencies are in seconds.

columns = ["channel", "change", "ci_low", "ci_high", "significant", "onset_latency"]
print(naming.rank_contacts()[columns].round(2))

# %%
# The band around each curve is its 95% interval. Before time zero it should straddle
# zero; if it does not, the events are mistimed or the baseline is not rest.

figure = naming.plot("courses", channels=["E6", "E5", "E2"])

# %%
# Is it cortex?
# -------------
# Working cortex shows a broad rise above 60 Hz, often with a fall below 30 Hz. A thin
# stripe through every frequency is more likely an artefact.

figure = naming.plot("spectrograms", channels=["E6", "E5"])

# %%
# On the brain
# ------------
# That patient's positions were not published, so here is a simulated grid. With many
# contacts, ``correction="max"`` keeps the chance of any false one to 5%. Small white
# dots showed no activation, which does not make them safe to remove; cortex without a
# dot was never sampled.

responses = [
    Response(["LG11", "LG12"], power=4),
    Response("LG18", event="response_onset", start=-0.5, stop=0.1, power=3),
]
grid, _ = simulate_naming(32, responses=responses, rng=0)
mapped = mne_langmap.compute_naming_map(
    grid, bands=["high_gamma"], correction="max", rng=0
)
figure = mapped.plot("brain")


# %%
# A report, and your own data
# ---------------------------
# A report holds all of these pictures, with the table, the checks and the methods.

report = mne.Report(title="Language mapping")
mne_langmap.add_to_report(report, mapped)

# %%
# ``report.save("naming.html")`` writes it. For a patient of your own, name the marks of
# your task, and the space of your positions::
#
#     raw = mne_langmap.read_recording("run1.edf")
#     marks = {"stimulus_onset": "Picture", "response_onset": "Answer"}
#     trials = mne_langmap.find_naming_trials(raw, marks)
#     electrodes = mne_langmap.read_electrodes("electrodes.tsv", space="mni152")
#     naming = mne_langmap.compute_naming_map(raw, trials, electrodes=electrodes)

plt.show()
