"""Files of places with coordinates: assets and ports."""

import logging
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from knockon.readers.cells.frames import frame_cells
from knockon.readers.cells.text import numbers, read_cells, require_columns
from knockon.shocks.passage import Port
from knockon.support.arrays import Floats
from knockon.support.errors import InputError, some

_SYNONYMS = {"latitude": "lat", "longitude": "lon", "long": "lon", "lng": "lon"}
_OF_PORTS = ("region", "lat", "lon", "share", "port", "name")


def cells_from(
    source: Path | pd.DataFrame, what: str, expected: Sequence[str]
) -> tuple[pd.DataFrame, object]:
    """The cells of a file or frame, and what to call it."""
    where = source if isinstance(source, Path) else what
    cells = (
        read_cells(source, [*expected, *_SYNONYMS]) if isinstance(source, Path) else frame_cells(source, what)
    )
    cells = cells.rename(columns=_SYNONYMS)
    if cells.columns.has_duplicates:
        raise InputError(
            f"{where}: two columns give {cells.columns[cells.columns.duplicated()][0]}. Remove one."
        )
    if cells.empty:
        raise InputError(f"{where}: there is nothing below the header.")
    return cells, where


def coordinates(cells: pd.DataFrame, where: object) -> tuple[Floats, Floats]:
    """Longitude and latitude."""
    require_columns(cells, ("lat", "lon"), where)
    lon, lat = numbers(cells["lon"], where), numbers(cells["lat"], where)
    if (wrong := (np.abs(lat) > 90) | (lon < -180) | (lon > 360)).any():
        at = wrong.argmax()
        swapped = abs(lon[at]) <= 90 and abs(lat[at]) <= 360
        raise InputError(
            f"{where}, line {cells.index[at]}: lat {lat[at]:.10g}, lon {lon[at]:.10g} is no place on Earth. "
            + (
                "Lat and lon seem swapped."
                if swapped
                else "Give them in degrees, whatever the map's projection."
            )
        )
    return lon, lat


def amounts(cells: pd.DataFrame, column: str, where: object) -> Floats:
    require_columns(cells, [column], where)
    values = numbers(cells[column], where)
    if (values < 0).any():
        raise InputError(
            f"{where}, line {cells.index[(values < 0).argmax()]}: {column} is negative. Mend it."
        )
    return values


def read_ports(source: Path | pd.DataFrame) -> Mapping[str, tuple[Port, ...]]:
    """By region, from the columns `region`, `lat`, `lon` and, if there, `share` and `port` or `name`."""
    cells, where = cells_from(source, "the ports", _OF_PORTS)
    require_columns(cells, ("region", "lat", "lon"), where)
    if unused := [name for name in cells if name not in _OF_PORTS]:
        logging.getLogger("knockon").warning("%s: the column %s is not used.", where, some(unused))
    shares = amounts(cells, "share", where) if "share" in cells else np.ones(len(cells))
    if not shares.all():
        raise InputError(f"{where}, line {cells.index[shares.argmin()]}: share is 0. Remove the line.")
    names = cells.get("port", cells.get("name", [""] * len(cells)))
    ports: dict[str, tuple[Port, ...]] = {}
    for region, lon, lat, share, name in zip(
        cells["region"], *coordinates(cells, where), shares, names, strict=True
    ):
        ports[region] = (*ports.get(region, ()), Port(lat=lat, lon=lon, share=share, name=name))
    return ports
