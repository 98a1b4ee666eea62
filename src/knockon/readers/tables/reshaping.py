"""The `select`, `aggregate` and `split` keys of a table, and the files of mappings that they may name."""

import logging
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from knockon.economy.table import Economy
from knockon.readers.cells.frames import column_name
from knockon.readers.cells.grid import Row
from knockon.readers.cells.text import open_grid
from knockon.readers.cells.words import is_remark
from knockon.readers.split.reading import split_table
from knockon.support.errors import InputError, some, suggest

_GROUP = {"group", "groups", "to", "new", "target", "aggregate", "aggregated", "agg"}
_REMARK = {"name", "note", "remark", "comment", "description", "source"}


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


def read_mapping(path: Path, labels: Sequence[str]) -> dict[str, str]:
    """A column of labels or patterns, and one of groups, in any order. A header is needed only beside others."""
    known = {*labels, "*"}
    rows = [row for row in open_grid(path).rows() if row.extent > 1 or not is_remark(row.cells[0])]
    if not rows:
        raise InputError(f"{path}: is empty.")
    width = max(row.extent for row in rows)
    rows = [Row(row.line, [*row.cells, *[""] * width][:width]) for row in rows]
    matches = [len(known.intersection(row.cells[n] for row in rows)) for n in range(width)]
    names = _names(rows[: _start(rows, matches.index(max(matches)), known)], width)
    # Where two columns hold the table's labels, one of them may say that it is the groups.
    at = max(range(width), key=lambda n: (names[n] == "label", not _says(names[n], _GROUP), matches[n], -n))
    rows = rows[_start(rows, at, known) :]
    filled = [n for n in range(width) if n != at and any(row.cells[n] for row in rows)]
    fitting = [n for n in filled if _says(names[n], _GROUP)]
    fitting = fitting or [n for n in filled if not _says(names[n].removesuffix("s"), _REMARK)] or filled
    if len(fitting) > 1:
        raise InputError(
            f"{path}: any of the columns {some(names[n] or str(n + 1) for n in fitting)} could hold the groups. "
            "Head one of them `group`."
        )
    if unused := [names[n] or str(n + 1) for n in filled if n not in fitting]:
        logging.getLogger("knockon").warning("%s: columns not used: %s.", path, some(unused))
    groups: dict[str, str] = {}
    lines: dict[str, int] = {}
    for row in rows:
        label, group = row.cells[at], row.cells[fitting[0]] if fitting else ""
        if not label or not group:
            raise InputError(f"{path}, line {row.line}: should hold a label and its group.")
        if label in groups:
            raise InputError(f"{path}, line {row.line}: {label} is on line {lines[label]} too. Remove one.")
        groups[label], lines[label] = group, row.line
    return groups


def _start(rows: list[Row], at: int, known: set[str]) -> int:
    """The first row of entries. Above the first of the table's labels may stand titles and a header."""
    first = next((n for n, row in enumerate(rows) if row.cells[at] in known), len(rows))
    header = next((n for n, row in enumerate(rows[:first]) if row.extent > 1), first - 1)
    return header + (header < 0 or not any(sign in rows[header].cells[at] for sign in "*?["))


def _names(above: list[Row], width: int) -> list[str]:
    return [column_name(cell) for cell in above[-1].cells] if above and above[-1].extent > 1 else [""] * width


def _says(name: str, words: set[str]) -> bool:
    return not words.isdisjoint(name.split("_"))
