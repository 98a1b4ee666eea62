"""From a labelled matrix to a table."""

from dataclasses import replace
from itertools import takewhile

import numpy as np

from knockon.economy.table import Economy
from knockon.economy.units import UNSTATED, Unit
from knockon.readers.tables.accounts.balance import balance
from knockon.readers.tables.accounts.domestic import settled, without_net_imports
from knockon.readers.tables.accounts.margin import FLOWS
from knockon.readers.tables.accounts.verdict import Contradiction, judge, refuse_other_matrices
from knockon.readers.tables.accounts.vocabulary import (
    CAPITAL,
    EXPORTS,
    FINAL,
    IMPORTS,
    LABOUR,
    PRODUCT_IMPORTS,
    TAXES,
)
from knockon.readers.tables.matrices.doubts import refuse_doubtful
from knockon.readers.tables.matrices.industries import find_industries
from knockon.readers.tables.matrices.kinds import Reading
from knockon.readers.tables.matrices.labels import as_pairs
from knockon.readers.tables.matrices.ledger import Given, Ledger
from knockon.readers.tables.matrices.matrix import Label, Matrix, spell
from knockon.support.errors import InputError, some


def matrix_economy(matrix: Matrix, unit: Unit = UNSTATED, whole_world: bool = False) -> Economy:
    """For labels of one or two levels that are alike in rows and columns."""
    if not matrix.rows or not matrix.columns:
        raise InputError(f"{matrix.where}: has no rows of numbers below its header.")
    rows, columns, notes = as_pairs(matrix.rows, matrix.columns)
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
    if not (given and given["columns"]) and len({name for _, name in matrix.rows}) > max(
        30 if len(industries) > 2 else 12, 5 * len(industries)
    ):
        raise InputError(
            f"{matrix.where}: only {len(industries)} of its {len(matrix.rows):,} rows have a column, so it is no "
            "input-output table. If it is one, say where its flows are with `layout`."
        )
    return ledger_economy(ledger_of(matrix, industries, subtotals, given, whole_world), unit)


def ledger_economy(ledger: Ledger, unit: Unit = UNSTATED) -> tuple[Economy, bool]:
    """The table, and whether it was a use table. One of the whole world is its provider's, and never refused."""
    matrix, whole_world = ledger.matrix, ledger.whole_world
    sold, paid = balance(ledger.sales, ledger.costs, Reading.chosen_columns(ledger))
    if not whole_world and not ledger.given["columns"]:
        refuse_other_matrices(ledger.flows, sold, paid, matrix.where)
    reading = Reading(ledger, sold, paid)
    notes, layout = refuse_doubtful(reading), reading.layout()
    columns, imported = reading.columns, reading.paid_for(PRODUCT_IMPORTS)
    sales = sold.total if imported is None else sold.total - imported
    audit = reading.audit(sales, ledger.sectors, strict=not whole_world)
    try:
        verdict = judge(audit, sold, paid, reading.rows, adjusting=not whole_world)
    except Contradiction as error:
        raise Contradiction(f"{error}\n{advice(layout)}") from None
    final = [line for line in columns[FINAL] if line not in reading.unplaced]
    uses = ledger.uses(final, columns[EXPORTS] + reading.unplaced, reading.paid_for(IMPORTS))
    if columns[PRODUCT_IMPORTS]:
        imported = (0 if imported is None else imported) - ledger.sales.total(columns[PRODUCT_IMPORTS])
    if len(ledger.regions) == 1 and not whole_world:
        uses, imported = without_net_imports(uses, imported)
    uses, assumed = settled(
        uses, imported, reading.paid_for(TAXES), verdict, len(ledger.regions), matrix.where
    )
    economy = Economy(
        regions=ledger.regions,
        sectors=ledger.sectors,
        labour=reading.paid_for(LABOUR),
        capital=reading.paid_for(CAPITAL),
        unit=unit,
        sector_names={code: matrix.names[code] for code in ledger.sectors if code in matrix.names},
        layout=layout,
        **uses.as_fields(len(ledger.regions)),
    )
    notes = [_perhaps_cut_off(reading), *ledger.matrix.notes, *notes, *reading.notes(), *audit.notes]
    return economy._noting(*assumed, *notes), verdict.use_table


def advice(layout: dict[str, str]) -> str:
    keys = ", ".join(f'{key}: "{cells}"' for key, cells in layout.items())
    return (
        f"Check those cells. If the table was misread, correct `layout: {{{keys}}}`. Without `output` and "
        "`value_added`, a layout takes the cells as they are."
        if layout
        else "Check those figures."
    )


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


def ledger_of(
    matrix: Matrix,
    industries: set[Label],
    subtotals: set[Label],
    given: Given | None = None,
    whole_world: bool = False,
) -> Ledger:
    """Without the largest industry, if the sums show that it is the total of the others."""
    refuse_duplicates(matrix, industries, industries)
    matrix = without_subtotals(matrix, subtotals)
    ledger = Ledger(matrix, industries, industries, given, whole_world)
    if (suspect := _largest(ledger)) in industries:
        rest = industries - {suspect}
        other = Ledger(matrix, rest, rest, given, whole_world)
        column, row = (
            next((n for n, line in enumerate(margin.lines[1:], 1) if labels[line.at[0]] == suspect), None)
            for margin, labels in ((other.sales, matrix.columns), (other.costs, matrix.rows))
        )
        if column is None or row is None:
            return ledger
        stated = other.costs.fit(other.costs.values[row], other.sales.values[column]).exact
        if FLOWS in other.sales.parts([column]) and (stated or FLOWS in other.costs.parts([row])):
            return other
    return ledger


def _largest(ledger: Ledger) -> Label | None:
    """An industry that buys and sells as much as all the others together, and so may be their total."""
    sold, bought = ledger.sales.values[FLOWS], ledger.costs.values[FLOWS]
    n = int((sold + bought).argmax())
    large = len(ledger.firms) > 2 and min(sold[n], bought[n]) > 0.3 * (sold.sum() - ledger.flows[n, n])
    region, sector = divmod(n, len(ledger.sectors))
    return (ledger.regions[region], ledger.sectors[sector]) if large else None


def _perhaps_cut_off(reading: Reading) -> str:
    """With one region and no totals, an industry that has lost its row looks like final demand."""
    ledger, lines = reading.ledger, reading.ledger.sales.lines[1:]
    unknown = [line.name for line in takewhile(lambda x: not x.meaning and not x.sounds_total, lines)]
    if len(ledger.regions) > 1 or np.any(ledger.good_at[-1:] < 0) or not 0 < len(unknown) < len(lines):
        return ""
    return (
        f"The columns {some(unknown)} have no rows, so they are taken for final demand. If they are industries, the "
        f"table is cut off: it ends at {ledger.matrix.place(len(ledger.matrix.rows) - 1)}."
    )
