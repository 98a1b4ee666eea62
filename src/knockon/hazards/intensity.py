"""The unit of a hazard map, and whether its values are believable in it."""

import re
from collections.abc import Collection
from typing import NamedTuple

from knockon.hazards.curves import DamageCurve, Points
from knockon.support.errors import InputError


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
_FAR_BEYOND = 5  # times the last point of a curve


def _usual(unit: str) -> str:
    plain = re.sub(r"[\s.]", "", unit.lower())
    return next((name for name, pattern in _SPELLINGS.items() if re.fullmatch(pattern, plain)), plain)


def unit_and_scale(curve: str | None, given: str | None, own: str) -> tuple[str, float]:
    """The map's unit, as `given` by the user or the file's `own`, and what 1 of it is in the named curve's."""
    if (quantity := _QUANTITIES.get(curve or "")) is None:
        if given:
            raise InputError("hazard: `unit` is for jrc and emanuel. Give this curve in the map's own unit.")
        return own, 1.0
    unit = _usual(given or own) or next(iter(quantity.units))
    if unit not in quantity.units:
        raise InputError(
            f"hazard: the map is in {given or own}, but the curve {curve} takes {quantity.name} in "
            f"{', '.join(quantity.units)}. Choose another curve, or state the `unit`."
        )
    return unit, quantity.units[unit]


def doubts(
    name: str | None, curves: Collection[DamageCurve], unit: str, lowest: float, highest: float
) -> list[str]:
    """For the extreme intensities that the exposure meets."""
    found, quantity = [], _QUANTITIES.get(name or "")
    points = [at for curve in curves if isinstance(curve, Points) for at in curve.intensity]
    if quantity and highest * quantity.units[unit] > quantity.most:
        found.append(
            f"A {quantity.name} of {highest:,.4g} {unit} is doubtful. If the map is in another unit, state it under "
            f"hazard, as in `unit: {list(quantity.units)[1]}`; if it stands for no data, declare that in the file."
        )
    if name is None and highest > _FAR_BEYOND * max(points) > 0:
        found.append(
            f"The map reaches {highest:,.4g}, but the curve ends at {max(points):g}. Check that they have one unit."
        )
    if lowest < 0 <= min(points, default=0):
        found.append(
            f"The map has negative values, down to {lowest:,.6g}. They do no damage, like cells with no data."
        )
    return found
