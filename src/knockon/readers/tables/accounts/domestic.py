"""From the uses of products, whatever their origin, to the sales of the table's own industries."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from knockon.economy.labels import natural_order
from knockon.economy.supply_use import market_shares
from knockon.readers.tables.accounts.checks import Adjustments
from knockon.readers.tables.accounts.thresholds import NOISE, ROUNDING
from knockon.support.arrays import Floats

PROPORTIONAL_NOTE = (
    "The flows include imports. They were made domestic by the proportional rule: every buyer at home imports the "
    "same share of a product, {:.1%} of all uses at home, and exports come from the table's own industries first."
)
USE_TABLE_NOTE = (
    "This is a use table: its rows are products, and their totals differ from the industries' output by {:.1%}. "
    "Without the supply table, each industry is assumed to make its own product first, and with the rest of its "
    "output the products that fall short, in proportion. What is still lacking counts as imports."
)
_NET_IMPORTS = 0.1  # negative exports beyond this share of a product's uses are no mere adjustment


@dataclass(frozen=True)
class Uses:
    """Who buys each good. A good is a firm's output, or in a use table a product."""

    flows: sparse.csr_array  # good x buying firm
    final: dict[str, Floats]  # for each category, good x buying region
    exports: Floats | None
    imports: Floats | None  # by buying firm
    taxes: Floats | None = None  # on products, by buying firm

    @property
    def at_home(self) -> Floats:
        return self.flows.sum(axis=1) + sum(part.sum(axis=1) for part in self.final.values())

    @property
    def total(self) -> Floats:
        return self.at_home + (0 if self.exports is None else self.exports)

    def as_fields(self, regions: int) -> dict[str, Any]:
        """The fields of an `Economy`, once the goods are firms."""
        categories = natural_order(self.final)
        nothing = np.zeros((self.flows.shape[0], regions))
        return {
            "intermediate": self.flows,
            "final_demand": sum((self.final[name] for name in sorted(self.final)), nothing),
            "final_demand_categories": categories,
            "final_by_category": {name: self.final[name] for name in categories if len(categories) > 1},
            "exports": self.exports,
            "imports": self.imports,
            "taxes": self.taxes,
        }

    def through(self, shares: sparse.sparray) -> "Uses":
        """The uses of other goods, each made of these `shares` of the present ones."""
        final = {name: shares @ part for name, part in self.final.items()}
        exports = None if self.exports is None else shares @ self.exports
        return replace(self, flows=sparse.csr_array(shares @ self.flows), final=final, exports=exports)


def settled(
    uses: Uses, imported: Floats | None, taxes: Floats | None, adjustments: Adjustments
) -> tuple[Uses, list[str]]:
    """The firms' own sales, with notes on what that assumed. `imported` is by good, and `taxes` by buyer."""
    notes, supply = [], None
    if adjustments.unlisted is not None:
        uses = replace(uses, imports=adjustments.unlisted + (0 if uses.imports is None else uses.imports))
    if adjustments.output is not None:
        made, demand = adjustments.output, uses.total - (0 if imported is None else imported)
        if adjustments.use_table:
            supply = assumed_supply(made, demand)
            notes.append(USE_TABLE_NOTE.format(np.abs(demand - made).sum() / made.sum()))
        imported = uses.total - (made if supply is None else supply.sum(axis=0))
    if imported is not None:
        uses, note = without_imports(uses, imported)
        notes.append(note)
    uses, note = with_taxes(uses if supply is None else uses.through(market_shares(supply)), taxes)
    return uses, [*notes, note]


def without_net_imports(uses: Uses, imported: Floats | None) -> tuple[Uses, Floats | None]:
    """Where exports are given net of imports, those that are negative are imports."""
    if (
        imported is not None
        or uses.exports is None
        or min(uses.exports + _NET_IMPORTS * abs(uses.total)) >= 0
    ):
        return uses, imported
    return replace(uses, exports=np.maximum(uses.exports, 0)), np.maximum(-uses.exports, 0)


def with_taxes(uses: Uses, taxes: Floats | None) -> tuple[Uses, str]:
    """Taxes on products are a cost of their own. A table that has no outside keeps them as income."""
    if taxes is None or not taxes.any():
        return uses, ""
    if uses.imports is None:
        return uses, "The table has no imports, so taxes on products stay within value added."
    note = "Taxes less subsidies on products are kept apart from imports and value added, which is at basic prices."
    return replace(uses, taxes=taxes), note


def without_imports(uses: Uses, imported: Floats) -> tuple[Uses, str]:
    """The proportional rule, for the `imported` amount of each good. It leaves each good's output as its sales.

    Imports beyond all uses at home are re-exports. Negative ones, such as carriage by the table's own firms, are
    exports.
    """
    at_home = uses.at_home
    share = np.clip(np.divide(imported, at_home, out=np.zeros(len(at_home)), where=at_home > 0), 0, 1)
    exports = uses.total - at_home - (imported - share * at_home)
    exports[np.abs(exports) < NOISE * np.abs(at_home)] = 0
    bought = share @ uses.flows + (0 if uses.imports is None else uses.imports)
    domestic = replace(uses.through(sparse.diags_array(1 - share)), exports=exports, imports=bought)
    domestic.flows.eliminate_zeros()
    note = PROPORTIONAL_NOTE.format(share @ at_home / (at_home.sum() or 1))
    return domestic, note if share.max() > ROUNDING else ""


def assumed_supply(output: Floats, demand: Floats) -> sparse.csr_array:
    """Industry x product, for a use table alone: see `USE_TABLE_NOTE`. Each row adds up to the `output`."""
    own = np.clip(demand, 0, output)
    spare, lacking = output - own, np.maximum(demand - own, 0)
    secondary = np.outer(spare, lacking) / (max(spare.sum(), lacking.sum()) or 1)
    return sparse.csr_array(secondary + np.diag(output - secondary.sum(axis=1)))


def at_basic_prices(uses: Uses, margins: Floats) -> Uses:
    """Hand the `margins` on each product to the trade and transport products, for which they are negative."""
    total, paid, earned = uses.total, np.maximum(margins, 0), np.maximum(-margins, 0)
    share = np.clip(np.divide(paid, total, out=np.zeros(len(total)), where=total > 0), 0, 1)
    return uses.through(sparse.csr_array(np.diag(1 - share) + np.outer(earned / earned.sum(), share)))
