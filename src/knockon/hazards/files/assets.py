"""A shock's exposure, matched to the firms of a table."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from knockon.economy.labels import select
from knockon.economy.table import Economy
from knockon.economy.transit import capitals, country_code
from knockon.hazards.exposure import Assets, Zones
from knockon.hazards.files.maps import is_map, open_map
from knockon.readers.cells.frames import column_name
from knockon.readers.cells.text import require_columns
from knockon.readers.points import amounts, cells_from, coordinates
from knockon.readers.polygons import is_polygons, only_areas, read_polygons
from knockon.shocks.hazard import Exposure
from knockon.shocks.shock import Shock
from knockon.support.arrays import Bools
from knockon.support.errors import InputError, some, suggest
from knockon.support.extra import library
from knockon.support.sphere import km_between

_ABROAD_KM = 1000.0


class Owner(NamedTuple):
    region: int
    sectors: Bools


class Exposed(NamedTuple):
    pieces: Assets | Zones
    owners: list[Owner]
    notes: list[str]
    name: str
    doubts: Sequence[str] = ()
    subject: str = ""
    may_be_money: bool = False
    seems_money: bool = False
    revenue: Assets | None = None


@contextmanager
def open_exposure(shock: Shock, economy: Economy) -> Iterator[Exposed]:
    """What the firms that the shock selects have at stake."""
    keys = shock.exposure
    assert keys is not None
    source, polygons = (
        (None, keys.path) if keys.regions is None and is_polygons(keys.path) else (keys.path, keys.regions)
    )
    if source is not None and is_map(source) != (polygons is not None):
        raise InputError(
            "exposure: a raster goes with polygons, and a list of assets without. For a raster give "
            "{path: population.tif, regions: countries.geojson}."
        )
    if polygons is None:
        yield _assets(keys, shock, economy)
        return
    with nullcontext() if source is None else open_map(source, keys.value) as raster:
        if raster and len(raster.events) > 1:
            raise InputError(f"{raster.name}: has {len(raster.events)} layers. An exposure has one.")
        shapes, cells = read_polygons(polygons)
        label = keys.label or _likely_label(cells, economy)
        owner, owners, notes = _owners(cells, label, shock, economy, polygons, strict=False)
        union = library("shapely").union_all
        joined = [
            only_areas(union([shapes[n] for n in np.flatnonzero(owner == o)])) for o in range(len(owners))
        ]
        name = f"{Path(raster.name).name if raster else 'area'} within {polygons.name}"
        yield Exposed(Zones(joined, raster), owners, notes, name, may_be_money=raster is not None)


def sectors_named(cell: str, economy: Economy, where: str) -> Bools:
    """Labels or patterns joined by `|`. An empty cell is all, and an ISIC section that is no label its sectors."""
    chosen = np.full(len(economy.sectors), not cell)
    for part in filter(None, map(str.strip, cell.split("|"))):
        try:
            if part not in economy.sectors and part in economy.sections:
                chosen |= np.array(economy.sections) == part
            else:
                chosen |= select([part], economy.sectors, "sector")
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
    return chosen


def _assets(keys: Exposure, shock: Shock, economy: Economy) -> Exposed:
    value = column_name(keys.value or "value")
    cells, where = cells_from(keys.path, "the assets", ("region", "sector", "lat", "lon", value))
    by_revenue = keys.covers == "part" and "revenue" in cells
    if by_revenue and keys.value is None and value not in cells:
        value = "revenue"
    if value not in cells:
        raise InputError(
            f"{where}: has no column {value}. Name the one that weighs the assets, as in `exposure: {{path: ..., "
            f"value: population}}`. {suggest(value, cells.columns)}"
        )
    lon, lat, values = *coordinates(cells, where), amounts(cells, value, where)
    owner, owners, notes = _owners(cells, keys.label, shock, economy, where, strict=True)
    kept = owner >= 0
    if not values[kept].any():
        raise InputError(f"{where}: every {value} is 0, so no share of it can be lost.")
    if shock.kind == "housing" and "sector" in cells:
        raise InputError(f"{where}: homes belong to no sector. Give them a list without that column.")
    if "sector" not in cells and shock.sector is None and shock.kind != "housing":
        notes.append("The assets have no column sector, so they stand for every sector of their region.")
    name = f"{value} in {Path(str(where)).name}"
    assets = Assets(owner[kept], values[kept], lon[kept], lat[kept])
    count, file = kept.sum(), Path(str(where)).name
    return Exposed(
        assets,
        owners,
        notes,
        name,
        _far_from_home(assets, owners, economy),
        subject=f"the {count:,} assets in {file} are" if count > 1 else f"the one asset in {file} is",
        may_be_money=value != "revenue",
        seems_money=value == "value" and (values != 1).any(),
        revenue=replace(assets, value=amounts(cells, "revenue", where)[kept]) if by_revenue else None,
    )


def _far_from_home(assets: Assets, owners: Sequence[Owner], economy: Economy) -> list[str]:
    """On a map of the world, only their distance from the country gives swapped coordinates away."""
    home, points = (
        np.array([owner.region for owner in owners])[assets.owner],
        np.column_stack([assets.lon, assets.lat]),
    )
    swapped = []
    for region in np.unique(home):
        own = points[home == region]
        if (code := country_code(economy.regions[region])) and np.abs(own).max() <= 90:
            capital = np.array(capitals()[code].position[::-1])
            given, turned = (np.median(km_between(at, capital)) for at in (own, own[:, ::-1]))
            swapped += [economy.regions[region]] * bool(given > max(_ABROAD_KM, 2 * turned))
    doubt = (
        f"Lat and lon seem swapped: the assets of {some(swapped)} lie far from home, and nearer if swapped."
    )
    return [doubt] * bool(swapped)


def _likely_label(cells: pd.DataFrame, economy: Economy) -> str | None:
    """`region`, or the property that names the most regions of the table."""
    fits = {name: len({_region(label, economy.regions) for label in cells[name]} - {None}) for name in cells}
    return "region" if "region" in fits else max(fits, key=fits.__getitem__) if any(fits.values()) else None


def _region(label: str, regions: Sequence[str]) -> str | None:
    """The table's label for a region or, by any of its codes and names, a country."""
    if label in regions:
        return label
    code = country_code(label)
    same = [region for region in regions if code and country_code(region) == code]
    return same[0] if len(same) == 1 else None


