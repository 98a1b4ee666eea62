"""What each line of a table is: as its sums show, as the user says, and in the words of `layout`."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from knockon.economy.table import Economy
from knockon.economy.units import UNSTATED
from knockon.readers.tables.accounts import terms
from knockon.readers.tables.accounts.balance import Side, chosen_side
from knockon.readers.tables.accounts.border import FLOWS, Border
from knockon.readers.tables.accounts.checks import BalanceCheck
from knockon.readers.tables.accounts.domestic import Uses
from knockon.readers.tables.accounts.naming import Kinds, name_columns, name_rows
from knockon.readers.tables.matrices.partition import PartitionedTable
from knockon.readers.tables.matrices.ranges import letters, span, write
from knockon.support.arrays import Floats

_TAKEN_FOR = {
    terms.EXPORTS: "exports",
    terms.PRODUCT_IMPORTS: "the imports of each product",
    terms.IMPORTS: "imports and other purchases from outside the table",
    terms.LABOUR: "labour",
    terms.CAPITAL: "capital",
    terms.ADDED: "value added",
}


class Reading:
    """`columns` and `rows` hold the lines of each kind."""

    def __init__(self, table: PartitionedTable, sold: Side, paid: Side) -> None:
        self.table, self.sold, self.paid = table, sold, paid
        self.given = {side: table.lines_given(side) for side in ("rows", "columns")}
        found = name_columns(sold, by_sign=not table.whole_world and terms.FINAL not in self.given["columns"])
        self.columns = _overruled(found, self.given["columns"], table.sales, terms.FINAL, terms.EXPORTS)
        sold.stated = next(iter(self.columns[terms.OUTPUT]), sold.stated)
        self.unplaced = [n for n in self.columns[terms.FINAL] if not table.is_placed(n)]
        found = name_rows(paid, table.rows_bought_by(self.columns[terms.FINAL]), table.whole_world)
        if terms.ADDED in self.given["rows"] and not paid.proved:  # then rows such as jobs are no costs
            found[terms.ADDED] = [n for n in found[terms.ADDED] if table.costs.lines[n].meaning]
        self.rows = _overruled(found, self.given["rows"], table.costs, terms.ADDED, terms.IMPORTS)

    @staticmethod
    def chosen_columns(table: PartitionedTable) -> list[int] | None:
        """The columns that count, if the user has given final demand."""
        given = table.lines_given("columns")
        if len(given.get(terms.FINAL, ())) == 1:  # whatever it may be the sum of
            table.sales.sums.pop(given[terms.FINAL][0], None)
        return _counted(given) if terms.FINAL in given else None

    def paid_for(self, *kinds: str) -> Floats | None:
        lines = [line for kind in kinds for line in self.rows[kind]]
        return self.table.costs.total(lines) if lines else None

    def uses(self) -> Uses:
        final = [line for line in self.columns[terms.FINAL] if line not in self.unplaced]
        exports = self.columns[terms.EXPORTS] + self.unplaced
        return self.table.uses(final, exports, self.paid_for(terms.IMPORTS))

    def economy(self, uses: Uses, names: Mapping[str, str]) -> Economy:
        """The table, once the `uses` are those of its own industries' output."""
        return Economy(
            regions=self.table.regions,
            sectors=self.table.sectors,
            labour=self.paid_for(terms.LABOUR),
            capital=self.paid_for(terms.CAPITAL),
            unit=UNSTATED,
            sector_names={code: names[code] for code in self.table.sectors if code in names},
            **uses.as_fields(len(self.table.regions)),
        )

    def balance_check(self, output: Floats, names: tuple[str, ...]) -> BalanceCheck:
        """For figures by firm or by good, as `names` are the sectors or the products."""
        table, totals = self.table, (terms.OUTPUT, terms.ADDED)
        checked = any(lines.get(key) for lines in self.given.values() for key in totals)
        strict = not table.whole_world and (checked or terms.FINAL not in self.given["columns"])

        def firm(number: int) -> str:
            region, name = divmod(number, len(names))
            return f"{names[name]} in {table.regions[region]}" if len(table.regions) > 1 else names[name]

        slack = max(table.sales.slack, table.costs.slack)
        return BalanceCheck(table.matrix.where, output, slack, firm, self._cell, strict)

    def notes(self) -> Iterator[str]:
        """In words, what each line was taken for."""
        sides = {"columns": (self.sold, self.columns), "rows": (self.paid, self.rows)}
        for word, (side, kinds) in sides.items():
            for kind in filter(kinds.get, _TAKEN_FOR):
                yield f"{word.title()} taken for {_TAKEN_FOR[kind]}: {side.border.names(kinds[kind])}."
        for word, (side, kinds) in sides.items():
            border, used = side.border, {*_counted(kinds)}
            spare = [n for n in border.filled if n not in border.parts(used | side.parts) | used]
            if totals := [n for n in spare if n in border.sums or n == side.stated]:
                yield f"Totals among the {word}, which only serve as checks: {border.names(totals)}."
            if others := border.names(n for n in spare if n not in totals):
                yield f"Other {word} that are no part of the totals, and are left out: {others}."
        imports = (
            self.columns[terms.PRODUCT_IMPORTS] + self.rows[terms.PRODUCT_IMPORTS] + self.rows[terms.IMPORTS]
        )
        if imports and len(self.table.regions) == 1 and not self.columns[terms.EXPORTS]:
            yield "The table has imports, but no column is known as exports. `layout` can name its `exports`."
        if self.unplaced:
            yield f"Columns without a buying region count as exports: {self.table.sales.names(self.unplaced)}."

    def layout(self) -> dict[str, str]:
        """The ranges of cells that read the table in this way again. Empty if it is from no one grid."""
        table, matrix = self.table, self.table.matrix
        if not matrix.has_cells:
            return {}
        lines, places = span(matrix.lines, table.good_at >= 0), span(matrix.places, table.firm_at >= 0)
        found = {"intermediate": write(lines, places)}
        for kind, own in self.columns.items():
            at = [matrix.places[n] for line in own for n in table.sales.lines[line].at]
            if at and not (kind == terms.OUTPUT and self.rows[terms.PRODUCT_IMPORTS]):
                found[kind] = write(lines, _bridged(at, matrix.places))
        for kind, own in self.rows.items():
            if at := [matrix.lines[n] for line in own for n in table.costs.lines[line].at]:
                found[kind] = write(_bridged(at, matrix.lines), places)
        return found

    def _cell(self, border: Border, line: int, number: int) -> str:
        table, matrix = self.table, self.table.matrix
        if not matrix.has_cells:
            return ""
        if border is table.sales:
            row, columns = int((table.good_at == number).argmax()), border.lines[line].at
            return f" in {letters(matrix.places[columns[0]])}{matrix.lines[row]}" if columns else ""
        column = letters(matrix.places[int((table.firm_at == number).argmax())])
        rows = border.lines[line].at
        return f" in {column}{matrix.lines[rows[0]]}" if rows else f" in column {column}"


