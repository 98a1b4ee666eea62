"""Transit times as the user gives them: a number, a file, a frame, coordinates, or nothing."""

import os
from collections.abc import Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from knockon.economy.transit import MAX_TRANSIT_DAYS, Transit, transit_from_places
from knockon.errors import InputError, some, suggest
from knockon.files import PathLike
from knockon.readers.text import numbers, read_cells, refuse_duplicates, require_columns

TransitSource: TypeAlias = int | PathLike | pd.DataFrame | Mapping[str, Mapping[str, float]] | None
_WHOLE_DAYS = f"a whole number of days from 1 to {MAX_TRANSIT_DAYS}"


def read_transit(source: TransitSource, regions: Sequence[str]) -> Transit:
    """Days between each pair of `regions`."""
    if source is None:
        return transit_from_places(regions, {})
    if isinstance(source, Real) and not isinstance(source, bool):
        if source not in range(1, MAX_TRANSIT_DAYS + 1):
            raise InputError(f"transit: should be {_WHOLE_DAYS}, not {source}.")
        return Transit(np.full((len(regions),) * 2, source, np.int32), f"Every delivery takes {source} days.")
    if isinstance(source, Mapping):
        return _from_mapping(source, regions)
    if isinstance(source, pd.DataFrame):
        cells, where = source.astype(str).set_axis(range(1, len(source) + 1)), "the transit frame"
    elif isinstance(source, str | os.PathLike):
        cells, where = read_cells(Path(source)), str(source)
    else:
        raise InputError(f"transit: should be a number of days, a file or coordinates, not {source!r:.60}.")
    cells = cells.rename(columns={"latitude": "lat", "longitude": "lon"})
    return (_from_coordinates if "lat" in cells or "lon" in cells else _from_pairs)(cells, regions, where)


def _from_pairs(cells: pd.DataFrame, regions: Sequence[str], where: str) -> Transit:
    require_columns(cells, ("from_region", "to_region", "days"), where)
    refuse_duplicates(cells, ("from_region", "to_region"), where)
    given = numbers(cells["days"], where)
    if (bad := (given < 1) | (given > MAX_TRANSIT_DAYS) | (given % 1 != 0)).any():
        line = cells.index[bad.argmax()]
        raise InputError(f"{where}, line {line}: should be {_WHOLE_DAYS}, not {given[bad][0]:g}.")
    origin, destination = (pd.Index(regions).get_indexer(cells[key]) for key in ("from_region", "to_region"))
    known = (origin >= 0) & (destination >= 0)
    days = np.zeros((len(regions),) * 2, np.int32)
    days[origin[known], destination[known]] = given[known]

    note = f"Transit times from {Path(where).name}."
    if not days.diagonal().all():
        np.fill_diagonal(days, np.maximum(days.diagonal(), 1))
        note += " Deliveries within a region take 1 day where it gives no time."
    strangers = sorted({*cells["from_region"], *cells["to_region"]} - set(regions))
    unused = f" It names regions that the table lacks: {some(strangers)}." if strangers else ""
    if not days.all():
        missing = some(f"{regions[a]} to {regions[b]}" for a, b in np.argwhere(days == 0))
        raise InputError(f"{where}: no time for {missing}. Add a line for each direction.{unused}")
    return Transit(days, note + unused)


def _from_coordinates(cells: pd.DataFrame, regions: Sequence[str], where: str) -> Transit:
    require_columns(cells, ("region", "lat", "lon"), where)
    refuse_duplicates(cells, ("region",), where)
    points = zip(cells["region"], numbers(cells["lat"], where), numbers(cells["lon"], where), strict=True)
    given = {region: _position(region, {"lat": lat, "lon": lon}, where) for region, lat, lon in points}
    transit = transit_from_places(regions, {region: given[region] for region in regions if region in given})
    if strangers := [region for region in given if region not in regions]:
        if len(strangers) == len(given):
            raise InputError(f"{where}: none of its regions ({some(strangers)}) is in the table.")
        return transit._replace(note=f"{transit.note} Not in the table: {some(strangers)}.")
    return transit


def _from_mapping(points: Mapping[str, Any], regions: Sequence[str]) -> Transit:
    for region in points:
        if region not in regions:
            raise InputError(f"transit: no region is called {region!r}. {suggest(str(region), regions)}")
    return transit_from_places(regions, {r: _position(r, point, "transit") for r, point in points.items()})


def _position(region: str, point: Any, where: str) -> tuple[float, float]:
    try:
        lat, lon = float(point["lat"]), float(point["lon"])
        if len(point) == 2 and abs(lat) <= 90 and abs(lon) <= 360:
            return lat, lon
    except (KeyError, TypeError, ValueError):
        pass
    raise InputError(f"{where}: {region} needs `lat` (-90 to 90) and `lon` in degrees, not {point!r:.60}.")
