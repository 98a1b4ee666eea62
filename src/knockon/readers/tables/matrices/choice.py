"""Choosing among the matrices of a sheet or workbook, and finding a use table's supply table."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import TypeVar, get_args

from knockon.economy.table import Economy
from knockon.readers.cells.grid import Grid
from knockon.readers.cells.text import open_grid
from knockon.readers.cells.workbook import Workbook
from knockon.readers.tables.accounts.checks import Contradiction, NoFlows
from knockon.readers.tables.matrices.economy import paired_economy
from knockon.readers.tables.matrices.layout import find_layout
from knockon.readers.tables.matrices.matrix import Matrix
from knockon.readers.tables.matrices.pairing import common, paired
from knockon.readers.tables.matrices.products import products_economy, split_by_kind
from knockon.readers.tables.matrices.ranges import Ranges, parse, write
from knockon.readers.tables.matrices.search import Found, matrices_in
from knockon.readers.tables.matrices.stated import Reach, Sheets, given_lines, paired_as_stated, read_stated
from knockon.support.errors import InputError, warned

T = TypeVar("T")
_NEAR_MISS = 0.2  # a supply table that is off by less than this share of output is the one that was meant


class SeveralTables(InputError):
    """A sheet on which the user has to choose."""


def read_sheet(grid: Grid, ranges: Ranges, path: Path, book: Workbook | None = None) -> Economy:
    """The one table of a file or sheet, or the one that `ranges` give. `book` may hold its supply table."""

    @cache
    def sheets(name: str) -> Grid:
        file, _, name = name[1:].partition("]") if name.startswith("[") else ("", "", name)
        if file:
            return Workbook(path.parent / file).sheet(name) if name else open_grid(path.parent / file)
        if name and book is None:
            raise InputError(f"{grid.where}: `layout` names the sheet {name!r}, but this is no workbook.")
        return book.sheet(name) if book and name else grid

    def read(matrix: Matrix, own: Ranges, book: Workbook | None = book) -> Economy:
        supplies = _stated_supply(sheets, own) if own.supply else _supplies(grid, matrix, book)
        return _read(matrix, own, supplies)

    if ranges.intermediate:
        return _fenced(sheets, ranges, read)
    found = matrices_in(grid)
    if ranges.table or len(found) < 2:
        return read(_chosen(grid, ranges.table), ranges)
    readable = only_readable(found, lambda one: read(one.matrix, ranges, None))
    if len(readable) > 1:
        raise SeveralTables(f"{grid.where}: holds several tables. {_choices(found)}")
    (matrix, _), economy = readable[0]
    return economy._noting(f"Of {len(found)} blocks of numbers, the one from line {matrix.lines[0]} is read.")


def _fenced(sheets: Sheets, ranges: Ranges, read: Callable[[Matrix, Ranges], Economy]) -> Economy:
    """Cells outside a layout serve to find the parts that it leaves out, but can never get the table refused."""
    errors: list[InputError] = []
    for reach in get_args(Reach):
        try:
            economy = read(*read_stated(sheets, ranges, reach))
        except NoFlows:
            raise
        except InputError as error:
            errors.append(error)
            continue
        if errors:
            reason = str(errors[0]).partition("\n")[0]
            economy = economy._noting(warned(f"Cells outside `layout` are left out. With them: {reason}"))
        return replace(economy, layout=economy.layout or ranges.model_dump(exclude_none=True))
    raise errors[-1] if ranges.final_demand else errors[0]


def read_labelled_matrix(matrix: Matrix) -> Economy:
    """A matrix that is already apart from its surroundings, such as a frame."""
    return _read(matrix, Ranges(), ())


def read_pair(grids: list[Grid], ranges: Ranges) -> Economy:
    """A use table and its supply table, in two files. `ranges` are those of the use table."""
    errors = []
    for use, supply in (grids, grids[::-1]):
        try:
            read = partial(_with_supply, _chosen(supply, None))
            if ranges.intermediate:
                return _fenced(partial(lambda grid, _: grid, use), ranges, read)
            return read(_chosen(use, ranges.table), ranges)
        except InputError as error:
            errors.append(error)
    raise max(errors, key=lambda error: isinstance(error, Contradiction))


def _with_supply(supply: Matrix, use: Matrix, ranges: Ranges) -> Economy:
    return products_economy(use, supply, given_lines(use, ranges))


def only_readable(candidates: Sequence[T], read: Callable[[T], Economy]) -> list[tuple[T, Economy]]:
    """Those that are tables. One that fails only by its totals is an error, so that no other is read in its place."""
    readable, errors = [], []
    for candidate in candidates:
        try:
            readable.append((candidate, read(candidate)))
        except InputError as error:
            errors.append(error)
    telling: list[InputError] = [one for one in errors if isinstance(one, Contradiction | SeveralTables)]
    if len(readable) < 2 and (telling or not readable):
        raise (telling or [error for error in errors if not isinstance(error, NoFlows)] or errors)[0]
    return readable


def _read(matrix: Matrix, ranges: Ranges, supplies: Iterable[tuple[str, Matrix]]) -> Economy:
    """As an input-output table or, if it is none, as a use table with the first of `supplies` that agrees."""
    given = given_lines(matrix.filled(), ranges)
    if not ranges.intermediate and (parts := split_by_kind(matrix)):
        return products_economy(*parts)
    alone: Economy | InputError
    try:
        if ranges.supply and parse(ranges.supply):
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
            if ranges.supply or (getattr(error, "share", 1) < _NEAR_MISS and isinstance(alone, InputError)):
                alone = error
            continue
        if not economy.layout:
            return economy
        layout = {**economy.layout, "supply": ranges.supply or sheet + economy.layout["supply"]}
        return replace(economy, layout=layout)._noting(f"The supply table is at {layout['supply']}.")
    if isinstance(alone, InputError):
        raise alone
    return alone


def _stated_supply(sheets: Sheets, ranges: Ranges) -> Iterator[tuple[str, Matrix]]:
    """Ranges after the first are more of its columns, such as imports and margins on another sheet."""
    if cells := [f"{one.sheet}!".lstrip("!") + write(*one[:2]) for one in parse(ranges.supply or "")]:
        own = Ranges(intermediate=cells[0], product_imports=cells[1:])
        yield "", read_stated(sheets, own, "stated")[0]


def _supplies(grid: Grid, use: Matrix, book: Workbook | None) -> Iterator[tuple[str, Matrix]]:
    """The matrices that may be the supply table, each with its sheet as in `Make!`. Nothing is read until asked."""
    with suppress(InputError):
        yield from (("", one.matrix) for one in matrices_in(grid) if one.matrix is not use)
    own_layout = find_layout(grid.head)
    for sheet in (one for one in book.filled_sheets() if one is not grid) if book else ():
        with suppress(InputError):
            layout = find_layout(sheet.head)
            if layout and not (own_layout and layout.columns == own_layout.columns):
                yield from ((f"{sheet.name}!", one.matrix) for one in matrices_in(sheet))


def _chosen(grid: Grid, table: str | None) -> Matrix:
    if not (found := matrices_in(grid)):
        raise InputError(f"{grid.where}: has no rows of numbers below a header.")
    if (table := table or "1").isdecimal() and 0 < int(table) <= len(found):
        return found[int(table) - 1].matrix
    fitting = [one for one in found if re.search(rf"(?i)(?<!\d){re.escape(table)}(?!\d)", one.title)]
    if len(fitting) != 1:
        count = len(fitting) or "none"
        raise InputError(f"{grid.where}: {count} of its tables fit {table!r}. {_choices(found)}")
    return fitting[0].matrix


def _choices(found: list[Found]) -> str:
    def cells(matrix: Matrix) -> str:
        rows, columns = zip(*common(paired(matrix)) or [(0, 0), (-1, -1)], strict=True)
        lines, places = [matrix.lines[n] for n in rows], [matrix.places[n] for n in columns]
        return write(range(min(lines), max(lines) + 1), range(min(places), max(places) + 1))

    listed = "".join(f"\n  {n}  {one.title} ({cells(one.matrix)})" for n, one in enumerate(found[:30], 1))
    return f"Choose one by its number or words of its title, as in `layout: {{table: {len(found)}}}`:{listed}"
