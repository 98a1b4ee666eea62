"""Telling whether a run has collapsed, or fails to come to rest."""

import numpy as np

from knockon.models.ces.state import Firms
from knockon.support.arrays import Floats

STEADY = 1e-6  # a smaller loss of factors, or change in it, is none
NEGLIGIBLE = 1e-5  # of world output
COLLAPSE_DAYS = 10
_ADVICE = (
    "Its losses measure that instability more than the shock. More stock_days, savings_days, rationing_band, "
    "stock_priority or substitution, or a shorter lag, steady the model."
)


class DivergenceMonitor:
    """Follows world output through a run. All series are shares of its baseline."""

    def __init__(self, baseline: Floats, settling_days: float) -> None:
        """`settling_days` is the time scale of the model's slowest responses."""
        self._weight, self._fewest_days = baseline / baseline.sum(), max(4 * settling_days, 40)
        self._production, self._left = np.ones(len(baseline)), np.ones((3, len(baseline)))
        self._calm_days = 0  # since the shocks last changed
        self._output: list[float] = []
        self._distance: list[float] = []  # of the firms from their baselines
        self._movement: list[float] = []  # of the firms since the day before

    def observe(self, firms: Firms, spared: Floats) -> None:
        """`spared` is the share of each firm's output that the shocks leave, those to its demand included."""
        production, left = (
            firms["production"].copy(),
            np.array([firms["labour_left"], firms["capital_left"], spared]),
        )
        self._calm_days = 0 if np.abs(left - self._left).max() > STEADY else self._calm_days + 1
        self._output.append(self._weight @ production)
        self._distance.append(self._weight @ np.abs(production - 1))
        self._movement.append(self._weight @ np.abs(production - self._production))
        self._production, self._left = production, left

    def warning(self) -> str | None:
        """A note if the run diverges."""
        symptom = self._collapse() or self._unrest()
        return symptom and f"The run diverges: {symptom}. {_ADVICE}"

    def _collapse(self) -> str | None:
        last, spared = self._output[-COLLAPSE_DAYS:], self._weight @ self._left.min(axis=0)
        recovering = last[-1] > 1.05 * last[0] + NEGLIGIBLE
        shocks_just_ended = self._calm_days < COLLAPSE_DAYS and self._left.min() >= 1 - STEADY
        if last[-1] < spared / 2 and not recovering and not shocks_just_ended:
            return (
                f"world output ends at {last[-1]:.0%} of its baseline, though the shocks leave {spared:.0%}"
            )
        return None

    def _unrest(self) -> str | None:
        """After the shocks, output should return to its baseline; under a lasting one, it should stop moving."""
        if self._calm_days < self._fewest_days:
            return None
        over = self._left.min() >= 1 - STEADY
        series = (self._distance if over else self._movement)[-self._calm_days :]
        early, middle, late = (third.max() for third in np.array_split(series, 3))
        if late < max(NEGLIGIBLE, min(early, 0.9 * middle)):
            return None
        if over:
            return f"{self._calm_days} days after the shocks, output is {late:.3%} off its baseline and not returning"
        return f"after {self._calm_days} days of a steady shock, output still swings by {late:.3%} a day"
