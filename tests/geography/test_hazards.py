"""Shares lost from maps, against the reference answers and hand calculations."""

import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hazard_maps import assets, boxes, geotiff, lost, preview, rasterio, said, table
from helpers import shared

import knockon as ko
from knockon.hazards import grid

ONE = table("JPN")
HERE = assets(("JPN", "C", 35.5, 139.5, 1))


def test_wind_matches_the_reference():
    economy, storms = table("PRI", "VGB", "VIR"), shared("geo/puerto_rico_storms.nc")
    exposures = {
        "power plants": {"path": shared("geo/puerto_rico_power_plants.csv"), "value": "capacity_mw"},
        "places": {"path": shared("geo/puerto_rico_places.csv"), "value": "population"},
    }
    curves = {
        "share_from_33": {"name": "threshold", "at": 33},
        "damage_half_74.7": "emanuel",
        "damage_half_59.6": {"name": "emanuel", "half": 59.6},
    }
    for _, row in pd.read_csv(shared("geo/expected_wind.csv")).iterrows():
        hazards = [{"path": storms, "event": row["event_id"]}]
        for hazard in hazards + [shared("geo/maria_wind.tif")] * (row["storm"] == "Maria"):
            for column, curve in curves.items():
                found = lost(economy, hazard, exposures[row["assets"]], curve, region=row["region"])
                assert found.loc[row["region"], "C"] == pytest.approx(row[column], abs=1e-8)


@pytest.mark.parametrize("window", [grid.WINDOW_CELLS, 2**15])
def test_flood_matches_the_reference_whatever_the_window(window, monkeypatch):
    monkeypatch.setattr(grid, "WINDOW_CELLS", window)
    expected = pd.read_csv(shared("geo/expected_flood.csv"), index_col="region")["damage"]
    maps = shared("geo/horn_of_africa_flood.tif"), shared("geo/horn_of_africa_countries.geojson")
    found = lost(table(*expected.index, sectors=("A",)), *maps, {"name": "jrc", "continent": "Africa"})
    np.testing.assert_allclose(found["A"], expected, rtol=1e-6)


def test_the_divisor_is_the_whole_exposure(tmp_path):
    flood = geotiff(tmp_path / "map.tif", [[0.5, -9999]], 139, 36, 1, nodata=-9999)
    listed = assets(("JPN", "C", 35.5, 139.5, 2), ("JPN", "C", 35.5, 140.5, 3), ("Japan", "C", 43, 141, 5))
    assert lost(ONE, flood, listed).loc["JPN", "C"] == pytest.approx(0.5 * 2 / 10)
    notes = said(ONE, flood, listed)
    assert "1 asset off the map, counted as undamaged: 50% in JPN" in notes
    assert "no data, counted as undamaged: 30% in JPN" in notes


def test_area_is_weighed_on_the_sphere_and_counts_beyond_the_map(tmp_path):
    flood = geotiff(tmp_path / "map.tif", [[1.0], [0.0]], 0, 60, 30)
    country = boxes(tmp_path / "regions.geojson", JPN=(15, 0, 45, 60))
    sines = np.sin(np.radians([30, 60]))
    assert lost(ONE, flood, country).loc["JPN", "C"] == pytest.approx((1 - sines[0] / sines[1]) / 2)
    assert "off the map, counted as undamaged: 50% in JPN" in said(ONE, flood, country)


@pytest.mark.parametrize("cell", [1.0, 0.05])
def test_a_raster_of_exposure_may_be_finer_or_coarser_than_the_hazard(tmp_path, cell):
    count = round(1 / cell)
    flood = geotiff(tmp_path / "map.tif", np.full((count, count), 0.5), 10, 1, cell)
    people = geotiff(tmp_path / "people.tif", [[1, 2, 3, 4, 99], [5, 6, 7, np.nan, 99]], 10, 1, 0.5)
    exposure = {"path": people, "regions": boxes(tmp_path / "regions.geojson", JPN=(10, 0, 12, 1))}
    assert lost(ONE, flood, exposure).loc["JPN", "C"] == pytest.approx(0.5 * 14 / 28)
    boxes(exposure["regions"], JPN=(10, 0, 15, 1))
    assert "does not cover all of JPN" in said(ONE, flood, exposure)


