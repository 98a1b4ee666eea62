"""GeoTIFF and NetCDF files as rasters. Only files on disk are opened, and none that can refer to others."""

import os
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from knockon.hazards.files.gridded import gridded_raster
from knockon.hazards.raster import Raster
from knockon.readers.cells.sources import kind_of, open_bytes
from knockon.readers.projection import projection, without_fills
from knockon.support.arrays import Floats
from knockon.support.errors import InputError
from knockon.support.extra import library
from knockon.support.netcdf import open_dataset

_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_CACHE_BYTES = 128 * 2**20  # GDAL would take a twentieth of the machine's memory


def is_map(source: Any) -> bool:
    if isinstance(source, Path):
        return _is_tiff(source) or kind_of(source) == "netcdf"
    return isinstance(source, xr.DataArray | xr.Dataset)


@contextmanager
def open_map(source: Any, variable: str | None = None, crs: str | None = None) -> Iterator[Raster]:
    if not isinstance(source, Path):
        yield gridded_raster(source, Path("the map"), variable, crs)
    elif not is_map(source):
        raise InputError(f"{source}: is not a GeoTIFF or NetCDF file. Convert it, as with gdal_translate.")
    elif not source.is_file() or source.suffix.lower() in (".gz", ".bz2", ".xz"):
        raise InputError(f"{source}: a map is read by windows, so it cannot be packed. Unpack it.")
    elif not _is_tiff(source):
        with open_dataset(source) as data:
            yield gridded_raster(data, source, variable, crs)
    elif variable is not None:
        raise InputError(
            f"{source}: a GeoTIFF has no variables. Remove {variable!r}; `event` chooses a band."
        )
    else:
        with ExitStack() as stack:
            yield _geotiff(source, crs, stack)


def _is_tiff(path: Path) -> bool:
    with open_bytes(path) as stream:
        return stream.read(4) in _TIFF


@contextmanager
def _undamaged(path: Path) -> Iterator[None]:
    try:
        yield
    except library("rasterio").errors.RasterioError as error:
        cause = error.__cause__ or error
        raise InputError(f"{path}: is damaged or cut off ({cause}). Fetch or save it again.") from None


def _geotiff(path: Path, crs: str | None, stack: ExitStack) -> Raster:
    rasterio = library("rasterio")
    stack.enter_context(rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES))
    with _undamaged(path), warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        image = file = stack.enter_context(rasterio.open(os.fspath(path.absolute()), driver="GTiff"))
    if file.transform.is_identity:
        raise InputError(f"{path}: is a picture that does not say where it lies. Save it as a GeoTIFF.")
    if file.transform.b or file.transform.d:  # turned against its own axes
        own = file.crs or crs or "EPSG:4326"
        upright = library("rasterio.vrt").WarpedVRT(
            file, src_crs=own, crs=own, dtype="float64", nodata=np.nan
        )
        image = stack.enter_context(upright)
    scale, offset = np.array(file.scales)[:, None, None], np.array(file.offsets)[:, None, None]

    def read(events: slice, rows: slice, columns: slice) -> Floats:
        bands = list(range(events.start + 1, events.stop + 1))
        with _undamaged(path):
            values = image.read(
                bands, window=((rows.start, rows.stop), (columns.start, columns.stop)), masked=True
            )
        return without_fills(values.astype(float).filled(np.nan)) * scale[events] + offset[events]

    at = image.transform
    x, y = at.c + at.a * np.arange(image.width + 1), at.f + at.e * np.arange(image.height + 1)
    named = len(set(file.descriptions) - {None}) == file.count > 1
    return Raster(
        name=str(path),
        x=x,
        y=y,
        crs=projection(crs or (file.crs and file.crs.to_wkt()), x, y, path),
        events=file.descriptions if named else tuple(map(str, file.indexes)),
        read=read,
        block=image.block_shapes[0],
        unit=file.units[0] or file.tags(1).get("units") or file.tags().get("units", ""),
    )
