"""A figure with its range, in no more digits than the range supports."""

import math
from collections.abc import Callable, Iterable

import xarray as xr

from knockon.economy.units import SCALES, Unit
from knockon.studies.display.wording import LEAD

MEANING = (
    "Likely means that 9 of 10 runs lie in that range. The truth is less sure: the range leaves out errors in "
    "the table, in the form of the model, and in whatever is not drawn{such_as}."
)


def rough(amount: float, unit: str) -> str:
    """An amount that stands beside a range, in two digits.

    >>> rough(1_234.5, "million USD")
    '1.2 billion USD'
    """
    given = Unit.parse(unit)
    money = float(f"{given.scale * amount:.2g}")
    scale = max((scale for scale in SCALES.values() if abs(money) >= scale), default=1.0)
    return f"{money / scale + 0.0:,g}" + f" {Unit(scale, given.currency)}".removesuffix(" units")


def likely(band: Iterable[float], unit: str = "", between: str = "") -> str:
    """The median of a band with its ends, rounded to a power of ten that fits 5 to 50 times into its width.

    band: the low end, the median and the high end.
    unit: that of the amounts; empty for a ratio.
    between: words that follow the unit.

    >>> likely([17_240, 24_410, 37_890], "million USD", " a year")
    '24 billion USD a year (likely 17 to 38)'
    """
    given = Unit.parse(unit) if unit else Unit(1.0)
    low, median, high = (given.scale * float(value) for value in band)
    largest = max(abs(low), abs(high))
    size = max(abs(median), largest / 100)
    scale = max((scale for scale in SCALES.values() if unit and size >= scale), default=1.0)
    step = max((high - low) / 5, largest / 100) / scale  # and three digits at most
    digits = -math.floor(math.log10(step)) if step > 0 else 0

    def number(value: float, least: int) -> str:
        """A value keeps its first digit, down to `least` more decimals."""
        own = -math.floor(math.log10(abs(value) / scale)) if value else digits
        places = own if digits < own <= digits + least else digits
        return f"{round(value / scale, places) + 0.0:,.{max(places, 0)}f}"

    name = f" {Unit(scale, given.currency)}".removesuffix(" units")
    ends = number(low, 1), number(high, 1)
    remark = "in nearly all runs" if ends[0] == ends[1] else f"likely {ends[0]} to {ends[1]}"
    return f"{number(median, 2)}{name}{between} ({remark})"


def likely_words(data: xr.Dataset, name: str, lost: float, between: str = "") -> Callable[[float], str]:
    """Words for the amounts of a headline. The size of `lost` has the range of `name`, and the other regions' median
    loss its own. Other amounts have two digits."""
    low, _, high = data[f"{name}_band"].to_numpy()
    low, high = (-high, -low) if lost < 0 else (low, high)
    unit, bands = data.attrs["unit"], [[low, abs(lost), high]]
    if name == LEAD and "losses_elsewhere_band" in data:
        bands.append(data["losses_elsewhere_band"].to_numpy().tolist())

    def words(amount: float) -> str:
        band = next((band for band in bands if amount == band[1] != 0), None)
        return likely(band, unit, between) if band else rough(amount, unit) + between

    return words
