"""A run of MRIA. Days do not affect each other, so each distinct one is solved once."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date
from typing import Any, ClassVar, TypeVar

import numpy as np

from knockon.economy.table import Economy
from knockon.models.base import Simulator
from knockon.models.length import Days, warn_if_long
from knockon.models.mria.calibration import Costs, calibrate
from knockon.models.mria.chains import Chains, inessential_use
from knockon.models.mria.observation import VARIABLES, Observer
from knockon.models.mria.optimum import Unsolved
from knockon.models.mria.parameters import PER_ROUTE, PRESETS, TRADE_MARGIN, MriaParameters
from knockon.models.mria.planners import Answer, planner_for
from knockon.models.mria.steps import NONE, Day, Plan, Steps
from knockon.models.mria.technology import technology_of
from knockon.models.parameters import per_firm, spread
from knockon.models.rebuilding import Rebuilding
from knockon.models.rules.spare import NO_SPARE_LEFT, spare_left
from knockon.results.recorder import Recorder
from knockon.shocks.forcing import Forcing
from knockon.shocks.schedule import Shocks
from knockon.support.arrays import Floats
from knockon.support.errors import KnockonError

Solved = TypeVar("Solved")

FRAGILE = (
    "Much production and trade go into avoiding the last bit of rationing. Total rationing is robust; trade and "
    "the figures by region are fragile. `preset: recommended` limits that effort."
)
NEGATIVE_COST = (
    "The cost is negative on some days: it counts extra output as a gain, whether that meets more demand or "
    "comes from a more roundabout way of meeting the same."
)


class MriaSimulator(Simulator):
    variables: ClassVar = VARIABLES
    model: MriaParameters

    def __init__(self, model: MriaParameters, economy: Economy) -> None:
        self.technology = technology = technology_of(economy)
        with _solving("The calibration of trade_cost"):
            least = calibrate(technology)
        preset = PRESETS[model.preset]
        defaults = preset | {"trade_cost": round(least.trade + TRADE_MARGIN * model._recommended, 4)}
        resolved = model._replace(
            **{key: value for key, value in defaults.items() if getattr(model, key) is None}
        )
        super().__init__(resolved, economy)

        spare = per_firm(resolved, "spare_capacity", economy).ravel()[technology.firms]
        self.spare = np.nan_to_num(spare, nan=preset["spare_capacity"])
        axes = dict(zip(PER_ROUTE, (economy.regions, economy.regions, economy.products), strict=True))
        flexibility = spread(resolved, "trade_flexibility", axes)[technology.routes]
        trade_limit = np.nan_to_num(flexibility, nan=preset["trade_flexibility"]) * technology.deliveries
        inessential = inessential_use(resolved, economy, technology)
        costs = least._replace(trade=resolved.trade_cost)
        if resolved.rationing_cost:
            costs = costs.with_rationing(
                resolved.rationing_cost, (technology.final_demand > 0) | (inessential > 0)
            )
        self.steps = Steps(technology, trade_limit, costs, inessential)
        self.chains = Chains(resolved, economy) if model.traits else None
        self.planner = planner_for(self.steps)
        self.keeps_baseline = resolved.trade_cost >= least.trade or not trade_limit.any()

        self.notes += [*technology.notes, *self._describe(least)]

    def _describe(self, least: Costs) -> Iterator[str]:
        yield (
            f"Programme: {len(self.technology.firms):,} industries, {len(self.economy.products):,} products, "
            f"{len(self.steps.open):,} routes open to disaster trade."
        )
        if self.model.trade_cost == least.trade:
            yield f"trade_cost is {least.trade:.10g}, the least that reproduces the table's baseline."
        elif self.model._recommended and self.keeps_baseline:
            yield f"trade_cost is {self.model.trade_cost:.10g}. The table's baseline needs {least.trade:.10g}."
        elif not self.keeps_baseline:
            yield (
                f"trade_cost is below {least.trade:.10g}, the least that reproduces the table's baseline, so "
                "trade and output can change with no shock. Leave it out to have it calibrated."
            )
        if (asked := self.model.rationing_cost) and (used := self.steps.costs.rationing) > asked + 0.001:
            yield f"rationing_cost is raised to {used:.10g}, the cost of making and bringing the dearest product."
        if "graded" in (self.model.essential, self.model._default("essential")):
            yield self.economy._recognised.note
        if least.idling:
            yield (
                "Even without trade, another mix of industries could meet the table's demand with less output. To "
                f"keep the baseline, a unit of output below it costs {least.idling:g} in step 2."
            )

    def simulate(self, forcing: Forcing, recorder: Recorder, threads: int) -> None:
        observer = Observer(self.economy, self.technology, recorder)
        recorder.add(**observer.baseline(), trade_cost=self.steps.costs.trade)
        goods, firms, routes = map(np.zeros, (*self.technology.net_supply.shape, len(self.steps.trade_limit)))
        unchanged = Answer(Plan(firms, routes, goods, goods, goods, firms), firms, routes)
        warnings = set()

        def solve(day: Day) -> dict[str, Any]:
            answer = unchanged if self.keeps_baseline and day.is_usual() else self.planner.answer(day)
            arrays = observer.day(answer)
            if answer.fragile:
                warnings.add(FRAGILE)
            if arrays["cost"] < -NONE * self.technology.per_day:
                warnings.add(NEGATIVE_COST)
            return arrays

        rebuilding = Rebuilding(forcing) if forcing.rebuilding else None
        for number, arrays in zip(recorder.days(), self._each_day(forcing, solve), strict=False):
            if rebuilding:
                arrays = rebuilding.deliver(
                    number, self._filled(forcing, number, arrays["rationing"]), arrays
                )
            recorder.record(number, **arrays)
        recorder.notes += sorted(warnings)

    def impact(self, shocks: Shocks, days: Days, start_date: date | str | None = None) -> float:
        """Rationing summed over a run, from the first programme alone."""
        each_day = self._each_day(
            self.forcing(shocks, days, start_date),
            lambda day: 0.0 if day.is_usual() else self.planner.rationing(day),
        )
        return float(sum(each_day) * self.technology.per_day)

    def _each_day(self, forcing: Forcing, solve: Callable[[Day], Solved]) -> Iterator[Solved]:
        """Each day's answer. One is kept only while a like day is still to come."""
        keys: list[bytes] = []
        for number in range(forcing.days):
            if not number or forcing.firms_change(number) or forcing.demand_changes(number):
                key = hashlib.sha256(b"".join(part.tobytes() for part in self._day(forcing, number))).digest()
            keys.append(key)
        to_come, answers = Counter(keys), {}
        warn_if_long(len(to_come) * self.planner.seconds(), self.planner.advice)
        self.planner.restart()
        for number, key in enumerate(keys):
            if key not in answers:
                with _solving(f"Day {number}"):
                    answers[key] = solve(self._day(forcing, number))
            to_come[key] -= 1
            yield answers[key] if to_come[key] else answers.pop(key)

    def _day(self, forcing: Forcing, number: int) -> Day:
        technology = self.technology
        remaining = left = forcing.capacity(number).ravel()
        kept = spare_left(remaining)
        if self.chains:
            left = self.chains.left(remaining)
            kept *= spare_left(left, NO_SPARE_LEFT)
        left, kept = left[technology.firms], kept[technology.firms]
        rise = forcing.remaining("demand", number).ravel() - 1
        rebuilding = forcing.schedule.by_product(number) / technology.per_day if forcing.schedule else 0.0
        return Day(
            hit=kept == 0,
            headroom=(left - 1 + kept * self.spare) * technology.output,
            extra_demand=rise * np.maximum(technology.final_demand, 0.0) + rebuilding,
        )

    def _filled(self, forcing: Forcing, number: int, rationing: Floats) -> Floats:
        """By firm: the share of rebuilding that it delivers, which is rationed like all final demand."""
        assert forcing.schedule
        wanted = np.maximum(self.technology.final_demand, 0.0) + self._day(forcing, number).extra_demand
        unmet = np.divide(rationing.ravel(), wanted, out=np.zeros(len(wanted)), where=wanted > 0)
        return forcing.schedule.of_firms(np.clip(1 - unmet / self.technology.per_day, 0.0, 1.0))


@contextmanager
def _solving(what: str) -> Iterator[None]:
    try:
        yield
    except Unsolved as error:
        raise KnockonError(
            f"{what} could not be solved ({error}). Look in the table for industries that use more than they "
            "make, or for extreme values."
        ) from None
