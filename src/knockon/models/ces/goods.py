"""The cheapest bundle of goods from limited stocks (Eq. 11, 12, 15, 16 and 19)."""

import math

from knockon.models.ces.algebra import TINY, bent, unbent
from knockon.models.ces.search import PRECISION, between, narrowed
from knockon.models.ces.state import Record, Records
from knockon.models.compiled import kernel
from knockon.models.shortage import output_allowed


@kernel
def price_goods(agent: Record, goods: Records, links: Records) -> None:
    """The dual price of each nest while no stock binds, after the links' prices have changed."""
    power, total = 1 - agent.good_substitution, 0.0
    for good in goods[agent.first_good : agent.stop_good]:
        origin_power, mean = 1 - good.elasticity, 0.0
        for link in links[good.first_link : good.stop_link]:
            link.bent_price = bent(link.price, origin_power)
            link.appeal = _appeal(link.price, link.bent_price, good.elasticity)
            mean += link.share * link.bent_price
        good.price = unbent(mean, origin_power)
        good.ample_draw = 1 / _appeal(good.price, mean, good.elasticity)
        bent_price = bent(good.price, power)
        good.appeal = _appeal(good.price, bent_price, agent.good_substitution)
        total += good.share * bent_price
    agent.goods_price = unbent(total, power)
    agent.ample_draw = 1 / _appeal(agent.goods_price, total, agent.good_substitution)


@kernel
def _appeal(price: float, bent_price: float, elasticity: float) -> float:
    """`price ** -elasticity`, from the power that `bent_price` already holds."""
    return max(1 + (1 - elasticity) * bent_price, TINY) / price if elasticity != 0 else 1.0


@kernel
def limit_goods(firm: Record, goods: Records, links: Records) -> None:
    """How far the stocks go in each nest, after they have changed."""
    own = goods[firm.first_good : firm.stop_good]
    least, largest, draw = math.inf, 0.0, math.inf
    for good in own:
        _limit_good(good, links[good.first_link : good.stop_link])
        least, largest = min(least, good.most), max(largest, good.most)
        draw = min(draw, good.ample / good.appeal)
    firm.most_goods = scale = largest if firm.good_substitution > 1 and len(own) else least
    if firm.good_substitution > 0 and 0 < scale < math.inf:
        power, mean = 1 - 1 / firm.good_substitution, 0.0
        for good in own:
            mean += good.share * bent(good.most / scale, power)
        firm.most_goods *= unbent(mean, power)
    elif firm.good_substitution == 0:
        firm.most_goods = _without_substitutes(firm, own)
    firm.ample_goods = min(draw / firm.ample_draw, firm.most_goods)


@kernel
def _without_substitutes(firm: Record, own: Records) -> float:
    """The largest bundle where one good cannot stand in for another, but not all are essential."""
    most, largest = max(firm.labour_stretch, firm.capital_stretch), math.inf
    for good in own:
        allowed = output_allowed(good.most, most, good.essential, firm.shortage_cushion)
        largest = min(largest, allowed if good.most < most or good.essential == 0 else good.most)
    return largest


@kernel
def _limit_good(good: Record, origins: Records) -> None:
    least, largest, draw = math.inf, 0.0, math.inf
    for link in origins:
        least, largest, draw = (
            min(least, link.stock),
            max(largest, link.stock),
            min(draw, link.stock / link.appeal),
        )
    good.most = scale = largest if good.elasticity > 1 else least
    if good.elasticity > 0 and scale > 0:
        power, mean = 1 - 1 / good.elasticity, 0.0
        for link in origins:
            mean += link.share * bent(link.stock / scale, power)
        good.most *= unbent(mean, power)
    good.ample = min(draw / good.ample_draw, good.most)


@kernel
def draw_good(good: Record, links: Records, amount: float) -> tuple[float, float]:
    """Plan `amount` of a good, at most `good.most`. Returns its cost and the price of one more unit (Eq. 12, 16).

    Origins whose stock is too small give all they have (Eq. 19). The rest make up for them in the proportions
    of the dual, which may exhaust more stocks; so the set of exhausted ones grows until it stands still.
    """
    good.amount, good.draw = amount, amount * good.ample_draw
    if amount <= good.ample:
        return amount * good.price, good.price
    elasticity, origins = good.elasticity, links[good.first_link : good.stop_link]
    power = 1 - 1 / elasticity
    cost, margin, exhausted, exhausted_cost, made, settled = (
        amount * good.price,
        good.price,
        0,
        0.0,
        0.0,
        -1.0,
    )
    while True:
        before, free_share, free_mean = exhausted, 0.0, 0.0
        for link in origins:
            if link.stock >= good.draw * link.appeal:
                free_share += link.share
                free_mean += link.share * link.bent_price
            elif link.stock >= settled * link.appeal:
                exhausted += 1
                exhausted_cost += link.share * link.price * link.stock
                made += link.share * bent(link.stock / amount, power)
        if exhausted == before:
            return cost, margin
        if free_share == 0:
            return exhausted_cost, margin
        free_price = unbent(free_mean / free_share, 1 - elasticity)
        extra = min(unbent(-made / free_share, power), 1 / TINY)  # of the free origins, per unit of the good
        cost, margin = (
            exhausted_cost + free_share * free_price * extra * amount,
            free_price * extra ** (1 / elasticity),
        )
        settled, good.draw = good.draw, max(good.draw, amount * extra * free_price**elasticity)


@kernel
def draw_goods(firm: Record, goods: Records, links: Records, amount: float) -> tuple[float, float]:
    """Plan `amount` of the bundle of all goods. Returns its cost and the price of one more unit (Eq. 11, 15)."""
    own, elasticity = goods[firm.first_good : firm.stop_good], firm.good_substitution
    if amount <= firm.ample_goods:
        for good in own:
            good.amount = amount * firm.ample_draw * good.appeal
            good.draw = good.amount * good.ample_draw
        return amount * firm.goods_price, firm.goods_price

    cost = margin = 0.0
    if elasticity == 0 or amount >= firm.most_goods * (1 - PRECISION):
        for good in own:
            good_cost, good_margin = draw_good(
                good, links, good.most if elasticity else min(amount, good.most)
            )
            cost, margin = cost + good.share * good_cost, margin + good.share * good_margin
        return cost, math.inf if elasticity else margin

    # Some stock binds, so the marginal price is above the dual. Find by how much, for the goods to make `amount`.
    power, search = 1 - 1 / elasticity, between(0.0, 1.0)
    while not search.done:
        strain = min(
            math.exp(1 / search.at - 1), 1 / TINY
        )  # (marginal / dual price) ** elasticity, 1 or more
        cost = mean = 0.0
        for good in own:
            cost += good.share * _draw_at_margin(good, links, amount * firm.ample_draw * strain, elasticity)
            mean += good.share * bent(good.amount / amount, power)
        margin = firm.goods_price * strain ** (1 / elasticity)
        search = narrowed(search, 1 - min(unbent(mean, power), 2.0))
    return cost, margin


@kernel
def _draw_at_margin(good: Record, links: Records, pull: float, elasticity: float) -> float:
    """Plan the amount of a good that equals `pull * its marginal price ** -elasticity`, and return its cost."""
    wanted, cost = min(pull * good.appeal, good.most), 0.0
    search = between(max(good.ample, TINY), wanted)
    while not search.done:
        cost, margin = draw_good(good, links, search.at)
        excess = 0.0 if wanted <= good.ample else 1 - 2 / (1 + search.at * margin**elasticity / pull)
        search = narrowed(search, excess)
    return cost
