"""The cheapest mix of labour and capital, whose prices rise with their use (Eq. 10, 14, 17, 18, 20 and 21)."""

import math

from knockon.models.ces.algebra import TINY, blend, partner
from knockon.models.ces.search import between, narrowed
from knockon.models.ces.state import Record
from knockon.models.compiled import kernel


@kernel
def factor_limits(firm: Record) -> tuple[float, float]:
    """The most labour and capital that the firm can call on (Eq. 20, 21)."""
    return firm.labour_stretch * firm.labour_left, firm.capital_stretch * firm.capital_left


@kernel
def most_value_added(firm: Record) -> float:
    labour, capital = factor_limits(firm)
    return blend(firm.labour_share, labour, capital, firm.factor_substitution)


@kernel
def factor_price(use: float, left: float, elasticity: float) -> float:
    """The wage or rent at which `use` is supplied when `left` is still working (Eq. 17, 18)."""
    strain = use / max(left, TINY)
    return strain if elasticity == 1 else strain ** (1 / elasticity)


@kernel
def hire(firm: Record, amount: float) -> tuple[float, float, float, float]:
    """Labour, capital, their cost and the price of one more unit, for `amount` of value added (Eq. 10, 14)."""
    share, elasticity = firm.labour_share, firm.factor_substitution
    most_labour, most_capital = factor_limits(firm)
    substitutes = elasticity > 0 and 0 < share < 1 and amount > 0
    labour, capital = _unlimited_mix(firm, amount) if substitutes else (amount, amount)
    labour_binds = labour > most_labour
    if substitutes and labour_binds:
        labour, capital = most_labour, partner(share, most_labour, amount, elasticity)
    elif substitutes and capital > most_capital:
        labour, capital = partner(1 - share, most_capital, amount, elasticity), most_capital
    labour, capital = min(labour, most_labour), min(capital, most_capital)

    wage = factor_price(labour, firm.labour_left, firm.labour_elasticity)
    rent = factor_price(capital, firm.capital_left, firm.capital_elasticity)
    margin = share * wage + (1 - share) * rent
    if substitutes:  # the price of a factor that is free to move, over its marginal product
        price, use = (rent, capital) if labour_binds else (wage, labour)
        margin = price * (use / amount) ** (1 / elasticity)
    return labour, capital, share * wage * labour + (1 - share) * rent * capital, margin


@kernel
def _unlimited_mix(firm: Record, amount: float) -> tuple[float, float]:
    """The mix at which `labour / capital = (rent / wage) ** elasticity`.

    With one supply elasticity for both factors that ratio has a closed form, whatever the amount.
    """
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
        capital = amount / blend(firm.labour_share, ratio, 1.0, elasticity)
        labour = ratio * capital
        excess = (
            (1 + labour_slope) * search.at + (labour_slope - capital_slope) * math.log(capital / amount) - gap
        )
        search = narrowed(search, excess)
    return labour, capital
