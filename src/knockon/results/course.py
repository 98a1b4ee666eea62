"""The course of a run, followed day by day: whether it has settled, and how far it fell."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from knockon.arrays import Floats

ROUNDING = 1e-9  # of baseline output
SETTLED = 0.002  # of the worst day's distance from the baseline


class Course:
    """The world's daily losses, and each region's output as a share of its baseline."""

    def __init__(self, baseline: Floats) -> None:
        self.baseline = np.nansum(baseline, axis=1)
        self.daily: dict[str, list[float]] = defaultdict(list)
        self.last = np.ones(len(baseline))
        self.lowest = np.ones(len(baseline))
        self.spared = np.ones(len(baseline))  # the least that the shocks alone leave
        self.distance = self.farthest = 0.0  # of the regions from their baselines, losses and gains alike
        self.calm_days = 0

    def observe(self, accounts: Mapping[str, Floats]) -> dict[str, float]:
        """Take a day's `production_lost`, and give its sums."""
        exists = ~np.isnan(accounts["taken"])
        by_region = {name: np.sum(values, axis=1, where=exists) for name, values in accounts.items()}
        for name, values in by_region.items():
            self.daily[name].append(float(values.sum()))
        baseline = np.where(self.baseline > 0, self.baseline, 1.0)
        self.last = 1 - by_region["production"] / baseline
        self.lowest = np.minimum(self.lowest, self.last)
        self.spared = np.minimum(self.spared, 1 - by_region["taken"] / baseline)
        self.distance = float(np.abs(by_region["production"]).sum())
        self.farthest = max(self.farthest, self.distance)
        self.calm_days = self.calm_days + 1 if self.within(SETTLED) else 0
        return {name: series[-1] for name, series in self.daily.items()}

    def within(self, share: float) -> bool:
        """Whether the latest day is no farther from the baseline than a share of the worst day, or of the shocks."""
        scale = max(self.farthest, max(self.daily["taken"]))
        return self.distance <= max(share * scale, ROUNDING * self.baseline.sum())
