"""From a labelled matrix to a table."""

from dataclasses import replace
from itertools import takewhile

import numpy as np

from knockon.economy.table import Economy
from knockon.economy.units import UNSTATED, Unit
from knockon.readers.tables.accounts import terms
from knockon.readers.tables.accounts.balance import balance
from knockon.readers.tables.accounts.border import FLOWS
from knockon.readers.tables.accounts.checks import Contradiction, check_balance, refuse_other_matrices
from knockon.readers.tables.accounts.domestic import settled, without_net_imports
from knockon.readers.tables.accounts.thresholds import FEW, MANY, ROUNDING
from knockon.readers.tables.matrices.industries import find_industries
from knockon.readers.tables.matrices.kinds import Reading
from knockon.readers.tables.matrices.labels import as_pairs
from knockon.readers.tables.matrices.matrix import Label, Matrix, spell
from knockon.readers.tables.matrices.partition import Given, PartitionedTable
from knockon.readers.tables.matrices.refusals import refuse_doubtful
from knockon.support.errors import InputError, some

_MOST_OTHER_ROWS = 12, 30  # beside one or two industries, and beside more; accounts need no further rows
_SUSPECT_SHARE = 0.3  # a total of the others has half of all flows, or a third beside subtotals


def matrix_economy(matrix: Matrix, unit: Unit = UNSTATED, whole_world: bool = False) -> Economy:
    """For labels of one or two levels that are alike in rows and columns."""
    rows, columns, notes = as_pairs(matrix.filled().rows, matrix.columns)
    matrix = replace(matrix, rows=rows, columns=columns, notes=matrix.notes + notes)
    return paired_economy(matrix, unit, whole_world)[0]


def paired_economy(
    matrix: Matrix, unit: Unit = UNSTATED, whole_world: bool = False, given: Given | None = None
) -> tuple[Economy, bool]:
    industries, subtotals = find_industries(matrix, in_order=not whole_world)
    if not industries:
        raise InputError(
            f"{matrix.where}: no label heads both a row and a column. Give each industry the same region and "
            "sector in both, or say where the flows are with `layout`."
        )
    most = max(_MOST_OTHER_ROWS[len(industries) >= FEW], MANY * len(industries))
    if not matrix.stated and len({name for _, name in matrix.rows}) > most:
        raise InputError(
            f"{matrix.where}: only {len(industries)} of its {len(matrix.rows):,} rows have a column, so it is no "
            "input-output table. If it is one, say where its flows are with `layout`."
        )
    return table_economy(partition(matrix, industries, subtotals, given, whole_world), unit)


def table_economy(table: PartitionedTable, unit: Unit = UNSTATED) -> tuple[Economy, bool]:
    """The table, and whether it was a use table. One of the whole world is its provider's, and never refused."""
    matrix, whole_world = table.matrix, table.whole_world
    sold, paid = balance(table.sales, table.costs, Reading.chosen_columns(table))
    if not whole_world and not table.given["columns"]:
        refuse_other_matrices(table.flows, sold, paid, matrix.where)
    reading = Reading(table, sold, paid)
    notes, layout = refuse_doubtful(reading), reading.layout()
    columns, imported = reading.columns, reading.paid_for(terms.PRODUCT_IMPORTS)
    sales = sold.total if imported is None else sold.total - imported
    check, added = reading.balance_check(sales, table.sectors), terms.ADDED in table.given["rows"]
    try:
        adjustments = check_balance(check, sold, paid, reading.rows, not whole_world, added)
    except Contradiction as error:
        keys = ", ".join(f'{key}: "{cells}"' for key, cells in layout.items())
        raise Contradiction(
            f"{error}\nCheck those cells. If the table was misread, correct `layout: {{{keys or '...'}}}`. A use table "
            "may need its `supply`. Without `output` and `value_added`, a layout takes the cells as they are."
        ) from None
    if adjustments.use_table and len(table.regions) > 1:
        raise InputError(f"{matrix.where}: is a use table of several regions, which needs its supply table.")
    if adjustments.unlisted is not None and "output" not in layout:
        layout.pop(terms.ADDED, None)  # stating it would say that no purchases are unlisted
    uses = reading.uses()
    if columns[terms.PRODUCT_IMPORTS]:
        imported = (0 if imported is None else imported) - table.sales.total(columns[terms.PRODUCT_IMPORTS])
    if len(table.regions) == 1 and not whole_world:
        uses, imported = without_net_imports(uses, imported)
    uses, assumed = settled(uses, imported, reading.paid_for(terms.TAXES), adjustments)
    economy = replace(reading.economy(uses, matrix.names), unit=unit, layout=layout)
    guessed = [n for n in reading.rows[terms.IMPORTS] if not table.costs.lines[n].meaning]
    if guessed and not table.given["rows"] and economy.value_added.sum() <= ROUNDING * economy.output.sum():
        raise InputError(
            f"{matrix.where}: has no value added, as final demand buys from all its other rows. Some of its columns "
            "may be industries without a row. Give the `supply` table of such a use table in `layout`."
        )
    notes = [_perhaps_cut_off(reading), *table.matrix.notes, *notes, *reading.notes(), *check.notes]
    return economy._noting(*assumed, *notes), adjustments.use_table


