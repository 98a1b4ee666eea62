"""What the recommended rules know of each sector. The values and their sources are in `traits.csv`."""

import math
from collections.abc import Mapping
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from knockon.economy.sectors import isic
from knockon.support.arrays import Floats

if TYPE_CHECKING:
    from knockon.economy.table import Economy

ANY, UNKNOWN = "*", "unknown"  # in the file, beside ISIC codes


class Trait(NamedTuple):
    meaning: str
    most: float = 1.0  # the least is 0
    weighed_by: tuple[str, ...] = ()  # in a mix of divisions, beside their size


TRAITS = {
    "specificity": Trait("the share of its output that buyers cannot get elsewhere for months"),
    "storability": Trait("the share of its output that can be stored; from a half on, buyers hold stocks"),
    "necessity": Trait("the share of their output that its main buyers cannot make without it"),
    "follows_output": Trait("the share of a fall in a buyer's output that passes at once into its orders"),
    "made_up": Trait("the share of unmet final demand for it that is bought later"),
    "margin_share": Trait("the share of its final sales that is a margin on goods, and is lost with them"),
    "power_share": Trait("how far its output counts as power"),
    "freight_share": Trait("how far its output counts as freight"),
    "parts_dependence": Trait(
        "the output that it loses for each unit of specific parts missing", 100.0, ("specificity",)
    ),
    "parts_cover": Trait(
        "its stock of specific parts, as a multiple of `stock_days`",
        100.0,
        ("specificity", "parts_dependence"),
    ),
    "freight_dependence": Trait("the share of its output that it cannot make with no freight"),
    "supply_dependence": Trait("how far a lack of materials, water or communications can stop it"),
    "power_dependence": Trait("the share of its output that it cannot make with no power"),
}


def traits_of(economy: "Economy", levels: Mapping[str, float] | None = None) -> dict[str, Floats]:
    """Each trait by sector. A sector that covers several codes is their mix, and what the user states wins.

    levels: by trait, a place between its low value (-1), its central one (0) and its high one (1).
    """
    found = {name: np.empty(len(economy.sectors)) for name in TRAITS}
    for number, (label, sector) in enumerate(economy._recognised.sectors.items()):
        stated = economy.sector_traits.get(label, {})
        for name, values in found.items():
            low, central, high = _mix(name, sector.isic, sector.weights)
            level = (levels or {}).get(name, 0.0)
            spread = high - central if level > 0 else central - low
            values[number] = stated.get(name, central + level * spread)
    return found


@cache
def _mix(trait: str, codes: isic.Codes, weights: tuple[float, ...]) -> tuple[float, ...]:
    """The low, central and high value. Codes weigh as in the table, or else as in the world's output.

    The makers of specific goods buy most of the specific parts, so it is their need of parts that counts.
    """
    codes = codes or (UNKNOWN,)
    values = [_of_code(trait, code) for code in codes]
    sizes = weights if sum(weights) > 0 else [_of_code("size", code)[1] for code in codes]
    matters = [math.prod(_of_code(other, code)[1] for other in TRAITS[trait].weighed_by) for code in codes]
    sizes = np.multiply(sizes, matters).tolist() if np.dot(sizes, matters) > 0 else sizes
    return tuple(np.average(values, axis=0, weights=sizes).round(12).tolist())


def _of_code(trait: str, code: str) -> tuple[float, ...]:
    """A group with no line of its own is like its division."""
    lines = _lines()
    return next(lines[trait, key] for key in (code, code[:3], code[:2], ANY) if (trait, key) in lines)


@cache
def _lines() -> dict[tuple[str, str], tuple[float, ...]]:
    """By trait and code. A later line of the file wins."""
    return {
        (trait, code): tuple(map(float, values))
        for trait, spans, *values, _ in isic.records("traits.csv")
        for span in spans.split()
        for code in ((span,) if span in (ANY, UNKNOWN) else isic.parse(span))
    }
