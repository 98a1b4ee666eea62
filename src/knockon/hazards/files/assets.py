"""Opening a shock's exposure in any of its forms: a list of assets, polygons, or a raster within polygons."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from knockon.economy.labels import select
from knockon.economy.table import Economy
from knockon.economy.transit import capitals
from knockon.hazards.capital import Values
from knockon.hazards.exposure import Assets, Pieces, ZonedRaster, Zones
from knockon.hazards.files.climada import climada_content, read_climada_exposure
from knockon.hazards.files.maps import is_map, open_map
from knockon.hazards.owners import NOBODY, Owner, Ownership
from knockon.hazards.split_regions import split_polygons
from knockon.readers.cells.frames import column_name, frame_cells
from knockon.readers.points import amounts, cells_from, coordinates
from knockon.readers.polygons import is_polygons, only_areas, read_polygons
from knockon.shocks.hazard import Exposure
from knockon.shocks.shock import Shock
from knockon.support.arrays import Floats
from knockon.support.errors import InputError, some, suggest
from knockon.support.extra import library
from knockon.support.sphere import km_between

_ABROAD_KM = 1000.0  # nearer to the capital than this, assets are not suspected of swapped coordinates
_RASTER = (
    "exposure: a raster goes with polygons, and a list of assets without. For a raster give "
    "{path: population.tif, regions: countries.geojson}"
)


class Exposed(NamedTuple):
    """What the industries that a shock selects have at stake."""

    name: str
    pieces: Pieces
    owners: list[Owner]
    places: tuple[Floats, Floats]  # the longitude and latitude of each asset, or of a point in each polygon
    notes: list[str]
    warnings: list[str]
    values: Values = Values()
    revenue: Pieces | None = None  # the same pieces, weighed by their revenue


@contextmanager
def open_exposure(shock: Shock, economy: Economy) -> Iterator[Exposed]:
    """The shock's `exposure`, which can be read within the block."""
    keys = shock.exposure
    if keys is None:
        yield _of_split(shock, economy, "hazard, exposure and curve go together. Give `exposure`")
        return
    source, polygons = (
        (None, keys.path) if keys.regions is None and is_polygons(keys.path) else (keys.path, keys.regions)
    )
    if source is not None and polygons is not None and not is_map(source):
        raise InputError(f"{_RASTER}.")
    if keys.no_data and not is_map(source):
        raise InputError("exposure: `no_data` is for a raster. Remove it.")
    if polygons is None and not is_map(source):
        yield _list(keys, shock, economy)
    elif source is None:
        yield _polygons(polygons, keys, shock, economy)
    else:
        with open_map(source, keys.value) as raster:
            if len(raster.events) > 1:
                raise InputError(f"{raster.name}: has {len(raster.events)} layers. An exposure has one.")
            zoned = (
                _polygons(polygons, None, shock, economy) if polygons else _of_split(shock, economy, _RASTER)
            )
            assert isinstance(zoned.pieces, Zones)
            yield zoned._replace(
                name=Path(raster.name).name + zoned.name.removeprefix("area"),
                pieces=ZonedRaster(zoned.pieces, raster, keys.no_data),
                values=Values(may_be_money=True),
            )


def _list(keys: Exposure, shock: Shock, economy: Economy) -> Exposed:
    where: object
    if isinstance(keys.path, Path) and climada_content(keys.path):
        frame, unit = read_climada_exposure(keys.path)
        cells, where = frame_cells(frame, keys.path), keys.path
    else:
        expected = ("region", "sector", "lat", "lon", column_name(keys.value or "value"))
        (cells, where), unit = cells_from(keys.path, "the list", expected), ""
    lon, lat = coordinates(cells, where)
    owned = _ownership(cells, where, (lon, lat), shock, economy, strict=True)
    kept = owned.of_row != NOBODY
    assets = Assets(owned.of_row[kept], np.ones(kept.sum()), lon[kept], lat[kept])
    warnings = owned.warnings + _far_from_home(assets, owned.owners, economy)
    exposed = Exposed("", assets, owned.owners, (assets.lon, assets.lat), owned.notes, warnings)
    return _valued(exposed, cells[kept], where, keys, unit)


def _of_split(shock: Shock, economy: Economy, otherwise: str) -> Exposed:
    """The polygons that the table was split by. `otherwise` says what to do if there are none."""
    if not (shapes := split_polygons(economy)):
        raise InputError(f"{otherwise}, or give polygons as the `coordinates` of `table.split`.")
    cells = pd.DataFrame({"region": list(shapes)})
    selected = np.array(economy.regions)[select(shock.region, economy.regions, "region")]
    others = [region for region in selected if region not in shapes]
    cells.attrs["notes"] = [
        f"These have no polygon, so the map does not strike them: {some(others)}."
    ] * bool(others)
    return _zones(list(shapes.values()), cells, Path("the polygons of the split"), None, shock, economy)


