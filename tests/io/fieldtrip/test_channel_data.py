"""Signals, spectra, electrodes and tests over channels, with the traps in each."""

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from mne_langmap import read_electrodes, read_fieldtrip, read_result

POSITIONS = np.array([[-60.0, 10, 20], [50, -30, 40], [-58, 20, 20]])


def _elec(**fields):
    return {"label": ["A2", "X9", "A1"], "elecpos": POSITIONS, "unit": "mm"} | fields


def _tfr(**fields):
    return {
        "label": ["A1", "A2"],
        "dimord": "chan_freq_time",
        "freq": np.array([69.976, 80.01]),
        "time": np.arange(3) / 10,
        "powspctrm": np.arange(1.0, 13).reshape(2, 2, 3),
    } | fields


def test_trialinfo_and_sampleinfo_become_metadata_and_events(save, raw):
    raw["trialinfo"] = np.array([[1, 0.5], [2, 0.6], [1, 0.7]])
    raw["sampleinfo"] = np.array([[101, 150], [301, 350], [501, 550]])
    epochs = read_fieldtrip(save(data=raw))
    assert_array_equal(
        epochs.metadata[["trialinfo_1", "trialinfo_2"]], raw["trialinfo"]
    )
    assert list(epochs.events[:, 0]) == [110, 310, 510]
    assert len(epochs["trialinfo_1 == 1"]) == 2
    with pytest.warns(RuntimeWarning, match="2 rows for 3 trials"):
        read_fieldtrip(save(data=raw | {"trialinfo": np.ones((2, 1))}))


def test_a_single_trial_keeps_its_place_in_time(save7, raw):
    one = raw | {"trial": raw["trial"][:1], "time": raw["time"][:1]}
    assert list(read_fieldtrip(save7(data=one)).annotations.onset) == [0.1]
    later = read_fieldtrip(save7(data=one | {"time": [raw["time"][0] + 2.1]}))
    assert later.first_time == 2


@pytest.mark.parametrize("as_timelock", [False, True])
def test_unequal_trials_are_cut_or_padded(save, raw, as_timelock):
    padded, time = np.array(raw["trial"]), raw["time"][0]
    padded[0, :, :5] = padded[1, :, 40:] = np.nan
    if as_timelock:
        raw |= {"trial": padded, "time": time, "dimord": "rpt_chan_time"}
    else:
        raw["trial"] = [padded[0, :, 5:], padded[1, :, :40], padded[2]]
        raw["time"] = [time[5:], time[:40], time]
    with pytest.warns(RuntimeWarning, match="common span, -0.05 to 0.29 s"):
        cut = read_fieldtrip(save(data=raw))
    assert_array_equal(cut.get_data(), padded[..., 5:40])
    assert_allclose(cut.times, time[5:40])
    whole = read_fieldtrip(save(data=raw), unequal="pad")
    assert_array_equal(whole.get_data(), padded)
    assert_allclose(whole.times, time)


def test_pieces_of_a_recording_start_at_zero(save7, raw):
    raw["time"] = [start + np.arange(50) / 100 for start in (0, 0.5, 1)]
    with pytest.warns(RuntimeWarning, match="share no span"):
        assert_array_equal(read_fieldtrip(save7(data=raw)).get_data(), raw["trial"])


@pytest.mark.parametrize("sfreq", [300.0, 999.412, 1017.25])
@pytest.mark.parametrize("dtype", [np.float32, float])
def test_the_rate_comes_from_time_without_fsample(save7, sfreq, dtype):
    time = (np.arange(-300, 600) / sfreq).astype(dtype)
    evoked = read_fieldtrip(save7(data={"label": "A", "time": time, "avg": 0 * time}))
    assert evoked.info["sfreq"] == pytest.approx(sfreq, rel=1e-6)
    assert_allclose(evoked.times, time, atol=1e-6)


