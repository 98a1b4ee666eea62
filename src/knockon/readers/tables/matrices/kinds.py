"""What each line of a ledger is: as its sums show, as the user says, and in the words of `layout`."""

from collections.abc import Iterator

import numpy as np

from knockon.arrays import Floats, Ints
from knockon.errors import InputError, some, suggest
from knockon.readers.cells.words import is_all_regions, is_outside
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
    PRIMARY,
    PRODUCT_IMPORTS,
    TAXES,
)
from knockon.readers.tables.matrices.ledger import Ledger
from knockon.readers.tables.matrices.matrix import WITHHELD, spell
from knockon.readers.tables.matrices.ranges import letters, write


class Reading:
    """`columns` and `rows` hold the lines of each kind."""

    def __init__(self, ledger: Ledger, sold: Side, paid: Side) -> None:
        self.ledger, self.sold, self.paid = ledger, sold, paid
        self._given = {side: ledger.lines_given(side) for side in ("rows", "columns")}
        found = name_columns(sold, ledger.whole_world)
        self.columns = _overruled(found, self._given["columns"], ledger.sales, FINAL, EXPORTS)
        sold.stated = next(iter(self.columns[OUTPUT]), sold.stated)
        self.unplaced = [n for n in self.columns[FINAL] if not ledger.is_placed(n)]
        found = name_rows(paid, ledger.rows_bought_by(self.columns[FINAL]), ledger.whole_world)
        self.rows = _overruled(found, self._given["rows"], ledger.costs, ADDED, IMPORTS)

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
        unchecked = FINAL in self._given["columns"] and not any(
            lines.get(key) for lines in self._given.values() for key in (OUTPUT, ADDED)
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

    def refuse_doubtful(self) -> list[str]:
        """Lines and cells that would count, but may be something else. What can pass is returned as notes."""
        ledger, matrix = self.ledger, self.ledger.matrix
        if not any(self.columns[kind] for kind in (FINAL, EXPORTS)):
            raise InputError(
                f"{matrix.where}: has no final demand. Add columns for it, each with the buying region and a name "
                "that no row has, such as FD."
            )
        given = {line for lines in self._given["rows"].values() for line in lines}
        for line in {*self.rows[IMPORTS], *self.rows[ADDED]} - given - ledger.costs.empty:
            self._check_row(line)
        for line in self.columns[FINAL] if FINAL not in self._given["columns"] else ():
            self._check_column(line)
        return self._check_cells()

    def _check_column(self, line: int) -> None:
        ledger, matrix, own = self.ledger, self.ledger.matrix, self.ledger.sales.lines[line]
        labels = [matrix.columns[at] for at in own.at]
        name = labels[0][1]
        if len(set(labels)) < len(labels) and len(ledger.regions) > 1:
            twice = next(label for label in labels if labels.count(label) > 1)
            raise InputError(
                f"{matrix.where}: the column {spell(twice)!r} is there twice. Rename or merge one."
            )
        if not name and line in ledger.sales.filled and not self.sold.proved:
            raise InputError(f"{matrix.where}: a column of numbers has no label. Give it one.")
        factors = [
            n
            for n in self.rows[ADDED]
            if ledger.costs.lines[n].meaning in PRIMARY and ledger.paid_by(line, n)
        ]
        if name in ledger.sectors or (factors and own.meaning is None and line == self.columns[FINAL][0]):
            raise InputError(
                f"{matrix.place(len(matrix.rows) - 1)}: the matrix ends here, but the column {spell(labels[0])!r} "
                "has no row. Check whether the file is cut off, or the row is spelt differently. A use table with "
                "other industries than products needs its supply table."
            )
        foreign = next((r for r, _ in labels if r and r not in ledger.regions and not is_all_regions(r)), "")
        if foreign and len(ledger.regions) > 1 and not ledger.whole_world and not is_outside(foreign):
            raise InputError(
                f"{matrix.where}: the region of the column {spell((foreign, name))!r} has no rows. "
                f"{suggest(foreign, ledger.regions)} For sales outside the table, call it exports."
            )

    def _check_row(self, line: int) -> None:
        ledger, matrix, own = self.ledger, self.ledger.matrix, self.ledger.costs.lines[line]
        region, name = label = matrix.rows[own.at[0]]
        if own.meaning is not None:
            return
        if not name and not self.paid.proved:
            raise InputError(f"{matrix.place(own.at[0])}: the row has no label. Give it one.")
        among = own.at[0] < np.flatnonzero(ledger.good_at >= 0)[-1] and line in ledger.consumed
        listed = name in ledger.products and (region in ledger.regions or not self.paid.proved)
        if listed or (among and not (self.paid.stated and len(ledger.regions) == 1)):
            lonely = [spell(label) for label in matrix.columns if label not in ledger.firms] or [
                "value added"
            ]
            raise InputError(
                f"{matrix.place(own.at[0])}: the row {spell(label)!r} has no column, and is not known as value "
                f"added, imports or a total. {suggest(spell(label), lonely)}"
            )

    def _check_cells(self) -> list[str]:
        """Text is an error among the figures that count. A mark for a withheld figure is 0 if the table balances."""
        ledger, matrix = self.ledger, self.ledger.matrix
        if not matrix.faults:
            return []
        sides = []
        for numbers, own, kinds, margin in (
            (matrix.lines, ledger.good_at, self.rows, ledger.costs),
            (matrix.places, ledger.firm_at, self.columns, ledger.sales),
        ):
            lines = {n for found in kinds.values() for n in found if n in margin.filled}
            counted = {numbers[at] for n in lines for at in margin.lines[n].at}
            sides.append(({numbers[at] for at in np.flatnonzero(own >= 0).tolist()}, counted))
        (goods, rows), (firms, columns) = sides
        withheld = 0
        for fault in matrix.faults:
            in_goods, in_firms = fault.line in goods, fault.place in firms
            if (in_goods and (in_firms or fault.place in columns or not fault.place)) or (
                in_firms and fault.line in rows
            ):
                if fault.text not in WITHHELD or not (self.sold.proved or self.sold.stated):
                    raise InputError(fault.message)
                withheld += 1
        return [f"{withheld:,} cells that are marked as missing were taken as 0, as the totals allow."] * (
            withheld > 0
        )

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


def _span(numbers: "np.typing.ArrayLike", at: Ints) -> range:
    own = np.asarray(numbers)[at >= 0]
    return range(own.min(), own.max() + 1)


def _bridged(chosen: list[int], numbers: "np.typing.ArrayLike") -> list[int]:
    """With the empty lines between the chosen ones, so that they make one range."""
    known = np.asarray(numbers)
    at = np.searchsorted(known, sorted(chosen))
    return sorted({*chosen, *(n for a in at[:-1][np.diff(at) == 1] for n in range(known[a], known[a + 1]))})
