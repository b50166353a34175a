"""Stimulation sessions with a planted artefact, responses and after-discharges."""

from collections.abc import Sequence
from typing import Any

import mne
import numpy as np
import pandas as pd
from scipy import fft, signal

from ..anatomy import attach_montage
from ..contacts import choose_channels, match_names, parse_contacts
from ..runtime import SIMULATED, Seed, check_count, check_number, resolve_seed
from ._electrodes import simulate_electrodes
from ._noise import power_law_noise

_BACKGROUND = 30e-6
_MAX_VALUES = 250_000_000
_FIRST_ONSET, _INTERVAL, _TAIL = 12.0, 25.0, 8.0
_DEFAULTS = {
    "duration": 5.0,
    "frequency": 50.0,
    "polarity": "constant",
    "symptom": None,
    "after_discharge_end": np.nan,
    "gain": 4.0,
}
_RESPONSE_BAND, _DISCHARGE_BAND, _DISCHARGE_GAIN = (55.0, 180.0), (3.0, 45.0), 16.0
_PHASE_WIDTH = 0.0005
_PULSE_SPAN = 0.06
_TISSUE_TIME = 0.002
# The amplifier: a fourth-order Butterworth filter, at 200 Hz when sampling at 512.
_FILTER_ORDER, _CUTOFF = 4, 0.39


def simulate_stimulation(
    contacts: int | Sequence[str] | mne.channels.DigMontage | mne.io.BaseRaw = 32,
    trains: int | pd.DataFrame | dict[str, Any] = 3,
    *,
    sfreq: float = 512.0,
    artefact: float = 50.0,
    jitter: float = 0.0,
    drift: float = 0.0,
    rng: Seed = None,
) -> tuple[mne.io.RawArray, pd.DataFrame]:
    """Simulate an intracranial recording of stimulation trains.

    Biphasic pulses of 1 ms are exact in time and pass an anti-alias filter, so they
    fall between samples and leave aliases. The stimulated contacts clip, and with a
    strong artefact their neighbours do too.

    Parameters
    ----------
    contacts : int | list of str | DigMontage | mne.io.Raw
        A number of depth contacts on the template; names without positions, which may
        be bipolar; a layout such as :func:`simulate_electrodes` gives; or a recording,
        whose copy becomes the background and sets the sampling rate.
    trains : int | DataFrame | dict
        How many trains, or a table of them. Every column is optional: ``onset`` (12 s,
        then every 25 s), ``duration`` (5 s), ``frequency`` (50 Hz), ``site``,
        ``polarity`` (``"constant"`` or ``"alternating"``), ``symptom``, ``responding``
        (a list of contacts; by default three, far down the list from the site),
        ``gain`` (4, the factor on their power at 55 to 180 Hz) and
        ``after_discharge_end`` (until when they discharge at 3 to 45 Hz).
    sfreq : float
        The sampling rate, from 256 to 16,384 Hz.
    artefact : float
        The largest peak away from the stimulated pair and its neighbours, in standard
        deviations of the background.
    jitter : float
        The standard deviation of the pulses' times, in seconds.
    drift : float
        The share by which the pulses' amplitude sways during a train.
    rng : int | numpy.random.Generator | None
        The seed.

    Returns
    -------
    raw : mne.io.RawArray
        The recording, with trains, symptoms and after-discharges annotated. It holds
        at most 250 million values.
    truth : DataFrame
        The table of trains, with every column filled in.
    """
    generator = np.random.default_rng(resolve_seed(rng))
    artefact = check_number("artefact", artefact, 0, 10_000)
    jitter = check_number("jitter", jitter, 0, 0.002)
    drift = check_number("drift", drift, 0, 1)
    if isinstance(contacts, mne.io.BaseRaw):
        info, data = contacts.info.copy(), contacts.get_data()
        rows = np.flatnonzero(choose_channels(info)["is_contact"])
    else:
        info = _make_info(contacts, check_number("sfreq", sfreq, 256, 16_384))
        data, rows = None, np.arange(info["nchan"])
    names, sfreq = [info["ch_names"][row] for row in rows], info["sfreq"]
    truth = _plan_trains(trains, names)
    ends = np.fmax(truth["onset"] + truth["duration"], truth["after_discharge_end"])
    if data is None:
        data = _background(
            len(names), round((ends.max() + _TAIL) * sfreq), sfreq, generator
        )
    elif ends.max() * sfreq > data.shape[1]:
        raise ValueError(f"The trains last until {ends.max():g} s, past the recording.")
    size = float(np.median([np.nanstd(data[row]) for row in rows]))
    for train in truth.itertuples():
        responding = rows[np.isin(names, train.responding)]
        _add_responses(data, responding, train, sfreq)
        first, waves = _pulse_waves(train, sfreq, jitter, drift, generator)
        gains = _spread(names, train.site, generator) * artefact * size
        span = slice(first, min(first + waves.shape[1], data.shape[1]))
        rail = (1.5 * artefact + 8) * size
        for row, gain in zip(rows, gains, strict=True):
            piece = data[row, span]
            centre, tissue = piece.mean(), generator.uniform(0, 0.5)
            piece += gain * ([1 - tissue, tissue] @ waves[:, : len(piece)])
            if abs(gain) > artefact * size:
                np.clip(piece, centre - rail, centre + rail, out=piece)
    info["description"] = SIMULATED
    raw = mne.io.RawArray(data, info, verbose="warning")
    return raw.set_annotations(_annotate(truth)), truth


