"""`forcing`: the shocks of a run, with their files read, to look at before it."""

from datetime import date
from typing import Any

from knockon.economy.table import Economy
from knockon.models.base import _count
from knockon.models.locating import locate
from knockon.sea.shipping import Shipping
from knockon.shocks.dates import MAX_DAYS
from knockon.shocks.forcing import Forcing
from knockon.shocks.preview import Preview
from knockon.shocks.schedule import Shocks, listed
from knockon.support.errors import InputError


def forcing(
    source: Any,
    shocks: Shocks = (),
    days: int = 100,
    *,
    start_date: date | str | None = None,
    model: Any = None,
) -> Preview:
    """Show what shocks take away on each day, without a run.

    Args:
        source: a table, or a scenario. A scenario has its own shocks, days and model, so pass it alone.
        shocks: one shock or many.
        days: the length of the run.
        start_date: the date of day 0. Left out: that of the first shock, if all start on dates.
        model: a model to check the shocks against: the kinds that it takes, and the industries that it removes.

    Returns:
        A preview with the tables `shocks` and `daily`, the shares lost as `data`, and `notes`.

    Example:
        >>> flood = ko.Shock(region="Harbour", sector="refining", loss=0.6, days=4)
        >>> preview = ko.forcing(ko.read_table(builtin="toy-coast"), flood, days=10)
        >>> preview.shocks["last_day"].tolist()
        [3]
    """
    if hasattr(source, "_forcing"):
        if listed(shocks) or days != 100 or start_date or model:
            raise InputError("A scenario has its own shocks, days, start_date and model. Pass it alone.")
        return _preview(source._forcing())
    if not isinstance(source, Economy):
        raise InputError(
            f"Expected a table from `read_table` or a scenario from `read_scenario`, not {type(source).__name__}."
        )
    if model is not None:
        if isinstance(model, type) or not hasattr(model, "_prepare"):
            raise InputError(f"model: expected a model such as ko.Acclimate(), not {model!r:.60}.")
        return _preview(model._prepare(source, 1).forcing(shocks, days, start_date))
    days = _count("days", days, MAX_DAYS)
    return _preview(Forcing(source, locate(listed(shocks), source), days, start_date=start_date))


def _preview(resolved: Forcing) -> Preview:
    by_sea = any(shock.passage for shock in resolved.shocks)
    return Preview(resolved, Shipping(resolved.economy, resolved.shocks) if by_sea else None)
