"""Tables as statistical offices publish them: found by their sums, and held against their own totals."""

import shutil

import numpy as np
import pandas as pd
import pytest
import yaml
from helpers import shared
from hypothesis import given, settings
from hypothesis import strategies as st
from tables import as_csv, read, write_xlsx

import knockon as ko

ALPHABETS = ["bdfghjklmnqrvwzäöå", "бвгджзклмнпрфцчш", "βγδζθκλμξπρσφψ", "山川田木水火金土石竹米糸"]


def dressed(seed, count):
    """A random balanced table with totals, memos and titles, all under words that mean nothing. And its parts."""
    rng = np.random.default_rng(seed)
    letters = list(rng.choice(ALPHABETS))

    def word():
        return "".join(rng.choice(letters, 9))

    def chance():
        return rng.random() < 0.5

    flows = rng.uniform(5, 400, (count, count)).round(1) * (rng.random((count, count)) < 0.85)
    uses = rng.uniform(20, 900, (4, count)).round(1)
    uses[0] += 1.5 * flows.sum(axis=0)
    output = flows.sum(axis=1) + uses.sum(axis=0)
    paid = ((output - flows.sum(axis=0)) * rng.dirichlet([6, 4, 2], count).T).round(1)
    paid[0] += output - flows.sum(axis=0) - paid.sum(axis=0)

    def margin(base, parts):
        memo = [parts[0] * rng.uniform(0.2, 0.8, count)]
        lines = [base] * chance() + [*parts[:2]] + [parts[:2].sum(axis=0)] * chance() + [*parts[2:]]
        return lines + [parts.sum(axis=0)] * chance() + ([output, *memo * chance()] if chance() else [])

    right, below = margin(flows.sum(axis=1), uses), margin(flows.sum(axis=0), paid)
    body = np.block([[flows, np.transpose(right)], [np.array(below), np.zeros((len(below), len(right)))]])
    codes, names = [f"K{n + 10}" for n in range(count)], [word() for _ in range(count)]
    labels = [[*zip(codes, names, strict=True)] + [("", word()) for _ in side] for side in (below, right)]
    if count > 4 and chance():  # the first three industries have a subtotal
        for axis in (0, 1):
            body = np.insert(body, 3, body.take(range(3), axis).sum(axis), axis)
            labels[axis].insert(3, ("K1", "".join(names[:2])))
    prefix, year, zero = rng.choice(["", "CPA_"]), [2020] * chance(), rng.choice(["...", "-", "0", ""])
    rows = [[word()], [word(), "2020"], []][: rng.integers(4)]
    rows += [["", ""] + [""] * len(year) + list(level) for level in zip(*labels[1], strict=True)]
    for (code, name), values in zip(labels[0], body, strict=True):
        rows.append([*year, code and prefix + code, name, *(round(float(v), 4) or zero for v in values)])
    if chance():
        rows = [[*row[: count + 2], "", *row[count + 2 :]] if len(row) > 3 else row for row in rows]
    return [*rows, [word()]], flows, output, dict(zip(codes, names, strict=True))


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.integers(3, 12))
def test_a_dressed_table_comes_back(tmp_path, seed, count):
    rows, flows, output, names = dressed(seed, count)
    (tmp_path / "t.csv").write_text(as_csv(rows), "utf-8")
    economy = read(tmp_path / "t.csv")
    assert economy.sector_names == names and "differ" not in " ".join(economy.notes)
    np.testing.assert_allclose(economy.intermediate.toarray(), flows)
    np.testing.assert_allclose(economy.output.ravel(), output)
    assert read(tmp_path / "t.csv", layout=economy.layout).checksum == economy.checksum


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.integers(5, 12))
def test_a_wrong_cell_is_refused(tmp_path, seed, count):
    rows = dressed(seed, count)[0]
    row = next(row for row in rows if {"K14", "CPA_K14"} & {*row[:2]})
    row[3] = 9000.0  # the column of one of the first two industries
    (tmp_path / "t.csv").write_text(as_csv(rows), "utf-8")
    with pytest.raises(ko.InputError, match=r"(?s)contradicts its own totals.*K1\d: .* in "):
        read(tmp_path / "t.csv")


