"""Closed straits and canals: after each day's step, some of its shipments are taken off their usual way.

Goods on a detour go into a calendar of late arrivals. Goods with no detour queue. Both still count as in
transit, so nothing is made or lost, and the kernels need not know of either.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from knockon.models.acclimate.backlog import Backlog
from knockon.models.acclimate.core import Core
from knockon.models.acclimate.network import Places
from knockon.models.acclimate.transport import Pipeline
from knockon.results.recorder import Recorder
from knockon.results.variables import AMOUNT, Variable
from knockon.shocks.forcing import Forcing
from knockon.support.arrays import Bools, Floats, Ints

_ROUTE = ("from_region", "to_region", "sector")
PASSAGE_VARIABLES = {
    "delayed_trade": Variable(_ROUTE, AMOUNT, "goods that took a detour or queued at a passage"),
    "delay": Variable(_ROUTE, "day", "their mean delay; a queue counts until the run's end"),
    "on_detour": Variable(("day",), AMOUNT, "goods on a detour at the day's end"),
    "queued": Variable(("day",), AMOUNT, "goods that wait for a passage at the day's end"),
}


class Detours(NamedTuple):
    """An entry for each link and delay."""

    link: Ints  # among those that pass
    days: Ints
    share: Floats  # of the link's shipments


class Calendar:
    """Amounts by day and store."""

    def __init__(self, stores: int) -> None:
        self.days: dict[int, Floats] = {}
        self._stores = stores

    def book(self, days: Ints, stores: Ints, amounts: Floats) -> None:
        if len(days):
            first, span = int(days.min()), np.ptp(days) + 1
            booked = np.bincount((days - first) * self._stores + stores, amounts, span * self._stores)
            for day, row in enumerate(booked.reshape(span, -1), first):
                self.days[day] = self.days.get(day, 0.0) + row

    def take(self, day: int) -> Floats:
        return self.days.pop(day, np.zeros(self._stores))


class Passages:
    """The state of the links that pass a shocked passage."""

    def __init__(
        self, core: Core, values: Pipeline | None, places: Places, forcing: Forcing, recorder: Recorder
    ) -> None:
        from knockon.sea.shipping import Shipping  # which most runs do not need

        self._core, self._forcing, self._recorder = core, forcing, recorder
        self._pipelines = [core.pipeline] if values is None else [core.pipeline, values]
        shipping, network = Shipping(forcing.economy, forcing.shocks), core.network
        self._shipping, routes = shipping, shipping.routes
        store = places.store
        origin, home = places.region[network.seller], places.region[places.owner[store]]
        good = places.good[store]
        passing = routes.through(shipping.passages)[origin, home, shipping.cargo[good]]
        self.links = np.flatnonzero(passing * shipping.sea_share[good])
        self._cell = origin[self.links], home[self.links], good[self.links]
        self._route = *self._cell[:2], shipping.cargo[self._cell[2]]
        self._store, self._transit = store[self.links], network.transit[self.links].astype(int)
        blocked = routes.without(frozenset(shipping.passages)).blocked[self._route]
        self._trapped = blocked * shipping.sea_share[self._cell[2]]  # the most that can have no way

        count = len(self.links)
        self._detours = Detours(np.empty(0, int), np.empty(0, int), np.empty(0))
        self._blocked = np.zeros(count)  # the share of each link that has no way today
        self._withheld = np.zeros(count)  # the share of each link that a full seller did not take orders for
        self._queue = np.zeros((len(self._pipelines), count))
        self._late = [Calendar(len(network.use)) for _ in self._pipelines]  # arrivals from detours
        self._change = Calendar(len(network.use))  # arrivals, less those that an open passage would give
        self._unsent = Calendar(len(network.use))
        self._to_withhold = self._withheld
        self._backlog = Backlog(core, places)
        self._detoured, self._queued, self._waited = np.zeros((3, count))  # the last is goods times days
        self._daily: dict[str, list[float]] = {"on_detour": [], "queued": []}

    def run_day(self, day: int, step: Callable[[], None]) -> None:
        """Take the day's step, act on what set off, and add the late goods to what is due tomorrow."""
        with self._backlog.day(self._change.take(day)):
            step()
        if self._forcing.changes("transport", day):
            self._reroute(day)
        if len(self._detours.link) or self._blocked.any() or self._queue.any():
            self._hold_back(day)
        if self._withheld.any():
            self._unsent.book(
                day + self._transit, self._store, self._withheld * self._core.network.flow[self.links]
            )
        self._withheld = self._to_withhold  # today's orders are sent tomorrow
        for pipeline, late in zip(self._pipelines, self._late, strict=True):
            pipeline.due[:] += late.take(day + 1)
        self._daily["on_detour"].append(sum(amounts.sum() for amounts in self._late[0].days.values()))
        self._daily["queued"].append(self._queue[0].sum())
        self._recorder.wait_for(max(self._change.days, default=0))

    @property
    def queue(self) -> Floats:
        """By link that passes: the goods that wait."""
        return self._queue[0]

    def missing(self, day: int) -> Floats:
        """By store: what fails to arrive on a day that has not run yet, or was never sent for want of a way."""
        return self._unsent.take(day) - self._change.days.get(day, 0.0)

    def withhold(self, full: Bools) -> Floats:
        """By link that passes: the share of today's order that the seller turns down, if its store is `full`."""
        self._to_withhold = np.minimum(self._blocked, 1.0) * full
        return self._to_withhold

    def finish(self) -> None:
        """Record which trade was delayed, and by how long."""
        self._core.routes.shortfall[self.links] -= self._detoured  # they did set off
        economy = self._forcing.economy
        delayed, waited = np.zeros((2, len(economy.regions), *economy.shape))
        np.add.at(delayed, self._cell, self._detoured + self._queued)
        np.add.at(waited, self._cell, self._waited)
        delay = np.divide(waited, delayed, out=np.full_like(waited, np.nan), where=delayed > 0)
        daily = {name: np.array(amounts) / economy.unit.scale for name, amounts in self._daily.items()}
        self._recorder.add(delayed_trade=delayed / economy.unit.scale, delay=delay, **daily)

    def _reroute(self, day: int) -> None:
        self._blocked, parts = np.zeros(len(self.links)), [Detours(*(part[:0] for part in self._detours))]
        for closed, share in self._shipping.closures(self._forcing, day, self._cell):
            diversion = self._shipping.routes.without(closed)
            self._blocked += share * diversion.blocked[self._route]
            for days, late in zip(diversion.days, diversion.late, strict=True):
                shares = share * late[self._route]
                link = np.flatnonzero(shares)
                parts.append(Detours(link, np.full(len(link), days), shares[link]))
        self._detours = Detours(*map(np.concatenate, zip(*parts, strict=True)))

    def _hold_back(self, day: int) -> None:
        core, detours, count = self._core, self._detours, len(self.links)
        slots = core.routes.row[self._transit] + core.network.lane[self.links]
        shipped = np.array([pipeline.rings[slots] for pipeline in self._pipelines])

        late = shipped[:, detours.link] * detours.share
        arrival, store = day + self._transit[detours.link] + detours.days, self._store[detours.link]
        for calendar, amounts in zip([*self._late, self._change], [*late, late[0]], strict=True):
            calendar.book(arrival, store, amounts)
        leaving = np.bincount(detours.link, detours.share, count)
        detoured, trapped = shipped * leaving, np.minimum(self._trapped, 1 - leaving)

        # As on a closed route, at most the open share of the baseline flow passes, and all once it is open.
        joining = shipped * np.maximum(trapped - self._withheld, 0.0) / np.maximum(1 - self._withheld, 1e-9)
        waiting = self._queue + joining
        allowed = np.maximum(trapped - self._blocked, 0.0) * core.network.flow[self.links]
        narrow = (self._blocked > 0) & (waiting[0] > allowed)
        queue = waiting * (1 - np.divide(allowed, waiting[0], out=np.ones(count), where=narrow))
        held, self._queue = detoured + queue - self._queue, queue

        self._change.book(day + self._transit, self._store, -held[0])
        tomorrow = self._transit == 1  # these are due already
        for pipeline, amounts in zip(self._pipelines, held, strict=True):
            pipeline.rings[slots] = np.maximum(pipeline.rings[slots] - amounts, 0.0)
            np.subtract.at(pipeline.due, self._store[tomorrow], amounts[tomorrow])
            np.maximum(pipeline.due, 0.0, out=pipeline.due)  # against rounding
        core.routes.shortfall[self.links] += held[0]  # so that a shortage is put down to these suppliers
        self._detoured += detoured[0]
        self._queued += np.minimum(queue[0], joining[0])
        self._waited += queue[0] + np.bincount(detours.link, late[0] * detours.days, count)
