"""How well two methods agree over a series of patients."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from ..runtime import collect_messages, count, note
from ._agreement_result import Agreement
from ._index import INCONCLUSIVE, VERDICTS, parse_verdict


def laterality_agreement(
    a: Iterable[Any], b: Iterable[Any], *, binary: bool = False
) -> Agreement:
    """Measure the agreement between two methods' verdicts on the same patients.

    Parameters
    ----------
    a, b : array-like of str
        ``"left"``, ``"right"`` or ``"bilateral"`` for each patient, in the same order.
        A pair with an ``"inconclusive"`` or missing verdict is left out and counted.
    binary : bool
        Whether to compare left against ``"atypical"`` (right or bilateral).

    Returns
    -------
    agreement : Agreement
        The cross-table, with ``n_agree``, ``kappa`` and ``mcc``.
    """
    first, second = _read_verdicts(a, "a", binary), _read_verdicts(b, "b", binary)
    if len(first) != len(second) or not first:
        raise ValueError(
            "a and b must hold one verdict for each of the same patients; got "
            f"{len(first)} and {len(second)}."
        )
    classes = ["left", "atypical"] if binary else list(VERDICTS)
    pairs = list(zip(first, second, strict=True))
    counts = [[pairs.count((row, column)) for column in classes] for row in classes]
    n_excluded = sum(INCONCLUSIVE in pair for pair in pairs)
    with collect_messages() as messages:
        if n_excluded:
            note(
                f"Left out {count(n_excluded, 'pair')} with an inconclusive or missing "
                "verdict; the figures describe only the others."
            )
    return Agreement(
        table=pd.DataFrame(counts, pd.Index(classes, name="a"), classes),
        n_excluded=n_excluded,
        parameters={"binary": bool(binary)},
        warnings=messages,
    )


def _read_verdicts(values: Iterable[Any], name: str, binary: bool) -> list[str]:
    options = (*VERDICTS, "atypical") if binary else VERDICTS
    listed = [values] if isinstance(values, str) else values
    verdicts = [parse_verdict(value, name, options) for value in listed]
    merged = {"right": "atypical", "bilateral": "atypical"} if binary else {}
    return [merged.get(verdict, verdict) for verdict in verdicts]
