"""Providers' layouts, against pymrio's parsers and against the plain forms of the same tables."""

import shutil

import numpy as np
import pandas as pd
import pytest
from helpers import shared
from tables import FIRMS, OUTPUT, Y, Z, as_csv, assert_is_the_table, frame, one_level, write_xlsb, write_zip

import knockon as ko

pytestmark = pytest.mark.filterwarnings("ignore:::pymrio")


@pytest.fixture
def pymrio():
    return pytest.importorskip("pymrio")


def assert_agrees(economy, system):
    firms = [(region, sector) for region in economy.regions for sector in economy.sectors]
    assert set(firms) == set(system.Z.index)
    np.testing.assert_allclose(economy.intermediate.toarray(), system.Z.loc[firms, firms], rtol=1e-9)
    np.testing.assert_allclose(
        economy.output.ravel(), (system.Z.sum(axis=1) + system.Y.sum(axis=1))[firms], rtol=1e-9
    )
    for place, region in enumerate(economy.regions):
        np.testing.assert_allclose(economy.final_demand[:, place], system.Y.loc[firms, region].sum(axis=1))


@pytest.mark.parametrize(
    ("sample", "format", "unit", "parse"),
    [
        ("eora26_mock", "eora26", "thousand USD", lambda m, path: m.parse_eora26(path, year=2010)),
        ("exio3_mock", "exiobase", "million USD", lambda m, path: m.load(path).calc_system()),
        ("oecd_mock/ICIO2018_2010.zip", "oecd-icio", "million USD", lambda m, path: m.parse_oecd(path)),
        (
            "wiod_mock/wiot09_row_sep12.xlsx",
            "wiod",
            "million USD",
            lambda m, path: m.parse_wiod(path).rename_regions({"ROU": "ROM"}),
        ),
    ],
)
def test_samples_agree_with_pymrio(pymrio, sample, format, unit, parse):
    path = shared(f"tables/formats/{sample}")
    economy, system = ko.read_table(path), parse(pymrio, path)
    assert (economy.format, str(economy.unit)) == (format, unit) == (format, str(ko.read_table(system).unit))
    assert_agrees(economy, system)
    assert_agrees(ko.read_table(system), system)


def test_oecd_2016_has_the_region_last_and_a_discrepancy():
    path = shared("tables/formats/oecd_mock/ICIO2016_2003.csv")
    economy, cells = ko.read_table(path), pd.read_csv(path, index_col=0).iloc[:-2]
    assert economy.regions == ("AUS", "CHN", "NZL", "PER") and "CN1 into CHN" in economy.notes[-1]
    assert economy.output.sum() == pytest.approx(cells.sum().sum())
    assert economy.final_demand[:, 2].sum() == pytest.approx(cells.filter(regex="_NZL$").sum().sum())
    assert economy.exports.sum() == pytest.approx(cells["DISC"].sum())


def test_oecd_2023_and_2025(tmp_path):
    table = one_level(frame()).rename(columns=lambda name: name.replace("FD", "HFCE"))
    table = table.assign(AUS_GGFC=0.0, NZL_DPABR=0.0, OUT=OUTPUT)
    for name, values in {"TLS": [1.0] * 4, "VA": OUTPUT - Z.sum(axis=0) - 1, "OUT": OUTPUT}.items():
        table.loc[name] = [*values, *[0] * 5]
    table.to_csv(tmp_path / "2020_SML.csv", index_label="V1")
    economy = ko.read_table(tmp_path / "2020_SML.csv")
    assert_is_the_table(economy)
    assert (economy.format, str(economy.unit), economy.exports) == ("oecd-icio", "million USD", None)
    assert "differ" not in " ".join(economy.notes)


