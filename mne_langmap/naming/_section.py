"""The report section of a naming map."""

from typing import TYPE_CHECKING

import pandas as pd

from ..report import Section
from ..runtime import count, format_span, join_names, true_minus
from ..trials import add_trial_checks, describe_unmapped
from ._brain import view_brain
from ._measure import N_BOOTSTRAP, SPIKE_SD
from ._wording import EVENT_LABELS, band_label, spoken

if TYPE_CHECKING:
    from ._result import NamingMap


def fill_section(result: "NamingMap", section: Section) -> None:
    """Write the section."""
    band, _ = result._band(None)
    ranked = result.rank_contacts(band)
    section.finding(*_qualifications(result, band, ranked))
    placed = result.sites.loc[result.sites["mni_x"].notna(), "channel"]
    if ranked.loc[ranked["channel"].isin(placed), "change"].notna().any():
        _add_brains(result, section, band)
    section.figure(
        "Contacts over time",
        result.plot("raster"),
        "Each row is a channel. A black line marks an activation: a significant change "
        "that goes the band's way for three cycles. Grey was not measured.",
    )
    section.figure(
        "Time courses of the strongest channels",
        result.plot("courses"),
        "Mean over trials with its 95% interval at each time. A red bar marks an "
        "activation; a channel without one showed none.",
    )
    section.figure(
        "Time and frequency at the strongest channels",
        result.plot("spectrograms"),
        "Not tested. A response of cortex is usually a broad rise above 60 Hz with a "
        "fall below 30 Hz; a brief stripe through all frequencies suggests an "
        "artefact.",
    )
    _add_tables(result, section, band, ranked)
    add_trial_checks(section, result.trials, result.channels, _masking(result))
    section.methods(*_methods(result))


def _qualifications(result: "NamingMap", band: str, ranked: pd.DataFrame) -> list[str]:
    lines = []
    active = ranked[ranked["significant"]]
    if len(regions := active["region"].value_counts()):
        listed = join_names(f"{region} ({n})" for region, n in regions.items())
        lines.append(f"Active channels lie in {listed}, by the template's atlas.")
    others = [
        f"{spoken(name)} {_band_count(result, name)}"
        for name in result.parameters["bands"]
        if name != band
    ]
    if others:
        lines.append(f"In the other bands: {'; '.join(others)}.")
    doubtful = active.merge(result.sites[result.sites["fault"] != ""], on="channel")
    if len(doubtful):
        lines.append(
            f"Active, but with a doubtful signal: {join_names(doubtful['channel'])}."
        )
    lines.append(describe_unmapped(result.channels))
    if result.parameters["correction"] == "fdr":
        lines.append(
            "Each channel was tested on its own, so among many a weak, brief "
            "activation may be chance."
        )
    lines.append(
        "Activation shows that a site takes part in the task, not that it is "
        "essential. Its absence does not show that a site is safe to remove."
    )
    return lines


def _band_count(result: "NamingMap", band: str) -> str:
    ranked = result.rank_contacts(band)
    if ranked["change"].isna().all():
        return "could not be measured"
    verb = "rose" if result.parameters["directions"][band] == "rise" else "fell"
    n = ranked["significant"].sum()
    return f"{verb} at {count(n, 'channel') if n else 'none'}"


def _add_brains(result: "NamingMap", section: Section, band: str) -> None:
    section.figure(
        "Contacts on the template brain",
        result.plot("brain"),
        "Large dots are active, coloured by their strongest period; small white ones "
        "are not. Deep and medial contacts show through. This is a template, not the "
        "patient's own anatomy.",
    )
    section.figure(
        "Activation on the cortex",
        result.plot("surface"),
        "The same values, spread to cortex within 10 mm of a contact. Grey cortex was "
        "not sampled. Spreading adds no evidence.",
    )
    section.view(
        "Interactive brain", view_brain(result, band), "Drag to turn, scroll to zoom."
    )


