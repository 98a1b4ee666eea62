"""The `select`, `aggregate` and `split` keys of a table, and the files of mappings that they may name."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from knockon.economy.table import Economy
from knockon.readers.split.reading import split_table
from knockon.readers.tables.mappings import read_mapping
from knockon.support.errors import InputError, suggest


def reshape(
    economy: Economy, select: Mapping[str, Any] | None, aggregate: Mapping[str, Any] | None, split: Any = None
) -> Economy:
    if select:
        economy = economy.select(**_known("select", select, ("regions", "sectors")))
    if aggregate:
        mappings = _known("aggregate", aggregate, ("regions", "sectors", "products"))
        for axis, given in mappings.items():
            if isinstance(given, str | os.PathLike):
                mappings[axis] = read_mapping(Path(given), getattr(economy, axis))
        economy = economy.aggregate(**mappings)
    return economy if split is None else split_table(economy, split)


def _known(key: str, given: Any, axes: tuple[str, ...]) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        raise InputError(f"{key}: should be a mapping with the keys {', '.join(axes)}.")
    if unknown := [axis for axis in given if axis not in axes]:
        raise InputError(f"{key}.{unknown[0]}: unknown key. {suggest(str(unknown[0]), axes)}")
    return dict(given)
