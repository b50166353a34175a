"""An intracranial recording of a naming task, with planted responses."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import mne
import numpy as np
import pandas as pd
from scipy import fft

from ..anatomy import attach_montage
from ..runtime import (
    SIMULATED,
    Seed,
    check_count,
    check_interval,
    check_number,
    check_option,
    join_names,
    resolve_seed,
)
from ._artefacts import FAULTS, add_spikes, mains_hum, spoil
from ._electrodes import MAX_CONTACTS, simulate_electrodes
from ._noise import power_law_noise

MAX_TRIALS = 10_000
MAX_VALUES = 2**30

_EVENT_CODES = {
    "stimulus_onset": "401",
    "stimulus_offset": "402",
    "response_onset": "501",
}
_BACKGROUND_VOLTS = 50e-6
_LEAD_SECONDS = 3.0
_QUESTION_SECONDS = (1.2, 2.4)
_REST_SECONDS = (2.0, 2.6)
_ANSWER_SECONDS = 1.0
_SLOW_ANSWER_SECONDS = (3.0, 4.0)


@dataclass(frozen=True)
class Response:
    """A change of band power that follows an event in every trial.

    Parameters
    ----------
    channels : str | sequence of str
        The contacts that respond.
    band : tuple of float
        The frequencies that change, in Hz.
    event : "stimulus_onset" | "stimulus_offset" | "response_onset"
        The event that ``start`` and ``stop`` count from.
    start, stop : float
        When the change begins and ends, in seconds. Each edge is a ramp, one cycle of
        the band's centre long, that is half-way at this time.
    power : float
        The ratio of power in the band to the background's; below 1 for a fall.
        Amplitude changes by its square root, so 2 is a rise of 41%. A wavelet that
        also sees frequencies outside the band will measure less.
    """

    channels: str | Sequence[str]
    band: tuple[float, float] = (70.0, 110.0)
    event: str = "stimulus_onset"
    start: float = 0.1
    stop: float = 0.5
    power: float = 2.0

    def __post_init__(self) -> None:
        check_interval("band", self.band, "Hz")
        check_number("The lower edge of band", self.band[0], 0, math.inf)
        check_option("event", self.event, _EVENT_CODES)
        check_interval("(start, stop)", (self.start, self.stop), "seconds")
        check_number("power", self.power, 0, math.inf)


@dataclass(frozen=True, eq=False)
class NamingTruth:
    """What :func:`simulate_naming` planted. Times are in seconds.

    Attributes
    ----------
    trials : pandas.DataFrame
        ``stimulus_onset``, ``stimulus_offset`` (auditory task only),
        ``response_onset`` (NaN without an answer), ``correct`` and ``slow``.
    responses : pandas.DataFrame
        A row for each contact of each response: ``channel``, ``fmin``, ``fmax``,
        ``event``, ``start``, ``stop``, ``power``, and ``change``, the change of
        amplitude in percent.
    spikes : pandas.DataFrame
        The ``channel`` and peak ``time`` of each interictal spike.
    bad_contacts : dict
        The fault of each faulty contact.
    """

    trials: pd.DataFrame
    responses: pd.DataFrame
    spikes: pd.DataFrame
    bad_contacts: dict[str, str]


def simulate_naming(
    contacts: int | Sequence[str] | mne.channels.DigMontage = 32,
    n_trials: int = 50,
    *,
    task: str = "auditory",
    kind: str = "ecog",
    sfreq: float = 1000.0,
    responses: Response | Iterable[Response] = (),
    exponent: float = 1.0,
    spike_rate: float = 0.0,
    spike_contacts: Sequence[str] | None = None,
    line_noise: float = 5e-6,
    line_freq: float = 60.0,
    bad_contacts: Mapping[str, str] | None = None,
    lapse_rate: float = 0.04,
    rng: Seed = None,
) -> tuple[mne.io.RawArray, NamingTruth]:
    """Simulate an intracranial recording of a naming task.

    Parameters
    ----------
    contacts : int | sequence of str | mne.channels.DigMontage
        A number of contacts, placed by :func:`simulate_electrodes`; or names, without
        positions; or a montage, whose frame is kept.
    n_trials : int
        The number of trials, up to 10,000. An auditory trial lasts about 5 s and a
        picture trial about 3.5 s. Contacts × samples may not pass 2³⁰ (8.6 GB).
    task : "auditory" | "picture"
        The recording's annotations are ``401`` at the stimulus, ``402`` at the end of
        a question (auditory task only) and ``501`` at the answer.
    kind : "ecog" | "seeg"
        The channel type.
    sfreq : float
        The sampling rate in Hz.
    responses : Response | iterable of Response
        The effects to plant. Where two overlap, their powers multiply.
    exponent : float
        The background's power falls as 1/f to this power. It is about 50 µV RMS, and
        independent between contacts.
    spike_rate : float
        Interictal spikes per second on each spiking contact, at random times.
    spike_contacts : sequence of str | None
        The contacts that spike; by default all.
    line_noise : float
        The typical amplitude of mains hum, in volts. It differs between contacts.
    line_freq : float
        The mains frequency in Hz.
    bad_contacts : dict | None
        A fault for each faulty contact: ``"flat"``, ``"noisy"`` (strong hum and hiss)
        or ``"clipped"``. They are left out of ``info["bads"]``, for an analysis to
        find.
    lapse_rate : float
        The share of trials without an answer. As many again are answered slowly.
    rng : int | numpy.random.Generator | None
        The seed. One seed gives one background, whatever is planted in it.

    Returns
    -------
    raw : mne.io.RawArray
        The recording, marked as simulated.
    truth : NamingTruth
        What was planted, as ``trials``, ``responses``, ``spikes`` and
        ``bad_contacts``.
    """
    check_option("task", task, ("auditory", "picture"))
    check_count("n_trials", n_trials, 1, MAX_TRIALS)
    check_number("sfreq", sfreq, 50, 100_000)
    check_number("exponent", exponent, 0, 4)
    check_number("spike_rate", spike_rate, 0, 10)
    check_number("line_noise", line_noise, 0, 0.01)
    check_number("line_freq", line_freq, 1, 1000)
    check_number("lapse_rate", lapse_rate, 0, 0.5)
    info = _make_info(contacts, kind, sfreq, line_freq)
    names = info["ch_names"]
    spiking = names if spike_contacts is None else _as_names(spike_contacts)
    _check_names("spike_contacts", spiking, names)
    faults = _check_faults(bad_contacts, names)

    trial_rng, *contact_rngs = np.random.default_rng(resolve_seed(rng)).spawn(
        1 + len(names)
    )
    trials, n_times = _draw_trials(n_trials, task, lapse_rate, sfreq, trial_rng)
    planted = _tabulate(responses)
    _check_responses(planted, trials, info)
    _check_size(len(names), n_times)

    hum = mains_hum(n_times, sfreq, line_freq)
    data = np.empty((len(names), n_times))
    spikes = []
    for row, (name, own_rng) in enumerate(zip(names, contact_rngs, strict=True)):
        signal = power_law_noise((n_times,), sfreq, own_rng, exponent=exponent)
        signal *= _BACKGROUND_VOLTS * own_rng.uniform(0.8, 1.2)
        for response in planted[planted["channel"] == name].to_dict("records"):
            _add_response(signal, response, trials, sfreq)
        signal += line_noise * own_rng.uniform(0.5, 1.5) * hum
        if name in spiking:
            peaks = add_spikes(signal, sfreq, spike_rate, own_rng)
            spikes += [(name, peak) for peak in peaks]
        data[row] = (
            spoil(signal, faults[name], hum, own_rng) if name in faults else signal
        )

    raw = mne.io.RawArray(data, info, verbose="warning")
    raw.set_annotations(_annotate(trials))
    spike_table = pd.DataFrame(spikes, columns=["channel", "time"])
    return raw, NamingTruth(trials, planted, spike_table, faults)


def _make_info(
    contacts: int | Sequence[str] | mne.channels.DigMontage,
    kind: str,
    sfreq: float,
    line_freq: float,
) -> mne.Info:
    check_option("kind", kind, MAX_CONTACTS)
    if not isinstance(contacts, Iterable | mne.channels.DigMontage):
        count = check_count("contacts", contacts, 1, MAX_CONTACTS[kind])
        contacts = simulate_electrodes(count, kind)
    placed = isinstance(contacts, mne.channels.DigMontage)
    names = _as_names(getattr(contacts, "ch_names", contacts))
    if not names or len(set(names)) < len(names):
        raise ValueError(f"contacts must name each contact once; got {names!r}.")
    info = mne.create_info(names, sfreq, kind)
    info["description"] = SIMULATED
    info["line_freq"] = line_freq
    if placed:
        attach_montage(info, contacts)
    return info


def _as_names(names: str | Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else [str(name) for name in names]


def _check_names(what: str, wanted: Iterable[str], names: list[str]) -> None:
    if unknown := [name for name in dict.fromkeys(wanted) if name not in names]:
        raise ValueError(
            f"{what} names {join_names(unknown)}, but the contacts are "
            f"{join_names(names)}."
        )


def _check_faults(faults: Mapping[str, str] | None, names: list[str]) -> dict[str, str]:
    if faults and not isinstance(faults, Mapping):
        raise ValueError(
            "bad_contacts must give each contact's fault, such as "
            f"{{{names[0]!r}: 'flat'}}; got {faults!r}."
        )
    faults = dict(faults or {})
    _check_names("bad_contacts", faults, names)
    for name, fault in faults.items():
        check_option(f"bad_contacts[{name!r}]", fault, FAULTS)
    return faults


def _check_responses(
    planted: pd.DataFrame, trials: pd.DataFrame, info: mne.Info
) -> None:
    _check_names("A response", planted["channel"], info["ch_names"])
    if not planted["event"].isin(trials.columns).all():
        raise ValueError(
            "Picture naming has no 'stimulus_offset'. Choose another event, or "
            "task='auditory'."
        )
    if (planted["fmax"] > info["sfreq"] / 2).any():
        raise ValueError(
            f"A response reaches {planted['fmax'].max():g} Hz, above the Nyquist rate "
            f"of {info['sfreq'] / 2:g} Hz. Raise sfreq or lower the band."
        )


def _check_size(n_contacts: int, n_times: int) -> None:
    if n_contacts * n_times > MAX_VALUES:
        raise ValueError(
            f"{n_contacts:,} contacts of {n_times:,} samples pass the limit of "
            f"{MAX_VALUES:,} values. Lower contacts, n_trials or sfreq."
        )


def _draw_trials(
    n_trials: int, task: str, lapse_rate: float, sfreq: float, rng: np.random.Generator
) -> tuple[pd.DataFrame, int]:
    """Return the trials, with every event on a sample, and the recording's length."""
    rank, n_lapses = rng.permutation(n_trials), int(lapse_rate * n_trials + 1e-9)
    missed, slow = rank < n_lapses, rank >= n_trials - n_lapses
    question = rng.uniform(*_QUESTION_SECONDS, n_trials) * (task == "auditory")
    delay = _ANSWER_SECONDS * rng.lognormal(0, 0.2, n_trials)
    delay[slow] = rng.uniform(*_SLOW_ANSWER_SECONDS, n_lapses)
    rest = rng.uniform(*_REST_SECONDS, n_trials)
    steps = np.r_[_LEAD_SECONDS, np.column_stack([question, delay, rest]).ravel()]
    samples = np.round(np.cumsum(steps) * sfreq)
    trials = pd.DataFrame(samples[:-1].reshape(-1, 3) / sfreq, columns=[*_EVENT_CODES])
    trials.loc[missed, "response_onset"] = np.nan
    if task == "picture":
        del trials["stimulus_offset"]
    return trials.assign(correct=~missed, slow=slow), int(samples[-1] + sfreq)


