"""When a shock acts, and how much of its loss is there on each day."""

from typing import NamedTuple

from knockon.shocks.recovery import curve
from knockon.shocks.shock import Shock
from knockon.support.arrays import Floats


class Course(NamedTuple):
    """The full loss from day `start`; from day `recovers`, that times the `curve`."""

    start: int
    recovers: int
    curve: Floats


def course(shock: Shock, days: int) -> Course:
    """For a numbered shock that is no array, in a run of `days`."""
    assert isinstance(shock.start, int)
    if path := shock._path:
        return Course(shock.start, shock.start, path.daily(days - shock.start) / (path.peak or 1.0))
    recovers = min(shock.start + (shock.days or (0 if shock.recovery else days)), days)
    return Course(shock.start, recovers, curve(shock.recovery, shock.recovery_days, days - recovers))
