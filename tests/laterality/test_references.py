"""Source power and statistics against FieldTrip's and MNE's own."""

import mne
import numpy as np
import pytest
from scipy import sparse
from scipy.io import loadmat

from mne_langmap import compute_beta_laterality, read_fieldtrip
from mne_langmap.laterality import make_template_forward, template_points
from mne_langmap.stats import cluster_mass, grid_edges, permute_maxima

WINDOWS = {"baseline": (-0.5, 0), "task": (0.3, 0.8), "n_permutations": 200, "rng": 0}
CTF_TO_HEAD = np.array([[0, 1, 0], [-1, 0, 0], [0, 0, 1.0]])


@pytest.fixture(scope="module")
def load(data_dir):
    folder = data_dir / "fieldtrip_reference"
    return lambda name: loadmat(folder / f"dics_{name}.mat", simplify_cells=True)


@pytest.fixture(scope="module")
def analyse(load):
    """FieldTrip's trials on its 4D array, with a forward model that MNE computes."""
    data, model = load("raw")["data"], load("forward")
    info = mne.create_info(list(data["label"]), data["fsample"], "mag")
    info["dev_head_t"] = mne.Transform("meg", "head")
    grad, grid = model["grad"], model["leadfield"]
    for channel, place, normal in zip(
        info["chs"], grad["coilpos"], grad["coilori"], strict=True
    ):
        across = np.linalg.svd(normal[None])[2][1:]
        channel["loc"] = (np.vstack([place, across, normal]) @ CTF_TO_HEAD).ravel()
        channel["coil_type"] = mne.io.constants.FIFF.FIFFV_COIL_POINT_MAGNETOMETER
    epochs = mne.EpochsArray(np.stack(data["trial"]), info, tmin=-0.5)
    inside = grid["inside"].astype(bool)
    points = grid["pos"][inside] @ CTF_TO_HEAD
    sources = mne.setup_volume_source_space(pos={"rr": points, "nn": points})
    sphere = mne.make_sphere_model(model["headmodel"]["o"] @ CTF_TO_HEAD, None)
    forward = mne.make_forward_solution(info, None, sources, sphere, eeg=False)

    def run(pick_ori):
        with pytest.warns(RuntimeWarning, match="no coregistration"):
            result = compute_beta_laterality(
                epochs, forward, pick_ori=pick_ori, **WINDOWS
            )
        return result, inside

    return run


@pytest.mark.parametrize(
    ("name", "pick_ori"),
    [("fixedori", "max-power"), ("lambda1", "lambda1"), ("trace", None)],
)
def test_fieldtrip_power_and_t(load, analyse, name, pick_ori):
    result, inside = analyse(pick_ori)
    for field, variable in ("baseline", "source_base"), ("task", "source_act"):
        if name == "lambda1":  # not linear, so the mean of single trials is compared
            trials = load("stat_lambda1")[variable]["trial"]
            expected = np.mean([trial["pow"] for trial in trials], axis=0)
        else:
            expected = load(f"source_{name}")[variable]["avg"]["pow"]
        power = result.to_stc(f"{field}_power").data[:, 0]
        np.testing.assert_allclose(power, expected[inside], rtol=1e-4)
    if name != "trace":
        t = load(f"stat_{name}")["stat"]["stat"][inside]
        np.testing.assert_allclose(result.to_stc("t").data[:, 0], t, atol=1e-3)
    assert set(result.table["dominance"]) - {"inconclusive"} == {"left"}


def test_fieldtrip_clusters_and_their_null(load):
    reference = load("stat_fixedori")
    stat = reference["stat"]
    inside = stat["inside"].astype(bool)
    edges = grid_edges(np.flatnonzero(inside), tuple(stat["dim"][::-1].astype(int)))

    def mass(t):
        return cluster_mass(t, edges, 1.7138715)  # one-sided 5% at 23 degrees

    sums = [-cluster["clusterstat"] for cluster in stat["negclusters"]]
    found = np.unique(mass(-stat["stat"][inside][None]))[1:]
    np.testing.assert_allclose(found, sorted(sums))
    base, task = (
        np.array([trial["pow"][inside] for trial in reference[name]["trial"]])
        for name in ("source_base", "source_act")
    )
    null = permute_maxima(base - task, mass, 4000, np.random.default_rng(0))
    beyond = np.mean(-stat["negdistribution"] > np.quantile(null, 0.95))
    assert beyond == pytest.approx(0.05, abs=0.02)


