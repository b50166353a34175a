"""What a report says of the trials and channels that ``load_trials`` chose."""

from typing import TYPE_CHECKING

import pandas as pd

from ..runtime import count, join_names

if TYPE_CHECKING:  # mne.Report loads Matplotlib, which an analysis does not need
    from ..report import Section


def unmapped_contacts(channels: pd.DataFrame) -> list[str]:
    """Name the contacts that were left out, of which nothing is known."""
    return list(channels.loc[channels["is_contact"] & ~channels["used"], "channel"])


def describe_unmapped(channels: pd.DataFrame) -> str:
    """Say so in a sentence, to stand under a finding; empty if there is none."""
    names = join_names(unmapped_contacts(channels))
    return names and f"Not mapped, so nothing is known of them: {names}."


def add_trial_checks(
    section: "Section", trials: pd.DataFrame, channels: pd.DataFrame, *more: str
) -> None:
    """Write the quality checks: what was used, and why the rest was not."""
    dropped = trials.loc[trials["dropped"] != "", "dropped"]
    reasons = join_names(f"{n} {why}" for why, n in dropped.value_counts().items())
    contacts = channels[channels["is_contact"]]
    doubted = channels[channels["reason"] != ""].groupby(["reason", "used"])
    table = doubted["channel"].agg(", ".join).reset_index()
    headers = {"channel": "Channels", "reason": "Reason", "used": "Mapped"}
    section.checks(
        f"{len(trials) - len(dropped)} of {count(len(trials), 'trial')} were used."
        + f" Dropped: {reasons}." * bool(reasons),
        f"{len(contacts)} of {count(len(channels), 'recorded channel')} were taken as "
        f"contacts, and {contacts['used'].sum()} of those were used.",
        *more,
        table=table[list(headers)].rename(columns=headers),
    )
