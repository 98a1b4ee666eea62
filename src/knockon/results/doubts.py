"""A run's warnings: reasons not to trust its figures. They are stored with the result, and shown above it."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr

from knockon.charts.chart import shock_spans
from knockon.results.accounts import blocks, firm_days
from knockon.results.checks import Checks
from knockon.results.monitor import ConvergenceMonitor
from knockon.results.recording import RunData
from knockon.results.stated import scenario_keys

GRAVE = ("collapsed", "stalled", "diverged", "absorbed")  # the figures measure the rules more than the shock
_OF_NOTES = {"will never restart": "stalled", "The run diverges": "diverged"}  # in result format 1


class Doubt(NamedTuple):
    kind: str  # one word, for a study's table
    text: str  # what happened, and the mend


def add_doubts(data: RunData, doubts: Iterable[tuple[str, str]]) -> None:
    """Store warnings beside those that `data` has, the grave ones first."""
    ranked = sorted(
        dict.fromkeys(map(Doubt._make, [*_stored(data), *doubts])),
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


def _in_hindsight(data: xr.Dataset) -> Iterator[tuple[str, str]]:
    monitor = ConvergenceMonitor(
        data["baseline_production"].to_numpy(), data["baseline_value_added"].to_numpy()
    )
    notes = data.attrs["notes"]
    for days in blocks(data):
        monitor.observe(firm_days(data, days))
    shocks = scenario_keys(data.attrs["scenario"])["shocks"]
    days_hit = round(sum(end - start for start, end in shock_spans(data)))
    names = data["sector_name"].values.tolist()
    yield from Checks(monitor, data, shocks, days_hit, names, np.zeros(len(names), bool)).warnings()
    for note in notes.splitlines():
        yield from (Doubt(kind, note) for phrase, kind in _OF_NOTES.items() if phrase in note)
    if "Exports to places outside the table count as final demand" in notes:
        yield Doubt(
            "outdated",
            "An earlier release made this result, and counted imports as value added and exports as "
            "consumption. `knockon run` repeats the run from this file.",
        )
