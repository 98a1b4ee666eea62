"""Damage curves: the share of value lost at each intensity.

`jrc.csv` restates the mean curves of Huizinga, de Moel and Szewczyk 2017, Global flood depth-damage functions,
doi 10.2760/16510, (c) European Union.
"""

import csv
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np

from knockon.economy.members import country_facts
from knockon.economy.transit import country_code
from knockon.support.arrays import Floats
from knockon.support.errors import InputError

_JRC_ASSETS = {"A": "agriculture", "H": "transport"} | dict.fromkeys("BCDEF", "industrial")
_CALM = 25.7  # m/s


@dataclass(frozen=True)
class Points:
    """Straight between the points, 0 below the first and level beyond the last. Intensity 0 does no harm."""

    intensity: tuple[float, ...]
    share: tuple[float, ...]

    def __call__(self, intensity: Floats) -> Floats:
        return np.interp(intensity, self.intensity, self.share, left=0.0) * (intensity != 0)


@dataclass(frozen=True)
class Emanuel:
    """Wind in m/s (Emanuel 2011). The wind that destroys half is that of Eberenz et al. 2021, uncalibrated."""

    half: float = 74.7

    def __call__(self, wind: Floats) -> Floats:
        cube = (np.maximum(wind - _CALM, 0.0) / (self.half - _CALM)) ** 3
        return cube / (1 + cube)


DamageCurve = Points | Emanuel


@cache
def _jrc_curves() -> dict[tuple[str, str], Points]:
    header, *rows = csv.reader(files(__package__).joinpath("jrc.csv").read_text("utf-8").splitlines())
    depths = tuple(map(float, header[2:]))
    return {(asset, continent): Points(depths, tuple(map(float, rest))) for asset, continent, *rest in rows}


def jrc(asset: str, continent: str) -> tuple[Points, str]:
    """For depth in m, with the continent whose curve it is: `global` where JRC has none for the one asked for."""
    for known in (continent, "global"):
        if (asset, known) in _jrc_curves():
            return _jrc_curves()[asset, known], known
    raise InputError(f"curve: JRC has no global curve for {asset} buildings. Give the `continent`.")


def jrc_asset(section: str) -> str:
    """The kind of asset for an ISIC section."""
    return _JRC_ASSETS.get(section, "commercial")


def jrc_continent(region: str) -> str:
    """JRC counts Central America with the south. A region that is no country is `global`."""
    facts = country_facts().get(country_code(region) or "", {})
    if facts.get("continent") == "America":
        return "north america" if facts["UNregion"] == "Northern America" else "south america"
    return facts.get("continent", "global").lower().replace("antarctica", "global")