def _polygons(path: Path, keys: Exposure | None, shock: Shock, economy: Economy) -> Exposed:
    return _zones(*read_polygons(path), path, keys, shock, economy)


def _zones(
    listed: list[Any], cells: pd.DataFrame, path: Path, keys: Exposure | None, shock: Shock, economy: Economy
) -> Exposed:
    """Weighed by their area, unless the `keys` ask for their values."""
    shapely = library("shapely")
    shapes, valued = np.array(listed, object), keys and (keys.value or keys.covers == "part")
    if not valued:  # the parts of one feature may lie on several continents
        shapes, feature = shapely.get_parts(shapes, return_index=True)
        cells = cells.iloc[feature]
    lon, lat = shapely.get_coordinates(shapely.point_on_surface(shapes)).T
    owned = _ownership(cells, path, (lon, lat), shock, economy, strict=False)
    kept, notes = owned.of_row != NOBODY, cells.attrs["notes"] + owned.notes
    zones, name = Zones(owned.of_row[kept], shapes[kept]), f"area within {path.name}"
    exposed = Exposed(name, zones, owned.owners, (lon[kept], lat[kept]), notes, owned.warnings)
    if keys and valued:
        return _valued(exposed, cells[kept], path, keys, "")
    if keys and "value" in cells:
        exposed.warnings.append(
            f"The polygons of {path.name} are weighed by their area. To use their property value, give "
            "`value: value` under `exposure`."
        )
    numbers = np.arange(len(owned.owners))  # an area within two polygons of one owner counts once
    joined = [only_areas(shapely.union_all(shapes[owned.of_row == owner])) for owner in numbers]
    return exposed._replace(pieces=Zones(numbers, np.array(joined, object)))


def _ownership(
    cells: pd.DataFrame,
    where: Any,
    places: tuple[Floats, Floats],
    shock: Shock,
    economy: Economy,
    strict: bool,
) -> Ownership:
    owned = Ownership(cells, where, places, shock, economy, strict)
    if shock.curve and shock.curve.name == "jrc" and not shock.curve.continent:
        owned.tell_continents()
    return owned


def _valued(exposed: Exposed, cells: pd.DataFrame, where: Any, keys: Exposure, unit: str) -> Exposed:
    """The assets or polygons with the values, and perhaps the revenues, that their `cells` give."""
    assert isinstance(exposed.pieces, Assets | Zones)
    by_revenue = keys.covers == "part" and "revenue" in cells
    column = column_name(keys.value or ("revenue" if by_revenue and "value" not in cells else "value"))
    if column not in cells:
        raise InputError(
            f"{where}: has no column {column}. Name the one that weighs the assets, as in `exposure: {{path: ..., "
            f"value: population}}`. {suggest(column, cells.columns)}"
        )
    if not (values := amounts(cells, column, where)).any():
        raise InputError(f"{where}: every {column} is 0, so no share of it can be lost.")
    file = Path(str(where)).name
    return exposed._replace(
        name=f"{column} in {file}",
        pieces=replace(exposed.pieces, value=values),
        revenue=replace(exposed.pieces, value=amounts(cells, "revenue", where)) if by_revenue else None,
        values=Values(
            f"the {len(cells):,} assets in {file} are" if len(cells) > 1 else f"the one asset in {file} is",
            may_be_money=column != "revenue",
            seem_money=column == "value" and bool((values != 1).any()),
            unit=unit if column == "value" else "",
        ),
    )


def _far_from_home(assets: Assets, owners: list[Owner], economy: Economy) -> list[str]:
    """On a map of the world, only their distance from the country gives swapped coordinates away."""
    home = np.array([owner.region for owner in owners])[assets.owner]
    points, swapped = np.column_stack([assets.lon, assets.lat]), []
    for region in np.unique(home):
        own = points[home == region]
        if (code := economy._country(economy.regions[region])) and np.abs(own).max() <= 90:
            capital = np.array(capitals()[code].position[::-1])
            given, turned = (np.median(km_between(at, capital)) for at in (own, own[:, ::-1]))
            swapped += [economy.regions[region]] * bool(given > max(_ABROAD_KM, 2 * turned))
    text = (
        f"Lat and lon seem swapped: the assets of {some(swapped)} lie far from home, and nearer if swapped."
    )
    return [text] * bool(swapped)
