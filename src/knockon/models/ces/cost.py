"""A firm's cost curve: the top nest, over value added and goods (Eq. 9 and 13)."""

from typing import NamedTuple

from knockon.models.ces.algebra import TINY, blend, partner
from knockon.models.ces.factors import hire, most_value_added
from knockon.models.ces.goods import draw_goods
from knockon.models.ces.search import between, narrowed
from knockon.models.ces.state import Record, Records
from knockon.models.compiled import kernel, sweep


class Plan(NamedTuple):
    unit_cost: float
    labour: float
    capital: float


@kernel
def capacity(firm: Record) -> float:
    """The output at which factors or stocks run out (Eq. 19-21)."""
    share = firm.factor_share / (firm.factor_share + firm.goods_share)
    return blend(share, most_value_added(firm), firm.most_goods, firm.input_substitution)


@sweep
def cheapest_plan(firm: Record, goods: Records, links: Records, output: float) -> Plan:
    """The best way to make `output`, at most the capacity. What it draws from the stocks is left in `goods`.

    The firm takes wage and rent as given, at the levels that its use of labour and capital leads to.
    """
    share, elasticity = firm.factor_share / (firm.factor_share + firm.goods_share), firm.input_substitution
    output, most_added = max(output, TINY), most_value_added(firm)
    substitutes = elasticity > 0 and 0 < share < 1 and capacity(firm) > 0
    fewest = partner(share, most_added, output, elasticity) if substitutes else 0.0
    most = min(partner(share, 0.0, output, elasticity) if substitutes else output, firm.most_goods)

    # The larger the bundle of goods, the smaller the one that its marginal prices call for. So the first round
    # tries one bundle, and the second finds the optimum between that and the one called for.
    bundle = wanted = output
    for _ in range(2 if substitutes else 1):
        low, high = min(bundle, wanted), max(bundle, wanted)
        search = between(min(max(low, fewest), most), min(max(high, fewest), most))
        while not search.done:
            bundle = wanted = search.at
            added = min(partner(1 - share, bundle, output, elasticity) if substitutes else output, most_added)
            labour, capital, factor_cost, factor_margin = hire(firm, added)
            goods_cost, goods_margin = draw_goods(firm, goods, links, bundle)
            if substitutes:
                wanted = added * (factor_margin / goods_margin) ** elasticity
            search = narrowed(search, 1 - 2 / (1 + bundle / max(wanted, TINY)))
    cost = firm.factor_share * factor_cost + firm.goods_share * goods_cost
    return Plan(cost / output + firm.fixed_share, labour, capital)
