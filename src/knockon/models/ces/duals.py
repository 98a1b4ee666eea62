"""What follows from an agent's prices and stocks alone: price indices, unit demands, and how far they hold."""

import math

from knockon.models.ces.algebra import TINY, box_cox, inverse_box_cox
from knockon.models.ces.state import Agent, Firm, Good, Goods, Links
from knockon.models.compiled import kernel
from knockon.models.rules.shortage import output_allowed


@kernel
def price_goods(agent: Agent, goods: Goods, links: Links) -> None:
    """The dual of Eq. 11: `PM ** (1 - sigma) = sum(share * PFA ** (1 - sigma))`, `QFA / QM = (PM / PFA) ** sigma`."""
    own, elasticity, mean = goods[agent.first_good : agent.stop_good], agent.good_substitution, 0.0
    for good in own:
        _price_origins(good, links[good.first_link : good.stop_link])
        price_term = box_cox(good.price_index, 1 - elasticity)
        good.unit_demand = _demand_at(good.price_index, price_term, elasticity)
        mean += good.share * price_term
    agent.price_index = inverse_box_cox(mean, 1 - elasticity)
    at_index = _demand_at(agent.price_index, mean, elasticity)
    for good in own:
        good.unit_demand /= at_index


@kernel
def _price_origins(good: Good, origins: Links) -> None:
    """The same for Eq. 12: PFA from the origins' PINV, and `QFAS / QFA = (PFA / PINV) ** sigma`."""
    elasticity, mean = good.elasticity, 0.0
    for link in origins:
        link.price_term = box_cox(link.price, 1 - elasticity)
        mean += link.share * link.price_term
    good.price_index = inverse_box_cox(mean, 1 - elasticity)
    scale = 1 / _demand_at(good.price_index, mean, elasticity)
    for link in origins:
        link.unit_demand = scale * _demand_at(link.price, link.price_term, elasticity)


@kernel
def _demand_at(price: float, price_term: float, elasticity: float) -> float:
    """`price ** -sigma`, from the power that `price_term = box_cox(price, 1 - sigma)` already holds."""
    return max(1 + (1 - elasticity) * price_term, TINY) / price if elasticity != 0 else 1.0


@kernel
def limit_goods(firm: Firm, goods: Goods, links: Links) -> None:
    """How far the stocks go (Eq. 19). The largest QM is Eq. 11 of the largest QFA of each good.

    No stock binds up to `QM = min(slack amount / unit demand)`.
    """
    own, elasticity = goods[firm.first_good : firm.stop_good], firm.good_substitution
    least, largest, slack = math.inf, 0.0, math.inf
    for good in own:
        _limit_origins(good, links[good.first_link : good.stop_link], firm.enough)
        least, largest = min(least, good.max_amount), max(largest, good.max_amount)
        slack = min(slack, good.slack_amount / good.unit_demand)
    firm.max_bundle = scale = largest if elasticity > 1 and len(own) else least  # so that no power overflows
    if elasticity == 0:
        firm.max_bundle = _without_substitutes(firm, own)
    elif 0 < scale < math.inf:
        rho, mean = 1 - 1 / elasticity, 0.0
        for good in own:
            mean += good.share * box_cox(good.max_amount / scale, rho)
        firm.max_bundle *= inverse_box_cox(mean, rho)
    firm.slack_bundle = min(slack, firm.max_bundle)


@kernel
def _limit_origins(good: Good, origins: Links, enough: float) -> None:
    """No stock binds up to `QFA = min(QINV / unit demand)`. The largest QFA is Eq. 12 with `QFAS = QINV`.

    That is not worked out where the first is `enough` for any plan.
    """
    least, largest, slack = math.inf, 0.0, math.inf
    for link in origins:
        least, largest = min(least, link.stock), max(largest, link.stock)
        slack = min(slack, link.stock / link.unit_demand)
    if slack > enough:
        good.slack_amount = good.max_amount = slack
        return
    good.max_amount = scale = largest if good.elasticity > 1 else least
    if good.elasticity > 0 and scale > 0:
        rho, mean = 1 - 1 / good.elasticity, 0.0
        for link in origins:
            mean += link.share * box_cox(link.stock / scale, rho)
        good.max_amount *= inverse_box_cox(mean, rho)
    good.slack_amount = min(slack, good.max_amount)


@kernel
def _without_substitutes(firm: Firm, own: Goods) -> float:
    """The largest QM where no good can stand in for another: the least that any allows, by how essential it is."""
    most, bundle = max(firm.labour_ceiling, firm.capital_ceiling), math.inf
    for good in own:
        allowed = output_allowed(good.max_amount, most, good.essential, firm.shortage_cushion)
        bundle = min(bundle, allowed if good.max_amount < most or good.essential == 0 else good.max_amount)
    return bundle
