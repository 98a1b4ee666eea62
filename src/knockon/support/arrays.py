"""Array types, named for the reader. They are not narrower, as NumPy's stubs mistake a weighted `bincount`."""

from typing import Any

from numpy.typing import NDArray

Floats = NDArray[Any]
Ints = NDArray[Any]
Bools = NDArray[Any]
