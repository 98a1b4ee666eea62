"""Lists of flows that hold a table's accounts too: totals, subtotals, value added or the imports of each product.

In a supply chain one stage often equals the sum of others, so sums alone never make a seller anything but a firm.
"""

from collections.abc import Set
from dataclasses import replace

import numpy as np

from knockon.economy.table import Economy
from knockon.readers.cells.words import is_grand_total, is_total
from knockon.readers.tables.accounts import terms
from knockon.readers.tables.accounts.balance import balance
from knockon.readers.tables.accounts.thresholds import NEARLY_ALL
from knockon.readers.tables.matrices.economy import table_economy, without_subtotals
from knockon.readers.tables.matrices.industries import find_industries, shared_labels
from knockon.readers.tables.matrices.matrix import Label, Matrix
from knockon.readers.tables.matrices.partition import Given, PartitionedTable
from knockon.support.errors import InputError, warned


def accounts_economy(matrix: Matrix, reserved: Set[str], given: Given) -> Economy | None:
    """The table as a matrix gives it, or None for a plain list. The `reserved` sellers are no sectors."""
    sellers, buyers = ({name for _, name in side} for side in (matrix.rows, matrix.columns))
    uses = [name for name in buyers - sellers if len(name) > 2]  # M and P1 are codes, not words
    stated = any(given.values()) or any(terms.meaning(name, "rows") == terms.ADDED for name in reserved)
    stated |= any(map(terms.is_import_column, uses))
    totalled = any(is_grand_total(region) for region, _ in matrix.rows + matrix.columns)
    totalled |= any(is_total(name, trades=True) or is_grand_total(name) for name in sellers ^ buyers)
    hinted = any(map(is_total, uses)) or any(
        map(terms.shows_accounts, sellers | buyers)
    )  # or names: Total Wine
    if not (stated or totalled or hinted):
        return None
    sectors = {name for name in sellers - reserved if not is_total(name, trades=True)}
    single, subtotals = find_industries(matrix, in_order=False)
    sums = shared_labels(matrix.rows, matrix.columns) - single
    summed = {name for _, name in sums} - {name for _, name in single}
    tables = [_best_partition(matrix, sectors, set(), given)]
    if sums and sectors - summed:
        tables.append(_best_partition(without_subtotals(matrix, subtotals), sectors - summed, sums, given))
    table = tables[-1] if any(map(terms.shows_accounts, summed)) else max(tables, key=_agreement)
    found = table.sales.sums or table.sales.broken or table.costs.sums or {*table.sectors} != sectors
    if not (stated or found or totalled):
        return None
    if not (given["columns"] or table.costs.sums or terms.IMPORTS in {x.meaning for x in table.sales.lines}):
        for line in (line for line in table.sales.lines if line.meaning == terms.EXPORTS):
            line.meaning = terms.FINAL  # as in a plain list
    try:
        return replace(table_economy(table)[0], layout={})
    except InputError as error:
        if totalled or any(given.values()) or _agreement(table):
            raise
        warned(f"{str(error).splitlines()[0]} As it states no totals, it is read as a plain list of flows.")
        return None


def _best_partition(matrix: Matrix, sectors: Set[str], sums: Set[Label], given: Given) -> PartitionedTable:
    """The sellers that buy nothing are industries too, unless the list shows that they are costs."""
    places = {label for label in matrix.rows + matrix.columns if not is_grand_total(label[0])} - sums

    def partition(names: Set[str]) -> PartitionedTable:
        firms = {label for label in places if label[1] in names}
        selling, paid = ({region for region, _ in labels} for labels in (firms | sums, matrix.rows))
        categories = {name for region, name in matrix.columns if region in selling}
        others = (label for label in places & {*matrix.columns} if label[0] not in selling)
        firms |= {(region, min(names)) for region, name in others if name in categories or region not in paid}
        return PartitionedTable(matrix, firms, firms, given)

    trading = sectors & {name for _, name in matrix.columns}
    if trading and trading != sectors and not given["rows"] and _lists_all_costs(table := partition(trading)):
        return table
    return partition(sectors)


def _lists_all_costs(table: PartitionedTable) -> bool:
    """Whether the rows below the flows are all known by their names, or come with each industry's output."""
    costs, sales = table.costs, balance(table.sales, table.costs)[0].total
    primary = {n for n in costs.filled if costs.lines[n].meaning in terms.PRIMARY}
    whole = len(primary) > 1 or any(costs.lines[n].meaning == terms.ADDED for n in primary)
    if whole and np.count_nonzero(costs.total(primary)) > NEARLY_ALL * np.count_nonzero(sales):
        vague = [line.name for line in costs.lines[1:] if line.meaning in (None, terms.OUTPUT)]
        totalled = any(costs.parts([n]) & primary for n in costs.grand_totals())
        if totalled or all(map(terms.shows_accounts, vague)):
            return True
    totals = [n for n in costs.grand_totals() if terms.shows_accounts(costs.lines[n].name)]
    return any(n in costs.meaning(terms.OUTPUT) or costs.fit(costs.values[n], sales).agreeing for n in totals)


def _agreement(table: PartitionedTable) -> int:
    """How many of the list's own statements a reading bears out: its totals, and that sales equal costs."""
    totals = sum(border.lines[n].sounds_total for border in (table.sales, table.costs) for n in border.sums)
    return totals + sum(side.proved for side in balance(table.sales, table.costs))