def _counted(kinds: Kinds) -> list[int]:
    return [line for kind, lines in kinds.items() if kind != terms.OUTPUT for line in lines]


def _overruled(found: Kinds, given: Kinds, border: Border, main: str, other: str) -> Kinds:
    """The user's keys come first. What they take from a kind goes to the `main` one, or from that to the `other`."""
    kinds, apart = dict(found), (main, other, terms.TAXES, terms.PRODUCT_IMPORTS)
    stated = {key: sorted(chosen_side(border, lines).parts - {FLOWS}) for key, lines in given.items()}
    taken = border.parts(n for key in apart for n in stated.get(key, ()))
    freed = [n for key in apart if key in stated for n in found.get(key, ()) if not border.parts([n]) & taken]
    for key in (key for key in apart if key in found):
        kinds[key] = [n for n in found[key] if not border.parts([n]) & taken]
    kinds[other if main in stated else main] += freed
    if main == terms.FINAL and main in stated:  # exports and imports within its range are still told apart
        named = {n for key in (terms.EXPORTS, terms.PRODUCT_IMPORTS) if key not in stated for n in found[key]}
        others = {n for key in (terms.EXPORTS, terms.PRODUCT_IMPORTS) for n in stated.get(key, ())}
        kinds |= {key: found[key] for key in (terms.EXPORTS, terms.PRODUCT_IMPORTS)}
        stated[main] = [n for key in apart if key in found for n in found[key] if n not in named | others]
    return kinds | stated | {terms.OUTPUT: given.get(terms.OUTPUT, found[terms.OUTPUT])}


def _bridged(chosen: list[int], numbers: Sequence[int]) -> list[int]:
    """With the empty lines between the chosen ones, so that they make one range."""
    known = np.asarray(numbers)
    at = np.searchsorted(known, sorted(chosen))
    return sorted({*chosen, *(n for a in at[:-1][np.diff(at) == 1] for n in range(known[a], known[a + 1]))})