def refuse_duplicates(matrix: Matrix, goods: set[Label], firms: set[Label]) -> None:
    for side, labels, own in (("row", matrix.rows, goods), ("column", matrix.columns, firms)):
        first: dict[Label, int] = {}
        for number, label in enumerate(labels):
            if label in own and first.setdefault(label, number) != number:
                by_line = side == "row" and matrix.lines
                other = f"is on line {matrix.lines[first[label]]} too" if by_line else "is there twice"
                raise InputError(
                    f"{matrix.place(number) if by_line else matrix.where}: the {side} {spell(label)!r} {other}. "
                    "Merge or rename one or, if the sheet holds several tables, give the `layout` of one."
                )


def without_subtotals(matrix: Matrix, subtotals: set[Label]) -> Matrix:
    names = some(dict.fromkeys(label[1] for label in matrix.rows + matrix.columns if label in subtotals))
    notes = (f"Subtotals of industries, which are left out: {names}.",) * bool(subtotals)
    return replace(matrix, left_out=matrix.left_out | subtotals, notes=matrix.notes + notes)


def partition(
    matrix: Matrix,
    industries: set[Label],
    subtotals: set[Label],
    given: Given | None = None,
    whole_world: bool = False,
) -> PartitionedTable:
    """Without the largest industry, if the sums show that it is the total of the others."""
    refuse_duplicates(matrix, industries, industries)
    matrix = without_subtotals(matrix, subtotals)
    table = PartitionedTable(matrix, industries, industries, given, whole_world)
    if (suspect := _largest(table)) in industries:
        rest = industries - {suspect}
        other = PartitionedTable(matrix, rest, rest, given, whole_world)
        column, row = (
            next((n for n, line in enumerate(border.lines[1:], 1) if labels[line.at[0]] == suspect), None)
            for border, labels in ((other.sales, matrix.columns), (other.costs, matrix.rows))
        )
        if column is None or row is None:
            return table
        stated = other.costs.fit(other.costs.values[row], other.sales.values[column]).exact
        if FLOWS in other.sales.parts([column]) and (stated or FLOWS in other.costs.parts([row])):
            return other
    return table


def _largest(table: PartitionedTable) -> Label | None:
    """An industry that buys and sells as much as all the others together, and so may be their total."""
    sold, bought = table.sales.values[FLOWS], table.costs.values[FLOWS]
    n = int((sold + bought).argmax())
    large = len(table.firms) >= FEW and min(sold[n], bought[n]) > _SUSPECT_SHARE * (
        sold.sum() - table.flows[n, n]
    )
    region, sector = divmod(n, len(table.sectors))
    return (table.regions[region], table.sectors[sector]) if large else None


def _perhaps_cut_off(reading: Reading) -> str:
    """With one region and no totals, an industry that has lost its row looks like final demand."""
    table, lines = reading.table, reading.table.sales.lines[1:]
    unknown = [line.name for line in takewhile(lambda x: not x.meaning and not x.sounds_total, lines)]
    if len(table.regions) > 1 or np.any(table.good_at[-1:] < 0) or not 0 < len(unknown) < len(lines):
        return ""
    return (
        f"The columns {some(unknown)} have no rows, so they are taken for final demand. If they are industries, the "
        f"table is cut off: it ends at {table.matrix.place(len(table.matrix.rows) - 1)}."
    )
