"""One table and shock through several models."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from knockon.models.base import Model
from knockon.models.registry import MODELS
from knockon.results.variables import RATIO, Variable
from knockon.studies.compare.baselines import Ghosh, Leontief
from knockon.studies.compare.central import counted_models, median_production
from knockon.studies.engine.case import other_model
from knockon.studies.engine.gathering import add_bands, label, put
from knockon.studies.engine.jobs import Job
from knockon.studies.engine.measures import everything
from knockon.studies.engine.plan import Plan, ScenarioSource, at, planned
from knockon.studies.engine.running import Engine, Progress
from knockon.studies.study import Study
from knockon.support.errors import InputError, some
from knockon.support.files import PathLike

BASELINES = (Leontief(), Ghosh())
WHAT_IT_MEASURES = {
    "acclimate": "Losses travel both ways with delays. Stocks, spare capacity and prices cushion them, "
    "and production made up later counts as a gain.",
    "acclimate-basic": "Losses travel downstream only, once stocks run out. Nobody makes up for them, "
    "so they can circulate to the end of the run.",
    "acclimate-demand": "Losses travel both ways with delays and no prices. Refilling stocks later counts as a gain.",
    "mria": "Each day is a best-case plan with no stocks or delays. Its own measures are rationing and cost; "
    "a fall in output is partly planned.",
    "ces": "Firms and households substitute between inputs and origins. A capacity shock removes labour and "
    "capital, part of which can be replaced.",
    "ario": "Losses travel both ways with no prices or transit. Firms stretch their capacity as demand goes "
    "unmet, and rebuilding adds demand.",
    "leontief": "Static, upstream only: suppliers lose the orders of the firms hit, whose buyers lack nothing.",
    "ghosh": "Static, downstream only: buyers lose output in proportion to the value of the inputs they lack.",
}


def compare(
    scenario: ScenarioSource,
    models: Sequence[Any] | Mapping[str, Any] | None = None,
    *,
    workers: int | None = None,
    scheduler: Any = None,
    output: PathLike | None = None,
    progress: Progress | None = None,
) -> Study:
    """Run the scenario's table and shocks through several models, and the static Leontief and Ghosh ones.

    models: names, dicts of `name` and parameters, or models; in a dict, each under a label. Left out: the
    scenario's `compare`, or else every model that takes the shocks. One given by name inherits the scenario's
    parameters that it has too. The other arguments are those of `sweep`.

    Each measure's `NAME_band` holds its least value, the central figure and its greatest value.
    """
    engine = Engine(workers, scheduler, output, progress)
    with planned(scenario, "compare") as plan:
        with at("compare"):
            chosen, notes = _choose(plan, plan.keys.get("compare") if models is None else models)
        jobs = [
            Job((number,), name, replace(plan.case, model=model), everything)
            for number, (name, model) in enumerate(chosen.items())
        ]
        gathered = engine.run(plan, {"model": len(chosen)}, lambda: jobs)

        names, ran = list(chosen), int((gathered.failure == "").sum())
        gathered.notes = {
            note if len(places) == ran else f"{', '.join(names[n] for (n,) in places)}: {note}": places
            for note, places in gathered.notes.items()
        }
        text = plan.text(compare={name: model for name, model in chosen.items() if model.name in MODELS})
        notes = [*_differences(plan, chosen), *notes, *plan.notes]
        data = gathered.dataset("compare", ", ".join(names), text, notes)
        label(data, "model", names, "model")
        meanings = np.array([WHAT_IT_MEASURES[model.name] for model in chosen.values()], dtype=object)
        put(data, "measures", Variable(("model",), RATIO, "what the model's loss means"), meanings)
        counted = counted_models(
            [model.name for model in chosen.values()], gathered.doubt, gathered.failure == ""
        )
        add_bands(data, "model", (0.0, 0.5, 1.0), counted)
        central = Variable(("model",), RATIO, "1 for the models that the central figure and the range are of")
        put(data, "in_central", central, counted.astype(np.int8))
    return engine.finish(data)


def central_production(scenario: ScenarioSource, models: Any = None) -> xr.DataArray:
    """By day, region and sector: the production of the central answer of `compare` with these arguments."""
    with planned(scenario, "compare") as plan:
        case, chosen = plan.case, _choose(plan, plan.keys.get("compare") if models is None else models)[0]
        runs = [
            model.run(plan.economy, case.shocks, case.days, transit=case.transit, start_date=case.start_date)
            for model in chosen.values()
            if model.name in MODELS
        ]
    return median_production(plan.economy, [run.data for run in runs])


def _choose(plan: Plan, given: Any) -> tuple[dict[str, Model], list[str]]:
    """The models by label, and notes on those left out. One that the user named is never left out."""
    baselines = {model.name: model for model in BASELINES}
    chosen: dict[str, Model] = {}
    for name, entry in _entries(given or list(MODELS)):
        if isinstance(entry, str) and entry in baselines:
            continue
        with at(name or (entry if isinstance(entry, str) else None)):
            model = other_model(plan.case.model, entry)
        if (name := name or model.name) in chosen or name in baselines:
            raise InputError(
                f"two models are called {name}. Label them, as in "
                "`compare: {lean: {name: acclimate, stock_days: 5}, stocked: {name: acclimate}}`."
            )
        chosen[name] = model
    notes, able = [], {}
    for name, model in (chosen | baselines).items():
        if not (kinds := set(filter(None, map(model._cannot_honour, plan.case.shocks)))):
            able[name] = model
        elif given and name in chosen:
            raise InputError(f"{name} cannot honour a {min(kinds)} shock. Leave that model out.")
        else:
            notes.append(f"{name} is left out: it cannot honour a {min(kinds)} shock.")
    if not able:
        raise InputError("no model takes all the kinds of shock in this scenario. Compare them one by one.")
    return able, notes


def _entries(given: Any) -> list[tuple[str | None, Any]]:
    if isinstance(given, Mapping) and "name" not in given:
        return [(str(name), entry) for name, entry in given.items()]
    return [(None, entry) for entry in (given if isinstance(given, list | tuple) else [given])]


def _differences(plan: Plan, chosen: Mapping[str, Model]) -> list[str]:
    """Where the models do not start from the same table or parameters."""
    economy, notes = plan.economy, []
    dropping = [name for name, model in chosen.items() if not getattr(model, "self_supply", True)]
    if dropping and (share := economy.intermediate.diagonal().sum() / economy.output.sum()) > 0:
        notes.append(
            f"Self-supply ({100 * share:.3g} % of output) is dropped by {some(dropping)} and kept by the others, "
            "so the same shock takes less output there. `self_supply: true` keeps it."
        )
    for parameter in sorted(plan.case.model.model_fields_set):
        value = getattr(plan.case.model, parameter)
        users = [name for name, model in chosen.items() if getattr(model, parameter, None) == value]
        notes.append(f"The scenario's {parameter} holds in {some(users) or 'none of these models'}.")
    return notes
