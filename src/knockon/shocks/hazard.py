"""The keys of a shock whose size comes from a map: `hazard`, `exposure` and `curve`."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import pandas as pd
import xarray as xr
from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator, model_validator

from knockon.shocks.passage import described
from knockon.support.settings import Settings

CURVES = {"jrc": ("asset", "continent"), "emanuel": ("half",), "threshold": ("at",)}  # with their keys


def by_return_period(given: Any) -> bool:
    """Whether `given` maps years to files, as in `{10: rp10.tif, 100: rp100.tif}`."""
    return (
        isinstance(given, dict)
        and bool(given)
        and all(re.fullmatch(r"\d+(\.\d*)?", str(key)) for key in given)
    )


def _source(*in_memory: type, several: bool = False) -> PlainValidator:
    def validate(given: Any) -> Any:
        if several and by_return_period(given):
            return {float(years): validate(one) for years, one in given.items()}
        if isinstance(given, str | os.PathLike) and str(given):
            return Path(given)
        if not isinstance(given, in_memory):
            raise ValueError(f"should be the name of a file, not {given!r:.60}")
        return given

    return PlainValidator(validate)


def _words(given: Any) -> Any:
    return given.strip().lower().replace("_", " ").replace("-", " ") if isinstance(given, str) else given


_DESCRIBED, _WORDS = PlainSerializer(described, when_used="json"), BeforeValidator(_words)
Codes = Annotated[tuple[float, ...], BeforeValidator(lambda c: c if isinstance(c, list | tuple) else [c])]
Continent = Literal["africa", "asia", "europe", "north america", "south america", "oceania", "global"]
Asset = Literal["residential", "commercial", "industrial", "transport", "roads", "agriculture"]


class Hazard(Settings):
    """A map of intensity, such as the depth of a flood or the peak wind of a storm."""

    path: Annotated[Any, _source(xr.DataArray, xr.Dataset, several=True), _DESCRIBED]
    """A GeoTIFF or NetCDF file in any projection, a CLIMADA hazard or a ShakeMap's `grid.xml`. In Python also an
    xarray object. For `risk`, also a file for each return period: `{10: rp10.tif, 100: rp100.tif}`."""
    variable: str | None = None
    """The NetCDF variable, if the file has several maps. For a ShakeMap, a field such as `PGA`; left out, `MMI`."""
    event: Annotated[str, BeforeValidator(str)] | None = None
    """For a file of many events: the label of one, the number of a GeoTIFF's band, or CLIMADA's `event_id`."""
    unit: str | None = None
    """m, cm, mm, ft; m/s, km/h, knots, mph. Left out: the file's, or else m or m/s. For named curves only."""
    crs: str | None = None
    """The projection, such as `EPSG:32619`, if the file states none or a wrong one."""
    no_data: Codes = ()
    """Values that stand for no data or for lasting water, beside those that the file declares."""
    averaging_minutes: float | None = Field(None, ge=1, le=10)
    """For `emanuel`: the time over which the map's wind is averaged. Left out: 1, which the curve takes."""
    return_periods: tuple[Annotated[float, Field(gt=0)], ...] = ()
    """For `risk`: the return period of each layer in years, if the file does not state it."""

    @model_validator(mode="after")
    def _states_periods_once(self) -> Self:
        if self.return_periods and isinstance(self.path, dict):
            raise ValueError("the files have their return periods already. Remove return_periods")
        return self


class Exposure(Settings):
    """Where each industry's capital lies, on the map and off it."""

    path: Annotated[Any, _source(pd.DataFrame, xr.DataArray), _DESCRIBED] = None
    """Assets (`region`, `sector`, `lat`, `lon`, `value`), a CLIMADA exposure, or a raster of an amount in each cell."""
    regions: Annotated[Any, _source(), _DESCRIBED] = None
    """Polygons, as GeoJSON, GeoPackage or shapefile. With no `path`, the exposure is their area. Left out, for
    a raster: the polygons of `table.split`."""
    label: str | None = None
    """The column or property that names the region. Left out: `region`, or the one that fits the table."""
    value: str | None = None
    """The column of the assets' values, the property with each polygon's value, or the raster's NetCDF variable."""
    unit: str | None = None
    """The money that the values and revenues are in, such as `million USD`. Left out: the table's."""
    covers: Annotated[Literal["part", "all"], _WORDS] | None = None
    """`part`: the list holds some plants, which are compared with their industry's capital, or with its output if
    the list has a column `revenue`. `all`: it stands for whole industries. Left out: `all`, with a warning if the
    list is far too small."""
    no_data: Codes = ()
    """For a raster: values that stand for no data, beside those that the file declares."""

    @model_validator(mode="after")
    def _has_a_source(self) -> Self:
        if self.path is None and self.regions is None:
            raise ValueError("give path (assets or a raster), regions (polygons) or both")
        return self


class Curve(Settings):
    """The share lost at each intensity."""

    path: Annotated[Any, _source(pd.DataFrame), _DESCRIBED] = None
    """A file of `intensity` and `share`, in the map's unit. A column `sector` gives sectors their own."""
    name: Annotated[Literal["jrc", "emanuel", "threshold"], _WORDS] | None = None
    """Instead: `jrc` (flood depth), `emanuel` (wind) or `threshold`."""
    asset: Annotated[Asset, _WORDS] | None = None
    """For `jrc`: one kind of asset for all sectors. Left out: by each sector's ISIC section."""
    continent: Annotated[Continent, _WORDS] | None = None
    """For `jrc`. Left out: where the exposure lies."""
    half: float | None = Field(None, gt=25.7)
    """For `emanuel`: the wind that destroys half, in m/s. Left out: 74.7."""
    at: float | None = None
    """For `threshold`: all is lost from this intensity up, in the map's unit."""

    @model_validator(mode="after")
    def _is_one_curve(self) -> Self:
        if (self.path is None) == (self.name is None):
            raise ValueError(f"give either a file or a name: {', '.join(CURVES)}")
        for name, keys in CURVES.items():
            for key in keys:
                if getattr(self, key) is not None and name != self.name:
                    raise ValueError(f"{key} belongs to the curve {name}")
        if self.name == "threshold" and self.at is None:
            raise ValueError("a threshold needs its intensity, as in {name: threshold, at: 33}")
        return self


def is_curve_name(given: Any) -> bool:
    """Whether `given` names a curve, and so is no file."""
    return isinstance(given, str) and _words(given) in CURVES


def _keys(given: Any) -> Any:
    """A bare file stands for `{path: file}`."""
    is_keys = isinstance(given, Mapping | Settings) and not isinstance(given, xr.Dataset)
    return given if is_keys and not by_return_period(given) else {"path": given}


HazardKeys = Annotated[Hazard, BeforeValidator(_keys)]
ExposureKeys = Annotated[Exposure, BeforeValidator(_keys)]
CurveKeys = Annotated[Curve, BeforeValidator(lambda c: {"name": c} if is_curve_name(c) else _keys(c))]
