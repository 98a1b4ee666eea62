"""The one place where files with named columns are opened, and their cells turned into labels and numbers."""

import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from knockon.readers.cells.frames import HEADERS_SEEN, column_name, frame_cells, read_parquet
from knockon.readers.cells.grid import Grid, Row, TextGrid
from knockon.readers.cells.numerals import SHARES, Numerals, is_number, shows_decimal_comma
from knockon.readers.cells.sources import kind_of, only_file, open_bytes
from knockon.readers.cells.spelling import stated_decimal
from knockon.readers.cells.words import is_grand_total, is_remark, is_total
from knockon.readers.cells.workbook import Workbook
from knockon.support.arrays import Floats
from knockon.support.errors import InputError, some, warned

_PRINTED = 1e-4  # a printed total may be rounded by this share
_LONG = 1000  # lines, from which the quick way repays its start


def read_cells(path: Path, expected: Sequence[str] = ()) -> pd.DataFrame:
    """A file's cells as text, indexed by line number, with headers such as `from_region` and no empty rows.

    It may be delimited text (packed or not), a workbook or parquet. `expected` are some names of columns: they
    help to find the header below a title, and the sheet in a workbook.
    """
    kind = kind_of(path)
    if kind == "parquet":
        return frame_cells(read_parquet(path), path)
    if kind == "archive" and path.is_file():
        return read_cells(only_file(path), expected)
    cells, note = without_total_row(cells_of(open_grid(path, expected), expected))
    if note:
        warned(f"{path}: {note}")
    return cells


def without_total_row(cells: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """Without a last line that has only the word Total and sums, as spreadsheets add it. And a note on that."""
    last = {name: cell for name, cell in cells.iloc[-1].items() if cell} if len(cells) > 1 else {}
    words = [cell for cell in last.values() if not is_number(cell.rstrip("% "))]
    if len(words) != 1 or not (is_total(words[0]) or is_grand_total(words[0])):
        return cells, ""
    agrees = False
    for name in last:
        with suppress(InputError):
            values = numbers(cells[name][cells[name] != ""], "")
            agrees |= len(values) > 1 and np.isclose(values[-1], values[:-1].sum(), rtol=_PRINTED)
    if not agrees and (len(last) == cells.shape[1] or not is_grand_total(words[0])):
        return cells, ""
    relation = "agrees with" if agrees else "differs from"
    return cells[
        :-1
    ], f"The total on line {cells.index[-1]} {relation} the sum of the lines above, and is left out."


def open_grid(path: Path, expected: Sequence[str] = ()) -> Grid:
    """A text file, or the one sheet of a workbook that can be meant."""
    if (kind := kind_of(path)) == "text":
        return TextGrid(path)
    if kind != "workbook":
        raise InputError(f"{path}: should be a CSV file or a workbook, not this {kind}.")
    sheets = Workbook(path).filled_sheets()
    fitting = [sheet for sheet in sheets if find_header(sheet, expected)]
    fitting = fitting or [one for one in sheets if sum(row.extent > 1 for row in one.head) > 1] or sheets
    if len(fitting) > 1:
        raise InputError(
            f"{path}: any of the sheets {some(s.name for s in fitting)} could be meant. Save that one as a file."
        )
    return fitting[0]


def find_header(grid: Grid, expected: Sequence[str], least: int = 2) -> Row | None:
    """The first row that has the most of the `expected` names, and at least `least`."""
    found = [len({column_name(cell) for cell in row.cells[:HEADERS_SEEN]} & {*expected}) for row in grid.head]
    return grid.head[found.index(max(found))] if max(found) >= least else None


def cells_of(grid: Grid, expected: Sequence[str] = ()) -> pd.DataFrame:
    """As `read_cells`, for a file that is open already."""
    header = find_header(grid, expected) or _likely_header(grid.head)
    names = [column_name(cell) or f"column_{n}" for n, cell in enumerate(header.cells, 1)]
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"{grid.where}, line {header.line}: {twice[0]} heads two columns. Rename one.")
    cells = _regular_cells(grid, header, names) if isinstance(grid, TextGrid) else None
    if cells is None:
        cells = _any_cells(grid, header, names)
    unnamed = [name for name, cell in zip(names, header.cells, strict=True) if not cell]
    cells = cells.drop(columns=[name for name in unnamed if (cells[name] == "").all()])
    comma = any(any(map(shows_decimal_comma, row.cells)) for row in grid.head if row.line > header.line)
    cells.attrs = {"point_is_usual": grid.separator != ";", "comma_seen": comma, "typed": not grid.separator}
    return cells


