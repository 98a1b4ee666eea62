"""The table as accounts that the model can be calibrated to, with a note of each repair."""

from dataclasses import dataclass

import numpy as np

from knockon.economy.cleanup import positive_flows, remove_failing
from knockon.economy.table import Economy
from knockon.models.ces.pooling import pool_small_flows
from knockon.support.arrays import Floats, Ints
from knockon.support.errors import InputError, some

# Without factors a firm has no rising cost curve, and so no one best output.
LEAST_FACTOR_SHARE = 0.01  # of output
REPAIRED_FACTOR_SHARE = 0.1  # of cost


@dataclass(frozen=True)
class Accounts:
    """Money a day, in the table's unit.

    Agents are numbered: the firms, then the regions' households, then each region's buyers outside the table.
    The flows are sorted by buyer, good and origin.
    """

    cells: Ints  # each firm's index in the table
    seller: Ints
    buyer: Ints
    flow: Floats
    output: Floats  # this and the next five by firm
    inputs: Floats
    value_added: Floats
    factors: Floats  # payments to labour and capital
    labour_share: Floats
    fixed: Floats  # imports from outside the table, and value added that is paid to no factor
    splits_value_added: bool  # whether the table lacks some firms' factor payments
    removed: dict[int, str]
    notes: list[str]


def read_accounts(economy: Economy, labour_share: Floats, exact_flows: int | None) -> Accounts:
    """`labour_share`, by region and sector, splits the value added of firms whose factor payments are unknown."""
    notes: list[str] = []
    between_firms, size = pool_small_flows(economy, exact_flows, notes), economy.intermediate.shape[0]
    if economy.exports is not None and economy.exports.any():
        notes.append("Buyers outside the table always order their baseline exports.")
    seller, buyer, flow = positive_flows(economy, notes, between_firms)
    removed, kept = remove_failing(seller, buyer, np.union1d(seller, buyer[buyer < size]))
    active, flow = np.bincount(seller[kept], minlength=size) > 0, flow / economy.days_per_period
    cells, idle = np.flatnonzero(active), np.array(sorted(removed), int)
    if not len(cells):
        raise InputError("No industry of the table has a buyer, so there is nothing to simulate.")
    if len(idle):
        notes.append(
            f"Industries with no buyer are left out, with their purchases: {_listed(economy, idle)}."
        )

    order = np.flatnonzero(kept)
    order = order[np.lexsort((seller[order], seller[order] % len(economy.sectors), buyer[order]))]
    number = np.cumsum(np.append(active, np.ones(2 * len(economy.regions), dtype=bool))) - 1
    seller, buyer, flow = number[seller[order]], number[buyer[order]], flow[order]

    def per_firm(values: Floats | None) -> Floats:
        return np.zeros(len(cells)) if values is None else values[cells] / economy.days_per_period

    output, inputs = np.bincount(seller, flow), np.bincount(buyer, flow, len(cells))[: len(cells)]
    imports, labour, capital = map(per_firm, (economy._outside_costs, economy.labour, economy.capital))
    if (negative := np.minimum(imports, np.minimum(labour, capital)) < 0).any():
        notes.append(f"Negative factor payments or imports count as 0: {_listed(economy, cells[negative])}.")
    imports, labour, capital = np.maximum([imports, labour, capital], 0.0)
    if imports.any():
        notes.append("Imports from outside the table are never short, and keep their price.")
    value_added = output - inputs - imports
    if economy.capital is None or economy.labour is None:  # one factor given: the rest is the other's
        rest = np.maximum(value_added - labour - capital, 0.0) * (labour + capital > 0)
        labour, capital = (labour, rest) if economy.capital is None else (rest, capital)

    paid = labour + capital
    known = paid > 0
    if not known.all():
        shares = some(f"{share:g}" for share in np.unique(labour_share))
        notes.append(
            f"{(~known).sum():,} industries have no factor payments in the table: labour gets {shares} of their "
            "value added (labour_share), and capital the rest."
        )
    if (overpaid := known & (paid > value_added + 1e-6 * output)).any():
        notes.append(
            f"Factor payments above value added are scaled down: {_listed(economy, cells[overpaid])}."
        )
    if (known & (paid < value_added - 1e-6 * output)).any():
        notes.append("Value added beyond the table's factor payments is a fixed cost per unit, like a tax.")
    factors = np.where(known, np.minimum(paid, value_added), value_added)
    if (thin := factors < LEAST_FACTOR_SHARE * output).any():
        notes.append(
            f"Factor payments under {LEAST_FACTOR_SHARE:.0%} of output are raised to {REPAIRED_FACTOR_SHARE:.0%} of "
            f"cost, as if by a subsidy: {_listed(economy, cells[thin])}."
        )
    factors = np.where(
        thin,
        REPAIRED_FACTOR_SHARE * np.maximum(output, (inputs + imports) / (1 - REPAIRED_FACTOR_SHARE)),
        factors,
    )
    return Accounts(
        cells=cells,
        seller=seller,
        buyer=buyer,
        flow=flow,
        output=output,
        inputs=inputs,
        value_added=value_added,
        factors=factors,
        labour_share=np.divide(labour, paid, out=labour_share.ravel()[cells], where=known),
        fixed=imports + np.maximum(value_added - factors, 0.0),
        splits_value_added=not known.all(),
        removed=dict(sorted(removed.items())),
        notes=notes,
    )


def _listed(economy: Economy, firms: Ints) -> str:
    return some(economy._firm_label(firm) for firm in firms)
