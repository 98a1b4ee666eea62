"""Where the regions lie that a split has made."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from knockon.support.sphere import mean_point

Position = tuple[float, float]  # latitude, longitude


class Place(NamedTuple):
    """A part of a nation. Its own label says nothing of its country: CA may be California."""

    nation: str  # the table's label for the region that was split
    position: Position | None = None
    polygons: tuple[str, ...] = ()  # in longitude and latitude, as hexadecimal well-known binary
    outline: str = ""  # their simplified rings as `lon,lat lon,lat;...`, which a report draws with no library


def nation_of(region: str, places: Mapping[str, Place]) -> str:
    """The label by which a region's country is found."""
    return places[region].nation if region in places else region


def merged_places(places: Mapping[str, Place], groups: Mapping[str, str]) -> dict[str, Place]:
    """The place of each group whose members are all parts of one nation, unless it takes the nation's label."""
    members: dict[str, list[str]] = {}
    for region, group in groups.items():
        members.setdefault(group, []).append(region)
    merged = {}
    for group, regions in members.items():
        parts = [places[region] for region in regions if region in places]
        if len(parts) == len(regions) and {part.nation for part in parts} == {parts[0].nation} != {group}:
            merged[group] = _merged(parts)
    return merged


def _merged(parts: list[Place]) -> Place:
    if len(parts) == 1:
        return parts[0]
    whole = Place(parts[0].nation)
    if all(part.position for part in parts):
        lat, lon = np.array([part.position for part in parts]).T
        whole = whole._replace(position=mean_point(lon, lat, np.ones(len(parts)))[::-1])
    if all(part.polygons for part in parts):
        polygons = tuple(polygon for part in parts for polygon in part.polygons)
        whole = whole._replace(polygons=polygons, outline=";".join(part.outline for part in parts))
    return whole


def place_coordinates(regions: tuple[str, ...], places: Mapping[str, Place]) -> dict[str, Any]:
    """What the dataset of a result or study keeps of the places. Nothing, if the table was not split."""
    own = [places.get(region, Place("")) for region in regions]
    labels = {
        "region_nation": ([place.nation for place in own], "the nation that the region was split from"),
        "region_outline": ([place.outline for place in own], "the region's rings, as lon,lat lon,lat;..."),
    }
    return {
        name: ("region", np.array(values, object), {"units": "1", "long_name": long_name})
        for name, (values, long_name) in labels.items()
        if any(values)
    }
