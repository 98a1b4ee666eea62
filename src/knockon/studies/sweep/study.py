"""A grid of runs."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any

import xarray as xr

from knockon.readers.scenario_file import locate_maps
from knockon.results.variables import AMOUNT, Variable
from knockon.studies.engine.case import Case, Key, changed, check_labels
from knockon.studies.engine.gathering import label, put
from knockon.studies.engine.jobs import Job
from knockon.studies.engine.measures import everything
from knockon.studies.engine.plan import Plan, ScenarioSource, at, planned
from knockon.studies.engine.running import Engine, EveryRunFailed, Progress
from knockon.studies.spread.influence import add_influence
from knockon.studies.spread.members import Members, spread_of
from knockon.studies.study import Study
from knockon.studies.sweep.grid import Axis, read_axes
from knockon.studies.sweep.zones import NOTE, Thresholds, add_zones
from knockon.support.errors import InputError
from knockon.support.files import PathLike


def sweep(
    scenario: ScenarioSource,
    grid: Mapping[str, Any] | None = None,
    *,
    members: int | None = None,
    ranges: str | Mapping[str, Any] | None = None,
    seed: int | None = None,
    perturbation: float | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    output: PathLike | None = None,
    progress: Progress | None = None,
) -> Study:
    """Run a scenario at every point of a grid, or many times with drawn settings, or both.

    An argument that is given overrides the scenario's key of that name.

    Args:
        scenario: a file, a `Scenario`, or a dict of a scenario's keys, whose `table` may be an `Economy`.
        grid: the values of each setting, such as `{"stock_days": [5, 15], "shocks.loss": [0.5, 1]}`. Left out: the
            scenario's `sweep`.
        members: how many times each run is made, with new draws. Left out: 32 if there are `ranges`.
        ranges: `"recommended"`, or settings with their lowest and highest value, such as
            `{"model": "recommended", "shocks.size": [0.7, 1.3]}`.
        seed: a whole number that fixes the draws. The same seed gives the same members.
        perturbation: the largest share by which a member's shocks are made smaller at random.
        workers: how many runs are made at once on this machine. Left out: one for each core.
        scheduler: the address of a Dask scheduler, or a `dask.distributed.Client`, instead of `workers`.
        output: a .nc or .csv file. Finished runs are kept beside it, so that the same call goes on after a stop.
        progress: a function that is called with the number of runs done, and of all runs.

    Returns:
        A study with each run's losses, in the table's unit. With members, `NAME_band` has their quantiles.

    Example:
        >>> scenario = {"table": {"builtin": "toy-coast"}, "model": "mria", "days": 2}
        >>> scenario["shocks"] = [{"region": "Harbour", "loss": 0.5, "days": 2}]
        >>> ko.sweep(scenario, {"shocks.loss": [0.1, 0.2]}, workers=1).table()["shock_loss"].tolist()
        [0.1, 0.2]
        >>> study = ko.sweep(scenario, ranges={"shocks.loss": [0.3, 0.7]}, members=4, workers=1)
        >>> "likely" in study.summary().headline
        True
    """
    engine = Engine(workers, scheduler, output, progress)
    with planned(scenario, "sweep") as plan:
        grid = plan.keys.get("sweep", {}) if grid is None else grid
        axes = read_axes(grid, plan.case)
        spread = spread_of(plan, members=members, ranges=ranges, seed=seed, perturbation=perturbation)
        repeats = (
            Members(spread, plan.case, lambda key: any(axis.varies([key]) for axis in axes))
            if spread
            else None
        )
        sizes = _sizes(axes, repeats)
        gathered = engine.run(plan, sizes, lambda: _jobs(plan, axes, repeats))

        models = [changed(plan.case, change).model.name for change in _model_changes(axes)]
        text = plan.text(sweep=grid or None, **repeats.spread.model_dump() if repeats else {})
        data = gathered.dataset(
            "sweep" if axes else "spread", ", ".join(dict.fromkeys(models)), text, plan.notes
        )
        for axis in axes:
            label(data, axis.name, axis.labels, axis.key)
        _add_value_of_information(data)
        if not (repeats and repeats.ranges):
            _find_zones(data, engine, plan, axes)
        if repeats:
            repeats.describe(data)
        if not axes:
            add_influence(data, data["hit_value_added_loss"])
    return engine.finish(data)


def _sizes(axes: Sequence[Axis], repeats: Members | None) -> dict[str, int]:
    sizes = {axis.name: len(axis.labels) for axis in axes}
    if repeats:
        sizes["member"] = repeats.spread.members
        for axis in axes:
            if axis.varies(repeats.ranges):
                raise InputError(f"sweep.{axis.key} is drawn from `ranges` too. Remove one.")
            if "model" in repeats.spread.ranges and axis.varies([Key("model"), Key("model", "preset")]):
                raise InputError(
                    f"sweep.{axis.key}: the recommended ranges are those of one model and preset. Run each alone."
                )
    if not sizes:
        raise InputError(
            "nothing to vary. Add `members: 20`, or a grid such as `sweep: {shocks.loss: [0.1, 0.5]}`."
        )
    return sizes


def _jobs(plan: Plan, axes: Sequence[Axis], repeats: Members | None) -> Iterator[Job]:
    """The axes that change only shocks vary fastest, so that workers can keep their calibrated model."""
    order = sorted(axes, key=lambda axis: all(key.group in ("shocks", "days") for key in axis.keys))
    for indices in product(*(range(len(axis.labels)) for axis in order)):
        index = {axis.name: number for axis, number in zip(order, indices, strict=True)}
        place = tuple(index[axis.name] for axis in axes)
        changes = {key: value for axis in axes for key, value in axis.changes[index[axis.name]].items()}
        words = [f"{axis.name} {axis.labels[index[axis.name]]}" for axis in axes]
        if repeats is None:
            yield Job(place, ", ".join(words), _case(plan, changes, words), everything)
            continue
        for member in range(repeats.count):
            case = repeats.perturbed(_case(plan, changes | repeats.drawn(plan.case, member), words), member)
            yield Job((*place, member), ", ".join([*words, f"member {member}"]), case, everything)


def _case(plan: Plan, changes: Mapping[Key, Any], words: Sequence[str]) -> Case:
    with at(f"sweep, at {', '.join(words)}" if words else "ranges"):
        if file := plan.file:
            changes = {
                key: locate_maps({key.field: value}, file)[key.field] for key, value in changes.items()
            }
        case = changed(plan.case, changes)
        for shock in case.shocks:
            check_labels(shock, plan.economy)
        return plan.located(case)


def _model_changes(axes: Sequence[Axis]) -> list[dict[Key, Any]]:
    name = Key("model")
    chosen = [change for axis in axes if name in axis.keys for change in axis.changes]
    return [{name: change[name]} if name in change else {} for change in chosen] or [{}]


def _find_zones(data: xr.Dataset, engine: Engine, plan: Plan, axes: Sequence[Axis]) -> None:
    """For `mria` swept over a loss, at each point of the other axes."""
    losses = [a for a in axes if a.name.endswith("_loss") and [key.field for key in a.keys] == ["loss"]]
    if len(losses) != 1 or "rationing" not in data or data[losses[0].name].dtype.kind not in "if":
        return
    others, (key,) = [axis for axis in axes if axis is not losses[0]], losses[0].keys
    measure = Thresholds(key.number)
    jobs = [job._replace(measure=measure) for job in _jobs(plan, others, None) if measure.applies(job.case)]
    if not jobs:
        return
    try:
        found = engine.run(plan, {axis.name: len(axis.labels) for axis in others}, lambda: jobs, len(jobs))
        add_zones(data, found, losses[0].name)
        notes = [NOTE, *(f"No zones were found: {why}" for why in sorted(set(found.failure.flat) - {""}))]
    except EveryRunFailed as error:
        notes = [f"No zones were found: {error}"]
    data.attrs["notes"] = "\n".join([*notes, data.attrs["notes"]])


def _add_value_of_information(data: xr.Dataset) -> None:
    """The loss that better information avoids (Wang 2020), against the first level given."""
    if "information" in data.dims:
        loss = data["total_loss"]
        saved = (loss.isel(information=0, drop=True) - loss).transpose(*loss.dims)
        long_name = f"total loss avoided against information {data['information'].values[0]}"
        put(
            data,
            "value_of_information",
            Variable(tuple(map(str, loss.dims)), AMOUNT, long_name),
            saved.values,
        )
