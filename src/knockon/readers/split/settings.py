"""How a scenario splits a nation."""

import os
from collections.abc import Mapping
from contextlib import suppress
from numbers import Real
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
from pydantic import BeforeValidator, PlainValidator

from knockon.readers.cells.numerals import is_number
from knockon.support.settings import Settings

FILES = ("shares", "coordinates", "cross_hauling", "own_shares")  # the keys that may name a file


def _source(given: Any) -> Any:
    if isinstance(given, str | os.PathLike) and str(given):
        return Path(given)
    if not isinstance(given, Mapping | pd.DataFrame | pd.Series):
        raise ValueError(f"should be a file, or `label: value` lines, not {given!r:.60}")
    return given


def is_rate(given: Any) -> bool:
    """Whether it is a number, and so no file."""
    return isinstance(given, Real) or (isinstance(given, str) and is_number(given.removesuffix("%")))


def _rate(given: Any) -> Any:
    if not is_rate(given):
        return _source(given)
    with suppress(ValueError):
        text = str(given).replace(",", ".")
        if 0 <= (rate := float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)) <= 1:
            return rate
    raise ValueError(f"should be a share from 0 to 1, such as 0.15, not {given}")


class Split(Settings):
    """The keys under `table.split`."""

    shares: Annotated[Any, PlainValidator(_source)]
    """A file with the columns `region`, `sector` and `value` (output, value added or jobs), or `region: GDP` lines."""
    coordinates: Annotated[Any, PlainValidator(_source)] | None = None
    """A file with the columns `region`, `lat` and `lon`, or one of polygons. Two regions need none."""
    region: str | None = None
    """The region to split, if the table has several."""
    cross_hauling: Annotated[Any, PlainValidator(_rate)] | None = None
    """The share of what a region could buy from itself that it buys from the others: a number, `sector: rate`
    lines, or a file like that of `shares`. Left out: estimated from foreign trade."""
    own_shares: Annotated[Any, PlainValidator(_rate)] | None = None
    """Where it is known, the share of a region's purchases within the nation that it makes from itself. It takes the
    forms of `cross_hauling`, and wins over it."""


def split_keys(given: Any) -> Any:
    """A bare file or frame stands for `{shares: file}`."""
    return {"shares": given} if isinstance(given, str | os.PathLike | pd.DataFrame) else given


SplitKeys = Annotated[Split, BeforeValidator(split_keys)]
