"""The forms that shares and places take, the mistakes in them, and what is stored."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import g20

import knockon as ko
from knockon.readers.transit import read_transit

SHARES = "region,sector,value\na,farm,3\na,mill,1\nb,farm,1\nb,mill,3\n"
NESTED = {"a": {"farm": 3, "mill": 1}, "b": {"farm": 1, "mill": 3}}
THREE = {"a": 1, "b": 2, "c": 4}
POINTS = {"a": {"lat": 35, "lon": 139}, "b": {"lat": 43, "lon": 141}, "c": {"lat": 26, "lon": 128}}


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def file(text, name="shares.csv"):
    Path(name).write_text(text, "utf-8")
    return name


def boxes(**bounds):
    """A file of polygons, from each region's west, south, east and north."""
    pytest.importorskip("shapely")
    features = [
        {
            "type": "Feature",
            "properties": {"kind": "province", "NAME_1": region},
            "geometry": {"type": "Polygon", "coordinates": [[[w, s], [e, s], [e, n], [w, n], [w, s]]]},
        }
        for region, (w, s, e, n) in bounds.items()
    ]
    return file(json.dumps({"type": "FeatureCollection", "features": features}), "regions.geojson")


@pytest.mark.parametrize(
    "shares",
    [
        SHARES,
        "Region;Sector;Jobs\nb;mill;3000,0\na;farm;3000,0\na;mill;1000,0\nb;farm;1000,0\n",
        "region,Farm,Mill\na,3,1\nb,1,3\n",
        "region,farm,mill,total\na,3,1,4\nb,1,3,4\nTotal,4,4,8\n",
        SHARES + "a,Total,4\nb,Total,4\nN,farm,4\nN,mill,4\n",
        SHARES + "Total,,8\n",
        "region,sector,value\na,farm,3\nb,farm,1\na,*,10\nb,*,30\n",
        pd.DataFrame(NESTED).T,
        pd.DataFrame(NESTED).unstack(),
    ],
    ids=range(9),
)
def test_all_forms_of_shares_agree(economy, shares):
    split = economy.split(file(shares) if isinstance(shares, str) else shares, region="N")
    assert split.checksum == economy.split(NESTED, region="N").checksum


def share_of(region, split, nation, table):
    made = split.output[split.regions.index(region)] / table.output[table.regions.index(nation)]
    return dict(zip(table.sectors, made, strict=True))


def test_shares_by_section_serve_finer_sectors(flows_file):
    sectors = file("sector,name,section\nfarm,Farms,A\nmill,Mills,C\n", "sectors.csv")
    table = ko.read_table(flows_file, unit="million USD", sectors=sectors)
    split = table.split({"a": {"A": 3, "B-E": 1, "F": 9}, "b": {"A": 1, "B-E": 3, "F": 1}}, region="N")
    assert share_of("a", split, "N", table) == pytest.approx({"farm": 0.75, "mill": 0.25})
    assert "no sector in F" in split.notes[-1]


def test_gdp_alone_gives_every_sector_the_same_share(economy):
    split = economy.split(file("region,GDP\nhit,10\nrest,30\n"), region="N")
    assert share_of("hit", split, "N", economy) == pytest.approx({"farm": 0.25, "mill": 0.25})


def test_one_line_declares_the_gaps_to_be_zero(economy):
    split = economy.split(file("region,sector,value\na,farm,1\na,mill,1\nb,mill,1\n*,*,0\n"), region="N")
    assert share_of("b", split, "N", economy) == pytest.approx({"farm": 0, "mill": 0.5})


def test_a_province_may_have_the_name_of_its_country():
    split = g20().split({"Mexico": 9, "Others": 91}, region="MEX")
    assert {"Mexico", "Others"} < {*split.regions}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"shares": "region,sector,value\na,farm,3\nb,farm,1\n"}, "no values for the sectors mill"),
        ({"shares": SHARES.removesuffix("b,mill,3\n")}, "no value for mill in b"),
        (
            {"shares": SHARES.replace("b,farm,1", "b,farm,-1")},
            "line 4: the value of farm in b, -1, is negative",
        ),
        (
            {"shares": SHARES.replace("a,mill", "a,mil")},
            "line 3: no sector matches 'mil'. Did you mean 'mill'",
        ),
        ({"shares": SHARES + "a,farm,2\n"}, "line 6: a,farm is on line 2 too"),
        ({"shares": SHARES.replace("b,mill", "b,*")}, "List the same sectors for all regions"),
        ({"shares": "region,industry,value\na,farm,1\na,mill,1\n"}, "no column sector, but industry"),
        (
            {"shares": {"a": {"farm": 0, "mill": 1}, "b": {"farm": 0, "mill": 1}}},
            "every region has 0 for farm",
        ),
        ({"shares": {"a": 1, "b": 0}}, "every value of b is 0"),
        ({"shares": {"a": 1}}, "Add the rest of N"),
        ({"shares": {"a": 1, "N": 10}}, "N seems to be the whole nation"),
        ({"shares": {"a": 1, "b": 1, "Total": 10}}, "Total seems to be the whole nation"),
        ({"shares": {"a": 1, "S": 10}}, "has a region S already"),
        ({"shares": THREE}, "3 regions need `coordinates`"),
        ({"shares": {**THREE, "d": 1}, "coordinates": POINTS}, "no place for d"),
        ({"coordinates": {"a": [1, 2], "b": [3, 4]}}, "should be like"),
        ({"region": None}, "give the `region` to split"),
        ({"region": "M"}, "no region 'M'"),
        ({"cross_hauling": 15}, "split.cross_hauling: should be a share from 0 to 1"),
        ({"own_shares": {"farm": 80}}, "farm, 80, is too large"),
        ({"own_shares": {"z": {"farm": 0.8}}}, "no region matches 'z'"),
    ],
)
def test_mistakes_are_named(economy, keys, message):
    keys = {"shares": NESTED, "region": "N"} | keys
    with pytest.raises(ko.InputError, match=message):
        economy.split(**keys | ({"shares": file(keys["shares"])} if isinstance(keys["shares"], str) else {}))


