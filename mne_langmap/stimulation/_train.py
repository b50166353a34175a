"""Map one train."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import fft
from scipy.special import stdtr, stdtrit

from ..contacts import Reference
from ..spectral import MAINS
from ._detection import infer_site
from ._harmonic import Lines, measure_harmonic
from ._measurement import ACTIVE, NOT_ACTIVE, Measurement, UnmappableTrain
from ._periods import Span, choose_period, read_baseline
from ._published import measure_published
from ._rate import RATE_RANGE, highest_rate, measure_pulses
from ._recording import Recording
from ._spectra import power
from ._table import site_contacts

VALUES = ["change_db", "t", "p_corrected", "threshold_db", "artefact_db"]

_SAMPLES_AT_RAIL = 8
_FLAT_SHARE = 0.5


class TrainMap(NamedTuple):
    """What was learnt of the train, a row per channel, and a picture's data."""

    facts: dict[str, Any]
    channels: pd.DataFrame
    example: dict[str, Any] | None


@dataclass(frozen=True)
class Mapper:
    """The settings that a session's trains share."""

    recording: Recording
    reference: Reference
    band: tuple[float, float]
    baseline: Span | None
    method: str
    period: str
    alpha: float

    def map(self, train: dict[str, Any], others: list[Span]) -> TrainMap:
        """Map a train, or say why that cannot be done."""
        try:
            return self._map(train, others)
        except UnmappableTrain as reason:
            channels = pd.DataFrame(np.nan, range(len(self.reference.names)), VALUES)
            channels["status"] = "train not mapped"
            return TrainMap({"reason": str(reason)}, channels, None)

    def _map(self, train: dict[str, Any], others: list[Span]) -> TrainMap:
        recording = self.recording
        span = choose_period(recording, train, others, self.period)
        rest, before = read_baseline(recording, train["onset"], others, self.baseline)
        during = recording.seconds(*span)
        facts: dict[str, Any] = {"period_start": span[0], "period_stop": span[1]}
        facts |= {"baseline_start": rest[0], "baseline_stop": rest[1]}
        if pd.isna(train["site"]) and self.period == "train":
            site = infer_site(recording.names, during, before)
            facts |= {"site": site, "site_inferred": site is not None}
        faults = _contact_faults(
            recording.names, (train | facts)["site"], during, before
        )
        np.nan_to_num(during, copy=False)
        np.nan_to_num(before, copy=False)
        rate = None
        if self.period == "train":
            facts |= self._pulses(train["frequency"], during, before)
            rate = (train | facts)["frequency"]

        status, during, before = _apply_reference(
            self.reference, faults, during, before
        )
        rows = np.flatnonzero(status == "")
        if not len(rows):
            raise UnmappableTrain("no channel could be measured")
        measured = self._measure(during[rows], before[rows], rate)
        channels = _test(measured, self.alpha).set_axis(rows)
        channels = channels.reindex(range(len(status)))
        channels["status"] = np.where(status == "", channels["status"], status)
        shown = _choose_example(channels.loc[rows])
        example = _example(measured, shown, self.band)
        example["channel"] = self.reference.names[rows[shown]]
        return TrainMap(facts, channels, example)

    def _pulses(
        self, stated: float, during: np.ndarray, before: np.ndarray
    ) -> dict[str, Any]:
        low, high = RATE_RANGE[0], highest_rate(self.recording.sfreq)
        if stated < low * 0.99 or stated > high * 1.01:
            raise UnmappableTrain(
                f"its pulse rate of {stated:g} Hz is outside {low:g} to {high:g} Hz"
            )
        if pulses := measure_pulses(during, self.recording.sfreq, before, stated):
            return {"frequency": pulses.rate, "polarity": pulses.polarity}
        # An artefact that is not periodic would otherwise pass for a response.
        if np.isnan(stated) and self.method == "harmonic":
            raise UnmappableTrain("no pulse rate was given, and no artefact shows it")
        return {}

    def _measure(
        self, during: np.ndarray, before: np.ndarray, rate: float | None
    ) -> Measurement:
        info, sfreq = self.recording.raw.info, self.recording.sfreq
        if self.method == "published":
            return measure_published(during, before, sfreq, self.band)
        # Connecting a stimulator often changes the mains' strength.
        mains = (info["line_freq"],) if info["line_freq"] else MAINS
        lowpass = min(info["lowpass"], sfreq / 2)
        return measure_harmonic(
            during, before, sfreq, self.band, Lines(rate, mains), lowpass
        )


