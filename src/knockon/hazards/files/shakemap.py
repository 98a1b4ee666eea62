"""The shaking of an earthquake, from the `grid.xml` of a USGS ShakeMap, packed or not."""

import io
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from knockon.hazards.grid import Grid, edges_around
from knockon.hazards.maps import Event, Raster
from knockon.readers.cells.sources import files_in, kind_of, open_bytes, read_bytes
from knockon.readers.projection import projection
from knockon.support.arrays import Floats
from knockon.support.errors import InputError, some
from knockon.support.sphere import unbroken

_UNITS = {"pctg": "%g", "cms": "cm/s", "intensity": "MMI"}


def is_shakemap(path: Path) -> bool:
    """Whether the file is a ShakeMap's grid, or a zip archive of one."""
    with open_bytes(_unzipped(path)) as stream:
        return b"<shakemap_grid" in stream.read(4096).replace(b"\0", b"")  # in UTF-16 too


def read_shakemap(path: Path, variable: str | None, crs: str | None) -> Raster:
    """The field named by `variable`, in any case of letters, or else the Mercalli intensity."""
    try:
        root = ElementTree.fromstring(read_bytes(_unzipped(path)))
        fields = {
            field.attrib["name"].upper(): (int(field.attrib["index"]) - 1, field.get("units", ""))
            for field in root.iterfind("{*}grid_field")
        }
        size = next(root.iterfind("{*}grid_specification")).attrib
        width, height = int(size["nlon"]), int(size["nlat"])
        table = np.loadtxt(io.StringIO(root.findtext("{*}grid_data", "")), ndmin=2)
        columns = {name: table[:, index] for name, (index, _) in fields.items()}
        lon, lat = columns.pop("LON"), columns.pop("LAT")
    except InputError:
        raise
    except (ElementTree.ParseError, LookupError, StopIteration, ValueError) as error:
        raise InputError(f"{path}: is damaged or cut off ({error!s:.100}). Fetch it again.") from None
    if (name := (variable or "MMI").upper()) not in columns:
        raise InputError(
            f"{path}: has no field {name}. Name one as `variable` under `hazard`: {some(columns, 9)}."
        )
    lon = unbroken(lon)
    if len(table) != width * height or min(width, height) < 2 or not np.ptp(lon) * np.ptp(lat) > 0:
        raise InputError(
            f"{path}: has {len(table):,} points for a grid of {width} by {height}. Fetch it again."
        )
    (x, column), (y, row) = _axis(lon, width), _axis(lat, height)
    values = np.full((1, height, width), np.nan)
    values[0, row, column] = columns[name]
    unit = "MMI" if name == "MMI" else _UNITS.get(fields[name][1], fields[name][1])
    return Raster(
        name=str(path),
        grid=Grid(x, y, projection(crs, x, y, path)),
        events=[Event(root.get("event_id", "1"), unit)],
        read=lambda *window: values[window],
        notes=(f"Of the ShakeMap's fields ({some(columns)}), {name} is used (`variable`).",),
    )


def _axis(places: Floats, count: int) -> tuple[Floats, np.ndarray]:
    """The edges of evenly spaced cells, and the cell of each place. The file rounds the places."""
    cell = np.rint((places - places.min()) / np.ptp(places) * (count - 1)).astype(int)
    return edges_around(np.linspace(places.min(), places.max(), count)), cell


def _unzipped(path: Path) -> Path:
    if path.is_file() and kind_of(path) == "archive":
        return next((file for file in files_in(path) if file.name.lower().endswith("grid.xml")), path)
    return path