def test_wiod_2016_as_xlsb(tmp_path):
    heads = [(s, f"Sector {s}", r, f"c{n % 2 + 1}") for n, (r, s) in enumerate(FIRMS)]
    heads += [("CONS_h", "Households", r, "c57") for r in ("AUS", "NZL")] + [
        ("GO", "Total output", "TOT", "c62")
    ]
    rows = [["Intercountry Input-Output Table", *[""] * 10], [""] * 11]
    rows += [["(millions of US$)", "", "", "", *level] for level in zip(*heads, strict=True)]
    rows += [[*heads[n][:3], f"r{n % 2 + 1}", *Z[n], *Y[n], OUTPUT[n]] for n in range(4)]
    rows.append(["VA", "Value added at basic prices", "TOT", "r70", *(OUTPUT - Z.sum(axis=0)), 0.0, 0.0, 0.0])
    rows.append(["GO", "Output at basic prices", "TOT", "r73", *OUTPUT, 0.0, 0.0, 0.0])
    economy = ko.read_table(write_xlsb(tmp_path / "WIOT2014_Nov16_ROW.xlsb", rows))
    assert_is_the_table(economy)
    assert (economy.format, economy.sector_names["D"], economy.exports) == ("wiod", "Sector D", None)
    assert "differ" not in " ".join(economy.notes)


def eora_files():
    """The numbers and the labels, with the last row and column of discrepancies that Eora has."""

    def numbers(values):
        return as_csv(np.pad(values, (0, 1), constant_values=9.0).tolist(), "\t")

    def labels(pairs):
        return "".join(f"Land of {region}\t{region}\tIndustries\t{name}\t\n" for region, name in pairs)

    return {"Eora26_2011_bp_T.txt": numbers(Z), "Eora26_2011_bp_FD.txt": numbers(Y)}, {
        "labels_T.txt": labels([*FIRMS, ("ROW", "TOTAL")]),
        "labels_FD.txt": labels(
            (region, "Household final consumption P.3h") for region in ("AUS", "NZL", "ROW")
        ),
    }


@pytest.mark.parametrize("labels_in", ["the zip", "indices.zip", "indices", "."])
def test_eora_labels_are_found(tmp_path, labels_in):
    numbers, labels = eora_files()
    archive = write_zip(tmp_path / "Eora26_2011_bp.zip", numbers | (labels if labels_in == "the zip" else {}))
    if labels_in != "the zip":
        with pytest.raises(ko.InputError, match=r"labels_T\.txt is missing.*indices\.zip"):
            ko.read_table(archive)
    if labels_in == "indices.zip":
        write_zip(tmp_path / labels_in, labels)
    elif labels_in != "the zip":
        (tmp_path / labels_in).mkdir(exist_ok=True)
        for name, text in labels.items():
            (tmp_path / labels_in / name).write_text(text)
    for path in (archive, tmp_path, archive / "Eora26_2011_bp_T.txt"):
        economy = ko.read_table(path)
        assert_is_the_table(economy)
        assert economy.region_names["NZL"] == "Land of NZL" and "discrepancies" in economy.notes[0]


def test_eora_is_in_thousands_and_says_so(tmp_path, cli, caplog):
    numbers, labels = eora_files()
    archive = write_zip(tmp_path / "Eora26_2011_bp.zip", numbers | labels)
    assert "own unit is thousand USD" in ko.read_table(archive, unit="million USD").notes[0]
    assert "World value added  2.28 million USD" in cli("inspect", archive).out  # all final demand: 2,276
    numbers["Eora26_2011_bp_T.txt"] = "".join(numbers["Eora26_2011_bp_T.txt"].splitlines(keepends=True)[:3])
    with pytest.raises(ko.InputError, match="line 3: the file ends here"):
        ko.read_table(write_zip(archive, numbers | labels))


@pytest.mark.parametrize("parts", ["ZY", "AY", "AYx"])
def test_exiobase_from_flows_or_coefficients(tmp_path, parts):
    table = frame().rename_axis(index=["region", "sector"], columns=["region", "sector"])
    frames = {"Z": table.iloc[:, :4], "A": table.iloc[:, :4] / OUTPUT, "Y": table.iloc[::-1, 4:]}
    frames |= {
        name: pd.DataFrame({name: cells}, table.index) for name, cells in (("x", OUTPUT), ("unit", "M.EUR"))
    }
    frames["Y"] = frames["Y"] / 2
    frames["Y"] = frames["Y"].join(frames["Y"].rename(columns={"FD": "Exports: Total (fob)"}))
    files = {f"IOT_2019_pxp/{name}.txt": frames[name].to_csv(sep="\t") for name in (*parts, "unit")}
    economy = ko.read_table(
        write_zip(tmp_path / "IOT_2019_pxp.zip", files | {"IOT_2019_pxp/satellite/unit.txt": ""})
    )
    np.testing.assert_allclose(economy.intermediate.toarray(), Z, rtol=1e-12)
    assert str(economy.unit) == "million EUR" and (economy.final_demand == Y).all()