def _make_info(contacts: Any, sfreq: float) -> mne.Info:
    if isinstance(contacts, int | np.integer):
        contacts = simulate_electrodes(int(contacts), "seeg")
    if not isinstance(contacts, mne.channels.DigMontage):
        return mne.create_info(list(contacts), sfreq, "seeg")
    info = mne.create_info(contacts.ch_names, sfreq, "seeg")
    attach_montage(info, contacts)
    return info


def _plan_trains(trains: Any, names: list[str]) -> pd.DataFrame:
    if not isinstance(trains, pd.DataFrame | dict):
        trains = pd.DataFrame(index=range(check_count("trains", trains, 1, 1000)))
    table = pd.DataFrame(trains).reset_index(drop=True)
    if strange := {*table.columns} - {"onset", "site", "responding", *_DEFAULTS}:
        raise ValueError(f"trains has an unknown column, {strange.pop()!r}. Remove it.")
    numbers = np.arange(len(table))
    defaults = {"onset": _FIRST_ONSET + _INTERVAL * numbers, **_DEFAULTS}
    table = table.assign(**{k: v for k, v in defaults.items() if k not in table})
    if not (table["onset"] >= 0).all() or not (
        table[["duration", "frequency"]] > 0
    ).all(axis=None):
        raise ValueError(
            "Trains need an onset from 0, and a duration and rate above 0."
        )
    if "site" not in table:
        pairs = _neighbouring_pairs(names)
        table["site"] = [pairs[(3 + 7 * number) % len(pairs)] for number in numbers]
    if "responding" not in table:
        nearest = [
            _distances(names, site).min(axis=1).argmin() for site in table["site"]
        ]
        far = (np.array(nearest)[:, None] + len(names) // 2 + np.arange(3)) % len(names)
        table["responding"] = np.array(names)[far].tolist()
    table["responding"] = [
        match_names(wanted, names, what="responding") for wanted in table["responding"]
    ]
    return table[["onset", "site", *_DEFAULTS, "responding"]]


def _neighbouring_pairs(names: list[str]) -> list[str]:
    known = {c: c for name in names for c in parse_contacts(name)}
    pairs = [f"{c.name}-{known[c.step(1)].name}" for c in known if c.step(1) in known]
    if not pairs:
        raise ValueError("No two contacts are neighbours. Name them A1, A2, A3, ...")
    return pairs


def _background(
    n_channels: int, n_times: int, sfreq: float, rng: np.random.Generator
) -> np.ndarray:
    if n_channels * n_times > _MAX_VALUES:
        raise ValueError(
            f"The recording would hold {n_channels * n_times:,} values, and the limit "
            f"is {_MAX_VALUES:,}. Use fewer trains or contacts, or a lower sfreq."
        )
    data = np.empty((n_channels, n_times))
    for row in data:
        row[:] = _BACKGROUND * power_law_noise((n_times,), sfreq, rng, exponent=1.5)
    return data


def _add_responses(
    data: np.ndarray, rows: np.ndarray, train: Any, sfreq: float
) -> None:
    """Scale the contacts' own activity, so that the gain is exact on any background."""
    offset = train.onset + train.duration
    for start, stop, band, gain in (
        (train.onset, offset, _RESPONSE_BAND, train.gain),
        (offset, train.after_discharge_end, _DISCHARGE_BAND, _DISCHARGE_GAIN),
    ):
        if stop > start and len(rows):
            span = slice(round(start * sfreq), round(stop * sfreq))
            piece = signal.detrend(data[rows, span])
            n_times = piece.shape[1]
            freqs = fft.rfftfreq(n_times, 1 / sfreq)
            ramps = signal.windows.tukey(n_times, 0.2 / (stop - start))
            inside = (freqs >= band[0]) & (freqs <= band[1])
            own = fft.irfft(fft.rfft(piece * ramps) * inside, n_times)
            data[rows, span] += (np.sqrt(gain) - 1) * own


def _pulse_waves(
    train: Any, sfreq: float, jitter: float, drift: float, rng: np.random.Generator
) -> tuple[int, np.ndarray]:
    """Return the first sample, and the train as is and slowed by tissue, at peak 1."""
    numbers = np.arange(np.ceil(train.duration * train.frequency))
    times = numbers / train.frequency
    sway = np.sin(2 * np.pi * (times / train.duration + rng.uniform()))
    heights = (1 + drift * sway) * (-1) ** (numbers * (train.polarity == "alternating"))
    times = np.maximum(
        train.onset + times + jitter * rng.standard_normal(len(times)), 0
    )
    samples = np.ceil(times * sfreq).astype(int)[:, None]
    samples = samples + np.arange(round(_PULSE_SPAN * sfreq))
    delays = samples / sfreq - times[:, None]
    first = int(samples.min())
    _, poles, _ = signal.butter(
        _FILTER_ORDER, 2 * np.pi * _CUTOFF * sfreq, analog=True, output="zpk"
    )
    waves = []
    for system in (poles, np.append(poles, -1 / _TISSUE_TIME)):
        pulses = sum(
            weight * _step_response(system, delays - phase * _PHASE_WIDTH)
            for phase, weight in enumerate((1, -2, 1))
        )
        weighted = (heights[:, None] * pulses).ravel()
        wave = np.bincount((samples - first).ravel(), weighted)
        waves.append(wave / np.abs(wave).max())
    return first, np.array(waves)


def _step_response(poles: np.ndarray, delays: np.ndarray) -> np.ndarray:
    """Evaluate an analogue all-pole filter in closed form, at any instants."""
    response = np.ones(delays.shape)
    for index, pole in enumerate(poles):
        others = np.delete(poles, index)
        residue = -np.prod(others / (others - pole))
        response += (residue * np.exp(pole * np.maximum(delays, 0))).real
    return response


def _distances(names: list[str], site: str, which: int = 0) -> np.ndarray:
    """Return how many contacts lie between each channel and either pole."""
    poles = parse_contacts(site)
    if len(poles) != 2:
        raise ValueError(f"The site {site!r} is not a pair. Write it as 'A1-A2'.")
    contacts = [(parse_contacts(name) or (None,))[which] for name in names]
    return np.array(
        [
            [
                abs(c.number - pole.number) if c and c.shaft == pole.shaft else np.inf
                for pole in poles
            ]
            for c in contacts
        ]
    )


def _spread(names: list[str], site: str, rng: np.random.Generator) -> np.ndarray:
    """Return each channel's artefact: a dipole along the shaft, and pickup all over."""
    fields, near = [], np.zeros(len(names), bool)
    for which in (0, -1):
        distances = _distances(names, site, which)
        fields.append(1 / np.maximum(distances, 0.2) @ [1, -1])
        near |= distances.min(axis=1) <= 1
    bipolar = np.array([len(parse_contacts(name)) == 2 for name in names])
    gains = fields[0] - bipolar * fields[1] + rng.uniform(-0.05, 0.05, len(names))
    return gains / (np.abs(gains[~near]).max() if not near.all() else 1 / 6)


def _annotate(truth: pd.DataFrame) -> mne.Annotations:
    marks = []
    for train in truth.to_dict("records"):
        onset, duration = train["onset"], train["duration"]
        marks.append((onset, duration, f"{train['site']} 2mA {train['frequency']:g}Hz"))
        if pd.notna(train["symptom"]) and train["symptom"]:
            marks.append(
                (onset + duration / 4, duration / 2, f"symptom: {train['symptom']}")
            )
        if (length := train["after_discharge_end"] - onset - duration) > 0:
            marks.append((onset + duration, length, "after-discharge"))
    return mne.Annotations(*zip(*marks, strict=True))
