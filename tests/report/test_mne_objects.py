"""MNE's own objects in a report, in the odd forms that imported ones take."""

import datetime

import mne
import numpy as np
import pytest
from mne import time_frequency as tf
from numpy.testing import assert_array_equal

NAMES = ["<b>x", "$^$"]


def _info():
    info = mne.create_info(NAMES, 100, "ecog")
    info["subject_info"] = {"last_name": "Secretname"}
    return info.set_meas_date(datetime.datetime(1987, 6, 5, tzinfo=datetime.UTC))


def _values(*shape):
    values = np.random.default_rng(0).normal(size=shape)
    values.flat[0] = np.nan
    return values


def _axis(n):
    return np.arange(1.0, n + 1)


CASES = {
    "Recording: 2 channels, 0 to 0.49 s.": lambda: mne.io.RawArray(
        _values(2, 50), _info()
    ),
    "Epochs: 2 channels, 3 trials, 0 to 0.04 s.": lambda: mne.EpochsArray(
        _values(3, 2, 5), _info()
    ),
    "Average: 2 channels, 0 s.": lambda: mne.EvokedArray(_values(2, 1), _info()),
    "result: 2 channels, 1 Hz, 1 to 4 s.": lambda: tf.AverageTFRArray(
        _info(), _values(2, 1, 4), _axis(4), _axis(1)
    ),
    "result: 2 channels, 1 trial, 1 to 4 Hz, 1 to 5 s.": lambda: tf.EpochsTFRArray(
        _info(),
        1j * _values(1, 2, 3, 4, 5),
        _axis(5),
        _axis(4),
        weights=np.ones((3, 4)),
    ),
    "Spectrum: 2 channels, 1 to 4 Hz.": lambda: tf.SpectrumArray(
        _values(2, 4) ** 2, _info(), _axis(4)
    ),
    "Spectra: 2 channels, 3 trials, 1 Hz.": lambda: tf.EpochsSpectrumArray(
        _values(3, 2, 1),
        _info(),
        _axis(1),
        mne.EpochsArray(_values(3, 2, 5), _info()).events,
    ),
    "density: 2 channels, 1 to 2 Hz.": lambda: tf.CrossSpectralDensity(
        _values(3, 2), NAMES, _axis(2), 1
    ),
    "positions: 2 channels.": lambda: mne.channels.make_dig_montage(
        dict(zip(NAMES, _values(2, 3), strict=True))
    ),
}


@pytest.mark.parametrize("sentence", CASES)
def test_an_object_gets_a_sentence_and_a_picture_and_no_identity(sentence, report_html):
    inst = CASES[sentence]()
    html = report_html(inst)
    assert sentence in html
    assert "data:image/" in html
    for text in ("<b>x", "Secretname", "1987-06-05"):
        assert text not in html
    if hasattr(inst, "info"):
        assert_array_equal(inst.get_data(), CASES[sentence]().get_data())
