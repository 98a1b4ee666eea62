"""Mistyped labels in a list of flows. A buyer's would pass for final demand, and any other for a new label."""

import logging
from collections.abc import Sequence

import pandas as pd

from knockon.readers.cells.words import role_of
from knockon.support.errors import InputError
from knockon.support.lookalikes import folded, meant

KEYS = ["from_region", "from_sector", "to_region", "to_sector"]
_MOST_PAIRS = 200_000  # of labels, to compare for slips


def check_spelling(cells: pd.DataFrame, labels: Sequence[Sequence[str]], where: object) -> list[str]:
    """Judge the labels that only sell or only buy. Buyers that look mistyped are an error, and sellers a note.

    labels: for each of the four columns, its distinct labels. Those of sellers are regions and sectors only.
    """
    notes = []
    for selling, buying, sellers, buyers in zip(KEYS[:2], KEYS[2:], labels[:2], labels[2:], strict=True):
        for label, other in _mistyped(cells, buying, buyers, sellers):
            raise InputError(
                f"{_place(cells, buying, label, where)}, but elsewhere it is spelt {other!r}. Spell them alike, or "
                "rename one if they are meant to differ."
            )
        for label, other in _mistyped(cells, selling, sellers, buyers):
            notes.append(
                f"{_place(cells, selling, label, where)}, which buys nothing. Did you mean {other!r}?"
            )
            logging.getLogger("knockon").warning("%s", notes[-1])
    return notes


def _mistyped(
    cells: pd.DataFrame, column: str, labels: Sequence[str], known: Sequence[str]
) -> list[tuple[str, str]]:
    """The labels that are not `known`, each with the known one that it stands for."""
    strangers, spelling = sorted({*labels} - {*known}), {folded(label): label for label in known}
    few = len(strangers) * len(known) <= _MOST_PAIRS
    found = []
    for label in strangers:
        if other := spelling.get(folded(label)):
            found.append((label, other))
        elif few and not role_of(label) and (other := meant(label, known)):
            # Two labels that each have the same flow are two things, however alike they look.
            both = cells[cells[column].isin([label, other])]
            if not both.duplicated([key for key in KEYS if key != column]).any():
                found.append((label, other))
    return found


def _place(cells: pd.DataFrame, column: str, label: str, where: object) -> str:
    return f"{where}, line {(cells[column] == label).idxmax()}: {column} is {label!r}"
