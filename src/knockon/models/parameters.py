"""Parameters that are one number for all, or differ by region, sector, industry or good."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd
from pydantic import Field, TypeAdapter, ValidationError
from pydantic_core import core_schema

from knockon.economy.labels import Selector, select
from knockon.economy.table import Economy
from knockon.models.base import Model
from knockon.support.arrays import Bools, Floats
from knockon.support.errors import InputError
from knockon.support.settings import Settings, SettingsError, explain


class Rule(Settings):
    """A value for the part of the economy that all its selectors match. Later rules override earlier ones."""

    value: float
    """The parameter's value there."""
    region: Selector | None = None
    """The industry's or consumer's region; for a route, where it starts."""
    sector: Selector | None = None
    """The industry's sector. Left out: all industries, and consumers too."""
    good: Selector | None = None
    """For a store: the sector whose good it holds."""
    to_region: Selector | None = None
    """For a route: where it ends."""
    product: Selector | None = None
    """For a route: what it carries."""


Varying = float | tuple[Rule, ...]
Essential = Varying | Literal["graded"]
PER_FIRM = ("region", "sector")
PER_STORE = ("region", "sector", "good")
_RULES = TypeAdapter(tuple[Rule, ...])


class Varies:
    """For `Annotated[Varying, ...]`: the selectors that rules may use, and bounds such as `ge=0`.

    A `word` may be given instead, and stands for values that the model works out.
    """

    def __init__(self, selectors: tuple[str, ...], word: str | None = None, **bounds: Any) -> None:
        self.selectors, self.word, self.bounds = selectors, word, bounds
        self._number: TypeAdapter[float] = TypeAdapter(Annotated[float, Field(allow_inf_nan=False, **bounds)])

    def __get_pydantic_core_schema__(self, *_: Any) -> core_schema.CoreSchema:
        serializer = core_schema.plain_serializer_function_ser_schema(_as_keys)
        return core_schema.no_info_plain_validator_function(self._validate, serialization=serializer)

    def _validate(self, given: Any) -> Varying | str:
        if isinstance(given, str) and given == self.word:
            return given
        if isinstance(given, pd.Series):
            given = _rules_from_series(given, self.selectors)
        elif isinstance(given, Mapping):
            if "value" not in given:
                raise ValueError(
                    f"should be a number, or rules such as [{{{self.selectors[-1]}: C, value: 2}}]"
                )
            given = [given]
        try:
            if not isinstance(given, list | tuple):
                return self._number.validate_python(given)
            rules = _RULES.validate_python(given)
            for rule in rules:
                self._number.validate_python(rule.value)
                if stray := rule.model_fields_set - {"value", *self.selectors}:
                    raise ValueError(f"can differ by {', '.join(self.selectors)}, but not by {min(stray)}")
            return rules
        except ValidationError as error:
            raise SettingsError(explain(error, {})) from None


def _as_keys(value: Varying) -> Any:
    if isinstance(value, tuple):
        return [rule.model_dump(mode="json", exclude_none=True) for rule in value]
    return value


def _rules_from_series(series: pd.Series, selectors: tuple[str, ...]) -> list[dict[str, Any]]:
    if not set(series.index.names) <= set(selectors):
        raise ValueError(f"the index of a series must be named after {', '.join(selectors)}")
    return series.rename("value").reset_index().to_dict("records")


def spread(model: Model, name: str, axes: Mapping[str, tuple[str | None, ...]]) -> Floats:
    """A parameter as an array over `axes` (selector name to labels).

    What no rule matches keeps the model's default, or NaN if that is None or a word. A label of None, such as the
    consumer among the sectors, is matched only by rules that leave its selector out.
    """
    given = getattr(model, name)
    rules = given if isinstance(given, tuple) else ()
    base = model._default(name) if isinstance(given, tuple) else given
    values = np.full(
        [len(labels) for labels in axes.values()],
        np.nan if isinstance(base, str | None) else base,
        dtype=float,
    )
    for number, rule in enumerate(rules, 1):
        try:
            matched = [_matches(getattr(rule, axis), labels, axis) for axis, labels in axes.items()]
        except InputError as error:
            raise InputError(f"model.{name}[{number}]: {error}") from None
        values[np.ix_(*matched)] = rule.value
    return values


def per_firm(model: Model, name: str, economy: Economy) -> Floats:
    """A parameter by region and sector."""
    return spread(model, name, {"region": economy.regions, "sector": economy.sectors})


def per_store(model: Model, name: str, economy: Economy) -> Floats:
    """A parameter by region, owner (the sectors, then the consumer) and good."""
    axes = {"region": economy.regions, "sector": (*economy.sectors, None), "good": economy.sectors}
    return spread(model, name, axes)


def _matches(selector: tuple[str, ...] | None, labels: tuple[str | None, ...], what: str) -> Bools:
    named = [label for label in labels if label is not None]
    return np.append(select(selector, named, what), np.full(len(labels) - len(named), selector is None))
