"""WIOD's world tables of 2013 (xlsx) and 2016 (xlsb), in million USD.

Four header rows and four label columns give the ISIC code, the name, the country and a running number.
"""

import re
from dataclasses import replace

from knockon.economy.table import Economy
from knockon.economy.units import Unit
from knockon.readers.cells.grid import Grid
from knockon.readers.tables.matrices.body import read_matrix
from knockon.readers.tables.matrices.economy import matrix_economy
from knockon.readers.tables.matrices.matrix import Label, Layout
from knockon.support.errors import InputError

_NO_COUNTRY = ("", "TOT")


def wiod_layout(grid: Grid) -> Layout | None:
    for at, row in enumerate(grid.head[3:-1], 3):
        first = grid.head[at + 1].cells[3:4]
        if [cell.lower() for cell in row.cells[4:6]] == ["c1", "c2"] and re.fullmatch(
            "[cr]1", "".join(first)
        ):
            header = [above.cells[4:] for above in grid.head[at - 3 : at + 1]]
            width = max(above.extent for above in grid.head[at - 3 : at + 1]) - 4
            columns = list(zip(*((cells + [""] * width)[:width] for cells in header), strict=True))
            return Layout(columns, row.line + 1, 4, (0, 1, 2, 3))
    return None


def read_wiod(grid: Grid) -> Economy:
    if (layout := wiod_layout(grid)) is None:
        raise InputError(
            f"{grid.where}: is not one of WIOD's world tables, whose fourth header row is c1, c2, ..."
        )
    matrix = read_matrix(grid, layout)
    names = {code: name for code, name, country, _ in matrix.rows if country not in _NO_COUNTRY}

    def pair(label: Label) -> Label:
        code, name, country, _ = label
        return (
            ("", name or code)
            if country in _NO_COUNTRY
            else (country, code if code in names else name or code)
        )

    matrix = replace(matrix, rows=list(map(pair, matrix.rows)), columns=list(map(pair, matrix.columns)))
    return replace(matrix_economy(matrix, Unit(1e6, "USD"), whole_world=True), sector_names=names)
