"""A small table in many spellings, for the tests of the readers."""

import csv
import io
import struct
import zipfile

import numpy as np
import openpyxl
import pandas as pd

import knockon as ko

# Two regions and two sectors. Rows and columns are in the order in which Knockon holds them.
FIRMS = [("AUS", "C17_18"), ("AUS", "D"), ("NZL", "C17_18"), ("NZL", "D")]
Z = np.array([[10, 20.5, 0, 5], [4, 0, 1234.25, 1], [0, 7, 3, 30], [2, 0, 6, 8]])
Y = np.array([[100, 10], [50, 5], [20, 2000], [1, 90.0]])
OUTPUT = Z.sum(axis=1) + Y.sum(axis=1)


def frame():
    """The table with two levels of labels."""
    rows = pd.MultiIndex.from_tuples(FIRMS)
    columns = pd.MultiIndex.from_tuples([*FIRMS, ("AUS", "FD"), ("NZL", "FD")])
    return pd.DataFrame(np.hstack([Z, Y]), rows, columns)


def one_level(matrix, mark="_"):
    rows, columns = (
        [mark.join(filter(None, label)) for label in side] for side in (matrix.index, matrix.columns)
    )
    return pd.DataFrame(matrix.to_numpy(), rows, columns)


def flow_rows():
    cells = frame()
    rows = [[*a, *b, cells.loc[a, b]] for a in cells.index for b in cells.columns if cells.loc[a, b]]
    return [["from_region", "from_sector", "to_region", "to_sector", "value"], *rows]


def matrix_rows():
    cells = one_level(frame())
    return [
        ["", *cells.columns],
        *([label, *row] for label, row in zip(cells.index, cells.to_numpy(), strict=True)),
    ]


def as_csv(rows, separator=",", number=str, **options):
    text = io.StringIO()
    cells = ([number(float(c)) if isinstance(c, float) else c for c in row] for row in rows)
    csv.writer(text, delimiter=separator, lineterminator="\n", **options).writerows(cells)
    return text.getvalue()


def read(source, **options):
    return ko.read_table(source, **{"unit": "million USD"} | options)


def assert_is_the_table(economy):
    assert (economy.regions, economy.sectors) == (("AUS", "NZL"), ("C17_18", "D"))
    np.testing.assert_array_equal(economy.intermediate.toarray(), Z)
    np.testing.assert_array_equal(economy.final_demand, Y)


def write_zip(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def write_xlsx(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(path)
    return path


def write_xlsb(path, rows):
    """A binary workbook with one sheet, from the fewest records of [MS-XLSB] that make one."""

    def varint(number):
        return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + varint(number >> 7)

    def record(kind, body=b""):
        return varint(kind) + varint(len(body)) + body

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    sheet = record(129) + record(148, struct.pack("<4I", 0, len(rows) - 1, 0, len(rows[0]) - 1)) + record(145)
    for line, row in enumerate(rows):
        sheet += record(0, struct.pack("<I", line) + bytes(13))
        for column, cell in enumerate(row):
            place = struct.pack("<2I", column, 0)
            if cell != "":
                sheet += (
                    record(6, place + wide(cell))
                    if isinstance(cell, str)
                    else record(5, place + struct.pack("<d", cell))
                )
    listed = record(156, struct.pack("<2I", 0, 1) + wide("rId1") + wide("2014"))
    link = '<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin"/></Relationships>'
    parts = {
        "[Content_Types].xml": "<Types/>",
        "xl/workbook.bin": record(131) + record(143) + listed + record(144) + record(132),
        "xl/_rels/workbook.bin.rels": link,
        "xl/worksheets/sheet1.bin": sheet + record(146) + record(130),
    }
    return write_zip(path, parts)
