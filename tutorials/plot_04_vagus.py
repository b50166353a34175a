"""
Vagus nerve evoked potentials
=============================

Did the stimulator excite the nerve, how fast does it conduct, and which peaks are only
muscle? This simulated patient's nerve conducts at 27 m/s, and N1 is planted at 3.3 ms.
"""

# %%
# Did the nerve answer?
# ---------------------
# The recording has A1, A2 and Cz, and no trigger. The pulses are found from their
# artefact. For a patient, open the file with :func:`mne_langmap.read_recording`, and do
# not filter.

import matplotlib.pyplot as plt
import mne

import mne_langmap
from mne_langmap.simulation import simulate_vagus

mne.set_log_level("warning")


def record(seed, **settings):
    raw, _ = simulate_vagus(rng=seed, **settings)
    return mne_langmap.measure_vagus_ep(mne_langmap.epoch_vns_pulses(raw), rng=0)


potential = record(1)
print(potential.summary())
figure = potential.plot()

# %%
# P1–N1 is the small early complex, larger in A1-Cz. The large P2–N2 is alike in both
# leads. The odd and the even sweeps should agree, and the red bands are the latencies'
# 95% intervals. The table has the same in seconds and volts.

print(potential.to_data_frame().iloc[:, :7].to_string(float_format="{:.3g}".format))

# %%
# Absent is not obscured
# ----------------------
# Stimulating beside the nerve gives ``absent``, with the size of the peak that would
# have shown. A long pulse with a slow tail gives ``obscured``: the nerve may well have
# answered (here it did), so record again with a shorter pulse.

print(record(2, nerve=0, muscle=0).summary())
buried = record(3, pulse_width=500e-6, decay=2e-3, artefact=2e-3)
print(buried.summary())
figure = buried.plot("artefact")

# %%
# How fast does it conduct?
# -------------------------
# Move the electrode 10 mm each way. Distances are in m, from any origin, and grow away
# from the head. The simulator counts its own from the generator, 89.1 mm off at first.

distances = [-0.01, 0.0, 0.01]
along = [record(4, distance=0.0791), potential, record(5, distance=0.0991)]
velocity = mne_langmap.estimate_conduction_velocity(along, distances)
print(velocity.summary())
figure = velocity.plot()

# %%
# Does it grow with current?
# --------------------------
# The open circle is a current with no response, and a cross on the top edge is one at
# which P1 or N1 could not be measured. They are shown, but not fitted.

currents = [0.2e-3, 0.75e-3, 1e-3, 1.25e-3, 1.5e-3]
series = [record(seed, current=current) for seed, current in enumerate(currents, 6)]
curve = mne_langmap.compute_recruitment_curve(series, currents)
print(curve.summary())
figure = curve.plot()

# %%
# Which peaks are muscle?
# -----------------------
# A relaxant removes the muscle's peaks and leaves the nerve's. A peak too small to
# show whether it kept half its size stays ``undetermined``.

origins = mne_langmap.compare_relaxant(potential, record(11, muscle=0))
print(origins.summary())
figure = origins.plot()

# %%
# :func:`mne_langmap.add_to_report` adds any of these results to an :class:`mne.Report`,
# and ``mne-langmap vagus`` does all of this from a table of recordings.

plt.show()
