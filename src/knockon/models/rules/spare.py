"""How much of its spare capacity an industry can use once it is hit."""

import numpy as np

from knockon.models.compiled import kernel
from knockon.support.arrays import Floats

REAL_LOSS = 1e-5  # the share of capacity from which an industry counts as hit
NO_SPARE_LEFT = 0.02  # the share of capacity lost at which its spare capacity has faded away


def spare_left(remaining: Floats, fades_at: float = REAL_LOSS) -> Floats:
    """The share of its spare capacity that an industry keeps: none once hit, and all under a vanishing shock."""
    return 1 - np.minimum((1 - remaining) / fades_at, 1.0) ** 2


@kernel
def spare_kept(spare: float, intact: float, fades_at: float) -> float:
    """Spare capacity, as it fades with the share that is not `intact`."""
    return spare * (1 - min((1 - intact) / fades_at, 1.0) ** 2)


@kernel
def overtime(spare: float, intact: float, demand: float) -> float:
    """The share by which the plants that still work can exceed their usual output.

    They do so for extra `demand` alone. They do not take on the orders of the plants that are down.
    """
    for_extra_demand = min(spare_kept(spare, intact, NO_SPARE_LEFT), demand - 1)
    return max(spare_kept(spare, intact, REAL_LOSS), for_extra_demand)
