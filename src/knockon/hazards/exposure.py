"""What is at stake and where: assets at points, or an amount spread within polygons.

Each piece has an owner: a region with some of its sectors.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from knockon.hazards.coverage import covered, polygon_km2
from knockon.hazards.raster import OFF, Raster
from knockon.support.arrays import Floats, Ints
from knockon.support.errors import InputError


class Sites(NamedTuple):
    """Pieces of exposure in the cells of a hazard map, or off it."""

    owner: Ints
    weight: Floats
    row: Ints
    column: Ints


@dataclass(frozen=True, eq=False)
class Assets:
    owner: Ints
    value: Floats
    lon: Floats
    lat: Floats

    @property
    def totals(self) -> Floats:
        """By owner."""
        return np.bincount(self.owner, self.value)

    def on(self, hazard: Raster) -> Iterator[Sites]:
        yield Sites(self.owner, self.value, *hazard.cells(self.lon, self.lat))

    def off(self, hazard: Raster) -> tuple[int, int]:
        """How many are off the map, and how many of those would be on it with lat and lon swapped."""
        off = hazard.cells(self.lon, self.lat)[0] == OFF
        return int(off.sum()), int((hazard.cells(self.lat[off], self.lon[off])[0] != OFF).sum())


@dataclass(frozen=True, eq=False)
class Zones:
    polygons: Sequence[Any]  # by owner
    amounts: Raster | None = None  # in each cell; None: the exposure is area

    @cached_property
    def totals(self) -> Floats:
        if (amounts := self.amounts) is None:
            return np.array([polygon_km2(polygon) for polygon in self.polygons])
        return np.array(
            [sum(part[0].sum() for part in _within(one, amounts)) for one in self.polygons], float
        )

    def on(self, hazard: Raster) -> Iterator[Sites]:
        """The cells of the finer map are the pieces."""
        amounts = self.amounts
        for owner, polygon in enumerate(self.polygons):
            if amounts is not None and amounts.typical_km2 < 1.5 * hazard.typical_km2:
                for weight, row, column in _within(polygon, amounts):
                    yield Sites(
                        np.full(len(row), owner), weight, *hazard.cells(*amounts.centres(row, column))
                    )
                continue
            for rows, columns, shares in covered(polygon, hazard):
                weight, row, column = _filled(shares * hazard.km2(rows, columns), rows, columns)
                if amounts is not None:
                    weight = weight * _density(amounts, *hazard.centres(row, column))
                yield Sites(np.full(len(row), owner), weight, row, column)

    def off(self, hazard: Raster) -> tuple[int, int]:
        """As for `Assets`, by a point within each polygon."""
        lon, lat = np.array([polygon.representative_point().coords[0] for polygon in self.polygons]).T
        return Assets(np.arange(len(lon)), np.ones(len(lon)), lon, lat).off(hazard)

    def beyond_amounts(self) -> Floats:
        """By owner: the share of its area that the raster of amounts does not reach."""
        if (amounts := self.amounts) is None:
            return np.zeros(len(self.polygons))
        reached = [
            sum((shares * amounts.km2(*window)).sum() for *window, shares in covered(polygon, amounts))
            for polygon in self.polygons
        ]
        return 1 - np.array(reached) / Zones(self.polygons).totals


def _within(polygon: Any, amounts: Raster) -> Iterator[tuple[Floats, Ints, Ints]]:
    for rows, columns, shares in covered(polygon, amounts):
        values = shares * np.nan_to_num(amounts.read(slice(0, 1), rows, columns)[0])
        if values.min() < 0:
            raise InputError(
                f"{amounts.name}: has negative amounts. If they stand for no data, declare that value in the file."
            )
        yield _filled(values, rows, columns)


def _filled(values: Floats, rows: slice, columns: slice) -> tuple[Floats, Ints, Ints]:
    row, column = np.nonzero(values)
    return values[row, column], row + rows.start, column + columns.start


def _density(amounts: Raster, lon: Floats, lat: Floats) -> Floats:
    density = np.zeros(len(lon))
    for chosen, _, values in amounts.density().at(*amounts.cells(lon, lat)):
        density[chosen] = np.nan_to_num(values[0], posinf=0.0)
    return density
