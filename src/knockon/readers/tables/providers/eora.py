"""Eora26: tab-separated blocks of numbers in thousand USD, with their labels in files of their own."""

import re
from dataclasses import replace
from pathlib import Path

from scipy import sparse

from knockon.economy.table import Economy
from knockon.economy.units import Unit
from knockon.readers.cells.grid import TextGrid
from knockon.readers.cells.limits import check_size
from knockon.readers.cells.sources import files_beside, files_in, is_container
from knockon.readers.tables.matrices.body import read_numbers
from knockon.readers.tables.matrices.economy import matrix_economy
from knockon.readers.tables.matrices.matrix import Label, Matrix, marks
from knockon.support.errors import InputError, some

UNIT = Unit(1e3, "USD")
_BLOCK = re.compile(r"(eora.*)_(T|FD|VA)\.txt(\.gz)?", re.IGNORECASE)
_DISCREPANCY = ("ROW", "TOTAL")


def is_eora(path: Path) -> bool:
    return bool(_flow_files(path))


def read_eora(path: Path) -> Economy:
    """`path` is the zip archive, a folder, or one of the table's files."""
    found = _flow_files(path)
    if len(found) != 1:
        raise InputError(
            f"{path}: holds several Eora tables ({some(file.name for file in found)}). Name one, as in {found[0]}."
            if found
            else f"{path}: holds no file such as Eora26_2015_bp_T.txt."
        )
    matrix, names = _read_blocks(found[0])
    economy = matrix_economy(matrix, UNIT, whole_world=True)
    return replace(economy, region_names={r: names[r] for r in economy.regions if names[r] != r})


def _flow_files(path: Path) -> list[Path]:
    if not is_container(path):
        own = _BLOCK.fullmatch(path.name)
        return [file for file in files_beside(path) if _is_block(file, "T", own[1])] if own else []
    files = files_in(path)
    archives = [file for file in files if re.fullmatch(r"eora.*\.zip", file.name.lower()) and file.is_file()]
    found = [file for file in files if _is_block(file, "T")]
    return found or [file for archive in archives for file in _flow_files(archive)]


def _is_block(file: Path, block: str, table: str | None = None) -> bool:
    found = _BLOCK.fullmatch(file.name)
    return bool(found and found[2].upper() == block and table in (None, found[1]))


def _read_blocks(flows: Path) -> tuple[Matrix, dict[str, str]]:
    table = flows.name[: flows.name.upper().rindex("_T.")]
    files = {block: [f for f in files_beside(flows) if _is_block(f, block, table)] for block in ("FD", "VA")}
    if not files["FD"]:
        raise InputError(f"{flows}: its final demand, {table}_FD.txt, is missing. Put it beside this file.")
    (firms, names), (consumers, _) = _agents(flows, "T"), _agents(flows, "FD")
    check_size(flows, len(names), len({sector for _, sector in firms}))
    blocks = [[_numbers(flows, len(firms), len(firms)), _numbers(files["FD"][0], len(firms), len(consumers))]]
    primary: list[Label] = []
    if files["VA"] and (label_file := _label_file(flows, "VA")):
        primary = [("", row.cells[row.extent - 1]) for row in TextGrid(label_file).rows()]
        paid = _numbers(files["VA"][0], len(primary), len(firms))
        blocks.append([paid, sparse.csr_array((len(primary), len(consumers)))])
    matrix = Matrix(str(flows), firms + primary, firms + consumers, sparse.block_array(blocks, format="csr"))
    del blocks
    return _without_discrepancy(matrix), names


def _without_discrepancy(matrix: Matrix) -> Matrix:
    """Eora's last row and column hold statistical discrepancies, not an economy."""
    if _DISCREPANCY not in matrix.rows:
        return matrix
    left_out = frozenset(label for label in matrix.columns if label[0] == "ROW")
    rows, columns = ~marks(matrix.rows, left_out), ~marks(matrix.columns, left_out)
    share = 100 * (1 - rows @ (matrix.values @ columns) / matrix.values.data.sum())
    note = f"Eora's statistical discrepancies (ROW) are left out: {share:.2g} % of all values."
    return replace(matrix, left_out=left_out, notes=(note,))


def _numbers(file: Path, rows: int, columns: int) -> sparse.csr_array:
    values = read_numbers(TextGrid(file), columns)
    if values.shape[0] != rows:
        raise InputError(
            f"{file}, line {values.shape[0]}: the file ends here, but its labels are for {rows:,} lines. It is cut "
            "off, or the labels belong to another release."
        )
    return values


def _agents(flows: Path, block: str) -> tuple[list[Label], dict[str, str]]:
    """The labels of a block, and the countries' names."""
    if (file := _label_file(flows, block)) is None:
        raise InputError(
            f"{flows}: labels_{block}.txt is missing. Eora offers its labels as indices.zip: put that beside the table."
        )
    rows = list(TextGrid(file).rows())
    if short := next((row for row in rows if row.extent < 4), None):
        raise InputError(f"{file}, line {short.line}: should hold a country, its code, a kind and a sector.")
    labels: list[Label] = [(row.cells[1], row.cells[3]) for row in rows]
    labels = [_DISCREPANCY if (r, name.upper()) == _DISCREPANCY else (r, name) for r, name in labels]
    return labels, {row.cells[1]: row.cells[0] for row in rows}


def _label_file(flows: Path, block: str) -> Path | None:
    """Looked for with the numbers, then up to two folders above, and in any `indices` folder or archive there."""
    archives = [parent for parent in flows.parents if parent.is_file()]
    folders = [parent for parent in flows.absolute().parents if parent.is_dir()][:2]
    for place in archives + folders:
        indices = [] if place.is_file() else [*place.glob("*[Ii]ndices*"), *place.glob("*[Ll]abels*")]
        for container in filter(is_container, (place, *sorted(indices))):
            for file in files_in(container):
                if file.name.lower() == f"labels_{block.lower()}.txt":
                    return file
    return None
