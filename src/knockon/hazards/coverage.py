"""The share of each cell of a map that lies within a polygon. Polygons are shapely's, in longitude and latitude."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from knockon.hazards.raster import Raster
from knockon.readers.polygons import only_areas
from knockon.support.arrays import Floats
from knockon.support.errors import InputError
from knockon.support.extra import library
from knockon.support.sphere import ring_km2


def polygon_km2(polygon: Any) -> float:
    return sum(
        ring_km2(np.array(part.exterior.coords))
        - sum(ring_km2(np.array(hole.coords)) for hole in part.interiors)
        for part in polygon.geoms
    )


def covered(polygon: Any, raster: Raster) -> Iterator[tuple[slice, slice, Floats]]:
    """The rows and columns of each window that the polygon touches, with the shares of its cells."""
    shapely = library("shapely")
    for shape in _in_cells(polygon, raster):
        left, top, right, bottom = shape.bounds
        for rows in _spans(top, bottom, raster.tile[0]):
            band = shape.intersection(shapely.box(left, rows.start, right, rows.stop))
            for columns in _spans(band.bounds[0], band.bounds[2], raster.tile[1]) if band.area else ():
                window = shapely.box(columns.start, rows.start, columns.stop, rows.stop)
                if (piece := only_areas(band.intersection(window))).area:
                    yield rows, columns, _shares(piece, rows, columns)


def _spans(low: float, high: float, size: int) -> list[slice]:
    first, stop = int(low), int(np.ceil(high))
    return [slice(max(at, first), min(at + size, stop)) for at in range(first - first % size, stop, size)]


def _in_cells(polygon: Any, raster: Raster) -> Iterator[Any]:
    """The parts on the map, with columns and rows as their coordinates."""
    shapely = library("shapely")
    west, south, east, north = raster.bounds
    sheet = shapely.box(raster.x.min(), raster.y.min(), raster.x.max(), raster.y.max())
    for turn in (0, 360, -360):
        view = shapely.box(west - turn, south, min(east, west + 360) - turn, north)
        if not (part := only_areas(polygon.intersection(view))).area:
            continue
        part = shapely.transform(
            part.segmentize(min(0.1, (east - west) / 500)), lambda at, t=turn: np.add(at, [t, 0])
        )
        part = shapely.transform(part, lambda at: np.column_stack(raster.project(*at.T)))
        if not np.isfinite(part.bounds).all():
            raise InputError(
                f"{raster.name}: its projection cannot show the polygons. Check it, or give `crs`."
            )
        if (part := only_areas(only_areas(part).intersection(sheet))).area:
            yield only_areas(shapely.transform(part, lambda at: _cell_coordinates(at, raster)))


def _cell_coordinates(points: Floats, raster: Raster) -> Floats:
    def along(values: Floats, edges: Floats) -> Floats:
        order = np.argsort(edges)
        return np.interp(values, edges[order], order)

    return np.column_stack([along(points[:, 0], raster.x), along(points[:, 1], raster.y)])


def _shares(piece: Any, rows: slice, columns: slice) -> Floats:
    shares = np.zeros((rows.stop - rows.start, columns.stop - columns.start))
    if piece.area >= shares.size:
        return shares + 1
    grid = library("exactextract.raster").NumPyRasterSource(
        shares, columns.start, rows.start, columns.stop, rows.stop
    )
    feature = {"type": "Feature", "properties": {}, "geometry": piece.__geo_interface__}
    (found,) = library("exactextract").exact_extract(grid, feature, ["cell_id", "coverage"])
    shares.ravel()[found["properties"]["cell_id"]] = found["properties"]["coverage"]
    return shares[::-1]  # exactextract counts rows from the largest y
