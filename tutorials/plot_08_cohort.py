"""
Reports and cohorts
===================

We analyse a small archive in one call, see what a damaged file does to the run, and
gather a patient's results into a report. The patients are simulated.
"""

# %%
# An archive
# ----------
# A cohort is a BIDS dataset. These four patients did auditory naming under a grid on
# the left. We damage one recording, as happens in any real archive.

import tempfile
import warnings
from pathlib import Path

import matplotlib.pyplot as plt

import mne_langmap

scratch = tempfile.TemporaryDirectory()
folder = Path(scratch.name)
root, truth = mne_langmap.simulation.simulate_cohort(
    folder / "archive", n_patients=4, n_contacts=24, n_trials=20, rng=0
)
signal = root / "sub-03" / "ieeg" / "sub-03_task-naming_ieeg.eeg"
intact = signal.read_bytes()
_ = signal.write_bytes(b"")

# %%
# One file of settings
# --------------------
# Each analysis has a table, whose keys are the options of its function. What differs
# between patients, such as bad contacts, goes under ``patients``.

settings = folder / "settings.toml"
_ = settings.write_text("""
[naming]
bids_task = "naming"
bands = ["high_gamma"]

[group]
min_patients = 2

[patients.02]
bad = ["LG8"]
""")

# %%
# The run
# -------
# On the command line this is ``mne-langmap cohort archive --settings settings.toml``.
# Add ``n_jobs`` to analyse several patients at a time. We leave out the HTML reports
# here to save time, and catch the warning about the damaged file so that we can print
# it.

options = {"out": folder / "results", "reports": False, "verbose": "warning"}
with warnings.catch_warnings(record=True, action="always") as caught:
    cohort = mne_langmap.run_cohort(root, settings, **options)
print(caught[-1].message)
print(cohort.summary())
print(cohort.failures["message"][0])

# %%
# Read the failures first. A patient who failed is missing from every group result, and
# if the failures share a cause, such as one recording system, the rest are a biased
# sample.
#
# We restore the file and run again. Only that patient is computed.

signal.write_bytes(intact)
cohort = mne_langmap.run_cohort(root, settings, **options)
table = cohort.to_data_frame()
print(table[["patient", "analysis", "status"]])

# %%
# Across patients
# ---------------
# The naming maps are pooled on the template brain. Activity was planted over the
# superior temporal gyrus, 0.1 to 0.7 s after the question begins. The colour also
# reaches the far bank of the Sylvian fissure, because each contact is spread over about
# a centimetre. Grey cortex was sampled by fewer than two patients: it is unknown, not
# silent. The atlas describes a group, and not where one patient's language lies.

atlas = cohort.groups["task-naming_desc-naming"]
print(atlas.summary())
figure = atlas.plot()

# %%
# One patient's report
# --------------------
# A cohort run writes ``sub-01.html`` and so on. To build such a report yourself, pass
# any results of one patient: here a saved naming map, and a vagus nerve measurement.

naming = mne_langmap.read_result(options["out"] / table["file"][0])
raw, _ = mne_langmap.simulation.simulate_vagus(rng=0)
epochs = mne_langmap.epoch_vns_pulses(raw, verbose="warning")
vagus = mne_langmap.measure_vagus_ep(epochs, rng=0, verbose="warning")

report = mne_langmap.make_patient_report([naming, vagus], title="sub-01")
report.save(folder / "sub-01.html", open_browser=False, verbose="warning")
for result in (naming, vagus):
    print(f"{result.title}: {result.summary()}")

# %%
# The report is one HTML file that opens without a network. Each section reads from the
# top down: the finding, the pictures, the table, the quality checks, the methods. Read
# the checks before you trust a negative finding, because a contact that was left out
# was not tested. It is an ordinary :class:`mne.Report`, so you can add your own
# figures.

scratch.cleanup()

plt.show()
