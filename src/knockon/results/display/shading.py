"""Colouring by size of loss or gain: the maps and the heat table."""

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
from knockon.support.errors import some

CLASSES = 4  # on each side of zero, each ten times the one before
_PIXELS_PER_RADIAN = 185
_MIDDLE, _ROOM = (17.5, -19.5), (955, 435)  # of a map's picture, in its pixels
_ESTIMATED = (
    "Trade between these regions is estimated, so losses outside the regions hit are only a rough guide."
)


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
    is_world: bool = True


def world_map(source: Labelled, name: str, amounts: pd.Series, gdp: pd.Series | None = None) -> Map | None:
    """The regions' amounts, and their shares of `gdp`. None if the regions are not countries."""
    codes = pd.Series({region: code for region, code in source.countries.items() if region in amounts})
    unplaced = [region for region in amounts.index if region not in codes]
    if codes.empty:
        return None
    outlines, shown = _outlines(), set(codes)
    absent = [Country(path) for code, path in outlines.items() if code not in shown]
    in_order = sorted(shown, key=lambda code: (code not in outlines, code))  # dots go on top
    paths = {code: outlines.get(code) or _dot(code) for code in in_order}
    countries, legends = _shaded(source, name, amounts, gdp, codes, paths)
    note = "Hatched countries have no figure of their own here. " * bool(absent)
    note += f"Not on the map: {', '.join(source.title('region', r) for r in unplaced)}." * bool(unplaced)
    return Map([*absent, *countries], legends, note)


def split_maps(source: Labelled, name: str, amounts: pd.Series, gdp: pd.Series | None = None) -> list[Map]:
    """The same for each nation that was split by polygons."""
    nations: dict[str, dict[str, str]] = {}
    for region, outline in source.outlines.items():
        if region in amounts:
            nations.setdefault(source.nations[region], {})[region] = outline
    return [
        Map(*_shaded(source, name, amounts, gdp, pd.Series([*own], [*own]), _fitted(own)), _ESTIMATED, False)
        for own in nations.values()
    ]


def _shaded(
    source: Labelled,
    name: str,
    amounts: pd.Series,
    gdp: pd.Series | None,
    areas: pd.Series,
    paths: dict[str, str],
) -> tuple[list[Country], dict[str, list[tuple[str, str]]]]:
    """`areas` gives each region's key among the `paths`. The regions of one area are added up."""
    total = amounts.groupby(areas).sum()
    measures = {name: (total, Scale(total, lambda edge: _round_words(source.words(edge))))}
    if gdp is not None:
        share = total / gdp.groupby(areas).sum().where(lambda sums: sums > 0)
        measures["Share of yearly GDP"] = share, Scale(share, lambda edge: f"{_positional(100 * edge)}%")
    shaded = []
    for area, path in paths.items():
        regions = amounts[areas.index[areas == area]].abs().sort_values(ascending=False).index
        tip = f"{some(source.title('region', region) for region in regions)}: {source.outcome(total[area])}"
        if gdp is not None and share[area] == share[area]:
            tip += f", {percent(share[area])} of yearly GDP"
        colours = [scale.colour(values[area]) for values, scale in measures.values()]
        shaded.append(Country(path, regions[0], tip, colours))
    return shaded, {measure: scale.legend() for measure, (_, scale) in measures.items()}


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
        return _path(_project(*(np.cumsum(np.reshape(steps, (-1, 2)), axis=0) / 10).T))

    return {code: "".join(map(ring, rings)) for code, rings in _atlas()["countries"].items()}


def _fitted(outlines: dict[str, str]) -> dict[str, str]:
    """SVG paths that fill the picture, on a sinusoidal projection about their middle, which keeps areas."""
    rings = {
        region: [np.array([point.split(",") for point in ring.split()], float) for ring in outline.split(";")]
        for region, outline in outlines.items()
    }
    lon, lat = np.concatenate([ring for own in rings.values() for ring in own]).T
    west = min(
        (-180.0, 0.0), key=lambda edge: np.ptp((lon - edge) % 360)
    )  # a nation may lie across 180 degrees
    eastings = (lon - west) % 360
    meridian = west + (eastings.min() + eastings.max()) / 2

    def project(lon: Any, lat: Any) -> Any:
        return np.column_stack([((lon - meridian + 180) % 360 - 180) * np.cos(np.radians(lat)), -lat])

    low, high = np.quantile(project(lon, lat), (0, 1), axis=0)
    zoom = np.min(_ROOM / (high - low))
    return {
        region: "".join(_path((project(*ring.T) - (low + high) / 2) * zoom + _MIDDLE) for ring in own)
        for region, own in rings.items()
    }


def _path(points: Any) -> str:
    return f"M{' '.join(f'{x:.1f},{y:.1f}' for x, y in points.tolist())}Z"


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
