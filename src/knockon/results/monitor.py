"""Following a run in blocks of days: whether it has settled, and how far it fell."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from knockon.results.accounts import value_added_share
from knockon.support.arrays import Bools, Floats

ROUNDING = 1e-9  # of baseline output
SETTLED = 1e-4  # a day that adds less than this share to all changes so far is calm
THIRD_DIGIT = 5e-4  # a change of less than this share is under half a unit of any figure's third digit


class Ending(NamedTuple):
    """When a run of `days: auto` may end."""

    calm_days: int  # for which output must have stayed at its baseline
    over: int  # the day from which no shock acts
    faded: int  # the day from which only the faint tails of recoveries do
    decay_days: float  # what is left of those tails, as a multiple of one day's


class ConvergenceMonitor:
    """The world's daily losses, and each region's output as a share of its baseline."""

    def __init__(self, baseline: Floats, value_added: Floats) -> None:
        self._added = np.nan_to_num(value_added_share(baseline, value_added))
        self._output, self._gdp = np.where(baseline > 0, baseline, np.inf), np.nansum(value_added, axis=1)
        self.baseline = np.nansum(baseline, axis=1)
        self.daily: dict[str, list[float]] = defaultdict(list)
        self.last = np.ones(len(baseline))
        self.lowest = np.ones(len(baseline))
        self.spared = np.ones(len(baseline))  # the least that the shocks alone leave
        self.days_under_half = np.zeros(len(baseline), int)
        self.deepest = np.zeros(baseline.shape)  # by industry: the largest share that the shocks take
        self.direct_by_sector = np.zeros(baseline.shape[1])
        self.distance = self.farthest = 0.0  # of the regions from their baselines, losses and gains alike
        self.calm_days = 0
        self._lost_today = self._lost_so_far = np.zeros(len(baseline))  # value added, by region
        self._rounding = ROUNDING * float(self.baseline.sum())
        self._so_far = 0.0  # the distances, or what the shocks take if more

    def observe(self, accounts: Mapping[str, Floats]) -> None:
        """Take the `production_lost` of the next days, by day, region and sector."""
        exists = ~np.isnan(accounts["taken"])
        firms = {name: accounts[name] for name in ("taken", "direct", "production", "gross")}
        firms["value_added"] = self._added * accounts["production"]
        firms["direct_value_added"] = self._added * accounts["direct"]
        self.deepest = np.fmax(self.deepest, accounts["taken"].max(axis=0) / self._output)
        self.direct_by_sector += np.sum(accounts["direct"], axis=(0, 1), where=exists)
        by_region = {name: np.sum(values, axis=2, where=exists) for name, values in firms.items()}
        for name, values in by_region.items():
            self.daily[name] += values.sum(axis=1).tolist()
        self._lost_today = by_region["value_added"][-1]
        self._lost_so_far = self._lost_so_far + by_region["value_added"].sum(axis=0)
        baseline = np.where(self.baseline > 0, self.baseline, 1.0)
        left = 1 - by_region["production"] / baseline
        self.last, self.lowest = left[-1], np.minimum(self.lowest, left.min(axis=0))
        self.days_under_half += (left < 0.5).sum(axis=0)
        self.spared = np.minimum(self.spared, (1 - by_region["taken"] / baseline).min(axis=0))
        distances = np.abs(by_region["production"]).sum(axis=1).tolist()
        for distance, taken in zip(distances, self.daily["taken"][-len(left) :], strict=True):
            self.distance, self.farthest = distance, max(self.farthest, distance, taken)
            self._so_far += max(distance, taken)
            self.calm_days = self.calm_days + 1 if self.within(SETTLED * self._so_far) else 0

    def days_of_gdp(self, regions: Bools) -> float:
        """The value added that some regions have lost so far, in days of their GDP."""
        gdp = self._gdp[regions].sum()
        return float(self._lost_so_far[regions].sum() / gdp) if gdp > 0 else 0.0

    def is_final(self, hit: Bools, days: float) -> bool:
        """Whether `days` more like the latest would leave three digits of the loss where `hit`, and elsewhere."""
        return all(
            days * np.abs(self._lost_today[part].sum()) <= THIRD_DIGIT * np.abs(self._lost_so_far[part].sum())
            for part in (hit, ~hit)
        )

    def within(self, distance: float) -> bool:
        """Whether the latest day is that near the baseline, but for rounding."""
        return self.distance <= max(distance, self._rounding)
