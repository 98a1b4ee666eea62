"""A map in memory: a layer of values for each event, on a grid or at scattered points."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy  # which loads `spatial` on first use
from scipy import sparse

from knockon.hazards.grid import OFF, WINDOW_CELLS, Grid
from knockon.support.arrays import Bools, Floats, Ints
from knockon.support.errors import InputError, some, suggest
from knockon.support.sphere import unbroken, unit_vectors

_FILL = 1e19  # from this size a value stands for no data, whether or not the file says so
_REACH = 2.0  # times the spacing of scattered points: CLIMADA's limit for matching an asset to one
_MOST_STEPS = 50_000  # along a grid around scattered points: enough for the world at 30 arc seconds


class Event(NamedTuple):
    """What a file says about one of its layers."""

    label: str
    unit: str = ""
    number: str = ""  # another name for it: a band's number, or CLIMADA's event_id
    scale: float = 1.0  # a value is the stored number times this, plus the offset
    offset: float = 0.0
    return_period: float | None = None  # in years


class Frequencies(NamedTuple):
    """How often the events happen: one value for each, or one for all."""

    values: Floats
    unit: str


class Reading(NamedTuple):
    """A map's values for some of the events and cells that were asked for."""

    events: slice  # positions among the events asked for
    chosen: Ints  # positions among the cells asked for
    values: Floats  # by event and cell; NaN where there is no data
    fraction: Floats | None = None  # the share of the cell that is struck; None: all


@dataclass(frozen=True, eq=False, kw_only=True)
class Map(ABC):
    """What the readers of all formats give."""

    name: str  # for messages
    grid: Grid  # polygons are cut along its cells
    events: Sequence[Event]
    frequencies: Frequencies | None = None
    notes: tuple[str, ...] = ()

    @abstractmethod
    def cells(self, lon: Floats, lat: Floats) -> Ints:
        """Where the map keeps its value for each point, or `OFF`."""

    @abstractmethod
    def cells_of_grid(self, cell: Ints) -> Ints:
        """The same for cells of the `grid`."""

    @abstractmethod
    def at(self, cell: Ints, events: range) -> Iterator[Reading]:
        """The values in the cells, in pieces that fit in memory. Cells that are `OFF` are in none."""

    def choose(self, event: str | None, many: bool) -> range:
        """The positions of the events to use: the one with that label or number, or else all if `many` may be."""
        labels = [one.label for one in self.events]
        if event is None:
            if len(labels) > 1 and not many:
                raise InputError(
                    f"{self.name} holds {len(labels):,} events: {some(labels, 3)}. Choose one, as in "
                    f"`hazard: {{path: ..., event: {labels[0]}}}`, or give them all to `knockon risk`."
                )
            return range(len(labels))
        for names in (labels, [one.number for one in self.events]):
            if event in names:
                return range(names.index(event), names.index(event) + 1)
        raise InputError(f"{self.name} has no event {event!r}. {suggest(event, labels)}")

    def frequencies_of(self, events: range) -> Frequencies | None:
        """One for each of these events, if the file has any."""
        if self.frequencies is None:
            return None
        values, unit = self.frequencies
        if values.size not in (1, len(self.events)):
            raise InputError(f"{self.name}: has {values.size:,} frequencies for {len(self.events):,} events.")
        return Frequencies(np.broadcast_to(values, len(self.events))[list(events)], unit)


