import numpy as np
import pandas as pd
import pytest

from mne_langmap import BroadbandIndex


@pytest.fixture(scope="package")
def patient():
    """Make an index with chosen values, at positions in MNI152 and mm."""

    def make(positions, values, n_times=4, **parameters):
        sites = pd.DataFrame(
            np.reshape(positions, (-1, 3)) / 1000, columns=["mni_x", "mni_y", "mni_z"]
        )
        sites = sites.assign(
            channel=[f"A{number}" for number in sites.index],
            hemisphere=np.where(sites["mni_x"] < 0, "left", "right"),
            region=None,
            fault="",
        )
        return BroadbandIndex(
            data=np.broadcast_to(values, (len(sites), n_times)).astype(float),
            times=0.025 * np.arange(n_times),
            sites=sites,
            channels=pd.DataFrame(),
            trials=pd.DataFrame(),
            parameters={"band": (60.0, 120.0), "n_trials": 50} | parameters,
        )

    return make