@pytest.mark.parametrize("crs", ["EPSG:32654", "EPSG:3857", "ESRI:54009"])
def test_a_projected_map(tmp_path, crs):
    """The map's western half is flooded. GDAL places its middle, and the area is counted on a fine lattice."""
    from rasterio.warp import transform

    (x,), (y,) = transform("EPSG:4326", crs, [139.5], [35.5])
    values = np.repeat([[1.0, 0.0]], 20, axis=1).repeat(40, axis=0)
    flood = geotiff(tmp_path / "map.tif", values, x - 40_000, y + 40_000, 2000, crs)
    listed = assets(("JPN", "C", 35.5, 139.49, 1), ("JPN", "C", 35.5, 139.51, 3))
    assert lost(ONE, flood, listed).loc["JPN", "C"] == pytest.approx(0.25)

    lon, lat = (
        axis.ravel() for axis in np.meshgrid(np.arange(138.002, 141, 0.004), np.arange(35.001, 36, 0.004))
    )
    east, north = np.array(transform("EPSG:4326", crs, lon, lat)) - [[x], [y]]
    wet = (east > -40_000) & (east < 0) & (np.abs(north) < 40_000)
    found = lost(ONE, flood, boxes(tmp_path / "regions.geojson", JPN=(138, 35, 141, 36))).loc["JPN", "C"]
    assert found == pytest.approx(np.average(wet, weights=np.cos(np.radians(lat))), rel=0.01)


def test_netcdf_in_any_order_over_the_date_line_or_projected(tmp_path):
    wind = xr.DataArray([[0.1, 0.2], [0.3, 0.4]], {"lon": [179.5, 180.5], "lat": [-16.5, -17.5]})
    fiji = assets(("JPN", "C", -17.2, -179.7, 1))
    for number, same in enumerate([wind, wind.T.sortby("lat"), wind.assign_coords(lon=[179.5, -179.5])]):
        same.expand_dims("time").to_dataset(name="wind").to_netcdf(tmp_path / f"{number}.nc")
        assert lost(ONE, tmp_path / f"{number}.nc", fiji).loc["JPN", "C"] == 0.4
    east = boxes(tmp_path / "regions.geojson", JPN=(-180, -17, -179, -16))
    assert lost(ONE, wind, east).loc["JPN", "C"] == pytest.approx(0.3)

    centred = {"longitude_of_projection_origin": 139.4, "latitude_of_projection_origin": 35.6}
    mapping = xr.DataArray(0, attrs={"grid_mapping_name": "lambert_azimuthal_equal_area", **centred})
    depth = xr.DataArray(wind.values, {"y": [1e4, -1e4], "x": [-1e4, 1e4]}, attrs={"grid_mapping": "laea"})
    assert lost(ONE, xr.Dataset({"depth": depth, "laea": mapping}), HERE).loc["JPN", "C"] == 0.4
    with pytest.raises(ko.InputError, match="State its projection"):
        lost(ONE, depth, HERE)


def test_a_turned_and_scaled_geotiff(tmp_path):
    turned = rasterio.Affine(0, 1, 139, -1, 0, 36)  # its rows run east
    path = geotiff(tmp_path / "map.tif", [[10, 20], [30, 40]], 0, 0, 0, transform=turned, dtype="int16")
    with rasterio.open(path, "r+") as file:
        file.scales = [0.01]
    assert lost(ONE, path, assets(("JPN", "C", 35.5, 140.5, 1))).loc["JPN", "C"] == pytest.approx(0.3)


@pytest.mark.parametrize("name", ["regions.shp", "regions.gpkg"])
def test_polygons_in_other_formats_and_projections(tmp_path, name):
    import shapely
    from pyogrio.raw import write

    shapes = shapely.to_wkb([shapely.box(0, 0, 222_638.98, 111_325.143)])  # two degrees by one
    names = [np.array(["Japan"], object)]
    write(tmp_path / name, shapes, names, ["NAME"], crs="EPSG:3857", geometry_type="Polygon")
    flood = geotiff(tmp_path / "map.tif", [[0.8]], 0, 1, 1)
    assert lost(ONE, flood, tmp_path / name).loc["JPN", "C"] == pytest.approx(0.4)


def test_jrc_goes_by_sector_and_continent(tmp_path):
    """Values of Huizinga et al. 2017 at 1 m. North America's curves start above 0, but dry land loses nothing."""
    economy = table("DEU", "KEN", "USA", sectors=("A", "C", "G", "H"))
    flood = geotiff(tmp_path / "map.tif", [[100, 0]], 0, 1, 1)
    listed = assets(*((region, "", 0.5, 0.5, 1) for region in economy.regions), ("USA", "", 0.5, 1.5, 1))
    arguments = economy, {"path": flood, "unit": "cm"}, listed, "jrc"
    expected = [[0.55, 0.27, 0.3, 0.5417], [0.4718, 0.2472, 0.5065, 0.4297], [0.2368, 0.2557, 0.1871, 0.2148]]
    np.testing.assert_allclose(lost(*arguments), expected, atol=1e-4)
    assert "commercial (global, as Africa has none)" in said(*arguments)


