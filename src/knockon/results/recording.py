"""A run's variables as plain arrays, which cost nothing to make and to read."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import xarray as xr


class Recording(dict[str, Any]):
    """The variables and attributes of a result, without its labels. The accounts take it as they take a result."""

    def __init__(self, arrays: Mapping[str, Any], days: int, attrs: dict[str, Any]) -> None:
        super().__init__(arrays)
        self.sizes, self.attrs = {"day": days}, attrs


RunData: TypeAlias = xr.Dataset | Recording
