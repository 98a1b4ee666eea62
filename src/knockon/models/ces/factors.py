"""The cheapest mix of labour and capital, whose prices rise with their use (Eq. 10, 14, 17, 18, 20 and 21)."""

import math
from typing import NamedTuple

from knockon.models.ces.algebra import TINY, aggregate, isoquant, power
from knockon.models.ces.search import between, narrowed
from knockon.models.ces.state import Firm, Firms
from knockon.models.compiled import entry_point, kernel


class Factors(NamedTuple):
    labour: float  # QFE_L
    capital: float  # QFE_K
    cost: float  # PV * QV
    shadow_price: float  # of one more unit of QV


@kernel
def factor_limits(firm: Firm) -> tuple[float, float]:
    """The most labour and capital that the firm can call on: `alpha * Q_SW` (Eq. 20, 21)."""
    return firm.labour_ceiling * firm.labour_left, firm.capital_ceiling * firm.capital_left


@entry_point
def take_factors(firms: Firms) -> None:
    """Work out what follows from the factors still working alone. The largest QV is Eq. 10 of their limits."""
    for firm in firms:
        labour, capital = factor_limits(firm)
        firm.max_value_added = aggregate(firm.labour_share, labour, capital, firm.factor_substitution)
        firm.unit_labour, firm.unit_capital = _unlimited_mix(firm, 1.0)


@kernel
def factor_price(use: float, left: float, elasticity: float) -> float:
    """The wage or rent: `PFE = (QFE / Q_SW) ** (1 / tau)` (Eq. 17, 18)."""
    return power(use / max(left, TINY), 1 / elasticity)


@kernel
def hire(firm: Firm, amount: float) -> Factors:
    """The factors for `amount` of value added, at the cost `PV * QV = sum(share * PFE * QFE)` (Eq. 10, 14).

    A factor that would pass its limit stays there, and the other makes up for it along the isoquant.
    """
    share, elasticity = firm.labour_share, firm.factor_substitution
    most_labour, most_capital = factor_limits(firm)
    substitutes = elasticity > 0 and 0 < share < 1 and amount > 0
    labour = capital = amount
    if substitutes and firm.labour_elasticity == firm.capital_elasticity:  # the mix is the same at any scale
        labour, capital = amount * firm.unit_labour, amount * firm.unit_capital
    elif substitutes:
        labour, capital = _unlimited_mix(firm, amount)
    labour_binds = labour > most_labour
    if substitutes and labour_binds:
        labour, capital = most_labour, isoquant(share, most_labour, amount, elasticity)
    elif substitutes and capital > most_capital:
        labour, capital = isoquant(1 - share, most_capital, amount, elasticity), most_capital
    labour, capital = min(labour, most_labour), min(capital, most_capital)

    wage = factor_price(labour, firm.labour_left, firm.labour_elasticity)
    rent = factor_price(capital, firm.capital_left, firm.capital_elasticity)
    shadow_price = share * wage + (1 - share) * rent
    if substitutes:  # the price of a factor that is free to move, over its marginal product
        price, use = (rent, capital) if labour_binds else (wage, labour)
        shadow_price = price * power(use / amount, 1 / elasticity)
    return Factors(labour, capital, share * wage * labour + (1 - share) * rent * capital, shadow_price)


@kernel
def _unlimited_mix(firm: Firm, amount: float) -> tuple[float, float]:
    """The point of the isoquant of Eq. 10 at which `labour / capital = (rent / wage) ** sigma`."""
    elasticity = firm.factor_substitution
    labour_slope, capital_slope = elasticity / firm.labour_elasticity, elasticity / firm.capital_elasticity
    # The logarithm of the ratio, if labour were `amount` and if capital were: the true one lies between.
    gap = labour_slope * math.log(max(firm.labour_left, TINY) / amount)
    gap -= capital_slope * math.log(max(firm.capital_left, TINY) / amount)
    one, other = gap / (1 + capital_slope), gap / (1 + labour_slope)
    labour = capital = amount
    search = between(min(one, other), max(one, other))
    while not search.done:
        ratio = math.exp(search.at)
        capital = amount / aggregate(firm.labour_share, ratio, 1.0, elasticity)
        labour = ratio * capital
        excess = (
            (1 + labour_slope) * search.at + (labour_slope - capital_slope) * math.log(capital / amount) - gap
        )
        search = narrowed(search, excess)
    return labour, capital
