"""Transit times as the user gives them: a number, a file, a frame, coordinates, or nothing."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from numbers import Real
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from knockon.economy.places import Place, nation_of
from knockon.economy.transit import MAX_TRANSIT_DAYS, Transit, transit_from_places
from knockon.readers.cells.frames import frame_cells
from knockon.readers.cells.grid import TextGrid
from knockon.readers.cells.numerals import is_number
from knockon.readers.cells.sources import files_beside, is_container, kind_of, only_file
from knockon.readers.cells.text import (
    find_header,
    numbers,
    open_grid,
    read_cells,
    refuse_duplicates,
    require_columns,
)
from knockon.readers.tables.matrices.body import read_body, without_spacers
from knockon.readers.tables.matrices.frame import frame_matrix
from knockon.readers.tables.matrices.labels import respell
from knockon.readers.tables.matrices.layout import find_layout
from knockon.readers.tables.matrices.matrix import Matrix, spell
from knockon.support.errors import InputError, some, suggest
from knockon.support.files import PathLike

TransitSource: TypeAlias = int | PathLike | pd.DataFrame | Mapping[str, Mapping[str, float]] | Transit | None
Places: TypeAlias = Mapping[str, Place]
_WHOLE_DAYS = f"a whole number of days from 1 to {MAX_TRANSIT_DAYS}"
_COLUMNS = ("from_region", "to_region", "days", "region", "lat", "lon", "latitude", "longitude")


def read_transit(source: TransitSource, regions: Sequence[str], places: Places | None = None) -> Transit:
    """Days between each pair of `regions`. One that a split made, and that is not named, has its nation's times."""
    places = places or {}
    if isinstance(source, Transit):
        return source
    if source is None:
        return transit_from_places(regions, {}, places)
    if isinstance(source, Real) and not isinstance(source, bool):
        if source not in range(1, MAX_TRANSIT_DAYS + 1):
            raise InputError(f"transit: should be {_WHOLE_DAYS}, not {source}.")
        return Transit(np.full((len(regions),) * 2, source, np.int32), f"Every delivery takes {source} days.")
    if isinstance(source, Mapping):
        return _from_mapping(source, regions, places)
    if isinstance(source, str | os.PathLike):
        return _from_file(Path(source), regions, places)
    if not isinstance(source, pd.DataFrame):
        raise InputError(f"transit: should be a number of days, a file or coordinates, not {source!r:.60}.")
    where = "the transit frame"
    if len(source) > 1 and set(source.index) == set(source.columns):
        return _from_matrix(frame_matrix(source, where), regions, places)
    return _from_cells(frame_cells(source, where), regions, places, where)


def _from_file(path: Path, regions: Sequence[str], places: Places) -> Transit:
    if path.is_file() and is_container(path):
        path = only_file(path)
    if (kind := kind_of(path)) in ("netcdf", "parquet"):
        from knockon.readers.acclimate.transport import read_centroids

        cells = frame_cells(read_centroids(path), path) if kind == "netcdf" else read_cells(path)
        return _from_cells(cells, regions, places, str(path))
    grid = open_grid(path, _COLUMNS)
    if not find_header(grid, _COLUMNS):
        if all(map(is_number, grid.head[0].cells)):
            return _from_bare_matrix(path, regions)
        if (layout := find_layout(grid.head)) and len(layout.columns[0]) == 1:
            matrix = without_spacers(read_body(grid, layout))
            for fault in (fault for fault in matrix.faults if fault.place in (None, *matrix.places)):
                raise InputError(fault.message)
            return _from_matrix(matrix, regions, places)
    return _from_cells(read_cells(path, _COLUMNS), regions, places, grid.where)


def _from_bare_matrix(path: Path, regions: Sequence[str]) -> Transit:
    """Acclimate's matrix. Its index is the small file beside it that has one line for each of its rows."""
    from knockon.readers.acclimate.transport import read_transit_matrix

    size, indices = open_grid(path).head[0].extent, {}
    for file in files_beside(path):
        if file.suffix.lower() in (".csv", ".txt") and file.is_file() and file.stat().st_size < 100 * size:
            with suppress(InputError):
                listed = tuple(row.cells[0] for row in TextGrid(file).rows())
                if len(listed) == size and set(regions) <= set(listed) and file != path:
                    indices[listed] = file
    if len(indices) != 1:
        found = f"{some(f.name for f in indices.values())} could each be it" if indices else "there is none"
        raise InputError(
            f"{path}: a matrix without labels needs one file beside it that lists its {size} regions, one a line, "
            f"but {found}. Or label its rows and columns."
        )
    (index,) = indices.values()
    note = f"Transit times from {path.name}, with a row for each buyer's region in the order of {index.name}."
    return Transit(read_transit_matrix(path, index, regions).astype(np.int32), note)


