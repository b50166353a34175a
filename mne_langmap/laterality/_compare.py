"""One patient's MEG beside their fMRI beside their Wada test."""

from collections.abc import Mapping

from ._compare_result import LateralityComparison
from ._index import parse_verdict
from ._result import Laterality


def compare_laterality(
    results: Mapping[str, Laterality], *, wada: str | None = None
) -> LateralityComparison:
    """Set one patient's results from several methods side by side.

    Parameters
    ----------
    results : dict of Laterality
        The results by the name to show, as in ``{"MEG": meg, "fMRI": fmri}``.
    wada : "left" | "right" | "bilateral" | "inconclusive" | None
        The verdict of the Wada test, if there was one.

    Returns
    -------
    comparison : LateralityComparison
        The verdicts side by side, and the ``peak_distances``.
    """
    if not isinstance(results, Mapping) or not all(
        isinstance(result, Laterality) for result in results.values()
    ):
        raise TypeError(
            'results must be a dict of Laterality, as in {"MEG": meg, "fMRI": fmri}.'
        )
    if len(results) + (wada is not None) < 2:
        raise ValueError("Give two results or more, or one result and wada.")
    if wada is not None and "Wada" in results:
        raise ValueError("'Wada' names the Wada test. Give that result another name.")
    return LateralityComparison(
        results={str(name): result for name, result in results.items()},
        wada=None if wada is None else parse_verdict(wada, "wada"),
        warnings=[
            f"{name}: {text}"
            for name, result in results.items()
            for text in result.warnings
        ],
        simulated=any(result.simulated for result in results.values()),
    )
