"""Interventions as changes to a run."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import Any

from knockon.economy.labels import select
from knockon.economy.table import Economy
from knockon.models.parameters import Rule
from knockon.models.rules import stores
from knockon.results.display.scenario_words import in_words
from knockon.studies.appraise.protection import Protection
from knockon.studies.appraise.settings import Intervention, Protected
from knockon.studies.engine.case import Case
from knockon.studies.engine.plan import Plan, at
from knockon.support.errors import InputError, some, suggest

NOTHING = "no intervention"


@dataclass(frozen=True)
class Option:
    """An intervention, checked against the table and the model."""

    name: str
    description: str
    parameters: tuple[Callable[[Case], Case], ...] = ()
    protections: tuple[Protection, ...] = ()
    regions: frozenset[str] = frozenset()  # that its rules name: their loss counts even where no shock acts
    cost: float | None = None
    yearly_cost: float | None = None
    replaces: frozenset[str] = frozenset()  # parameters: against a drawn value, its own could be a step back

    def __call__(self, case: Case) -> Case:
        case = reduce(lambda so_far, change: change(so_far), self.parameters, case)
        return replace(
            case, shocks=reduce(lambda shocks, shield: shield(shocks), self.protections, case.shocks)
        )

    def warnings(self) -> list[str]:
        """Once it has been applied to every event."""
        found = [
            f"{self.name}: a {kind} shock reaches beyond what it protects, and is left as it is. Give the protected "
            "part a shock of its own."
            for kind in sorted({kind for shield in self.protections for kind in shield.passed_over})
        ]
        if not found and not all(shield.acts for shield in self.protections):
            found.append(
                f"{self.name}: no shock strikes what it protects, so that protection avoids nothing."
            )
        return found


def with_parameter(name: str, value: Any, case: Case) -> Case:
    """Rules lie on top of what the model has, be that rules, a number, or its default."""
    model, old = case.model, getattr(case.model, name)
    if isinstance(value, tuple) and isinstance(old, tuple):
        value = (*old, *value)
    elif isinstance(value, tuple) and isinstance(old, float) and name in model.model_fields_set:
        value = (Rule(value=old), *value)
    return replace(case, model=model._replace(**{name: value}))


def read_interventions(given: Any) -> dict[str, Intervention]:
    if not isinstance(given, Mapping):
        raise InputError(
            "interventions: should be named lines, such as `wall: {loss_factor: 0.5, cost: 900}`."
        )
    found: dict[str, Intervention] = {}
    for name, keys in given.items():
        with at(f"interventions.{name}"):
            if not isinstance(keys, Mapping):
                raise InputError("should be a group of keys, such as `{loss_factor: 0.5, cost: 900}`.")
            if (label := " ".join(str(name).split())) in (NOTHING, "", *found):
                raise InputError("choose another name.")
            found[label] = Intervention(**{str(key): value for key, value in keys.items()})
    return found


def named_options(plan: Plan, interventions: Mapping[str, Intervention]) -> list[Option]:
    """In the user's order. A combination may name only those above it."""
    options: dict[str, Option] = {}
    for name, keys in interventions.items():
        with at(f"interventions.{name}"):
            if unknown := [part for part in keys.combines or () if part not in options]:
                raise InputError(
                    f"combines: none above it is called {unknown[0]!r}. {suggest(unknown[0], options)}"
                )
            own = _option(plan, name, keys)
            options[name] = _combined([options[part] for part in dict.fromkeys(keys.combines or ())], own)
    return list(options.values())


def _option(plan: Plan, name: str, keys: Intervention) -> Option:
    economy, words, parameters, regions, replaces = plan.economy, [], [], set(), set()
    with at("model"):
        model = plan.case.model._replace(**keys.model)
        for parameter, stated in model.model_dump(mode="json", include=set(keys.model)).items():
            value = getattr(model, parameter)
            with at(parameter):
                regions |= _regions_named(value if isinstance(value, tuple) else (), economy)
            parameters.append(partial(with_parameter, parameter, value))
            words.append(f"sets {parameter} to {in_words(stated)}")
            if not (parameter == "stock_days" and _of_services_alone(model, economy)):
                replaces.add(parameter)
    protections = []
    if keys._has_factors:
        where = keys.protects or Protected()
        with at("protects"):
            protections.append(Protection(economy, where, keys.loss_factor, keys.duration_factor))
        factors = {"size": keys.loss_factor, "length": keys.duration_factor}
        cuts = [f"{100 * factor:.3g}% of their {what}" for what, factor in factors.items() if factor < 1]
        place = f" to {some(where.sector)}" if where.sector else ""
        place += f" in {some(where.region)}" if where.region else ""
        words.append(
            f"cuts the shocks{place} to {' and '.join(cuts)}" if cuts else "leaves the shocks as they are"
        )
    description = ", and ".join(words)
    return Option(
        name,
        description,
        (*parameters,),
        (*protections,),
        frozenset(regions),
        keys.cost,
        keys.yearly_cost,
        frozenset(replaces),
    )


def _of_services_alone(model: Any, economy: Economy) -> bool:
    """Whether the rules for `stock_days` are all for what is not stored otherwise, such as power."""
    if not isinstance(model.stock_days, tuple) or model.service_stock_days is None:
        return False
    stored = stores.storable(model, economy)
    return not any(stored[select(rule.good, economy.sectors, "good")].any() for rule in model.stock_days)


def _regions_named(rules: Sequence[Rule], economy: Economy) -> set[str]:
    """A misspelt label is found here, before any run."""
    named = set()
    for rule in rules:
        select(rule.to_region, economy.regions, "region")
        select(rule.sector, economy.sectors, "sector")
        select(rule.good, economy.sectors, "good")
        if rule.region:
            chosen = select(rule.region, economy.regions, "region")
            named |= {region for region, is_in in zip(economy.regions, chosen, strict=True) if is_in}
    return named


def _combined(parts: Sequence[Option], own: Option) -> Option:
    if not parts:
        return own
    if not (own.parameters or own.protections or _has_cost(own)) and all(map(_has_cost, parts)):
        once, yearly = sum(p.cost or 0.0 for p in parts), sum(p.yearly_cost or 0.0 for p in parts)
        own = replace(own, cost=once, yearly_cost=yearly)
    words = f"combines {' and '.join(part.name for part in parts)}"
    # What two parts share, through a combination of their own, is applied once.
    return replace(
        own,
        description=", and ".join(filter(None, [words, own.description])),
        parameters=tuple(dict.fromkeys(change for part in (*parts, own) for change in part.parameters)),
        protections=tuple(dict.fromkeys(shield for part in (*parts, own) for shield in part.protections)),
        regions=own.regions.union(*(part.regions for part in parts)),
    )


def _has_cost(option: Option) -> bool:
    return option.cost is not None or option.yearly_cost is not None
