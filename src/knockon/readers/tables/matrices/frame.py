"""A pandas frame as a labelled matrix."""

import numpy as np
import pandas as pd
import pyarrow as pa

from knockon.readers.cells.numerals import Numerals
from knockon.readers.cells.spelling import stated_decimal
from knockon.readers.cells.workbook import as_numeral, as_text
from knockon.readers.tables.matrices.body import compress_blocks
from knockon.readers.tables.matrices.matrix import Label, Matrix, spell
from knockon.support.arrays import Floats
from knockon.support.errors import InputError

LOST_LABEL = "If the label is NA, pandas keeps it only with `keep_default_na=False`."
_MOST_LEVELS = 4  # of labels: a code and a name, for region and sector
_BLOCK = 500  # rows that are made dense at a time, to spare memory


def frame_matrix(frame: pd.DataFrame, where: str) -> Matrix:
    """The labels are the index or, if that only counts the rows, the first columns of text."""
    if isinstance(frame.index, pd.RangeIndex):
        leading = [not pd.api.types.is_numeric_dtype(kind) for kind in frame.dtypes.iloc[:_MOST_LEVELS]]
        if count := [*leading, False].index(False):
            labels = pd.MultiIndex.from_arrays([frame.iloc[:, n] for n in range(count)])
            frame = frame.iloc[:, count:].set_axis(labels)
    rows, columns = _labels(frame.index, where), _labels(frame.columns, where)
    blanks = 0

    def block(start: int) -> Floats:
        nonlocal blanks
        values = _as_numbers(frame.iloc[start : start + step], rows[start:], columns, where)
        if np.isinf(values).any():
            row, column = np.argwhere(np.isinf(values))[0]
            raise InputError(f"{_place(where, rows[start + row], columns[column])} should be finite.")
        blanks += int(np.isnan(values).sum())
        return np.nan_to_num(values)

    step = _BLOCK if all(map(pd.api.types.is_numeric_dtype, frame.dtypes)) else len(frame)
    values = compress_blocks(map(block, range(0, len(frame), step or 1)), len(columns), where)
    notes = (f"{blanks:,} empty cells were taken as 0.",) * bool(blanks)
    return Matrix(where, rows, columns, values, notes=notes)


def _labels(index: pd.Index, where: str) -> list[Label]:
    labels = [label if isinstance(label, tuple) else (label,) for label in index]
    if [str(name).lower() for name in index.names] == ["sector", "region"]:
        labels = [label[::-1] for label in labels]
    if any(pd.isna(label[0]) and len(label) == 1 for label in labels):
        raise InputError(f"{where}: a label is missing. {LOST_LABEL}")
    return [tuple("" if pd.isna(part) else as_text(part) for part in label) for label in labels]


def _as_numbers(frame: pd.DataFrame, rows: list[Label], columns: list[Label], where: str) -> Floats:
    if all(map(pd.api.types.is_numeric_dtype, frame.dtypes)):
        return frame.to_numpy(float, na_value=np.nan)
    text = np.array(["" if pd.isna(x) else as_numeral(x) for x in frame.to_numpy(object).ravel()], object)
    cells, width = pa.array(np.where(text == "", "0", text), pa.string()), len(columns)
    numerals = Numerals(stated_decimal.get())
    values = numerals.settle(cells, lambda at: _place(where, rows[at // width], columns[at % width]))
    return np.where(text == "", np.nan, values).reshape(frame.shape)


def _place(where: str, row: Label, column: Label) -> str:
    return f"{where}, row {spell(row)!r}: column {spell(column)!r}"
