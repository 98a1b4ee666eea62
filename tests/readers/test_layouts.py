"""Layouts that mislead a reader, and the `layout` with which the user overrules it."""

import numpy as np
import pytest
from helpers import case
from hypothesis import given, settings
from hypothesis import strategies as st
from tables import as_csv, read, write_xlsx

import knockon as ko
from knockon.readers.tables.accounts import border


def faulty(name):
    return case(f"faults/tables/{name}/table.csv")


def totals(economy):
    return economy.output.sum(), economy.value_added.sum(), economy.exports.sum()


@pytest.fixture
def text(tmp_path):
    def text(content, **layout):
        (tmp_path / "t.csv").write_text(content, "utf-8")
        return read(tmp_path / "t.csv", layout=layout)

    return text


@pytest.mark.parametrize(
    ("name", "layout", "expected"),
    [
        ("codes-repeated-at-right", "", (2207, 1421, 286)),
        ("codes-repeated-at-right", "intermediate B2:G7 final_demand H2:H7 exports I2:I7", (2207, 1421, 286)),
        ("export-columns-missed", "", (662, 450, 153)),
        ("label-prefix-read-as-region", "", (2207, 1421, 286)),
        ("negative-import-adjustment", "", (600, 330, 90)),
        ("nested-subtotals-miscounted", "", (662, 450, 153)),
        (
            "nested-subtotals-miscounted",
            "intermediate B2:D4 final_demand E2:L4 exports M2:M4",
            (662, 450, 153),
        ),
        ("numbered-header-lines", "", (662, 450, 153)),
        (
            "layout-does-not-fence",
            "intermediate E2:G4 row_labels D2:D4 final_demand H2:H4 exports I2:I4 value_added E5:G5",
            (600, 330, 90),
        ),
    ],
)
def test_misleading_tables(name, layout, expected):
    words = layout.split()
    economy = read(faulty(name), layout=dict(zip(words[::2], words[1::2], strict=True)))
    assert totals(economy) == pytest.approx(expected) and economy.regions == ("home",)


def test_value_added_may_stand_below_a_header_of_its_own(text):
    flows = ",a,b,c,Homes,Exports\na,10,40,0,40,10\nb,20,80,40,100,60\nc,10,50,20,110,10\n"
    costs = "\nAccount of production\n,a,b,c\nImports,15,30,10\nValue added,45,100,130\nOutput,100,300,200\n"
    economy = text(flows + costs)
    assert economy.imports.tolist() == [15, 30, 10] and economy.value_added.tolist() == [[45, 100, 130]]
    assert text(flows + "\nLabour market\n,a,b,c\nMen,15,30,10\nWomen,45,10,13\n").value_added.sum() == 330


@pytest.mark.parametrize(("label", "noted"), [("3050", True), ("Exports", False)])
def test_imports_without_exports_get_a_note(text, label, noted):
    economy = text(f",a,b,Homes,{label}\na,1,2,4,3\nb,3,4,8,5\nImports,1,2,,\n")
    assert ("no column is known as exports" in " ".join(economy.notes)) == noted


@pytest.mark.parametrize(("homes", "total"), [("家計", "需要合計"), ("가계", "총수요계")])
def test_households_are_no_total_in_japanese_or_korean(text, homes, total):
    assert text(f",a,b,{homes},G\na,1,2,7,1\nb,3,4,13,5\n").output.tolist() == [[11, 25]]
    assert text(f",a,b,{homes},G,{total}\na,1,2,7,1,11\nb,3,4,13,5,25\n").output.tolist() == [[11, 25]]


