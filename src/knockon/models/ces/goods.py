"""The cheapest bundle of goods from limited stocks (Eq. 11, 12, 15, 16 and 19).

Quantities and prices are 1 at baseline, as in `algebra`, and rho = 1 - 1 / sigma. To get the amount y of a good,
a firm draws x from the stock of each origin, which it values at the price p:

    minimise  sum of share * p * x   subject to  sum of share * (x / y) ** rho = 1  and  x <= stock.

Let m be the shadow price, the cost of one more unit of y. The marginal product of x is share * (y / x) ** (1 / sigma).
An origin whose stock does not bind is therefore used until p = m * (y / x) ** (1 / sigma), and so

    x = min(stock, y * (m / p) ** sigma)                                                               (Eq. 19).

While no stock binds, m is the price index PI. Beyond that it is higher. The code keeps x as a product of two factors,

    link.unit_demand = (PI / p) ** sigma   and   good.notional = y * (m / PI) ** sigma,

so that a change in m touches one number for each good. `plan_good` finds m in closed form.

The nest over goods is the same problem one level up, with one difference: the marginal cost m(y) of a good rises
with its amount. With the bundle QM, its shadow price M and this nest's own sigma, the condition is

    y = QM * (M / m(y)) ** sigma.

That has no closed form. `_plan_on_demand` solves it for one good, given M, and `bundle_cost` searches for the M at
which the goods make just the bundle. Both sides are monotonic, so each search has one root.
"""

import math

from knockon.models.ces.algebra import TINY, box_cox, inverse_box_cox, power
from knockon.models.ces.search import PRECISION, between, narrowed
from knockon.models.ces.state import Firm, Good, Goods, Link, Links
from knockon.models.compiled import kernel


@kernel
def link_use(good: Good, link: Link) -> float:
    """`QFAS = min(QINV, QFA * (shadow price / PINV) ** sigma)` in the plan for the good (Eq. 19)."""
    return min(link.stock, good.notional * link.unit_demand)


@kernel
def plan_good(good: Good, links: Links, amount: float) -> tuple[float, float]:
    """Plan `amount` of a good, at most its `max_amount`. Returns its cost and its shadow price (Eq. 12, 16).

    Origins whose stock is too small give all they have. The rest, the free ones, form a nest of their own, with
    the share s and the price index P. If that nest makes z for each unit of the good, the constraint becomes

        s * z ** rho + (sum over the exhausted of share * (stock / y) ** rho) = 1,

    which gives z. A free origin supplies `x = y * z * (P / p) ** sigma`. Eq. 19 then gives `m = P * z ** (1 / sigma)`,
    and the free origins cost `s * P * z * y`. The higher m may exhaust more stocks, so this is repeated until none
    does. As m only rises, an exhausted origin stays so, and there is at most one round for each origin.
    """
    good.amount = good.notional = amount
    cost, shadow_price = amount * good.price_index, good.price_index
    if amount <= good.slack_amount:
        return cost, shadow_price
    elasticity, origins = good.elasticity, links[good.first_link : good.stop_link]
    rho, last_notional = 1 - 1 / elasticity, -1.0
    exhausted_cost = exhausted_mean = 0.0
    while True:
        any_more, free_share, free_mean = False, 0.0, 0.0
        for link in origins:
            if link.stock >= good.notional * link.unit_demand:
                free_share += link.share
                free_mean += link.share * link.price_term
            elif link.stock >= last_notional * link.unit_demand:
                any_more = True
                exhausted_cost += link.share * link.price * link.stock
                exhausted_mean += link.share * box_cox(link.stock / amount, rho)
        if not any_more:
            return cost, shadow_price
        if free_share == 0:
            return exhausted_cost, shadow_price
        free_index = inverse_box_cox(free_mean / free_share, 1 - elasticity)  # P
        free_amount = min(inverse_box_cox(-exhausted_mean / free_share, rho), 1 / TINY)  # z
        cost = exhausted_cost + free_share * free_index * free_amount * amount
        shadow_price = free_index * power(free_amount, 1 / elasticity)
        notional = amount * free_amount * power(free_index / good.price_index, elasticity)
        last_notional, good.notional = good.notional, max(good.notional, notional)


@kernel
def plan_slack_goods(firm: Firm, goods: Goods, bundle: float) -> None:
    """Plan a bundle for which no stock binds: `QFA = QM * (PM / PFA) ** sigma`."""
    for good in goods[firm.first_good : firm.stop_good]:
        good.amount = good.notional = bundle * good.unit_demand


@kernel
def bundle_cost(firm: Firm, goods: Goods, links: Links, bundle: float) -> tuple[float, float]:
    """The cost `PM * QM` of a bundle, and its shadow price (Eq. 11, 15). If a stock binds, it plans the goods too.

    Each good is then taken up to `QFA = QM * (the bundle's shadow price / its own) ** sigma`. What a firm does
    without, of a good that is not essential, counts at the good's price index: else a shortage would cut its cost,
    and draw more orders to it.
    """
    if bundle <= firm.slack_bundle:
        return bundle * firm.price_index, firm.price_index

    own, elasticity = goods[firm.first_good : firm.stop_good], firm.good_substitution
    cost = shadow_price = 0.0
    if elasticity == 0 or bundle >= firm.max_bundle * (1 - PRECISION):
        for good in own:
            amount = good.max_amount if elasticity else min(bundle, good.max_amount)
            its_cost, its_shadow_price = plan_good(good, links, amount)
            lacking = 0.0 if elasticity else bundle - amount
            cost += good.share * (its_cost + lacking * good.price_index)
            shadow_price += good.share * its_shadow_price
        return cost, math.inf if elasticity else shadow_price

    # Find the shadow price at which the goods make the bundle. The search maps all prices above PM onto 0 to 1.
    rho, search = 1 - 1 / elasticity, between(0.0, 1.0)
    while not search.done:
        premium = min(math.exp(1 / search.at - 1), 1 / TINY)  # (shadow price / PM) ** sigma
        cost = mean = 0.0
        for good in own:
            cost += good.share * _plan_on_demand(good, links, bundle * premium * good.unit_demand, elasticity)
            mean += good.share * box_cox(good.amount / bundle, rho)
        shadow_price = firm.price_index * power(premium, 1 / elasticity)
        search = narrowed(search, 1 - min(inverse_box_cox(mean, rho), 2.0))
    return cost, shadow_price


@kernel
def _plan_on_demand(good: Good, links: Links, demand: float, elasticity: float) -> float:
    """Plan `QFA = demand * (the good's price index / its shadow price) ** sigma`, and return its cost."""
    most, cost = min(demand, good.max_amount), 0.0
    search = between(max(good.slack_amount, TINY), most)
    while not search.done:
        cost, shadow_price = plan_good(good, links, search.at)
        over_demand = search.at * power(shadow_price / good.price_index, elasticity) / demand
        search = narrowed(search, 0.0 if most <= good.slack_amount else 1 - 2 / (1 + over_demand))
    return cost
