"""Naming beside stimulation, site by site and on one brain."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..anatomy import BrainAxes, positions_on
from ..contacts import Contact, find_name, parse_contacts
from ..figures import new_figure
from ..naming import NamingMap
from ..report import Section
from ..runtime import count, join_names
from ..stimulation import HFAMap, is_unclear

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_READINGS = {
    (True, True): "both",
    (True, False): "stimulation only",
    (False, True): "naming only",
    (False, False): "neither",
}
_STYLES: dict[str, dict[str, Any]] = {
    "Naming: not active": {
        "s": 14,
        "c": "white",
        "edgecolors": "0.3",
        "linewidths": 0.7,
    },
    "Naming: active": {
        "s": 55,
        "c": "#d6402b",
        "edgecolors": "black",
        "linewidths": 0.7,
    },
    "Joined in during a symptom": {
        "s": 150,
        "c": "none",
        "edgecolors": "#1565c0",
        "linewidths": 1.6,
    },
    "Stimulated: no symptom marked": {"s": 45, "c": "black", "marker": "x"},
    "Stimulated: symptom": {
        "s": 330,
        "c": "none",
        "edgecolors": "black",
        "marker": "*",
        "linewidths": 1.3,
    },
}


class NamingBesideStimulation:
    """A section that asks, of each stimulated site, whether naming also marked it."""

    title = "Naming beside stimulation"

    def __init__(self, naming: list[NamingMap], stimulation: list[HFAMap]) -> None:
        self.simulated = any(result.simulated for result in [*naming, *stimulation])
        self.version = naming[0].version
        self.warnings: list[str] = []
        self._stimulation = stimulation
        labels = [name for result in naming for name in result.channels["channel"]]
        self._recorded = {c.name: c for name in labels for c in parse_contacts(name)}
        self._bands = {result.rank_contacts()["band"][0] for result in naming}
        self._channels = pd.concat(
            result.rank_contacts()
            .dropna(subset="change")[["channel", "significant"]]
            .merge(result.sites)
            for result in naming
        )
        self._trains = pd.concat(
            result.stimulated.assign(
                site=result.trains["site"],
                symptom=result.trains["symptom"],
                unclear=is_unclear(result.trains),
                discharge=result.trains["after_discharge_end"].notna(),
            ).dropna(subset="site")
            for result in stimulation
        )

    @cached_property
    def sites(self) -> pd.DataFrame:
        """A row per stimulated site."""
        own = [set(parse_contacts(name)) for name in self._channels["channel"]]
        rows = []
        for site, trains in self._trains.groupby("site", sort=False):
            poles = {self._as_recorded(pole) for pole in parse_contacts(str(site))}
            touching = self._channels[np.array([bool(poles & c) for c in own], bool)]
            covered = poles and poles <= set().union(*own)
            active = bool(touching["significant"].any())
            symptoms = trains["symptom"][_has_symptom(trains)]
            # An idle contact says nothing of a partner that was not mapped.
            reading = (
                _READINGS[not symptoms.empty, active]
                if active or covered
                else "cannot tell"
            )
            if symptoms.empty and trains["unclear"].any():
                reading = "mark not understood"
            # A discharge spreads, so its symptom need not belong to this site.
            n_spread = (_has_symptom(trains) & trains["discharge"]).sum()
            spread = f" ({n_spread} with an after-discharge)" if n_spread else ""
            rows.append(
                (
                    site,
                    trains["region"].iloc[0],
                    f"{len(symptoms)} of {len(trains)}{spread}",
                    ", ".join(symptoms.unique()) or None,
                    ", ".join(touching.query("significant")["channel"].unique())
                    or None,
                    reading,
                )
            )
        columns = [
            "Site",
            "Region",
            "Trains with a symptom",
            "Symptom",
            "Active in naming",
            "Marked by",
        ]
        return pd.DataFrame(rows, columns=columns)

    def _as_recorded(self, pole: Contact) -> Contact:
        """Spell a contact of a typed mark as the naming recording does."""
        name = find_name(pole.name, list(self._recorded))
        return pole if name is None else self._recorded[name]

    @property
    def disputed(self) -> list[str]:
        """The sites that only one of the two marks."""
        one_only = self.sites["Marked by"].astype(str).str.endswith("only")
        return list(self.sites["Site"][one_only]) if self._any_symptom else []

    @property
    def _any_symptom(self) -> bool:
        return bool(_has_symptom(self._trains).any())

    def summary(self) -> str:
        """Return the finding in one sentence."""
        if not self._any_symptom:
            return "Could not compare: no train at a known site has a symptom marked."
        by_reading = self.sites.groupby("Marked by")["Site"].agg(join_names)
        phrases = {
            "both": "a symptom and naming activation at",
            "stimulation only": "a symptom but no naming activation at",
            "naming only": "naming activation but no symptom at",
            "cannot tell": "no full naming result at",
            "mark not understood": "a mark that was not understood at",
        }
        parts = [
            f"{text} {by_reading[key]}"
            for key, text in phrases.items()
            if key in by_reading
        ]
        stimulated = count(len(self.sites), "stimulated site")
        return f"Of {stimulated}, there was {'; '.join(parts)}."

    def _fill_section(self, section: Section) -> None:
        section.finding(
            "A site with a symptom is not made safe by a lack of naming activation."
        )
        if any(len(sites) for sites in self._layers().values()):
            section.figure(
                "Both on the template brain",
                self._plot(),
                "Deep contacts show through. Rings mark channels whose activity rose "
                "in a train with a symptom.",
            )
        if self._any_symptom:
            marked = self.sites["Site"].isin(self.disputed)
            section.table(
                "Stimulated sites",
                self.sites,
                "Disagreements are highlighted.",
                marked=marked,
            )
        bands = join_names(sorted(band.replace("_", " ") for band in self._bands))
        section.methods(
            "A stimulated site counts as active in naming if either of its contacts "
            f"is part of a channel with {bands} activation, in any period of any "
            "naming map. Contacts are matched by name. Symptoms are those marked in "
            "the recording or the train table, of whatever kind."
        )

    def _layers(self) -> dict[str, pd.DataFrame]:
        """Return the placed sites of each of the picture's styles."""
        active, symptom = self._channels["significant"], _has_symptom(self._trains)
        joined = []
        for result in self._stimulation:
            table = result.to_data_frame()
            names = table.loc[table["significant"] & _has_symptom(table), "channel"]
            joined.append(result.sites[result.sites["channel"].isin(names)])
        doubted = self._trains["site"][symptom | self._trains["unclear"]]
        quiet = ~self._trains["site"].isin(doubted)
        layers = [
            self._channels[~active],
            self._channels[active],
            pd.concat(joined),
            self._trains[quiet],
            self._trains[symptom],
        ]
        return {
            label: sites.dropna(subset="mni_x")
            for label, sites in zip(_STYLES, layers, strict=True)
        }

    def _plot(self) -> "Figure":

        figure = new_figure(11, 4.4)
        brain = BrainAxes(figure)
        handles = []
        for label, sites in self._layers().items():
            handles.append(brain.axes[0].scatter([], [], label=label, **_STYLES[label]))
            if len(sites):
                positions = positions_on(brain.cortex, sites)
                brain.scatter(positions, **_STYLES[label])
                if label == "Stimulated: symptom":
                    brain.label(positions, list(sites["site"]))
        figure.legend(
            handles=handles,
            loc="outside lower center",
            ncols=3,
            frameon=False,
            labelspacing=1,
        )
        return figure


def _has_symptom(table: pd.DataFrame) -> pd.Series:
    return table["symptom"].notna() & (table["symptom"] != "")
