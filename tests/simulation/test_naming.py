import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal, spatial

from mne_langmap.anatomy import load_aal, load_cortex, mni305_to_mni152
from mne_langmap.runtime import is_simulated
from mne_langmap.simulation import Response, simulate_electrodes, simulate_naming

NAMES = ["A1", "A2", "A3", "A4"]


def band_power(raw, events, band, start, stop):
    """Mean power per contact, by a filter and a transform that the simulator lacks."""
    sfreq = raw.info["sfreq"]
    sos = signal.butter(6, band, "bandpass", fs=sfreq, output="sos")
    power = signal.sosfiltfilt(sos, raw.get_data()) ** 2
    times = events.dropna().to_numpy()[:, None] + np.arange(start, stop, 1 / sfreq)
    return power[:, np.round(times * sfreq).astype(int)].mean(axis=(1, 2))


def positions(montage):
    return np.array(list(montage.get_positions()["ch_pos"].values()))


@pytest.mark.parametrize(
    ("response", "inner_band", "other_band"),
    [
        (Response("A2"), (75, 105), (30, 50)),
        (
            Response("A2", (8, 30), "response_onset", -0.8, 0.0, 0.4),
            (10, 28),
            (70, 110),
        ),
    ],
)
def test_power_changes_by_the_planted_ratio_and_nowhere_else(
    response, inner_band, other_band
):
    options = {"sfreq": 512.5, "line_noise": 0, "rng": 0}
    raw, truth = simulate_naming(NAMES[:2], 40, responses=response, **options)
    plain, _ = simulate_naming(NAMES[:2], 40, **options)

    def ratio(band, start, stop):
        where = (truth.trials[response.event], band, start, stop)
        return band_power(raw, *where) / band_power(plain, *where)

    during = (response.start + 0.08, response.stop - 0.08)
    assert_allclose(ratio(inner_band, *during), [1, response.power], rtol=0.03)
    assert_allclose(ratio(other_band, *during), 1, rtol=0.03)
    assert_allclose(
        ratio(inner_band, response.stop + 0.2, response.stop + 0.6), 1, rtol=0.03
    )
    assert truth.responses["channel"].tolist() == ["A2"]
    assert_allclose((1 + truth.responses["change"] / 100) ** 2, response.power)


@pytest.mark.parametrize("exponent", [1, 2])
def test_the_background_follows_its_power_law(exponent):
    raw, _ = simulate_naming(NAMES, 20, exponent=exponent, line_noise=0, rng=0)
    freqs, power = signal.welch(raw.get_data(), 1000, nperseg=1000)
    slopes = np.polyfit(np.log(freqs[5:300]), np.log(power[:, 5:300].T), 1)[0]
    assert_allclose(slopes, -exponent, atol=0.05)
    assert_allclose(raw.get_data().std(axis=1), 50e-6, rtol=0.3)
    assert abs(np.corrcoef(raw.get_data())[np.triu_indices(4, 1)]).max() < 0.15


def test_hum_and_spikes_are_where_the_truth_says():
    plain = simulate_naming(NAMES, 20, line_noise=0, rng=0)[0].get_data()
    raw, truth = simulate_naming(
        NAMES, 20, spike_rate=0.3, spike_contacts=["A2"], line_freq=50, rng=0
    )
    added = raw.get_data() - plain
    freqs, power = signal.welch(added[0], 1000, nperseg=1000)
    assert freqs[power.argmax()] == raw.info["line_freq"] == 50
    assert (abs(added).max(axis=1) > 100e-6).tolist() == [False, True, False, False]
    assert set(truth.spikes["channel"]) == {"A2"}
    assert len(truth.spikes) == pytest.approx(0.3 * raw.times[-1], rel=0.5)
    assert (added[1, raw.time_as_index(truth.spikes["time"], True)] < -250e-6).all()


def test_faulty_contacts_are_left_for_the_analysis_to_find():
    faults = {"A1": "flat", "A2": "noisy", "A3": "clipped"}
    raw, truth = simulate_naming(NAMES, 3, bad_contacts=faults, rng=0)
    flat, noisy, clipped, good = raw.get_data()
    assert np.ptp(flat) == 0
    assert noisy.std() > 4 * good.std()
    assert np.mean(clipped == clipped.max()) > 0.1
    assert (truth.bad_contacts, raw.info["bads"]) == (faults, [])


