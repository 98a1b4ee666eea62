"""Refusing the lines and cells that would count, but may be something else."""

import numpy as np

from knockon.readers.cells.words import is_grand_total, is_outside
from knockon.readers.tables.accounts import terms
from knockon.readers.tables.matrices.body import WITHHELD
from knockon.readers.tables.matrices.kinds import Reading
from knockon.readers.tables.matrices.matrix import spell
from knockon.support.errors import InputError, suggest

SQUARE = "Correct `intermediate` in the `layout` or, for a use table, give its `supply` too."


def refuse_doubtful(reading: Reading) -> list[str]:
    """What can pass is returned as notes."""
    table, matrix = reading.table, reading.table.matrix
    if not any(reading.columns[kind] for kind in (terms.FINAL, terms.EXPORTS)):
        raise InputError(
            f"{matrix.where}: has no final demand. Add columns for it, each with the buying region and a name "
            "that no row has, such as FD. If it is on another sheet, give that in `layout`, as in `Demand!C6:H17`."
        )
    costs = {*reading.rows[terms.IMPORTS], *reading.rows[terms.ADDED]} - table.costs.empty
    for line in costs.difference(*reading.given["rows"].values()):
        _check_row(reading, line)
    for line in reading.columns[terms.FINAL] if terms.FINAL not in reading.given["columns"] else ():
        _check_column(reading, line)
    others = {*table.sales.filled}.difference(table.sales.sums, *reading.given["columns"].values())
    for own in (table.sales.lines[n] for n in others):
        if matrix.stated and matrix.places[own.at[0]] in matrix.stated:
            raise InputError(f"{matrix.where}: no row has the label of the column {own.name!r}. {SQUARE}")
    return _check_cells(reading)


def _check_column(reading: Reading, line: int) -> None:
    table, matrix, own = reading.table, reading.table.matrix, reading.table.sales.lines[line]
    labels = [matrix.columns[at] for at in own.at]
    name = labels[0][1]
    if len(set(labels)) < len(labels) and len(table.regions) > 1:
        twice = next(label for label in labels if labels.count(label) > 1)
        raise InputError(f"{matrix.where}: the column {spell(twice)!r} is there twice. Rename or merge one.")
    if not name and line in table.sales.filled and not reading.sold.proved:
        raise InputError(f"{matrix.where}: a column of numbers has no label. Give it one.")
    primary = (n for n in reading.rows[terms.ADDED] if table.costs.lines[n].meaning in terms.PRIMARY)
    factors = any(table.paid_by(line, n) for n in primary)
    if name in table.sectors or (factors and own.meaning is None and line == reading.columns[terms.FINAL][0]):
        raise InputError(
            f"{matrix.place(len(matrix.rows) - 1)}: the matrix ends here, but the column {spell(labels[0])!r} "
            "has no row. Check whether the file is cut off, or the row is spelt differently. A use table with "
            "other industries than products needs its supply table."
        )
    foreign = next((r for r, _ in labels if r and r not in table.regions and not is_grand_total(r)), "")
    if foreign and len(table.regions) > 1 and not table.whole_world and not is_outside(foreign):
        raise InputError(
            f"{matrix.where}: the region of the column {spell((foreign, name))!r} has no rows. "
            f"{suggest(foreign, table.regions)} For sales outside the table, call it exports."
        )


def _check_row(reading: Reading, line: int) -> None:
    table, matrix, own = reading.table, reading.table.matrix, reading.table.costs.lines[line]
    region, name = label = matrix.rows[own.at[0]]
    if own.meaning is not None:
        return
    if not name and not reading.paid.proved:
        raise InputError(f"{matrix.place(own.at[0])}: the row has no label. Give it one.")
    among = own.at[0] < np.flatnonzero(table.good_at >= 0)[-1] and line in table.consumed
    listed = name in table.products and (region in table.regions or not reading.paid.proved)
    if listed or (among and not (reading.paid.stated and len(table.regions) == 1)):
        lonely = [spell(label) for label in matrix.columns if label not in table.firms] or ["value added"]
        raise InputError(
            f"{matrix.place(own.at[0])}: the row {spell(label)!r} has no column, and is not known as value "
            f"added, imports or a total. {suggest(spell(label), lonely)}"
        )


def _check_cells(reading: Reading) -> list[str]:
    """Text is an error among the figures that count. A mark for a withheld figure is 0 if the table balances."""
    table, matrix = reading.table, reading.table.matrix
    if not matrix.faults:
        return []
    sides = []
    for numbers, own, kinds, border in (
        (matrix.lines, table.good_at, reading.rows, table.costs),
        (matrix.places, table.firm_at, reading.columns, table.sales),
    ):
        lines = {n for found in kinds.values() for n in found}
        counted = {numbers[at] for n in lines for at in border.lines[n].at}
        sides.append(({numbers[at] for at in np.flatnonzero(own >= 0).tolist()}, counted))
    (goods, rows), (firms, columns) = sides
    withheld = 0
    for fault in matrix.faults:
        sold = fault.line in goods and (not fault.place or fault.place in firms or fault.place in columns)
        if sold or (fault.place in firms and fault.line in rows):
            if fault.text not in WITHHELD or not (reading.sold.proved or reading.sold.stated):
                raise InputError(fault.message)
            withheld += 1
    note = f"{withheld:,} cells that are marked as missing were taken as 0, as the totals allow."
    return [note] if withheld else []
