"""A hazard map's values in the unit of its damage curve, and whether they are believable."""

import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from knockon.hazards.curves import DamageCurve, Points
from knockon.hazards.maps import Map, Reading, holds_code
from knockon.shocks.hazard import Hazard
from knockon.support.arrays import Floats, Ints
from knockon.support.errors import InputError, some


class _Quantity(NamedTuple):
    name: str
    units: dict[str, float]  # the first is the curve's
    most: float  # in that unit; more is doubtful


_QUANTITIES = {
    "jrc": _Quantity("depth", {"m": 1.0, "cm": 0.01, "mm": 0.001, "dm": 0.1, "ft": 0.3048}, 35.0),
    "emanuel": _Quantity("wind", {"m/s": 1.0, "km/h": 1 / 3.6, "knots": 1852 / 3600, "mph": 0.44704}, 95.0),
}
_SPELLINGS = {
    "m": r"met(er|re)s?",
    "cm": r"centimet(er|re)s?",
    "mm": r"millimet(er|re)s?",
    "ft": r"feet|foot",
    "m/s": r"(m|met(er|re)s?)(s(\*\*|\^)?-1|(/|per)s(ec(ond)?)?)|mps",
    "km/h": r"km(h(\*\*|\^)?-1|(/|per)h(r|our)?)|kph|kmh",
    "knots": r"kts?|kn|knot",
}
_TEN_MINUTES = 0.88  # the highest 10-minute mean wind over the highest 1-minute mean, as in STORM and CLIMADA
_USUAL_CODES = (
    255,
    999,
    9999,
    32767,
    65535,
    99999,
    999999,
    2**31 - 1,
    2**32 - 1,
)  # for no data, or for water
_APART = 2.0  # a usual code is suspect if it is this many times any other value
_FAR_BEYOND = 5.0  # times the last point of a curve
_MERCALLI_ENDS = (5.0, 13.0)  # a curve for that scale, which runs from 1 to 12, has its last point in between


