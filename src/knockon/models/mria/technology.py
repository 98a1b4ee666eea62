"""A table as MRIA sees it: what each firm makes and uses, and the routes that disaster trade can take."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from knockon.economy.supply_use import SupplyUse
from knockon.economy.table import Economy
from knockon.support.arrays import Bools, Floats, Ints
from knockon.support.errors import InputError, some

MEAN_OUTPUT = 1000.0  # in the solver's unit, so that its tolerances mean the same for a table of any scale
LEAST_OUTPUT = 1e-3  # of a firm's inputs: less is a placeholder for none, and its coefficients mean nothing
SMALLEST = 1e-12  # HiGHS drops coefficients up to this, so the balances must do without them too


@dataclass(frozen=True, eq=False)
class Technology:
    """Amounts are in the solver's unit. A good is a product from one region."""

    firms: Ints  # the table's index of each firm that has output
    output: Floats  # per firm: x0
    net_supply: sparse.csc_array  # good x firm, made less used for a unit of output: N = C' - B
    products: Ints  # per good
    final_demand: Floats  # per good, with exports: y
    routes: tuple[Ints, Ints, Ints]  # from region, to region, product
    origin: Ints  # per route: the good that it takes
    destination: Ints  # per route: the good that it stands in for
    deliveries: Floats  # per route: its baseline sales to firms
    per_day: float  # one solver unit in the table's unit per day
    notes: tuple[str, ...]

    def made(self) -> Ints:
        """The goods of which some firm makes more than it uses. The others come from outside the table."""
        return np.unique(self.net_supply.indices[self.net_supply.data > 0]).astype(int)

    def net_imports(self) -> sparse.csc_array:
        """Good x route: disaster trade adds to supply where it arrives and to demand where it leaves (D)."""
        route, shape = np.arange(len(self.origin)), (len(self.final_demand), len(self.origin))
        arrives, leaves = (
            sparse.csc_array((np.ones(len(route)), (good, route)), shape)
            for good in (self.destination, self.origin)
        )
        return arrives - leaves


def technology_of(economy: Economy) -> Technology:
    """The coefficients of Table 1. Final demand is what firms leave of each good, so the baseline balances."""
    tables = economy.supply_use or _one_product_each(economy)
    output = tables.supply.sum(axis=1)
    works = output > LEAST_OUTPUT * np.maximum(tables.use.sum(axis=0), 0.0)
    firms = np.flatnonzero(works)
    if not len(firms):
        raise InputError("No industry of the table has positive output.")
    unit = output[firms].mean() / MEAN_OUTPUT
    use = _without_sales_of(~works & (output > 0), tables)[:, firms]
    net_supply = sparse.csc_array((tables.supply[firms].T - use) @ sparse.diags_array(1 / output[firms]))
    net_supply = net_supply * (abs(net_supply) > SMALLEST)
    final_demand = net_supply @ output[firms]
    final_demand[np.abs(final_demand) < 1e-13 * (abs(net_supply) @ output[firms])] = (
        0.0  # rounding in the sum
    )

    regions, products = len(economy.regions), len(tables.products)
    in_region = sparse.csr_array(np.eye(regions)[firms // len(economy.sectors)])
    delivered = (use @ in_region).toarray().reshape(regions, products, regions).transpose(0, 2, 1)
    routes = origin, destination, product = np.nonzero(
        (delivered > 0) & ~np.eye(regions, dtype=bool)[..., None]
    )
    return Technology(
        firms=firms,
        output=output[firms] / unit,
        net_supply=net_supply,
        products=np.tile(np.arange(products), regions),
        final_demand=final_demand / unit,
        routes=(origin, destination, product),
        origin=origin * products + product,
        destination=destination * products + product,
        deliveries=delivered[routes] / unit,
        per_day=unit / economy.days_per_period,
        notes=_notes(economy, tables, works, final_demand),
    )


def _one_product_each(economy: Economy) -> SupplyUse:
    """An input-output table as supply and use."""
    output = economy.output.ravel()
    return SupplyUse(
        products=economy.sectors,
        supply=sparse.csr_array(sparse.diags_array(output)),
        use=economy.intermediate,
        final_demand=economy.final_demand,
        exports=np.zeros(len(output)) if economy.exports is None else economy.exports,
    )


def _without_sales_of(dropped: Bools, tables: SupplyUse) -> sparse.csr_array:
    """The use table, less the share of each good that the `dropped` firms supply."""
    if not dropped.any():
        return tables.use
    supplied, theirs = tables.supply.sum(axis=0), dropped @ tables.supply
    share = np.divide(theirs, supplied, out=np.zeros(len(theirs)), where=supplied > 0)
    return sparse.csr_array(sparse.diags_array(1 - share) @ tables.use)


def _notes(economy: Economy, tables: SupplyUse, works: Bools, final_demand: Floats) -> tuple[str, ...]:
    notes, output = [], tables.supply.sum(axis=1)
    for idle, why in (
        (output <= 0, "with no positive output"),
        (~works & (output > 0), f"that make less than {100 * LEAST_OUTPUT:g} % of what they use"),
    ):
        if idle.any():
            listed = some(map(economy._firm_label, np.flatnonzero(idle).tolist()), 3)
            notes.append(f"Industries {why} are left out: {idle.sum():,} ({listed}).")
    gap = np.abs(final_demand - tables.final_demand.sum(axis=1) - tables.exports).sum()
    if (share := gap / output[output > 0].sum()) > 1e-9:
        notes.append(f"Gaps between supply and use, {100 * share:.2g} % of output, count as final demand.")
    if negative := (final_demand < 0).sum():
        notes.append(
            f"Goods with negative final demand: {negative:,}. It is a fixed supply, which is not rationed and "
            "which demand shocks do not change."
        )
    return tuple(notes)
