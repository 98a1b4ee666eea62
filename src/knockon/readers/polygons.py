"""Polygons from GeoJSON, a GeoPackage or a shapefile, in longitude and latitude."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from knockon.readers.cells.frames import frame_cells
from knockon.readers.cells.sources import open_bytes, read_bytes
from knockon.readers.projection import projection
from knockon.support.arrays import Ints
from knockon.support.errors import InputError, some
from knockon.support.extra import library
from knockon.support.inputs import reading

_BINARY = (b"SQLite format 3", b"\0\0\x27\x0a")  # GeoPackage, shapefile
_STRAIGHT_METRES = 5000.0  # a projected edge of this length bends by under a metre in degrees
# An edge that spans more longitude than this has jumped the date line, unless its polygon is as tall as a world map.
_JUMP_DEGREES, _WORLD_HEIGHT_DEGREES = 270.0, 60.0


def is_polygons(source: Any) -> bool:
    """Whether `source` is a file in one of the formats of polygons."""
    return isinstance(source, Path) and (
        _start(source).startswith((b"{", *_BINARY)) or source.suffix.lower() == ".geojson"
    )


def read_polygons(path: Path) -> tuple[list[Any], pd.DataFrame]:
    """The shapes, and their properties as text, indexed by the features' numbers.

    Features with no geometry are left out, and the frame's `attrs["notes"]` says so. A polygon over the date line
    has longitudes beyond 180.
    """
    if not is_polygons(path):
        raise InputError(
            f"{path}: should hold polygons, as GeoJSON, GeoPackage or an unpacked shapefile (.shp)."
        )
    shapely = library("shapely")
    given, properties, stated = (_binary if _start(path).startswith(_BINARY) else _geojson)(path)
    shapes = shapely.force_2d(np.array(given, object))
    placed = ~(shapely.is_missing(shapes) | shapely.is_empty(shapes))
    parts, feature = _simple_parts(shapes)
    notes = []
    if not placed.all():
        notes.append(f"Left out of {path.name}, as it has no geometry: feature {_numbers(~placed)}.")
    if len(parts):
        points = shapely.get_coordinates(parts)
        if (crs := projection(stated, points[:, 0], points[:, 1], path)) is not None:
            parts = _in_degrees(parts, crs, path)
        jumps = _jumps(parts, projected=crs is not None and crs.is_projected)
        parts[jumps] = [_over_date_line(part) for part in parts[jumps]]
        notes += [f"{path.name} has polygons that are taken to cross the date line."] * bool(jumps.any())
        parts, of_part = areas_of(parts)
        feature = feature[of_part]
    if (flat := placed & ~np.isin(np.arange(len(shapes)), feature)).any() or not len(parts):
        raise InputError(
            f"{path}: {f'feature {_numbers(flat)} is no' if flat.any() else 'holds no'} polygon. "
            "Give points as a table of assets, with the columns lat and lon."
        )
    shapes = shapely.multipolygons(parts, indices=np.unique(feature, return_inverse=True)[1])
    overlapping = ~shapely.is_valid(shapes)
    shapes[overlapping] = [only_areas(shapely.union_all(shape.geoms)) for shape in shapes[overlapping]]
    cells = frame_cells(properties.assign(feature_number=np.arange(len(placed)) + 1), path)[placed]
    cells.attrs["notes"] = notes
    return list(shapes), cells


def areas_of(geometries: Any) -> tuple[Any, Ints]:
    """Valid polygons, without the lines and points that a repair or a cut may leave, and which geometry each is of."""
    return _simple_parts(library("shapely").make_valid(geometries))


def only_areas(geometry: Any) -> Any:
    """The same for one geometry, as a multipolygon."""
    return library("shapely").MultiPolygon(list(areas_of([geometry])[0]))


def _simple_parts(geometries: Any) -> tuple[Any, Ints]:
    shapely = library("shapely")
    members, of_member = shapely.get_parts(
        geometries, return_index=True
    )  # a collection may hold multipolygons
    parts, of_part = shapely.get_parts(members, return_index=True)
    kept = (shapely.get_type_id(parts) == shapely.GeometryType.POLYGON) & ~shapely.is_empty(parts)
    return parts[kept], of_member[of_part[kept]]


def _numbers(chosen: Any) -> str:
    return some(str(place + 1) for place in np.flatnonzero(chosen))


def _in_degrees(parts: Any, crs: Any, path: Path) -> Any:
    shapely = library("shapely")
    move = library("pyproj").Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform
    if crs.is_projected:
        longest = _STRAIGHT_METRES / crs.axis_info[0].unit_conversion_factor
        parts = shapely.segmentize(parts, np.maximum(longest, shapely.length(parts) / 10_000))
    parts = shapely.transform(parts, lambda at: np.column_stack(move(*at.T)))
    if not np.isfinite(shapely.get_coordinates(parts)).all():
        raise InputError(f"{path}: some points lie outside its projection, {crs.name}. Check the projection.")
    return parts


def _jumps(parts: Any, projected: bool) -> Any:
    """Which polygons have an edge that jumps from one side of the date line to the other."""
    shapely = library("shapely")
    points, part = shapely.get_coordinates(shapely.get_exterior_ring(parts), return_index=True)
    step = np.abs(np.diff(points[:, 0])) * (np.diff(part) == 0)
    # Projected edges are short by now. In degrees, an edge from -180 to 180 is meant to run round the globe.
    jumped = step > 180 if projected else (step > _JUMP_DEGREES) & (step < 359.9)
    _, south, _, north = shapely.bounds(parts).T
    return np.isin(np.arange(len(parts)), part[1:][jumped]) & (
        projected | (north - south < _WORLD_HEIGHT_DEGREES)
    )


def _over_date_line(polygon: Any) -> Any:
    """The polygon with longitudes that run on past 180."""
    rings = [np.array(ring.coords) for ring in (polygon.exterior, *polygon.interiors)]
    for ring in rings:
        ring[:, 0] = np.unwrap(ring[:, 0], period=360)
    west = rings[0][:, 0].min() % 360
    for ring in rings:
        ring[:, 0] -= 360 * np.floor((ring[:, 0].min() - west + 1e-9) / 360)
    shell, *holes = rings
    if abs(shell[-1, 0] - shell[0, 0]) > 180:  # it goes round a pole
        pole = np.copysign(90, shell[:, 1].mean())
        shell = np.vstack([shell, [shell[-1, 0], pole], [shell[0, 0], pole]])
    return library("shapely").Polygon(shell, holes)


def _start(path: Path) -> bytes:
    with open_bytes(path) as stream:
        return stream.read(256).lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")


def _geojson(path: Path) -> tuple[Any, pd.DataFrame, Any]:
    shapely = library("shapely")
    try:
        content = json.loads(read_bytes(path))
        features = content.get("features", [content])
        geometries = [feature.get("geometry", feature) for feature in features]
        shapes = [shapely.geometry.shape(geometry) if geometry else None for geometry in geometries]
        rows = [{"id": feature.get("id")} | (feature.get("properties") or {}) for feature in features]
        properties = pd.DataFrame(rows).map(lambda cell: str(cell) if isinstance(cell, list | dict) else cell)
        return (
            shapes,
            properties.dropna(axis=1, how="all"),
            content.get("crs") and content["crs"]["properties"]["name"],
        )
    except (AttributeError, KeyError, TypeError, ValueError, shapely.errors.ShapelyError) as error:
        raise InputError(
            f"{path}: is not GeoJSON in UTF-8, or is cut off ({error}). Save it again."
        ) from None


def _binary(path: Path) -> tuple[Any, pd.DataFrame, Any]:
    pyogrio = library("pyogrio")
    for part in (".dbf", ".shx", ".prj") if path.suffix.lower() == ".shp" else ():
        reading(path.with_suffix(part))
    try:
        if len(layers := pyogrio.list_layers(path.absolute())) > 1:
            raise InputError(
                f"{path}: has the layers {some(layers[:, 0])}. Save the regions' layer by itself."
            )
        about, _, shapes, columns = pyogrio.raw.read(path.absolute())
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise InputError(
            f"{path}: is damaged, or a part of it is missing ({error}). Save it again."
        ) from None
    properties = pd.DataFrame(dict(zip(about["fields"], columns, strict=True)), range(len(shapes)))
    return library("shapely").from_wkb(shapes), properties, about["crs"]
