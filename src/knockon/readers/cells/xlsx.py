"""A look inside an xlsx file for what the workbook library would not tell, or not survive."""

import re
from pathlib import Path
from xml.etree import ElementTree
from zipfile import ZipFile

from knockon.readers.cells.limits import MAX_SHEET_CELLS
from knockon.support.errors import InputError

Faults = dict[int, dict[int, str]]  # by line and column, from 1

_TAG = 4096  # bytes, which hold any one cell, or the start of a sheet
_LAST_CELL = re.compile(rb'<dimension ref="(?:[A-Z]+[0-9]+:)?([A-Z]+)([0-9]+)"')
_FAR_CELL = re.compile(rb'<c r="([A-Z]{3})([0-9]{4,})"[^>/]*>')
_FILLED_CELL = re.compile(rb'<c r="([A-Z]+)([0-9]+)"[^>/]*>')
_SIGNS = (b't="e"', b"</f><v></v>", b"</f><v/>", b"</f><v />", b"</f></c>")
_FAULT = re.compile(
    rb'<c r="([A-Z]+)([0-9]+)"(?:[^>]* t="e"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]*)'
    rb'|(?![^>]* t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v></v>|<v ?/>|</c>))'
)


def find_faults(archive: ZipFile, sheet: str, path: Path) -> Faults:
    """Errors such as #REF!, and formulas that were saved without a value. Both would be read as empty cells.

    A sheet is held as a full rectangle, so one stray cell far out could fill the memory. That is refused here.
    """
    faults: Faults = {}
    if (part := _part(archive, sheet)) is None:
        return faults
    with archive.open(part) as stream:
        tail, large, right, bottom = b"", False, b"A", 1
        while chunk := stream.read(1 << 22):
            text, tail = tail + chunk, chunk[-_TAG:]
            declared = [column_number(at) * int(line) for at, line in _LAST_CELL.findall(text, 0, _TAG)]
            large = large or max(declared, default=0) > MAX_SHEET_CELLS  # often only by its formats
            for letters, line in _FILLED_CELL.findall(text) if large else _FAR_CELL.findall(text)[-1:]:
                right, bottom = max(right, letters, key=column_number), max(bottom, int(line))
            if column_number(right) * bottom > MAX_SHEET_CELLS:
                raise InputError(
                    f"{path}, sheet {sheet}: reaches to cell {right.decode()}{bottom}, beyond the limit of "
                    f"{MAX_SHEET_CELLS:,} cells. Copy the table to a sheet of its own, or save it as CSV."
                )
            for letters, line, error in _FAULT.findall(text) if any(sign in text for sign in _SIGNS) else ():
                shown = error.decode(errors="replace") or "a formula that was never calculated"
                faults.setdefault(int(line), {})[column_number(letters)] = shown
    return faults


def _part(archive: ZipFile, sheet: str) -> str | None:
    """The file in the archive that holds a sheet."""
    names = set(archive.namelist())
    if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= names:
        return None

    def tags(file: str, tag: str) -> list[dict[str, str]]:
        """The attributes of each such element, without their namespaces."""
        found = ElementTree.fromstring(archive.read(file)).iterfind(f".//{{*}}{tag}")
        return [{key.rpartition("}")[2]: value for key, value in one.items()} for one in found]

    link = next((one.get("id") for one in tags("xl/workbook.xml", "sheet") if one.get("name") == sheet), None)
    targets = {x.get("Id"): x.get("Target", "") for x in tags("xl/_rels/workbook.xml.rels", "Relationship")}
    part = "xl/" + targets.get(link, "").removeprefix("/").removeprefix("xl/")
    return part if part in names else None


def column_number(letters: bytes | str) -> int:
    codes = letters.encode() if isinstance(letters, str) else letters
    return sum(26**place * (letter - 64) for place, letter in enumerate(reversed(codes)))