@pytest.fixture
def text(tmp_path):
    def text(content, **options):
        (tmp_path / "t.csv").write_text(content, "utf-8")
        return read(tmp_path / "t.csv", **options)

    return text


TOTAL_FLOWS = ",ore,mill,Households,Exports,{}\nore,0,300,100,10,{}\nmill,4,50,400,146,0\n"


@pytest.mark.parametrize(("label", "value"), [("Imports", -300), ("Imports", 300), ("Tolv", -300)])
def test_total_flows_become_domestic(text, label, value):
    economy = text(
        TOTAL_FLOWS.format(label, value)
    )  # three quarters of the ore that is used at home are imported
    assert economy.sectors == ("mill", "ore") and economy.output.tolist() == [[600, 110]]
    assert (economy.intermediate[1, 0], economy.final_demand[1, 0], economy.imports[0]) == (75, 25, 225)
    assert economy.exports.tolist() == [146, 10] and "proportional rule" in economy.notes[0]


def test_negative_net_exports_are_imports(text):
    economy = text(",ore,mill,Households,Net exports\nore,0,300,100,-300\nmill,4,50,400,146\n")
    assert (economy.intermediate[1, 0], economy.exports.tolist()) == (75, [146, 0])


def test_a_negative_cell_that_swells_a_firm_is_named(text):
    economy = text(TOTAL_FLOWS.format("Inventories", -300))
    notes = " ".join(ko.AcclimateBasic()._prepare(economy, None).notes)
    assert "ore in home from 110.0 million USD to 300.0 million USD" in notes


def test_a_block_of_imports_is_read_as_it_is(text):
    rows = "Home,a,1,2,17\nHome,b,3,4,23\nAbroad,a,2,0,5\nAbroad,b,1,6,0\n,Value added,13,18,\n"
    economy = text(",,a,b,Households\n" + rows)
    assert (economy.output.tolist(), economy.imports.tolist()) == ([[20, 30]], [3, 6])


def test_columns_in_another_order_and_remarks(text):
    economy = text(",Households,b,Remarks,a\na,17,2,revised,1\nb,23,4,,3\n")
    assert economy.intermediate.toarray().tolist() == [[1, 2], [3, 4]] and economy.output.tolist() == [
        [20, 30]
    ]


def test_labels_on_the_right(text):
    assert text("Households,b,a,\n17,2,1,a\n23,4,3,b\n").output.tolist() == [[20, 30]]


def test_figures_with_units_are_no_remarks(text):
    with pytest.raises(ko.InputError, match="should be a number, not '5 bn'"):
        text(",a,b,Households,Exports\na,1,2,17,5 bn\nb,3,4,23,6 bn\n")


def test_labels_that_never_match_go_by_the_sums(text):
    rows = "Acker,10,40,5,45\nMühle,20,15,35,130\nLaden,5,25,10,110\nRest,65,120,100,\n"
    assert sorted(text(",farm,mill,shop,homes\n" + rows).output.ravel()) == [100, 150, 200]


USE = [
    ["", "farm", "mill", "shop", "Households", "Total"],
    ["grain", 10, 40, 5, 25, 80],
    ["flour", 20, 15, 35, 180, 250],
]
USE += [["Value added", 70, 145, 10, "", ""], ["Output", 100, 200, 50, "", ""]]
SUPPLY = [["", "farm", "mill", "shop", "Imports"], ["grain", 70, 0, 0, 10], ["flour", 30, 200, 50, -30]]


def test_supply_and_use_as_matrices(tmp_path):
    use = [*USE[:2], ["flour", 20, 15, 35, 210, 280], *USE[3:]]
    supply = [*SUPPLY[:2], ["flour", 30, 200, 50, 0]]
    make = [["", "grain", "flour"], ["farm", 80, 20], ["mill", 0, 200], ["shop", 0, 50]]
    economy = read(write_xlsx(tmp_path / "t.xlsx", Supply=supply, Use=use))
    assert economy.products == ("flour", "grain") and economy.layout["supply"] == "Supply!B2:D3"
    np.testing.assert_allclose([economy.output[0], economy.value_added[0]], [[100, 200, 50], [70, 145, 10]])
    np.testing.assert_allclose(economy.imports, np.array([10, 40, 5]) / 8)
    (tmp_path / "both").mkdir()
    (tmp_path / "both/use.csv").write_text(as_csv([*USE[:2], ["flour", 20, 15, 35, 200, 270], *USE[3:]]))
    (tmp_path / "both/make.csv").write_text(as_csv(make))
    assert read(tmp_path / "both").supply_use.supply.toarray().tolist() == [[20, 80], [200, 0], [50, 0]]
    (tmp_path / "both/use.csv").write_text(as_csv(USE))
    with pytest.raises(ko.InputError, match="uses of the products differ from their supply"):
        read(tmp_path / "both")


