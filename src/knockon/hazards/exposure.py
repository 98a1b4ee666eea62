"""What is at stake and where: assets at points, or an amount spread within polygons.

Each asset and polygon has an owner, by number: a region with some of its sectors.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from knockon.hazards.coverage import covered, polygon_km2
from knockon.hazards.maps import Map, holds_code
from knockon.support.arrays import Floats, Ints
from knockon.support.errors import InputError

_AS_FINE = 1.5  # a raster whose cells are less than this many times the hazard's counts as the finer one


class Sites(NamedTuple):
    """Pieces of exposure in the cells of a hazard map, or off it."""

    owner: Ints
    weight: Floats
    cell: Ints


@dataclass(frozen=True, eq=False)
class Assets:
    """Values at points."""

    owner: Ints
    value: Floats
    lon: Floats
    lat: Floats

    @property
    def totals(self) -> Floats:
        """The whole exposure of each owner."""
        return np.bincount(self.owner, self.value)

    def on(self, hazard: Map) -> Iterator[Sites]:
        """The assets in the hazard's cells."""
        yield Sites(self.owner, self.value, hazard.cells(self.lon, self.lat))


@dataclass(frozen=True, eq=False)
class Zones:
    """Polygons that are weighed by their area, or over each of which a value is spread evenly."""

    owner: Ints
    polygons: Any  # an array of shapely's
    value: Floats | None = None

    @cached_property
    def km2(self) -> Floats:
        """The area of each polygon."""
        return polygon_km2(self.polygons)

    @property
    def totals(self) -> Floats:
        """The whole exposure of each owner."""
        return np.bincount(self.owner, self.km2 if self.value is None else self.value)

    def on(self, hazard: Map) -> Iterator[Sites]:
        """The polygons, cut along the hazard's cells."""
        density = np.ones(len(self.owner)) if self.value is None else self.value / self.km2
        for polygon, cell, share in covered(self.polygons, hazard):
            weight = density[polygon] * share * hazard.grid.km2(cell)
            yield Sites(self.owner[polygon], weight, hazard.cells_of_grid(cell))


@dataclass(frozen=True, eq=False)
class ZonedRaster:
    """An amount in each cell of a raster, such as people. It belongs to the owners of the polygons around it."""

    zones: Zones
    amounts: Map
    no_data: Sequence[float] = ()

    @cached_property
    def totals(self) -> Floats:
        """The whole exposure of each owner."""
        totals = np.zeros(self.zones.owner.max() + 1)
        for owner, weight, _ in self._within():
            totals += np.bincount(owner, weight, len(totals))
        return totals

    def on(self, hazard: Map) -> Iterator[Sites]:
        """The amounts in the hazard's cells. The cells of the finer map are the pieces."""
        grid = self.amounts.grid
        if grid.typical_km2 < _AS_FINE * hazard.grid.typical_km2:
            for owner, weight, cell in self._within():
                yield Sites(owner, weight, hazard.cells(*grid.centres(cell)))
            return
        for polygon, cell, share in covered(self.zones.polygons, hazard):
            coarse = grid.cells(*hazard.grid.centres(cell))
            amount = self._amounts(coarse)
            kept = amount > 0
            weight = amount[kept] * share[kept] * hazard.grid.km2(cell[kept]) / grid.km2(coarse[kept])
            owner = self.zones.owner[polygon[kept]]
            yield Sites(owner, np.nan_to_num(weight, posinf=0.0), hazard.cells_of_grid(cell[kept]))

    def beyond_raster(self) -> Floats:
        """The share of each owner's area that the raster does not reach."""
        whole = self.zones.totals
        parts = (np.bincount(owner, km2, len(whole)) for owner, km2, _ in self.zones.on(self.amounts))
        return 1 - sum(parts, np.zeros(len(whole))) / whole

    def _within(self) -> Iterator[Sites]:
        for polygon, cell, share in covered(self.zones.polygons, self.amounts):
            if (weight := share * self._amounts(cell)).min(initial=0) < 0:
                raise InputError(
                    f"{self.amounts.name}: has negative amounts. If they stand for no data, give that value as "
                    "`no_data` under `exposure`."
                )
            yield Sites(self.zones.owner[polygon[weight > 0]], weight[weight > 0], cell[weight > 0])

    def _amounts(self, cell: Ints) -> Floats:
        amounts = np.zeros(len(cell))
        for _, chosen, values, _ in self.amounts.at(cell, range(1)):
            values[holds_code(values, self.amounts.events, self.no_data)] = 0.0
            amounts[chosen] = np.nan_to_num(values[0])
        return amounts


Pieces = Assets | Zones | ZonedRaster
