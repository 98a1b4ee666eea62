"""Transit times between regions from where they lie."""

import csv
import re
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from knockon.economy.places import Place, Position, nation_of
from knockon.support.arrays import Ints
from knockon.support.errors import InputError, some

MAX_TRANSIT_DAYS = 365
EARTH_RADIUS_KM = 6371.0
ROAD_LIMIT_KM = 3000.0
ROAD_SPEED_KMH = 35.0
SEA_SPEED_KMH = 20.0

REST_OF_WORLD: Position = (25.0, 45.0)
_REST_OF_WORLD = re.compile(r"row|rest ?of ?(the)? ?world|wrl_rest|figw1", re.IGNORECASE)
# EXIOBASE's five remainders, each placed near the middle of its continent.
_REMAINDERS = {
    "WA": (20.0, 95.0),
    "WL": (-5.0, -70.0),
    "WE": (48.0, 25.0),
    "WF": (5.0, 20.0),
    "WM": (25.0, 45.0),
}
# Codes that providers use beside ISO 3166: old ones, and the OECD's parts of China and Mexico.
_ALIASES = {"ROM": "ROU", "SUD": "SDN", "SDS": "SSD", "USR": "RUS", "UK": "GBR", "EL": "GRC", "XKO": "XKX"}
_ALIASES |= {f"{code}{n}": country for code, country in (("CN", "CHN"), ("MX", "MEX")) for n in range(1, 5)}


class Transit(NamedTuple):
    """Days from each selling region (row) to each buying region, and how they came about."""

    days: Ints
    note: str


class Capital(NamedTuple):
    country: str
    position: Position


@cache
def capitals() -> dict[str, Capital]:
    """Capitals by ISO 3166 alpha-3 code. Data: GeoNames (geonames.org), CC BY 4.0."""
    rows = csv.DictReader(files(__package__).joinpath("capitals.csv").read_text("utf-8").splitlines())
    return {row["iso3"]: Capital(row["country"], (float(row["lat"]), float(row["lon"]))) for row in rows}


@cache
def country_code(region: str) -> str | None:
    """The alpha-3 code of the country that a label stands for (a code or an English name), if any."""
    code = _ALIASES.get(region.upper(), region.upper())
    if code in capitals():
        return code
    return None if region in _REMAINDERS else _codes_by_name().get(region.casefold())


def is_rest_of_world(region: str) -> bool:
    return bool(_REST_OF_WORLD.fullmatch(region))


@cache
def codes_by_number() -> dict[int, str]:
    """Alpha-3 codes by ISO 3166 number. Kosovo has none, and gets the one that CLIMADA gives it."""
    rows = [row for row in _country_list() if row["ISOnumeric"].isdigit()]
    return {int(row["ISOnumeric"]): row["ISO3"] for row in rows} | {983: "XKX"}


def _country_list() -> csv.DictReader:
    lines = files("country_converter").joinpath("country_data.tsv").read_text("utf-8").splitlines()
    return csv.DictReader(lines, delimiter="\t")


@cache
def _codes_by_name() -> dict[str, str]:
    """Whole names and alpha-2 codes from country_converter's list. Its patterns take New Mexico for Mexico."""
    known = {capital.country.casefold(): code for code, capital in capitals().items()}
    for row in _country_list():
        if row["ISO3"] in capitals():
            names = (*re.findall("[A-Z]{2}", row["ISO2"]), row["name_short"], row["name_official"])
            known |= dict.fromkeys(map(str.casefold, names), row["ISO3"])
    return known


def days_between(positions: Sequence[Position]) -> Ints:
    """Great-circle distance at road speed, or at sea speed from 3,000 km, rounded to at least one day."""
    lat, lon = np.radians(np.array(positions, dtype=float)).T
    haversine = (
        np.sin((lat[:, None] - lat) / 2) ** 2
        + np.cos(lat[:, None]) * np.cos(lat) * np.sin((lon[:, None] - lon) / 2) ** 2
    )
    km = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1.0)))
    speed = np.where(km < ROAD_LIMIT_KM, ROAD_SPEED_KMH, SEA_SPEED_KMH)
    return np.maximum(1, np.rint(km / speed / 24)).astype(np.int32)


def transit_from_places(
    regions: Sequence[str], given: Mapping[str, Position], places: Mapping[str, Place]
) -> Transit:
    """Transit times from the given coordinates, then those of a split, and then the countries' capitals."""
    of_split = {
        region: at for region, place in places.items() if (at := place.position) and region not in given
    }
    nations = {region: nation_of(region, places) for region in regions}
    positions = {region: given[nation] for region, nation in nations.items() if nation in given}
    positions |= of_split | dict(given)
    others = {region: nation for region, nation in nations.items() if region not in positions}
    countries = {region: code for region, nation in others.items() if (code := country_code(nation))}
    if others and not given and not countries:
        note = "No region is a country and no `transit` is given, so every delivery takes 1 day."
        return Transit(np.ones((len(regions), len(regions)), dtype=np.int32), note)

    positions |= {region: capitals()[code].position for region, code in countries.items()}
    remainders = {region: _REMAINDERS[nation] for region, nation in others.items() if nation in _REMAINDERS}
    remainders |= {region: REST_OF_WORLD for region, nation in others.items() if is_rest_of_world(nation)}
    positions |= remainders
    if unknown := [region for region in regions if region not in positions]:
        raise InputError(
            f"transit: cannot place {some(unknown)}: not a country or the rest of the world. Give a number "
            "of days, a transit file, or coordinates such as "
            f"`transit: {{{unknown[0]}: {{lat: 48, lon: 10}}}}`."
        )
    sources = ["the given coordinates"] * bool(given) + ["the coordinates of the split"] * bool(of_split)
    sources += ["the countries' capitals"] * bool(countries)
    placed = "".join(
        f"; {region} placed at lat {lat:g}, lon {lon:g}" for region, (lat, lon) in remainders.items()
    )
    note = f"Transit times from {' and '.join(sources)}{placed}."
    return Transit(days_between([positions[region] for region in regions]), note)
