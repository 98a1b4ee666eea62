"""One table and shock through several models."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from knockon.models.base import Model
from knockon.models.registry import MODELS
from knockon.results.doubts import GRAVE
from knockon.results.variables import RATIO, Variable
from knockon.studies.compare.baselines import Ghosh, Leontief
from knockon.studies.engine.case import other_model
from knockon.studies.engine.gathering import add_bands, label, put
from knockon.studies.engine.jobs import Job
from knockon.studies.engine.measures import everything
from knockon.studies.engine.plan import Plan, ScenarioSource, at, planned
from knockon.studies.engine.running import Engine, Progress
from knockon.studies.study import Study
from knockon.support.arrays import Bools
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
    "ces": "Industries and households substitute between inputs and origins. A capacity shock removes labour and "
    "capital, part of which can be replaced.",
    "ario": "Losses travel both ways with no prices or transit. Industries stretch their capacity as demand goes "
    "unmet, and rebuilding adds demand.",
    "leontief": "Static, upstream only: suppliers lose the orders of the industries hit, whose buyers lack nothing.",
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

    Args:
        scenario: a file, a `Scenario`, or a dict of a scenario's keys, whose `table` may be an `Economy`.
        models: names, dicts of `name` and parameters, or models; in a dict, each under a label. One given by name
            inherits the scenario's parameters that it has too. Left out: the scenario's `compare`, or else every
            model that takes the shocks.
        workers: how many runs are made at once on this machine. Left out: one for each core.
        scheduler: the address of a Dask scheduler, or a `dask.distributed.Client`, instead of `workers`.
        output: a .nc or .csv file. Finished runs are kept beside it, so that the same call goes on after a stop.
        progress: a function that is called with the number of runs done, and of all runs.

    Returns:
        A study with each model's losses, in the table's unit. `NAME_band` holds a measure's least value, the
        central figure and its greatest value.

    Example:
        >>> scenario = {"table": {"builtin": "toy-coast"}, "model": "mria", "days": 2}
        >>> scenario["shocks"] = [{"region": "Harbour", "loss": 0.5, "days": 2}]
        >>> ko.compare(scenario, ["mria"], workers=1).table()["model"].tolist()
        ['mria', 'leontief', 'ghosh']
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
        counted = _counted_models(
            [model.name for model in chosen.values()], gathered.doubt, gathered.failure == ""
        )
        add_bands(data, "model", (0.0, 0.5, 1.0), counted)
        central = Variable(("model",), RATIO, "1 for the models that the central figure and the range are of")
        put(data, "in_central", central, counted.astype(np.int8))
    return engine.finish(data)


def _counted_models(names: Sequence[str], doubts: Iterable[str], ran: Bools) -> Bools:
    """Which models count in the central figure. One with a grave warning is left out, unless all have one."""
    proper = ran & np.isin(names, list(MODELS))
    sound = proper & [not set(kinds.split()) & set(GRAVE) for kinds in doubts]
    return next(models for models in (sound, proper, ran) if models.any())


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
