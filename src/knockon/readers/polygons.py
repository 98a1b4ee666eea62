"""Region polygons from GeoJSON, a GeoPackage or a shapefile, in longitude and latitude."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from knockon.readers.cells.frames import frame_cells
from knockon.readers.cells.sources import open_bytes, read_bytes
from knockon.readers.projection import projection
from knockon.support.errors import InputError, some
from knockon.support.extra import library
from knockon.support.inputs import reading

_BINARY = (b"SQLite format 3", b"\0\0\x27\x0a")  # GeoPackage, shapefile


def is_polygons(source: Any) -> bool:
    return isinstance(source, Path) and _start(source).startswith((b"{", *_BINARY))


def read_polygons(path: Path) -> tuple[list[Any], pd.DataFrame]:
    """The shapes, and their properties as text with a row for each."""
    if not is_polygons(path):
        raise InputError(
            f"{path}: should hold polygons, as GeoJSON, GeoPackage or an unpacked shapefile (.shp)."
        )
    shapely = library("shapely")
    shapes, properties, stated = (_binary if _start(path).startswith(_BINARY) else _geojson)(path)
    shapes = [only_areas(shapely.force_2d(shape)) for shape in shapes]
    empty = [str(number) for number, shape in enumerate(shapes, 1) if shape.is_empty]
    if empty or not shapes:
        raise InputError(
            f"{path}: {f'feature {some(empty)} is no' if shapes else 'holds no'} polygon. "
            "Give points as a table of assets, with the columns lat and lon."
        )
    points = shapely.get_coordinates(shapes)
    if (crs := projection(stated, points[:, 0], points[:, 1], path)) is not None:
        move = library("pyproj").Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform
        shapes = [
            only_areas(
                shapely.transform(
                    shape.segmentize(shape.length / 500), lambda at: np.column_stack(move(*at.T))
                )
            )
            for shape in shapes
        ]
    return shapes, frame_cells(properties.assign(feature_number=np.arange(len(shapes)) + 1), path)


def only_areas(geometry: Any) -> Any:
    """A valid multipolygon, without the lines and points that a repair or a cut may leave."""
    shapely = library("shapely")
    parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(geometry)))
    return shapely.MultiPolygon([part for part in parts if part.geom_type == "Polygon"])


def _start(path: Path) -> bytes:
    with open_bytes(path) as stream:
        return stream.read(256).lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")


def _geojson(path: Path) -> tuple[Any, pd.DataFrame, Any]:
    shapely = library("shapely")
    try:
        content = json.loads(read_bytes(path))
        features = content.get("features", [content])
        shapes = [shapely.geometry.shape(feature.get("geometry", feature)) for feature in features]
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