@dataclass(frozen=True, eq=False, kw_only=True)
class Raster(Map):
    """Values on a grid, read a window at a time."""

    read: Callable[
        [slice, slice, slice], Floats
    ]  # events, rows, columns; NaN or masked where there is no data

    def cells(self, lon: Floats, lat: Floats) -> Ints:
        return self.grid.cells(lon, lat)

    def cells_of_grid(self, cell: Ints) -> Ints:
        return cell

    def at(self, cell: Ints, events: range) -> Iterator[Reading]:
        on_map, tile = np.flatnonzero(cell != OFF), self.grid.tile
        row, column = np.divmod(cell, self.grid.width)
        window = row[on_map] // tile[0] * self.grid.width + column[on_map] // tile[1]
        order = np.argsort(window, kind="stable")
        for chosen in (
            np.split(on_map[order], np.flatnonzero(np.diff(window[order])) + 1) if len(order) else ()
        ):
            r, c = row[chosen], column[chosen]
            rows, columns = slice(r.min(), r.max() + 1), slice(c.min(), c.max() + 1)
            for among, layers in _batches(events, max(len(chosen), (np.ptp(r) + 1) * (np.ptp(c) + 1))):
                picked = self.read(layers, rows, columns)[:, r - rows.start, c - columns.start]
                values = np.ma.filled(picked.astype(float), np.nan)
                yield Reading(among, chosen, np.where(np.abs(values) < _FILL, values, np.nan))


@dataclass(frozen=True, eq=False, kw_only=True)
class Scattered(Map):
    """Values at points. A place takes those of the nearest point, if that is within twice the points' spacing."""

    lon: Floats
    lat: Floats
    spacing: float  # in degrees
    values: sparse.csr_array  # event x point
    fraction: sparse.csr_array | None = None

    def cells(self, lon: Floats, lat: Floats) -> Ints:
        reach = np.radians(_REACH * self.spacing)
        distance, point = self._tree.query(unit_vectors(lon, lat), distance_upper_bound=reach)
        return np.where(np.isfinite(distance), point, OFF)

    def cells_of_grid(self, cell: Ints) -> Ints:
        return self.cells(*self.grid.centres(cell))

    def at(self, cell: Ints, events: range) -> Iterator[Reading]:
        if not len(chosen := np.flatnonzero(cell != OFF)):
            return
        for among, layers in _batches(events, len(chosen)):
            values = self.values[layers][:, cell[chosen]].toarray()
            fraction = None if self.fraction is None else self.fraction[layers][:, cell[chosen]].toarray()
            yield Reading(among, chosen, np.where(np.abs(values) < _FILL, values, np.nan), fraction)

    @cached_property
    def _tree(self) -> Any:
        return scipy.spatial.KDTree(unit_vectors(self.lon, self.lat))


def grid_around(lon: Floats, lat: Floats) -> tuple[Grid, float]:
    """For two or more scattered points: a grid, which has them as centres if they are regular, and their spacing.

    Where the points are finer on land than at sea, the spacing is the coarser one.
    """
    lon = unbroken(lon)
    points = np.unique(np.column_stack([lon, lat]), axis=0)
    sample = points[:: max(1, len(points) // 10_000)]
    gaps = scipy.spatial.KDTree(points).query(sample, k=2)[0][:, 1]
    step = float(np.median(gaps))

    def edges(centres: Floats) -> Floats:
        count = min(round(np.ptp(centres) / step), _MOST_STEPS)
        return centres.min() + (np.ptp(centres) / count if count else step) * np.arange(-0.5, count + 1)

    return Grid(edges(lon), edges(lat)), float(np.quantile(gaps, 0.99))


def holds_code(values: Floats, events: Sequence[Event], codes: Sequence[float]) -> Bools:
    """Which values, by event and cell, are one of the `codes`: as they are, or as the file stores them.

    >>> holds_code(np.array([[2.55, 2.54]]), [Event("1", scale=0.01)], [255])
    array([[ True, False]])
    """
    found = np.zeros(values.shape, bool)
    scale, offset = np.array([(event.scale, event.offset) for event in events]).T[..., None]
    for code in codes:
        for value in (code, code * scale + offset):
            found |= np.abs(values - value) <= 1e-6 * np.abs(value)  # a file may hold single precision
    return found


def _batches(events: range, cells: int) -> Iterator[tuple[slice, slice]]:
    """As many events as fit in a window: their positions among `events`, and in the map."""
    step = max(1, WINDOW_CELLS // cells)
    for first in range(0, len(events), step):
        batch = events[first : first + step]
        yield slice(first, first + len(batch)), slice(batch.start, batch.stop)
