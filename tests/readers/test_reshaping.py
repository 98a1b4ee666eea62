"""Aggregating, selecting and saving a table."""

import netCDF4
import numpy as np
import pytest
from helpers import ROOT, g20, random_economy
from hypothesis import given
from hypothesis import strategies as st
from tables import assert_is_the_table

import knockon as ko

SAMPLE = ROOT / "tests/samples/table-v1.nc"


@pytest.fixture
def supply_use(tmp_path):
    """Two regions. In each, the farm makes grain and some flour, and the mill makes flour."""
    files = {
        "supply": "region,sector,product,value\n{r},farm,grain,10\n{r},farm,flour,2\n{r},mill,flour,18\n",
        "use": "from_region,product,to_region,sector,value\n{r},grain,{o},mill,6\n{r},flour,{r},farm,1\n",
        "final_demand": "from_region,product,to_region,value\n{r},grain,{r},4\n{r},flour,{o},19\n",
    }
    (folder := tmp_path / "sut").mkdir()
    for name, text in files.items():
        header, body = text.split("\n", 1)
        (folder / f"{name}.csv").write_text(
            f"{header}\n{body.format(r='N', o='S')}{body.format(r='S', o='N')}"
        )
    return ko.read_table(folder, unit="million EUR")


def test_aggregation_by_hand(economy):
    merged = economy.aggregate(regions={"world": ["N", "S"]})
    assert (merged.intermediate.toarray() / 365).tolist() == [[0, 60], [30, 0]]
    assert (merged.final_demand / 365).tolist() == [[90], [130]] and merged.region_names == {"world": "N, S"}


@given(st.integers(0, 99), st.lists(st.sampled_from("abc"), min_size=7, max_size=7))
def test_aggregation_keeps_every_total(seed, groups):
    economy = random_economy(seed, regions=4)
    regions, sectors = (
        dict(zip(economy.regions, groups, strict=False)),
        dict(zip(economy.sectors, groups[4:], strict=True)),
    )
    merged = economy.aggregate(regions, sectors)
    for r, region in enumerate(merged.regions):
        for s, sector in enumerate(merged.sectors):
            members = np.outer(np.array(groups[:4]) == region, np.array(groups[4:]) == sector)
            assert merged.output[r, s] == pytest.approx(economy.output[members].sum())
            assert merged.value_added[r, s] == pytest.approx(economy.value_added[members].sum())


@given(st.integers(0, 99), st.sets(st.integers(0, 2), min_size=1), st.sets(st.integers(0, 2), min_size=1))
def test_selected_firms_keep_their_output_and_value_added(seed, regions, sectors):
    economy, kept = random_economy(seed), np.ix_(sorted(regions), sorted(sectors))
    part = economy.select([f"R{r}" for r in regions], [f"S{s}" for s in sectors])
    np.testing.assert_allclose(
        [part.output, part.value_added], [economy.output[kept], economy.value_added[kept]]
    )


def test_supply_and_use_stay_supply_and_use(supply_use):
    merged = supply_use.aggregate(regions={"*": "all"}, products={"food": ["grain", "flour"]})
    assert merged.supply_use.supply.toarray().tolist() == [[24], [36]] and merged.products == ("food",)
    north = supply_use.select("N")
    assert north.supply_use.exports.tolist() == [19, 6] and north.imports.tolist() == [0, 6]
    np.testing.assert_allclose(north.value_added, supply_use.value_added[:1])
    np.testing.assert_allclose(supply_use.select(sectors="mill").output, supply_use.output[:, 1:])


@pytest.mark.parametrize(
    ("mapping", "message"),
    [
        ({"N": "a"}, "no group is given for the regions S"),
        ({"Nn": "a", "*": "b"}, "no region matches 'Nn'. Did you mean 'N'"),
        ({"a": ["N"], "b": ["N", "S"]}, "N is in two groups"),
        ({"?": "a", "[N]": "b"}, "N matches"),
        ({"N": 1, "S": 2}, "should be text"),
        ({"N": "west", "S": "West"}, "differ only in case"),
    ],
)
def test_doubtful_mappings(economy, mapping, message):
    with pytest.raises(ko.InputError, match=message):
        economy.aggregate(mapping)


def test_source_reads_the_table_again_or_is_empty():
    part = g20().select(["J*", "USA", "DEU"]).aggregate(sectors={"goods": ["A", "B", "C"], "*": "services"})
    assert ko.read_table(**part.source).checksum == part.checksum
    assert part.select("JPN").source == part.aggregate({"*": "all"}).source == {}


