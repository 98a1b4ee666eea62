"""From a use matrix and its supply (or make) matrix to a table."""

from dataclasses import replace
from itertools import dropwhile, product, takewhile

import numpy as np
from scipy import sparse

from knockon.economy.supply_use import TECHNOLOGY_NOTE, SupplyUse, market_shares
from knockon.economy.table import Economy
from knockon.readers.tables.accounts import terms
from knockon.readers.tables.accounts.balance import chosen_side, own_side, side_adding_to
from knockon.readers.tables.accounts.domestic import at_basic_prices, with_taxes, without_imports
from knockon.readers.tables.accounts.sums import best_subset, probes
from knockon.readers.tables.accounts.thresholds import DISCREPANCY, EXACT, LEAST_ADDED
from knockon.readers.tables.matrices.alignment import align
from knockon.readers.tables.matrices.economy import refuse_duplicates, without_subtotals
from knockon.readers.tables.matrices.industries import MOST_STRAY, shared_labels, without_sums
from knockon.readers.tables.matrices.kinds import Reading
from knockon.readers.tables.matrices.matrix import Label, Matrix, marks
from knockon.readers.tables.matrices.partition import Given, PartitionedTable, numbering, picker, placed
from knockon.readers.tables.matrices.ranges import span, write
from knockon.readers.tables.matrices.refusals import refuse_doubtful
from knockon.support.arrays import Floats
from knockon.support.errors import InputError

MARGINS_NOTE = (
    "The uses are at purchasers' prices. The trade and transport margins on each product were taken from all its "
    "buyers in proportion, and the taxes on it count with its imports."
)
_SHORT = 0.3  # at purchasers' prices, the uses of trade lack this share of the margins, despite imports


def split_by_kind(matrix: Matrix) -> tuple[Matrix, Matrix] | None:
    """Use and make from one matrix, in which a level of the labels tells products from industries."""
    rows, columns = (np.array(side, object) for side in (matrix.rows, matrix.columns))
    levels = rows.shape[1], columns.shape[1]
    for a, b in product(*map(range, levels)) if min(levels) > 2 else ():
        kinds = set(rows[:, a]) & set(columns[:, b]) - {""}
        for made, maker in (tuple(kinds), tuple(kinds)[::-1]) if len(kinds) == 2 else ():
            makers, goods = rows[:, a] == maker, columns[:, b] == made
            if matrix.keep(makers, ~goods).values.nnz or matrix.keep(rows[:, a] == made, goods).values.nnz:
                continue
            labels = [list(map(tuple, np.delete(side, n, axis=1))) for side, n in ((rows, a), (columns, b))]
            plain = replace(matrix, rows=labels[0], columns=labels[1], lines=(), places=(), faults=())
            return plain.keep(~makers, ~goods), plain.keep(makers, goods)
    return None


def products_economy(use: Matrix, supply: Matrix, given: Given | None = None) -> Economy:
    """`supply` may have the products as its rows or as its columns. The use table must agree with it."""
    errors = []
    for is_make in (False, True):
        try:
            return _economy(use, supply, is_make, given)
        except InputError as error:
            errors.append(error)
    raise min(errors, key=lambda error: getattr(error, "share", np.inf))


