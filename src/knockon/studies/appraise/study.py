"""Appraisal: what each intervention avoids, and whether that is worth its cost."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from knockon.models.base import Simulator
from knockon.results.headline import FIGURES
from knockon.results.variables import FIRM
from knockon.studies.appraise.benefits import add_benefits
from knockon.studies.appraise.options import NOTHING, Option, named_options, read_interventions
from knockon.studies.appraise.screening import screened_options
from knockon.studies.appraise.settings import Appraisal
from knockon.studies.engine.case import Case, changed
from knockon.studies.engine.gathering import label
from knockon.studies.engine.jobs import Job
from knockon.studies.engine.measures import everything
from knockon.studies.engine.plan import Plan, ScenarioSource, at, planned
from knockon.studies.engine.running import Engine, Progress
from knockon.studies.engine.store import Record
from knockon.studies.risk.catalogue import Catalogue, read_catalogue
from knockon.studies.risk.events import Events
from knockon.studies.risk.settings import Risk
from knockon.studies.risk.study import risk_settings
from knockon.studies.spread.members import spread_of
from knockon.studies.study import Study
from knockon.support.errors import InputError, some
from knockon.support.files import PathLike

_BY_PLACE = ("region_value_added_loss", "region_direct_value_added_loss", "sector_value_added_loss")


def appraise(
    scenario: ScenarioSource,
    events: Any = None,
    *,
    interventions: Mapping[str, Mapping[str, Any]] | None = None,
    years: int | None = None,
    discount_rate: float | None = None,
    frequency: Any = None,
    shock: Mapping[str, Any] | None = None,
    members: int | None = None,
    ranges: str | Mapping[str, Any] | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    output: PathLike | None = None,
    progress: Progress | None = None,
) -> Study:
    """Run a scenario or a set of events with and without each intervention, and weigh benefits against costs.

    An argument that is given overrides the scenario's key of that name. The runs with and without an
    intervention share their draws.

    Args:
        scenario: a file, a `Scenario`, or a dict of a scenario's keys, whose `table` may be an `Economy`.
        events: as for `risk`. Left out: the scenario's `risk` if it has that key, or else its shocks.
        interventions: by name, each with the keys of a scenario's `interventions`. Costs are in the table's unit.
            With none, more stock, backup power and a quicker repair are tried for the industries that lose most.
        years: the last year that counts, from year 0.
        discount_rate: a share a year, such as 0.03.
        frequency: times a year: of the events as for `risk`, or of the scenario's shocks.
        shock: fields that the shocks of all events share.
        members: how many times each run is made, with new draws. Left out: 32 if there are `ranges`.
        ranges: `"recommended"`, or settings with their lowest and highest value, such as
            `{"model": "recommended", "shocks.size": [0.7, 1.3]}`.
        seed: a whole number that fixes the draws. The same seed gives the same members.
        workers: how many runs are made at once on this machine. Left out: one for each core.
        scheduler: the address of a Dask scheduler, or a `dask.distributed.Client`, instead of `workers`.
        output: a .nc or .csv file. Finished runs are kept beside it, so that the same call goes on after a stop.
        progress: a function that is called with the number of runs done, and of all runs.

    Returns:
        A study with `avoided_loss`, `present_benefit` and `benefit_cost_ratio` by `intervention`. The loss is value
        added in the table's unit: a year's, or with no frequency the one event's.

    Example:
        >>> scenario = {"table": {"builtin": "toy-coast"}, "model": "mria", "days": 2}
        >>> scenario["shocks"] = [{"region": "Harbour", "loss": 0.5, "days": 2}]
        >>> study = ko.appraise(scenario, interventions={"repair": {"duration_factor": 0.5}}, workers=1)
        >>> round(float((study.data["avoided_loss"] / study.data["loss_without"])[0]), 2)
        0.5
    """
    engine = Engine(workers, scheduler, output, progress)
    with planned(scenario, "appraise") as plan:
        of_events = events is not None or "risk" in plan.keys
        appraisal = _appraisal(
            plan, years=years, discount_rate=discount_rate, frequency=None if of_events else frequency
        )
        given = {"events": events, "frequency": frequency, "shock": shock}
        settings = risk_settings(plan, given) if of_events or shock else None
        catalogue = _catalogue(plan, settings, appraisal)
        stated = plan.keys.get("interventions") if interventions is None else interventions
        named, spread = (
            read_interventions(stated or {}),
            spread_of(plan, members=members, ranges=ranges, seed=seed),
        )
        options, notes = (
            (named_options(plan, named), [])
            if named
            else screened_options(engine, plan, catalogue, appraisal.industries)
        )
        known = frozenset().union(*(option.replaces for option in options))
        runs = Events(plan, catalogue, spread, lambda key: key.field in known)
        if known and spread and "model" in spread.ranges:
            notes.append(
                f"What an intervention sets is taken as known, and is not drawn: {some(sorted(known))}."
            )
        cases = [Option(NOTHING, ""), *options]
        gathered = engine.run(plan, {"case": len(cases)} | runs.axes, lambda: _jobs(runs, cases))

        gathered.notes = {note: places for note, places in gathered.notes.items() if places[0][0] == 0}
        catalogue.notes.extend(notes)
        data = runs.dataset(
            gathered,
            "appraise",
            settings,
            interventions=named or None,
            appraisal=appraisal.model_dump(exclude_none=True),
        )
        label(data, "case", [case.name for case in cases], "the baseline, and then each intervention")
        data.attrs["intervention_warnings"] = "\n".join(
            text for option in options for text in option.warnings()
        )
        add_benefits(data, options, appraisal)
        data["region_hit"] = data["region_hit"].isel(case=0, drop=True)
    return engine.finish(data.drop_vars(_BY_PLACE))


def _appraisal(plan: Plan, **given: Any) -> Appraisal:
    with at("appraisal"):
        if not isinstance(keys := plan.keys.get("appraisal") or {}, Mapping):
            raise InputError("should be a group of keys, such as `{years: 30, discount_rate: 0.03}`.")
        return Appraisal(**{**keys, **{key: value for key, value in given.items() if value is not None}})


def _catalogue(plan: Plan, settings: Risk | None, appraisal: Appraisal) -> Catalogue:
    """The events, or else the scenario's shocks as the only one."""
    if settings and appraisal.frequency:
        raise InputError(
            "appraisal.frequency is for the scenario's own shocks. Events have theirs, so remove it."
        )
    if settings:
        return read_catalogue(settings, plan.economy)
    if not plan.case.shocks:
        raise InputError("there is nothing to guard against. Add `shocks`, or pass events with --events.")
    return Catalogue(
        ["scenario"], np.array([appraisal.frequency or math.nan]), lambda _: plan.case.shocks, []
    )


def _jobs(runs: Events, cases: Sequence[Option]) -> Iterator[Job]:
    """Events change fastest, so that workers can keep their calibrated model."""
    for member in range(runs.axes.get("member", 1)):
        baseline = [
            job._replace(case=runs.plan.located(changed(job.case, {}))) for job in runs.jobs(_losses, member)
        ]
        for number, option in enumerate(cases):
            for job in baseline:
                yield Job((number, *job.place), f"{option.name}, {job.label}", option(job.case), _losses)


def _losses(simulator: Simulator, case: Case) -> Record:
    """Output that only serves rebuilding counts as lost, or else preventing damage would seem to do harm."""
    record = everything(simulator, case)
    for dim in FIRM:
        lost = np.add(record[f"{dim}_value_added_loss"], record.get(f"{dim}_rebuilding_value_added", 0.0))
        record[f"{dim}_value_added_loss"] = lost.tolist()
    kept = (*FIGURES, *_BY_PLACE, "region_hit", "run_days", "notes", "doubts", "clauses")
    return {name: record[name] for name in kept if name in record}