def test_the_user_has_the_last_word(text, tmp_path, cli):
    table = "Year,2020\n,a,b,c,X,Y,Total\na,1,2,3,10,4,20\nb,4,5,6,22,3,40\nc,7,8,9,60,6,60\n"
    with pytest.raises(ko.InputError, match=r"c: 60 in G5 against 90\n.*intermediate: \"B3:D5\""):
        text(table)
    economy = text(table, layout={"intermediate": "B3:D5", "final_demand": "E3:E5", "exports": "F3:F5"})
    assert (economy.output.tolist(), economy.exports.tolist()) == ([[20, 40, 90]], [4, 3, 6])
    assert ko.read_table(**economy.source).checksum == economy.checksum
    printed = cli("inspect", tmp_path / "t.csv", "--layout", "intermediate: B3:D5, final_demand: E3:E5").out
    pasted = yaml.safe_load(printed[printed.index("  layout:") :].split("\n\n")[0])
    assert text(table, **pasted).output.tolist() == [[16, 37, 84]]
    for layout, message in (
        ({"intermediate": "B3-D5"}, r"layout\.intermediate: should be a range"),
        ({"intermediate": "B3:D50"}, "cells end before"),
        ({"intermediate": "B3:D5", "final_demand": "E4:E5"}, "columns from line 3 to 5"),
        ({"final_demand": "E3:E5"}, "give `intermediate` too"),
    ):
        with pytest.raises(ko.InputError, match=message):
            text(table, layout=layout)


def test_several_tables_on_a_sheet(text):
    both = "In 2019\n,a,b,FD\na,1,2,7\nb,3,4,13\n\nIn 2020\n,a,b,FD\na,2,2,8\nb,3,5,14\n"
    with pytest.raises(ko.InputError, match=r"(?s)several tables.*2  In 2020 \(B8:C9\)"):
        text(both)
    for layout in ({"table": 2}, {"table": 2020}, {"intermediate": "B8:C9"}):
        assert text(both, layout=layout).output.tolist() == [[12, 22]]


def test_a_list_of_flows_with_subtotals(text):
    cells = pd.read_csv(shared("cases/layouts/03_esa_codes_nested.csv"), index_col=0).stack().dropna()
    flows = [
        ("X", seller, "X", buyer, value)
        for (seller, buyer), value in cells.sample(frac=1, random_state=0).items()
    ]
    economy = text(as_csv([["from_region", "from_sector", "to_region", "to_sector", "value"], *flows]))
    assert economy.output.tolist() == [[100, 200, 150]] and economy.value_added.sum() == 285


@pytest.mark.parametrize(
    ("number", "output", "added"),
    [(n, 450, 285) for n in (1, 3, 4, 7, 9, 10, 13, 14, 17)]
    + [(5, 1010, 487), (8, 450, 295), (11, 500, 350)],
)
def test_small_layouts(number, output, added):
    file = next(f for f in shared("cases/layouts").glob(f"{number:02}_*") if f.suffix != ".yaml")
    economy = read(file)
    assert (economy.output.sum(), economy.value_added.sum()) == pytest.approx((output, added))
    assert "differ" not in " ".join(economy.notes)


def test_coefficients_are_refused(text):
    with pytest.raises(ko.InputError, match="coefficients, not flows"):
        text(",a,b,Final demand\na,0.1,0.2,40\nb,0.2,0.1,110\n")


