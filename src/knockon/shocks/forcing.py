"""Shocks turned into what a model reads: the share of each thing that remains on each day."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from knockon.economy.table import Economy
from knockon.shocks.array import LossArray
from knockon.shocks.demand import Categories, DemandLeft, FinalDemand
from knockon.shocks.effects import ArrayEffect, Effect, profile
from knockon.shocks.rebuilding.orders import OrderBook, Terms
from knockon.shocks.rebuilding.schedule import NOTE, Schedule
from knockon.shocks.remaining import Remaining
from knockon.shocks.schedule import numbered, tabulated
from knockon.shocks.shock import Shock
from knockon.shocks.targets import FIRM_KINDS, Targets
from knockon.support.arrays import Bools, Floats
from knockon.support.errors import InputError, some

__all__ = ["FIRM_KINDS", "Forcing"]


class _DemandOfDay(NamedTuple):
    day: int
    shocked: DemandLeft  # without rebuilding
    left: DemandLeft


class Forcing(Remaining):
    """The shocks of a run, resolved against a table. Where shocks overlap, the remaining shares multiply.

    The array of a day has these axes:

    - `capacity`, `labour`, `capital`, `imports`: region, sector
    - `consumption`: the consumer's region, good (a sector)
    - `demand`: the producing region, product
    - `housing`: region
    - `storage`: region, owner (the sectors, then the consumer), good
    - `transport`: from region, to region, good; shocks to a passage are in `passage_left` instead
    """

    def __init__(
        self,
        economy: Economy,
        shocks: Sequence[Shock],
        days: int,
        absent: Mapping[int, str] | None = None,
        start_date: Any = None,
        terms: Terms | None = None,
        net_demand: bool = False,
    ) -> None:
        """`absent` tells, by firm index, why the model has dropped a firm. For `net_demand`, see `FinalDemand`."""
        self._net_demand = net_demand
        self._demand_kept: _DemandOfDay | None = None
        terms = terms or Terms()
        self.economy, self.days = economy, days
        self.notes = list(dict.fromkeys(note for shock in shocks for note in shock._origin.notes))
        self.doubts = list(dict.fromkeys(doubt for shock in shocks for doubt in shock._origin.doubts))
        self.exposure = "; ".join(dict.fromkeys(filter(None, (shock._origin.exposure for shock in shocks))))
        self.targets = Targets(economy, absent or {})
        shocks, self.start_date = numbered(shocks, start_date)
        self.shocks = tabulated(shocks, days)  # with day numbers, and daily values for functions
        self.resolved: list[Effect | ArrayEffect] = []  # one for each shock
        self._book = OrderBook(self.targets, terms)
        for number, shock in enumerate(self.shocks, 1):
            try:
                self.resolved.append(self._resolve(shock, shock._place(number)))
            except InputError as error:
                raise InputError(f"{shock._place(number)}: {error}") from None
        super().__init__(self.targets, list(zip(self.shocks, self.resolved, strict=True)), days)
        self.rebuilding = orders = self._book.orders()
        self.schedule = Schedule(economy, orders) if orders and terms.scheduled else None
        self.shifts_demand = "demand" in self.kinds or self.schedule is not None
        self._add_notes()

    def remaining(self, kind: str, day: int) -> Floats:
        """The share that remains on `day`: 1 where nothing is hit."""
        if kind == "demand" and kind in self.kinds:
            return self.demand.by_good(self._demand_shares(day))
        return self._share((kind, None), day)

    def passage_left(self, passage: str, day: int) -> Floats:
        """The share of the goods on their way through a passage that it lets pass, with the axes of `transport`."""
        return self._share(("transport", (passage,)), day)

    def demand_left(self, day: int) -> DemandLeft:
        """What `demand` shocks leave of each firm's sales to each region's final users, and of its exports.

        Rebuilding on a schedule comes on top. The arrays are kept for the next call, so do not change them.
        """
        kept = self._demand_kept
        if kept and kept.day == day:
            return kept.left
        if kept and kept.day == day - 1 and not self.changes("demand", day):
            shocked = kept.shocked
        else:
            shocked = self.demand.by_buyer(self._demand_shares(day))
        left = shocked._replace(final=shocked.final + self.schedule.rise(day)) if self.schedule else shocked
        self._demand_kept = _DemandOfDay(day, shocked, left)
        return left

    def final_left(self, day: int) -> DemandLeft:
        """`demand_left`, less what `consumption` shocks take. They leave exports alone."""
        left = self.demand_left(day)
        if "consumption" not in self.kinds:
            return left
        consumed = np.tile(self.remaining("consumption", day).T, (len(self.economy.regions), 1))
        return left._replace(final=left.final * consumed)

    def demand_changes(self, day: int) -> bool:
        """Whether `demand_left(day)` may differ from the day before."""
        return self.changes("demand", day) or bool(self.schedule and self.schedule.changes(day))

    @cached_property
    def demand(self) -> FinalDemand:
        return FinalDemand(self.economy, self._net_demand)

    def _demand_shares(self, day: int) -> dict[Categories, Floats]:
        groups = sorted((group for group in {*self._effects, *self._arrays} if group[0] == "demand"), key=str)
        return {group[1]: self._share(group, day) for group in groups}

    def firm_loss(self, day: int) -> Floats:
        """The share lost to shocks on the firms themselves, by region and sector."""
        return 1 - self.capacity(day)

    def taken(self, day: int) -> Floats:
        """The share of each firm's output that shocks take with no knock-on: its capacity or its final sales."""
        if "demand" not in self.kinds:
            return self.firm_loss(day)
        return np.clip(self.demand.of_output(self._demand_shares(day)), self.firm_loss(day), 1.0)

    def acts(self) -> Bools:
        """By day: whether any shock does."""
        acts = np.zeros(self.days, bool)
        for effect in self.resolved:
            acts[effect.days(self.days)] = True
        return acts

    def _resolve(self, shock: Shock, place: str) -> Effect | ArrayEffect:
        assert isinstance(shock.start, int)
        first = shock.start + (int(shock.array.days[0]) if shock.array else 0)
        if first >= self.days:
            raise InputError(f"starts on day {first}, but the run ends on day {self.days - 1}. Raise `days`.")
        assert shock.hazard is None, "maps are read before: see models.locating"
        if shock.category:
            self.demand.chosen(shock.category)
        if shock.array:
            return self._place_array(shock, shock.array, shock.start, place)
        cells = self.targets.cells(shock)
        effect = Effect(cells, self.targets.loss(shock, cells), *profile(shock, self.days))
        if shock._rebuilds:
            self._book.add(shock, effect)
        return effect

    def _place_array(self, shock: Shock, array: LossArray, start: int, place: str) -> ArrayEffect:
        economy = self.economy
        sectors = economy.products if shock.kind == "demand" else economy.sectors
        block = np.ix_(array.positions("region", economy.regions), array.positions("sector", sectors))
        hit = np.zeros(self.targets.shape(shock.kind), bool)
        hit[block] = array.values.any(axis=0)
        where = self.targets.where(shock, hit)
        if hit.any() and not where.any():
            raise InputError("the array has no loss in the regions and sectors selected. Select others.")
        if array.blanks:
            self.notes.append(f"{place}: {array.blanks:,} missing values in the array count as no loss.")
        if gaps := int(array.days[-1] - array.days[0]) + 1 - len(array.days):
            self.notes.append(f"{place}: the array skips {gaps:,} days, which have no loss.")
        if array.values[np.searchsorted(array.days, self.days - start) :].any():
            self.notes.append(f"{place}: the array has losses after the run's last day, {self.days - 1}.")
        return ArrayEffect(array, start, block, where)

    def _add_notes(self) -> None:
        if missing := sorted(self.targets.passed_over):
            reasons = some(map(self.targets.why_missing, missing), 3)
            firms = "1 industry" if len(missing) == 1 else f"{len(missing):,} industries"
            self.notes.append(f"The shocks pass over {firms}: {reasons}.")
        damages = [
            f"{self.economy.unit.words(shock.damage)} is {100 * effect.loss:.3g}%"
            for shock, effect in zip(self.shocks, self.resolved, strict=True)
            if shock.damage is not None and shock.kind != "housing" and isinstance(effect, Effect)
        ]
        if damages:
            self.notes.append(f"Damage as a share of the capital of the industries hit: {some(damages, 3)}.")
        self.notes += self._book.notes() + [NOTE] * bool(self.schedule)