def test_polygons_give_the_places(economy):
    regions = boxes(a=(0, 0, 2, 2), b=(2, 0, 4, 2), c=(4, 0, 10, 2), sea=(10, 0, 11, 2))
    split = economy.split(THREE, regions, region="N")
    points = {region: {"lat": 1, "lon": lon} for region, lon in zip("abc", (1, 3, 7), strict=True)}
    assert split.checksum == economy.split(THREE, points, region="N").checksum
    assert "not used: sea" in split.notes[-1]
    joined = split.aggregate({"ab": ["a", "b"], "*": "*"})._places["ab"]
    assert len(joined.polygons) == 2 and joined.position == pytest.approx((1, 2), abs=1e-3)


def days(table, source=None):
    return pd.DataFrame(read_transit(source, table.regions, table._places).days, table.regions, table.regions)


def test_transit_times_come_from_the_split_or_the_nation():
    whole = days(g20())
    unplaced = g20().split({"CA": 1, "IN": 1}, region="USA")  # neither Canada nor India
    assert days(unplaced).loc[["CA", "IN"], "DEU"].tolist() == [whole.loc["USA", "DEU"]] * 2
    placed = g20().split(THREE, POINTS, region="JPN")
    assert days(placed).loc["b", "c"] == 3  # 2,230 km at 35 km/h
    stated = days(placed, whole + 1)
    assert (stated.loc["b", "c"], stated.loc["b", "DEU"]) == (2, whole.loc["JPN", "DEU"] + 1)


def test_the_command_the_scenario_and_python_agree(cli, economy, flows_file):
    Path("in").mkdir()
    file("region,gdp\na,1\nb,2\nc,4\n", "in/shares.csv")
    pd.DataFrame(POINTS).T.rename_axis("region").to_csv("in/places.csv")
    expected = economy.split(THREE, POINTS, "N", 0.15)
    flags = [
        "--split",
        "in/shares.csv",
        "--coordinates",
        "in/places.csv",
        "--split-region",
        "N",
        "--cross-hauling",
        "0.15",
    ]
    done = cli("convert", flows_file, "--unit", "million USD", *flags, "-o", "table.nc")
    assert done.status == 0 and "N was split into 3 regions" in done.out
    stored = ko.read_table("table.nc")
    assert (stored.checksum, stored._places) == (expected.checksum, expected._places)
    np.testing.assert_equal(stored._splits, expected._splits)
    keys = "{shares: shares.csv, coordinates: places.csv, region: N, cross_hauling: 15%}"
    scenario = file(f"table: {{path: ../flows.csv, unit: million USD, split: {keys}}}\n", "in/scenario.yaml")
    assert ko.read_scenario(scenario).table.read().checksum == expected.checksum
    assert "is an input" in cli("convert", flows_file, *flags, "-o", "in/shares.csv").err
    assert "--split FILE" in cli("convert", flows_file, "--split-region", "N").err


@pytest.mark.parametrize("from_files", [True, False])
def test_a_stored_result_repeats(economy, from_files):
    if from_files:
        split = economy.split(file(SHARES), boxes(a=(0, 0, 2, 2), b=(2, 0, 4, 2)), "N")
    else:
        shares = pd.DataFrame({"region": ["01", "no", "1.10"], "value": [1.234, 1 / 3, 2e-7]})
        points = dict(zip(shares["region"], POINTS.values(), strict=True))
        split = economy.split(shares, points, "N", cross_hauling={"farm": 0.125}, own_shares=0.1 + 0.2)
    result = ko.Ario().run(split, [ko.Shock(region=split.regions[0], loss=0.5, days=2)], 4)
    result.save("result.nc")
    again = ko.read_scenario("result.nc").run()
    np.testing.assert_array_equal(again.data.production, result.data.production)


def test_a_merger_after_the_split_is_not_repeated_in_the_wrong_order(economy):
    assert economy.split(NESTED, region="N").aggregate(sectors={"*": "all"}).source == {}
