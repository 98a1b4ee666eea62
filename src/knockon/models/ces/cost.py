"""A firm's cost curve: the top nest, over value added and goods (Eq. 9 and 13).

Quantities are 1 at baseline, as in `algebra`. Value added QV and the bundle of goods QM have the shares a and b in
baseline cost, and s = a / (a + b). With their costs CV from `factors` and CM from `goods`, the output Q is made thus:

    minimise  a * CV(QV) + b * CM(QM)   subject to  s * QV ** rho + (1 - s) * QM ** rho = Q ** rho.

Along that isoquant, one more unit of QM saves (b / a) * (QV / QM) ** (1 / sigma) units of QV. At the optimum the saving
is worth what the unit costs. With the shadow prices MV and MM, which are what one more unit of each costs,

    QM = QV * (MV / MM) ** sigma.

The isoquant gives QV from QM, so this is one equation in QM. As QM grows, QV and MV fall and MM rises. The right side
thus falls, and there is one root. QM lies between what the largest QV still needs and what the stocks allow. If the
root lies outside those limits, the nearer limit is the optimum. With sigma = 0 there is no choice: QV = QM = Q.

The search is given `1 - 2 / (1 + left side / right side)`, which is 0 at the root and stays between -1 and 1.
The unit cost is (a * CV + b * CM) / Q, plus the share of cost that is fixed for each unit.
"""

from typing import NamedTuple

from knockon.models.ces.algebra import TINY, aggregate, isoquant, power
from knockon.models.ces.factors import hire
from knockon.models.ces.goods import bundle_cost, plan_slack_goods
from knockon.models.ces.search import between, narrowed
from knockon.models.ces.state import Firm, Goods, Links
from knockon.models.compiled import entry_point, kernel


class Plan(NamedTuple):
    unit_cost: float  # P
    labour: float  # QFE_L
    capital: float  # QFE_K
    bundle: float  # QM


@kernel
def capacity(firm: Firm) -> float:
    """The output at which factors or stocks run out: Eq. 9 of the largest QV and QM."""
    share = firm.factor_share / (firm.factor_share + firm.goods_share)
    return aggregate(share, firm.max_value_added, firm.max_bundle, firm.input_substitution)


@entry_point
def cheapest_plan(firm: Firm, goods: Goods, links: Links, output: float) -> Plan:
    """The best way to make `output`, at most the capacity: `P * Q = PV * QV + PM * QM` (Eq. 13).

    The firm takes wage and rent as given, at the levels that its use of labour and capital leads to.
    """
    share, elasticity = firm.factor_share / (firm.factor_share + firm.goods_share), firm.input_substitution
    output = bundle = wanted = max(output, TINY)
    substitutes = elasticity > 0 and 0 < share < 1 and capacity(firm) > 0
    least = isoquant(share, firm.max_value_added, output, elasticity) if substitutes else 0.0
    most = min(isoquant(share, 0.0, output, elasticity) if substitutes else output, firm.max_bundle)

    # The larger the bundle of goods, the smaller the one that the shadow prices call for. So the first round
    # tries one bundle, and the second finds the optimum between that and the one called for.
    for _ in range(2 if substitutes else 1):
        low, high = min(bundle, wanted), max(bundle, wanted)
        search = between(min(max(low, least), most), min(max(high, least), most))
        while not search.done:
            bundle = wanted = search.at
            added = min(
                isoquant(1 - share, bundle, output, elasticity) if substitutes else output,
                firm.max_value_added,
            )
            factors = hire(firm, added)
            goods_cost, goods_shadow_price = bundle_cost(firm, goods, links, bundle)
            if substitutes:
                wanted = added * power(factors.shadow_price / goods_shadow_price, elasticity)
            search = narrowed(search, 1 - 2 / (1 + bundle / max(wanted, TINY)))
    cost = firm.factor_share * factors.cost + firm.goods_share * goods_cost
    return Plan(cost / output + firm.fixed_share, factors.labour, factors.capital, bundle)


@entry_point
def adopt_plan(firm: Firm, goods: Goods, links: Links, output: float) -> Plan:
    """The cheapest plan, with each good's part in it left in `goods`, from which `link_use` follows."""
    plan = cheapest_plan(firm, goods, links, output) if output > 0 else Plan(0.0, 0.0, 0.0, 0.0)
    if plan.bundle <= firm.slack_bundle:
        plan_slack_goods(firm, goods, plan.bundle)
    return plan
