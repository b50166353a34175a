"""
From FieldTrip, and back
========================

Open a FieldTrip ``.mat`` file, map its trials, take a source statistic on to
laterality, and send a map back to MATLAB. The file is simulated here, so that you know
the right answers.
"""

# %%
# A file as a lab would have it
# -----------------------------
# Skip this part if you have a file of your own. It holds ``data``, picture-naming
# trials in microvolts in which LG2 and LG3 respond, and ``meg.beta``, a test of beta
# power with a decrease in the left frontal lobe. As often, that test's grid is in CTF
# axes, where left is +y, and the file does not say so.

import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import mne
import numpy as np
import scipy.io

import mne_langmap

mne.set_log_level("warning")

response = mne_langmap.simulation.Response(["LG2", "LG3"], power=3)
names = [f"LG{number}" for number in range(1, 9)]
raw, truth = mne_langmap.simulation.simulate_naming(
    names, 40, task="picture", sfreq=500, responses=response, rng=0
)
offsets = np.arange(-500, 600)
onsets = raw.time_as_index(truth.trials["stimulus_onset"])
signals = 1e6 * raw.get_data()
data = {
    "label": np.array(names, object),
    "fsample": 500.0,
    "trial": np.fromiter((signals[:, onset + offsets] for onset in onsets), object),
    "time": np.fromiter((offsets / 500 for _ in onsets), object),
    "trialinfo": 1.0 + np.arange(40)[:, np.newaxis] % 2,
    "simulated": True,
}

z, y, x = np.mgrid[-5:9, -8:9, -11:8]
pos = np.column_stack([x.ravel(), y.ravel(), z.ravel()]).astype(float)
inside = (((pos - (-1.8, 0, 1.5)) / (9, 7.2, 6.5)) ** 2).sum(axis=1) < 1
fall = -8 * np.exp(-((pos - (1.5, 5, 1)) ** 2).sum(axis=1) / 10)
t = np.where(inside, fall + np.random.default_rng(0).normal(size=len(pos)), np.nan)
cluster = np.where(inside, (fall < -1) & (t < -1.7), np.nan)
beta = {
    "pos": pos,
    "dim": x.shape[::-1],
    "unit": "cm",
    "inside": inside,
    "stat": t,
    "mask": cluster,
    "negclusterslabelmat": cluster,
    "negclusters": {"prob": 0.001, "clusterstat": t[cluster == 1].sum()},
    "simulated": True,
}

folder = tempfile.TemporaryDirectory()
fname = Path(folder.name, "patient.mat")
scipy.io.savemat(fname, {"data": data, "meg": {"beta": beta}})

# %%
# See what is in it
# -----------------
# ``mne-langmap inspect patient.mat`` prints the same table. ``variable`` is the path to
# pass on, in MATLAB's syntax.

print(mne_langmap.list_fieldtrip(fname).to_string())

# %%
# Trials into a naming map
# ------------------------
# Trials become :class:`mne.Epochs`, with ``trialinfo`` as their metadata. FieldTrip
# seldom stores the signals' unit or the kind of electrode, so give both.

epochs = mne_langmap.read_fieldtrip(fname, "data", unit="uV", ch_types="ecog")
print(len(epochs["trialinfo_1 == 1"]), "of", len(epochs), "trials are of condition 1")

naming = mne_langmap.compute_naming_map(
    epochs, bands=["high_gamma"], reference=None, rng=0
)
print(naming.summary())
figure = naming.plot()

# %%
# The two planted contacts rise after the picture, and the other six do not.
#
# A source statistic into laterality
# ----------------------------------
# The test opens as it is. Strong colour is inside FieldTrip's mask, and pale colour is
# not significant. The picture names no side, because the file does not tell which is
# which.

stat = mne_langmap.read_fieldtrip(fname, "meg.beta")
print(stat.summary())
figure = stat.plot()

# %%
# Read as MNI coordinates, this cluster at positive x would be on the right. So
# laterality is refused, not guessed:

try:
    mne_langmap.compute_map_laterality(stat)
except ValueError as error:
    print(error)

# %%
# Name the axes, and give the matrix that takes the positions to MNI space, in metres.
# Here it only turns the axes; a patient's comes from normalising their MRI.

to_mni = [[0, -1, 0, 0], [1, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]
stat = mne_langmap.read_fieldtrip(fname, "meg.beta", coordsys="ctf", trans=to_mni)
figure = stat.plot()

# %%
# The cluster is left frontal. The test was for a decrease, so the decrease is what
# counts, and the result says so. Its edge reaches the other two regions, so all three
# read ``left``: that is one finding, not three. The column ``left`` shows where its
# weight lies.

laterality = mne_langmap.compute_map_laterality(stat, rng=0)
print(*laterality.warnings, sep="\n")
print(laterality.to_data_frame()[["roi", "left", "right", "li", "dominance"]].round(1))

# %%
# A report, and the way back
# --------------------------
# Whatever was imported goes into a report beside the maps. The exported structures
# are FieldTrip's own types, with the change in percent as ``powspctrm``.

report = mne.Report(title="Imported from FieldTrip")
for result in (epochs, stat):
    mne_langmap.add_to_report(report, result)

exported = Path(folder.name, "naming.mat")
mne_langmap.write_fieldtrip(exported, naming)
print(mne_langmap.list_fieldtrip(exported).to_string())
folder.cleanup()

plt.show()
