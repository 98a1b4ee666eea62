"""Acclimate's events and forcing series as shocks.

Its forcing is the share that remains, and a later event replaces an earlier one. Knockon's shocks are shares
lost, and multiply. So events that meet, and series, become one array of losses.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from knockon.readers.acclimate.network import CONSUMER
from knockon.readers.acclimate.node import Node
from knockon.readers.acclimate.parameters import Parameters
from knockon.readers.acclimate.series import read_slices
from knockon.readers.cells.limits import MAX_FORCING_VALUES
from knockon.support.arrays import Bools, Floats
from knockon.support.errors import suggest

_KEYS = {"firm": ("forcing", "remaining_capacity"), "consumer": ("remaining_consumption_rate",)}


class _Target(NamedTuple):
    first: int
    last: int
    keys: dict[str, Any]  # of the shock, without its size and days
    where: Bools  # by region and agent: the sectors, then the consumer
    loss: Floats  # for each place hit


class Shocks:
    """The scenarios of a run whose day 0 is the program's time `start`."""

    def __init__(
        self,
        scenarios: Sequence[Node],
        parameters: Parameters,
        regions: Sequence[str],
        sectors: Sequence[str],
        start: int,
        days: int,
        consumers: Callable[[], dict[str, Floats]],
    ) -> None:
        """`consumers` gives the share of each kind of consumer in each region's consumption."""
        self._scenarios, self._start, self._days, self._consumers = scenarios, start, days, consumers
        self._labels = {"region": list(regions), "sector": [*sectors, CONSUMER]}
        self._beta = np.ones((len(regions), len(sectors) + 1))
        for rule in parameters.beta:
            self._beta[self._firms(rule)] = rule["value"]
        self._basic = parameters.variant == "basic"

    def read(self) -> list[dict[str, Any]]:
        for node in self._scenarios:
            if node.choice("type", "events", "event_series") == "event_series":
                if len(self._scenarios) > 1:
                    raise node.error("type", "a series must be the only scenario. Merge them in one file.")
                return self._as_arrays(self._series(node))
        events = [event for node in self._scenarios for event in node.entries("events")]
        targets = [target for event in events for target in self._targets(event)]
        if all(np.ptp(target.loss) == 0 for target in targets) and not _meet(targets):
            return [
                t.keys | {"loss": float(t.loss[0]), "start": t.first, "days": t.last - t.first + 1}
                for t in targets
            ]
        losses = self._no_losses()
        for target in targets:  # a later event replaces an earlier one
            losses[target.first : target.last + 1, target.where] = target.loss
        # On the day after its last, an event resets its targets, even where an earlier one goes on.
        for day in sorted({target.last + 1 for target in targets if target.last + 1 < self._days}):
            for target in targets:
                if target.first <= day <= target.last + 1:
                    losses[day, target.where] = target.loss if day <= target.last else 0
        return self._as_arrays(losses)

    def _firms(self, keys: dict[str, Any]) -> Bools:
        region, sector = (
            np.array(self._labels[a]) == keys[a] if a in keys else np.ones(len(self._labels[a]), bool)
            for a in self._labels
        )
        sector[-1] = False
        return np.outer(region, sector)

    def _loss(self, remaining: Floats) -> Floats:
        """The basic model has no spare capacity, so what the program's would make up for is taken off the loss."""
        if self._basic:
            remaining = np.where(self._beta > 1, np.minimum(remaining * self._beta, 1), remaining)
        return np.round(1 - remaining, 15)

    def _targets(self, event: Node) -> Iterator[_Target]:
        event.choice("type", "shock")
        first, last = max(event.whole("from") - self._start, 0), event.whole("to") - self._start
        if first > last or first >= self._days:
            event.notice("targets", "the event has no day within the run.")
            return
        for entry in event.entries("targets"):
            for agent in entry.keys:
                if agent not in _KEYS:
                    mend = (
                        "Close routes with a shock of kind transport."
                        if agent == "sea"
                        else suggest(agent, _KEYS)
                    )
                    entry.refuse(agent, f"Knockon has no such target. {mend}")
                    continue
                keys, where, loss = self._target(agent, entry.group(agent))
                if (loss < 0).any() and agent == "firm":
                    entry.refuse(agent, "Knockon does not force a firm above its usual capacity.")
                yield _Target(first, min(last, self._days - 1), keys, where, loss)

    def _target(self, agent: str, node: Node) -> tuple[dict[str, Any], Bools, Floats]:
        keys = {
            axis: node.text(axis) for axis in ("region", "sector")[: 1 + (agent == "firm")] if axis in node
        }
        if agent == "firm" and "id" in node:
            keys = dict(zip(("sector", "region"), node.text("id").rpartition(":")[::2], strict=True))
        for axis, label in keys.items():
            if label not in self._labels[axis] or label == CONSUMER:
                raise node.error(
                    "", f"the network has no {axis} {label!r}. {suggest(label, self._labels[axis])}"
                )
        if len(sizes := [key for key in _KEYS[agent] if key in node]) != 1:
            raise node.error("", f"give one size: {' or '.join(_KEYS[agent])}.")
        where, remaining = self._firms(keys), np.full(self._beta.shape, node.number(sizes[0]))
        if sizes[0] == "remaining_capacity":
            remaining /= self._beta
        if agent == "consumer":
            where = np.outer(where.any(axis=1), np.array(self._labels["sector"]) == CONSUMER)
            keys["kind"] = "consumption"
        return keys, where, self._loss(remaining)[where]

    def _no_losses(self) -> Floats:
        if self._days * self._beta.size > MAX_FORCING_VALUES:
            raise self._scenarios[0].error(
                "", f"the forcing would pass the limit of {MAX_FORCING_VALUES:,} values. Lower `stop`."
            )
        return np.zeros((self._days, *self._beta.shape))

    def _as_arrays(self, losses: Floats) -> list[dict[str, Any]]:
        coords = {"day": np.arange(self._days)} | self._labels
        array = xr.DataArray(losses, coords, list(coords))
        parts = {"capacity": array[:, :, :-1], "consumption": array.isel(sector=-1, drop=True)}
        return [
            {"kind": kind, "array": part[part.any(part.dims[1:]).to_numpy()]}
            for kind, part in parts.items()
            if part.any()
        ]

    def _series(self, node: Node) -> Floats:
        """A slice holds until the next one. The last holds for a day. A region's consumers count as one."""
        consumers, sectors = self._consumers(), self._labels["sector"][:-1]
        shares = np.reshape(list(consumers.values()), (len(consumers), len(self._beta))).T
        if len(consumers) > 1:
            node.notice(
                "type", "a region's consumers are one, whose loss is theirs weighted by their spending."
            )
        losses, held, since = self._no_losses(), np.zeros(self._beta.shape), -1
        for time, remaining in read_slices(node, self._labels | {"sector": [*sectors, *consumers]}):
            of_firms, of_consumers = np.hsplit(remaining, [len(sectors)])
            remaining = np.column_stack([of_firms, 1 - ((1 - of_consumers) * shares).sum(axis=1)])
            day = time - self._start
            losses[max(since, 0) : max(day, 0)] = held
            held, since = self._loss(remaining), day
            if day >= self._days:
                break
        losses[max(since, 0) : max(since + 1, 0)] = held
        return losses


def _meet(targets: list[_Target]) -> bool:
    """Whether two targets share a place on some day, the days of their resets included."""
    if not targets:
        return False
    busy_until = np.full(targets[0].where.shape, -1)
    for target in sorted(targets, key=lambda target: target.first):
        if (busy_until[target.where] >= target.first).any():
            return True
        busy_until[target.where] = target.last + 1
    return False