class Intensity:
    """The chosen events of a map, read for a curve. It keeps the extremes that it meets."""

    def __init__(self, layers: Map, keys: Hazard, curve: str | None, many: bool) -> None:
        self.map, self._keys, self._quantity = layers, keys, _QUANTITIES.get(curve or "")
        self._curve, self.chosen = curve, layers.choose(keys.event, many)
        self.events = [layers.events[n] for n in self.chosen]
        self.name = Path(layers.name).name + f", {keys.event}" * bool(keys.event)
        units = [self._unit(event.unit) for event in self.events]
        if not self._quantity and len(distinct := dict.fromkeys(map(_usual, units))) > 1:
            raise InputError(f"{layers.name}: its layers are in {some(distinct)}, but a curve has one unit.")
        if keys.averaging_minutes and curve != "emanuel":
            raise InputError("hazard: `averaging_minutes` is for the curve emanuel. Remove it.")
        self._shown = units[0]  # messages are in the unit of the first layer
        factors = np.array([self._quantity.units[unit] if self._quantity else 1.0 for unit in units])
        self._to_shown = factors[:, None] / factors[0]
        # Between 1 and 10 minutes, the ratio is interpolated in the logarithm of the time.
        self._to_curve = factors[0] / (1 - (1 - _TEN_MINUTES) * np.log10(keys.averaging_minutes or 1))
        self._lowest = self._highest = self._highest_other = 0.0
        self._codes_met: dict[int, float] = {}  # usual codes, with the value that each was read as

    def at(self, cell: Ints) -> Iterator[Reading]:
        """As `Map.at`, in the curve's unit, and with no data where the user's codes stand."""
        for reading in self.map.at(cell, self.chosen):
            values, events = reading.values, self.events[reading.events]
            values[holds_code(values, events, self._keys.no_data)] = np.nan
            shown = values * self._to_shown[reading.events]
            self._keep_extremes(reading, np.nan_to_num(shown))
            yield reading._replace(values=shown * self._to_curve)

    def notes(self) -> list[str]:
        """What the map was taken to hold."""
        notes = [
            f"{self.name} reaches {self._words(self._highest)} where there is exposure.",
            *self.map.notes,
        ]
        if self._curve == "emanuel" and (minutes := self._keys.averaging_minutes or 1) > 1:
            notes.append(
                f"Its {minutes:g}-minute winds are raised to the 1-minute winds that the curve takes."
            )
        elif self._curve == "emanuel":
            notes.append(
                "Its winds are taken for 1-minute means. For 10-minute means, as in STORM's maps, give "
                "`averaging_minutes: 10` under `hazard`."
            )
        return notes

    def warnings(self, curves: Collection[DamageCurve]) -> Iterator[str]:
        """About the values that the exposure has met, and the `curves` that were used."""
        quantity, highest = self._quantity, self._highest
        points = [at for curve in curves if isinstance(curve, Points) for at in curve.intensity]
        by_default_mercalli = self._shown == "MMI" and self._keys.variable is None
        if codes := [code for code, value in self._codes_met.items() if value > _APART * self._highest_other]:
            yield (
                f"The map holds {some(map(str, codes))}, far above its other values, and that counts as a "
                f"hazard. If it is a code for water or for no data, give `no_data: {codes}` under `hazard`."
            )
        elif quantity and highest * quantity.units[self._shown] > quantity.most:
            yield (
                f"A {quantity.name} of {self._words(highest)} is doubtful. If the map is in another unit, state it "
                f"under `hazard`, as in `unit: {list(quantity.units)[1]}`. If the value is a code, give it as "
                "`no_data`."
            )
        elif self._curve is None and highest > _FAR_BEYOND * max(points) > 0:
            yield (
                f"The map reaches {highest:,.4g}, but the curve ends at {max(points):g}. Check that they have one "
                "unit."
            )
        elif by_default_mercalli and not _MERCALLI_ENDS[0] <= max(points) <= _MERCALLI_ENDS[1]:
            yield (
                f"The map is read as Mercalli intensity, from 1 to 10, but the curve ends at {max(points):g}. "
                "Name the curve's measure under `hazard`, as in `variable: PGA`."
            )
        if self._lowest < 0 <= min(points, default=0):
            yield (
                f"The map has negative values, down to {self._lowest:,.6g}. They do no damage, like cells with no "
                "data. If they are codes, give them as `no_data` under `hazard`."
            )

    def _keep_extremes(self, reading: Reading, shown: Floats) -> None:
        self._lowest, self._highest = min(self._lowest, shown.min()), max(self._highest, shown.max())
        events, peaks = self.events[reading.events], np.nan_to_num(reading.values).max(axis=1, keepdims=True)
        for code in _USUAL_CODES[::-1]:
            if holds_code(peaks, events, [code]).any():
                coded = holds_code(reading.values, events, [code])
                self._codes_met[code], shown = shown[coded].max(), np.where(coded, 0.0, shown)
        self._highest_other = max(self._highest_other, shown.max())

    def _unit(self, own: str) -> str:
        """A layer's unit: the user's, or else the file's `own`, or else the named curve's."""
        given, quantity = self._keys.unit, self._quantity
        if quantity is None:
            if given:
                raise InputError(
                    "hazard: `unit` is for jrc and emanuel. Give this curve in the map's own unit."
                )
            return own
        unit = _usual(given or own) or next(iter(quantity.units))
        if unit not in quantity.units:
            raise InputError(
                f"hazard: the map is in {given or own}, but the curve {self._curve} takes {quantity.name} in "
                f"{', '.join(quantity.units)}. Choose another curve, or state the `unit`."
            )
        return unit

    def _words(self, value: float) -> str:
        return f"{value:,.4g} {self._shown}".strip()


def _usual(unit: str) -> str:
    plain = re.sub(r"[\s.]", "", unit.lower())
    return next((name for name, pattern in _SPELLINGS.items() if re.fullmatch(pattern, plain)), plain)
