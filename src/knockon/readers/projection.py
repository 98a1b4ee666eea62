"""The projection of a map or of polygons."""

from collections.abc import Mapping
from typing import Any

from knockon.support.arrays import Floats
from knockon.support.errors import InputError
from knockon.support.extra import library


def projection(stated: Any, x: Floats, y: Floats, where: object) -> Any:
    """pyproj's CRS for a code, a WKT or the attributes of a CF grid mapping. None is longitude and latitude."""
    crs = None
    if stated:
        pyproj = library("pyproj")
        try:
            crs = pyproj.CRS.from_cf(dict(stated)) if isinstance(stated, Mapping) else pyproj.CRS(stated)
            pyproj.Transformer.from_crs("EPSG:4326", crs)
        except (pyproj.exceptions.ProjError, KeyError) as error:
            raise InputError(
                f"{where}: its projection is unknown ({error!s:.100}). Give `crs`, such as EPSG:32619."
            ) from None
        if not crs.equals("EPSG:4326", ignore_axis_order=True):
            return crs
    (west, east), (south, north) = (x.min(), x.max()), (y.min(), y.max())
    if max(-west, east) > 365 or max(-south, north) > 95:
        swapped = max(-west, east) <= 95 and max(-south, north) <= 365
        raise InputError(
            f"{where}: x runs from {west:,.6g} to {east:,.6g} and y from {south:,.6g} to {north:,.6g}, which are not "
            f"longitude and latitude. {'They seem swapped.' if swapped else 'State its projection (`crs`).'}"
        )
    return None
