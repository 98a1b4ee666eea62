"""The `information` parameter: how much each agent knows when it orders and bids."""

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import PlainSerializer, PlainValidator, TypeAdapter, ValidationError

from knockon.economy.labels import Selector, select
from knockon.economy.table import Economy
from knockon.support.arrays import Ints
from knockon.support.errors import InputError
from knockon.support.settings import Settings, SettingsError, explain

FULL, FORESIGHT = -1, -2
LONGEST_LAG = 100
_LAGS = {"foresight": FORESIGHT, "full": FULL, "historical": 0}


def _level(given: Any) -> str | int:
    if isinstance(given, str) and given in _LAGS:
        return given
    try:
        days = float(given)
    except (TypeError, ValueError):
        days = -1
    if isinstance(given, bool) or days not in range(LONGEST_LAG + 1):
        raise ValueError(
            f"should be historical, full, foresight, or a lag in whole days from 0 to {LONGEST_LAG}, "
            f"not {given!r:.60}"
        )
    return int(days)


class InformationRule(Settings):
    """The information of the agents that all its selectors match. Later rules override earlier ones."""

    value: Annotated[str | int, PlainValidator(_level)]
    """`historical`, `full`, `foresight` or a lag in days."""
    region: Selector | None = None
    """The agents' regions. Left out: all."""
    sector: Selector | None = None
    """The industries' sectors. Left out: all, and the household too."""


def _information(given: Any) -> Any:
    if not isinstance(given, Mapping | list | tuple):
        return _level(given)
    try:
        return TypeAdapter(tuple[InformationRule, ...]).validate_python(
            [given] if isinstance(given, Mapping) else given
        )
    except ValidationError as error:
        raise SettingsError(explain(error, {})) from None


def _dump(value: Any) -> Any:
    return (
        [rule.model_dump(mode="json", exclude_none=True) for rule in value]
        if isinstance(value, tuple)
        else value
    )


Information = Annotated[
    str | int | tuple[InformationRule, ...], PlainValidator(_information), PlainSerializer(_dump)
]


def lags(information: Information, economy: Economy) -> Ints:
    """The lag in days, FULL or FORESIGHT, by region and agent (the sectors, then the household)."""
    rules = information if isinstance(information, tuple) else (InformationRule(value=information),)
    lag = np.zeros((len(economy.regions), len(economy.sectors) + 1), dtype=np.int8)
    for number, rule in enumerate(rules, 1):
        try:
            region = select(rule.region, economy.regions, "region")
            agent = np.append(select(rule.sector, economy.sectors, "sector"), rule.sector is None)
        except InputError as error:
            raise InputError(f"model.information[{number}]: {error}") from None
        lag[np.ix_(region, agent)] = _LAGS[rule.value] if isinstance(rule.value, str) else rule.value
    return lag
