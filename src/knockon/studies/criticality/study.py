"""Criticality: how much is lost when each industry in turn is hit (MRIA, section 2.4.2)."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from knockon.economy.labels import Selector, select
from knockon.results.headline import FIGURES
from knockon.results.variables import FIRM, RATIO, Variable
from knockon.shocks.forcing import FIRM_KINDS
from knockon.studies.criticality.table import CRITICALITY
from knockon.studies.engine.case import Case, selected_firms
from knockon.studies.engine.gathering import put
from knockon.studies.engine.jobs import Job
from knockon.studies.engine.measures import MEASURES, check_measure, totals
from knockon.studies.engine.plan import Plan, ScenarioSource, at, planned
from knockon.studies.engine.running import Engine, Progress
from knockon.studies.engine.store import Record
from knockon.studies.study import Study
from knockon.support.arrays import Bools, Floats
from knockon.support.errors import InputError, some
from knockon.support.files import PathLike
from knockon.support.settings import Settings


class Criticality(Settings):
    """The `criticality` keys of a scenario."""

    measure: str | None = None
    """What `impact` is: any [amount](results.md#measures-of-loss). Left out: `rationing` for `mria`, and
    `gross_loss` for the other models."""
    reference: Selector | None = None
    """The regions against which the location quotient is taken, such as those of one country. Left out: all."""


def criticality(
    scenario: ScenarioSource,
    *,
    measure: str | None = None,
    reference: str | Sequence[str] | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    output: PathLike | None = None,
    progress: Progress | None = None,
) -> Study:
    """Apply the scenario's shock to each industry that it selects, in turn, and rank the industries by the loss.

    Args:
        scenario: a file, a `Scenario`, or a dict of a scenario's keys, whose `table` may be an `Economy`.
        measure: what `impact` is: any amount that a sweep gives, such as `hit_value_added_loss`. Left out:
            `rationing` for `mria` and `gross_loss` for the others, which cannot be negative.
        reference: the regions against which the location quotient is taken. Left out: all.
        workers: how many runs are made at once on this machine. Left out: one for each core.
        scheduler: the address of a Dask scheduler, or a `dask.distributed.Client`, instead of `workers`.
        output: a .nc or .csv file. Finished runs are kept beside it, so that the same call goes on after a stop.
        progress: a function that is called with the number of runs done, and of all runs.

    Returns:
        A study with `impact`, in the table's unit, and `score`, by region and sector.

    Example:
        >>> scenario = {"table": {"builtin": "toy-coast"}, "model": "mria", "days": 2}
        >>> scenario["shocks"] = [{"region": "Harbour", "loss": 0.5, "days": 2}]
        >>> round(float(ko.criticality(scenario, workers=1).table()["score"].sum()), 2)
        1.0
    """
    engine = Engine(workers, scheduler, output, progress)
    with planned(scenario, "criticality") as plan:
        economy, model = plan.economy, plan.case.model.name
        measure, reference = _measure(plan, measure), _reference(plan, reference)
        selected = _selected(plan)
        working = selected & (economy.output > 0)
        if not working.any():
            raise InputError(
                "shocks[1]: none of the industries that it selects has any output. Choose others."
            )
        axes = dict(zip(FIRM, economy.shape, strict=True))
        gathered = engine.run(plan, axes, lambda: _jobs(plan, working, measure), int(working.sum()))

        impact = np.where(selected & ~working, 0.0, gathered.arrays["impact"])
        structure = _structure(economy.output, select(reference, economy.regions, "region"))
        gathered.arrays |= {"impact": impact, "score": _scores(impact), **structure}
        notes = [*plan.notes, f"Impact is {measure}: {MEASURES[measure].long_name}, summed over the run."]
        keys: dict[str, Any] = {"measure": measure}
        if reference:
            keys["reference"] = list(reference)
            notes.append(f"The location quotient is taken against {some(reference)}.")
        for firms, what in (
            (
                selected & np.isnan(structure["location_quotient"]),
                "Industries whose sector the reference lacks",
            ),
            (selected & ~working, "Industries with no output, whose impact is 0"),
            (
                working & np.isnan(impact) & (gathered.failure == ""),
                "Industries that clean-up removed, whose impact is left blank",
            ),
        ):
            if firms.any():
                listed = some(map(economy._firm_label, np.flatnonzero(firms).tolist()), 4)
                notes.append(f"{what}: {listed}.")
        variables = {name: variable._replace(dims=()) for name, variable in CRITICALITY.items()}
        variables |= {name: MEASURES[name] for name in FIGURES}
        data = gathered.dataset("criticality", model, plan.text(criticality=keys), notes, variables)
        long_name = f"{MEASURES[measure].long_name} when this industry alone is hit"
        data["impact"].attrs |= {"measure": measure, "long_name": long_name}
        chosen = Variable(FIRM, RATIO, "1 for the industries that the shock selects")
        put(data, "selected", chosen, selected.astype(np.int8))
    return engine.finish(data)


def _measure(plan: Plan, measure: str | None) -> str:
    with at("criticality"):
        keys = plan.keys.get("criticality") or {}
        if not isinstance(keys, Mapping):
            raise InputError("should be `criticality: {measure: total_loss}`, or be left out.")
        stated = Criticality(**keys).measure
        measure = measure or stated or ("rationing" if plan.case.model.name == "mria" else "gross_loss")
        check_measure(measure, plan.case.model.name)
    return measure


def _selected(plan: Plan) -> Bools:
    economy, shocks = plan.economy, plan.case.shocks
    if len(shocks) != 1:
        raise InputError(
            f"shocks: criticality needs one shock, to apply to each industry in turn, not {len(shocks)}. "
            "`shocks: [{loss: 0.1}]` selects every industry."
        )
    if shocks[0].kind not in (kinds := (*FIRM_KINDS, "storage")):
        raise InputError(
            f"shocks[1]: a {shocks[0].kind} shock does not hit industries. Use one of: {some(kinds)}."
        )
    if shocks[0].hazard:
        raise InputError(
            "shocks[1]: criticality gives each industry the same shock, and a map does not. Give a loss."
        )
    return selected_firms(shocks[0], economy)


def _jobs(plan: Plan, working: Bools, measure: str) -> Iterator[Job]:
    economy, case = plan.economy, plan.case
    for r, s in np.argwhere(working).tolist():
        region, sector = economy.regions[r], economy.sectors[s]
        shock = case.shocks[0]._with(region=(region,), sector=(sector,))
        impact = _Impact(measure, r * len(economy.sectors) + s)
        yield Job((r, s), f"{sector} in {region}", replace(case, shocks=(shock,)), impact)


@dataclass(frozen=True)
class _Impact:
    measure: str
    firm: int

    def __call__(self, simulator: Any, case: Case) -> Record:
        notes = [*simulator.economy.notes, *simulator.notes]
        if self.firm in simulator.absent:
            return {"impact": math.nan, "notes": notes}
        if self.measure == "rationing":  # the first of MRIA's steps is enough
            return {"impact": float(simulator.impact(case.shocks, case.days)), "notes": notes}
        record = totals(simulator, case)
        kept = {name: record[name] for name in (*FIGURES, "doubts") if name in record}
        return kept | {"impact": record.get(self.measure, 0.0), "notes": notes}


def _scores(impact: Floats) -> Floats:
    """Eq. 5, from 0 to 1. An industry whose outage ends in a gain scores 0."""
    harm = np.maximum(impact, 0.0)
    return harm / (np.nansum(harm) or 1.0)


def _reference(plan: Plan, given: str | Sequence[str] | None) -> tuple[str, ...] | None:
    with at("criticality"):
        keys = dict(plan.keys.get("criticality") or {})
        reference = Criticality(**keys | ({"reference": given} if given else {})).reference
        if not plan.economy.output[select(reference, plan.economy.regions, "region")].sum() > 0:
            raise InputError("reference: these regions have no output. Choose others.")
    return reference


def _structure(output: Floats, reference: Bools) -> dict[str, Floats]:
    """Neither depends on which industries are selected. A sector that the reference regions lack has no quotient."""
    expected = output.sum(axis=1, keepdims=True) * output[reference].sum(axis=0) / output[reference].sum()
    quotient = np.divide(
        output, expected, out=np.where(output > 0, np.nan, 0.0), where=expected != 0
    )  # Eq. 6
    return {"output_share": output / output.sum(), "location_quotient": quotient}
