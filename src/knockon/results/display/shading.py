"""Colouring by size of loss or gain: the world map and the heat table."""

import json
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from knockon.economy.transit import capitals
from knockon.results.display.blocks import Cell, Table, texts
from knockon.results.display.labelled import ROUNDING, Labelled
from knockon.results.headline import percent

CLASSES = 4  # on each side of zero, each ten times the one before
_PIXELS_PER_RADIAN = 185


class Scale:
    """Classes of size in powers of ten, up to the largest of some values."""

    def __init__(self, values: Any, text: Callable[[float], str]) -> None:
        self.values, self.text = np.nan_to_num(np.asarray(values, float)), text
        top = math.floor(math.log10(np.abs(self.values).max(initial=0) or 1.0))
        self.edges = 10.0 ** np.arange(top - CLASSES + 1, top + 1)

    def colour(self, value: float) -> str:
        size = int(np.searchsorted(self.edges, abs(value), side="right")) if value == value else 0
        return f"{'loss' if value > 0 else 'gain'}{size}" if size else "even"

    def legend(self) -> list[tuple[str, str]]:
        """The colour and the words of each class, as far as the values reach."""
        losses = [edge for edge in self.edges[::-1] if edge <= self.values.max(initial=0)]
        gains = [edge for edge in self.edges if edge <= -self.values.min(initial=0)]
        return [
            *((self.colour(edge), f"loss ≥ {self.text(edge)}") for edge in losses),
            ("even", f"under {self.text(self.edges[0])}"),
            *((self.colour(-edge), f"gain ≥ {self.text(edge)}") for edge in gains),
        ]


class Country(NamedTuple):
    path: str
    region: str = ""  # empty for a country that the table lacks
    tip: str = ""
    colours: Sequence[str] = ()  # one for each measure


@dataclass(frozen=True)
class Map:
    countries: Sequence[Country]
    legends: dict[str, list[tuple[str, str]]]  # by measure
    note: str


def world_map(source: Labelled, name: str, amounts: pd.Series, gdp: pd.Series | None = None) -> Map | None:
    """The regions' amounts, and their shares of `gdp`. None if the regions are not countries."""
    codes = pd.Series({region: code for region, code in source.countries.items() if region in amounts})
    unplaced = [region for region in amounts.index if region not in codes]
    if codes.empty:
        return None
    total = amounts.groupby(codes).sum()
    measures = {name: (total, Scale(total, lambda edge: _round_words(source.words(edge))))}
    if gdp is not None:
        share = total / gdp.groupby(codes).sum().where(lambda sums: sums > 0)
        measures["Share of yearly GDP"] = share, Scale(share, lambda edge: f"{_positional(100 * edge)}%")
    outlines = _outlines()
    countries = [Country(path) for code, path in outlines.items() if code not in total]
    for code in sorted(total.index, key=lambda code: code not in outlines):  # dots go on top
        regions = amounts[codes.index[codes == code]].abs().sort_values(ascending=False).index
        amount = source.outcome(total[code])
        of_gdp = (
            f", {percent(share[code])} of yearly GDP"
            if gdp is not None and share[code] == share[code]
            else ""
        )
        tip = f"{', '.join(source.title('region', region) for region in regions)}: {amount}{of_gdp}"
        colours = [scale.colour(values[code]) for values, scale in measures.values()]
        countries.append(Country(outlines.get(code) or _dot(code), regions[0], tip, colours))
    note = "Hatched countries have no figure of their own here. " * any(not c.region for c in countries)
    note += f"Not on the map: {', '.join(source.title('region', r) for r in unplaced)}." * bool(unplaced)
    return Map(countries, {measure: scale.legend() for measure, (_, scale) in measures.items()}, note)


def heat_table(source: Labelled, title: str, shares: pd.DataFrame, note: str) -> Table:
    """Shares by region (rows) and sector, in percent, on the colours of the map."""
    shares = shares.mask(shares.abs() < ROUNDING, 0.0)
    scale = Scale(shares, str)

    def cell(share: float) -> Cell:
        if share != share:
            return Cell("", "NaN")
        return Cell(f"{round(100 * share, 2) + 0.0:.2f}", f"{share:.6g}", scale.colour(share))

    columns = {"Region": texts(source.title("region", region) for region in shares.index)}
    # The space keeps a sector called Region apart from the first column.
    columns |= {f"{source.title('sector', s)} ": [cell(share) for share in shares[s]] for s in shares.columns}
    return Table(title, columns, note, list(shares.index), "heat")


def map_credit() -> str:
    return str(_atlas()["credit"])


@cache
def _atlas() -> dict[str, Any]:
    return dict(json.loads(files(__package__).joinpath("countries.json").read_text("utf-8")))


@cache
def _outlines() -> dict[str, str]:
    """Each country as an SVG path."""

    def ring(steps: list[int]) -> str:
        points = _project(*(np.cumsum(np.reshape(steps, (-1, 2)), axis=0) / 10).T)
        return f"M{' '.join(f'{x:.1f},{y:.1f}' for x, y in points.tolist())}Z"

    return {code: "".join(map(ring, rings)) for code, rings in _atlas()["countries"].items()}


def _dot(code: str) -> str:
    """A circle at the capital of a country too small for an outline."""
    latitude, longitude = capitals()[code].position
    x, y = _project([longitude], [latitude])[0]
    return f"M{x - 3.5:.1f},{y:.1f}a3.5,3.5 0 1 0 7,0a3.5,3.5 0 1 0-7,0Z"


def _project(longitude: Any, latitude: Any) -> Any:
    """The Equal Earth projection (Šavrič, Patterson and Jenny 2018), which keeps areas, with y downwards."""
    a1, a2, a3, a4 = 1.340264, -0.081106, 0.000893, 0.003796
    t = np.arcsin(math.sqrt(3) / 2 * np.sin(np.radians(latitude)))
    slope = a1 + 3 * a2 * t**2 + 7 * a3 * t**6 + 9 * a4 * t**8
    x = 2 / math.sqrt(3) * np.radians(longitude) * np.cos(t) / slope
    return _PIXELS_PER_RADIAN * np.column_stack([x, -(a1 * t + a2 * t**3 + a3 * t**7 + a4 * t**9)])


def _positional(number: float) -> str:
    return np.format_float_positional(number, 3, fractional=False, trim="-")


def _round_words(words: str) -> str:
    """`10 billion USD` for `10.0 billion USD`."""
    number, _, rest = words.partition(" ")
    return f"{number.rstrip('0').rstrip('.') if '.' in number else number} {rest}".strip()
