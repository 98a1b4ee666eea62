"""The state at the baseline: shares from the accounts, and every parameter in its place."""

from typing import NamedTuple

import numpy as np

from knockon.economy.table import Economy
from knockon.models.ces.accounts import Accounts
from knockon.models.ces.information import FORESIGHT, lags
from knockon.models.ces.parameters import CesParameters
from knockon.models.ces.state import Firm, Firms, Good, Household, Households, Link, Stores
from knockon.models.parameters import per_firm, per_store, spread
from knockon.models.records import records
from knockon.models.rules.orders import largest_order
from knockon.models.rules.stores import essential, stock_days
from knockon.support.arrays import Floats, Ints


class Baseline(NamedTuple):
    firms: Firms
    households: Households  # of the regions that have final demand
    stores: Stores
    by_sale: Ints  # the flows of the accounts in the order book's order
    lag: Ints  # by sale


def calibrate(model: CesParameters, economy: Economy, accounts: Accounts) -> Baseline:
    (regions, sectors), count = economy.shape, len(accounts.cells)
    region = np.concatenate([accounts.cells // sectors, np.arange(regions), np.arange(regions)])  # by agent
    role = np.concatenate([accounts.cells % sectors, np.full(2 * regions, sectors)])
    by_sale = np.argsort(accounts.seller, kind="stable")
    lag = lags(model.information, economy)[region, role]

    inside = slice(np.searchsorted(accounts.buyer, count + regions))
    buyer, flow = accounts.buyer[inside], accounts.flow[inside]
    keys, first_link, good = np.unique(
        buyer * sectors + role[accounts.seller[inside]], return_index=True, return_inverse=True
    )
    owner, sector = np.divmod(keys, sectors)
    store = region[owner], role[owner], sector
    good_cost, bought = np.bincount(good, flow), np.bincount(buyer, flow, count + regions)
    first_good = np.searchsorted(owner, np.arange(count + regions + 1))

    target = stock_days(model, economy)[store]
    origins = per_store(model, "origin_substitution", economy)
    origins[:, sectors] = spread(
        model, "household_origin_substitution", {"region": economy.regions, "good": economy.sectors}
    )
    sale = np.empty_like(by_sale)
    sale[by_sale] = np.arange(len(by_sale))
    links = records(
        Link,
        sale=sale[inside],
        seller=accounts.seller[inside],
        flow=flow,
        share=flow / good_cost[good],
        stock=target[good],
        price=1,
    )
    goods = records(
        Good,
        first_link=first_link,
        stop_link=np.append(first_link, len(flow))[1:],
        sector=sector,
        share=good_cost / bought[owner],
        elasticity=origins[store],
        essential=essential(model, economy)[store],
    )
    refill_days = per_store(model, "refill_days", economy)[store]
    stores = Stores(goods, links, target, refill_days, largest_order(model), model.order_within_capacity)
    firms = _firms(model, economy, accounts, first_good[: count + 1])
    substitutes = (firms["input_substitution"] > 0) | (firms["good_substitution"] > 0)
    firms["enough"] = np.where(
        substitutes, np.inf, 1.001 * np.maximum(firms["labour_ceiling"], firms["capital_ceiling"])
    )
    firms["foresees"] = lag[:count] == FORESIGHT
    firms["curve_is_read"] = np.bincount(accounts.seller, lag[accounts.buyer] >= 0) > 0
    households = _households(model, economy, bought[count:], first_good[count:])
    households["lag"] = lag[count + households["region"]]
    return Baseline(firms, households, stores, by_sale, lag[accounts.buyer[by_sale]])


def _firms(model: CesParameters, economy: Economy, accounts: Accounts, first_good: Ints) -> Firms:
    def given(name: str) -> Floats:
        return per_firm(model, name, economy).ravel()[accounts.cells]

    def of_capital(name: str, otherwise: str) -> Floats:
        return np.where(np.isnan(own := given(name)), given(otherwise), own)

    cost = accounts.factors + accounts.inputs + accounts.fixed  # the output, unless there is a subsidy
    stop_sale = np.cumsum(np.bincount(accounts.seller))
    copied = (
        "input_substitution",
        "factor_substitution",
        "good_substitution",
        "rationing_band",
        "stock_priority",
    )
    return records(
        Firm,
        first_good=first_good[:-1],
        stop_good=first_good[1:],
        first_sale=np.append(0, stop_sale[:-1]),
        stop_sale=stop_sale,
        baseline=accounts.output,
        factor_share=accounts.factors / cost,
        goods_share=accounts.inputs / cost,
        fixed_share=accounts.fixed / cost,
        labour_share=accounts.labour_share,
        labour_elasticity=given("factor_supply_elasticity"),
        capital_elasticity=of_capital("capital_supply_elasticity", "factor_supply_elasticity"),
        labour_ceiling=1 + given("spare_capacity"),
        capital_ceiling=1 + of_capital("capital_spare_capacity", "spare_capacity"),
        serves_below_cost=model.serve_below_cost,
        shortage_cushion=model.shortage_cushion,
        labour_left=1,
        capital_left=1,
        **{name: given(name) for name in copied},
    )


def _households(model: CesParameters, economy: Economy, consumption: Floats, first_good: Ints) -> Households:
    def given(name: str) -> Floats:
        return spread(model, name, {"region": economy.regions})

    savings = given("savings_days") * consumption
    households = records(
        Household,
        first_good=first_good[:-1],
        stop_good=first_good[1:],
        region=np.arange(len(consumption)),
        good_substitution=given("household_good_substitution"),
        saving_substitution=given("saving_substitution"),
        smoothing=model.consumption_smoothing,
        baseline=consumption,
        baseline_savings=savings,
        savings=savings,
    )
    return households[consumption > 0]
