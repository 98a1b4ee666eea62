"""Maps and polygons are read as their standards define them."""

import json

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hazard_maps import assets, boxes, geotiff, lost, preview, rasterio, said, table
from helpers import shared

import knockon as ko
from knockon.economy.countries import country_facts
from knockon.economy.transit import capitals
from knockon.hazards.continents import continents

ONE = table("JPN")
HERE = assets(("JPN", "C", 35.5, 139.5, 1))
ROW = assets(*(("JPN", "C", 35.5, 139.5 + n, 1) for n in range(4)))  # one in each of four cells


def share(*arguments, **keys):
    return lost(ONE, *arguments, **keys).loc["JPN", "C"]


def features(path, *pairs, crs=None):
    """A GeoJSON file from pairs of properties and a ring, or None for no geometry."""
    listed = [
        {
            "type": "Feature",
            "properties": about,
            "geometry": ring and {"type": "Polygon", "coordinates": [ring]},
        }
        for about, ring in pairs
    ]
    stated = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    path.write_text(json.dumps({"type": "FeatureCollection", "features": listed} | stated))
    return path


def ring(west, south, east, north):
    return [(west, south), (east, south), (east, north), (west, north), (west, south)]


@pytest.mark.parametrize(
    ("case", "right"),
    [
        ("band-unit/s", 0.1416),
        ("global-0-360-on-a-sphere/s", 0.1272),
        ("polygon-values-ignored/scenario", 0.26),
        ("projected-polygon-over-date-line/s", 0.1203),
        ("states-as-countries/s", 0.323),
        ("valid-range/s", 0.2408),
        ("valid-files-refused/band", 0.4816),
        ("valid-files-refused/climada", 0.4816),
        ("valid-files-refused/km", 0.4816),
        ("valid-files-refused/null", 0.1196),
        pytest.param("many-polygons-stall/scenario", 0.2, marks=pytest.mark.slow),
    ],
)
def test_cases_that_were_misread(cli, case, right):
    printed = cli("forcing", shared(f"cases/faults/maps/{case}.yaml")).out
    last = [word for word in printed.partition("Taken away")[0].split() if word.endswith("%")][-1]
    assert float(last[:-1]) / 100 == pytest.approx(right, abs=5e-4)


@pytest.mark.parametrize(
    ("kind", "stored", "attributes"),
    [
        ("u1", [10, 250, 251, 0], {"valid_range": np.uint8([1, 250]), "scale_factor": 0.002}),
        ("i2", [-50, 20, 21, 99], {"valid_max": np.int16(20), "scale_factor": 0.01, "add_offset": 0.6}),
        ("i2", [-10, -90, -91, 5], {"valid_range": np.int16([-90, 0]), "scale_factor": -0.01}),
        ("f4", [0.1, 0.7, 0.8, -5], {"valid_min": np.float32(0.1), "valid_max": np.float32(0.7)}),
    ],
)
def test_values_outside_the_valid_range_are_missing_as_netcdf4_has_it(tmp_path, kind, stored, attributes):
    with netCDF4.Dataset(tmp_path / "map.nc", "w") as file:
        for name, values in (("lat", [35.5, 36.5]), ("lon", 139.5 + np.arange(4))):
            file.createDimension(name, len(values))
            file.createVariable(name, "f8", name)[:] = values
        depth = file.createVariable("depth", kind, ("lat", "lon"))
        depth[:] = [stored, stored]
        depth.setncatts(attributes)
        expected = depth[0]
    assert expected.mask.sum() == 2
    assert share(tmp_path / "map.nc", ROW) == pytest.approx(expected.sum() / 4)


def test_each_band_has_its_unit_and_its_number(tmp_path):
    flood = geotiff(tmp_path / "map.tif", [[[1]], [[100]]], 139, 36, 1)
    with rasterio.open(flood, "r+") as file:
        file.units, file.descriptions = ("m", "cm"), ("spring", "autumn")
    found = [share({"path": flood, "event": event}, HERE, "jrc") for event in ("spring", "autumn", 2)]
    assert found == pytest.approx([0.4816] * 3, abs=1e-4)