def test_an_old_timelock_has_trials_and_their_average(save, raw):
    trials = np.array(raw["trial"])
    raw |= {"trial": trials, "avg": trials.mean(0), "time": raw["time"][0]}
    path = save(data=raw | {"dimord": "rpt_chan_time"})
    assert_array_equal(read_fieldtrip(path).get_data(), trials)
    assert_array_equal(read_fieldtrip(path, field="avg").data, trials.mean(0))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"label": ["A1"]}, "1 labels and 50 times for trial 1, which is 2×50"),
        ({"time": [np.arange(50.0)]}, "1 time axes for 3 trials"),
        ({"time": [np.arange(50) / r for r in (100, 100, 200)]}, "one rate"),
        ({"time": [np.r_[0:25, 50:75] / 100] * 3}, "even steps"),
        ({"trial": []}, "holds no trial"),
    ],
)
def test_a_contradiction_is_named(save, raw, change, message):
    with pytest.raises(ValueError, match=message):
        read_fieldtrip(save(data=raw | change))


def test_time_overrules_fsample_with_a_warning(save7, raw):
    with pytest.warns(
        RuntimeWarning, match="fsample says 500 Hz and the time axis 100"
    ):
        assert read_fieldtrip(save7(data=raw | {"fsample": 500.0})).info["sfreq"] == 100


def test_values_stay_as_stored_unless_a_unit_is_given(save, raw):
    volts = np.array(raw["trial"])
    raw |= {"trial": list(volts * 1e6), "elec": _elec(chanunit=["V"] * 3)}
    with pytest.warns(RuntimeWarning, match="probably microvolts"):
        assert_array_equal(read_fieldtrip(save(data=raw)).get_data(), volts * 1e6)
    assert_allclose(read_fieldtrip(save(data=raw), unit="µV").get_data(), volts)
    raw["hdr"] = {"label": ["A2", "B", "A1"], "chanunit": ["nV", "V", "uV"]}
    assert_allclose(read_fieldtrip(save(data=raw)).get_data(), volts * [[1], [1e-3]])
    power = read_fieldtrip(save(freq=_tfr()), unit="uV")
    assert_allclose(power.data, _tfr()["powspctrm"] * 1e-12)
    with pytest.raises(ValueError, match=r"unit must be one of V, mV.*got 'fT'"):
        read_fieldtrip(save(data=raw), unit="fT")


def test_channel_types_come_from_hdr_or_the_user_not_from_elec(save7, raw):
    raw["elec"] = _elec(chantype=["eeg"] * 3)
    raw["hdr"] = {"label": ["A1", "A2"], "chantype": ["seeg", "unknown"]}
    path = save7(data=raw)
    for given, expected in [
        (None, ["seeg", "eeg"]),
        ("ecog", ["ecog", "ecog"]),
        ({"A2": "ecg"}, ["seeg", "ecg"]),
        (["dbs", "misc"], ["dbs", "misc"]),
    ]:
        assert read_fieldtrip(path, ch_types=given).get_channel_types() == expected
    for given, message in [
        ("ieeg", "MNE's"),
        ({"B": "eeg"}, "names B"),
        ([], "0 entr"),
    ]:
        with pytest.raises(ValueError, match=message):
            read_fieldtrip(path, ch_types=given)


def test_info_is_matched_by_name_and_not_changed(save7, raw, tmp_path):
    info = mne.create_info(["A2", "B1", "A1"], 2000, ["seeg", "eeg", "ecog"])
    info["bads"] = ["A2"]
    epochs = read_fieldtrip(save7(data=raw), info=info)
    assert epochs.get_channel_types() == ["ecog", "seeg"]
    assert (epochs.info["sfreq"], epochs.info["bads"]) == (100, ["A2"])
    assert (info["sfreq"], len(info.ch_names)) == (2000, 3)
    epochs.save(tmp_path / "a-epo.fif")
    with pytest.raises(ValueError, match="info lacks the channels A1"):
        read_fieldtrip(save7(data=raw), info=mne.pick_info(info, [0]))