@pytest.mark.parametrize(
    ("name", "options", "output", "added"),
    [
        ("fin_io2014.xlsx", {"sheet": "Uusimaa"}, 151_657.5, 68_654.1),
        ("naio.csv", {}, 10_634_238, 4_135_579),
        ("f_naio_flows.csv", {}, 10_634_238, 4_135_579),
        ("jp13_en.csv", {}, 939_674_856, 476_905_256),
        ("useeio.csv", {}, 34_468_131, 19_612_105),
        ("ONS_UK_IO_2019.xlsx", {"sheet": "IOT"}, 3_824_433, 2_000_157),
        ("e_ons_names.csv", {}, 3_824_433, 2_000_157),
        ("bea_use.xlsx", {"sheet": "2018"}, 36_593_325, 20_580_223),
        ("bea_sector.csv", {}, 29_721_286, 16_768_052),
        ("BEL2020ttl.csv", {}, 1_054_181.5, 472_436.5),
        ("Croatia_2010.xlsx", {"layout": {"table": 1800}}, 557_837_123, 280_464_874),
        ("Croatia_2010.xlsx", {"layout": {"table": 1600}}, 557_837_123, 280_464_874),
        ("chile_2013.xlsx", {}, 249_017.2, 124_492.4),
        ("fio_br_2020.xlsx", {}, 13_306_199, 6_594_937),
        ("mario_IOT.xlsx", {}, 171_277_031, 84_884_053),
        ("mario_SUT.xlsx", {}, 171_277_031e6, 84_884_053e6),
        ("statfin_use.csv", {}, 387_208, 176_987),
        ("china.csv", {}, 26_990_278_045, 10_164_220_013),
    ],
)
def test_offices_files_give_their_own_totals(name, options, output, added):
    economy = read(shared(f"tables/national/{name}"), **options)
    assert (economy.output.sum(), economy.value_added.sum()) == pytest.approx((output, added), rel=0.005)
    assert ("is a use table" in economy.notes[0]) == ("use" in name or "bea" in name)


def test_stand_ins_for_zero_are_no_discrepancy():
    economy = read(shared("tables/national/Croatia_2010.xlsx"), layout={"table": 1800})
    assert "totals that differ" not in " ".join(economy.notes)


def test_finland_as_a_folder_with_imports(tmp_path):
    imports = pd.read_excel(
        shared("tables/formats/mria/finland_2014.xlsx"), "ImpROW", index_col=[0, 1], engine="calamine"
    )
    folder = shutil.copytree(
        shared("tables/finland-2014"), tmp_path / "finland", copy_function=shutil.copyfile
    )
    folder.chmod(0o755)
    imports.sum(axis=1).rename_axis(["region", "sector"]).rename("value").to_csv(folder / "imports.csv")
    assert read(folder).value_added.sum() == pytest.approx(184_992, abs=1)


def test_no_column_of_a_large_table_passes_for_a_subtotal():
    rng = np.random.default_rng(0)
    firms = [f"R{region}_S{sector}" for region in range(30) for sector in range(20)]
    values = rng.random((600, 690)) * np.r_[np.ones(600), np.full(90, 20)]
    uses = [f"R{region}_{use}" for region in range(30) for use in ("A", "B", "C")]
    assert read(pd.DataFrame(values, firms, firms + uses)).output.sum() == pytest.approx(values.sum())


TAXED = """,Farming,Education,Households
Farming,100,100,800
Education,50,0,950
Imports,200,0,
Taxes less subsidies on products,10,100,
Value added,640,800,
"""


def test_taxes_on_products_are_no_imports(text, tmp_path):
    economy = text(TAXED)
    economy.save(tmp_path / "t.nc")
    for table in (economy, read(tmp_path / "t.nc"), read(economy.to_frame()), economy.select(sectors="*")):
        assert (table.imports.tolist(), table.taxes.tolist()) == ([0, 200], [100, 10])
        assert table.value_added.tolist() == [[800, 640]]
    result = ko.Ario().run(economy, [ko.Shock(kind="imports", loss=0.5, days=1)], days=1)
    np.testing.assert_allclose(result.data.shock[0, 0], [0, 0.5 * 200 / 350])
    result = ko.Ario().run(economy, [ko.Shock(kind="imports", sector="Education", loss=1, days=2)], days=3)
    assert not result.data.total_loss.any()
