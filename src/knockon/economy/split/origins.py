"""Where each new region buys each of the nation's products."""

from typing import NamedTuple

import numpy as np

from knockon.economy.split.cross_hauling import estimate, shared_alike, with_specialisation
from knockon.economy.split.goods import Goods, block
from knockon.economy.split.plan import Plan
from knockon.economy.split.trade import own_purchases, ratio, trade
from knockon.economy.table import Economy
from knockon.support.arrays import Floats
from knockon.support.errors import some

_MISSED = 0.005  # from this gap, a stated own share is said not to be met


class Origins(NamedTuple):
    of_gdp: Floats  # by new region: its share of the nation's
    of_products: Floats  # new region x product: its share of the nation's supply
    shares: Floats  # selling region x buying region x product: the seller's share of the buyer's purchases
    note: str
    warning: str


def find_origins(economy: Economy, goods: Goods, plan: Plan) -> Origins:
    """Negative flows take no part in trade, so that no region's supply or demand is negative."""
    nation = economy.regions.index(plan.nation)
    km = plan.km
    industries, own_goods = block(nation, len(economy.sectors)), block(nation, len(economy.products))
    gdp = plan.shares @ np.maximum(economy.value_added[nation], 0.0)
    of_gdp = gdp / gdp.sum() if gdp.any() else plan.shares.mean(axis=1)
    made = plan.shares @ np.abs(goods.supply[industries, own_goods].toarray())
    without_output = of_gdp[:, None] if economy.supply_use else plan.shares
    of_products = np.where(made.any(axis=0), ratio(made, made.sum(axis=0)), without_output)

    demand = plan.shares @ np.maximum(goods.use[own_goods, industries].toarray(), 0.0).T
    demand += np.outer(of_gdp, np.maximum(goods.final_demand[own_goods, nation], 0.0))
    supply = of_products * demand.sum(axis=0)
    estimated, source = estimate(economy, goods, nation)
    if (alike := shared_alike(of_products)).any():
        source += ", and raised because most sectors have the same shares"
    rates = np.where(np.isnan(plan.cross_hauling), with_specialisation(estimated, alike), plan.cross_hauling)
    own = own_purchases(supply, demand, rates, plan.own_shares)
    products = zip(supply.T, demand.T, own.T, ~np.isnan(plan.own_shares.T), strict=True)
    flows = np.stack([trade(*product, km) for product in products], axis=2)
    bought = flows.sum(axis=0)
    shares = np.where(bought > 0, ratio(flows, bought), np.eye(len(km))[:, :, None])

    at_home = np.einsum("rrp->rp", shares)
    missed = [
        f"{economy.products[p]} in {plan.regions[r]} ({at_home[r, p]:.0%}, not {plan.own_shares[r, p]:.0%})"
        for r, p in np.argwhere((np.abs(at_home - plan.own_shares) > _MISSED) & (demand > 0))
    ]
    if not plan.estimated.all():
        source = f"partly as stated, and otherwise {source}" if plan.estimated.any() else "as stated"
    by_region = ratio((at_home * demand).sum(axis=1), demand.sum(axis=1))
    note = (
        f"{plan.nation} was split into {len(km)} regions, whose trade is estimated. Of their purchases within "
        f"{plan.nation}, they make from {by_region.min():.0%} to {by_region.max():.0%} in their own region, with "
        f"cross-hauling {source}. Do not rely on the trade between two regions, or on one region's loss from a "
        "shock in another."
    )
    warning = f"split: the regions' supply and demand do not allow these own shares: {some(missed)}."
    return Origins(of_gdp, of_products, shares, note, warning * bool(missed))