def _contact_faults(
    names: list[str], site: str | None, during: np.ndarray, before: np.ndarray
) -> dict[str, np.ndarray]:
    """Flag contacts, with the most telling fault first."""
    stimulated = site_contacts(site)
    touched = [bool(site_contacts(name) & stimulated) for name in names]
    high, low = during.max(axis=1), during.min(axis=1)
    usual_high, usual_low = before.max(axis=1), before.min(axis=1)
    at_rail = (during == high[:, None]).sum(axis=1) * (high >= usual_high)
    at_rail += (during == low[:, None]).sum(axis=1) * (low <= usual_low)
    still = [(x[:, 1:] == x[:, :-1]).mean(axis=1) for x in (during, before)]
    return {
        "stimulated": np.array(touched),
        "missing data": np.isnan(high + usual_high),
        "clipped": (at_rail >= _SAMPLES_AT_RAIL) & (high > low),
        "flat": np.maximum(*still) > _FLAT_SHARE,
    }


def _apply_reference(
    reference: Reference,
    faults: dict[str, np.ndarray],
    during: np.ndarray,
    before: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each channel's fault, empty if it has none, and the referenced signals."""
    if reference.common.any():
        sound = reference.common * ~np.any(list(faults.values()), axis=0)
        if not sound.any():
            raise UnmappableTrain("no contact of the reference could be measured")
        reference = replace(reference, common=sound / sound.sum())
    reference = replace(reference, matrix=reference.matrix.astype(np.float32))
    during, before = reference.apply(during), reference.apply(before)
    uses = abs(reference.matrix)
    inherited = [uses @ flags > 0 for flags in faults.values()]
    bridged = (np.ptp(during, axis=1) == 0) | (np.ptp(before, axis=1) == 0)
    return np.select([*inherited, bridged], [*faults, "flat"], ""), during, before


def _test(measured: Measurement, alpha: float) -> pd.DataFrame:
    """Test for a rise, with Bonferroni's correction over the channels."""
    n_channels = len(measured.change)
    t = measured.change / measured.error
    p = np.minimum(stdtr(measured.dof, -t) * n_channels, 1)
    threshold = -stdtrit(measured.dof, alpha / n_channels) * measured.error
    columns = [measured.change, t, p, threshold, measured.artefact]
    table = pd.DataFrame(np.column_stack(columns).astype(float), columns=VALUES)
    # What is left of an artefact only adds power, so it cannot hide a rise.
    doubtful = measured.residue & ~(p >= alpha)
    table.loc[doubtful, VALUES[:-1]] = np.nan
    status = np.select([doubtful, p < alpha], ["artefact left", ACTIVE], NOT_ACTIVE)
    return table.assign(status=status)


def _choose_example(channels: pd.DataFrame) -> int:
    """Show where cleaning mattered most, on an active channel if there is one."""
    rank = channels["artefact_db"].fillna(channels["change_db"]).fillna(0)
    rank += 1000 * channels["status"].map({ACTIVE: 2, NOT_ACTIVE: 1}).fillna(0)
    return int(rank.to_numpy().argmax())


def _example(
    measured: Measurement, row: int, band: tuple[float, float]
) -> dict[str, Any]:
    """Keep one channel's power density and its trace in the band, in SI units."""
    stretch = measured.stretch
    density = 2 / (stretch.sfreq * (stretch.taper(stretch.n_samples) ** 2).sum())
    inside = stretch.within(*band)
    n_points = fft.next_fast_len(int(4 * band[1] * stretch.duration))
    example = {
        "duration": stretch.duration,
        "freqs": stretch.freqs.astype(np.float32),
        "baseline_power": measured.quiet_power[row] * float(density),
    }
    for name, spectra in (
        ("recorded", measured.recorded),
        ("cleaned", measured.cleaned),
    ):
        if spectra is not None:
            full = np.zeros(n_points // 2 + 1, np.complex64)
            full[stretch.bins[inside]] = spectra[row, inside]
            example[f"{name}_power"] = power(spectra[row]) * float(density)
            example[name] = fft.irfft(full, n_points) * (n_points / stretch.n_samples)
    return example
