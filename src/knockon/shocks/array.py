"""Losses given as an array by day, region and sector."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from knockon.shocks.dates import to_date, to_moment
from knockon.support.arrays import Ints
from knockon.support.errors import InputError, some, suggest

AXES = ("day", "region", "sector")
_SYNONYMS = {"time": "day", "date": "day", "product": "sector", "good": "sector"}


@dataclass(frozen=True, eq=False, repr=False)
class LossArray:
    """A checked copy of the user's array. An axis with no labels is in the table's order, or has length 1."""

    values: np.ndarray  # day, region, sector
    days: Ints  # rising; counted from `first_date`, if there is one
    regions: tuple[str, ...] | None = None
    sectors: tuple[str, ...] | None = None
    first_date: date | None = None
    blanks: int = 0  # how many values were NaN, and are now 0

    def undated(self) -> "LossArray":
        return replace(self, first_date=None)

    def positions(self, axis: str, labels: Sequence[str]) -> Ints:
        """Where the array's regions or sectors lie among the table's."""
        own, size = self.regions if axis == "region" else self.sectors, self.values.shape[AXES.index(axis)]
        if own is None:
            if size not in (1, len(labels)):
                raise InputError(
                    f"the array has {size} {axis}s and the table {len(labels)}. Its axes should be (day, region, "
                    "sector) in the table's order; or pass an xarray.DataArray with labels."
                )
            return np.arange(len(labels))
        found = pd.Index(labels).get_indexer(pd.Index(own))
        if unknown := [label for label, place in zip(own, found, strict=True) if place < 0]:
            raise InputError(
                f"the table lacks the array's {axis} {some(map(repr, unknown))}. {suggest(unknown[0], labels)}"
            )
        return found

    def stored(self, name: str) -> xr.DataArray:
        """For a result file, with axes of its own. `to_loss_array` reads it back."""
        labels = zip(AXES, (self.days, self.regions, self.sectors), strict=True)
        coords = {
            f"{name}_{axis}": (f"{name}_{axis}", np.array(values), {"units": "1", "long_name": axis})
            for axis, values in labels
            if values is not None
        }
        attrs = {"units": "1", "long_name": "shares lost, as given to the run"}
        return xr.DataArray(self.values, coords, [f"{name}_{axis}" for axis in AXES], name, attrs)

    def __repr__(self) -> str:
        return "<losses for {} days x {} regions x {} sectors>".format(*self.values.shape)


def to_loss_array(given: Any) -> LossArray:
    """Check a NumPy array with the axes (day, region, sector), or a labelled one with them in any order."""
    if isinstance(given, LossArray):
        return given
    if not isinstance(given, xr.DataArray):
        if np.ndim(given) != 3:
            raise ValueError(
                f"should have the three axes (day, region, sector), not {np.ndim(given)}. "
                "Read a file with `read_shocks`, or in a scenario with `file:`"
            )
        given = xr.DataArray(given, dims=AXES)
    array = _with_our_axes(given)
    if array.dtype.kind not in "fiub" or not array.size:
        raise ValueError("should hold numbers: the shares lost")
    days, first_date = _days(array)
    order = np.argsort(days)
    values = array.to_numpy()[order]  # a copy
    if values.dtype not in (np.float32, np.float64):
        values = values.astype(float)
    blank = np.isnan(values)
    values[blank] = 0
    values.flags.writeable = False
    regions, sectors = (_labels(array, axis) for axis in AXES[1:])
    return LossArray(values, days[order], regions, sectors, first_date, int(blank.sum()))


def _with_our_axes(array: xr.DataArray) -> xr.DataArray:
    def ours(name: object) -> str:
        word = str(name).removeprefix(f"{array.name}_").lower()
        return _SYNONYMS.get(word, word)

    # A label left by `.sel(region="JPN")` still says where the losses are.
    array = array.expand_dims([c for c in array.coords if not array[c].ndim and c in AXES[1:]])
    names = [ours(dim) for dim in array.dims]
    if "day" not in names or not set(names) <= set(AXES) or len(set(names)) < len(names):
        raise ValueError(
            f"its dimensions should be day (or time), region and sector, not {some(map(str, array.dims))}"
        )
    coords = {ours(dim): array[dim].to_numpy() for dim in array.dims if dim in array.coords}
    array = xr.DataArray(array.to_numpy(), coords, names)
    return array.expand_dims([axis for axis in AXES if axis not in names]).transpose(*AXES)


def _days(array: xr.DataArray) -> tuple[Ints, date | None]:
    given = array["day"].to_numpy()
    if given.dtype.kind == "m":
        given = given / np.timedelta64(1, "D")
    moments = [(to_moment if given.dtype.kind in "fiu" else to_date)(value) for value in given]
    first_date = min((at for at in moments if isinstance(at, date)), default=None)
    days = np.array([(at - first_date).days if isinstance(at, date) and first_date else at for at in moments])
    if (repeated := pd.Index(days).duplicated()).any():
        raise ValueError(f"has day {moments[repeated.argmax()]} twice. Give one value a day")
    return days, first_date


def _labels(array: xr.DataArray, axis: str) -> tuple[str, ...] | None:
    if axis not in array.coords:
        return None
    labels = [(v.decode() if isinstance(v, bytes) else str(v)).strip() for v in array[axis].values.tolist()]
    if (repeated := pd.Index(labels).duplicated()).any():
        raise ValueError(f"has the {axis} {labels[repeated.argmax()]!r} twice. Merge them")
    return tuple(labels)
