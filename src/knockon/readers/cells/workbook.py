"""Sheets of xlsx, xlsb, xls and ods workbooks. Formulas are not run: their saved values are read."""

import datetime
import io
import unicodedata
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import pyarrow as pa
from python_calamine import CalamineError, CalamineWorkbook

from knockon.readers.cells.grid import Grid, Row
from knockon.readers.cells.limits import MAX_WORKBOOK_BYTES, check_unpacked
from knockon.readers.cells.sources import open_archive, read_bytes
from knockon.readers.cells.xlsx import Faults, find_faults
from knockon.support.errors import InputError, suggest


class Workbook:
    def __init__(self, path: Path) -> None:
        self.path, content = path, read_bytes(path)
        self._archive = open_archive(path, io.BytesIO(content)) if content.startswith(b"PK") else None
        if self._archive:
            unpacked = sum(entry.file_size for entry in self._archive.infolist())
            check_unpacked(path, unpacked, len(content), MAX_WORKBOOK_BYTES)
        try:
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        except CalamineError as error:
            raise InputError(f"{path}: cannot be opened as a workbook ({error}). Save it again.") from None
        self.names: list[str] = self._book.sheet_names
        self._sheets: dict[str, Sheet] = {}

    def find(self, name: str) -> str | None:
        """The sheet called `name`, whatever its letter case."""
        return next((own for own in self.names if own.strip().casefold() == name.strip().casefold()), None)

    def sheet(self, name: str) -> "Sheet":
        if (own := self.find(name)) is None:
            raise InputError(f"{self.path}: has no sheet {name!r}. {suggest(name, self.names)}")
        if own not in self._sheets:
            where = f"{self.path}, sheet {own}"
            try:
                faults = find_faults(self._archive, own, self.path) if self._archive else {}
                self._sheets[own] = Sheet(self._book.get_sheet_by_name(own), where, faults)
            except (CalamineError, BadZipFile, zlib.error) as error:
                raise InputError(f"{where}: cannot be read ({error}). Save it again.") from None
        return self._sheets[own]

    def filled_sheets(self) -> list["Sheet"]:
        sheets = [sheet for name in self.names if (sheet := self.sheet(name)).filled]
        if not sheets:
            raise InputError(f"{self.path}: is empty.")
        return sheets


class Sheet(Grid):
    def __init__(self, sheet: Any, where: str, faults: Faults) -> None:
        self._faults = faults
        self._sheet, self.where, self.name, self.filled = sheet, where, sheet.name, sheet.height > 0
        self.left = sheet.start[1] if self.filled else 0

    def _values(self, first_line: int) -> Iterator[tuple[int, list[Any]]]:
        for line, values in enumerate(self._sheet.iter_rows() if self.filled else (), 1):
            for column, shown in self._faults.get(line, {}).items():
                at = max(column - 1 - self._sheet.start[1], 0)
                values += [""] * (at + 1 - len(values))
                values[at] = shown
            if line >= first_line:
                yield line, values

    def rows(self, first_line: int = 1) -> Iterator[Row]:
        for line, values in self._values(first_line):
            if any(cells := [as_text(value) for value in values]):
                yield Row(line, cells)

    def split_rows(self, first_line: int, labels: int) -> Iterator[tuple[Row, pa.Array]]:
        for line, values in self._values(first_line):
            rest = values[labels:]
            numeric = set(map(type, rest)) <= {float, int}
            cells = pa.array(rest, pa.float64()) if numeric else pa.array(map(as_numeral, rest), pa.string())
            yield Row(line, [as_text(value) for value in values[:labels]]), cells


def as_numeral(value: Any) -> str:
    """As `as_text`, but the number 1.234 is 1.2340, in which the point cannot pass for a thousands separator."""
    text = as_text(value)
    return text + "0" if isinstance(value, float) and text[-4:-3] == "." else text


def as_text(value: Any) -> str:
    """A cell as it would be typed: the number 10 is the label 10, not 10.0."""
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value).replace("\xa0", " ").strip()
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return str(value)
