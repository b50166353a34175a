"""The report section of a stimulation map."""

from typing import TYPE_CHECKING

import pandas as pd

from ..runtime import format_p, join_names
from ._harmonic import DRIFT_DB
from ._measurement import ACTIVE, NOT_ACTIVE
from ._periods import MARGIN, MAX_PERIOD
from ._table import is_unclear

if TYPE_CHECKING:
    from ..report import Section
    from ._result import HFAMap

_MAX_BRAINS = 6
_MAX_ROWS = 2000
SOURCE = "Perrone-Bertolotti et al. (2020)"


def fill_section(hfa: "HFAMap", section: "Section") -> None:
    """Write a session's section."""
    table = hfa.to_data_frame()
    section.finding(_sensitivity(table))
    section.figure(
        "Trains and channels",
        hfa.plot(),
        "A column per train. Orange to red: power rose significantly. Nothing is known "
        "of grey and blue channels.",
    )
    _add_train_figures(hfa, section)
    section.table(
        "Trains",
        _trains_table(hfa.trains),
        "Baselines are in seconds from the train's onset. Marked rows had a response.",
        marked=hfa.trains["n_significant"] > 0,
    )
    if table["significant"].any():
        _add_active_table(table[table["significant"]], section)
    left_out = pd.Series(hfa._left_out, dtype=object)
    lost = _not_measured(table)
    section.checks(
        "Nothing is known of the channels in the table below." * (len(lost) > 0),
        *(
            f"Not analysed ({reason}): {join_names(names.index, 20)}."
            for reason, names in left_out.groupby(left_out)
        ),
        table=lost,
    )
    section.methods(_map_methods(hfa))


def _sensitivity(table: pd.DataFrame) -> str:
    thresholds = table["threshold_db"].dropna()
    if thresholds.empty:
        return "The quality checks give the reasons."
    return (
        f"A typical channel needed a rise of {thresholds.median():.1f} dB to count; "
        "3 dB is twice the power. A rise shows that a site joined in, not that "
        "language depends on it."
    )


def _add_train_figures(hfa: "HFAMap", section: "Section") -> None:
    mapped = hfa.trains[hfa.trains["reason"] == ""]
    if mapped.empty:
        return
    telling = mapped.assign(marked=mapped["symptom"].notna()).sort_values(
        ["marked", "n_significant"], ascending=False
    )["train"][:_MAX_BRAINS]
    choice = (
        f" Of {len(mapped)} trains, {_MAX_BRAINS} are drawn: first those with a "
        "symptom, then those with the most active channels."
    ) * (len(mapped) > _MAX_BRAINS)
    if hfa.sites["mni_x"].notna().any():
        for train in sorted(telling):
            section.figure(
                f"Train {train} on the brain",
                hfa.plot("brain", train=train),
                "Channels are seen through the template's cortex, so deep ones appear "
                "on its surface. Grey cortex is over 10 mm from any measured channel: "
                "nothing is known of it." + choice,
            )
    if hfa.parameters["period"] == "train":
        section.figure(
            "Artefact removal",
            hfa.plot("cleaning", train=telling.iloc[0]),
            "The channel where removal mattered most, an active one if there is one. "
            "The traces have their own scales. A response lifts the cleaned spectrum "
            "above the baseline between the artefact's peaks.",
        )


def _trains_table(trains: pd.DataFrame) -> pd.DataFrame:
    start, stop = (trains[f"baseline_{e}"] - trains["onset"] for e in ("start", "stop"))
    return pd.DataFrame(
        {
            "Train": trains["train"],
            "Onset (s)": trains["onset"].map("{:.1f}".format),
            "Length (s)": trains["duration"].round(1),
            "Site": [
                f"{site} (from artefact)" if inferred else site
                for site, inferred in trains[["site", "site_inferred"]].to_numpy()
            ],
            "Region": trains["region"],
            "mA": trains["current"] * 1000,
            "Hz": trains["frequency"],
            "Symptom": trains["symptom"].mask(
                is_unclear(trains), "mark not understood"
            ),
            "Baseline (s)": [
                f"{a:.1f} to {b:.1f}" if pd.notna(a) else None
                for a, b in zip(start, stop, strict=True)
            ],
            "Active": [
                "not mapped"
                if row.reason
                else f"{row.n_significant} of {row.n_measured}"
                for row in trains.itertuples()
            ],
        }
    )


def _add_active_table(active: pd.DataFrame, section: "Section") -> None:
    headers = {
        "train": "Train",
        "site": "Stimulated",
        "channel": "Channel",
        "region": "Region",
        "change_db": "Rise (dB)",
        "t": "t",
    }
    shown = active[:_MAX_ROWS]
    table = shown[list(headers)].round(1).rename(columns=headers)
    table["p, corrected"] = shown["p_corrected"].map(format_p)
    cut = f"The first {_MAX_ROWS:,} of {len(active):,}." * (len(active) > _MAX_ROWS)
    section.table("Active channels", table, cut)


def _not_measured(table: pd.DataFrame) -> pd.DataFrame:
    lost = table[~table["status"].isin([ACTIVE, NOT_ACTIVE])]
    rows = [
        (train, "all" if reason else join_names(group["channel"], 20), reason or status)
        for (train, status, reason), group in lost.groupby(
            ["train", "status", "reason"]
        )
    ]
    return pd.DataFrame(rows, columns=["Train", "Channels not measured", "Why"])


def _map_methods(hfa: "HFAMap") -> str:
    used = hfa.parameters
    longest = MAX_PERIOD[used["period"]]
    period = {
        "train": f"from {MARGIN:g} s after each train's onset to {MARGIN:g} s before "
        "its end",
        "after_discharge": f"from {MARGIN:g} s after each train to the marked end of "
        "its after-discharge",
    }[used["period"]]
    if used["baseline"] == "auto":
        baseline = (
            "the quietest 10 s from 50 to 30 s before the train, or else the nearest "
            "earlier time clear of other trains"
        )
    else:
        baseline = "{:g} to {:g} s from the train's onset".format(*used["baseline"])
    if used["method"] == "published":
        test = (
            f"As in {SOURCE}, power came from 1 s Hann windows every 100 ms, elements "
            "with z > 10 were dropped, and the windows entered a two-sample t-test as "
            "if they were independent"
        )
    else:
        lines = "The harmonics of the mains"
        if used["period"] == "train":
            lines += ", and those of half the pulse rate with their aliases,"
        test = (
            f"{lines} were regressed out of both. The flattened power of successive "
            "blocks entered a t-test that allows for their correlation and for a drift "
            f"of {DRIFT_DB:g} dB"
        )
    locked = (
        " A rise that still came in time with the pulses was reported as artefact "
        "left. Responses locked to the pulses are therefore not seen."
    ) * (used["method"] == "harmonic" and used["period"] == "train")
    return (
        f"Signals were {used['reference_description']}. Power at {used['band'][0]:g}–"
        f"{used['band'][1]:g} Hz, {period} (at most {longest:g} s), was compared with "
        f"{baseline}. {test}. The test was one-sided, with Bonferroni's correction "
        f"over each train's channels at {used['alpha']:g}.{locked}"
    )