@pytest.mark.parametrize(("unit", "scale"), [("mm", 1), ("cm", 0.1), ("m", 0.001)])
def test_elec_is_matched_by_name_in_any_unit(save, raw, unit, scale):
    elec = _elec(elecpos=POSITIONS * scale, unit=unit, coordsys="mni")
    path = save(data=raw | {"elec": elec})
    for montage in (
        read_fieldtrip(path).get_montage(),
        read_fieldtrip(path, "data.elec"),
    ):
        content = montage.get_positions()
        assert content["coord_frame"] == "mni_tal"
        assert_allclose(content["ch_pos"]["A1"], POSITIONS[2] / 1000)
        assert_allclose(content["ch_pos"]["A2"], POSITIONS[0] / 1000)
    for stated in ("", {"m": "mm"}.get(unit, "m")):
        with pytest.warns(RuntimeWarning, match=f"taken as {unit}\\."):
            montage = read_fieldtrip(save(elec=elec | {"unit": stated}))
        assert_allclose(montage.get_positions()["ch_pos"]["X9"], POSITIONS[1] / 1000)


@pytest.mark.parametrize("coordsys", ["", "acpc", "ctf", "spm", "tal", "mni"])
def test_only_mni_electrodes_get_a_hemisphere(save7, raw, coordsys):
    path = save7(data=raw | {"elec": _elec(coordsys=coordsys)})
    for source in (read_fieldtrip(path).info, read_fieldtrip(path, "data.elec")):
        sides = read_electrodes(source).locate(["A1"])["hemisphere"].dropna()
        assert list(sides) == ["left"] * (coordsys == "mni")


def test_ctf_electrodes_are_turned_so_that_left_stays_left(save7, raw):
    epochs = read_fieldtrip(save7(data=raw | {"elec": _elec(coordsys="ctf")}))
    assert_allclose(epochs.info["chs"][0]["loc"][:3], [-0.02, -0.058, 0.02])


def test_a_broken_elec_costs_only_the_positions(save7, raw):
    path = save7(data=raw | {"elec": _elec(label=["A1", "A2"])})
    with pytest.warns(RuntimeWarning, match="2 labels for 3×3 positions"):
        assert read_fieldtrip(path).get_montage() is None


def test_nan_edges_snapped_frequencies_and_uneven_times_are_kept(save):
    struct = _tfr(time=np.array([-0.69921875, -0.599609375, -0.5]))
    struct["powspctrm"][..., 0] = np.nan
    tfr = read_fieldtrip(save(freq=struct))
    assert_array_equal(tfr.data, struct["powspctrm"])
    assert_array_equal(tfr.times, struct["time"])
    assert_array_equal(tfr.freqs, [69.976, 80.01])


@pytest.mark.parametrize("dtype", [np.float32, float])
def test_float_noise_does_not_move_a_baseline(save, dtype):
    noisy = (-0.7 + 0.1 * np.arange(3, 6)).astype(dtype)
    assert noisy.tolist() != [-0.4, -0.3, -0.2]
    tfr = read_fieldtrip(save(freq=_tfr(time=noisy)))
    tfr.apply_baseline((-0.4, -0.2), "mean")
    assert_allclose(tfr.data[0, 0], [-1, 0, 1])


def test_dimord_does_not_give_the_kind(save):
    power = np.arange(6.0).reshape(2, 3)
    old = _tfr(dimord="chan_freq", freq=np.arange(3.0), powspctrm=power)
    assert isinstance(read_fieldtrip(save(freq=old)), mne.time_frequency.Spectrum)
    band = read_fieldtrip(save(freq=_tfr(dimord="chan_time", powspctrm=power)))
    assert_allclose(band.freqs, [74.993])
    turned = _tfr(dimord="sgn_tim_frq", powspctrm=_tfr()["powspctrm"].swapaxes(1, 2))
    assert_array_equal(read_fieldtrip(save(freq=turned)).data, _tfr()["powspctrm"])


def test_a_spectrum_keeps_channels_that_are_not_data(save7):
    struct = _tfr(dimord="chan_freq", powspctrm=np.eye(2))
    spectrum = read_fieldtrip(save7(freq=struct), ch_types=["ecog", "ecg"])
    assert spectrum.get_channel_types() == ["ecog", "ecg"]
    assert_array_equal(spectrum.get_data("all"), np.eye(2))


