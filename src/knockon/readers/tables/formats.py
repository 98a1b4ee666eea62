"""Telling a table's format from its files, and choosing the reader."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import pandas as pd

from knockon.economy.compact import is_compact, load_compact
from knockon.economy.table import Economy
from knockon.readers.cells.frames import HEADERS_SEEN, column_name, frame_cells, read_parquet
from knockon.readers.cells.grid import Grid, TextGrid
from knockon.readers.cells.limits import check_size
from knockon.readers.cells.netcdf import open_netcdf
from knockon.readers.cells.sources import files_in, is_container, kind_of, only_file
from knockon.readers.cells.text import cells_of, find_header
from knockon.readers.cells.workbook import Workbook
from knockon.readers.tables.accounts.checks import Contradiction
from knockon.readers.tables.accounts.thresholds import FEW
from knockon.readers.tables.flows import COLUMNS, flows_economy
from knockon.readers.tables.matrices.choice import only_readable, read_labelled_matrix, read_pair, read_sheet
from knockon.readers.tables.matrices.frame import LOST_LABEL, frame_matrix
from knockon.readers.tables.matrices.layout import find_layout
from knockon.readers.tables.matrices.ranges import Ranges, parse
from knockon.readers.tables.providers import eora, exiobase, figaro, mria, oecd, wiod
from knockon.readers.tables.providers.supply_use import read_supply_use
from knockon.support.errors import InputError, some, suggest


def _read_compact(path: Path) -> Economy:
    with open_netcdf(path) as file:
        return Economy(**load_compact(file, path, check_size))


def _read_acclimate(path: Path) -> Economy:
    from knockon.readers.acclimate.network import read_network

    return read_network(path)


# The formats that are read from a path. The others are one grid of cells.
_READERS: dict[str, Callable[[Path], Economy]] = {
    "supply-use": read_supply_use,
    "eora26": eora.read_eora,
    "exiobase": exiobase.read_exiobase,
    "figaro": figaro.read_figaro,
    "mria": lambda path: mria.read_mria(Workbook(path)),
    "acclimate": _read_acclimate,
    "knockon": _read_compact,
}
FORMATS = ("flows", "matrix", "oecd-icio", "wiod", *_READERS)


def read_file(
    path: Path, format: str | None = None, sheet: str | None = None, layout: Ranges | None = None
) -> Economy:
    """A table with the unit that its format implies, or else with `UNSTATED`."""
    if format is not None and format not in FORMATS:
        raise InputError(f"Unknown format {format!r}. {suggest(format, FORMATS)}")
    kind, ranges = kind_of(path), layout or Ranges()
    if layout and format not in ((None, "flows") if ranges.headers else (None, "matrix", "supply-use")):
        raise InputError(f"{path}: this `layout` is not for the format {format}. Leave out one of them.")
    format = "flows" if ranges.headers else format
    if format in (None, "matrix", "supply-use") and (economy := _read_two_matrices(path, sheet, ranges)):
        return replace(economy, format="matrix")
    format = format or _format_of_files(path)
    if format not in _READERS and kind in ("folder", "archive"):
        if not is_container(path):
            raise InputError(f"{path}: is an archive within an archive. Unpack the outer one.")
        flows = [file for file in files_in(path) if file.name.lower().startswith("flows.")]
        return read_file(flows[0] if len(flows) == 1 else only_file(path), format, sheet, layout)
    if sheet is not None and (kind != "workbook" or format in _READERS):
        raise InputError(f"{path}: `sheet` is for a table on one sheet of a workbook. Leave it out.")
    if layout and (format in _READERS or (kind == "parquet" and not ranges.headers)):
        raise InputError(f"{path}: `layout` is for a matrix in a text file or on a sheet. Leave it out.")
    if format in _READERS:
        return replace(_READERS[format](path), format=format)
    if kind == "parquet":
        return read_frame(read_parquet(path), str(path), format, ranges)
    format = "matrix" if layout and not ranges.headers else format
    if kind != "workbook":
        return _read_grid(TextGrid(path), format, path, ranges)
    book = Workbook(path)
    own = next((cells.sheet for cells in parse(ranges.intermediate or "") if book.find(cells.sheet)), None)
    if sheet := own or sheet:
        return _read_grid(book.sheet(sheet), format, path, ranges, book)
    if format is None and mria.is_mria(book):
        return replace(mria.read_mria(book), format="mria")
    sheets = book.filled_sheets()
    tables = [one for one in sheets if ranges.headers or ranges.intermediate or _format_of_grid(one)]
    readable = only_readable(tables or sheets[:1], lambda one: _read_grid(one, format, path, ranges, book))
    if len(readable) > 1:
        names = some(one.name for one, _ in readable)
        raise InputError(f"{path}: the sheets {names} each hold a table. Set `sheet`.")
    chosen, economy = readable[0]
    supplying = economy.layout.get("supply", "").rpartition("!")[0]
    unused = some(one.name for one in sheets if one is not chosen and one.name != supplying)
    return economy._noting(unused and f"Sheets not used: {unused}.")


def _read_two_matrices(path: Path, sheet: str | None, ranges: Ranges) -> Economy | None:
    """A use and a supply (or make) matrix, if a folder holds them: by their names, or as its only two files."""
    if not is_container(path) or _format_of_files(path) not in (None, "supply-use"):
        return None
    files = [one for one in files_in(path) if re.search(r"(?i)\.(csv|tsv|xls.?|ods)(\.\w+)?$", one.name)]
    named = [[one for one in files if re.search(word, one.name.lower())] for word in ("use", "supply|make")]
    pair = list(dict.fromkeys(found[0] for found in named if len(found) == 1))
    try:
        chosen = pair if len(pair) == 2 else files if len(files) == 2 else []
        grids = [grid for file in chosen for grid in _matrix_grids(file, sheet)]
        return read_pair(grids, ranges) if len(grids) == 2 else None
    except InputError as error:
        if len(pair) == 2 or isinstance(error, Contradiction):
            raise
        return None


def _matrix_grids(file: Path, sheet: str | None) -> list[Grid]:
    grids: list[Grid] = [TextGrid(file)] if kind_of(file) == "text" else []
    if kind_of(file) == "workbook":
        grids += [Workbook(file).sheet(sheet)] if sheet else Workbook(file).filled_sheets()
    found = [one for one in grids if not find_header(one, ("value",), 1) and _format_of_grid(one) == "matrix"]
    if len(found) > 1:
        raise InputError(f"{file}: several sheets hold a table. Set `sheet`, which holds for both files.")
    return found


def read_frame(frame: pd.DataFrame, where: str, format: str | None, ranges: Ranges) -> Economy:
    if format not in (None, "flows", "matrix"):
        raise InputError(f"{where}: its format can be flows or matrix, not {format!r}.")
    names = {column_name(str(name)) for name in (*frame.index.names, *frame.columns[:HEADERS_SEEN])}
    listed = "value" in names or len(names & {*COLUMNS}) > 2
    if format == "flows" or ranges.headers or (format is None and listed and len(names & {*COLUMNS}) > 1):
        try:
            return replace(flows_economy(frame_cells(frame, where), where, ranges), format="flows")
        except InputError as error:
            lost = re.search("(region|sector) is empty", str(error))
            raise InputError(f"{error} {LOST_LABEL}" if lost else str(error)) from None
    return replace(read_labelled_matrix(frame_matrix(frame, where)), format="matrix")


def _format_of_files(path: Path) -> str | None:
    """The format, where the names or the kind of the files tell it."""
    if eora.is_eora(path):
        return "eora26"
    if exiobase.is_exiobase(path):
        return "exiobase"
    if is_container(path):
        if figaro.holds_figaro(path):
            return "figaro"
        stems = {file.name.lower().partition(".")[0] for file in files_in(path)}
        return "supply-use" if stems & {"supply", "use", "final_demand"} else None
    if kind_of(path) == "netcdf":
        with open_netcdf(path) as file:
            return "knockon" if is_compact(file) else "acclimate"
    return None


def _format_of_grid(grid: Grid) -> str | None:
    if find_header(grid, COLUMNS, least=FEW):
        return "flows"
    if figaro.is_figaro(grid):
        return "figaro"
    if wiod.wiod_layout(grid):
        return "wiod"
    if layout := find_layout(grid.head):
        return "oecd-icio" if oecd.is_oecd(layout) else "matrix"
    return "flows" if find_header(grid, COLUMNS) else None


def _read_grid(
    grid: Grid, format: str | None, path: Path, ranges: Ranges, book: Workbook | None = None
) -> Economy:
    format = format or _format_of_grid(grid)
    if format == "flows":
        cells = cells_of(grid, [*COLUMNS, *map(column_name, ranges.headers.values())])
        economy = flows_economy(cells, grid.where, ranges)
    elif format == "figaro":
        economy = figaro.read_figaro(path)
    elif format == "wiod":
        economy = wiod.read_wiod(grid)
    elif format == "oecd-icio" and (layout := find_layout(grid.head)):
        economy = oecd.read_oecd(grid, layout)
    elif format == "matrix":
        try:
            economy = read_sheet(grid, ranges, path, book)
        except InputError as error:
            if "`layout" not in str(error) and not ranges.final_demand:
                error.args = (f"{error} If the table was misread, say where its parts are with `layout`.",)
            raise
    else:
        first = grid.head[0]
        raise InputError(
            f"{grid.where}: is neither a list of flows, with the header {','.join(COLUMNS)}, nor a matrix of "
            f"numbers below a header. Line {first.line} is: {some(first.cells):.200}. With `layout` you can say "
            "where a matrix is, or name a list's own headers. For a supply and use table, name its folder."
        )
    return replace(economy, format=format)
