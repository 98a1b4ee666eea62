import json
import subprocess
import sys
from functools import partial

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pyarrow import parquet

import knockon as ko
from knockon.report import sheets, tidy

READERS = {"csv": pd.read_csv, "xlsx": partial(pd.read_excel, engine="calamine"), "parquet": pd.read_parquet}


def exported(source, folder, **choices):
    ko.export(source, folder / "out.parquet", **choices)
    return pd.read_parquet(folder / "out.parquet")


@pytest.mark.parametrize("suffix", READERS)
def test_the_default_is_a_row_for_each_firm(made, tmp_path, suffix):
    ko.export(made("world"), tmp_path / f"losses.{suffix}")
    table = READERS[suffix](tmp_path / f"losses.{suffix}")
    assert table.iloc[0][["region", "region_name", "sector", "unit"]].tolist() == [
        "JPN",
        "Japan",
        "C",
        "million USD",
    ]
    assert not table.duplicated(["region", "sector"]).any()
    summary = made("world").summary()
    for name in ("direct_loss", "indirect_loss", "total_loss", "value_added_loss", "consumption_loss"):
        assert table[name].sum() == pytest.approx(getattr(summary, name))


@pytest.mark.parametrize(
    "by", ["region", "sector", "industry", "day", "day,region", ["sector", "day"], "day, Firm"]
)
@pytest.mark.parametrize("name", ["prices", "mria"])
def test_every_grouping_has_the_same_totals(made, tmp_path, name, by):
    table, summary = exported(made(name), tmp_path, by=by), made(name).summary()
    for column in ("direct_loss", "total_loss", "value_added_loss"):
        assert table[column].sum() == pytest.approx(getattr(summary, column))
    assert table["unit"][0].endswith("per day") == ("day" in table)


@pytest.mark.parametrize("suffix", READERS)
def test_a_long_table_is_written_in_pieces(made, tmp_path, monkeypatch, suffix):
    monkeypatch.setattr(tidy, "_ROWS_AT_ONCE", 20)
    ko.export(made("prices"), tmp_path / f"price.{suffix}", variable="price")
    table = READERS[suffix](tmp_path / f"price.{suffix}")
    np.testing.assert_allclose(table["price"], made("prices").data.price.values.ravel())
    assert str(table["date"].iloc[-1]).startswith("2011-03-20")


def test_positions_and_links_become_labels(made, tmp_path):
    binding = exported(made("odd"), tmp_path, variable="binding_input")
    assert r"_$\oops{$" in set(binding["binding_input"]) and "" in set(binding["binding_input"])
    links = exported(made("prices"), tmp_path, variable="link_baseline")
    by_ends = links.set_index(["from_region", "from_sector", "to_region", "to_sector"])["link_baseline"]
    assert (by_ends["N", "farm", "S", "mill"], by_ends["S", "mill", "N", ""]) == pytest.approx((10, 50))


@pytest.mark.parametrize(
    "name", ["prices", "mria", "ces", "sweep", "spread", "compare", "criticality", "risk"]
)
def test_every_variable_can_be_exported(made, tmp_path, name):
    for variable, array in made(name).data.data_vars.items():
        ko.export(made(name), tmp_path / "out.csv", variable=variable)
        assert len((tmp_path / "out.csv").read_text().splitlines()) == 1 + array.notnull().sum(), variable


@pytest.mark.parametrize("name", ["sweep", "spread", "compare", "criticality", "risk"])
def test_a_study_gives_its_table(made, tmp_path, name):
    table = exported(made(name), tmp_path).drop(columns="unit")
    pd.testing.assert_frame_equal(table, made(name).table().reset_index(drop=True), check_dtype=False)


def test_labels_stay_text(made, tmp_path):
    for suffix in READERS:
        ko.export(made("odd"), tmp_path / f"odd.{suffix}")
    book = openpyxl.load_workbook(tmp_path / "odd.xlsx")
    assert book.sheetnames == ["firms", "regions", "sectors", "days", "about"]
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {"=1+1", "01"} <= {cell.value for cell in cells if cell.data_type == "s"}
    assert "f" not in {cell.data_type for cell in cells}
    table = pd.read_csv(tmp_path / "odd.csv", dtype=str)
    assert "'=1+1" in set(table["region"]) and "01" in set(table["sector"])
    assert not table["total_loss"].str.startswith("'").any()
    assert "=1+1" in set(pd.read_parquet(tmp_path / "odd.parquet")["region"])


def test_the_credit_travels_with_the_table(made, cli, tmp_path):
    made("world").save("result.nc")
    assert "OECD" in cli("export", "result.nc").out and (tmp_path / "losses.csv").exists()
    assert cli("export", "result.nc", "-o", "a.xlsx", "--by", "region", "-q").out == ""
    assert "OECD" in READERS["xlsx"]("a.xlsx", "about").set_index("key")["value"]["credit"]
    cli("export", "result.nc", "-o", "a.parquet")
    assert "OECD" in json.loads(parquet.read_schema("a.parquet").metadata[b"knockon"])["credit"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-o", "old.txt"], "end the name in .csv, .xlsx or .parquet"),
        (["-o", "old.xlsx", "--by", "regoin"], "Did you mean 'region'?"),
        (["-o", "old.xlsx", "--variable", "prize"], "Did you mean 'price'?"),
        (["-o", "old.xlsx", "--variable", "price", "--by", "day"], "not both"),
        (["-o", "old.xlsx", "--by", "day,firm"], "Write .csv or .parquet"),
        (["-o", "result.nc"], "is an input"),
        (["-o", "nowhere/a.csv"], "does not exist"),
    ],
)
def test_mistakes_are_named_and_nothing_is_lost(made, cli, tmp_path, monkeypatch, arguments, message):
    monkeypatch.setattr(sheets, "MAX_SHEET_ROWS", 20)
    made("prices").save("result.nc")
    (tmp_path / "old.xlsx").write_text("old")
    done = cli("export", "result.nc", *arguments)
    assert done.status == 2 and message in done.err
    assert (tmp_path / "old.xlsx").read_text() == "old"
    assert {path.name for path in tmp_path.iterdir()} == {"old.xlsx", "result.nc"}


def test_exports_and_reports_load_no_plotting_library_or_compiler():
    code = "import sys, knockon as ko; ko.export, ko.write_report; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"matplotlib", "numba"} & set(loaded.split())
