"""A map in a NetCDF file or an xarray object: two axes of space, and perhaps one of events."""

from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from knockon.hazards.raster import Raster
from knockon.readers.cells.frames import column_name
from knockon.readers.cells.netcdf import text_of
from knockon.readers.projection import projection, without_fills
from knockon.support.arrays import Floats
from knockon.support.errors import InputError, some, suggest
from knockon.support.netcdf import undamaged

_X = {"lon", "long", "longitude", "x", "rlon", "easting", "degrees_east", "projection_x_coordinate"}
_Y = {"lat", "latitude", "y", "rlat", "northing", "degrees_north", "projection_y_coordinate"}
_FREQUENCY = ("frequency", "event_frequency", "yearly_frequency", "annual_frequency")
_WKT = ("crs_wkt", "spatial_ref", "epsg_code", "proj4", "proj4_params")


def gridded_raster(
    source: xr.Dataset | xr.DataArray, where: Path, variable: str | None, crs: str | None
) -> Raster:
    array = _chosen(source, where, variable)
    across, down = _axis(array, _X), _axis(array, _Y)
    assert across is not None
    assert down is not None
    space = down.dims[0], across.dims[0]
    if array.ndim > 3:
        array = array.squeeze([dim for dim in array.dims if dim not in space and array.sizes[dim] == 1])
    others = [dim for dim in array.dims if dim not in space]
    if len(others) > 1:
        raise InputError(
            f"{where}: has the axes {some(map(str, others))} beside space. Keep one, for the events."
        )

    def read(events: slice, rows: slice, columns: slice) -> Floats:
        with undamaged(where):
            window = array.variable.isel(
                dict(zip((*space, *others), (rows, columns, events), strict=False))
            ).load()
        values = window.transpose(*others, *space).to_numpy()
        return without_fills(values if others else values[None])

    x, y = _edges(across, where), _edges(down, where)
    stated = crs or _grid_mapping(source, array)
    stored = array.encoding.get("preferred_chunks", {})
    return Raster(
        name=str(where),
        x=x,
        y=y,
        crs=projection(stated, x, y, where),
        events=_labels(array, others[0]) if others else ("1",),
        read=read,
        block=(stored.get(space[0], 1), stored.get(space[1], 1)),
        unit=str(array.attrs.get("units", "")),
    )


def frequencies(source: xr.Dataset | xr.DataArray) -> xr.DataArray | None:
    """The events' frequencies, if the map has them."""
    names = source.variables if isinstance(source, xr.Dataset) else source.coords
    return next((source[name].load() for name in names if column_name(str(name)) in _FREQUENCY), None)


def _chosen(source: xr.Dataset | xr.DataArray, where: Path, variable: str | None) -> xr.DataArray:
    arrays = {str(source.name): source} if isinstance(source, xr.DataArray) else source.data_vars
    maps = {str(name): array for name, array in arrays.items() if _is_map(array)}
    if not maps:
        raise InputError(
            f"{where}: holds no map. It needs numbers on a grid whose two axes have coordinates, called lat and lon "
            f"or y and x. Its axes are: {some(map(str, source.dims)) or 'none'}."
        )
    if variable is None and len(maps) > 1:
        raise InputError(f"{where}: name the `variable` that holds the map. The file has: {some(maps)}.")
    if variable is not None and variable not in maps:
        raise InputError(f"{where} has no map {variable!r}. {suggest(variable, maps)}")
    return maps[variable or next(iter(maps))]


def _is_map(array: xr.DataArray) -> bool:
    across, down = _axis(array, _X), _axis(array, _Y)
    return across is not None and down is not None and across.dims != down.dims and array.dtype.kind in "fiub"


def _axis(array: xr.DataArray, names: set[str]) -> xr.DataArray | None:
    for name, values in array.coords.items():
        said = (name, *(values.attrs.get(key) for key in ("standard_name", "units", "axis")))
        if values.ndim == 1 and names & {str(word).lower() for word in said}:
            return values
    return None


def _edges(axis: xr.DataArray, where: Path) -> Floats:
    """Halfway between the centres."""
    centres = axis.to_numpy().astype(float) * (1000 if axis.attrs.get("units") == "km" else 1)
    if np.abs(centres).max(initial=0) <= 360:
        centres = np.unwrap(centres, period=360)  # over the date line
    steps = np.diff(centres)
    if not len(steps) or not ((steps > 0).all() or (steps < 0).all()):
        raise InputError(f"{where}: {axis.name} should have two or more values that rise or fall. Sort it.")
    return np.concatenate(
        [centres[:1] - steps[0] / 2, centres[:-1] + steps / 2, centres[-1:] + steps[-1] / 2]
    )


def _grid_mapping(source: xr.Dataset | xr.DataArray, array: xr.DataArray) -> Any:
    known = source.variables if isinstance(source, xr.Dataset) else source.coords
    for name in (array.attrs.get("grid_mapping"), array.encoding.get("grid_mapping"), "spatial_ref", "crs"):
        attrs = source[name].attrs if name in known else {}
        if text := next((attrs[key] for key in _WKT if key in attrs), None):
            return text
        if attrs.get("grid_mapping_name", "latitude_longitude") != "latitude_longitude":
            return attrs
    return array.attrs.get("crs") or source.attrs.get("crs")


def _labels(array: xr.DataArray, dim: Any) -> tuple[str, ...]:
    if dim not in array.coords:
        return tuple(str(number + 1) for number in range(array.sizes[dim]))
    values = array[dim].to_numpy()
    if values.dtype.kind == "M":
        return tuple(np.datetime_as_string(values, unit="auto").tolist())
    return tuple(text_of(value) for value in values)