@pytest.mark.parametrize("most", [90, 900])
def test_imports_under_a_code_are_deducted_even_if_they_are_small(text, most):
    rng, codes = np.random.default_rng(0), list("1234567")
    flows, (homes, state) = rng.integers(20, 900, (7, 7)), rng.integers(1000, 9000, (2, 7))
    imports, uses = rng.integers(most // 2, most, 7), flows.sum(axis=1) + homes + state
    output = uses - imports
    cells = np.c_[flows, homes, state, uses, imports, output]
    rows = [["", *codes, 3011, 3020, 3100, 4019, 7000], *([a, *b] for a, b in zip(codes, cells, strict=True))]
    economy = text(as_csv([*rows, [2090, *output - flows.sum(axis=0)], [2100, *output]]))
    assert economy.output[0] == pytest.approx(output) and economy.layout["product_imports"] == "L2:L8"


def test_a_use_table_with_more_products_than_industries_needs_its_supply():
    for layout in (None, {"intermediate": "B2:E6", "value_added": "B7:E8"}):
        with pytest.raises(ko.InputError, match="`supply`"):
            read(faulty("value-added-read-as-imports"), layout=layout)


def test_a_mistyped_buyer_in_another_region_is_named(caplog):
    read(case("faults/tables/mistyped-buyer/flows.csv"))
    assert "'forg'" in caplog.text and "Did you mean 'forge'?" in caplog.text


def office(seed, count):
    """A balanced table in whole numbers, whose final demand has nested subtotals. With its totals."""
    rng = np.random.default_rng(seed)
    flows = rng.integers(1, 200, (count, count))
    homes, state, fixed, stocks, exports = rng.integers(20, 900, (5, count))
    homes += 2 * flows.sum(axis=0)
    valuables, charities = 7 * (np.arange(count) == 1), np.zeros(count, int)
    changes = valuables + stocks
    uses = [homes, charities, homes, state, homes + state, fixed, valuables, stocks, changes, fixed + changes]
    output = flows.sum(axis=1) + homes + state + fixed + changes + exports
    names = [f"Sektor {n}" for n in range(count)]
    rows = [["", *names, *(f"Kolumn {letter}" for letter in "ABCDEFGHIJK")]]
    rows += [
        [name, *row] for name, row in zip(names, np.c_[flows, np.array([*uses, exports]).T], strict=True)
    ]
    rows += [["Rad A", *output - flows.sum(axis=0)], ["Rad B", *output]]

    def cells(first, last, top=2, bottom=count + 1):
        return f"{chr(66 + first)}{top}:{chr(66 + last)}{bottom}"

    layout = {"intermediate": cells(0, count - 1), "final_demand": cells(count, count + 9)}
    layout |= {
        "exports": cells(count + 10, count + 10),
        "value_added": cells(0, count - 1, count + 2, count + 2),
    }
    return rows, layout, (output.sum(), output.sum() - flows.sum(), exports.sum())


JUNK = st.lists(
    st.lists(st.sampled_from(["", "5", "77.5", "n.a.", "see note", "Total", "Sektor 1"]), max_size=30)
)


@settings(max_examples=30)
@given(st.integers(0, 10**6), st.integers(4, 10), JUNK, JUNK)
def test_nothing_outside_a_layout_changes_the_table(tmp_path, seed, count, right, below):
    rows, layout, expected = office(seed, count)
    for row, more in zip(rows[: count + 1], right, strict=False):
        row += more
    (tmp_path / "t.csv").write_text(as_csv(rows + below))
    economy = read(tmp_path / "t.csv", layout=layout)
    assert totals(economy) == pytest.approx(expected) and economy.shape == (1, count)


def test_a_stated_column_counts_though_a_total_outside_lacks_it(text):
    table = ",a,b,c,Homes,Gifts\na,1,2,3,10,4\nb,4,5,6,23,3\nc,7,8,9,61,9\nOutput,16,38,85\n"
    assert text(table, intermediate="B2:D4", final_demand="E2:F4").output.tolist() == [[20, 41, 94]]


def test_a_stated_block_of_imports_has_one_sign(text):
    table = """,a,b,c,Hem,Varor,Justering,Summa
a,10,40,0,70,20,0,20
b,20,80,40,260,103,-3,100
c,10,50,20,130,0,-20,-20
"""
    economy = text(table, intermediate="B2:D4", final_demand="E2:E4", product_imports="F2:H4")
    assert economy.output[0] == pytest.approx([100, 300, 230])


def test_a_tiny_column_is_not_drawn_into_a_total_by_rounding(text):
    rng = np.random.default_rng(0)
    size = 10 ** rng.uniform(2, 4.5, 64)
    flows = np.outer(size, size) / size.sum() * rng.lognormal(-1.8, 1, (64, 64))
    error = flows.sum(axis=1).round() - flows.round().sum(axis=1)
    valuables = np.maximum(error, 0) * (size < 300) + 200 * (size == size.max())
    homes, exports = size * rng.uniform(0.5, 1, (2, 64))
    final, names = homes + valuables + exports, [f"s{n}" for n in range(64)]
    cells = np.c_[
        flows, flows.sum(axis=1), homes, valuables, exports, final, flows.sum(axis=1) + final
    ].round()
    header = ["", *names, "Total", "Homes", "Valuables", "Exports", "Final uses", "Total use"]
    economy = text(as_csv([header, *([name, *row] for name, row in zip(names, cells, strict=True))]))
    assert economy.exports.sum() == exports.round().sum()


def test_parts_on_other_sheets_and_in_another_file(tmp_path):
    def block(header, *rows):
        return [["Tabela 1"], ["", *header], *rows]

    firms = ["Fazenda", "Moinho"]
    write_xlsx(
        tmp_path / "recursos.xlsx",
        producao=block(firms, ["trigo", 90, 0], ["leite", 10, 0], ["farinha", 0, 200]),
        importacao=block(["Importação"], ["trigo", 10], ["leite", 0], ["farinha", 0]),
    )
    book = write_xlsx(
        tmp_path / "usos.xlsx",
        CI=block(firms, ["trigo", 10, 70], ["leite", 0, 4], ["farinha", 20, 6]),
        demanda=block(["Exportação", "Famílias"], ["trigo", 0, 20], ["leite", 0, 6], ["farinha", 50, 124]),
        VA=block(firms, ["Valor adicionado", 70, 120], ["Remunerações", 30, 80]),
    )
    with pytest.raises(ko.InputError, match="`layout`"):
        read(book)
    layout = {"intermediate": "CI!B3:C5", "final_demand": "demanda!B3:C5", "value_added": "VA!B3:C3"}
    layout |= {
        "labour": "VA!B4:C4",
        "supply": "[recursos.xlsx]producao!B3:C5, [recursos.xlsx]importacao!B3:B5",
    }
    economy = read(book, layout=layout)
    assert totals(economy) == pytest.approx((300, 190, 50)) and economy.labour.tolist() == [30, 80]
    assert economy.imports.tolist() == pytest.approx([1, 7])  # a tenth of the wheat is imported
    assert ko.read_table(**economy.source).checksum == economy.checksum


@pytest.mark.parametrize(
    "table",
    [
        ",a,b,Homes\na,1,2,7\nb,3,4,13\n,5,5,\n",
        ",a,b,Homes\na,1,2,7\nb,3,4,13\nValue added,6,many,\n",
        ",a,b,Homes,Total\na,1,2,7,10\nb,3,4,13,30\n",
        ",a,b,Homes,\na,1,2,7,3\nb,3,4,13,8\n",
    ],
)
def test_a_refusal_that_a_layout_cures_says_so(text, table):
    with pytest.raises(ko.InputError, match="`layout"):
        text(table)
    assert text(table, intermediate="B2:C3", final_demand="D2:D3").output.tolist() == [[10, 20]]


@pytest.mark.parametrize(
    ("table", "lacking"),
    [
        (",a,b,Homes\na,1,2,7\nb,3,4,13\nImports,6,14,\n", "value added"),
        (",a,b,Exports\na,1,2,7\nb,3,4,13\n", "final demand"),
        ("from_region,from_sector,to_region,to_sector,value\nN,a,N,b,5\nN,b,N,a,5\n", "final demand"),
    ],
)
def test_an_absurd_table_gets_a_warning(text, caplog, table, lacking):
    text(",a,b,Homes\na,1,2,7\nb,3,4,13\n")
    assert not caplog.text
    assert f"has no {lacking}" in " ".join(text(table).notes) and f"has no {lacking}" in caplog.text


def test_one_industry_may_be_off_by_five_per_cent(text):
    """Its gap is far below the tolerance on all output."""

    def table(stated):
        rows = [[name, 500, 300, 200, 1, 8999 + n, 10_000 + n] for n, name in enumerate("abc")]
        return as_csv(
            [["", *"abcd", "Homes", "Total"], *rows, ["d", 10, 20, 30, 1, stated - 61 + gap, stated]]
        )

    gap = 20
    assert "differs from the sum of the cells for 1 industry (d)" in " ".join(text(table(500)).notes)
    gap = 40
    with pytest.raises(ko.InputError, match=r"contradicts its own totals.*5 % of one industry's"):
        text(table(500))


def test_the_search_for_subtotals_does_not_grow_with_the_sheet(text, monkeypatch):
    searches, search = [], border.best_subset
    monkeypatch.setattr(border, "best_subset", lambda *given: searches.append(1) or search(*given))
    values = np.random.default_rng(0).integers(1, 99, (130, 31))
    rows = [[f"s{n}" if n < 30 else f"product {n}", *row] for n, row in enumerate(values)]
    with pytest.raises(ko.InputError):
        text(as_csv([["", *(f"s{n}" for n in range(30)), "Homes"], *rows[15:], *rows[:15]]))
    assert 0 < len(searches) < 50