def _economy(use: Matrix, printed: Matrix, is_make: bool, given: Given | None) -> Economy:
    """The supply table as `printed` has a row for each product or, if it `is_make`, for each industry."""
    supply = printed.transposed() if is_make else printed
    by_good, by_firm = align(use.rows, supply.rows), align(supply.columns, use.columns)
    areas = [{label[0] for label in shared_labels(*found[:2])} for found in (by_good, by_firm)]
    if all(len(names) == 1 for names in areas):  # a year or valuation beside the products is no region
        renamed = dict(zip(*areas, strict=True))
        for side in by_good[:2]:
            side[:] = [(renamed.get(region, region), name) for region, name in side]
    use = replace(use, rows=by_good.first, columns=by_firm.second, notes=(*use.notes, *by_firm.notes))
    supply = replace(supply, rows=by_good.second, columns=by_firm.first)
    goods, firms = shared_labels(use.rows, supply.rows), shared_labels(use.columns, supply.columns)
    if min(len(goods), len(firms)) < 2:
        raise InputError(f"{use.where}: has not the products and industries of the table in {supply.where}.")
    (goods, summed), shared = _single(use, supply, goods, firms), goods
    firms, more = _single(use.transposed(), supply.transposed(), firms, shared)
    used, supplied = (m.keep(marks(m.rows, goods), marks(m.columns, firms)).values for m in (use, supply))
    if supplied.sum() < (1 + LEAST_ADDED) * used.sum() or 2 * supplied.max(axis=1).sum() < supplied.sum():
        raise InputError(f"{supply.where}: is no supply table, in which each product has a main maker.")
    refuse_duplicates(use, goods, firms)
    refuse_duplicates(supply, goods, firms)
    table = PartitionedTable(without_subtotals(use, summed | more), goods, firms, given)
    good_at = numbering(supply.rows, table.regions, table.products, goods)
    firm_at = numbering(supply.columns, table.regions, table.sectors, firms)
    made = sparse.csr_array(placed(supply.values, good_at, firm_at, table.shape).T)
    others = (picker(good_at, table.shape[0]) @ supply.values[:, np.flatnonzero(firm_at < 0)]).toarray().T
    reading, notes = _reading(table, made.sum(axis=0), made.sum(axis=1), others)
    notes += refuse_doubtful(reading)
    at = (firm_at, good_at) if is_make else (good_at, firm_at)
    lines, places = span(printed.lines, at[0] >= 0), span(printed.places, at[1] >= 0)
    for fault in (fault for fault in printed.faults if fault.line in lines and fault.place in places):
        raise InputError(fault.message)
    uses = reading.uses()
    if (margins := _margins(others, uses.total - made.sum(axis=0))) is not None:
        uses, notes = at_basic_prices(uses, margins), [MARGINS_NOTE, *notes]
    imported = uses.total - made.sum(axis=0)
    if np.any(np.abs(imported) > table.sales.slack + EXACT * np.abs(uses.total)):
        uses, note = without_imports(uses, imported)
        notes.insert(0, note)
    uses, note = with_taxes(uses, reading.paid_for(terms.TAXES))
    regions, (makers, products) = len(table.regions), made.nonzero()
    if np.any(makers // len(table.sectors) != products // len(table.products)):
        raise InputError(f"{supply.where}: an industry supplies another region's product. Move it.")
    tables = SupplyUse(
        products=table.products,
        supply=made,
        use=uses.flows,
        final_demand=uses.as_fields(regions)["final_demand"],
        exports=np.zeros(table.shape[0]) if uses.exports is None else uses.exports,
    )
    if layout := reading.layout():
        layout["supply"] = write(lines, places)
    economy = reading.economy(uses.through(market_shares(tables.supply)), by_firm.names)
    economy = replace(economy, supply_use=tables, layout=layout)
    return economy._noting(TECHNOLOGY_NOTE, *notes, note, *table.matrix.notes, *reading.notes())


def _single(
    use: Matrix, supply: Matrix, own: set[Label], across: set[Label]
) -> tuple[set[Label], set[Label]]:
    """Of the rows that both matrices have, those that are no sums of others in both, and the subtotals."""
    labels = [label for label in dict.fromkeys(use.rows) if label in own]
    prints = []
    for matrix in (use, supply):
        at = {label: n for n, label in enumerate(matrix.rows)}
        prints.append(
            (matrix.values @ probes(marks(matrix.columns, across)))[[at[label] for label in labels]]
        )
    single, subtotals = without_sums(labels, np.stack(prints, axis=1))
    rows = [label for label in dict.fromkeys(use.rows) if label not in subtotals]
    leading = set(takewhile(single.__contains__, dropwhile(lambda label: label not in single, rows)))
    apart = len({label[0] for label in single}) == 1 and len(single - leading) <= min(
        MOST_STRAY, len(leading) - 1
    )
    return leading if apart else single, subtotals  # totals and adjustments below them may share labels too


def _reading(
    table: PartitionedTable, supplied: Floats, output: Floats, others: Floats
) -> tuple[Reading, list[str]]:
    """Each product's uses must equal its output plus some `others` of the supply table, such as imports."""
    sales, costs = table.sales, table.costs
    chosen = Reading.chosen_columns(table)
    sold = own_side(sales) if chosen is None else chosen_side(sales, chosen)
    if chosen is None and sold.stated is None:
        sold = side_adding_to(sales, supplied, deducting=True)[0] or sold
    paid = side_adding_to(costs, output)[0] or own_side(costs)
    reading = Reading(table, sold, paid)
    extra = others[[not sales.fit(row, supplied).exact for row in others]]
    wanted = supplied + best_subset(sold.total - supplied, extra) @ extra
    by_firm, by_good = map(reading.balance_check, (output, wanted), (table.sectors, table.products))
    by_firm.totals(paid, "row")
    if reading.rows[terms.ADDED] and (paid.proved or paid.stated):
        claim = "Purchases plus value added differ from the output in the supply table"
        spent = costs.total(paid.parts - {*reading.rows[terms.PRODUCT_IMPORTS]})
        stated = spent if paid.stated in costs.sums else paid.claimed
        by_firm.compare(claim, stated, output, costs, paid.stated)
    by_good.totals(sold, "column")
    claim = "The uses of the products differ from their supply, imports and margins"
    by_good.compare(claim, sold.total, wanted, sales, sold.stated)
    return reading, by_firm.notes + by_good.notes


def _margins(columns: Floats, imported: Floats) -> Floats | None:
    """The columns of the supply table that add up to nothing, if some products' uses fall short without them."""
    found = columns[np.abs(columns.sum(axis=1)) < DISCREPANCY * np.abs(columns).sum(axis=1)]
    if not len(found):
        return None
    whole = found[np.abs(found).sum(axis=1).argmax()]
    with_total = np.abs(found.sum(axis=0) - 2 * whole).sum() < DISCREPANCY * np.abs(whole).sum()
    margins = whole if with_total else found.sum(axis=0)
    return margins if imported[margins < 0].sum() < _SHORT * margins[margins < 0].sum() else None