def test_a_file_of_curves_by_sector(tmp_path):
    (tmp_path / "curve.csv").write_text("sector;intensity;share\nA;2;1\nA;0;0\n;1;0,1\n;3;0,5\n")
    flood = geotiff(tmp_path / "map.tif", [[1.5]], 139, 36, 1)
    found = lost(table("JPN", sectors=("A", "C")), flood, HERE.drop(columns="sector"), tmp_path / "curve.csv")
    assert found.loc["JPN"].tolist() == pytest.approx([0.75, 0.2])


def test_doubtful_units_and_swapped_coordinates_are_reported(tmp_path):
    storm = geotiff(tmp_path / "map.tif", [[180.0]], 10, 51, 1)
    listed = assets(("JPN", "C", 50.5, 10.5, 1), ("JPN", "C", 10.5, 50.5, 1))
    assert "A wind of 180 m/s is doubtful" in said(ONE, storm, listed, "emanuel")
    assert "A depth of 180 m is doubtful" in said(ONE, storm, listed, "jrc")
    assert "the curve ends at 1" in said(ONE, storm, listed)
    assert "1 of the assets off the map would be on it with lat and lon swapped" in said(ONE, storm, listed)
    stated = {"path": storm, "unit": "km/h"}
    assert "doubtful" not in said(ONE, stated, listed, "emanuel")
    assert lost(ONE, stated, listed[:1], {"name": "emanuel", "half": 50}).loc["JPN", "C"] == pytest.approx(
        0.5
    )


def test_swapped_coordinates_on_a_world_map(tmp_path):
    world = geotiff(tmp_path / "map.tif", [[0.1, 0.1]], -180, 90, 180)
    assert "swapped" not in said(table("DEU"), world, assets(("DEU", "C", 48.1, 11.6, 1)))
    assert "seem swapped: the assets of DEU" in said(table("DEU"), world, assets(("DEU", "C", 11.6, 48.1, 1)))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"exposure": assets(("JPN", "C", 139.5, 35.5, 1))}, "line 1: .* seem swapped"),
        ({"exposure": assets(("JPN", "C", 5, 5, 1))}, "none of the exposure lies on map.tif"),
        ({"exposure": assets(("JPM", "C", 35.5, 139.5, 1))}, "no region 'JPM'. Did you mean 'JPN'"),
        ({"exposure": assets(("JPN", "X", 35.5, 139.5, 1))}, "line 1: no sector matches 'X'"),
        ({"exposure": assets(("JPN", "C", 35.5, 139.5, -1))}, "value is negative"),
        ({"exposure": HERE.rename(columns={"value": "mw"})}, "has no column value"),
        ({"exposure": "map.tif"}, "a raster goes with polygons"),
        ({"curve": "emmanuel"}, "Did you mean 'emanuel'"),
        ({"curve": "threshold"}, "needs its intensity"),
        ({"curve": pd.DataFrame({"intensity": [0, 1], "share": [0, 80]})}, "not percent"),
        ({"hazard": {"path": "map.tif", "unit": "knots"}, "curve": "jrc"}, "takes depth"),
        ({"hazard": "two.tif"}, "holds 2 events"),
        ({"hazard": "cut.tif"}, "damaged or cut off"),
        ({"hazard": "map.vrt"}, "is not a GeoTIFF or NetCDF file"),
        ({"hazard": "none.tif"}, "no such file"),
        ({"loss": 0.1}, "not both"),
        ({"curve": None}, "go together"),
    ],
)
def test_mistakes(tmp_path, monkeypatch, change, message):
    monkeypatch.chdir(tmp_path)
    whole = geotiff(tmp_path / "map.tif", [[0.5]], 139, 36, 1).read_bytes()
    geotiff(tmp_path / "two.tif", [[[0.5]], [[0.6]]], 139, 36, 1)
    (tmp_path / "cut.tif").write_bytes(whole[:-4])
    (tmp_path / "map.vrt").write_text("<VRTDataset/>")
    with pytest.raises(ko.InputError, match=message):
        preview(ONE, **{"hazard": "map.tif", "exposure": HERE} | change)


def test_a_missing_extra_gives_the_command(tmp_path, monkeypatch):
    flood = geotiff(tmp_path / "map.tif", [[0.5]], 139, 36, 1)
    monkeypatch.setitem(sys.modules, "rasterio", None)
    with pytest.raises(ko.InputError, match=r"pip install 'knockon\[geo\]'"):
        preview(ONE, flood, HERE)
