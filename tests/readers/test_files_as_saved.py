"""The same table, transit times and scenario from files that were saved in other ways."""

import csv
import gzip
import lzma

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from tables import (
    as_csv,
    assert_is_the_table,
    flow_rows,
    frame,
    matrix_rows,
    read,
    write_xlsb,
    write_xlsx,
    write_zip,
)

import knockon as ko
from knockon.readers.cells.text import numbers, read_cells
from knockon.readers.transit import read_transit

NUMBERS = {
    "plain": str,
    "exponent": "{:E}".format,
    "grouped": "{:,.2f}".format,
    "comma": lambda x: str(x).replace(".", ","),
    "german": lambda x: f"{x:,.2f}".translate(str.maketrans(",.", ".,")),
    "french": lambda x: f"{x:,.2f}".translate(str.maketrans(",.", "\u202f,")),
    "swiss": lambda x: f"{x:,.2f}".replace(",", "'"),
}
spellings = st.fixed_dictionaries(
    {
        "separator": st.sampled_from(",;\t|"),
        "number": st.sampled_from(list(NUMBERS.values())),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    }
)
encodings = st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
titles = st.sampled_from(
    [[], [["Table 1"]], [["Flows, in million USD; 2019"], []], [["Year", "2019"], ["", ""]]]
)
both_forms = pytest.mark.parametrize("rows", [flow_rows, matrix_rows])


@both_forms
@given(
    spellings,
    encodings,
    st.sampled_from(["\n", "\r\n", "\r"]),
    titles,
    st.sampled_from([str, str.upper]),
    st.randoms(),
)
def test_any_spelling_gives_the_same_table(tmp_path, rows, spelling, encoding, end, title, case, random):
    header, *body = rows()
    random.shuffle(body)
    body.insert(random.randrange(len(body)), random.choice([[], [""] * len(header)]))
    header = [f" {case(name)} " if name else "" for name in header]
    text = as_csv([*title, header, *body], **spelling)
    (tmp_path / "t.csv").write_bytes(text.replace("\n", end).encode(encoding))
    assert_is_the_table(read(tmp_path / "t.csv"))


@both_forms
def test_every_container(tmp_path, rows):
    text = as_csv(rows())
    (tmp_path / "t.csv.gz").write_bytes(gzip.compress(text.encode()))
    (tmp_path / "t.xz").write_bytes(lzma.compress(text.encode()))
    (tmp_path / "declared.txt").write_text("sep=;\n" + as_csv(rows(), ";"))
    write_zip(tmp_path / "t.zip", {"data/t.csv": text, "ReadMe.txt": "", "__MACOSX/._t.csv": ""})
    write_xlsx(
        tmp_path / "t.xlsx", About=[["Made in 2019"]], Table=[["A title"], [], *(["", *r] for r in rows())]
    )
    write_xlsb(tmp_path / "t.xlsb", rows())
    for file in tmp_path.iterdir():
        assert_is_the_table(read(file))


def test_parquet_and_frames(tmp_path):
    header, *body = flow_rows()
    flows = pd.DataFrame(body, columns=[name.title().replace("_", " ") for name in header])
    for table in (flows, flows.set_index(list(flows.columns[:4])), frame()):
        table.to_parquet(tmp_path / "t.parquet")
        assert_is_the_table(read(table))
        assert_is_the_table(read(tmp_path / "t.parquet"))


def test_choosing_among_sheets_and_members(tmp_path):
    book = write_xlsx(tmp_path / "t.xlsx", a=flow_rows(), b=matrix_rows())
    archive = write_zip(tmp_path / "t.zip", {"2018.csv": "", "2019.xlsx": book.read_bytes()})
    with pytest.raises(ko.InputError, match=r"sheets a, b each hold a table\. Set `sheet`"):
        read(book)
    with pytest.raises(ko.InputError, match="Name the one to read"):
        read(archive)
    economy = read(archive / "2019.xlsx", sheet="B")
    assert_is_the_table(economy)
    assert ko.read_table(**economy.source).format == "matrix"


ODD = [
    "01",
    "1",
    "1.0",
    "1e3",
    "NA",
    "nan",
    "null",
    "None",
    "NO",
    "true",
    "2019-01-01",
    "a,b",
    'say "x"',
    "Zürich",
    "東京",
]


