"""The workbooks of the MRIA model's authors: supply and use sheets, or the older sheets of bare numbers."""

from dataclasses import replace
from itertools import product

import numpy as np
from scipy import sparse

from knockon.economy.table import Economy
from knockon.readers.cells.words import role_of
from knockon.readers.cells.workbook import Workbook
from knockon.readers.tables.matrices.body import read_numbers
from knockon.readers.tables.matrices.economy import matrix_economy, refuse_duplicates
from knockon.readers.tables.matrices.layout import one_header_layout, read_labelled, two_level_layout
from knockon.readers.tables.matrices.matrix import Label, Matrix, spell
from knockon.readers.tables.providers.supply_use import regional_economy
from knockon.support.arrays import Floats
from knockon.support.errors import InputError


def is_mria(book: Workbook) -> bool:
    return bool((book.find("SUP") and book.find("USE")) or (book.find("T") and book.find("labels_T")))


def read_mria(book: Workbook) -> Economy:
    return _input_output(book) if book.find("labels_T") and not book.find("SUP") else _supply_and_use(book)


def _supply_and_use(book: Workbook) -> Economy:
    supply, use = (read_labelled(s, two_level_layout(s.head)) for s in map(book.sheet, ("SUP", "USE")))
    exports, goods = _column(book, "ExpROW"), set(supply.columns)
    for sheet, labels in (("USE", use.rows), ("ExpROW", exports)):
        if unknown := [label for label in labels if label not in goods and role_of(label[1]) is None]:
            raise InputError(f"{book.path}, sheet {sheet}: {spell(unknown[0])!r} heads no column of SUP.")
    economy = regional_economy(supply, use, exports)
    if imports := _column(book, "ImpROW"):
        firms = product(economy.regions, economy.sectors)
        economy = replace(economy, imports=np.array([imports.get(firm, 0.0) for firm in firms]))
    return economy if exports else economy._noting("There is no sheet ExpROW, so nothing is sold outside.")


def _column(book: Workbook, name: str) -> dict[Label, float]:
    """The sums of the rows of a sheet with one header row and two label columns."""
    if not book.find(name) or not (sheet := book.sheet(name)).filled:
        return {}
    matrix = read_labelled(sheet, one_header_layout(sheet.head[0], 2))
    refuse_duplicates(matrix, set(matrix.rows), set())
    return dict(zip(matrix.rows, matrix.values.sum(axis=1), strict=True))


def _input_output(book: Workbook) -> Economy:
    """T, FD, ExpROW and VA have a row for each firm; their labels are on sheets of their own."""
    firms, consumers = (_pairs(book, name) for name in ("labels_T", "labels_FD"))
    notes: list[str] = []

    def block(name: str, width: int) -> sparse.csr_array:
        values = read_numbers(book.sheet(name), width)
        if values.shape[0] < len(firms):
            raise InputError(f"{book.path}, sheet {name}: has fewer rows than the {len(firms)} labels.")
        if spare := values.shape[0] - len(firms):
            notes.append(f"The last {spare} rows of the sheet {name} have no labels, and are left out.")
        return values[: len(firms)]

    sales, columns = [block("T", len(firms)), block("FD", len(consumers))], firms + consumers
    if book.find("ExpROW"):
        exports = block("ExpROW", book.sheet("ExpROW").head[0].extent)
        sales.append(sparse.csr_array(exports.sum(axis=1)[:, None]))
        columns.append(("", "Exports"))
    values, rows = sparse.hstack(sales, format="csr"), list(firms)
    if book.find("VA") and book.find("labels_VA"):
        names = [cell for row in book.sheet("labels_VA").rows() for cell in row.cells if cell]
        paid = block("VA", len(names)).toarray().T
        rows += [("", name) for name in _in_true_order(names, paid, notes)]
        paid = np.pad(paid, ((0, 0), (0, len(columns) - len(firms))))
        values = sparse.vstack([values, sparse.csr_array(paid)], format="csr")
    return matrix_economy(Matrix(str(book.path), rows, columns, values, notes=tuple(notes)))


def _pairs(book: Workbook, name: str) -> list[Label]:
    sheet = book.sheet(name)
    if short := next((row for row in sheet.rows() if row.extent != 2), None):
        raise InputError(f"{sheet.where}, line {short.line}: should hold a region and a sector.")
    return [tuple(row.cells[:2]) for row in sheet.rows()]


def _in_true_order(names: list[str], paid: Floats, notes: list[str]) -> list[str]:
    """Published workbooks have the labels Import and VA above the columns of value added and imports."""
    if [role_of(name) for name in names] != ["imports", "value added"] or paid[0].sum() <= 2 * paid[1].sum():
        return names
    notes.append(
        f"The labels of the sheet VA are taken as swapped: {names[0]} is {paid[0].sum():,.0f} in all, and "
        f"{names[1]} only {paid[1].sum():,.0f}."
    )
    return names[::-1]
