"""Mistyped labels in a list of flows. A buyer's would pass for final demand, and any other for a new label."""

from collections.abc import Iterator, Sequence

import pandas as pd

from knockon.readers.cells.words import role_of
from knockon.support.errors import InputError, warned
from knockon.support.lookalikes import folded, meant

KEYS = ["from_region", "from_sector", "to_region", "to_sector"]
_MOST_PAIRS = 200_000  # of labels, to compare for slips


def check_spelling(cells: pd.DataFrame, labels: Sequence[Sequence[str]], where: object) -> list[str]:
    """Check the labels that only sell or only buy. Buyers that look mistyped are an error, and sellers a warning.

    labels: for each of the four columns, its distinct labels. Those of sellers are regions and sectors only.
    """
    notes = []
    for selling, buying, sellers, buyers in zip(KEYS[:2], KEYS[2:], labels[:2], labels[2:], strict=True):
        for label, other, beside in _mistyped(cells, buying, buyers, sellers):
            place = _place(cells, buying, label, where)
            if not beside:
                raise InputError(
                    f"{place}, but elsewhere it is spelt {other!r}. Spell them alike, or rename one if they are "
                    "meant to differ."
                )
            notes.append(
                f"{place}, which sells nothing, so it counts as final demand. Did you mean {other!r}?"
            )
        for label, other, _ in _mistyped(cells, selling, sellers, buyers):
            notes.append(
                f"{_place(cells, selling, label, where)}, which buys nothing. Did you mean {other!r}?"
            )
    return list(map(warned, notes))


def _mistyped(
    cells: pd.DataFrame, column: str, labels: Sequence[str], known: Sequence[str]
) -> Iterator[tuple[str, str, bool]]:
    """Each label that is not `known`, the known one that it stands for, and whether both have the same flow."""
    strangers, spelling = sorted({*labels} - {*known}), {folded(label): label for label in known}
    few = len(strangers) * len(known) <= _MOST_PAIRS
    for label in strangers:
        if other := spelling.get(folded(label)):
            yield label, other, False
        elif few and not role_of(label) and (other := meant(label, known)):
            both = cells[cells[column].isin([label, other])]
            yield label, other, both.duplicated([key for key in KEYS if key != column]).any()


def _place(cells: pd.DataFrame, column: str, label: str, where: object) -> str:
    return f"{where}, line {(cells[column] == label).idxmax()}: {column} is {label!r}"
