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
from knockon.readers.tables.matrices.partition import Given
from knockon.readers.tables.matrices.products import products_economy, split_by_kind
from knockon.readers.tables.matrices.ranges import Ranges, parse, write
from knockon.readers.tables.matrices.search import Found, matrices_in
from knockon.readers.tables.matrices.stated import Reach, Sheets, given_lines, paired_as_stated, read_stated
from knockon.support.errors import InputError, warned

T = TypeVar("T")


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

    def read(
        matrix: Matrix, own: Ranges, beside: list[Found] | None = None, book: Workbook | None = book
    ) -> Economy:
        return _read(
            matrix, own, _stated_supply(sheets, own) if own.supply else _supplies(grid, beside, book)
        )

    if ranges.intermediate:
        return _fenced(sheets, ranges, read)
    found = matrices_in(grid)
    if not found:
        raise InputError(
            f"{grid.where}: has no rows of numbers below a header. Say where they are with `layout`."
        )
    if ranges.table or len(found) == 1:
        chosen = _chosen(found, ranges.table or "1", grid.where)
        return read(chosen.matrix, ranges, [one for one in found if one is not chosen])
    readable = only_readable(
        found, lambda one: read(one.matrix, ranges, [o for o in found if o is not one], None)
    )
    if len(readable) > 1:
        raise SeveralTables(f"{grid.where}: holds several tables. {_choices(found)}")
    one, economy = readable[0]
    return economy._noting(
        f"Of {len(found)} blocks of numbers, the one from line {one.matrix.lines[0]} is read."
    )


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
        for first in errors[:1]:
            reason = str(first).partition("\n")[0]
            economy = economy._noting(
                warned(f"Cells outside `layout` are left out. With them, it says: {reason}")
            )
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
            read = partial(_with_supply, _first(supply, None))
            if ranges.intermediate:
                return _fenced(partial(lambda grid, _: grid, use), ranges, read)
            return read(_first(use, ranges.table), ranges)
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
            if ranges.supply or (getattr(error, "share", 1) < 0.2 and isinstance(alone, InputError)):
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


def _supplies(grid: Grid, beside: list[Found] | None, book: Workbook | None) -> Iterator[tuple[str, Matrix]]:
    """The matrices that may be the supply table, each with its sheet as in `Make!`. Nothing is read until asked."""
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
