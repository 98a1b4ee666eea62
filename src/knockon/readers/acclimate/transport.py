"""Acclimate's transit times: a constant, a bare matrix with an index file, centroids, or a graph of routes."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from knockon.economy.transit import EARTH_RADIUS_KM, MAX_TRANSIT_DAYS
from knockon.readers.acclimate.node import Node
from knockon.readers.cells.limits import check_size
from knockon.readers.cells.netcdf import labels, open_netcdf, variable
from knockon.readers.cells.text import open_grid
from knockon.readers.tables.matrices.body import read_numbers
from knockon.support.arrays import Floats
from knockon.support.errors import InputError, some


def transit_of(node: Node, old: bool, regions: Sequence[str]) -> int | pd.DataFrame:
    """The scenario's `transit` for the `transport` keys. `old` is the 2017 version."""
    kind = node.choice("type", "const", "csv", "centroids", *(() if old else ("network",)))
    if kind == "const" and old:
        return node.whole("value")
    if kind == "const":
        days = np.full((len(regions),) * 2, node.whole("value") + 1.0)
    elif kind == "csv":
        days = read_transit_matrix(node.path("file"), node.path("index"), regions, lower_half=not old)
    else:
        days = (_by_distance if kind == "centroids" else _by_route)(node, old, regions)
    if not (old and kind == "csv"):
        np.fill_diagonal(days, 1)
    if not 1 <= days.min() <= days.max() <= MAX_TRANSIT_DAYS:
        raise node.error(
            "", f"gives {days.min():g} to {days.max():g} days. Keep within 1 to {MAX_TRANSIT_DAYS}."
        )
    origin, destination = np.repeat(regions, len(regions)), np.tile(regions, len(regions))
    return pd.DataFrame({"from_region": origin, "to_region": destination, "days": days.ravel().astype(int)})


def read_transit_matrix(path: Path, index: Path, regions: Sequence[str], lower_half: bool = False) -> Floats:
    """Days from seller to buyer. The file has a row for each buyer; later versions read only its lower half."""
    listed = [row.cells[0] for row in open_grid(index).rows()]
    check_size(index, len(listed))
    days = read_numbers(grid := open_grid(path), len(listed)).toarray()
    if len(days) != len(listed):
        raise InputError(
            f"{path}, line {len(days)}: the file ends here, but {index} lists {len(listed)} regions."
        )
    if lower_half:
        days = np.tril(days, -1) + np.tril(days, -1).T + np.eye(len(days))
    if (bad := (days < 1) | (days > MAX_TRANSIT_DAYS) | (days % 1 != 0)).any():
        row, column = np.argwhere(bad)[-1]
        raise InputError(
            f"{path}, line {list(grid.rows())[row].line}: column {column + 1} should be a whole number of days "
            f"from 1 to {MAX_TRANSIT_DAYS}, not {days[row, column]:g}."
        )
    at = _places(regions, listed, index)
    return days[np.ix_(at, at)].T.copy()


def read_centroids(path: Path) -> pd.DataFrame:
    with open_netcdf(path) as file:
        regions = labels(file, "region", path)
        points = {name: _degrees(file, name, len(regions), path) for name in ("lat", "lon")}
    return pd.DataFrame({"region": regions} | points, index=range(1, len(regions) + 1))


def _degrees(file: object, name: str, count: int, path: Path) -> Floats:
    found = variable(file, name, path)
    if (
        found.shape != (count,)
        or not np.isfinite(values := np.ma.filled(found[:].astype(float), np.nan)).all()
    ):
        raise InputError(f"{path}: {name} should hold a number of degrees for each of its {count} places.")
    return values


def _places(regions: Sequence[str], listed: list[str], where: Path) -> list[int]:
    if missing := [region for region in regions if region not in listed]:
        raise InputError(f"{where}: lacks the regions {some(missing)}. Add them.")
    if twice := [region for region in regions if listed.count(region) > 1]:
        raise InputError(f"{where}: lists {some(twice)} twice. Remove one.")
    return [listed.index(region) for region in regions]


def _kilometres(lat: Floats, lon: Floats) -> Floats:
    lat, lon = np.radians(lat), np.radians(lon)
    across = np.outer(np.cos(lat), np.cos(lat)) * np.sin((lon[:, None] - lon) / 2) ** 2
    return (
        2
        * EARTH_RADIUS_KM
        * np.arcsin(np.sqrt(np.minimum(np.sin((lat[:, None] - lat) / 2) ** 2 + across, 1)))
    )


def _positive(node: Node, *keys: str) -> list[float]:
    if bad := [key for key in keys if node.number(key) <= 0]:
        raise node.error(bad[0], "should be above 0.")
    return [node.number(key) for key in keys]


def _by_distance(node: Node, old: bool, regions: Sequence[str]) -> Floats:
    points = read_centroids(path := node.path("file"))
    points = points.iloc[_places(regions, list(points["region"]), path)]
    km = _kilometres(points["lat"].to_numpy(), points["lon"].to_numpy())
    road, sea = _positive(
        node, *(("avg_road_speed", "avg_water_speed") if old else ("road_speed", "sea_speed"))
    )
    return np.maximum(1, np.rint(km / np.where(km < node.number("threshold_road_transport"), road, sea) / 24))


def _by_route(node: Node, old: bool, regions: Sequence[str]) -> Floats:
    """One day, plus the delays of the legs and ports on the cheapest path."""
    from scipy.sparse.csgraph import dijkstra

    with open_netcdf(path := node.path("file")) as file:
        names, kinds = labels(file, "index", path), labels(file, "typeindex", path)
        check_size(path, len(names))
        km = _kilometres(*(_degrees(file, name, len(names), path) for name in ("latitude", "longitude")))
        kind = np.array([dict(enumerate(kinds)).get(n, "") for n in variable(file, "type", path)[:].tolist()])
        linked = np.ma.filled(variable(file, "connections", path)[:], 0) > 0
    if linked.shape != km.shape or kind.shape != (len(names),) or (linked != linked.T).any():
        raise InputError(f"{path}: connections should be a symmetric matrix over its {len(names)} places.")
    road, sea, road_cost, sea_cost = _positive(
        node, "road_speed", "sea_speed", "road_km_costs", "sea_km_costs"
    )
    in_use = (kind != "region") | np.isin(names, regions)
    by_sea = (kind == "sea")[:, None] | (kind == "sea")
    costs = (km * np.where(by_sea, sea_cost, road_cost) + 1e-6) * (linked & np.outer(in_use, in_use))
    delays = np.rint(km / np.where(by_sea, sea, road) / 24) + node.whole("port_delay") * (kind == "port")
    at = _places(regions, [name if k == "region" else "" for name, k in zip(names, kind, strict=True)], path)
    total, before = dijkstra(costs, indices=at, return_predecessors=True)
    if np.isinf(total[:, at]).any():
        origin, destination = np.argwhere(np.isinf(total[:, at]))[0]
        raise InputError(f"{path}: no route leads from {regions[origin]} to {regions[destination]}. Add one.")
    days, here = np.ones((len(at), len(at))), np.tile(at, (len(at), 1))
    while (moving := (previous := np.take_along_axis(before, here, 1)) >= 0).any():  # back to the origins
        days[moving] += delays[previous[moving], here[moving]]
        here[moving] = previous[moving]
    return days
