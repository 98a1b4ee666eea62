"""A map in a GeoTIFF file, with a band for each event."""

import os
import re
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from knockon.hazards.grid import Grid
from knockon.hazards.maps import Event, Raster
from knockon.readers.cells.sources import open_bytes
from knockon.readers.projection import projection
from knockon.support.arrays import Floats
from knockon.support.errors import InputError
from knockon.support.extra import library

_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_CACHE_BYTES = 128 * 2**20  # GDAL would take a twentieth of the machine's memory
_RETURN_PERIOD = re.compile(r"(?:.*[\W_])?(?:rp|1in|return.?period)[\W_]?(\d+(?:\.\d+)?)\D*", re.IGNORECASE)


def is_tiff(path: Path) -> bool:
    """Whether the file begins as a TIFF does."""
    with open_bytes(path) as stream:
        return stream.read(4) in _TIFF


@contextmanager
def open_geotiff(path: Path, crs: str | None) -> Iterator[Raster]:
    """The map, which can be read within the block. `crs` replaces the file's projection."""
    rasterio = library("rasterio")
    with rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES), ExitStack() as stack:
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
        packed = (scale != 1).any() or offset.any()

        def read(events: slice, rows: slice, columns: slice) -> Floats:
            bands = list(range(events.start + 1, events.stop + 1))
            window = (rows.start, rows.stop), (columns.start, columns.stop)
            with _undamaged(path):
                values = image.read(bands, window=window, masked=True)
            return values * scale[events] + offset[events] if packed else values

        at = image.transform
        x, y = at.c + at.a * np.arange(image.width + 1), at.f + at.e * np.arange(image.height + 1)
        grid = Grid(
            x, y, projection(crs or (file.crs and file.crs.to_wkt()), x, y, path), image.block_shapes[0]
        )
        yield Raster(name=str(path), grid=grid, events=_bands(file), read=read)


def _bands(file: Any) -> list[Event]:
    """A band with no unit has the file's, or else the first band's."""
    units = [unit or file.tags(band).get("units") for band, unit in enumerate(file.units, 1)]
    usual = file.tags().get("units") or units[0] or ""
    named = len(set(file.descriptions) - {None}) == file.count > 1
    events = []
    for band, (text, unit, scale, offset) in enumerate(
        zip(file.descriptions, units, file.scales, file.offsets, strict=True), 1
    ):
        period = _RETURN_PERIOD.fullmatch(text or "")
        years = float(period[1]) if period else None
        events.append(Event(text if named else str(band), unit or usual, str(band), scale, offset, years))
    return events


@contextmanager
def _undamaged(path: Path) -> Iterator[None]:
    try:
        yield
    except library("rasterio").errors.RasterioError as error:
        cause = error.__cause__ or error
        raise InputError(f"{path}: is damaged or cut off ({cause}). Fetch or save it again.") from None
