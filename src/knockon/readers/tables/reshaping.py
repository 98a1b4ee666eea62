"""The `select` and `aggregate` keys of a table, and the files of mappings that they may name."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from knockon.economy.table import Economy
from knockon.errors import InputError, suggest
from knockon.readers.cells.text import open_grid


def reshape(
    economy: Economy, select: Mapping[str, Any] | None, aggregate: Mapping[str, Any] | None
) -> Economy:
    if select:
        economy = economy.select(**_known("select", select, ("regions", "sectors")))
    if aggregate:
        mappings = _known("aggregate", aggregate, ("regions", "sectors", "products"))
        for axis, given in mappings.items():
            if isinstance(given, str | os.PathLike):
                mappings[axis] = read_mapping(Path(given), getattr(economy, axis))
        economy = economy.aggregate(**mappings)
    return economy


def _known(key: str, given: Any, axes: tuple[str, ...]) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        raise InputError(f"{key}: should be a mapping with the keys {', '.join(axes)}.")
    if unknown := [axis for axis in given if axis not in axes]:
        raise InputError(f"{key}.{unknown[0]}: unknown key. {suggest(str(unknown[0]), axes)}")
    return dict(given)


def read_mapping(path: Path, labels: tuple[str, ...]) -> dict[str, str]:
    """Two columns: a label or pattern, and its group. Above the first of the table's labels may stand a header."""
    rows, known = list(open_grid(path).rows()), {*labels, "*"}
    first = next((n for n, row in enumerate(rows) if row.cells[0] in known), len(rows))
    header = next((n for n, row in enumerate(rows[:first]) if row.extent > 1), first - 1)
    if header >= 0 and header < first and any(sign in rows[header].cells[0] for sign in "*?["):
        header -= 1
    groups: dict[str, str] = {}
    lines: dict[str, int] = {}
    for row in rows[header + 1 :]:
        filled = [cell for cell in row.cells if cell]
        if len(filled) != 2 or not row.cells[0] or row.extent != rows[header + 1].extent:
            raise InputError(f"{path}, line {row.line}: should hold a label and its group, and nothing else.")
        label, group = filled
        if label in groups:
            raise InputError(f"{path}, line {row.line}: {label} is on line {lines[label]} too. Remove one.")
        groups[label], lines[label] = group, row.line
    return groups