@given(
    st.lists(st.sampled_from(ODD), min_size=2, max_size=3, unique=True),
    st.permutations(ODD),
    st.integers(0, 4),
)
def test_labels_stay_text(tmp_path, regions, sectors, form):
    firms = [(region, sector) for region in regions for sector in sectors[:2]]
    columns = firms + [(region, "FD") for region in regions]
    values = np.arange(1.0, len(firms) * len(columns) + 1).reshape(len(firms), -1)
    if form % 2:
        rows = [["", "", *level] for level in zip(*columns, strict=True)]
        rows += [[*firm, *row] for firm, row in zip(firms, values, strict=True)]
    else:
        rows = [flow_rows()[0]] + [
            [*a, *b, values[i, j]] for i, a in enumerate(firms) for j, b in enumerate(columns)
        ]
    (tmp_path / "t.csv").write_text(as_csv(rows), "utf-8")
    sources = [
        tmp_path / "t.csv",
        write_xlsx(tmp_path / "t.xlsx", t=rows),
        pd.DataFrame(rows[1:], columns=rows[0]),
    ]
    economy = read(sources[form // 2])
    for (region, sector), row in zip(firms, values, strict=True):
        assert economy.output[economy.regions.index(region), economy.sectors.index(sector)] == row.sum()


def test_code_pages(tmp_path, caplog):
    file = tmp_path / "t.csv"
    file.write_bytes(as_csv(flow_rows()).replace("AUS", "Côte d'Ivoire").encode("cp1252"))
    assert read(file).regions[0] == "Côte d'Ivoire" and "Windows-1252" in caplog.text
    for name, encoding in (("Łódź", "cp1250"), ("Москва", "cp1251"), ("東京", "shift_jis")):
        file.write_bytes(as_csv(flow_rows()).replace("AUS", name).encode(encoding))
        with pytest.raises(ko.InputError, match=r"line 2.*set `encoding`"):
            read(file)
        assert name in read(file, encoding=encoding).regions


@pytest.mark.parametrize(
    ("separator", "cells", "expected"),
    [
        (",", ["1.234", "5"], [1.234, 5]),
        (",", ["\uff11\uff12\uff0e\uff15", "\uff0d\uff13"], [12.5, -3]),
        (",", ["1,234", "1,234,567"], [1234, 1234567]),
        (",", ["12,34,567.5", "(5)", "\u22126", "$7"], [1234567.5, -5, -6, 7]),
        (";", ["1.234", "0,5"], [1234, 0.5]),
        (";", ["1.234", "0.5"], [1.234, 0.5]),
        (";", ["1,234", "0,125"], [1.234, 0.125]),
        (",", ["5", "1,234"], "line 3.*'1,234'.*ambiguous"),
        (";", ["1.234", "5"], "line 2.*ambiguous"),
        (";", ["0,5", "0.5"], "line 3.*decimal mark"),
        (",", ["1", "1,23,4"], "line 3.*should be a number"),
        (",", ["1", "1e999"], "line 3.*should be a number"),
    ],
)
def test_numbers_are_never_guessed(tmp_path, separator, cells, expected):
    (tmp_path / "t.csv").write_text(
        as_csv([["name", "value"], *(["x", c] for c in cells)], separator), "utf-8"
    )
    column = read_cells(tmp_path / "t.csv")["value"]
    if isinstance(expected, str):
        with pytest.raises(ko.InputError, match=expected):
            numbers(column, "t.csv")
    else:
        assert numbers(column, "t.csv").tolist() == expected


def test_a_later_row_or_the_user_settles_the_decimal_mark(tmp_path):
    file, start = tmp_path / "t.csv", ";a;b;FD\na;1.234;1;2.000\n"
    file.write_text(start + "b;1;2;3,5\n")
    assert read(file).output.tolist() == [[3235, 6.5]]
    file.write_text(start + "b;1;2;3\n")
    with pytest.raises(ko.InputError, match=r"line 2.*ambiguous"):
        read(file)
    assert (read(file, decimal=",").output[0, 0], read(file, decimal=".").output[0, 0]) == (3235, 4.234)


@both_forms
def test_true_numbers_in_a_workbook_keep_their_point(tmp_path, rows):
    cells = [[{20.5: "20,5", 1234.25: 1.234}.get(cell, cell) for cell in row] for row in rows()]
    cells = [["7" if cell == 4 else cell for cell in row] for row in cells]
    with pytest.raises(ko.InputError, match=r"1\.234"):
        read(write_xlsx(tmp_path / "t.xlsx", t=cells))


@pytest.mark.parametrize("odd", ["", "\n", ",\n", " Zu\u0308rich ,2\n", '"two\nlines",2\n', "# a remark\n"])
def test_long_files_keep_their_line_numbers(tmp_path, odd):
    text = "A title\nname,value\n" + "x,1\n" * 1500 + odd + "y,lots\n"
    (tmp_path / "t.csv").write_text(text, "utf-8")
    cells = read_cells(tmp_path / "t.csv")
    assert set(cells["name"]) <= {"x", "y", "Zürich", "two\nlines"}
    with pytest.raises(ko.InputError, match=f"line {text.count(chr(10))}: value"):
        numbers(cells["value"], "t.csv")


@both_forms
def test_damage_is_reported_with_its_line(tmp_path, rows):
    lines, file = as_csv(rows()).splitlines(keepends=True), tmp_path / "t.csv"
    last = len(lines)
    for text, message in (
        ("".join([*lines, lines[1]]), f"line {last + 1}.*line 2 too"),
        ("".join(lines).replace("20.5", "n/a"), "line [23]: .*'n/a'"),
        ("".join(lines)[:-7], f"line {last}.*cut off"),
        ("".join(lines) + '"NZL', f"line {last + 1}.*never closed"),
    ):
        file.write_text(text)
        with pytest.raises(ko.InputError, match=message):
            read(file)
    file.write_bytes(gzip.compress("".join(lines).encode())[:-20])
    with pytest.raises(ko.InputError, match=r"line \d+: the packed file is cut off"):
        read(file)


@pytest.mark.parametrize(
    ("cell", "shown"), [("#REF!", "#REF!"), ("=1+1", "never calculated"), (True, "TRUE")]
)
def test_faults_in_a_workbook_are_not_zeros(tmp_path, cell, shown):
    rows = matrix_rows()
    rows[2][3] = cell
    with pytest.raises(ko.InputError, match=f"sheet t, line 3: column 'NZL_C17_18'.*{shown}"):
        read(write_xlsx(tmp_path / "t.xlsx", t=rows))


@both_forms
@given(st.data())
def test_mangled_files_give_a_table_or_a_message(tmp_path, rows, data):
    content = bytearray(as_csv(rows()).encode())
    for _ in range(data.draw(st.integers(1, 4))):
        at = data.draw(st.integers(0, len(content)))
        content[at : at + data.draw(st.integers(0, 40))] = data.draw(
            st.sampled_from([b"", b",", b"\n", b'"', b"\xff", b";"])
        )
    (tmp_path / "t.csv").write_bytes(content)
    try:
        assert np.isfinite(read(tmp_path / "t.csv").output).all()
    except ko.InputError as error:
        assert "t.csv" in str(error)


def test_transit_in_every_form(tmp_path):
    pairs = [["From Region", "TO-REGION", "Days"], ["NA", "01", 2.0], ["01", "NA", 3.0]]
    square = [["", "NA", "01"], ["NA", "", 2.0], ["01", 3.0, 1.0]]
    (tmp_path / "pairs.csv").write_text("Days at sea\n\n" + as_csv(pairs, ";", NUMBERS["comma"]), "utf-16")
    (tmp_path / "square.csv").write_text(as_csv(square))
    (tmp_path / "bare.csv").write_text("1,3\n2,1\n")  # a row a buyer
    (tmp_path / "index.csv").write_text("NA\n01\n")
    files = [tmp_path / f"{name}.csv" for name in ("pairs", "square", "bare")]
    frames = [
        pd.DataFrame(pairs[1:], columns=pairs[0]),
        pd.DataFrame([[1, 2], [3, 1]], ["NA", "01"], ["NA", "01"]),
    ]
    for source in (*files, *frames, write_xlsx(tmp_path / "t.xlsx", t=pairs)):
        assert read_transit(source, ("01", "NA")).days.tolist() == [[1, 3], [2, 1]]
    (tmp_path / "other.csv").write_text("01\nNA\n")
    with pytest.raises(ko.InputError, match="could each be it"):
        read_transit(tmp_path / "bare.csv", ("01", "NA"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_scenarios_as_typed(tmp_path, encoding):
    text = """\
Table: {Builtin: g20-2019}
DAYS: 1 000
model: {Stock Days: "7,5", flow_threshold: "2.000.000"}
shocks:
  - &first
    Region: [NO, Zürich, null]
    sector: 1,5
    loss: 0,25
  - {<<: *first, sector: 01}
"""
    (tmp_path / "s.yaml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    scenario = ko.read_scenario(tmp_path / "s.yaml")
    assert (scenario.days, scenario.model.stock_days, scenario.model.flow_threshold) == (1000, 7.5, 2e6)
    assert [(s.region, s.sector, s.loss) for s in scenario.shocks] == [
        (("NO", "Zürich", "null"), (sector,), 0.25) for sector in ("1,5", "01")
    ]
