"""Every loss of a run tied to an earlier one, so that they form trees with the shocks at their roots.

A *spell* is a run of days on which one firm loses output for one reason. Its *parent* is the earlier spell
that brought it about.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from knockon.results.tracing.blame import NOISE, NONE, Day, Judge, Reason
from knockon.support.arrays import Ints

_DAYS_AT_ONCE = 64
_SERIES = (
    "production",
    "shock",
    "capacity",
    "incoming_demand",
    "binding_input",
    "binding_region",
    "lost_buyer_region",
    "lost_buyer_sector",
)


def find_spells(data: xr.Dataset) -> pd.DataFrame:
    """A row per spell, in order of onset. Firms are flat indices; -1 stands for none.

    `other` is the supplier or buyer at fault (`consumer`: the region of a consumer at fault), `parent` a row,
    and `shock` the position of a shock on stores, routes or consumers that is the cause instead.
    """
    judge = Judge(data)
    baseline, firms = judge.baseline, len(judge.baseline)
    spell, mark = np.full(firms, NONE), np.full((4, firms), NONE)
    onsets, endings, count = [], [], 0
    loss, worst, worst_day = np.zeros(firms), np.zeros(firms), np.zeros(firms, int)

    def end(which: Ints, day: int) -> None:
        endings.append((spell[which], np.full(len(which), day), loss[which], worst[which], worst_day[which]))
        spell[which], loss[which], worst[which] = NONE, 0.0, 0.0

    for day, series in enumerate(_days(data)):
        lost = np.nan_to_num(baseline - series["production"])
        lost[lost <= NOISE * baseline] = 0.0
        depth = np.divide(lost, baseline, out=np.zeros(firms), where=lost > 0)
        reason = judge.reasons(series, lost)
        blame = judge.blame(day, series, reason, depth)
        # A shortage keeps the cause that began it; lost orders follow their cause from day to day.
        good, idle = judge.lacking % judge.sectors, reason == Reason.DEMAND
        today = np.array(
            [reason, good * (reason == Reason.INPUT), blame["parent"] * idle, blame["shock"] * idle]
        )
        changed, mark = (today != mark).any(axis=0), today
        end(np.flatnonzero(changed & (spell != NONE)), day - 1)
        new = np.flatnonzero(changed & (reason != NONE))
        judge.blame_costs(new[reason[new] == Reason.PRICE], blame)
        onsets.append((new, np.full(len(new), day), reason[new], *(part[new] for part in blame.values())))
        spell[new], count = count + np.arange(len(new)), count + len(new)

        loss += lost
        worst_day[depth > worst + NOISE] = day
        np.maximum(worst, depth, out=worst)
        judge.remember(depth, reason, spell)
    end(np.flatnonzero(spell != NONE), day)
    begun = _frame(onsets, ["firm", "first_day", "reason", *blame])
    return begun.join(_frame(endings, ["spell", "last_day", "loss", "depth", "worst_day"]).set_index("spell"))


def _days(data: xr.Dataset) -> Iterator[Day]:
    """A result on disk is never loaded whole."""
    for first in range(0, data.sizes["day"], _DAYS_AT_ONCE):
        days = slice(first, first + _DAYS_AT_ONCE)
        block = {name: data[name][days].to_numpy() for name in _SERIES if name in data}
        for row in range(len(block["production"])):
            yield {name: values[row].ravel() for name, values in block.items()}


def _frame(parts: Sequence[tuple[np.ndarray, ...]], columns: list[str]) -> pd.DataFrame:
    return pd.DataFrame(dict(zip(columns, map(np.concatenate, zip(*parts, strict=True)), strict=True)))
