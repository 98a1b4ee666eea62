import pandas as pd
import pytest
from helpers import case, g20, shared, wiod

import knockon as ko
from knockon.economy.transit import country_code
from knockon.readers.transit import read_transit


@pytest.mark.parametrize(("table", "folder"), [(g20, "g20-2019"), (wiod, "wiod-2011")])
def test_capitals_give_the_reference_times(table, folder):
    regions = table().regions
    differ = (
        read_transit(None, regions).days
        - read_transit(shared(f"tables/{folder}/transit_days.csv"), regions).days
    )
    assert (differ != 0).mean() < 0.02  # a distance may round the other way


def test_coordinates_give_the_reference_times():
    folder = case("acclimate/networks/medium")
    regions = tuple(pd.read_csv(folder / "centroids.csv").region)
    from_file, from_points = (
        read_transit(folder / name, regions) for name in ("transit_days.csv", "centroids.csv")
    )
    assert (from_file.days == from_points.days).all()


def test_countries_by_code_or_whole_name():
    labels = ["JPN", "jp", "Japan", "ROM", "NA", "South Korea", "New Mexico", "004", "ROW"]
    assert [country_code(label) for label in labels] == [
        "JPN",
        "JPN",
        "JPN",
        "ROU",
        "NAM",
        "KOR",
        None,
        None,
        None,
    ]


def test_regions_that_are_no_countries():
    local = read_transit(None, ("Elms", "Hazel"))
    assert local.days.tolist() == [[1, 1], [1, 1]] and "No region is a country" in local.note
    with pytest.raises(ko.InputError, match="cannot place Elms"):
        read_transit(None, ("Elms", "JPN"))
    # 20 degrees of latitude are 2,224 km: 2.6 days at 35 km/h.
    assert read_transit({"Elms": {"lat": 55.69, "lon": 139.69}}, ("Elms", "JPN")).days.tolist() == [
        [1, 3],
        [3, 1],
    ]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("N,S,2\n", "no time for S to N"),
        ("N,S,2\nS,N,0\n", "line 3: should be a whole number"),
        ("N,S,2.5\nS,N,1\n", "line 2: should be a whole number"),
        ("N,S,2\nS,N,1\nN,S,3\n", "line 4"),
    ],
)
def test_bad_transit_files(tmp_path, rows, message):
    (tmp_path / "t.csv").write_text("from_region,to_region,days\n" + rows)
    with pytest.raises(ko.InputError, match=message):
        read_transit(tmp_path / "t.csv", ("N", "S"))


def test_a_file_of_coordinates_with_no_lines_is_refused(tmp_path):
    (tmp_path / "places.csv").write_text("region,lat,lon\n")
    with pytest.raises(ko.InputError, match="no coordinates"):
        read_transit(tmp_path / "places.csv", ("Elms", "Hazel"))