def _add_tables(
    result: "NamingMap", section: Section, band: str, ranked: pd.DataFrame
) -> None:
    periods = result.parameters["periods"]
    defined = "; ".join(
        f"{spoken(name)}, {format_span(span)} from the {EVENT_LABELS[event]}"
        for name, (event, *span) in periods.items()
    )
    table = pd.DataFrame({"Channel": ranked["channel"]})
    if ranked["region"].notna().any():
        table["Region"] = ranked["region"]
    table["Active"] = (
        ranked["significant"].astype(object).where(ranked["change"].notna())
    )
    table["Strongest period"] = ranked["period"].map(spoken)
    table["Change, % (95% interval)"] = _estimates(ranked)
    table["Onset, ms"] = (1000 * ranked["onset_latency"]).round()
    table["Peak, ms"] = (1000 * ranked["peak_latency"]).round()
    if len(periods) > 1:
        table["Mean of periods, %"] = ranked["mean_change"].round().add(0.0)
    section.table(
        f"Table: {band_label(band, result.parameters)}",
        table,
        f"Periods: {defined}. Onset and peak count from the period's event.",
        marked=ranked["significant"],
    )
    rows = result.to_data_frame()
    active = rows.loc[rows["significant"], "channel"]
    if len(rows) > len(ranked) and len(active):
        shown = ranked["channel"][ranked["channel"].isin(active)]
        mark = rows["significant"].map({True: " ●", False: ""})
        rows["cell"] = (_estimates(rows) + mark).where(rows["change"].notna())
        order = [(c, b) for c in shown for b in result.parameters["bands"]]
        wide = rows.pivot(index=["channel", "band"], columns="period", values="cell")
        wide = wide.loc[order, list(periods)].reset_index()
        wide["band"] = wide["band"].map(spoken)
        section.table(
            "Table: every band and period, for channels active in any",
            wide.rename(columns=lambda name: spoken(name).capitalize()),
            "Mean change over the whole period in percent, with its 95% interval. ● "
            "marks an activation, which may fill only part of the period.",
            marked=rows.groupby(["channel", "band"])["significant"].any().loc[order],
        )


def _estimates(rows: pd.DataFrame) -> pd.Series:
    texts = [
        true_minus(f"{row.change:+z.0f} ({row.ci_low:+z.0f} to {row.ci_high:+z.0f})")
        for row in rows.itertuples()
    ]
    return pd.Series(texts, rows.index).where(rows["change"].notna())


def _masking(result: "NamingMap") -> str:
    shares = result.sites["masked_share"]
    return (
        f"The spike mask left out {shares.min():.1%} to {shares.max():.1%} of a "
        "channel's bins. It takes 3 to 4% from a signal with no spikes."
    ) * result.parameters["mask_spikes"]


def _methods(result: "NamingMap") -> list[str]:
    used = result.parameters
    task = "" if used["task"] == "unspecified" else f" of {used['task']} naming"
    reference = used["reference_description"]
    if excluded := used.get("reference_exclude"):
        reference += f", without {join_names(excluded)}"
    transform = "taken from the time-frequency transform that was given"
    if used["min_cycles"] is not None:
        floor = f", and at least {used['min_cycles']:g} cycles" * bool(
            used["min_cycles"]
        )
        transform = f"measured with Morlet wavelets (σ = 16 ms{floor})"
    bands = join_names((band_label(name, used) for name in used["bands"]), 32)
    masking = "Spikes were not masked."
    if used["mask_spikes"]:
        masking = (
            f"Where a trial's 30–85 Hz amplitude exceeded the mean over trials by "
            f"{SPIKE_SD:g} SD, that bin was left out of every band."
        )
    correction = {
        "fdr": "the false discovery rate held at 5% over the bins around each event",
        "max": "the family-wise error held at 5% over all channels, bands and bins, "
        "by the highest score that lasted three cycles",
    }[used["correction"]]
    paragraphs = [
        f"{count(used['n_trials'], 'trial')}{task} from {count(used['n_runs'], 'run')} "
        f"were analysed. Signals were {reference}. Amplitude in {bands} was "
        f"{transform}, every {used['step'] * 1000:.3g} ms, each frequency relative to "
        f"its mean baseline. {masking} Each trial's baseline "
        f"({format_span(used['baseline'])} from the stimulus onset) was subtracted, "
        "and the difference given in percent of the mean baseline.",
        f"Each bin had a two-sided sign-flip test ({used['n_permutations']:,} flips, "
        f"seed {used['rng']}), with {correction}. A significant change counted as "
        "activation if it went the band's way for more than three cycles. A period's "
        f"interval comes from {N_BOOTSTRAP:,} resamples of the trials and a time "
        "course's from Student's t; neither is corrected. The method "
        "follows Sonoda et al. (Brain, 2022).",
    ]
    if result.sites["region"].notna().any():
        paragraphs.append(
            f"Positions were given in {used['space']} space. Each channel took the "
            f"nearest {used['atlas']} region of its hemisphere within 5 mm, a bipolar "
            "pair from its midpoint."
        )
    return paragraphs
