"""Array types, and a safe division. The types are not narrower, as NumPy's stubs mistake a weighted `bincount`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[Any]
Ints = NDArray[Any]
Bools = NDArray[Any]


def share_of(part: Floats, whole: Floats) -> Floats:
    """0 where the whole is not positive."""
    return np.divide(part, whole, out=np.zeros(part.shape), where=whole > 0)
