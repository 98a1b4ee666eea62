"""The CES function of Eq. 1 in calibrated form, where every baseline quantity and price is 1.

With cost shares that sum to 1, and sigma the elasticity of substitution, a nest has

    the quantity      y = (sum of share * x ** rho) ** (1 / rho),  where rho = 1 - 1 / sigma
    the price index   P = (sum of share * p ** (1 - sigma)) ** (1 / (1 - sigma)),  its dual
    the unit demands  x / y = (P / p) ** sigma,  by Shephard's lemma.

The first two are means under the Box-Cox transform: `box_cox(y, rho) = sum(share * box_cox(x, rho))`. Written
so, Cobb-Douglas is no special case, and elasticities close to 1 lose no digits.
"""

import math

from knockon.models.compiled import kernel

TINY = 1e-30  # stands in for a quantity of 0 where only a ratio matters
SMALL_EXPONENT = 0.1  # below it, `x ** exponent - 1` loses digits
FEW_FACTORS = 16  # up to this whole exponent, multiplying is faster than a logarithm


@kernel
def power(base: float, exponent: float) -> float:
    """`base ** exponent`, with short cuts for the exponents of the usual elasticities."""
    if exponent == 1 or base == 1:
        return base
    if exponent == -1:
        return 1 / base
    if exponent == 0.5:
        return math.sqrt(base)
    if abs(exponent) <= FEW_FACTORS and exponent == int(exponent):
        return (base if exponent > 0 else 1 / base) ** int(abs(exponent))
    return math.exp(exponent * math.log(base))


@kernel
def box_cox(value: float, exponent: float) -> float:
    """`(value ** exponent - 1) / exponent`, and its limit, the logarithm, for an exponent of 0."""
    if abs(exponent) >= SMALL_EXPONENT:
        return (power(value, exponent) - 1) * (1 / exponent)  # the division is then made once for a loop
    return math.expm1(exponent * math.log(value)) / exponent if exponent != 0 else math.log(value)


@kernel
def inverse_box_cox(value: float, exponent: float) -> float:
    """`(1 + exponent * value) ** (1 / exponent)`. Beyond the range of `box_cox`: 0 or infinity."""
    change = max(exponent * value, -1.0)
    if abs(exponent) >= SMALL_EXPONENT:
        return power(1 + change, 1 / exponent)
    return math.exp(math.log1p(change) / exponent if exponent != 0 else value)


@kernel
def aggregate(share: float, first: float, second: float, elasticity: float) -> float:
    """What two inputs make: `(share * first ** rho + (1 - share) * second ** rho) ** (1 / rho)`."""
    if share == 0 or share == 1:
        return first if share == 1 else second
    scale = max(first, second) if elasticity > 1 else min(first, second)  # so that no power overflows
    if elasticity == 0 or scale == 0:
        return scale
    rho = 1 - 1 / elasticity
    mean = share * box_cox(first / scale, rho) + (1 - share) * box_cox(second / scale, rho)
    return scale * inverse_box_cox(mean, rho)


@kernel
def isoquant(share: float, first: float, output: float, elasticity: float) -> float:
    """The second input that makes `output`: `((output ** rho - share * first ** rho) / (1 - share)) ** (1 / rho)`."""
    rho = 1 - 1 / elasticity
    return output * inverse_box_cox(-share * box_cox(first / output, rho) / (1 - share), rho)
