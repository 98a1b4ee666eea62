"""Eurostat's FIGARO in million EUR: input-output tables and supply and use tables, as matrices or flat files."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

from knockon.economy.table import Economy
from knockon.economy.units import Unit
from knockon.readers.cells.grid import Grid
from knockon.readers.cells.sources import files_beside, files_in, is_container, only_file
from knockon.readers.cells.text import (
    cells_of,
    find_header,
    numbers,
    open_grid,
    refuse_duplicates,
    require_columns,
)
from knockon.readers.tables.matrices.body import read_matrix
from knockon.readers.tables.matrices.economy import matrix_economy
from knockon.readers.tables.matrices.layout import one_header_layout
from knockon.readers.tables.matrices.matrix import Matrix
from knockon.readers.tables.providers.supply_use import regional_economy
from knockon.support.errors import InputError, some

UNIT = Unit(1e6, "EUR")
_NAMES = ("ref_area", "counterpart_area", "obs_value", "c_orig", "c_dest")
_FLAT = [*_NAMES, *(name.replace("_", "") for name in _NAMES[:3])]
# Eurostat's database has names of its own for the columns of the flat files.
_DATABASE = {"corig": "refarea", "cdest": "counterpartarea", "indava": "rowii", "induse": "colii"}
_DATABASE |= {"prdava": "rowpi", "prduse": "colpi"}
_WHOLE_WORLD = ("W2", "DOM")  # the origin of value added and taxes
_PART = re.compile(r"(.*eu-ic-)(supply|use)(.*)", re.IGNORECASE)


def is_figaro(grid: Grid) -> bool:
    header = grid.head[0].cells
    return bool(find_header(grid, _FLAT)) or header[0].lower() == "rowlabels" or _is_bulk(grid)


def _is_bulk(grid: Grid) -> bool:
    """The database's TSV file, whose first cell lists the dimensions."""
    return bool(re.search(r"c_orig.*\\time", ",".join(grid.head[0].cells), re.IGNORECASE))


def holds_figaro(container: Path) -> bool:
    return any(_PART.fullmatch(file.name) for file in files_in(container))


def read_figaro(path: Path) -> Economy:
    """Of a supply and a use table, either may be named: the other is found beside it."""
    if is_container(path):
        uses = [f for f in files_in(path) if (part := _PART.fullmatch(f.name)) and part[2].lower() == "use"]
        if len(uses) > 1:
            raise InputError(f"{path}: holds several use tables ({some(f.name for f in uses)}). Name one.")
        if not path.is_file() or not _PART.fullmatch(path.name) or len(files_in(path)) > 1:
            path = uses[0] if uses else only_file(path)
    if part := _PART.fullmatch(path.name):
        supply = _read(_partner(path, f"{part[1]}supply{part[3]}"))[0]
        use, unit = _read(_partner(path, f"{part[1]}use{part[3]}"))
        return replace(regional_economy(replace(supply.transposed(), lines=()), use), unit=unit)
    matrix, unit = _read(path)
    if not set(matrix.rows) & set(matrix.columns):
        raise InputError(
            f"{path}: is a supply or use table. Keep Eurostat's names, with eu-ic-supply and eu-ic-use in them, "
            "and put the two files in one folder."
        )
    return matrix_economy(matrix, unit, whole_world=True)


def _partner(path: Path, name: str) -> Path:
    for file in files_beside(path):
        if file.name.lower() == name.lower():
            return file
    raise InputError(f"{path}: needs {name} beside it, as supply and use are read together.")


def _read(path: Path) -> tuple[Matrix, Unit]:
    grid = open_grid(only_file(path) if is_container(path) else path)
    if _is_bulk(grid):
        raise InputError(f"{path}: has a column for each year. Download one year of it as SDMX-CSV instead.")
    if find_header(grid, _FLAT):
        return _flat(grid)
    matrix = read_matrix(grid, one_header_layout(grid.head[0], 1))
    rows, heads = ([label[0].partition("_")[::2] for label in side] for side in (matrix.rows, matrix.columns))
    return replace(matrix, rows=list(rows), columns=list(heads)), UNIT


def _flat(grid: Grid) -> tuple[Matrix, Unit]:
    """A line a cell. The names of the label columns depend on the table: rowPi and colPi, or rowIi and colIi."""
    cells = cells_of(grid, _FLAT).rename(columns=lambda name: name.replace("_", ""))
    cells = cells.rename(columns=_DATABASE)
    for name in ("timeperiod", "unit"):
        if name in cells and len(found := cells[name].unique()) > 1:
            raise InputError(f"{grid.where}: holds tables for {some(found)}. Keep the lines of one.")
    unit = Unit.stated(_code(cells["unit"].iloc[0])) if "unit" in cells and len(cells) else UNIT
    row, column = (next(filter(re.compile(f"{a}[a-z]i$").match, cells), f"{a}pi") for a in ("row", "col"))
    keys = ("refarea", row, "counterpartarea", column)
    require_columns(cells, (*keys, "obsvalue"), grid.where)
    refuse_duplicates(cells, keys, grid.where)
    values = numbers(cells["obsvalue"], grid.where)
    (row_at, rows), (column_at, columns) = (_pairs(cells[a], cells[b]) for a, b in (keys[:2], keys[2:]))
    matrix = sparse.csr_array((values, (row_at, column_at)), (len(rows), len(columns)))
    matrix.eliminate_zeros()
    return Matrix(grid.where, rows, columns, matrix), unit


def _code(cell: str) -> str:
    """A download with labels has `DE:Germany`."""
    return cell.partition(":")[0]


def _pairs(first: pd.Series, second: pd.Series) -> tuple[np.ndarray, list[tuple[str, ...]]]:
    """Each line's place among the distinct pairs, with the rows of the whole world last."""
    (region_at, regions), (name_at, names) = pd.factorize(first), pd.factorize(second)
    regions, names = regions.map(_code), names.map(_code)
    region_at = np.where(regions.isin(_WHOLE_WORLD)[region_at], len(regions), region_at)
    places, pairs = pd.factorize(region_at * len(names) + name_at, sort=True)
    areas = [*regions, "W2"]
    return places.astype(np.int32), [(areas[pair // len(names)], names[pair % len(names)]) for pair in pairs]
