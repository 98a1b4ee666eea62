"""Lists of flows that hold a table's accounts too: totals, subtotals, value added or the imports of each product."""

from collections.abc import Set
from dataclasses import replace

from knockon.economy.table import Economy
from knockon.readers.cells.words import is_all_regions, is_total
from knockon.readers.tables.accounts.balance import balance
from knockon.readers.tables.accounts.naming import name_columns
from knockon.readers.tables.accounts.vocabulary import EXPORTS, FINAL, PRIMARY, PRODUCT_IMPORTS
from knockon.readers.tables.matrices.economy import ledger_economy, ledger_of
from knockon.readers.tables.matrices.industries import find_industries, shared_labels
from knockon.readers.tables.matrices.ledger import Ledger
from knockon.readers.tables.matrices.matrix import Matrix


def accounts_economy(matrix: Matrix, no_goods: Set[str], states_added: bool) -> Economy | None:
    """The table as a matrix gives it. None for a plain list, in which every line is a flow or a payment.

    `no_goods` are the sellers that are known not to be sectors. Others that buy nothing are sectors, unless the
    sums show that they are costs.
    """
    sellers, buyers = ({name for _, name in side} for side in (matrix.rows, matrix.columns))
    single, subtotals = find_industries(matrix, in_order=False)
    sums = shared_labels(matrix.rows, matrix.columns) - single
    summed = {name for _, name in sums} - {name for _, name in single}
    sectors = {name for name in sellers - no_goods - summed if not is_total(name, trades=True)}
    places = {label for label in matrix.rows + matrix.columns if not is_all_regions(label[0])} - sums

    def ledger_with(names: Set[str]) -> Ledger | None:
        firms = {label for label in places if label[1] in names}
        selling, paid = ({region for region, _ in labels} for labels in (firms | sums, matrix.rows))
        categories = {name for region, name in matrix.columns if region in selling}
        others = (label for label in places & {*matrix.columns} if label[0] not in selling)
        buying = {region for region, name in others if name in categories or region not in paid}
        return (
            ledger_of(matrix, firms | {(region, min(names)) for region in buying}, subtotals)
            if firms
            else None
        )

    ledger = ledger_with(sectors & buyers) if sectors - buyers else None
    if not (ledger and _are_costs(ledger)):
        ledger = ledger_with(sectors)
    if ledger is None:
        return None
    sold = balance(ledger.sales, ledger.costs)[0]
    imported = name_columns(sold, whole_world=False)[PRODUCT_IMPORTS]
    imported = [line for line in imported if ledger.sales.lines[line].meaning or sold.proved]
    totalled = any(line.sounds_total for line in ledger.sales.lines + ledger.costs.lines)
    found = (
        ledger.sales.sums or ledger.sales.broken or ledger.costs.sums or sums or {*ledger.sectors} != sectors
    )
    if not (found or totalled or imported or states_added):
        return None
    for line in ledger.sales.lines if not imported and not ledger.costs.sums else ():
        line.meaning = FINAL if line.meaning == EXPORTS else line.meaning  # as in a plain list
    return replace(ledger_economy(ledger)[0], layout={})


def _are_costs(ledger: Ledger) -> bool:
    """Whether the sellers that buy nothing make up the industries' costs: by their totals, or by the balance."""
    costs = ledger.costs
    if costs.sums or any(line.sounds_total for line in costs.lines):
        return True
    paid = balance(ledger.sales, costs)[1]
    unnamed = [line for line in paid.parts if line and costs.lines[line].meaning is None]
    named = any(line.meaning in PRIMARY for line in costs.lines)
    return paid.proved and len(ledger.firms) > 2 and not (named and {*unnamed} & ledger.consumed)
