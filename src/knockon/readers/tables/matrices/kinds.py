"""What each line of a ledger is: as its sums show, as the user says, and in the words of `layout`."""

from collections.abc import Iterator, Sequence

import numpy as np

from knockon.readers.tables.accounts.balance import Side, chosen_side
from knockon.readers.tables.accounts.margin import FLOWS, Margin
from knockon.readers.tables.accounts.naming import Kinds, name_columns, name_rows
from knockon.readers.tables.accounts.verdict import Audit, readings
from knockon.readers.tables.accounts.vocabulary import (
    ADDED,
    EXPORTS,
    FINAL,
    IMPORTS,
    OUTPUT,
    PRODUCT_IMPORTS,
    TAXES,
)
from knockon.readers.tables.matrices.ledger import Ledger
from knockon.readers.tables.matrices.ranges import letters, write
from knockon.support.arrays import Floats, Ints
from knockon.support.errors import some


class Reading:
    """`columns` and `rows` hold the lines of each kind."""

    def __init__(self, ledger: Ledger, sold: Side, paid: Side) -> None:
        self.ledger, self.sold, self.paid = ledger, sold, paid
        self.given = {side: ledger.lines_given(side) for side in ("rows", "columns")}
        found = name_columns(sold, ledger.whole_world)
        self.columns = _overruled(found, self.given["columns"], ledger.sales, FINAL, EXPORTS)
        sold.stated = next(iter(self.columns[OUTPUT]), sold.stated)
        self.unplaced = [n for n in self.columns[FINAL] if not ledger.is_placed(n)]
        found = name_rows(paid, ledger.rows_bought_by(self.columns[FINAL]), ledger.whole_world)
        self.rows = _overruled(found, self.given["rows"], ledger.costs, ADDED, IMPORTS)

    @staticmethod
    def chosen_columns(ledger: Ledger) -> list[int] | None:
        """The columns that count, if the user has given final demand."""
        given = ledger.lines_given("columns")
        if len(given.get(FINAL, ())) == 1:  # whatever it may be the sum of
            ledger.sales.sums.pop(given[FINAL][0], None)
        for line in given.get(PRODUCT_IMPORTS, ()):
            if ledger.sales.values[line].sum() > 0:
                ledger.sales.deduct(line)
        return [n for key, lines in given.items() if key != OUTPUT for n in lines] if FINAL in given else None

    def paid_for(self, *kinds: str) -> Floats | None:
        lines = [line for kind in kinds for line in self.rows[kind]]
        return self.ledger.costs.total(lines) if lines else None

    def audit(self, output: Floats, names: tuple[str, ...], strict: bool = True) -> Audit:
        """For figures by firm or by good, as `names` are the sectors or the products."""
        ledger = self.ledger
        unchecked = FINAL in self.given["columns"] and not any(
            lines.get(key) for lines in self.given.values() for key in (OUTPUT, ADDED)
        )

        def firm(number: int) -> str:
            region, name = divmod(number, len(names))
            return f"{names[name]} in {ledger.regions[region]}" if len(ledger.regions) > 1 else names[name]

        slack = max(ledger.sales.slack, ledger.costs.slack)
        return Audit(ledger.matrix.where, output, slack, firm, self._cell, strict and not unchecked)

    def notes(self) -> Iterator[str]:
        yield from readings(self.sold, self.paid, self.columns, self.rows)
        if self.unplaced:
            names = some(self.ledger.sales.lines[n].name for n in self.unplaced)
            yield f"Columns without a buying region count as exports: {names}."

    def layout(self) -> dict[str, str]:
        """The ranges of cells that read the table in this way again. Empty if it is from no one grid."""
        ledger, matrix = self.ledger, self.ledger.matrix
        if not matrix.has_cells:
            return {}
        lines, places = _span(matrix.lines, ledger.good_at), _span(matrix.places, ledger.firm_at)
        found = {"intermediate": write(lines, places)}
        for kind, own in self.columns.items():
            at = [matrix.places[n] for line in own for n in ledger.sales.lines[line].at]
            if at and not (kind == OUTPUT and (self.rows[OUTPUT] or self.rows[PRODUCT_IMPORTS])):
                found[kind] = write(lines, _bridged(at, matrix.places))
        for kind, own in self.rows.items():
            if at := [matrix.lines[n] for line in own for n in ledger.costs.lines[line].at]:
                found[kind] = write(_bridged(at, matrix.lines), places)
        return found

    def _cell(self, margin: Margin, line: int, number: int) -> str:
        ledger, matrix = self.ledger, self.ledger.matrix
        if not matrix.has_cells:
            return ""
        if margin is ledger.sales:
            row, columns = int((ledger.good_at == number).argmax()), margin.lines[line].at
            return f" in {letters(matrix.places[columns[0]])}{matrix.lines[row]}" if columns else ""
        column = letters(matrix.places[int((ledger.firm_at == number).argmax())])
        return (
            f" in column {column}"
            if line == FLOWS
            else f" in {column}{matrix.lines[margin.lines[line].at[0]]}"
        )


def _overruled(found: Kinds, given: Kinds, margin: Margin, main: str, other: str) -> Kinds:
    """The user's keys come first. What they take from a kind goes to the `main` one, or from that to the `other`."""
    kinds, apart = dict(found), (main, other, TAXES, PRODUCT_IMPORTS)
    stated = {key: sorted(chosen_side(margin, lines).parts - {FLOWS}) for key, lines in given.items()}
    taken = margin.parts(n for key in apart for n in stated.get(key, ()))
    freed = [n for key in apart if key in stated for n in found.get(key, ()) if not margin.parts([n]) & taken]
    for key in (key for key in apart if key in found):
        kinds[key] = [n for n in found[key] if not margin.parts([n]) & taken]
    kinds[other if main in stated else main] += freed
    if main == FINAL and main in stated:  # exports and imports within its range are still told apart
        named = {n for key in (EXPORTS, PRODUCT_IMPORTS) if key not in stated for n in found[key]}
        others = {n for key in (EXPORTS, PRODUCT_IMPORTS) for n in stated.get(key, ())}
        kinds |= {key: found[key] for key in (EXPORTS, PRODUCT_IMPORTS)}
        stated[main] = [n for key in apart if key in found for n in found[key] if n not in named | others]
    return kinds | stated | {OUTPUT: given.get(OUTPUT, found[OUTPUT])}


def _span(numbers: Sequence[int], at: Ints) -> range:
    own = np.asarray(numbers)[at >= 0]
    return range(own.min(), own.max() + 1)


def _bridged(chosen: list[int], numbers: Sequence[int]) -> list[int]:
    """With the empty lines between the chosen ones, so that they make one range."""
    known = np.asarray(numbers)
    at = np.searchsorted(known, sorted(chosen))
    return sorted({*chosen, *(n for a in at[:-1][np.diff(at) == 1] for n in range(known[a], known[a + 1]))})
