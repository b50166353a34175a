"""Put a patient's results in order, under one summary."""

from collections.abc import Iterable, Mapping
from typing import Any

import mne

from ..laterality import Laterality, LateralityComparison, compare_laterality
from ..naming import NamingMap
from ..report import add_to_report, new_report, number_heading
from ..results import Result
from ..runtime import join_names, progress
from ..stimulation import HFAMap
from ._overlay import NamingBesideStimulation
from ._summary import ANALYSES, Summary


def make_patient_report(
    results: Iterable[Any] | Mapping[str, Any],
    *,
    title: str | None = None,
    wada: str | None = None,
) -> mne.Report:
    """Join whatever one patient has into one report.

    It opens with every finding and any disagreement. Naming and stimulation are shown
    on the same brain, and methods of laterality side by side; each result's own section
    follows.

    Parameters
    ----------
    results : list | dict
        Any results of one patient. A dict's keys become the sections' headings.
    title : str | None
        The report's title.
    wada : "left" | "right" | "bilateral" | "inconclusive" | None
        The verdict of a Wada test, to set beside the laterality results.

    Returns
    -------
    report : mne.Report
        The report; write it with its ``save`` method.
    """
    named = _name_results(results)
    if wada is not None and _add_wada(named, wada):
        wada = None
    joint = _join_results(named, wada)
    report = new_report(title or "Language mapping")
    add_to_report(report, Summary(named, joint))
    for name, result in progress([*joint.items(), *named.items()], "Report"):
        add_to_report(report, result, title=name)
    return report


def _name_results(results: Iterable[Any] | Mapping[str, Any]) -> dict[str, Any]:
    """Give each result a heading of its own, in the order of the analyses."""
    if isinstance(results, Mapping):
        pairs = list(results.items())
    else:
        listed = results if isinstance(results, Iterable) else [results]
        pairs = [(getattr(result, "title", ""), result) for result in listed]
    if not pairs:
        raise ValueError("There are no results to report. Give at least one.")
    if others := [type(r).__name__ for _, r in pairs if not isinstance(r, Result)]:
        raise TypeError(
            f"results must be results of mne-langmap; got {join_names(others)}. "
            "Open a saved one with read_result."
        )
    if 0 < len(simulated := [name for name, r in pairs if r.simulated]) < len(pairs):
        raise ValueError(
            f"Some results ({join_names(simulated)}) are simulated and some are not, "
            "so they are not one patient's. Report them apart, or use add_to_report."
        )
    named: dict[str, Any] = {}
    for name, result in sorted(pairs, key=lambda pair: _rank(pair[1])):
        named[number_heading(str(name), named)] = result
    return named


def _rank(result: Result) -> int:
    """Keep a result beside the analysis of its own package; strangers go last."""
    packages = [kinds[0].__module__.split(".")[:2] for kinds in ANALYSES.values()]
    own = type(result).__module__.split(".")[:2]
    return [*packages, own].index(own)


def _add_wada(named: dict[str, Any], wada: str) -> bool:
    """Put the verdict into the comparisons that were given; tell if there was one."""
    given = {n: r for n, r in named.items() if isinstance(r, LateralityComparison)}
    for name, comparison in given.items():
        named[name] = compare_laterality(comparison.results, wada=wada)
        if comparison.wada not in (None, named[name].wada):
            raise ValueError(
                f"wada is {wada!r}, but a saved comparison has {comparison.wada!r}. "
                "Find out which is right, and leave out the other."
            )
    return bool(given)


def _join_results(named: dict[str, Any], wada: str | None) -> dict[str, Any]:
    def of_kind(kind: type[Result]) -> dict[str, Any]:
        return {name: r for name, r in named.items() if isinstance(r, kind)}

    joint: list[Any] = []
    naming, stimulation = of_kind(NamingMap), of_kind(HFAMap)
    during_trains = [
        m for m in stimulation.values() if m.parameters["period"] == "train"
    ]
    if naming and during_trains:
        joint.append(NamingBesideStimulation(list(naming.values()), during_trains))
    methods = {
        name.removeprefix("Language laterality from "): result
        for name, result in of_kind(Laterality).items()
    }
    if wada is not None and not methods:
        raise ValueError(
            "wada needs a laterality result to stand beside. Add one, or leave it out."
        )
    if wada is not None or (len(methods) > 1 and not of_kind(LateralityComparison)):
        joint.append(compare_laterality(methods, wada=wada))
    return {result.title: result for result in joint}
