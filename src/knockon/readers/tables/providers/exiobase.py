"""EXIOBASE 3, folders that pymrio saved in the same layout, and pymrio's objects."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from knockon.economy.table import Economy
from knockon.economy.units import UNSTATED, Unit
from knockon.readers.cells.decoding import Lines
from knockon.readers.cells.frames import read_parquet
from knockon.readers.cells.grid import TextGrid
from knockon.readers.cells.sources import files_beside, files_in, is_container, kind_of
from knockon.readers.cells.text import numbers, read_cells
from knockon.readers.tables.matrices.economy import matrix_economy
from knockon.readers.tables.matrices.frame import frame_matrix
from knockon.readers.tables.matrices.layout import read_labelled, two_level_layout
from knockon.readers.tables.matrices.matrix import Label, Matrix, spell
from knockon.readers.tables.providers import eora
from knockon.support.arrays import Floats
from knockon.support.errors import InputError, some

_PARTS = ("Z", "A", "Y", "x", "unit", "metadata")
_EORA = re.compile(r"(?<![/\\])\beora(26|\b)", re.IGNORECASE)  # but not as the name of a folder
_MOST_ROUNDS = 5000  # enough where inputs are up to 99 % of output
_SETTLED, _NOTHING = (
    1e-14,
    1e-18,
)  # of an output, and of all demand: smaller steps are lost in double precision
_EORA_SECTOR = "Re-export & Re-import"


def is_exiobase(path: Path) -> bool:
    files = _files(path)
    return "Y" in files and ("Z" in files or "A" in files)


def read_exiobase(path: Path) -> Economy:
    """The flows are Z or, without it, the coefficients A times output. Satellite accounts are not needed."""
    if not is_exiobase(path):
        raise InputError(f"{path}: should hold Y.txt, and Z.txt or A.txt.")
    files = _files(path)
    units = read_cells(files["unit"]).iloc[:, -1] if "unit" in files else ()
    history = "".join(Lines(files["metadata"])) if "metadata" in files else ""
    output = None
    if "Z" not in files and "x" in files:
        cells = read_cells(files["x"])
        labels = zip(cells.iloc[:, 0], cells.iloc[:, 1], strict=True)
        output = dict(zip(labels, numbers(cells.iloc[:, -1], files["x"]), strict=True))
    matrix = _joined(_matrix(files.get("Z") or files["A"]), _matrix(files["Y"]), "Z" not in files, output)
    return _economy(matrix, units, history, files.get("unit"))


def is_pymrio(given: object) -> bool:
    return all(hasattr(given, name) for name in ("Z", "A", "Y", "x"))


def pymrio_economy(system: Any) -> Economy:
    """A `pymrio.IOSystem`, which is left as it is."""
    where = "the pymrio object"
    if system.Y is None or (system.Z is None and system.A is None):
        raise InputError(f"{where}: needs Y, and Z or A. `calc_all()` may work them out.")
    flows = frame_matrix(system.A if system.Z is None else system.Z, where)
    output = None
    if system.Z is None and system.x is not None:
        known = frame_matrix(pd.DataFrame(system.x), where)
        output = dict(zip(known.rows, known.values.toarray()[:, 0], strict=True))
    matrix = _joined(flows, frame_matrix(system.Y, where), system.Z is None, output)
    units, meta = getattr(system, "unit", None), getattr(system, "meta", None)
    history = f"{getattr(meta, 'name', meta)} {getattr(meta, 'history', '')}"
    return _economy(matrix, () if units is None else np.ravel(units), history, where)


def _economy(matrix: Matrix, units: Iterable[Any], history: str, where: object) -> Economy:
    """`history` is what pymrio has noted of the table. Before its version 0.7, it gave Eora the wrong unit."""
    found = [str(unit) for unit in pd.Series(units, dtype=object).dropna().unique() if unit != ""]
    if len(found) > 1:
        raise InputError(f"{where}: the rows are in several units ({some(found)}). Use a table in money.")
    is_eora = _EORA.search(history) or any(label[-1] == _EORA_SECTOR for label in matrix.rows)
    if found == ["Mill USD"] and is_eora:
        note = "Eora's values are thousands of USD, though older pymrio calls them millions."
        return matrix_economy(matrix, eora.UNIT, whole_world=True)._noting(note)
    return matrix_economy(matrix, Unit.stated(found[0]) if found else UNSTATED, whole_world=True)


def _files(path: Path) -> dict[str, Path]:
    """The table's files by their part. They lie in the topmost folder that has a Y."""
    if is_container(path):
        files = files_in(path)
    else:
        files = files_beside(path) if path.name.partition(".")[0] in (*_PARTS, "file_parameters") else []
    files = [file for file in files if file.name.partition(".")[0] in _PARTS]
    homes = sorted((file.parent for file in files if file.name.startswith("Y.")), key=lambda p: len(p.parts))
    if len(homes) > 1 and homes[0] != homes[1] and len(homes[0].parts) == len(homes[1].parts):
        raise InputError(f"{path}: holds several tables. Name one, as in {homes[0] / 'Y.txt'}.")
    return {file.name.partition(".")[0]: file for file in files if file.parent in homes[:1]}


def _matrix(file: Path) -> Matrix:
    if kind_of(file) == "parquet":
        return frame_matrix(read_parquet(file), str(file))
    grid = TextGrid(file)
    return read_labelled(grid, two_level_layout(grid.head))


def _joined(flows: Matrix, final: Matrix, coefficients: bool, output: dict[Any, float] | None) -> Matrix:
    """Flows and final demand side by side. `coefficients` says that `flows` holds A."""
    if len(flows.filled().rows) < len(flows.columns):
        raise InputError(
            f"{flows.place(len(flows.rows) - 1)}: the matrix ends after {len(flows.rows):,} of "
            f"{len(flows.columns):,} rows. The file may be cut off: fetch it again."
        )
    demand = final.values[_positions(flows.rows, final.rows, final.where)]
    values, notes = flows.values, flows.notes + final.notes
    if coefficients:
        order = _positions(flows.columns, flows.rows, flows.where)
        if output is None:
            made = _solve_output(values, order, demand.sum(axis=1), flows.where)
            notes += ("The flows were worked out from the coefficients A and final demand.",)
        else:
            made = np.array(list(output.values()))[_positions(flows.columns, list(output), "x")]
        values.data *= made[values.indices]
    values = sparse.hstack([values, demand], format="csr")
    return replace(flows, columns=flows.columns + final.columns, values=values, notes=notes)


def _positions(wanted: list[Label], labels: list[Label], where: str) -> list[int]:
    at = {label: n for n, label in enumerate(labels)}
    if missing := [spell(label) for label in wanted if label not in at]:
        raise InputError(f"{where}: has no row for {some(missing, 3)}. It is cut off, or of another table.")
    if len(labels) != len(wanted):
        raise InputError(
            f"{where}: has {len(labels):,} rows for {len(wanted):,} industries. Check that it is of the same table."
        )
    return [at[label] for label in wanted]


def _solve_output(coefficients: sparse.csr_array, order: list[int], demand: Floats, where: str) -> Floats:
    """x = A x + y, by column. Rounds of demand need no dense matrix, and converge fast in real tables."""
    output = demand
    with np.errstate(over="ignore", invalid="ignore"):
        for _ in range(_MOST_ROUNDS):
            previous, output = output, coefficients @ output[order] + demand
            if not np.isfinite(output).all():
                break
            if np.allclose(output, previous, rtol=_SETTLED, atol=_NOTHING * np.abs(demand).sum()):
                return output[order]
    raise InputError(f"{where}: no output follows from these coefficients. Add the flows Z or the output x.")
