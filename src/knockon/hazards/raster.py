"""A map in any projection, read a window at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from knockon.support.arrays import Floats, Ints
from knockon.support.extra import library
from knockon.support.sphere import RADIUS_KM, unit_vectors

OFF = -1  # the row and column of a point beyond the map
WINDOW_CELLS = 2**20  # over all the events read at once
_EVEN_KM = 10.0  # within this distance the cells of a projected map count as equally large


@dataclass(frozen=True, eq=False)
class Raster:
    name: str  # for messages
    x: Floats  # the edges of the columns, rising or falling
    y: Floats  # the edges of the rows
    crs: Any  # of pyproj; None for longitude and latitude
    events: tuple[str, ...]  # the labels of its layers
    read: Callable[[slice, slice, slice], Floats]  # events, rows, columns; NaN where there is no data
    block: tuple[int, int] = (1, 1)  # the rows and columns that the file stores together
    unit: str = ""

    @cached_property
    def tile(self) -> tuple[int, int]:
        """The size of a window: whole blocks, so that none is unpacked twice."""
        rows, columns = self.block if np.prod(self.block) <= 16 * WINDOW_CELLS else (1, 1)
        columns *= max(1, int(WINDOW_CELLS**0.5) // columns)
        return rows * max(1, WINDOW_CELLS // columns // rows), columns

    @property
    def in_degrees(self) -> bool:
        return self.crs is None or bool(self.crs.is_geographic)

    def project(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        return (lon, lat) if self.crs is None else self._transformer.transform(lon, lat)

    def unproject(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        return (x, y) if self.crs is None else self._transformer.transform(x, y, direction="INVERSE")

    def cells(self, lon: Floats, lat: Floats) -> tuple[Ints, Ints]:
        """The row and column that hold each point."""
        x, y = self.project(lon, lat)
        if self.in_degrees:  # a map may run from 0 to 360, or over the date line
            x = x - 360 * np.floor((np.nan_to_num(x) - self.x.min()) / 360)
        row, column = _place(y, self.y), _place(x, self.x)
        off = (row == OFF) | (column == OFF)
        return np.where(off, OFF, row), np.where(off, OFF, column)

    def centres(self, row: Ints, column: Ints) -> tuple[Floats, Floats]:
        """Longitude and latitude."""
        return self.unproject((self.x[column] + self.x[column + 1]) / 2, (self.y[row] + self.y[row + 1]) / 2)

    def at(self, row: Ints, column: Ints) -> Iterator[tuple[Ints, slice, Floats]]:
        """For each window with any of the cells: which they are, some events, and values by event and cell."""
        on_map = np.flatnonzero(row != OFF)
        window = row[on_map] // self.tile[0] * len(self.x) + column[on_map] // self.tile[1]
        order = np.argsort(window, kind="stable")
        for chosen in (
            np.split(on_map[order], np.flatnonzero(np.diff(window[order])) + 1) if len(order) else ()
        ):
            r, c = row[chosen], column[chosen]
            rows, columns = slice(r.min(), r.max() + 1), slice(c.min(), c.max() + 1)
            step = max(1, WINDOW_CELLS // max(len(chosen), (np.ptp(r) + 1) * (np.ptp(c) + 1)))
            for first in range(0, len(self.events), step):
                events = slice(first, min(first + step, len(self.events)))
                values = self.read(events, rows, columns)[:, r - rows.start, c - columns.start]
                yield chosen, events, values.astype(float)

    def km2(self, rows: slice, columns: slice) -> Floats:
        """The areas of a window's cells."""
        x, y = self.x[columns.start : columns.stop + 1], self.y[rows.start : rows.stop + 1]
        if self.crs is None:
            sines = np.sin(np.radians(np.clip(y, -90, 90)))
            return RADIUS_KM**2 * np.abs(np.outer(np.diff(sines), np.radians(np.diff(x))))
        step = max(1, int(_EVEN_KM / np.sqrt(self.typical_km2)))
        scale = self._km2_per_unit(*np.meshgrid(_middles(x)[::step], _middles(y)[::step]))
        scale = scale[np.ix_(np.arange(len(y) - 1) // step, np.arange(len(x) - 1) // step)]
        return scale * np.abs(np.outer(np.diff(y), np.diff(x)))

    @cached_property
    def typical_km2(self) -> float:
        """The area of a cell in the middle of the map."""
        scale = self._km2_per_unit(np.array([self.x.mean()]), np.array([self.y.mean()]))[0]
        return float(scale * abs((self.x[1] - self.x[0]) * (self.y[1] - self.y[0]))) or np.inf

    @cached_property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east and north, with a margin if the map is projected. East may lie beyond 180."""
        if self.crs is None:
            return self.x.min(), self.y.min(), self.x.max(), self.y.max()
        lon, lat = self.unproject(*np.meshgrid(*(np.linspace(e[0], e[-1], 101) for e in (self.x, self.y))))
        if not np.isfinite(lon + lat).all():
            return -180, -90, 180, 90
        lon = min(lon, lon % 360, key=lambda values: round(np.ptp(values), 6))
        margin = 0.02 * max(np.ptp(lon), np.ptp(lat))
        west, east = (-180, 180) if np.ptp(lon) > 300 else (lon.min() - margin, lon.max() + margin)
        return west, max(lat.min() - margin, -90), east, min(lat.max() + margin, 90)

    def one(self, event: int) -> "Raster":
        """The map of one event."""
        only = slice(event, event + 1)
        return replace(self, events=self.events[only], read=lambda _, *window: self.read(only, *window))

    def density(self) -> "Raster":
        """For a map of amounts in each cell: those in a square kilometre."""
        return replace(self, read=lambda events, *window: self.read(events, *window) / self.km2(*window))

    def _km2_per_unit(self, x: Floats, y: Floats) -> Floats:
        """What a unit square of the map's coordinates covers on the ground; 0 beyond the globe."""
        step = abs(self.x[1] - self.x[0]) / 10
        with np.errstate(invalid="ignore"):
            here, east, north = (
                unit_vectors(*self.unproject(x + dx, y + dy)) for dx, dy in ((0, 0), (step, 0), (0, step))
            )
        return (
            np.nan_to_num(np.linalg.norm(np.cross(east - here, north - here), axis=-1))
            * (RADIUS_KM / step) ** 2
        )

    @cached_property
    def _transformer(self) -> Any:
        return library("pyproj").Transformer.from_crs("EPSG:4326", self.crs, always_xy=True)


def _middles(edges: Floats) -> Floats:
    return (edges[1:] + edges[:-1]) / 2


def _place(values: Floats, edges: Floats) -> Ints:
    sign = np.sign(edges[-1] - edges[0])
    place = np.searchsorted(sign * edges, sign * values, side="right") - 1
    return np.where(place < len(edges) - 1, place, OFF)
