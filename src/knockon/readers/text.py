"""The one place where CSV files are opened, and their cells turned into labels and numbers."""

import warnings
import zlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from knockon.arrays import Floats
from knockon.errors import InputError, some


def read_cells(path: Path) -> pd.DataFrame:
    """A CSV file's cells as text, indexed by line number, with lower-case headers and no empty rows."""
    if not path.is_file():
        raise InputError(f"{path}: no such file.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", pd.errors.ParserWarning)
            cells = pd.read_csv(path, dtype=str, na_filter=False, skip_blank_lines=False, index_col=False)
    except (ValueError, OSError, EOFError, zlib.error, pd.errors.ParserWarning) as error:
        raise InputError(f"{path}: cannot be read as a CSV file: {str(error).strip()}") from None
    cells.index += 2
    cells = cells.rename(columns=lambda name: name.strip().lower()).apply(lambda column: column.str.strip())
    return cells[(cells != "").any(axis=1)]


def require_columns(cells: pd.DataFrame, columns: Sequence[str], where: object) -> None:
    """Fail unless the header has `columns` and none of their cells is empty."""
    if missing := [column for column in columns if column not in cells]:
        raise InputError(
            f"{where}: the header lacks {some(missing)}. It should be {','.join(columns)}, "
            f"but is {some(map(str, cells.columns), 8)}."
        )
    for column in columns:
        empty = cells[column].isna() | (cells[column] == "")
        if empty.any():
            raise InputError(
                f"{where}, line {empty.idxmax()}: {column} is empty. Fill it or remove the line."
            )


def numbers(column: pd.Series, where: object) -> Floats:
    """A column as finite numbers."""
    bad = ~np.isfinite(pd.to_numeric(column, errors="coerce").to_numpy(float))
    if bad.any():
        line = column.index[bad.argmax()]
        raise InputError(f"{where}, line {line}: {column.name} should be a number, not {column[line]!r}.")
    return column.astype(float).to_numpy()


def refuse_duplicates(cells: pd.DataFrame, keys: Sequence[str], where: object) -> None:
    """Fail if two rows agree in all of `keys`."""
    repeated = cells.duplicated(list(keys))
    if repeated.any():
        line = repeated.idxmax()
        key = cells.loc[line, list(keys)]
        first = (cells[list(keys)] == key).all(axis=1).idxmax()
        raise InputError(
            f"{where}, line {line}: {','.join(key)} is on line {first} too. Merge or remove one."
        )
