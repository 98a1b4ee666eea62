"""Telling a table's format from its files, and choosing the reader."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import pandas as pd

from knockon.economy.compact import is_compact, load_compact
from knockon.economy.table import Economy
from knockon.economy.units import UNSTATED
from knockon.errors import InputError, some, suggest
from knockon.readers.acclimate.network import read_network
from knockon.readers.cells.frames import column_name, frame_cells, read_parquet
from knockon.readers.cells.grid import Grid, TextGrid
from knockon.readers.cells.limits import check_size
from knockon.readers.cells.netcdf import open_netcdf
from knockon.readers.cells.sources import files_in, is_container, kind_of, only_file
from knockon.readers.cells.text import cells_of, find_header
from knockon.readers.cells.workbook import Workbook
from knockon.readers.tables.flows import COLUMNS, flows_economy
from knockon.readers.tables.matrices.economy import matrix_economy
from knockon.readers.tables.matrices.frame import LOST_LABEL, frame_matrix
from knockon.readers.tables.matrices.layout import find_layout, read_labelled
from knockon.readers.tables.providers import eora, exiobase, figaro, mria, oecd, wiod
from knockon.readers.tables.supply_use import read_supply_use


def _read_compact(path: Path) -> Economy:
    with open_netcdf(path) as file:
        return load_compact(file, path, check_size)


# The formats that are read from a path. The others are one grid of cells.
_READERS: dict[str, Callable[[Path], Economy]] = {
    "supply-use": lambda path: read_supply_use(path if is_container(path) else path.parent, UNSTATED, "year"),
    "eora26": eora.read_eora,
    "exiobase": exiobase.read_exiobase,
    "figaro": figaro.read_figaro,
    "mria": lambda path: mria.read_mria(Workbook(path)),
    "acclimate": read_network,
    "knockon": _read_compact,
}
FORMATS = ("flows", "matrix", "oecd-icio", "wiod", *_READERS)


def read_file(path: Path, format: str | None = None, sheet: str | None = None) -> Economy:
    """A table with the unit that its format implies, or else with `UNSTATED`."""
    if format is not None and format not in FORMATS:
        raise InputError(f"Unknown format {format!r}. {suggest(format, FORMATS)}")
    kind, format = kind_of(path), format or _format_of_files(path)
    if format not in _READERS and kind in ("folder", "archive"):
        if not is_container(path):
            raise InputError(f"{path}: is an archive within an archive. Unpack the outer one.")
        flows = [file for file in files_in(path) if file.name.lower().startswith("flows.")]
        return read_file(flows[0] if len(flows) == 1 else only_file(path), format, sheet)
    if sheet is not None and (kind != "workbook" or format in _READERS):
        raise InputError(f"{path}: `sheet` is for a table on one sheet of a workbook. Leave it out.")
    if format in _READERS:
        return replace(_READERS[format](path), format=format)
    if kind == "parquet":
        return read_frame(read_parquet(path), str(path), format)
    if kind != "workbook":
        return _read_grid(TextGrid(path), format, path)
    book = Workbook(path)
    if sheet is not None:
        return _read_grid(book.sheet(sheet), format, path)
    if format is None and mria.is_mria(book):
        return replace(mria.read_mria(book), format="mria")
    sheets = book.filled_sheets()
    tables = [one for one in sheets if _format_of_grid(one)] or sheets[:1]
    if len(tables) > 1:
        raise InputError(f"{path}: the sheets {some(t.name for t in tables)} each hold a table. Set `sheet`.")
    unused = some(one.name for one in sheets if one is not tables[0])
    return _read_grid(tables[0], format, path)._noting(unused and f"Sheets not used: {unused}.")


def read_frame(frame: pd.DataFrame, where: str, format: str | None = None) -> Economy:
    if format not in (None, "flows", "matrix"):
        raise InputError(f"{where}: its format can be flows or matrix, not {format!r}.")
    names = {column_name(str(name)) for name in (*frame.index.names, *frame.columns[:50])}
    listed = "value" in names or len(names & {*COLUMNS}) > 2
    if format == "flows" or (format is None and listed and len(names & {*COLUMNS}) > 1):
        try:
            return replace(flows_economy(frame_cells(frame, where), where), format="flows")
        except InputError as error:
            lost = re.search("(region|sector) is empty", str(error))
            raise InputError(f"{error} {LOST_LABEL}" if lost else str(error)) from None
    return replace(matrix_economy(frame_matrix(frame, where)), format="matrix")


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
    if find_header(grid, COLUMNS, least=3):
        return "flows"
    if figaro.is_figaro(grid):
        return "figaro"
    if wiod.wiod_layout(grid):
        return "wiod"
    if layout := find_layout(grid):
        return "oecd-icio" if oecd.is_oecd(layout) else "matrix"
    return "flows" if find_header(grid, COLUMNS) else None


def _read_grid(grid: Grid, format: str | None, path: Path) -> Economy:
    format = format or _format_of_grid(grid)
    if format == "flows":
        economy = flows_economy(cells_of(grid, COLUMNS), grid.where)
    elif format == "figaro":
        economy = figaro.read_figaro(path)
    elif format == "wiod":
        economy = wiod.read_wiod(grid)
    elif format and (layout := find_layout(grid)):
        matrix = read_labelled(grid, layout)
        economy = oecd.oecd_economy(matrix) if format == "oecd-icio" else matrix_economy(matrix)
    else:
        first = grid.head[0]
        raise InputError(
            f"{grid.where}: is neither a list of flows, with the header {','.join(COLUMNS)}, nor a matrix with the "
            f"same labels on its rows and columns. Line {first.line} is: {some(first.cells):.200}. For a supply and "
            "use table, name its folder."
        )
    return replace(economy, format=format)
