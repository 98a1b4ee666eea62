"""How long a run lasts: its number of days, which may be `auto`, and its time on the clock."""

import logging
from functools import cache
from typing import Literal

import numpy as np

from knockon.results.checks import never_ends
from knockon.results.monitor import THIRD_DIGIT, Ending
from knockon.shocks.effects import Effect
from knockon.shocks.forcing import Forcing
from knockon.support.errors import InputError

CALM_DAYS = 14  # beyond the longest transit: how long a run must stay at its baseline to have settled
DAYS_TO_SETTLE = 730  # the most after the shocks are over
DAYS_OF_ENDLESS = 365  # of a shock that never ends
LONGEST = 7300
SLOW_SECONDS = 120.0  # from which a run is announced as long

Days = int | Literal["auto"]


def is_auto(days: object) -> bool:
    if isinstance(days, str) and days != "auto":
        raise InputError(f"days: should be a whole number, or 'auto', not {days!r}.")
    return isinstance(days, str)


def horizon(days: Days) -> int:
    """The most days that a run can have."""
    return LONGEST if days == "auto" else days


def longest_run(forcing: Forcing) -> int:
    """The cap of `days: auto`, from the shocks resolved over `LONGEST` days."""
    ends = []
    for shock, effect in zip(forcing.shocks, forcing.resolved, strict=True):
        assert isinstance(shock.start, int)
        if never_ends(vars(shock)):
            ends.append(shock.start + (shock._path.moments[-1] if shock._path else 0) + DAYS_OF_ENDLESS)
        else:
            ends.append(int(effect.days(forcing.days).max(initial=shock.start)) + 1 + DAYS_TO_SETTLE)
    return min(max(ends, default=DAYS_TO_SETTLE), LONGEST)


def ending(forcing: Forcing, longest_transit: int) -> Ending:
    """When `days: auto` may stop. It need not wait for the end of a recovery that has all but faded."""
    over, faded, decay_days = 0, 0, 0.0
    for shock, effect in zip(forcing.shocks, forcing.resolved, strict=True):
        assert isinstance(shock.start, int)
        ends = fades = int(effect.days(forcing.days).max(initial=shock.start - 1)) + 1
        if isinstance(shock.recovery, str) and isinstance(effect, Effect) and (tail := _tail(effect)):
            fades, decay_days = min(ends, tail[0]), max(decay_days, tail[1])
        over, faded = max(over, ends), max(faded, fades)
    return Ending(CALM_DAYS + longest_transit, over, faded, decay_days)


def _tail(effect: Effect) -> tuple[int, float] | None:
    """The day from which the rest of a falling curve cannot change the third digit of its sum, and its decay time."""
    left, fall = effect.curve[:-1], -np.diff(effect.curve)
    so_far = effect.recovers - effect.start + np.cumsum(left)
    faint = np.flatnonzero(left**2 < THIRD_DIGIT * so_far * fall)  # a geometric tail sums to left**2 / fall
    return (effect.recovers + int(faint[0]), float(left[faint[0]] / fall[faint[0]])) if len(faint) else None


def warn_if_long(seconds: float, advice: str) -> None:
    """`seconds` is a rough estimate for a current core, and `advice` a sentence on what would shorten the run."""
    if seconds >= SLOW_SECONDS:
        time = f"{seconds / 3600:.0f} hours" if seconds >= 7200 else f"{seconds / 60:.0f} minutes"
        _say_once(f"This run may take about {time}. {advice}")


@cache
def _say_once(text: str) -> None:
    """A study makes the same run many times."""
    logging.getLogger("knockon").warning(text)
