"""Every loss of a run tied to an earlier one, so that they form trees with the shocks at their roots.

An *episode* is a run of days on which one firm loses output for one reason. Its *parent* is the episode
that brought it about, which began earlier or on the same day.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from knockon.results.tracing.blame import NOISE, NONE, Attribution, Day, Reason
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


def find_episodes(data: xr.Dataset) -> pd.DataFrame:
    """A row per episode, in order of onset. Firms are flat indices; -1 stands for none.

    `other` is the supplier or buyer at fault (`consumer`: the region of a consumer at fault), `parent` a row,
    and `shock` the position of a shock on stores, routes or consumers that is the cause instead. `own_input` is what
    an industry under shock loses beyond its direct loss, as its plants lack each other's output.
    """
    attribution = Attribution(data)
    baseline, firms = attribution.baseline, len(attribution.baseline)
    episode, mark = np.full(firms, NONE), np.full((4, firms), NONE)
    onsets, endings, count = [], [], 0
    (loss, own_input, worst), worst_day = np.zeros((3, firms)), np.zeros(firms, int)

    def end(which: Ints, day: int) -> None:
        sums = (values[which] for values in (loss, own_input, worst, worst_day))
        endings.append((episode[which], np.full(len(which), day), *sums))
        episode[which], loss[which], own_input[which], worst[which] = NONE, 0.0, 0.0, 0.0

    for day, series in enumerate(_days(data)):
        lost = np.nan_to_num(baseline - series["production"])
        lost[lost <= NOISE * baseline] = 0.0
        depth = np.divide(lost, baseline, out=np.zeros(firms), where=lost > 0)
        reason = attribution.reasons(series, lost)
        blame = attribution.blame(day, series, reason, depth)
        # A shortage keeps the cause that began it; lost orders follow their cause from day to day.
        good, idle = attribution.lacking % attribution.sectors, reason == Reason.DEMAND
        today = np.array(
            [reason, good * (reason == Reason.INPUT), blame["parent"] * idle, blame["shock"] * idle]
        )
        changed, mark = (today != mark).any(axis=0), today
        end(np.flatnonzero(changed & (episode != NONE)), day - 1)
        new = np.flatnonzero(changed & (reason != NONE))
        attribution.blame_costs(new[reason[new] == Reason.PRICE], blame)
        episode[new], count = count + np.arange(len(new)), count + len(new)
        attribution.blame_today(new[reason[new] == Reason.INPUT], depth, episode, blame)
        onsets.append((new, np.full(len(new), day), reason[new], *(part[new] for part in blame.values())))

        loss += lost
        lacks_own = (
            (reason == Reason.SHOCK)
            & (series["binding_input"] >= 0)
            & (attribution.lacking == np.arange(firms))
        )
        own_input += np.where(lacks_own, np.maximum(lost - series["shock"] * baseline, 0.0), 0.0)
        worst_day[depth > worst + NOISE] = day
        np.maximum(worst, depth, out=worst)
        attribution.remember(depth, reason, episode)
    end(np.flatnonzero(episode != NONE), day)
    begun = _frame(onsets, ["firm", "first_day", "reason", *blame])
    ended = _frame(endings, ["episode", "last_day", "loss", "own_input", "depth", "worst_day"])
    return begun.join(ended.set_index("episode"))


def shortages(episodes: pd.DataFrame) -> pd.DataFrame:
    """The episodes in which an input is missing, with the loss that is due to it."""
    own = episodes[episodes["own_input"] > 0]
    return pd.concat(
        [episodes[episodes["reason"] == Reason.INPUT], own.assign(loss=own["own_input"], other=own["firm"])]
    )


def _days(data: xr.Dataset) -> Iterator[Day]:
    """A result on disk is never loaded whole."""
    for first in range(0, data.sizes["day"], _DAYS_AT_ONCE):
        days = slice(first, first + _DAYS_AT_ONCE)
        block = {name: data[name][days].to_numpy() for name in _SERIES if name in data}
        for row in range(len(block["production"])):
            yield {name: values[row].ravel() for name, values in block.items()}


def _frame(parts: Sequence[tuple[np.ndarray, ...]], columns: list[str]) -> pd.DataFrame:
    return pd.DataFrame(dict(zip(columns, map(np.concatenate, zip(*parts, strict=True)), strict=True)))
