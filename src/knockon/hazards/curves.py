"""Damage curves: the share of value lost at each intensity.

`jrc.csv` restates the mean curves of Huizinga, de Moel and Szewczyk 2017, Global flood depth-damage functions,
doi 10.2760/16510, (c) European Union.
"""

import csv
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path

import numpy as np
import pandas as pd

from knockon.economy.table import Economy
from knockon.hazards.owners import sectors_named
from knockon.readers.cells.text import numbers, require_columns
from knockon.readers.points import amounts, cells_from
from knockon.shocks.hazard import CURVES, Curve
from knockon.support.arrays import Floats
from knockon.support.errors import InputError, some, suggest

_COLUMNS = ("intensity", "share", "sector")
_JRC_ASSETS = {"A": "agriculture", "H": "transport"} | dict.fromkeys("BCDEF", "industrial")
_CALM = 25.7  # m/s


@dataclass(frozen=True)
class Points:
    """Straight between the points, 0 below the first and level beyond the last. Intensity 0 does no harm.

    >>> Points((1, 3), (0.2, 0.6))(np.array([0.5, 2, 9]))
    array([0. , 0.4, 0.6])
    """

    intensity: tuple[float, ...]
    share: tuple[float, ...]

    def __call__(self, intensity: Floats) -> Floats:
        return np.interp(intensity, self.intensity, self.share, left=0.0) * (intensity != 0)


@dataclass(frozen=True)
class Emanuel:
    """For the 1-minute wind in m/s (Emanuel 2011). `half` is that of Eberenz et al. 2021, uncalibrated.

    >>> Emanuel()(np.array([25.7, 74.7]))
    array([0. , 0.5])
    """

    half: float = 74.7

    def __call__(self, wind: Floats) -> Floats:
        cube = (np.maximum(wind - _CALM, 0.0) / (self.half - _CALM)) ** 3
        return cube / (1 + cube)


DamageCurve = Points | Emanuel


class Curves:
    """Gives each industry its curve, and keeps in words which were given."""

    def __init__(self, keys: Curve, economy: Economy, asset: str | None = None) -> None:
        self._keys, self._economy, self._asset = keys, economy, keys.asset or asset
        self._by_sector = {} if keys.path is None else _read(keys.path, economy)
        self._jrc_used: dict[str, None] = {}

    def of(self, sector: int, continent: str) -> DamageCurve:
        """The curve for a sector's exposure on a continent."""
        keys, economy = self._keys, self._economy
        if keys.name == "emanuel":
            return Emanuel(keys.half) if keys.half else Emanuel()
        if keys.at is not None:
            return Points((keys.at,), (1.0,))
        if keys.name is None:
            if sector not in self._by_sector:
                raise InputError(
                    f"curve: there is none for the sector {economy.sectors[sector]}. Add lines for it, or lines "
                    "with an empty sector for all others."
                )
            return self._by_sector[sector]
        if not self._asset and not economy.sections[sector]:
            raise InputError(
                f"curve: JRC's curves go by ISIC section, and that of {economy.sectors[sector]} is unknown. Give it "
                "in `table.sectors`, or one curve for all, as in {name: jrc, asset: industrial}."
            )
        asset = self._asset or _JRC_ASSETS.get(economy.sections[sector], "commercial")
        asked = keys.continent or continent
        curve, found = _jrc(asset, asked)
        self._jrc_used[f"{asset} ({found}{f', as {asked.title()} has none' * (found != asked)})"] = None
        return curve

    def __str__(self) -> str:
        keys = self._keys
        if keys.name == "jrc":
            return f"JRC's flood curves (Huizinga et al. 2017) for {some(self._jrc_used, 8)}"
        if keys.name == "emanuel":
            return f"Emanuel's wind curve, with half lost at {keys.half or Emanuel().half:g} m/s"
        if keys.name == "threshold":
            return f"a threshold: all is lost from an intensity of {keys.at:g}"
        return f"the curve in {keys.path.name}" if isinstance(keys.path, Path) else "the given curve"


def _read(source: Path | pd.DataFrame, economy: Economy) -> dict[int, Points]:
    if isinstance(source, Path) and not source.suffix and not source.exists():
        raise InputError(
            f"curve: there is no file or curve called {source.name!r}. {suggest(source.name, CURVES)}"
        )
    cells, where = cells_from(source, "the curve", _COLUMNS)
    require_columns(cells, _COLUMNS[:2], where)
    points = pd.DataFrame(
        {
            "intensity": numbers(cells["intensity"], where),
            "share": amounts(cells, "share", where),
            "sector": cells.get("sector", ""),
        },
        cells.index,
    )
    for wrong, what in (
        (points["share"] > 1, "share is above 1. Give shares from 0 to 1, not percent"),
        (points.duplicated(["sector", "intensity"]), "this intensity is on an earlier line too. Remove one"),
    ):
        if wrong.any():
            raise InputError(f"{where}, line {wrong.idxmax()}: {what}.")
    own: dict[int, Points] = {}
    others: dict[int, Points] = {}
    for label, rows in points.sort_values("intensity").groupby("sector"):
        place = f"{where}, line {rows.index.min()}"
        curve = Points(tuple(rows["intensity"]), tuple(rows["share"]))
        for sector in np.flatnonzero(sectors_named(str(label), economy, place)).tolist():
            if (own if label else others).setdefault(sector, curve) is not curve:
                raise InputError(f"{place}: the sector {economy.sectors[sector]} has two curves. Keep one.")
    return others | own


@cache
def _jrc_curves() -> dict[tuple[str, str], Points]:
    header, *rows = csv.reader(files(__package__).joinpath("jrc.csv").read_text("utf-8").splitlines())
    depths = tuple(map(float, header[2:]))
    return {(asset, continent): Points(depths, tuple(map(float, rest))) for asset, continent, *rest in rows}


def _jrc(asset: str, continent: str) -> tuple[Points, str]:
    """For depth in m, with the continent whose curve it is: `global` where JRC has none for the one asked for."""
    for known in (continent, "global"):
        if (asset, known) in _jrc_curves():
            return _jrc_curves()[asset, known], known
    raise InputError(f"curve: JRC has no global curve for {asset} buildings. Give the `continent`.")
