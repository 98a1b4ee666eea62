"""How long a run lasts: a number of days, or `auto`."""

from typing import Literal

from knockon.results.doubts import never_ends
from knockon.shocks.forcing import Forcing
from knockon.support.errors import InputError

CALM_DAYS = 14  # beyond the longest transit: how long a run must stay at its baseline to have settled
DAYS_TO_SETTLE = 730  # the most after the shocks are over
DAYS_OF_ENDLESS = 365  # of a shock that never ends
LONGEST = 7300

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
