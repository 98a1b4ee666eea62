"""Where the new regions lie: points, or polygons."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from knockon.economy.places import Place
from knockon.readers.cells.text import refuse_duplicates, require_columns
from knockon.readers.points import cells_from, coordinates
from knockon.readers.polygons import is_polygons, only_areas, read_polygons
from knockon.support.errors import InputError, some, suggest
from knockon.support.extra import library
from knockon.support.sphere import mean_point

_DETAIL = 1000  # an outline keeps what is larger than the width of the whole map over this


def read_places(given: Any, regions: Sequence[str], whole: Place) -> tuple[dict[str, Place], list[str]]:
    """Each region's place and some notes. Two regions with no coordinates lie where the `whole` does."""
    if given is None:
        if len(regions) > 2:
            raise InputError(
                f"split: {len(regions)} regions need `coordinates`, since nearer regions trade more. Give a file "
                "with the columns region, lat and lon, or one of polygons."
            )
        return dict.fromkeys(regions, Place(whole.nation, whole.position)), []
    where = given if isinstance(given, Path) else "split.coordinates"
    found, listed = (_polygons if is_polygons(given) else _points)(given, regions, whole.nation)
    strangers = [label for label in dict.fromkeys(listed) if label not in regions]
    if missing := [region for region in regions if region not in found]:
        hint = suggest(missing[0], strangers) if strangers else "Add each of them."
        raise InputError(f"{where}: has no place for {some(missing)}. {hint}")
    note = f"{Path(where).name}: these have no shares, and are not used: {some(strangers)}."
    return {region: found[region] for region in regions}, [note] * bool(strangers)


def _points(given: Any, regions: Sequence[str], nation: str) -> tuple[dict[str, Place], list[str]]:
    if isinstance(given, Mapping | pd.Series):
        if wrong := [str(region) for region, point in given.items() if not isinstance(point, Mapping)]:
            raise InputError(f"split.coordinates: should be like {{{wrong[0]}: {{lat: 48, lon: 10}}}}.")
        given = pd.DataFrame([{**point, "region": region} for region, point in given.items()])
    cells, where = cells_from(given, "split.coordinates", ("region", "lat", "lon"))
    require_columns(cells, ("region", "lat", "lon"), where)
    refuse_duplicates(cells, ("region",), where)
    points = zip(cells["region"], *coordinates(cells, where), strict=True)
    places = {region: Place(nation, (float(lat), float(lon))) for region, lon, lat in points}
    return places, list(places)


def _polygons(path: Path, regions: Sequence[str], nation: str) -> tuple[dict[str, Place], list[str]]:
    """The property that names the most regions tells them apart. Features of one region are joined."""
    shapely = library("shapely")
    shapes, cells = read_polygons(path)
    labels = cells[max(cells, key=lambda name: (len({*cells[name]} & {*regions}), name == "region"))]
    joined = {
        region: only_areas(shapely.union_all([shapes[n] for n in np.flatnonzero(labels == region)]))
        for region in {*labels} & {*regions}
    }
    if not joined:
        raise InputError(
            f"{path}: none of its properties ({some(cells.columns.drop('feature_number'))}) names the regions "
            f"{some(regions)}. Add a property `region`."
        )
    lon, lat = shapely.get_coordinates(list(joined.values())).T
    tolerance = max(min(np.ptp(lon), np.ptp(lon % 360)), np.ptp(lat)) / _DETAIL
    places = {
        region: Place(nation, _centre(shape), (shape.wkb_hex,), _outline(shape, tolerance))
        for region, shape in joined.items()
    }
    return places, list(labels)


def _centre(shape: Any) -> tuple[float, float]:
    """Latitude and longitude. The parts are averaged on the globe, since they may lie across 180 degrees."""
    lon, lat, area = np.array([(*part.centroid.coords[0], part.area) for part in shape.geoms]).T
    return mean_point(lon, lat, area * np.cos(np.radians(lat)))[::-1]


def _outline(shape: Any, tolerance: float) -> str:
    """Without the islands that are too small to see."""
    least = min(4 * tolerance**2, max(part.area for part in shape.geoms))
    parts = [part.simplify(tolerance) for part in shape.geoms if part.area >= least]
    rings = [ring for part in parts for ring in (part.exterior, *part.interiors)]
    digits = max(1 - int(np.floor(np.log10(tolerance))), 0)
    return ";".join(" ".join(f"{x:.{digits}f},{y:.{digits}f}" for x, y in ring.coords) for ring in rings)