@pytest.mark.parametrize("pick_ori", ["max-power", None])
def test_mne_dics(epochs, pick_ori):
    """MNE's filter and power, from a cross-spectrum with the same 14 tapers."""
    forward = make_template_forward(epochs.info, template_points()[::9])
    tapers = mne.time_frequency.dpss_windows(77, 7.7, 14, sym=True, low_bias=False)[0]
    wave = np.exp(-2j * np.pi * 24 * np.arange(77) / 110)
    spectra = []
    for start in (-0.7, 0.3):
        first = epochs.time_as_index(start, use_rounding=True)[0]
        data = epochs.get_data()[..., first : first + 77]
        z = (data - data.mean(-1, keepdims=True)) @ (tapers * wave).T
        z = np.moveaxis(z, 1, 0).reshape(z.shape[1], -1)
        spectra.append((2 / 77 * z @ z.conj().T / z.shape[1])[np.triu_indices(len(z))])
    both, task = (
        mne.time_frequency.CrossSpectralDensity(values, epochs.ch_names, 24, 77)
        for values in (np.mean(spectra, axis=0), spectra[1])
    )
    filters = mne.beamformer.make_dics(
        epochs.info,
        forward,
        both,
        reg=0.1,
        pick_ori=pick_ori,
        depth=None,
        reduce_rank=True,
        inversion="matrix",
        weight_norm=None,
    )
    expected = mne.beamformer.apply_dics_csd(task, filters)[0]
    ours = compute_beta_laterality(
        epochs, forward, pick_ori=pick_ori, n_permutations=20
    )
    np.testing.assert_allclose(ours.to_stc("task_power").data, expected.data, rtol=1e-4)


def test_mne_clusters():
    data = np.random.default_rng(0).normal(0.2, 1, (12, 120))
    edges = grid_edges(np.arange(120), (4, 5, 6))
    graph = sparse.coo_array((np.ones(edges.shape[1]), edges), shape=(120, 120))
    t, clusters, *_ = mne.stats.permutation_cluster_1samp_test(
        data, 1.0, n_permutations=2, tail=1, adjacency=graph
    )
    expected = np.zeros(120)
    for cluster in clusters:
        expected[cluster] = t[cluster].sum()
    np.testing.assert_allclose(cluster_mass(t[None], edges, 1.0)[0], expected)


def test_ctf_array_from_fieldtrip(data_dir):
    """A real head position, and no coil types, over rhythms that fall on the left."""
    real = read_fieldtrip(data_dir / "fieldtrip_users" / "avgFIC.mat").info
    info, described = (mne.create_info(real.ch_names, 110, "mag") for _ in range(2))
    coils = mne.io.constants.FIFF
    for own, coil in (
        (info, coils.FIFFV_COIL_NONE),
        (described, coils.FIFFV_COIL_CTF_GRAD),
    ):
        own["dev_head_t"] = real["dev_head_t"]
        for channel, source in zip(own["chs"], real["chs"], strict=True):
            channel.update(loc=source["loc"], coil_type=coil)
    patch = np.array([[-0.047, 0.02, 0.015], [0.047, 0.02, 0.015]])
    gain = make_template_forward(described, patch)["sol"]["data"]
    rng = np.random.default_rng(0)
    moments = 2e-8 * rng.standard_normal((30, 6, 200))
    moments[:, :3, 100:] *= 0.5
    data = gain @ moments + 5e-14 * rng.standard_normal((30, len(gain), 200))
    epochs = mne.EpochsArray(data, info, tmin=-0.8)
    with pytest.warns(RuntimeWarning, match="taken for CTF gradiometers"):
        result = compute_beta_laterality(
            epochs, rois=["IFG"], n_permutations=200, rng=0
        )
    assert result.table["dominance"][0] == "left"
    epochs.rename_channels(str.lower)
    with pytest.raises(ValueError, match="coil of sensor mlc11 is not known"):
        compute_beta_laterality(epochs)