def test_a_code_for_water_is_warned_of_until_it_is_declared(tmp_path):
    flood = geotiff(tmp_path / "map.tif", [[255, 255, 2, 0]], 139, 36, 1, dtype="uint8")
    curve = {"name": "threshold", "at": 1}
    assert (share(flood, ROW, curve), share({"path": flood, "no_data": 255}, ROW, curve)) == (0.75, 0.25)
    assert "give `no_data: [255]`" in said(ONE, flood, ROW, curve)
    assert "no_data" not in said(ONE, {"path": flood, "no_data": [255]}, ROW, curve)
    deep = geotiff(tmp_path / "deep.tif", [[255, 240, 310, 0]], 139, 36, 1, dtype="uint16")
    assert "no_data" not in said(ONE, {"path": deep, "unit": "cm"}, ROW, "jrc")


def test_ten_minute_winds_are_raised_to_one_minute_winds(tmp_path):
    storm = geotiff(tmp_path / "map.tif", [[40]], 139, 36, 1)
    assert share(storm, HERE, "emanuel") == pytest.approx(0.0243, abs=1e-4)
    assert "taken for 1-minute means" in said(ONE, storm, HERE, "emanuel")
    assert share({"path": storm, "averaging_minutes": 10}, HERE, "emanuel") == pytest.approx(0.0615, abs=1e-4)
    with pytest.raises(ko.InputError, match="is for the curve emanuel"):
        preview(ONE, {"path": storm, "averaging_minutes": 10}, HERE, "jrc")


def test_the_flood_curve_follows_the_coordinates_not_the_label(tmp_path):
    """JRC's industrial curves at 0.5 m: 0.323 in North America and 0.15 in Europe."""
    world = geotiff(tmp_path / "map.tif", [[0.5, 0.5]], -180, 90, 180)
    listed = assets(("GA", "C", 33, -84, 1), ("ROW", "C", 33, -84, 1), ("ROW", "C", 48, 11, 1))
    found = lost(table("GA", "ROW"), world, listed, "jrc")["C"]
    assert found.tolist() == pytest.approx([0.323, (0.323 + 0.15) / 2], abs=1e-3)


def test_nearly_every_capital_lies_on_its_continent_with_no_help_from_a_label():
    wrong = []
    for code, capital in capitals().items():
        found = continents(*np.array(capital.position[::-1])[:, None], "a province")[0]
        stated = country_facts().get(code, {}).get("continent", "Antarctica").lower()
        wrong += [code] * (stated != "antarctica" and stated not in found)
    assert len(wrong) <= 8, wrong  # islands far out at sea, and Cyprus


@pytest.mark.parametrize("crs", [None, "EPSG:3460"])
def test_a_polygon_over_the_date_line(tmp_path, crs):
    import pyproj

    flood = geotiff(tmp_path / "map.tif", [[1.0]], -180, -16, 2)
    corners = ring(179.75, -17.5, -179.25, -17)
    if crs:
        corners = list(pyproj.Transformer.from_crs(4326, crs, always_xy=True).itransform(corners))
    fiji = features(tmp_path / "regions.geojson", ({"region": "JPN"}, corners), crs=crs)
    assert share(flood, fiji) == pytest.approx(0.75, abs=2e-3)


@pytest.mark.parametrize("crs", ["EPSG:4326", "+proj=longlat +R=6371229"])
def test_a_world_map_from_0_to_360(tmp_path, crs):
    world = geotiff(tmp_path / "map.tif", [[0.2, 0.6]], 0, 90, 180, crs)
    assert share(world, boxes(tmp_path / "regions.geojson", JPN=(-30, 30, 10, 40))) == pytest.approx(0.5)
    assert share(world, assets(("JPN", "C", 35, -100, 1))) == pytest.approx(0.6)