def test_any_pymrio_object_is_read_and_left_alone(pymrio, tmp_path):
    system = pymrio.load_test()
    before = system.Z.copy()
    assert_agrees(ko.read_table(system), system)
    assert system.Z.equals(before) and system.A is None
    system.save(tmp_path)
    assert_agrees(ko.read_table(tmp_path), system)
    system.meta.change_meta("name", "Eora26")  # older parsers label it Mill USD
    assert str(ko.read_table(system).unit) == "thousand USD"
    system.unit.iloc[0, 0] = "tonnes"
    with pytest.raises(ko.InputError, match="several units"):
        ko.read_table(system)


def test_figaro_input_output_as_matrix_and_flat(tmp_path):
    table = frame().rename(columns={"FD": "P3_S14"})
    table.loc[("W2", "D1"), :] = [5, 6, 7, 8, 0, 0]
    one_level(table).to_csv(tmp_path / "matrix.csv", index_label="rowLabels")
    flat = [[*a, *b, table.loc[a, b]] for a in table.index[::-1] for b in table.columns]
    (tmp_path / "flat.csv").write_text(
        as_csv([["refArea", "rowIi", "counterpartArea", "colIi", "obsValue"], *flat])
    )
    for name in ("matrix.csv", "flat.csv"):
        economy = ko.read_table(tmp_path / name)
        assert_is_the_table(economy)
        assert (economy.format, str(economy.unit), economy.labour.tolist()) == (
            "figaro",
            "million EUR",
            [5, 6, 7, 8],
        )


def test_figaro_supply_and_use(tmp_path):
    folder = shared("tables/formats/figaro-sut")
    files = {part: folder / f"flatfile_eu-ic-{part}_sample.csv" for part in ("supply", "use")}
    supply, use = map(pd.read_csv, files.values())
    economy = ko.read_table(files["use"])
    tables, products = economy.supply_use, use[use.rowPi.str.startswith("CPA") & (use.refArea != "FIGW1")]
    made = supply.groupby(["counterpartArea", "colPi"]).obsValue.sum()
    assert tables.supply.sum(axis=1).tolist() == [
        made[r, s] for r in economy.regions for s in economy.sectors
    ]
    assert tables.final_demand.sum() == products[products.colPi.str.startswith("P")].obsValue.sum()
    assert tables.use.sum() + tables.final_demand.sum() == products.obsValue.sum()
    assert (economy.imports.sum(), economy.capital.sum()) == (3, use[use.rowPi == "B2A3G"].obsValue.sum())
    for part, cells in (("supply", supply), ("use", use)):
        matrix = cells.pivot_table("obsValue", cells.columns[0], cells.columns[1], fill_value=0)
        matrix.to_csv(tmp_path / f"matrix_eu-ic-{part}_2020.csv", index_label="rowLabels")
    assert ko.read_table(tmp_path).checksum == ko.read_table(folder).checksum == economy.checksum
    with pytest.raises(ko.InputError, match=r"needs flatfile_eu-ic-supply_sample\.csv beside it"):
        ko.read_table(shutil.copy(files["use"], tmp_path))


@pytest.mark.parametrize(("book", "folder"), [("The_Vale_SUT", "the-vale"), ("finland_2014", "finland-2014")])
def test_mria_workbooks_equal_the_plain_folders(book, folder):
    ours, plain = (
        ko.read_table(shared(f"tables/formats/mria/{book}.xlsx")),
        ko.read_table(shared(f"tables/{folder}")),
    )
    assert (ours.format, ours.regions, ours.sectors, ours.products) == (
        "mria",
        plain.regions,
        plain.sectors,
        plain.products,
    )
    for name in ("supply", "use", "final_demand", "exports"):
        first, second = getattr(ours.supply_use, name), getattr(plain.supply_use, name)
        assert abs(first - second).sum() < 1e-6 * abs(second).sum()
    assert ours.imports.sum() > 0
