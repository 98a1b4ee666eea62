"""Where the cells of a map lie on the ground, in any projection."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from knockon.support.arrays import Floats, Ints
from knockon.support.extra import library
from knockon.support.sphere import RADIUS_KM, unbroken, unit_vectors

OFF = -1  # the cell of a point beyond the map
WINDOW_CELLS = 2**20  # over all the events read at once
_EVEN_KM = 10.0  # within this distance the cells of a projected map count as equally large


@dataclass(frozen=True, eq=False)
class Grid:
    """Cells are numbered row by row."""

    x: Floats  # the edges of the columns, rising or falling
    y: Floats  # the edges of the rows
    crs: Any = None  # of pyproj; None for longitude and latitude
    block: tuple[int, int] = (1, 1)  # the rows and columns that the file stores together

    @property
    def width(self) -> int:
        """The number of columns."""
        return len(self.x) - 1

    @cached_property
    def tile(self) -> tuple[int, int]:
        """The rows and columns of a window: whole blocks, so that none is unpacked twice."""
        rows, columns = self.block if np.prod(self.block) <= 16 * WINDOW_CELLS else (1, 1)
        columns *= max(1, int(WINDOW_CELLS**0.5) // columns)
        return rows * max(1, WINDOW_CELLS // columns // rows), columns

    def project(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        """Degrees in the grid's coordinates."""
        return self._move(lon, lat, "FORWARD")

    def unproject(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """The grid's coordinates as longitude and latitude."""
        return self._move(x, y, "INVERSE")

    def cells(self, lon: Floats, lat: Floats) -> Ints:
        """The cell that holds each point, or `OFF`.

        >>> Grid(np.array([179.0, 180, 181]), np.array([0.0, 1])).cells(np.array([-179.5, 0]), np.full(2, 0.5))
        array([ 1, -1])
        """
        x, y = self.project(lon, lat)
        if self.crs is None or self.crs.is_geographic:  # a map may run from 0 to 360, or over the date line
            x = x - 360 * np.floor((np.nan_to_num(x) - self.x.min()) / 360)
        row, column = _place(y, self.y), _place(x, self.x)
        return np.where((row == OFF) | (column == OFF), OFF, row * self.width + column)

    def centres(self, cell: Ints) -> tuple[Floats, Floats]:
        """The longitude and latitude of the cells' centres."""
        row, column = np.divmod(cell, self.width)
        return self.unproject((self.x[column] + self.x[column + 1]) / 2, (self.y[row] + self.y[row + 1]) / 2)

    def km2(self, cell: Ints) -> Floats:
        """The cells' areas."""
        row, column = np.divmod(cell, self.width)
        across = self.x[column + 1] - self.x[column]
        if self.crs is None or self.crs.is_geographic:
            sines = np.sin(np.radians(np.clip(self.y, -90, 90)))
            return RADIUS_KM**2 * np.abs(np.diff(sines)[row] * np.radians(across))
        step = max(1, int(_EVEN_KM / np.sqrt(self.typical_km2)))
        samples, sample = np.unique(
            (row - row % step) * self.width + column - column % step, return_inverse=True
        )
        down, along = np.divmod(samples, self.width)
        scale = self._km2_per_unit(_middles(self.x)[along], _middles(self.y)[down])
        return scale[sample] * np.abs(np.diff(self.y)[row] * across)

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
            west = self.x.min() if self._follows_meridians else -180
            return west, -90, west + 360, 90
        if not self._follows_meridians:
            lon = unbroken(lon)
        margin = 0.02 * max(np.ptp(lon), np.ptp(lat))
        west, east = lon.min() - margin, lon.max() + margin
        if np.ptp(lon) > 300:  # a map of the world
            west, east = (lon.min(), lon.max()) if self._follows_meridians else (-180, 180)
        return west, max(lat.min() - margin, -90), east, min(lat.max() + margin, 90)

    @cached_property
    def _follows_meridians(self) -> bool:
        """Whether x is a longitude, on another datum. A grid with a rotated pole is derived."""
        return bool(self.crs.is_geographic and not self.crs.is_derived)

    def _move(self, x: Floats, y: Floats, direction: str) -> tuple[Floats, Floats]:
        if self.crs is None:
            return x, y
        moved_x, moved_y = self._transformer.transform(x, y, direction=direction)
        if self._follows_meridians:  # PROJ would wrap a longitude of 270 to -90
            moved_x = moved_x + 360 * np.round((x - np.nan_to_num(moved_x, posinf=0.0)) / 360)
        return moved_x, moved_y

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


def edges_around(centres: Floats) -> Floats:
    """The edges of cells: halfway between their centres.

    >>> edges_around(np.array([1.0, 2, 4]))
    array([0.5, 1.5, 3. , 5. ])
    """
    steps = np.diff(centres)
    return np.concatenate(
        [centres[:1] - steps[0] / 2, centres[:-1] + steps / 2, centres[-1:] + steps[-1] / 2]
    )


def _middles(edges: Floats) -> Floats:
    return (edges[1:] + edges[:-1]) / 2


def _place(values: Floats, edges: Floats) -> Ints:
    sign = np.sign(edges[-1] - edges[0])
    place = np.searchsorted(sign * edges, sign * values, side="right") - 1
    return np.where(place < len(edges) - 1, place, OFF)
