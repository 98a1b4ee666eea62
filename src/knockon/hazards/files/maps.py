"""Opening a map in any format. Only files on disk are opened, and none that can refer to others."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import xarray as xr

from knockon.hazards.files.climada import climada_content, read_climada_hazard
from knockon.hazards.files.geotiff import is_tiff, open_geotiff
from knockon.hazards.files.netcdf import netcdf_map
from knockon.hazards.files.shakemap import is_shakemap, read_shakemap
from knockon.hazards.maps import Map
from knockon.readers.cells.sources import kind_of
from knockon.support.errors import InputError
from knockon.support.netcdf import open_dataset


def is_map(source: Any) -> bool:
    """Whether `source` is a map: a file in one of the formats, or an xarray object."""
    if not isinstance(source, Path):
        return isinstance(source, xr.DataArray | xr.Dataset)
    if kind_of(source) == "netcdf":
        return climada_content(source) != "exposure"
    return is_tiff(source) or is_shakemap(source)


@contextmanager
def open_map(source: Any, variable: str | None = None, crs: str | None = None) -> Iterator[Map]:
    """The map in a file or an xarray object. `variable` and `crs` are the keys of a `hazard`."""
    if not isinstance(source, Path):
        yield netcdf_map(source, Path("the map"), variable, crs)
    elif climada_content(source) == "exposure":
        raise InputError(f"{source}: is CLIMADA's exposure, not a map. Give it as `exposure`.")
    elif not is_map(source):
        raise InputError(
            f"{source}: is not a GeoTIFF or NetCDF file, a CLIMADA hazard or a ShakeMap's grid.xml. Convert it, as "
            "with gdal_translate."
        )
    elif is_shakemap(source):
        yield read_shakemap(source, variable, crs)
    elif not source.is_file() or source.suffix.lower() in (".gz", ".bz2", ".xz"):
        raise InputError(f"{source}: a map is read by windows, so it cannot be packed. Unpack it.")
    elif not is_tiff(source) and not climada_content(source):
        with open_dataset(source) as data:
            yield netcdf_map(data, source, variable, crs)
    elif variable is not None:
        raise InputError(
            f"{source}: has no variables. Remove {variable!r}; `event` chooses a band or an event."
        )
    elif is_tiff(source):
        with open_geotiff(source, crs) as raster:
            yield raster
    else:
        yield read_climada_hazard(source, crs)
