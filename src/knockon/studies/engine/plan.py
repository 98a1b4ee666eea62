"""A study's scenario: the table, the run to start from, and the study's own keys."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import yaml
from pydantic import BaseModel

from knockon.economy.split.redrawing import cross_hauling_range
from knockon.economy.table import Economy
from knockon.models.base import Simulator
from knockon.models.length import horizon
from knockon.models.locating import Locator
from knockon.readers.scenario_file import read_scenario_keys
from knockon.readers.transit import read_transit
from knockon.scenario import Scenario, read_scenario, scenario_from_keys
from knockon.shocks.schedule import tabulated
from knockon.studies.engine.case import Case, check_labels, scaled
from knockon.studies.engine.keys import COMMANDS_OF
from knockon.support.errors import FileError, InputError
from knockon.support.files import PathLike
from knockon.support.inputs import job, using

ScenarioSource: TypeAlias = PathLike | Scenario | Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class Plan:
    economy: Economy
    case: Case
    keys: Mapping[str, Any]  # the study keys for this command, unchecked
    file: Path | None
    transit_source: Any  # as the user gave it
    notes: tuple[str, ...]

    def located(self, case: Case) -> Case:
        """With its maps and ports read: once for the whole study, and here, as workers may not see the files."""
        shocks, size = self._locator(case.shocks), case.shock_size
        return replace(
            case, shocks=tuple(s if size == 1 else scaled(s, size) for s in shocks), shock_size=1.0
        )

    @cached_property
    def _locator(self) -> Locator:
        return Locator(self.economy)

    def text(self, **keys: Any) -> str:
        """The scenario with every default filled in, and the study's `keys`."""
        case = self.case
        description = _Description(case.model, self.economy)
        description.transit_source = self.transit_source
        run = description._scenario(
            tabulated(case.shocks, horizon(case.days)), case.days, case.start_date, case.observed
        )
        if "model" in keys.get("ranges", ()):  # a value filled in would count as set, and not be drawn again
            stated = yaml.safe_load(run)
            run = _yaml(stated | {"model": _plain(case.model)})
        own = _plain({name: value for name, value in keys.items() if value is not None})
        return run + _yaml(own)


class _Description(Simulator):
    """Spells out a run as results do, without calibrating its model."""

    def simulate(self, *_: Any) -> None:
        raise NotImplementedError


@contextmanager
def planned(source: ScenarioSource, command: str) -> Iterator[Plan]:
    """Read a study's scenario. Mistakes that come to light within the block are put down to its file."""
    with job():
        plan = _read(source, command)
        with at(plan.file):
            for number, shock in enumerate(plan.case.shocks, 1):
                with at(shock._place(number)):
                    check_labels(shock, plan.economy)
            yield plan


@contextmanager
def at(place: object) -> Iterator[None]:
    """Put `place` before the message of any mistake within the block."""
    try:
        yield
    except InputError as error:
        if place is None or isinstance(error, FileError) or str(error).startswith(str(place)):
            raise
        raise InputError("\n".join(f"{place}: {line}" for line in str(error).splitlines())) from None


def _read(source: ScenarioSource, command: str) -> Plan:
    scenario, economy, own = _scenario(source)
    with at(scenario._file):
        economy = economy or scenario._economy()
        transit = scenario.transit
        if isinstance(
            transit, os.PathLike | pd.DataFrame
        ):  # read once: a cluster's workers may not see the file
            transit = read_transit(transit, economy.regions, economy._places)
    using(scenario._inputs.union(economy._inputs, *(shock._origin.files for shock in scenario.shocks)))
    observed, notes = scenario.observed, []
    if observed and command not in ("sweep", "compare"):
        observed, notes = (
            (),
            [f"`observed` is not used: the shocks of `knockon {command}` are not what happened."],
        )
    notes += [
        f"`{key}` is not used here: it is for `knockon {COMMANDS_OF[key][0]}`."
        for key in own
        if command not in COMMANDS_OF[key]
    ]
    return Plan(
        economy=economy,
        case=Case(
            scenario.model,
            tuple(scenario.shocks),
            scenario.days,
            transit,
            scenario.start_date,
            observed,
            cross_hauling_range(economy),
        ),
        keys={key: value for key, value in own.items() if command in COMMANDS_OF[key]},
        file=scenario._file,
        transit_source=scenario.transit,
        notes=tuple(notes),
    )


def _scenario(source: ScenarioSource) -> tuple[Scenario, Economy | None, dict[str, Any]]:
    """The single run that `source` describes, its table if that is in memory, and its study keys."""
    if isinstance(source, Scenario):
        return source, None, {}
    if not isinstance(source, str | os.PathLike | Mapping):
        raise InputError(f"Expected a scenario file, a Scenario or a dict of its keys, not {source!r:.60}.")
    if not isinstance(source, Mapping) and Path(source).suffix == ".nc":
        return read_scenario(source), None, {}
    keys = dict(source) if isinstance(source, Mapping) else dict(read_scenario_keys(Path(source)))
    own = {key: keys.pop(key) for key in COMMANDS_OF if key in keys}
    if not isinstance(source, Mapping):
        return scenario_from_keys(keys, Path(source)), None, own
    table = keys.get("table")
    if isinstance(table, Economy):
        return Scenario(**keys | {"table": {"builtin": "in memory"}}), table, own
    if isinstance(table, str | os.PathLike):
        keys["table"] = {"path": table}
    return Scenario(**keys), None, own


def _yaml(keys: Mapping[str, Any]) -> str:
    return yaml.safe_dump(keys, sort_keys=False, default_flow_style=None, allow_unicode=True)


def _plain(value: Any) -> Any:
    """What YAML can hold of a value given in Python."""
    if isinstance(value, BaseModel):
        name = {"name": own} if (own := getattr(value, "name", None)) else {}
        return name | value.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range | np.ndarray):
        return [_plain(item) for item in value]
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, os.PathLike):
        return str(Path(value).resolve())
    return (
        value if isinstance(value, str | int | float | None) else f"a {type(value).__name__} given in Python"
    )
