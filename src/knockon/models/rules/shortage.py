"""How far a scarce input holds a firm back."""

import math

from knockon.models.compiled import kernel


@kernel
def output_allowed(cover: float, most: float, essential: float, cushion: float) -> float:
    """The output that `cover` days' use of an input allow, where it takes `most` to work at full capacity.

    Output is a share of its baseline. It falls from `most` to the part that needs no such input: along a line,
    or with a `cushion` along a parabola, as the least important uses are cut first.
    """
    if essential == 0:
        return math.inf
    if essential == 1 and cushion == 0:
        return cover  # Leontief
    short, without = 1 - cover / most, (1 - essential) * min(most, 1.0)
    return most - (most - without) * short * (1 - cushion * (1 - short))