@given(
    st.integers(1, 12),
    st.sampled_from(["auditory", "picture"]),
    st.floats(100, 300),
    st.floats(0, 0.5),
    st.integers(0, 1000),
)
def test_annotations_are_the_trials(n_trials, task, sfreq, lapse_rate, seed):
    raw, truth = simulate_naming(
        ["A1"], n_trials, task=task, sfreq=sfreq, lapse_rate=lapse_rate, rng=seed
    )
    events, _ = mne.events_from_annotations(raw, event_id=int)
    codes = {"stimulus_onset": 401, "stimulus_offset": 402, "response_onset": 501}
    times = truth.trials.filter(codes)
    assert ("stimulus_offset" in times) == (task == "auditory")
    assert len(events) == times.count().sum()
    for name in times:
        assert_allclose(
            events[events[:, 2] == codes[name], 0] / sfreq, times[name].dropna()
        )
    assert (np.diff(times.to_numpy()[times.notna()]) > 0).all()
    assert 2 < times.min().min() <= times.max().max() < raw.times[-1] - 2


def test_slow_answers_pass_the_papers_limit():
    trials = simulate_naming(["A1"], sfreq=100, rng=0)[1].trials
    delay = trials["response_onset"] - trials["stimulus_offset"]
    assert trials["slow"].sum() == delay.isna().sum() == 2
    assert_array_equal(delay > delay.mean() + 2 * delay.std(), trials["slow"])
    assert_array_equal(delay.notna(), trials["correct"])


def test_one_seed_gives_one_recording():
    a, b, c = (simulate_naming(NAMES, 2, spike_rate=1, rng=n)[0] for n in (1, 1, 2))
    assert_array_equal(a.get_data(), b.get_data())
    assert not np.allclose(a.get_data(stop=99), c.get_data(stop=99))
    assert is_simulated(a.info)
    assert a.get_montage() is None


@pytest.mark.parametrize("kind", ["ecog", "seeg"])
def test_the_recording_keeps_its_positions_and_frame(kind):
    montage = simulate_electrodes(10, kind)
    for contacts in (10, montage):
        raw, _ = simulate_naming(contacts, 1, kind=kind, rng=0)
        assert raw.get_channel_types(unique=True) == [kind]
        assert raw.get_montage().get_positions()["coord_frame"] == "mni_tal"
        assert_allclose(positions(raw.get_montage()), positions(montage))


def test_the_grid_lies_on_perisylvian_cortex():
    grid = positions(simulate_electrodes(32))
    gaps = spatial.KDTree(load_cortex().vertices).query(grid)[0]
    assert np.median(gaps) < 0.004
    assert gaps.max() < 0.01  # where the grid bridges the Sylvian fissure
    assert_allclose(spatial.KDTree(grid).query(grid, [2])[0], 0.011, atol=0.0015)
    regions = load_aal().nearest_regions(mni305_to_mni152(grid), ["left"] * 32)
    assert {"Frontal_Inf_Oper_L", "Temporal_Sup_L", "SupraMarginal_L"} <= set(regions)


def test_shafts_are_straight_and_numbered_from_the_tip():
    montage = simulate_electrodes(20, "seeg")
    assert montage.ch_names[6:10] == ["LA7", "LA8", "LB1", "LB2"]
    assert_allclose(np.diff(positions(montage)[:8], axis=0), [[-0.0035, 0, 0]] * 7)


@pytest.mark.parametrize(
    ("n_contacts", "kind"), [(1, "ecog"), (1024, "ecog"), (1, "seeg"), (256, "seeg")]
)
def test_every_size_fits_on_the_left(n_contacts, kind):
    found = positions(simulate_electrodes(n_contacts, kind))
    assert len(np.unique(found, axis=0)) == n_contacts
    assert (found[:, 0] < 0).all()
    assert abs(found).max() < 0.08


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"contacts": 0}, "contacts must be a whole number"),
        ({"contacts": ["A1", "A1"]}, "each contact once"),
        ({"responses": [Response("B9")]}, "names B9, but the contacts are A1"),
        (
            {"responses": [Response("A1")], "sfreq": 200},
            "above the Nyquist rate of 100",
        ),
        (
            {"responses": [Response("A1", event="stimulus_offset")], "task": "picture"},
            "Picture naming has no 'stimulus_offset'",
        ),
        ({"bad_contacts": ["A1"]}, "such as {'A1': 'flat'}"),
        ({"bad_contacts": {"A1": "wet"}}, "one of 'flat', 'noisy', 'clipped'"),
        ({"spike_contacts": ["B9"]}, "spike_contacts names B9"),
        ({"n_trials": 10_000, "sfreq": 30_000}, "pass the limit"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        simulate_naming(**{"contacts": NAMES, **options})


@pytest.mark.parametrize(
    "options", [{"band": (110, 70)}, {"event": "go"}, {"stop": 0.0}, {"power": -1}]
)
def test_an_impossible_response_is_refused(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        Response("A1", **options)
