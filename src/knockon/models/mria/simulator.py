"""A run of MRIA. Days do not affect each other, so each distinct one is solved once."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date
from functools import cached_property
from typing import Any, ClassVar, TypeVar

import numpy as np

from knockon.arrays import Floats
from knockon.economy.table import Economy
from knockon.errors import KnockonError
from knockon.models.base import Simulator
from knockon.models.length import Days
from knockon.models.mria.calibration import Costs, calibrate
from knockon.models.mria.model import PER_ROUTE, PRESETS, Mria
from knockon.models.mria.observation import VARIABLES, Observer
from knockon.models.mria.solver import Solution, Unsolved
from knockon.models.mria.steps import NONE, Day, Steps
from knockon.models.mria.technology import technology_of
from knockon.models.mria.ties import Plan, TieBreaker
from knockon.models.parameters import per_firm, spread
from knockon.results.recorder import Recorder
from knockon.shocks.forcing import Forcing
from knockon.shocks.schedule import Shocks

Answer = TypeVar("Answer")

STEEP = 100  # units of step 2's objective for the last unit of rationing avoided
FRAGILE = (
    "Much production and trade go into avoiding the last bit of rationing. Total rationing is firm; trade and "
    "the figures by region are fragile."
)
NEGATIVE_COST = (
    "The cost is negative on some days: it counts extra output as a gain, whether that meets more demand or "
    "comes from a more roundabout way of meeting the same."
)


class MriaSimulator(Simulator):
    variables: ClassVar = VARIABLES
    model: Mria

    def __init__(self, model: Mria, economy: Economy) -> None:
        self.technology = technology = technology_of(economy)
        with _solving("The calibration of trade_cost"):
            least = calibrate(technology)
        preset = PRESETS[model.preset]
        defaults = preset | {"trade_cost": least.trade}
        resolved = model._replace(
            **{key: value for key, value in defaults.items() if getattr(model, key) is None}
        )
        super().__init__(resolved, economy)

        spare = per_firm(resolved, "spare_capacity", economy).ravel()[technology.firms]
        self.spare = np.nan_to_num(spare, nan=preset["spare_capacity"])
        axes = dict(zip(PER_ROUTE, (economy.regions, economy.regions, economy.products), strict=True))
        flexibility = spread(resolved, "trade_flexibility", axes)[technology.routes]
        trade_limit = np.nan_to_num(flexibility, nan=preset["trade_flexibility"]) * technology.deliveries
        self.steps = Steps(technology, trade_limit, least._replace(trade=resolved.trade_cost))
        self.keeps_baseline = resolved.trade_cost >= least.trade or not trade_limit.any()

        self.notes += [*technology.notes, *self._describe(least)]

    def _describe(self, least: Costs) -> Iterator[str]:
        yield (
            f"Programme: {len(self.technology.firms):,} firms, {len(self.economy.products):,} products, "
            f"{len(self.steps.open):,} routes open to disaster trade."
        )
        if self.model.trade_cost == least.trade:
            yield f"trade_cost is {least.trade:.10g}, the least that reproduces the table's baseline."
        elif not self.keeps_baseline:
            yield (
                f"trade_cost is below {least.trade:.10g}, the least that reproduces the table's baseline, so "
                "trade and output can change with no shock. Leave it out to have it calibrated."
            )
        if least.idling:
            yield (
                "Even without trade, another mix of firms could meet the table's demand with less output. To "
                f"keep the baseline, a unit of output below it costs {least.idling:g} in step 2."
            )

    def simulate(self, forcing: Forcing, recorder: Recorder, threads: int) -> None:
        steps, observer = self.steps, Observer(self.economy, self.technology)
        recorder.add(**observer.baseline(), trade_cost=steps.costs.trade)
        goods, firms, routes = map(np.zeros, (*self.technology.net_supply.shape, len(steps.trade_limit)))
        first = second = third = None  # each step starts from its last solution
        warnings = set()

        def solve(day: Day) -> dict[str, Any]:
            nonlocal first, second, third
            if self.keeps_baseline and not (day.hit.any() or day.extra_demand.any()):
                return observer.day(Plan(firms, routes, goods, goods, firms), goods)
            first = steps.least_rationing(day, first)
            second = steps.least_production(day, first, second)
            third = steps.production_equivalent(second.values[steps.rationing], third)
            plan = self._tie_breaker.choose(day, first, second, third)
            arrays = observer.day(plan, first.duals[steps.balance] if first.objective else goods)
            if plan.trade.any() and first.objective and -second.duals[steps.total].item() > STEEP:
                warnings.add(FRAGILE)
            if arrays["cost"] < -NONE * self.technology.per_day:
                warnings.add(NEGATIVE_COST)
            return arrays

        for number, arrays in zip(recorder.days(), self._each_day(forcing, solve), strict=False):
            recorder.record(number, **arrays)
        recorder.notes += sorted(warnings)

    def impact(self, shocks: Shocks, days: Days, start_date: date | str | None = None) -> float:
        """Rationing summed over a run, from step 1 alone. Earlier calls do not change it by a single bit."""
        forcing = self.forcing(shocks, days, start_date)
        first: Solution | None = None

        def solve(day: Day) -> float:
            nonlocal first
            if (day.headroom >= 0).all() and (day.extra_demand <= 0).all():
                return 0.0  # baseline output meets the demand
            first = self.steps.least_rationing(day, first)
            return first.objective

        return float(sum(self._each_day(forcing, solve)) * self.technology.per_day)

    @cached_property
    def _tie_breaker(self) -> TieBreaker:
        return TieBreaker(self.steps)

    def _each_day(self, forcing: Forcing, solve: Callable[[Day], Answer]) -> Iterator[Answer]:
        """Each day's answer. One is kept only while a like day is still to come."""
        keys: list[bytes] = []
        for number in range(forcing.days):
            if not number or any(forcing.changes(kind, number) for kind in self.model._shock_kinds):
                key = hashlib.sha256(b"".join(part.tobytes() for part in self._day(forcing, number))).digest()
            keys.append(key)
        to_come, answers = Counter(keys), {}
        for number, key in enumerate(keys):
            if key not in answers:
                with _solving(f"Day {number}"):
                    answers[key] = solve(self._day(forcing, number))
            to_come[key] -= 1
            yield answers[key] if to_come[key] else answers.pop(key)

    def _day(self, forcing: Forcing, number: int) -> Day:
        """A firm that is hit has no spare capacity."""
        technology = self.technology
        remaining: Floats = forcing.capacity(number).ravel()[technology.firms]
        rise = forcing.remaining("demand", number).ravel() - 1
        return Day(
            hit=remaining < 1,
            headroom=np.where(remaining < 1, remaining - 1, self.spare) * technology.output,
            extra_demand=rise * np.maximum(technology.final_demand, 0.0) + 0.0,
        )


@contextmanager
def _solving(what: str) -> Iterator[None]:
    try:
        yield
    except Unsolved as error:
        raise KnockonError(
            f"{what} could not be solved (HiGHS: {error}). Look in the table for firms that use more than they "
            "make, or for extreme values."
        ) from None
