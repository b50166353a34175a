"""
Broadband dynamics, fMRI and a group atlas
==========================================

We follow high gamma over the cortex in one patient, relate it to fMRI, and then pool
a small cohort. All data are simulated, with a short early response in the temporal
lobe and a long late one in the frontal lobe.
"""

# %%
import matplotlib.pyplot as plt
import mne

import mne_langmap
from mne_langmap.simulation import Response, simulate_bold, simulate_naming

mne.set_log_level("warning")


def simulate_patient(seed, frontal_power=4.0):
    broad = {"band": (50, 150)}
    responses = [
        Response(["LG11", "LG12", "LG13"], start=0.1, stop=0.5, power=6, **broad),
        Response(["LG3", "LG4", "LG5", "LG20"], start=0.1, stop=0.5, power=3, **broad),
        Response(
            ["LG17", "LG18", "LG25"], start=0.5, stop=1.2, power=frontal_power, **broad
        ),
    ]
    return simulate_naming(
        32, 40, task="picture", sfreq=400, responses=responses, rng=seed
    )[0]


raw = simulate_patient(0)

# %%
# When does each contact respond?
# -------------------------------
# The broadband index is the share of 60–120 Hz that rose significantly. Near 1, the
# whole band rose, as it does when cortex is at work. Contacts that reach 0.5 are named
# in bold, and the scattered pale cells are chance. Each time is the centre of a 250 ms
# window, so a response shows a little before it begins: trust the order of the contacts
# more than their exact onsets. Your own recording also needs ``electrodes=``.

index = mne_langmap.compute_broadband_index(raw, rng=0)
print(index.summary())
figure = index.plot()

# %%
# How large is the response, and does fMRI follow it?
# ---------------------------------------------------
# The index stops at 1, so it cannot rank strong responses. The power change can. It
# averages 0 to 750 ms, and so catches only the start of the late frontal response.
#
# The fMRI map is averaged around each contact, and a line is fitted through the active
# ones. Read the sentence, not only R: neighbouring contacts are alike, so a handful of
# them can give a high R and still not show a coupling.

change = mne_langmap.compute_power_change(raw)
img, _ = simulate_bold(change, slope=1.0, rng=0)
coupling = mne_langmap.compute_bold_coupling(change, img)
print(coupling.summary())
figure = coupling.plot()

# %%
# What does a group show?
# -----------------------
# Yellow cortex was sampled and did not respond. Grey cortex was not sampled, and
# nothing is known of it. With real implants, look at ``atlas.plot("coverage")`` first:
# a patch that one patient covers is that patient's map, not the group's.


def build_atlas(seeds, **options):
    patients = (simulate_patient(seed, **options) for seed in seeds)
    return mne_langmap.compute_group_atlas(
        (mne_langmap.compute_broadband_index(raw, rng=0) for raw in patients),
        volumes={"temporal": (-0.065, -0.01, -0.003), "frontal": (-0.056, 0.02, 0.018)},
    )


atlas = build_atlas(range(7))
figure = atlas.plot(time=0.3)

# %%
# Do two tasks differ?
# --------------------
# In a second task the same patients' frontal contacts stay quiet. Times at which the
# tasks differ are shaded. The test is over patients, and needs at least six of them in
# a volume; with fewer, the result says that it could not tell.

listening = build_atlas(range(10, 17), frontal_power=1.0)
comparison = mne_langmap.compare_atlases(
    atlas, listening, names=("naming", "listening"), rng=0
)
print(comparison.summary())
figure = comparison.plot("volumes")

# %%
# :func:`mne_langmap.add_to_report` puts any of these results in a report, where the
# brain has a time slider. ``atlas.to_stc()`` hands the atlas to MNE's own tools.

plt.show()
