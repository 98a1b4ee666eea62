"""The CES function of Eq. 1 in calibrated form, where every baseline quantity and price is 1.

With shares that sum to 1, `bent(y) = sum(share * bent(x))`. Written so, Cobb-Douglas is no special case and
elasticities close to 1 lose no digits. Quantities are bent by `1 - 1 / elasticity`, prices by `1 - elasticity`.
"""

import math

from knockon.models.compiled import kernel

TINY = 1e-30  # stands in for a quantity of 0 where only a ratio matters


@kernel
def bent(value: float, power: float) -> float:
    """`(value ** power - 1) / power`, and its limit, the logarithm, for a power of 0."""
    if power == 1 or value == 1:
        return value - 1
    return math.expm1(power * math.log(value)) / power if power != 0 else math.log(value)


@kernel
def unbent(value: float, power: float) -> float:
    """The inverse of `bent`. Beyond its range: 0 or infinity, whichever is nearer."""
    if power == 1:
        return max(value + 1, 0.0)
    return math.exp(math.log1p(max(power * value, -1.0)) / power if power != 0 else value)


@kernel
def blend(share: float, first: float, second: float, elasticity: float) -> float:
    """What two inputs make, of which the first has `share`."""
    if share == 0 or share == 1:
        return first if share == 1 else second
    scale = max(first, second) if elasticity > 1 else min(first, second)  # so that no power overflows
    if elasticity == 0 or scale == 0:
        return scale
    power = 1 - 1 / elasticity
    return scale * unbent(
        share * bent(first / scale, power) + (1 - share) * bent(second / scale, power), power
    )


@kernel
def partner(share: float, given: float, output: float, elasticity: float) -> float:
    """How much of the other input makes `output`, beside `given` of the input that has `share`."""
    power = 1 - 1 / elasticity
    return output * unbent(-share * bent(given / output, power) / (1 - share), power)