def test_false_easting_is_in_the_unit_of_the_axes():
    mapping = {"grid_mapping_name": "lambert_azimuthal_equal_area", "false_easting": 500}
    mapping |= {"longitude_of_projection_origin": 139.45, "latitude_of_projection_origin": 35.55}
    axes = {"y": ("y", [10, -10], {"units": "km"}), "x": ("x", [490, 510], {"units": "km"})}
    depth = (("y", "x"), [[0.1, 0.2], [0.3, 0.4]], {"grid_mapping": "laea"})
    assert share(xr.Dataset({"depth": depth, "laea": ((), 0, mapping)}, axes), HERE) == 0.4


def test_polygons_with_values_or_no_geometry(tmp_path):
    flood = geotiff(tmp_path / "map.tif", [[1.0, 0.0]], 139, 36, 1)
    sites = features(
        tmp_path / "sites.geojson",
        ({"region": "JPN", "value": 1}, ring(139.1, 35.1, 139.7, 35.2)),
        ({"region": "JPN", "value": 5}, None),
        ({"region": "JPN", "value": 3}, ring(140.1, 35.1, 140.3, 35.2)),
    )
    assert (share(flood, sites), share(flood, {"path": sites, "value": "value"})) == pytest.approx(
        (0.75, 0.25)
    )
    assert "no geometry: feature 2" in said(ONE, flood, sites)
    assert "give `value: value`" in said(ONE, flood, sites)


def test_cutting_a_region_into_plots_changes_nothing(tmp_path):
    random = np.random.default_rng(1)
    flood = geotiff(tmp_path / "map.tif", random.random((30, 30)), 139, 36, 0.03)
    x, y = (np.sort(random.uniform(low, low + 1, 13)).tolist() for low in (139, 35))
    plots = [ring(x[i], y[j], x[i + 1], y[j + 1]) for i in range(12) for j in range(12)]
    areas = np.outer(np.diff(x), np.diff(np.sin(np.radians(y)))).ravel()
    valued = (({"region": "JPN", "value": area}, plot) for area, plot in zip(areas, plots, strict=True))
    many = features(tmp_path / "plots.geojson", *valued)
    whole = share(flood, boxes(tmp_path / "regions.geojson", JPN=(x[0], y[0], x[-1], y[-1])))
    assert (share(flood, many), share(flood, {"path": many, "value": "value"})) == pytest.approx(
        (whole, whole)
    )


def test_a_column_of_sectors_under_another_header(tmp_path):
    flood, economy = geotiff(tmp_path / "map.tif", [[0.4]], 139, 36, 1), table("JPN", sectors=("A", "C"))
    listed = HERE.rename(columns={"sector": "industry"})
    assert lost(economy, flood, listed).loc["JPN"].tolist() == [0, 0.4]
    assert "The column industry of the list is not used" in said(
        economy, flood, listed.assign(industry="cars")
    )


def test_regions_as_iso_numbers(tmp_path):
    listed = pd.DataFrame({"region_id": [392, 0], "latitude": 35.5, "longitude": 139.5, "value": 1})
    assert share(geotiff(tmp_path / "map.tif", [[0.4]], 139, 36, 1), listed) == 0.4


def test_each_part_of_a_feature_has_the_curve_of_its_continent(tmp_path):
    """Two parts of one size, in North America and in Europe."""
    parts = {"type": "MultiPolygon", "coordinates": [[ring(-90, 45, -89, 46)], [ring(10, 45, 11, 46)]]}
    (tmp_path / "regions.geojson").write_text(
        json.dumps({"properties": {"region": "ROW"}, "geometry": parts})
    )
    world = geotiff(tmp_path / "map.tif", [[0.5, 0.5]], -180, 90, 180)
    found = lost(table("ROW"), world, tmp_path / "regions.geojson", "jrc").loc["ROW", "C"]
    assert found == pytest.approx((0.323 + 0.15) / 2, abs=1e-3)
