"""The share of each cell of a grid that lies within polygons. Those are shapely's, in longitude and latitude."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from knockon.hazards.grid import Grid
from knockon.hazards.maps import Map
from knockon.readers.polygons import areas_of
from knockon.support.arrays import Floats, Ints
from knockon.support.errors import InputError
from knockon.support.extra import library
from knockon.support.sphere import ring_km2


class Cover(NamedTuple):
    """One entry for each polygon and cell that overlap."""

    polygon: Ints
    cell: Ints
    share: Floats  # of the cell


def polygon_km2(polygons: Any) -> Floats:
    """The area of each polygon or multipolygon."""
    shapely = library("shapely")
    parts, polygon = shapely.get_parts(polygons, return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    sign = np.where(np.diff(part, prepend=-1) > 0, 1, -1)  # a part's first ring is its shell
    areas = [ring_km2(shapely.get_coordinates(ring)) for ring in rings]
    return np.bincount(polygon[part], sign * areas, len(polygons))


def covered(polygons: Any, layers: Map) -> Iterator[Cover]:
    """The cells of the map's grid that an array of polygons covers, a window at a time."""
    grid = layers.grid
    parts, polygon = _in_cells(polygons, layers)
    for rows, band, of_band in _strips(parts, 1, grid.tile[0]):
        for columns, pieces, of_piece in _strips(band, 0, grid.tile[1]):
            piece, row, column, share = _shares(pieces, rows, columns)
            yield Cover(polygon[of_band[of_piece[piece]]], row * grid.width + column, share)


def _in_cells(polygons: Any, layers: Map) -> tuple[Any, Ints]:
    """The parts on the map, with columns and rows as their coordinates, and the polygon that each is of."""
    shapely, grid = library("shapely"), layers.grid
    west, south, east, north = grid.bounds
    found, owners = [], []
    for turn in (0, 360, -360):
        parts, polygon = _clipped(polygons, west - turn, south, min(east, west + 360) - turn, north)
        parts = shapely.segmentize(parts, min(0.1, (east - west) / 500))
        parts = shapely.transform(
            parts, lambda at, turn=turn: np.column_stack(grid.project(at[:, 0] + turn, at[:, 1]))
        )
        if not np.isfinite(shapely.bounds(parts)).all():
            raise InputError(
                f"{layers.name}: its projection cannot show the polygons. Check it, or give `crs`."
            )
        parts, valid = areas_of(parts)
        parts, inside = _clipped(parts, grid.x.min(), grid.y.min(), grid.x.max(), grid.y.max())
        parts, moved = areas_of(shapely.transform(parts, lambda at: _cell_coordinates(at, grid)))
        found.append(parts)
        owners.append(polygon[valid[inside[moved]]])
    return np.concatenate(found), np.concatenate(owners)


def _clipped(polygons: Any, left: float, bottom: float, right: float, top: float) -> tuple[Any, Ints]:
    """The parts within a box, and the polygon that each is of. Only those that cross its edge are cut."""
    shapely = library("shapely")
    low, high = np.hsplit(shapely.bounds(polygons), 2)
    near = np.flatnonzero(((high > (left, bottom)) & (low < (right, top))).all(axis=1))
    crossing = ((low[near] < (left, bottom)) | (high[near] > (right, top))).any(axis=1)
    parts = polygons[near]
    parts[crossing] = shapely.intersection(parts[crossing], shapely.box(left, bottom, right, top))
    parts, polygon = areas_of(parts)
    return parts, near[polygon]


def _strips(polygons: Any, axis: int, size: int) -> Iterator[tuple[slice, Any, Ints]]:
    """Cut the polygons at every `size` cells along an axis. Each strip has its cells, parts and their polygons."""
    if not len(polygons):
        return
    box = library("shapely").total_bounds(polygons)
    first, stop = int(box[axis]), int(np.ceil(box[axis + 2]))
    for at in range(first - first % size, stop, size):
        box[axis], box[axis + 2] = at, at + size
        parts, polygon = _clipped(polygons, *box)
        if len(parts):
            yield slice(max(at, first), min(at + size, stop)), parts, polygon


def _cell_coordinates(points: Floats, grid: Grid) -> Floats:
    """Columns and rows, with fractions. Within a cell of degrees, equal parts of a row are equal areas."""

    def along(values: Floats, edges: Floats) -> Floats:
        order = np.argsort(edges)
        return np.interp(values, edges[order], order)

    y, edges = points[:, 1], grid.y
    if grid.crs is None or grid.crs.is_geographic:
        y, edges = (np.sin(np.radians(np.clip(lat, -90, 90))) for lat in (y, edges))
    return np.column_stack([along(points[:, 0], grid.x), along(y, edges)])


def _shares(pieces: Any, rows: slice, columns: slice) -> tuple[Ints, Ints, Ints, Floats]:
    """For each piece and cell of a window that overlap: the piece, the row, the column and the cell's share."""
    height, width = rows.stop - rows.start, columns.stop - columns.start
    window = library("exactextract.raster").NumPyRasterSource(
        np.zeros((height, width)), columns.start, rows.start, columns.stop, rows.stop
    )
    features = [{"type": "Feature", "properties": {}, "geometry": one.__geo_interface__} for one in pieces]
    found = library("exactextract").exact_extract(window, features, ["cell_id", "coverage"])
    cells, shares = ([one["properties"][key] for one in found] for key in ("cell_id", "coverage"))
    down, across = np.divmod(np.concatenate(cells).astype(int), width)
    piece = np.repeat(np.arange(len(pieces)), [len(one) for one in cells])
    # exactextract counts rows from the largest y
    return piece, rows.stop - 1 - down, columns.start + across, np.concatenate(shares).astype(float)
