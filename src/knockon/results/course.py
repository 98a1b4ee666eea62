"""The course of a run, followed day by day: whether it has settled, and how far it fell."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from knockon.arrays import Floats
from knockon.results.accounts import value_added_share

ROUNDING = 1e-9  # of baseline output
SETTLED = 1e-4  # a day that adds less than this share to all changes so far is calm


class Course:
    """The world's daily losses, and each region's output as a share of its baseline."""

    def __init__(self, baseline: Floats, value_added: Floats) -> None:
        self._added = np.nan_to_num(value_added_share(baseline, value_added))
        self.baseline = np.nansum(baseline, axis=1)
        self.daily: dict[str, list[float]] = defaultdict(list)
        self.last = np.ones(len(baseline))
        self.lowest = np.ones(len(baseline))
        self.spared = np.ones(len(baseline))  # the least that the shocks alone leave
        self.distance = self.farthest = 0.0  # of the regions from their baselines, losses and gains alike
        self.calm_days = 0
        self._so_far = 0.0  # the distances, or what the shocks take if more

    def observe(self, accounts: Mapping[str, Floats]) -> dict[str, float]:
        """Take a day's `production_lost`, and give its sums."""
        exists = ~np.isnan(accounts["taken"])
        accounts = {**accounts, "value_added": self._added * accounts["production"]}
        by_region = {name: np.sum(values, axis=1, where=exists) for name, values in accounts.items()}
        for name, values in by_region.items():
            self.daily[name].append(float(values.sum()))
        baseline = np.where(self.baseline > 0, self.baseline, 1.0)
        self.last = 1 - by_region["production"] / baseline
        self.lowest = np.minimum(self.lowest, self.last)
        self.spared = np.minimum(self.spared, 1 - by_region["taken"] / baseline)
        self.distance = float(np.abs(by_region["production"]).sum())
        self.farthest = max(self.farthest, self.distance, self.daily["taken"][-1])
        self._so_far += max(self.distance, self.daily["taken"][-1])
        self.calm_days = self.calm_days + 1 if self.within(SETTLED * self._so_far) else 0
        return {name: series[-1] for name, series in self.daily.items()}

    def within(self, distance: float) -> bool:
        """Whether the latest day is that near the baseline, but for rounding."""
        return self.distance <= max(distance, ROUNDING * float(self.baseline.sum()))
