"""Exposure in a table that was split: the polygons of the split, and the new region that each asset lies in."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from knockon.economy.table import Economy
from knockon.economy.transit import country_code
from knockon.readers.polygons import only_areas
from knockon.support.arrays import Floats, Ints
from knockon.support.extra import library


def split_polygons(economy: Economy) -> dict[str, Any]:
    """The shape of each region that has one."""
    places = {region: place for region, place in economy._places.items() if place.polygons}
    return {region: _joined(place.polygons) for region, place in places.items()}


def _joined(polygons: Sequence[str]) -> Any:
    shapely = library("shapely")
    return only_areas(shapely.union_all(shapely.from_wkb(polygons)))


def parts_of(label: str, economy: Economy) -> list[str]:
    """The regions made from the nation that `label` stands for, by any of its codes and names."""
    if label in economy.regions:
        return []
    code = country_code(label)
    return [
        region
        for region, place in economy._places.items()
        if place.nation == label or (code and economy._country(region) == code)
    ]


def nearest(shapes: Sequence[Any], lon: Floats, lat: Floats) -> tuple[Ints, Floats]:
    """For each point: the number of the shape that holds it or is nearest, and the gap in degrees."""
    shapely = library("shapely")
    lon = (lon + 180) % 360 - 180
    found, gap = np.full(len(lon), -1), np.zeros(len(lon))
    for number, shape in enumerate(shapes):
        shapely.prepare(shape)
        found[shapely.intersects_xy(shape, lon, lat) | shapely.intersects_xy(shape, lon + 360, lat)] = number
    if (outside := found < 0).any():
        points = shapely.points(lon[outside], lat[outside])
        pairs, gap[outside] = shapely.STRtree(shapes).query_nearest(
            points, return_distance=True, all_matches=False
        )
        found[outside] = pairs[1]
    return found, gap