def _owners(
    cells: pd.DataFrame, label: str | None, shock: Shock, economy: Economy, where: Any, strict: bool
) -> tuple[Any, list[Owner], list[str]]:
    """Each row's owner, or -1. If `strict`, a label that is neither a region nor a country is a mistake."""
    regions, sectors = (
        select(shock.region, economy.regions, "region"),
        select(shock.sector, economy.sectors, "sector"),
    )
    column = column_name(label or "region")
    if column not in cells and label is None and regions.sum() == 1:
        cells = cells.assign(region=economy.regions[regions.argmax()])
    if column not in cells:
        raise InputError(
            f"{where}: has no {column}. Name the column of regions with `label` under exposure, or give the shock "
            f"the one `region` that all belong to. It has: {some(cells.columns, 12)}."
        )
    if strict:
        require_columns(cells, [column], where)
    pairs = pd.DataFrame({"region": cells[column], "sector": cells.get("sector", "")})
    group = pairs.groupby(["region", "sector"], sort=False).ngroup().to_numpy()
    numbers: list[int] = []
    owners: dict[tuple[int, tuple[bool, ...]], int] = {}
    strangers: dict[str, None] = {}
    for line, name, sector in pairs.drop_duplicates().itertuples():
        place = f"{where}, {'line' if strict else 'feature'} {line}"
        if (region := _region(name, economy.regions)) is None:
            if strict and not country_code(name):
                raise InputError(
                    f"{place}: the table has no region {name!r}. {suggest(name, economy.regions)}"
                )
            strangers[name or "one with no name"] = None
            numbers.append(-1)
            continue
        at, own = economy.regions.index(region), sectors_named(sector, economy, place) & sectors
        numbers.append(owners.setdefault((at, tuple(own)), len(owners)) if regions[at] and own.any() else -1)
    if not owners:
        raise InputError(
            f"{where}: nothing in it belongs to the firms that the shock selects. Its regions are "
            f"{some(pairs['region'].unique())}, and the table's {some(economy.regions)}."
        )
    name = where.name if isinstance(where, Path) else where
    notes = [f"Left out of {name}, as the table has no such region: {some(strangers)}."] * bool(strangers)
    return np.array(numbers)[group], [Owner(at, np.array(own)) for at, own in owners], notes
