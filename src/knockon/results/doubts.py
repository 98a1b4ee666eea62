"""Reasons not to trust a run's figures. They are stored with the result, and shown above it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from knockon.economy.units import Unit
from knockon.results.accounts import blocks, firm_days
from knockon.results.headline import percent
from knockon.results.monitor import ROUNDING, ConvergenceMonitor
from knockon.results.recording import RunData
from knockon.results.stated import scenario_keys
from knockon.shocks.path import LossPath
from knockon.support.errors import some

GRAVE = ("collapsed", "stalled", "diverged", "absorbed")  # the figures measure the rules more than the shock
UNSETTLED = 0.02  # of the worst day: with more left on the last, the totals are not final
ABSORBED = 0.5  # of what the shocks take: a smaller direct loss is in doubt
_OF_NOTES = {"will never restart": "stalled", "The run diverges": "diverged"}  # in result format 1


class Doubt(NamedTuple):
    kind: str  # one word, for a study's table
    text: str  # what happened, and the mend


def add_doubts(data: RunData, doubts: Iterable[Doubt]) -> None:
    """Store doubts beside those that `data` has, the grave ones first."""
    ranked = sorted(
        dict.fromkeys([*_stored(data), *doubts]),
        key=lambda doubt: GRAVE.index(doubt.kind) if doubt.kind in GRAVE else len(GRAVE),
    )
    data.attrs["doubts"] = "\n".join(f"{kind}: {' '.join(text.splitlines())}" for kind, text in ranked)


def doubts_of(data: RunData) -> list[Doubt]:
    """Of a result or a study. A result of format 1 holds none, so its days are judged now."""
    if isinstance(data, xr.Dataset) and "doubts" not in data.attrs and "production" in data:
        data = data.copy()
        add_doubts(data, _in_hindsight(data))
    return _stored(data)


def _stored(data: RunData) -> list[Doubt]:
    return [Doubt(*line.split(": ", 1)) for line in data.attrs.get("doubts", "").splitlines()]


def judge(
    monitor: ConvergenceMonitor,
    data: RunData,
    shocks: Sequence[Mapping[str, Any]],
    preset: Any,
    at_limit: bool = False,
) -> Iterator[Doubt]:
    """The doubts that any model's run can raise. `shocks` have the keys of the scenario file.

    at_limit: `days: auto` has reached its cap.
    """
    words = Unit.parse(data.attrs["unit"]).words
    mend = " Try `preset: recommended`." * (preset != "recommended")
    taken, direct, net = (sum(monitor.daily[name]) for name in ("taken", "direct", "value_added"))
    if collapse := _collapse(monitor, np.asarray(data["region_name"])):
        mend_it = mend or " Check `stock_days`, and which inputs are `essential`."
        yield Doubt("collapsed", f"The economy collapses: {collapse}.{mend_it}")
    if taken <= ROUNDING * monitor.baseline.sum():
        taken = direct = 0.0
    if direct < ABSORBED * taken and any(shock["kind"] == "capacity" for shock in shocks):
        yield Doubt(
            "absorbed",
            f"The shock is absorbed: it takes {words(taken)} of output, but spare capacity or substitution "
            f"leaves the firms hit a loss of only {words(direct)}.{mend}",
        )
    if data.sizes["day"] > 1:
        yield from _cut_off(monitor, data, shocks, at_limit)
    if net < -0.01 * taken < 0 and not any(map(_may_pay, shocks)):
        yield Doubt(
            "gain",
            f"The world ends up with {words(-net)} more value added than with no shock. That comes from the "
            f"model's rules, and is no benefit of the disaster.{mend}",
        )


def never_ends(shock: Mapping[str, Any]) -> bool:
    """Whether a shock lasts to the end of any run."""
    size = shock.get("loss") or shock.get("damage")
    if isinstance(size, LossPath):
        return bool(size.shares[-1])
    return isinstance(size, int | float) and all(
        shock.get(key) is None for key in ("days", "end", "recovery")
    )


def _may_pay(shock: Mapping[str, Any]) -> bool:
    return shock.get("recovery") == "rebuild" or shock["kind"] in ("demand", "consumption")


def _collapse(monitor: ConvergenceMonitor, names: Any) -> str:
    """The world loses ten times what the shocks take, and a tenth; or a region half of what they leave it."""
    world = float(monitor.baseline.sum())
    worst, taken = (max(monitor.daily[name]) / world for name in ("production", "taken"))
    found = [f"world output falls by {worst:.0%} where the shocks take {percent(taken)}"] * (
        worst > max(0.1, 10 * taken)
    )
    fallen = np.flatnonzero(monitor.lowest < monitor.spared / 2 - ROUNDING)
    if len(fallen):
        first = fallen[monitor.baseline[fallen].argmax()]
        others = f", and {len(fallen) - 1:,} more region(s) fall by over half" * (len(fallen) > 1)
        found.append(
            f"{names[first]} falls to {max(monitor.lowest[first], 0):.0%} of its output and ends at "
            f"{max(monitor.last[first], 0):.0%}, though the shocks leave it {monitor.spared[first]:.0%}{others}"
        )
    return "; ".join(found)


def _cut_off(
    monitor: ConvergenceMonitor, data: RunData, shocks: Sequence[Mapping[str, Any]], at_limit: bool
) -> Iterator[Doubt]:
    days, taken = data.sizes["day"], monitor.daily["taken"]
    if endless := [str(number) for number, shock in enumerate(shocks, 1) if never_ends(shock)]:
        yield Doubt(
            "endless",
            f"Shock {some(endless, 3)} never ends, so the losses are those of {days:,} days and grow with "
            "`days`. Give it `days` or a `recovery`, or end its path at 0.",
        )
    elif at_limit or taken[-1] > UNSETTLED * max(taken) or not monitor.within(UNSETTLED * monitor.farthest):
        mend = "That is the limit of `days: auto`; a number runs longer." if at_limit else "Set `days: auto`."
        yield Doubt(
            "unsettled",
            f"The run is cut off after {days:,} days, before it has settled: on the last day output is still "
            f"{Unit.parse(data.attrs['unit']).words(monitor.distance)} off its baseline. A longer run gives "
            f"another total. {mend}",
        )


def _in_hindsight(data: xr.Dataset) -> Iterator[Doubt]:
    monitor = ConvergenceMonitor(
        data["baseline_production"].to_numpy(), data["baseline_value_added"].to_numpy()
    )
    notes = data.attrs["notes"]
    for days in blocks(data):
        monitor.observe(firm_days(data, days))
    shocks = scenario_keys(data.attrs["scenario"])["shocks"]
    yield from judge(monitor, data, shocks, None)
    for note in notes.splitlines():
        yield from (Doubt(kind, note) for phrase, kind in _OF_NOTES.items() if phrase in note)
    if "Exports to places outside the table count as final demand" in notes:
        yield Doubt(
            "outdated",
            "An earlier release made this result, and counted imports as value added and exports as "
            "consumption. `knockon run` repeats the run from this file.",
        )
