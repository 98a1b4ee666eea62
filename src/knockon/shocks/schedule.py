"""A run's shocks put on its days: no dates and no functions are left, so a result can store them."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

import numpy as np
import xarray as xr

from knockon.shocks.dates import to_date
from knockon.shocks.recovery import tabulate
from knockon.shocks.shock import Shock
from knockon.support.errors import InputError

Shocks = Iterable[Shock | np.ndarray | xr.DataArray] | Shock | np.ndarray | xr.DataArray
"""One shock or many. A bare array holds losses of capacity."""


def listed(given: Shocks) -> list[Shock]:
    """The shocks as a list."""
    one = isinstance(given, Shock | np.ndarray | xr.DataArray | str | dict) or not isinstance(given, Iterable)
    items: list[Any] = [given] if one else list(given)
    shocks = [Shock(array=item) if isinstance(item, np.ndarray | xr.DataArray) else item for item in items]
    for number, shock in enumerate(shocks, 1):
        if not isinstance(shock, Shock):
            raise InputError(
                f"shocks[{number}]: expected a Shock, not {shock!r:.60}. `read_shocks` reads files and frames."
            )
    return shocks


def numbered(shocks: Sequence[Shock], start_date: Any = None) -> tuple[list[Shock], date | None]:
    """The shocks with day numbers for their dates, and the date of day 0.

    With no `start_date`, a run whose shocks all start on dates begins with the earliest.
    """
    starts = [getattr(shock.array or shock._path, "first_date", None) or shock.start for shock in shocks]
    if start_date is not None:
        try:
            start_date = to_date(start_date)
        except ValueError as error:
            raise InputError(f"start_date: {error}.") from None
    elif starts and all(isinstance(start, date) for start in starts):
        start_date = min(starts)
    done = []
    for number, (shock, start) in enumerate(zip(shocks, starts, strict=True), 1):
        try:
            done.append(_numbered(shock, start, start_date))
        except InputError as error:
            raise InputError(f"{shock._place(number)}: {error}") from None
    return done, start_date


def _numbered(shock: Shock, start: int | date, start_date: date | None) -> Shock:
    def number(at: int | date) -> int:
        if not isinstance(at, date):
            return at
        if start_date is None:
            raise InputError(
                "dates and day numbers are mixed. Give the run a `start_date`, the date of day 0."
            )
        if at < start_date:
            raise InputError(f"{at} is before the run's start_date, {start_date}. Start the run earlier.")
        return (at - start_date).days

    if not isinstance(start, date) and shock.end is None:
        return shock
    first = number(start)
    days = shock.days if shock.end is None else number(shock.end) - first + 1
    if days is not None and days < 1:
        raise InputError(f"it ends ({shock.end}) before it starts ({start}).")
    loss = shock._path.undated() if shock._path else shock.loss
    return shock._with(
        start=first, days=days, end=None, loss=loss, array=shock.array and shock.array.undated()
    )


def tabulated(shocks: Sequence[Shock], days: int) -> list[Shock]:
    """Numbered shocks with daily values for their recovery functions."""
    done = []
    for number, shock in enumerate(shocks, 1):
        if callable(shock.recovery):
            assert isinstance(shock.start, int)
            try:
                values = tabulate(shock.recovery, days - shock.start - (shock.days or 0))
            except InputError as error:
                raise InputError(f"{shock._place(number)}: {error}.") from None
            shock = shock._with(recovery=values)
        done.append(shock)
    return done
