"""A map in a NetCDF file or an xarray object: two axes of space, and perhaps one of events."""

from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from knockon.hazards.grid import Grid, edges_around
from knockon.hazards.maps import Event, Frequencies, Raster
from knockon.readers.cells.frames import column_name
from knockon.readers.cells.netcdf import text_of
from knockon.readers.projection import projection
from knockon.support.arrays import Floats
from knockon.support.errors import InputError, some, suggest
from knockon.support.netcdf import undamaged

_X = {"lon", "long", "longitude", "x", "rlon", "easting", "degrees_east", "projection_x_coordinate"}
_Y = {"lat", "latitude", "y", "rlat", "northing", "degrees_north", "projection_y_coordinate"}
_FREQUENCY = ("frequency", "event_frequency", "yearly_frequency", "annual_frequency")
_RETURN_PERIOD = ("return_period", "return_periods", "returnperiod", "rp")
_WKT = ("crs_wkt", "spatial_ref", "epsg_code", "proj4", "proj4_params")
_KILOMETRES = ("km", "kilometer", "kilometers", "kilometre", "kilometres", "1000 m")
_MOST_OFFSET_KM = 1e5  # no false easting is this large, so a larger number is in metres


def netcdf_map(
    source: xr.Dataset | xr.DataArray, where: Path, variable: str | None, crs: str | None
) -> Raster:
    """The map in `variable`, or the only one, read by the CF conventions. `crs` replaces the stated projection."""
    array = _chosen(source, where, variable)
    if array.attrs.keys() & {
        "scale_factor",
        "add_offset",
        "_FillValue",
        "missing_value",
    }:  # opened as it is stored
        array = xr.decode_cf(array.to_dataset(name="map"), decode_times=False, decode_timedelta=False)["map"]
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
    scale, offset = (float(array.encoding.get(*key)) for key in (("scale_factor", 1), ("add_offset", 0)))
    lowest, highest = _valid_range(array, scale, offset, where)

    def read(events: slice, rows: slice, columns: slice) -> Floats:
        with undamaged(where):
            window = array.variable.isel(
                dict(zip((*space, *others), (rows, columns, events), strict=False))
            ).load()
        values = window.transpose(*others, *space).to_numpy()
        values = np.where((values < lowest) | (values > highest), np.nan, values)
        return values if others else values[None]

    stored = array.encoding.get("preferred_chunks", {})
    block = stored.get(space[0], 1), stored.get(space[1], 1)
    unit, dim = str(array.attrs.get("units", "")), others[0] if others else None
    return Raster(
        name=str(where),
        grid=_grid(across, down, crs or _grid_mapping(source, array), block, where),
        events=[Event(label, unit, "", scale, offset, years) for label, years in _layers(array, dim)],
        frequencies=_frequencies(source, where),
        read=read,
    )


def _valid_range(array: xr.DataArray, scale: float, offset: float, where: Path) -> tuple[float, float]:
    """Values beyond it are missing (CF 2.5.1). Packed whole numbers state it as they are stored."""
    attrs, stored = array.attrs, np.dtype(array.encoding.get("dtype", array.dtype))
    limits = (
        np.ravel(attrs["valid_range"])
        if "valid_range" in attrs
        else map(attrs.get, ("valid_min", "valid_max"))
    )
    found = [-np.inf, np.inf]
    for side, limit in zip((-1, 1), limits, strict=False):
        if limit is None:
            continue
        given = np.ravel(limit)[0]
        if given.dtype.kind == "i" and str(array.encoding.get("_Unsigned")).lower() == "true":
            given = given.astype(f"u{stored.itemsize}")
        try:
            value = float(given)
        except ValueError:
            raise InputError(f"{where}: the valid range of {array.name} is no number. Mend it.") from None
        if stored.kind in "iu" and given.dtype.kind in "iu":
            value = (value + side / 2) * scale + offset
        elif stored.kind == "f":
            value = (value + side * 1e-6 * abs(value)) * scale + offset  # allow for single precision
        else:  # a range in decimals beside packed whole numbers is of the unpacked values
            found[side > 0] = value + side * abs(scale) / 2
            continue
        found[int(side * scale > 0)] = value
    return found[0], found[1]


def _frequencies(source: xr.Dataset | xr.DataArray, where: Path) -> Frequencies | None:
    for name in source.variables if isinstance(source, xr.Dataset) else source.coords:
        if column_name(str(name)) in _FREQUENCY and not _is_map(source[name]):
            with undamaged(where):
                return Frequencies(source[name].to_numpy().ravel(), source[name].attrs.get("units", ""))
    return None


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


def _grid(across: xr.DataArray, down: xr.DataArray, stated: Any, block: tuple[int, int], where: Path) -> Grid:
    metres = 1000 if str(across.attrs.get("units")).strip().lower() in _KILOMETRES else 1
    if isinstance(stated, dict):  # CF's Appendix F gives these in the unit of the axes
        offsets = {key: float(stated.get(key, 0)) for key in ("false_easting", "false_northing")}
        if metres > 1 and max(map(abs, offsets.values())) < _MOST_OFFSET_KM:
            stated = stated | {key: metres * value for key, value in offsets.items()}
    x, y = _edges(across, metres, where), _edges(down, metres, where)
    crs = projection(stated, x, y, where)
    if metres > 1 and crs is not None and crs.is_projected:  # the projection may count in kilometres too
        x, y = (edges / crs.axis_info[0].unit_conversion_factor for edges in (x, y))
    return Grid(x, y, crs, block)


def _edges(axis: xr.DataArray, factor: float, where: Path) -> Floats:
    centres = axis.to_numpy().astype(float) * factor
    if np.abs(centres).max(initial=0) <= 360:
        centres = np.unwrap(centres, period=360)  # over the date line
    steps = np.diff(centres)
    if not len(steps) or not ((steps > 0).all() or (steps < 0).all()):
        raise InputError(f"{where}: {axis.name} should have two or more values that rise or fall. Sort it.")
    return edges_around(centres)


def _grid_mapping(source: xr.Dataset | xr.DataArray, array: xr.DataArray) -> Any:
    known = source.variables if isinstance(source, xr.Dataset) else source.coords
    for name in (array.attrs.get("grid_mapping"), array.encoding.get("grid_mapping"), "spatial_ref", "crs"):
        attrs = source[name].attrs if name in known else {}
        if text := next((attrs[key] for key in _WKT if key in attrs), None):
            return text
        if attrs.get("grid_mapping_name", "latitude_longitude") != "latitude_longitude":
            return attrs
    return array.attrs.get("crs") or source.attrs.get("crs")


def _layers(array: xr.DataArray, dim: Any) -> list[tuple[str, float | None]]:
    """Each layer's label and, if that is what the axis holds, its return period."""
    if dim not in array.coords:
        return [(str(number + 1), None) for number in range(array.sizes.get(dim, 1))]
    values = array[dim].to_numpy()
    if values.dtype.kind == "M":
        return [(label, None) for label in np.datetime_as_string(values, unit="auto").tolist()]
    are_periods = column_name(str(dim)) in _RETURN_PERIOD and values.dtype.kind in "fiu"
    return [(text_of(value), float(value) if are_periods else None) for value in values]
