"""The settings of one run, and changing them by key."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from knockon.economy.labels import select
from knockon.economy.table import Economy
from knockon.models.base import MAX_DAYS, Model
from knockon.models.length import Days
from knockon.models.parameters import Rule
from knockon.models.registry import model_class
from knockon.results.observed.observation import Observation
from knockon.shocks.schedule import numbered
from knockon.shocks.shock import Shock
from knockon.support.arrays import Bools
from knockon.support.errors import InputError, suggest
from knockon.support.settings import Settings

_OTHER_KEYS = ("days", "transit", "model", "shocks.size")
_SHOCK_KEY = re.compile(r"shocks?(?:\[([0-9]+)\])?\.(.+)")


@dataclass(frozen=True, eq=False)
class Case:
    """All that a run needs but the table."""

    model: Model
    shocks: tuple[Shock, ...]
    days: Days
    transit: Any = None
    start_date: date | None = None  # for shocks that are changed to start on a date
    observed: tuple[Observation, ...] = ()
    cross_hauling_range: tuple[float, ...] | None = None  # if the table can be split at another rate
    cross_hauling: float | None = None  # that rate; None: the table as it is
    shock_size: float = 1.0  # a multiple of every shock, to apply once the maps are read


class Key(NamedTuple):
    """A setting that a study varies, such as `model.stock_days` or `shocks[2].loss`."""

    group: str  # model, shocks, days, transit, cross_hauling or shock_size
    field: str = ""
    number: int | None = None  # of the shock, from 1; None: every shock

    @property
    def name(self) -> str:
        """Its name as a dimension."""
        return (
            f"shock{self.number or ''}_{self.field}" if self.group == "shocks" else self.field or self.group
        )

    def overlaps(self, other: "Key") -> bool:
        same_shock = self.number == other.number or None in (self.number, other.number)
        return (self.group, self.field) == (other.group, other.field) and same_shock


def parse_key(text: str, case: Case) -> Key:
    """A bare name is a parameter of the model or, failing that, a field of the shocks."""
    if text in ("days", "transit", "model", "model.name"):
        return Key(text.partition(".")[0])
    if text in ("shocks.size", "shock_size"):
        return Key("shock_size")
    if text in ("cross_hauling", "split.cross_hauling", "table.split.cross_hauling"):
        if case.cross_hauling_range is None:
            raise InputError(
                "only a split table whose cross-hauling is estimated can take another rate. Make `split` the "
                "table's last step, and give it no `cross_hauling` for all sectors."
            )
        return Key("cross_hauling")
    if text.startswith("model.") or text in type(case.model).model_fields:
        return Key("model", text.removeprefix("model."))
    if found := _SHOCK_KEY.fullmatch(f"shocks.{text}" if text in Shock.model_fields else text):
        number = int(found[1]) if found[1] else None
        if not 1 <= (1 if number is None else number) <= len(case.shocks):
            raise InputError(
                f"the scenario has {len(case.shocks)} shock(s), counted from 1. Name one of them."
            )
        return Key("shocks", found[2], number)
    known = [*type(case.model).model_fields, *(f"shocks.{field}" for field in Shock.model_fields)]
    raise InputError(f"no setting is called {text!r}. {suggest(text, [*known, *_OTHER_KEYS])}")


def changed(case: Case, changes: Mapping[Key, Any]) -> Case:
    """A copy with some settings changed, checked as a scenario is."""

    def fields(group: str, number: int | None = None) -> dict[str, Any]:
        return {k.field: v for k, v in changes.items() if k.field and (k.group, k.number) == (group, number)}

    model = other_model(case.model, changes[Key("model")]) if Key("model") in changes else case.model
    shocks = [_with(shock, fields("shocks") | fields("shocks", n)) for n, shock in enumerate(case.shocks, 1)]
    case = replace(
        case, model=_with(model, fields("model")), shocks=tuple(numbered(shocks, case.start_date)[0])
    )
    if Key("days") in changes:
        days = changes[Key("days")]
        case = replace(case, days=days if days == "auto" else _whole_number("days", days))
    if Key("transit") in changes:
        case = replace(case, transit=_whole_number("transit", changes[Key("transit")]))
    if Key("cross_hauling") in changes:
        case = replace(case, cross_hauling=_share("cross_hauling", changes[Key("cross_hauling")]))
    if Key("shock_size") in changes:
        case = replace(case, shock_size=_multiple("shocks.size", changes[Key("shock_size")]))
    return case


def other_model(model: Model, given: Any) -> Model:
    """A model by name, or `name` with parameters. It inherits the parameters set on `model` that it has too."""
    if isinstance(given, Model):
        return given
    own = dict(given) if isinstance(given, Mapping) else {"name": given}
    kind = model_class(str(own.pop("name", model.name)))
    inherited = {name: getattr(model, name) for name in model.model_fields_set if name in kind.model_fields}
    if kind is not type(model) and not str(inherited.get("preset")).startswith("recommended"):
        inherited.pop("preset", None)  # only the recommended presets are common to all models
    return kind(**inherited | own)


def beneath_rules(model: Model, name: str, value: float) -> Any:
    """A number for a parameter, under the rules that the model has for it."""
    rules = getattr(model, name, None)
    return (Rule(value=value), *rules) if isinstance(rules, tuple) else value


def scaled(shock: Shock, factor: float) -> Shock:
    """A shock whose map has been read, at a multiple of its size. No more than everything is lost."""
    if shock.array:
        values = np.minimum(shock.array.values * np.float64(factor), 1.0)
        return shock._with(array=replace(shock.array, values=values))
    if path := shock._path:
        return shock._with(
            loss=replace(path, shares=tuple(min(share * factor, 1.0) for share in path.shares))
        )
    if isinstance(shock.loss, int | float):
        return shock._with(loss=min(shock.loss * factor, 1.0))
    return shock._with(damage=(shock.damage or 0.0) * factor)


def check_labels(shock: Shock, economy: Economy) -> None:
    """A misspelt label is a mistake to mend before any run, not a run that failed."""
    select(shock.region, economy.regions, "region")
    select(shock.to_region, economy.regions, "region")
    select(shock.sector, economy.products if shock.kind == "demand" else economy.sectors, "sector")
    select(shock.good, economy.sectors, "good")


def selected_firms(shock: Shock, economy: Economy) -> Bools:
    """By region and sector."""
    regions = select(shock.region, economy.regions, "region")
    return np.outer(regions, select(shock.sector, economy.sectors, "sector"))


def _with(settings: Settings, changes: Mapping[str, Any]) -> Any:
    return settings._replace(**changes) if changes else settings


def _share(name: str, given: Any) -> float:
    with suppress(TypeError, ValueError):
        if 0 <= float(given) <= 1:
            return float(given)
    raise InputError(f"{name}: should be a share from 0 to 1, not {given!r}.")


def _multiple(name: str, given: Any) -> float:
    with suppress(ValueError):
        if 0 <= (factor := float(str(given))) <= 1000:
            return factor
    raise InputError(f"{name}: should be a multiple of the shocks' size from 0 to 1,000, not {given!r}.")


def _whole_number(name: str, given: Any) -> int:
    if not re.fullmatch(r"[0-9]{1,9}(\.0*)?", str(given)) or not 1 <= float(given) <= MAX_DAYS:
        raise InputError(f"{name}: should be a whole number of days from 1 to {MAX_DAYS:,}, not {given!r}.")
    return int(float(given))