def test_a_run_on_an_aggregated_table_reproduces_itself(cli, tmp_path):
    (tmp_path / "sectors.csv").write_text("Sector;Group\nA;01\nB;01\nC;NO\n*;services\n")
    (tmp_path / "s.yaml").write_text(
        "table:\n  builtin: g20-2019\n  select: {regions: [JPN, USA, CHN]}\n  aggregate: {sectors: sectors.csv}\n"
        "model: acclimate-basic\ndays: 9\nshocks: [{region: JPN, sector: NO, loss: 1}]\n"
    )
    assert cli("run", "s.yaml", "-o", "a.nc").status == 0
    (tmp_path / "sectors.csv").unlink()
    assert cli("run", "a.nc", "-o", "b.nc").status == 0
    first, second = (ko.read_result(tmp_path / name).data for name in ("a.nc", "b.nc"))
    assert list(first.sector) == ["01", "NO", "services"] and first.production.equals(second.production)


def test_the_compact_file_holds_everything(tmp_path, supply_use):
    for economy in (g20().select("J*"), supply_use, ko.read_table(supply_use.to_frame(), period="day")):
        economy.save(tmp_path / "t.nc")
        again = ko.read_table(tmp_path / "t.nc")
        for name in (
            "checksum",
            "unit",
            "period",
            "region_names",
            "sector_names",
            "credit",
            "notes",
            "products",
        ):
            assert getattr(again, name) == getattr(economy, name)


@pytest.mark.parametrize("ending", ["csv", "csv.gz", "tsv", "parquet"])
def test_flows_can_be_read_back(tmp_path, ending):
    economy = random_economy(1).select(sectors=["S0", "S1"])
    economy.save(tmp_path / f"t.{ending}")
    again = ko.read_table(tmp_path / f"t.{ending}", unit="million USD")
    assert (again.intermediate != economy.intermediate).nnz == 0
    np.testing.assert_allclose([again.output, again.value_added], [economy.output, economy.value_added])


def test_the_stored_sample_and_a_newer_version(tmp_path):
    assert_is_the_table(economy := ko.read_table(SAMPLE))
    assert str(economy.unit) == "million USD"
    (file := tmp_path / "t.nc").write_bytes(SAMPLE.read_bytes())
    with netCDF4.Dataset(file, "a") as data:
        data["intermediate_indices"][0] = 99
    with pytest.raises(ko.InputError, match="is damaged"):
        ko.read_table(file)
    with netCDF4.Dataset(file, "a") as data:
        data.format_version = 99
    with pytest.raises(ko.InputError, match="Upgrade Knockon"):
        ko.read_table(file)
    file.write_bytes(SAMPLE.read_bytes()[:3000])
    with pytest.raises(ko.InputError, match="cut off"):
        ko.read_table(file)


def test_convert_and_inspect(cli, tmp_path, flows_file):
    (tmp_path / "groups.csv").write_text("farm,all\nmill,all\n")
    options = ("--unit", "million USD", "--select-regions", "N,S", "--aggregate-sectors", "groups.csv")
    assert cli("convert", flows_file, "-o", "t.nc", *options).status == 0
    shown = cli("inspect", "t.nc").out
    assert all(text in shown for text in ("knockon", "113.2 billion USD", "aggregated to 1", "Imbalances"))
    assert (
        cli("convert", flows_file, "-o", flows_file).status
        == cli("convert", flows_file, "-o", "t.npz").status
        == 2
    )


def test_a_mapping_file_with_an_empty_column_and_groups_that_look_alike(tmp_path, flows_file):
    (tmp_path / "groups.csv").write_text("label,,group\nfarm,,goods\n*,,goods.\n")
    economy = ko.read_table(flows_file, unit="million USD", aggregate={"sectors": tmp_path / "groups.csv"})
    assert economy.sectors == ("goods", "goods.")
    assert "Labels that look alike are kept apart: 'goods' and 'goods.'." in economy.notes


def test_a_mapping_file_with_groups_in_two_columns_is_refused(tmp_path, flows_file):
    (tmp_path / "groups.csv").write_text("label,name,group\nfarm,,goods\nmill,Flour mills,\n")
    with pytest.raises(ko.InputError, match="line 3: should hold a label and its group"):
        ko.read_table(flows_file, unit="million USD", aggregate={"sectors": tmp_path / "groups.csv"})