def _likely_header(head: list[Row]) -> Row:
    """The fullest row above the first full row with a number in it. Titles are narrower."""
    usual = Counter(row.extent for row in reversed(head[len(head) // 2 :])).most_common(1)[0][0]
    data = (n for n, row in enumerate(head) if n and row.extent >= usual and any(map(is_number, row.cells)))
    above = [row for row in head[: next(data, len(head))] if not is_remark(row.cells[0])] or head

    def fitness(row: Row) -> tuple[bool, int, int]:
        return row.extent > 1 and not any(map(is_number, row.cells)), sum(map(bool, row.cells)), row.extent

    return max(above, key=fitness)


def _regular_cells(grid: TextGrid, header: Row, names: list[str]) -> pd.DataFrame | None:
    """The quick way, for long UTF-8 files in which every line is one full row. None for any other."""
    if grid.lines.encoding != "utf-8" or len(list(islice(grid.lines, _LONG))) < _LONG:
        return None
    try:
        with open_bytes(grid.path) as stream:
            table = csv.read_csv(
                stream,
                csv.ReadOptions(use_threads=False, skip_rows=header.line, column_names=names),
                csv.ParseOptions(delimiter=grid.separator, ignore_empty_lines=False),
                csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
            )
    except pa.ArrowInvalid:
        return None
    columns = {}
    for name in names:
        column, table = table[name], table.drop_columns(name)
        if pc.any(pc.match_substring_regex(column, r'^\s*["#]|^="|[\n\x00\x{feff}\x{200b}]')).as_py():
            return None
        if not pc.all(pc.string_is_ascii(column)).as_py():
            distinct = pc.unique(column)  # older releases of Arrow cannot compose accents
            tidy = [unicodedata.normalize("NFC", cell).replace("\xa0", " ") for cell in distinct.to_pylist()]
            column = pa.array(tidy, pa.large_string()).take(pc.index_in(column, distinct))
        columns[name] = pc.utf8_trim_whitespace(column)
    cells = pa.table(columns).to_pandas()
    cells.index += header.line + 1
    filled = (cells != "").sum(axis=1)
    if (filled == 1).any():  # perhaps a remark
        return None
    return cells if filled.all() else cells[filled > 0]


def _any_cells(grid: Grid, header: Row, names: list[str]) -> pd.DataFrame:
    rows = _full_rows(grid, header)
    parts: list[pd.DataFrame] = []
    while (batch := list(islice(rows, 50_000))) or not parts:
        cells = {name: [row.cells[n] for row in batch] for n, name in enumerate(names)}
        parts.append(pd.DataFrame(cells, index=pd.Index([row.line for row in batch], dtype=int), dtype=str))
    return pd.concat(parts)


def _full_rows(grid: Grid, header: Row) -> Iterator[Row]:
    width = len(header.cells)
    for row in grid.rows(header.line + 1):
        count = len(row.cells)
        if is_remark(row.cells[0]) and row.extent < min(header.extent, 3):
            warned(f"{grid.where}, line {row.line}: taken for a remark.")
            continue
        if count > width and row.extent > width:
            raise InputError(
                f"{grid.where}, line {row.line}: has {row.extent} cells, but the header on line {header.line} has "
                f"{width}. Put quotes around a label or number that holds {grid.separator!r}."
            )
        if count < header.extent and grid.open_end:
            raise InputError(
                f"{grid.where}, line {row.line}: ends after {count} of {header.extent} cells, so the file seems "
                "to be cut off. Complete the line, or fetch the file again."
            )
        yield row if count >= width else Row(row.line, row.cells + [""] * (width - count))


def require_columns(cells: pd.DataFrame, columns: Sequence[str], where: object, mend: str = "") -> None:
    """Fail unless the header has `columns` and none of their cells is empty."""
    if missing := [column for column in columns if column not in cells]:
        raise InputError(
            f"{where}: the header lacks {some(missing)}. It should be {','.join(columns)}, "
            f"but is {some(map(str, cells.columns), 8)}.{mend}"
        )
    for column in columns:
        empty = cells[column].isna() | (cells[column] == "")
        if empty.any():
            raise InputError(f"{where}, line {empty.idxmax()}: {column} is empty. Fill it.")


def numbers(column: pd.Series, where: object) -> Floats:
    """A column as finite numbers, with either decimal mark and any thousands separator."""

    def place(at: int) -> str:
        return f"{where}, line {column.index[at]}: {column.name}"

    text = pc.fill_null(pa.array(column.astype(str), pa.large_string()), "")
    if SHARES.fullmatch(str(column.name)) and (signed := column.astype(str).str.endswith("%")).any():
        return numbers(column.str.rstrip("% "), where) / np.where(signed, 100, 1)
    numerals = Numerals(stated_decimal.get(), column.attrs.get("point_is_usual", True))
    if (values := numerals.read(text, place)) is None:
        numerals.decimal = "," if column.attrs.get("comma_seen") else None
        values = numerals.settle(text, place)
    if numerals.decimal == "," and column.attrs.get("typed"):  # where 1.234 may have been a true number
        doubtful = column[column.str.fullmatch(r"-?[0-9]+\.[0-9]{3}")]
        if len(doubtful):
            raise InputError(
                f"{where}, line {doubtful.index[0]}: {column.name} is {doubtful.iloc[0]}, which is ambiguous beside "
                "text with decimal commas. Turn the text cells into numbers."
            )
    return values if values.flags.writeable else values.copy()


def refuse_duplicates(cells: pd.DataFrame, keys: Sequence[str], where: object) -> None:
    """Fail if two rows agree in all of `keys`."""
    repeated = cells.duplicated(list(keys))
    if repeated.any():
        line = repeated.idxmax()
        key = cells.loc[line, list(keys)]
        first = (cells[list(keys)] == key).all(axis=1).idxmax()
        raise InputError(
            f"{where}, line {line}: {','.join(key)} is on line {first} too. Correct one, or add them up."
        )
