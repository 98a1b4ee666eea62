"""WIOD's world tables of 2013 (xlsx) and 2016 (xlsb), in million USD.

Four header rows and four label columns give the ISIC code, the name, the country and a running number.
"""

from dataclasses import replace

from knockon.economy.table import Economy
from knockon.economy.units import Unit
from knockon.readers.cells.grid import Grid
from knockon.readers.tables.matrices.body import read_matrix
from knockon.readers.tables.matrices.economy import matrix_economy
from knockon.readers.tables.matrices.layout import headers
from knockon.readers.tables.matrices.matrix import Label, Layout
from knockon.support.errors import InputError

_NO_COUNTRY = ("", "TOT")


def wiod_layout(grid: Grid) -> Layout | None:
    for at, row in enumerate(grid.head[3:-1], 3):
        first = "".join(grid.head[at + 1].cells[3:4])
        if [cell.lower() for cell in row.cells[4:6]] == ["c1", "c2"] and first in ("c1", "r1"):
            header = grid.head[at - 3 : at + 1]
            columns = headers(header, range(4, max(above.extent for above in header)))
            return Layout(columns, row.line + 1, 4, (0, 1, 2, 3))
    return None


def read_wiod(grid: Grid) -> Economy:
    if (layout := wiod_layout(grid)) is None:
        raise InputError(f"{grid.where}: is no world table of WIOD, whose fourth header row is c1, c2, ...")
    matrix = read_matrix(grid, layout)
    names = {code: name for code, name, country, _ in matrix.rows if country not in _NO_COUNTRY}

    def pair(label: Label) -> Label:
        code, name, country, _ = label
        if country in _NO_COUNTRY:
            return "", name or code
        return country, code if code in names else name or code

    matrix = replace(matrix, rows=list(map(pair, matrix.rows)), columns=list(map(pair, matrix.columns)))
    return replace(matrix_economy(matrix, Unit(1e6, "USD"), whole_world=True), sector_names=names)
