"""
Which hemisphere carries language?
==================================

A language task suppresses beta rhythms in the hemisphere that does the work. We
simulate a patient whose left side leads and whose right side helps a little, judge the
MEG, and set it beside fMRI and a Wada test.
"""

# %%
import matplotlib.pyplot as plt
import mne

import mne_langmap
from mne_langmap.simulation import simulate_language_fmri, simulate_language_meg

mne.set_log_level("warning")
epochs, truth = simulate_language_meg("left", minor=0.4, system="ctf151", rng=0)

# %%
# Do the window and the band fit?
# -------------------------------
# Start at the sensors. By default the source analysis takes 13–35 Hz at 300 to 1000 ms,
# and the purple patch should cover that range. Settle the window for a task and not for
# a patient: one that is fitted to the same trials makes the test too lenient.

sensors = mne_langmap.compute_sensor_laterality(epochs, rng=0)
figure = sensors.plot()

# %%
# The verdict, and how sure it is
# -------------------------------
# There are three regions: IFG is the inferior frontal gyrus (Broca's area), WA is
# Wernicke's area, and TIMP the inferior, middle and polar temporal lobe.
#
# The index runs from +1 (all on the left) to −1. The line matters more than the dot: it
# shows how far the index moves when the trials are drawn again. If it reaches over an
# edge of the grey band, the dot is hollow and the verdict is marked uncertain.

meg = mne_langmap.compute_beta_laterality(epochs, rng=0)
print(meg.summary())
figure = meg.plot()

# %%
# What lies behind it?
# --------------------
# In the upper row the regions are pale blue, and red to yellow is what survived the
# test, which is what the index counts. The lower row is the change of power, untested,
# with a fall in blue. A side that falls just short of the test counts as zero, so an
# index of +1 does not show that the right side is idle.

figure = meg.plot("brain")

# %%
# The threshold curve asks whether another threshold would name another side. Trust its
# left part, where many voxels remain. It has no cluster test, so it also counts the
# weak right side, and lies below the verdict's +1.

figure = meg.plot("curve")

# %%
# "Could not tell" is an answer
# -----------------------------
# With the windows swapped there is no decrease to find. The result is inconclusive,
# which is not the same as bilateral.

swapped = mne_langmap.compute_beta_laterality(
    epochs, baseline=(0.3, 1.0), task=(-0.7, 0.0), rng=0
)
print(swapped.summary())

# %%
# MEG beside fMRI beside Wada
# ---------------------------
# Any statistical map in MNI space gives the same kind of result. A map holds no trials,
# so its intervals reflect voxels only, and say less than those of MEG.

img, _ = simulate_language_fmri("left", rng=0)
fmri = mne_langmap.compute_map_laterality(img, rng=0)
comparison = mne_langmap.compare_laterality({"MEG": meg, "fMRI": fmri}, wada="left")
print(comparison.summary())
print(comparison.peak_distances)
figure = comparison.plot()

# %%
# :func:`mne_langmap.add_to_report` puts any of these results in a report, and
# ``meg.to_nifti("t")`` hands the map to other programs.
#
# Here a template head stood in. With a patient's recording and forward model::
#
#     epochs = mne.Epochs(raw, event_id="verb", tmin=-1, tmax=1.3, baseline=None)
#     meg = mne_langmap.compute_beta_laterality(epochs, forward, subjects_dir=folder)

plt.show()
