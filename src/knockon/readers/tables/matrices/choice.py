"""Choosing among the matrices of a sheet or workbook, and finding a use table's supply table."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

import numpy as np

from knockon.economy.table import Economy
from knockon.readers.cells.grid import Grid
from knockon.readers.cells.workbook import Workbook
from knockon.readers.tables.accounts.checks import Contradiction, NoFlows
from knockon.readers.tables.matrices.economy import paired_economy
from knockon.readers.tables.matrices.layout import find_layout
from knockon.readers.tables.matrices.matrix import Matrix
from knockon.readers.tables.matrices.pairing import common, paired
from knockon.readers.tables.matrices.partition import Given
from knockon.readers.tables.matrices.products import products_economy, split_by_kind
from knockon.readers.tables.matrices.ranges import Ranges, parse, write
from knockon.readers.tables.matrices.search import Found, matrices_in
from knockon.readers.tables.matrices.stated import given_lines, paired_as_stated, read_stated
from knockon.support.errors import InputError

T = TypeVar("T")


class SeveralTables(InputError):
    """A sheet on which the user has to choose."""


def read_sheet(grid: Grid, ranges: Ranges, book: Workbook | None = None) -> Economy:
    """The one table of a file or sheet, or the one that `ranges` give. `book` may hold its supply table."""
    if ranges.intermediate:
        return _read(read_stated(grid, ranges), ranges, _supplies(grid, None, ranges, book))
    found = matrices_in(grid)
    if not found:
        raise InputError(
            f"{grid.where}: has no rows of numbers below a header. Say where they are with `layout`."
        )
    if ranges.table or len(found) == 1:
        chosen = _chosen(found, ranges.table or "1", grid.where)
        return _read(
            chosen.matrix, ranges, _supplies(grid, [one for one in found if one is not chosen], ranges, book)
        )
    readable = only_readable(
        found,
        lambda one: _read(
            one.matrix, ranges, _supplies(grid, [o for o in found if o is not one], ranges, None)
        ),
    )
    if len(readable) > 1:
        raise SeveralTables(f"{grid.where}: holds several tables. {_choices(found)}")
    one, economy = readable[0]
    return economy._noting(
        f"Of {len(found)} blocks of numbers, the one from line {one.matrix.lines[0]} is read."
    )


def read_labelled_matrix(matrix: Matrix) -> Economy:
    """A matrix that is already apart from its surroundings, such as a frame."""
    return _read(matrix, Ranges(), ())


def read_pair(grids: list[Grid], ranges: Ranges) -> Economy:
    """A use table and its supply table, in two files. `ranges` are those of the use table."""
    errors = []
    for use, supply in (grids, grids[::-1]):
        try:
            own = read_stated(use, ranges) if ranges.intermediate else _first(use, ranges.table)
            return products_economy(own, _first(supply, None), given_lines(own, ranges))
        except InputError as error:
            errors.append(error)
    raise max(errors, key=lambda error: isinstance(error, Contradiction))


def only_readable(candidates: Sequence[T], read: Callable[[T], Economy]) -> list[tuple[T, Economy]]:
    """Those that are tables. One that fails only by its totals is an error, so that no other is read in its place."""
    readable, errors = [], []
    for candidate in candidates:
        try:
            readable.append((candidate, read(candidate)))
        except InputError as error:
            errors.append(error)
    telling: list[InputError] = [
        error for error in errors if isinstance(error, Contradiction | SeveralTables)
    ]
    if len(readable) < 2 and (telling or not readable):
        raise (telling or [error for error in errors if not isinstance(error, NoFlows)] or errors)[0]
    return readable


def _read(matrix: Matrix, ranges: Ranges, supplies: Iterable[tuple[str, Matrix]]) -> Economy:
    """As an input-output table or, if it is none, as a use table with the first of `supplies` that agrees."""
    given: Given = given_lines(matrix, ranges)
    if not matrix.rows or not matrix.columns:
        raise InputError(f"{matrix.where}: has no rows of numbers below its header.")
    if not ranges.intermediate and (parts := split_by_kind(matrix)):
        return products_economy(*parts)
    alone: Economy | InputError
    try:
        if ranges.supply and parse(ranges.supply.rpartition("!")[2]):
            raise InputError
        labelled = paired_as_stated(matrix, ranges) if ranges.intermediate else paired(matrix)
        alone, is_use = paired_economy(labelled, given=given)
        if not is_use:
            return alone
    except NoFlows:
        raise
    except InputError as error:
        alone = error
    for sheet, supply in supplies:
        try:
            economy = products_economy(matrix, supply, given)
        except InputError as error:
            if ranges.supply or (getattr(error, "share", 1) < 0.2 and isinstance(alone, InputError)):
                alone = error
            continue
        if not economy.layout:
            return economy
        layout = {**economy.layout, "supply": sheet + economy.layout["supply"]}
        return replace(economy, layout=layout)._noting(f"The supply table is at {layout['supply']}.")
    if isinstance(alone, InputError):
        raise alone
    return alone


def _supplies(
    grid: Grid, beside: list[Found] | None, ranges: Ranges, book: Workbook | None
) -> Iterator[tuple[str, Matrix]]:
    """The matrices that may be the supply table, each with its sheet as in `Make!`. Nothing is read until asked."""
    if ranges.supply:
        name, _, cells = ranges.supply.rpartition("!")
        if name and book is None:
            raise InputError(f"{grid.where}: `supply` names a sheet, but this is no workbook.")
        if parse(cells):
            own = book.sheet(name.strip("'")) if book and name else grid
            matrix, wanted = read_stated(own, Ranges(intermediate=cells)), parse(cells)[0]
            rows = np.isin(matrix.lines, wanted.lines)
            yield name and f"{name}!", matrix.keep(rows, np.ones(len(matrix.columns), bool))
        return
    with suppress(InputError):
        yield from (("", one.matrix) for one in (matrices_in(grid) if beside is None else beside))
    own_layout = find_layout(grid.head)
    for sheet in (one for one in book.filled_sheets() if one is not grid) if book else ():
        with suppress(InputError):
            layout = find_layout(sheet.head)
            if layout and not (own_layout and layout.columns == own_layout.columns):
                yield from ((f"{sheet.name}!", one.matrix) for one in matrices_in(sheet))


def _first(grid: Grid, table: str | None) -> Matrix:
    if not (found := matrices_in(grid)):
        raise InputError(f"{grid.where}: has no rows of numbers below a header.")
    return _chosen(found, table or "1", grid.where).matrix


def _chosen(found: list[Found], table: str, where: str) -> Found:
    if table.isdecimal() and 0 < int(table) <= len(found):
        return found[int(table) - 1]
    words = re.compile(rf"(?<!\d){re.escape(table)}(?!\d)", re.IGNORECASE)
    fitting = [one for one in found if words.search(one.title)]
    if len(fitting) != 1:
        raise InputError(f"{where}: {len(fitting) or 'none'} of its tables fit {table!r}. {_choices(found)}")
    return fitting[0]


def _choices(found: list[Found]) -> str:
    def cells(matrix: Matrix) -> str:
        pairs = common(paired(matrix)) or [(0, 0), (-1, -1)]
        lines, places = (
            [side[pair[n]] for pair in pairs] for n, side in enumerate((matrix.lines, matrix.places))
        )
        return write(range(min(lines), max(lines) + 1), range(min(places), max(places) + 1))

    listed = "".join(f"\n  {n}  {one.title} ({cells(one.matrix)})" for n, one in enumerate(found[:30], 1))
    return f"Choose one by its number or words of its title, as in `layout: {{table: {len(found)}}}`:{listed}"