def _from_matrix(matrix: Matrix, regions: Sequence[str], places: Places) -> Transit:
    """A row for each selling region. An empty cell or 0 gives no time."""
    days, sellers = matrix.values.tocoo(), list(map(spell, matrix.rows))
    buyers = respell(list(map(spell, matrix.columns)), sellers)
    cells = {
        "from_region": [sellers[row] for row in days.row],
        "to_region": [buyers[column] for column in days.col],
        "days": days.data,
    }
    lines = np.array(matrix.lines)[days.row] if matrix.lines else days.row + 1
    pairs = pd.DataFrame(cells, lines)
    if (twice := pairs.duplicated(["from_region", "to_region"])).any():
        raise InputError(f"{matrix.where}, line {twice.idxmax()}: a region is there twice. Remove one.")
    return _from_pairs(pairs, regions, places, matrix.where)


def _from_cells(cells: pd.DataFrame, regions: Sequence[str], places: Places, where: str) -> Transit:
    cells = cells.rename(columns={"latitude": "lat", "longitude": "lon"})
    return (_from_coordinates if "lat" in cells or "lon" in cells else _from_pairs)(
        cells, regions, places, where
    )


def _from_pairs(cells: pd.DataFrame, regions: Sequence[str], places: Places, where: str) -> Transit:
    matrix = " A matrix needs the regions in its first row and first column, and numbers in all other cells."
    require_columns(cells, ("from_region", "to_region", "days"), where, matrix)
    refuse_duplicates(cells, ("from_region", "to_region"), where)
    given = numbers(cells["days"], where)
    if (bad := (given < 1) | (given > MAX_TRANSIT_DAYS) | (given % 1 != 0)).any():
        line = cells.index[bad.argmax()]
        raise InputError(f"{where}, line {line}: should be {_WHOLE_DAYS}, not {given[bad][0]:g}.")
    named = {*cells["from_region"], *cells["to_region"]}
    which, labels = pd.Index([r if r in named else nation_of(r, places) for r in regions]).factorize()
    origin, destination = (labels.get_indexer(cells[key]) for key in ("from_region", "to_region"))
    known = (origin >= 0) & (destination >= 0)
    days = np.zeros((len(labels),) * 2, np.int32)
    days[origin[known], destination[known]] = given[known]

    note = f"Transit times from {Path(where).name}."
    if not days.diagonal().all():
        np.fill_diagonal(days, np.maximum(days.diagonal(), 1))
        note += " Deliveries within a region take 1 day where it gives no time."
    strangers = sorted(named - set(labels))
    unused = f" It names regions that the table lacks: {some(strangers)}." if strangers else ""
    if not days.all():
        missing = some(f"{labels[a]} to {labels[b]}" for a, b in np.argwhere(days == 0))
        raise InputError(f"{where}: no time for {missing}. Add a line for each direction.{unused}")
    return Transit(days[np.ix_(which, which)], note + unused)


def _from_coordinates(cells: pd.DataFrame, regions: Sequence[str], places: Places, where: str) -> Transit:
    require_columns(cells, ("region", "lat", "lon"), where)
    if cells.empty:
        raise InputError(f"{where}: has a header but no coordinates. Add a line for each region.")
    refuse_duplicates(cells, ("region",), where)
    points = zip(cells["region"], numbers(cells["lat"], where), numbers(cells["lon"], where), strict=True)
    given = {region: _position(region, {"lat": lat, "lon": lon}, where) for region, lat, lon in points}
    known = _labels(regions, places)
    transit = transit_from_places(
        regions, {region: given[region] for region in given if region in known}, places
    )
    if strangers := [region for region in given if region not in known]:
        if len(strangers) == len(given):
            raise InputError(f"{where}: none of its regions ({some(strangers)}) is in the table.")
        return transit._replace(note=f"{transit.note} Not in the table: {some(strangers)}.")
    return transit


def _from_mapping(points: Mapping[str, Any], regions: Sequence[str], places: Places) -> Transit:
    for region in points:
        if region not in _labels(regions, places):
            raise InputError(f"transit: no region is called {region!r}. {suggest(str(region), regions)}")
    given = {region: _position(region, point, "transit") for region, point in points.items()}
    return transit_from_places(regions, given, places)


def _labels(regions: Sequence[str], places: Places) -> set[str]:
    return {*regions, *(place.nation for place in places.values())}


def _position(region: str, point: Any, where: str) -> tuple[float, float]:
    try:
        lat, lon = float(point["lat"]), float(point["lon"])
        if len(point) == 2 and abs(lat) <= 90 and abs(lon) <= 360:
            return lat, lon
    except (KeyError, TypeError, ValueError):
        pass
    raise InputError(f"{where}: {region} needs `lat` (-90 to 90) and `lon` in degrees, not {point!r:.60}.")
