"""The places that trade by sea, with their ports and their neighbours.

In `countries.csv`, neighbours are from GeoNames (geonames.org, CC BY 4.0), less four borders that carry little
freight. The rest is model-labelled: the ports and their shares, the groups in `land`, and two rough amounts for
2019 in billion USD: `trade` (the mean of exports and imports of goods) and `minerals` (exports of fuels and ores;
left out, 1 % of `trade`). A country with no port listed ships from its capital.
"""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from knockon.economy.countries import members
from knockon.economy.transit import capitals, country_code
from knockon.shocks.passage import Port
from knockon.support.errors import InputError, some, suggest
from knockon.support.sphere import km_between

_ABROAD_KM = 1500.0  # a port this far from home is suspect if a slip of the pen would bring it near
_OVERSEAS_KM = 5000.0  # and this far in any case
_SLIPS = ("Lat and lon seem swapped.", "The sign of lon seems wrong.", "The sign of lat seems wrong.")


class Place(NamedTuple):
    """A country, or a region that is none."""

    name: str
    ports: tuple[Port, ...]
    centre: tuple[float, float]  # lon, lat
    trade: float = 1.0  # its weight within a region of many countries
    minerals: float = 1.0  # the same, as a seller of what is mined
    land: str = ""  # the countries of one land all trade overland
    neighbours: frozenset[str] = frozenset()

    def trades_overland_with(self, other: "Place") -> bool:
        """Whether the two are one country, neighbours, or of one land."""
        return self.name == other.name or other.name in self.neighbours or "" != self.land == other.land


def misplaced_ports(places: Iterable[Place]) -> Iterator[str]:
    """Warnings about ports that lie far from their country's capital and from all its usual ports."""
    for place in places:
        if (usual := countries().get(place.name)) is None or usual.ports == place.ports:
            continue
        home = np.array([usual.centre, *((port.lon, port.lat) for port in usual.ports)])
        for port in place.ports:
            lon, lat = port.lon, port.lat
            readings = np.array([(lon, lat), (lat, lon), (-lon, lat), (lon, -lat)])
            given, *others = km_between(readings[:, None], home).min(axis=1)
            slipped = given > _ABROAD_KM > 2 * min(others)
            if slipped or given > _OVERSEAS_KM:
                yield (
                    f"The port at lat {lat:g}, lon {lon:g} is {given:,.0f} km from {capitals()[place.name].country}'s "
                    f"capital and usual ports. {_SLIPS[np.argmin(others)] if slipped else 'Check `ports`.'}"
                )


def _rows(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader(files(__package__).joinpath(name).read_text("utf-8").splitlines()))


@cache
def countries() -> dict[str, Place]:
    """Every country with its usual ports, by alpha-3 code."""
    known = {row["port"]: {"lat": row["lat"], "lon": row["lon"]} for row in _rows("ports.csv")}
    places = {}
    for row in _rows("countries.csv"):
        lat, lon = capitals()[row["iso3"]].position
        listed = re.findall(r"([^|]+?)(?: ([0-9.]+))?(?:\||$)", row["ports"])
        ports = tuple(Port(name=name, share=share or 1, **known[name]) for name, share in listed)
        places[row["iso3"]] = Place(
            name=row["iso3"],
            ports=ports or (Port(name="the capital", lat=lat, lon=lon),),
            centre=(lon, lat),
            trade=float(row["trade"]),
            minerals=float(row["minerals"] or 0.01 * float(row["trade"])),
            land=row["land"],
            neighbours=frozenset(row["neighbours"].split("|")),
        )
    return places


def places_of(
    regions: Sequence[str], ports: Mapping[str, tuple[Port, ...]], nations: Mapping[str, str] | None = None
) -> dict[str, list[Place]]:
    """By region. `ports` replace those of a region, or of a country within one.

    `nations` gives the nation of each region that a split made, whose ports and neighbours it has.
    """
    parts = nations or {}
    of_nations = members([parts.get(region, region) for region in regions])
    codes = {region: of_nations[parts.get(region, region)] for region in regions}
    within = {code for own in codes.values() for code in own}
    given: dict[str, tuple[Port, ...]] = {}  # by country, or by a region that is none
    for label, listed in ports.items():
        key = f"part {label}" if label in parts else country_code(label) or label
        if label not in regions and key not in within:
            raise InputError(f"ports: the table has no region {label!r}. {suggest(label, regions)}")
        given[key] = (*given.get(key, ()), *listed)
    if unknown := [region for region in regions if not codes[region] and region not in ports]:
        raise InputError(
            f"the ports of {some(unknown)} are unknown: not a country or the rest of the world. Give the shock "
            f"`ports`: a file with the columns region, lat and lon, or {{{unknown[0]}: {{lat: 52, lon: 4}}}}."
        )

    def of(region: str) -> list[Place]:
        own = given.get(f"part {region}" if region in parts else region)
        if own and (code := country_code(parts.get(region, region))):
            return [countries()[code]._replace(ports=own)]
        if own:
            return [Place(region, own, (own[0].lon, own[0].lat))]
        return [
            countries()[code]._replace(ports=given.get(code, countries()[code].ports))
            for code in codes[region]
        ]

    return {region: of(region) for region in regions}