def _tabulate(responses: Response | Iterable[Response]) -> pd.DataFrame:
    rows = [
        (name, *one.band, one.event, one.start, one.stop, one.power)
        for one in ([responses] if isinstance(responses, Response) else responses)
        for name in _as_names(one.channels)
    ]
    columns = ["channel", "fmin", "fmax", "event", "start", "stop", "power"]
    table = pd.DataFrame(rows, columns=columns)
    table = table.astype(
        dict.fromkeys(["fmin", "fmax", "start", "stop", "power"], float)
    )
    return table.assign(change=100 * (np.sqrt(table["power"]) - 1))


def _add_response(
    signal: np.ndarray, response: dict, trials: pd.DataFrame, sfreq: float
) -> None:
    """Scale the signal's own share of the band, so that the ratio of power is exact."""
    n_fft = fft.next_fast_len(len(signal), real=True)
    freqs = fft.rfftfreq(n_fft, 1 / sfreq)
    inside = (freqs >= response["fmin"]) & (freqs <= response["fmax"])
    in_band = fft.irfft(fft.rfft(signal, n_fft) * inside, n_fft)[: len(signal)]

    ramp = 2 / (response["fmin"] + response["fmax"])
    envelope = np.zeros(len(signal), np.float32)
    for event in trials[response["event"]].dropna():
        start, stop = event + response["start"], event + response["stop"]
        reach = np.clip(np.array([start - ramp, stop + ramp]) * sfreq, 0, len(signal))
        samples = np.arange(*reach.astype(int))
        depth = np.minimum(samples / sfreq - start, stop - samples / sfreq)
        envelope[samples] = np.maximum(
            envelope[samples], (0.5 + depth / ramp).clip(0, 1)
        )
    signal += response["change"] / 100 * envelope * in_band


def _annotate(trials: pd.DataFrame) -> mne.Annotations:
    events = trials.filter(_EVENT_CODES).rename(columns=_EVENT_CODES).melt().dropna()
    return mne.Annotations(events["value"].to_numpy(), 0.0, events["variable"].tolist())
