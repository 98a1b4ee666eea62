"""Hazard maps, sea routes and the report's map, on a table that was split."""

import re

import numpy as np
import pandas as pd
import pytest
from hazard_maps import AS_IS, assets, boxes, geotiff, lost, said, table
from helpers import g20

import knockon as ko
from knockon.sea.places import places_of
from knockon.shocks.passage import Port

SHARES = {"CA": 1, "IN": 3}  # not Canada and India


@pytest.fixture
def polygons(tmp_path):
    return boxes(tmp_path / "regions.geojson", CA=(138, 35, 140, 36), IN=(140, 35, 142, 36))


@pytest.fixture
def split(polygons):
    return table("CAN", "JPN").split(SHARES, polygons, "JPN")


@pytest.fixture
def flood(tmp_path):
    """It takes 0.8 of what lies in the eastern half of CA, and 0.2 in the western half of IN."""
    return geotiff(tmp_path / "flood.tif", [[0, 0.8, 0.2, 0]], 138, 36, 1)


def test_a_map_falls_on_the_polygons_by_area(split, flood, polygons, tmp_path):
    split.save(tmp_path / "table.nc")
    stored = ko.read_table(tmp_path / "table.nc")
    for economy, exposure in ((split, None), (stored, None), (split, polygons)):
        assert lost(economy, flood, exposure)["C"].to_dict() == pytest.approx(
            {"CA": 0.4, "CAN": 0, "IN": 0.1}
        )
    assert "does not strike them: CAN" in said(split, flood, None)
    assert lost(split, flood, None, region="IN")["C"].tolist() == pytest.approx([0, 0, 0.1])


def test_a_raster_is_cut_by_the_polygons(split, flood, tmp_path):
    people = geotiff(tmp_path / "people.tif", [[1, 3, 0, 5]], 138, 36, 1)
    assert lost(split, flood, people)["C"].tolist() == pytest.approx([0.6, 0, 0])


def test_assets_of_the_nation_go_to_the_region_that_they_lie_in(split, flood):
    plants = assets(*(("Japan", "C", 35.5, lon, 1) for lon in (138.5, 139.5, 140.5)))
    unlabelled = plants.drop(columns="region")
    for listed, keys in (
        (plants, {}),
        (unlabelled.assign(region_id=392), {}),
        (unlabelled, {"region": ["CA", "IN"]}),
    ):
        assert lost(split, flood, listed, **keys)["C"].tolist() == pytest.approx([0.4, 0, 0.2])
    assert "far outside" not in said(split, flood, plants)
    astray = pd.concat([plants, assets(("JPN", "C", 35.5, 150, 1))])
    assert lost(split, flood, astray).loc["IN", "C"] == pytest.approx(0.1)
    assert "1 of the assets in the list lie far outside" in said(split, flood, astray)


def test_a_split_without_polygons_says_what_a_map_needs(flood):
    split = table("CAN", "JPN").split(SHARES, region="JPN")
    with pytest.raises(ko.InputError, match="Give `exposure`, or give polygons"):
        lost(split, flood, None)
    with pytest.raises(ko.InputError, match="JPN was split into CA, IN"):
        lost(split, flood, assets(("JPN", "C", 35.5, 139.5, 1)))


def test_new_regions_ship_from_their_nation_unless_they_have_ports():
    split, whole = g20().split(SHARES, region="JPN"), places_of(g20().regions, {})
    own = (Port(lat=38.3, lon=141.0),)
    places = places_of(split.regions, {"IN": own}, dict.fromkeys(SHARES, "JPN"))
    assert (places["CA"], places["IND"], places["ROW"]) == (whole["JPN"], whole["IND"], whole["ROW"])
    assert places["IN"] == [whole["JPN"][0]._replace(ports=own)]


@pytest.mark.slow
def test_a_split_sends_as_much_through_suez_as_its_nation():
    split = g20().split(SHARES, region="JPN")
    suez = [ko.Shock(kind="transport", passage="suez", loss=1, days=2)]
    passing = [
        [note.split(":")[0] for note in ko.forcing(one, suez, 2).notes if "Suez" in note]
        for one in (split, g20())
    ]
    assert passing[0] == passing[1] != []


def drawn(result, folder):
    """For each map of the report, each region's colour and points."""
    result.save(folder / "result.nc")
    ko.write_report(folder / "result.nc", folder / "report.html")
    maps = re.findall(
        r'<figure class="map">.*?</figure>', (folder / "report.html").read_text("utf-8"), re.DOTALL
    )
    return [
        {
            region: (colour, np.array(re.findall(r"(-?[\d.]+),(-?[\d.]+)", path), float))
            for colour, region, path in re.findall(
                r'<path class="(\w+)".*? data-region="(.*?)".*? d="(.*?)"', one
            )
        }
        for one in maps
    ]


def test_the_report_draws_the_polygons_and_the_nation_on_the_world(split, flood, tmp_path):
    result = ko.Ario().run(split, [ko.Shock(hazard=flood, curve=AS_IS, region="CA", days=2)], 3)
    regions, world = drawn(result, tmp_path)
    assert regions["CA"][0] == "loss4" != regions["IN"][0]
    assert regions["CA"][1][:, 0].max() == pytest.approx(regions["IN"][1][:, 0].min(), abs=0.2)
    assert world.keys() == {"CA", "CAN"} and world["CA"][1][:, 0].min() > 0  # Japan, in the east


def test_a_nation_across_the_date_line_is_drawn_in_one_piece(tmp_path):
    polygons = boxes(tmp_path / "regions.geojson", west=(178, -18, 180, -16), east=(-180, -18, -179, -16))
    split = table("FJI").split({"west": 3, "east": 1}, polygons)
    (regions,) = drawn(ko.Ario().run(split, [ko.Shock(region="west", loss=0.5, days=2)], 3), tmp_path)
    west, east = (regions[name][1] for name in ("west", "east"))
    assert west[:, 0].max() == pytest.approx(east[:, 0].min(), abs=3)
    assert np.ptp(west[:, 1]) > 400