def test_tapers_get_an_axis_or_give_power(save):
    values = np.arange(48).reshape(4, 2, 2, 3) * (1 + 1j)
    struct = _tfr(dimord="rpttap_chan_freq_time", fourierspctrm=values, powspctrm=[])
    tfr = read_fieldtrip(save(freq=struct | {"cumtapcnt": np.full((2, 2), 2)}))
    assert_array_equal(tfr.data[1, :, 0], values[2])
    path = save(freq=struct | {"cumtapcnt": np.array([[1], [3]])})
    with pytest.raises(ValueError, match="1 to 3 tapers"):
        read_fieldtrip(path)
    power = read_fieldtrip(path, field="powspctrm").data
    assert_allclose(power[1], (abs(values[1:]) ** 2).mean(axis=0))


def test_cross_spectra_are_filled_from_labelcmb_and_powspctrm(save):
    full = np.array([[1, 2 + 1j, 3 - 2j], [2 - 1j, 4, 5j], [3 + 2j, -5j, 6]])
    struct = {"label": ["a", "b", "c"], "freq": 24.0}
    pairs = struct | {
        "dimord": "chan_freq",
        "labelcmb": np.array([["c", "b"], ["b", "a"], ["a", "c"]], object),
        "crsspctrm": full[[2, 1, 0], [1, 0, 2], np.newaxis],
        "powspctrm": np.array([[1.0], [4], [6]]),
    }
    square = struct | {"dimord": "chan_chan_freq", "crsspctrm": full}
    assert_array_equal(
        read_fieldtrip(save(a=pairs), field="crsspctrm").get_data(24), full
    )
    assert_array_equal(read_fieldtrip(save(a=square)).get_data(24), full)
    pairs |= {name: pairs[name][:2] for name in ("labelcmb", "crsspctrm")}
    with pytest.warns(RuntimeWarning, match="lacks some pairs"):
        csd = read_fieldtrip(save(a=pairs), field="crsspctrm")
    assert np.isnan(csd.get_data(24)[0, 2])


@pytest.mark.parametrize("n_clusters", [None, 0, 1, 2])
def test_clusters_may_be_absent_empty_one_or_many(save, n_clusters, tmp_path):
    numbers = np.array([[0, 1, 1], [2, 0, 0]])
    struct = {
        "label": ["A1", "A2"],
        "dimord": "chan_time",
        "time": np.arange(3) / 10,
        "stat": np.array([[0, 4, 5], [2.5, 0, np.nan]]),
        "prob": np.array([[1, 0.01, 0.01], [0.3, 1, np.nan]]),
        "mask": (numbers == 1) & bool(n_clusters),
    }
    found = ({"prob": 0.01, "clusterstat": 9.0}, {"prob": 0.3, "clusterstat": 2.5})
    if n_clusters is not None:
        struct["posclusters"] = [np.empty((0, 0)), found[0], found][n_clusters]
        struct |= {"posclusterslabelmat": numbers, "negclusters": np.empty((0, 0))}
    read_fieldtrip(save(stat=struct)).save(tmp_path / "stat.h5")
    stat = read_result(tmp_path / "stat.h5")
    table = stat.to_data_frame()
    assert list(table["significant"]) == [True, False][: n_clusters or 0]
    assert_array_equal(stat.prob, struct["prob"])
    assert_array_equal(stat.mask, struct["mask"], strict=True)
    if n_clusters:
        first = table.loc[0, ["p", "statistic", "size", "channels", "tmin", "tmax"]]
        assert list(first) == [0.01, 9, 2, "A1", 0.1, 0.2]
    assert ("1 significant" if n_clusters else "nothing significant") in stat.summary()


@pytest.mark.parametrize("dimord", ["chan", "chan_freq", "chan_time", "chan_freq_time"])
def test_a_stat_goes_into_a_report_and_does_not_guess_a_mask(
    save7, dimord, report_html
):
    shape = [{"chan": 2, "freq": 2, "time": 3}[axis] for axis in dimord.split("_")]
    values = np.ones(shape).reshape(2, -1) if dimord == "chan" else np.ones(shape)
    struct = _tfr(label=["<b>x", "$^$"], dimord=dimord, stat=values, powspctrm=[])
    html = report_html(read_fieldtrip(save7(stat=struct)))
    assert "does not say what is significant" in html
    assert "<b>x" not in html
