"""The mark that keeps simulated data from passing for a patient's."""

import mne

#: What simulators write into ``info["description"]``.
SIMULATED = "Simulated by mne-langmap"


def is_simulated(info: mne.Info) -> bool:
    """Tell whether one of our simulators made the recording."""
    return SIMULATED in (info["description"] or "")
