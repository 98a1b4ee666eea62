"""CLIMADA's and ShakeMap's files, and maps by return period.

CLIMADA 6.1.0 wrote the two files in `climada/` from invented numbers. Its own damage, with the share lost equal to
the depth, is 0.8 billion USD for the event Ada and 3.2 billion for Bo. Japan's assets are worth 10 billion.
"""

import gzip
import os
import pickle
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hazard_maps import AS_IS, assets, boxes, geotiff, lost, preview, said, table

import knockon as ko

h5py = pytest.importorskip("h5py", reason="the extra `geo` is not installed")
TWO = table("JPN", "KOR")
HERE = assets(("JPN", "C", 35.5, 139.5, 1))
MERCALLI = pd.DataFrame({"intensity": [5, 10], "share": [0, 1]})


@pytest.fixture
def climada(tmp_path):
    for name in ("hazard.h5", "exposure.h5"):
        packed = Path(__file__).with_name("climada") / f"{name}.gz"
        (tmp_path / name).write_bytes(gzip.decompress(packed.read_bytes()))
    return tmp_path / "hazard.h5", tmp_path / "exposure.h5"


def risk(events, exposure=HERE, **keys):
    economy = {"builtin": "g20-2019", "select": {"regions": ["JPN", "KOR"], "sectors": ["C"]}}
    shock = {"exposure": exposure, "curve": AS_IS, "days": 1}
    return ko.risk(
        {"table": economy, "model": "ario", "days": 1}, events, shock=shock, workers=1, **keys
    ).data


@pytest.mark.parametrize(("event", "share"), [("Ada", 0.08), ("Bo", 0.32), (9, 0.32)])
def test_climadas_files_give_climadas_damage(climada, event, share):
    hazard, exposure = climada
    found = lost(TWO, {"path": hazard, "event": event}, exposure)
    assert found["C"].tolist() == pytest.approx([share, 0])


def test_climadas_frequencies_and_money_feed_risk(climada):
    data = risk(*climada)
    assert data["event"].values.tolist() == ["Ada", "Bo"]
    assert float(data["expected_annual_damage"]) == pytest.approx(0.1 * 800 + 0.02 * 3200)
    assert risk({"path": climada[0], "event": "Bo"}, climada[1])["frequency"].values.tolist() == [0.02]


def test_climadas_centroids_cover_polygons(climada, tmp_path):
    south = boxes(tmp_path / "regions.geojson", JPN=(138.5, 34.5, 140.5, 35.5))
    assert lost(TWO, {"path": climada[0], "event": "Bo"}, south).loc["JPN", "C"] == pytest.approx(0.9)


def test_centroids_as_climada_wrote_them_before_version_5(climada):
    with h5py.File(climada[0], "r+") as file:
        del file["centroids"]
        file["centroids/lat"], file["centroids/lon"] = [35.0, 35, 36, 36], [139.0, 140, 139, 140]
    assert lost(TWO, {"path": climada[0], "event": "Bo"}, climada[1]).loc["JPN", "C"] == pytest.approx(0.32)


def test_what_a_pickle_names_is_never_called(climada, tmp_path):
    class MakesAFolder:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "made"),)

    with h5py.File(climada[1], "r+") as file:
        file["exposures"].attrs["metadata"] = np.bytes_(pickle.dumps({"note": MakesAFolder()}, 0))
    assert lost(TWO, {"path": climada[0], "event": "Bo"}, climada[1]).loc["JPN", "C"] == pytest.approx(0.32)
    assert not (tmp_path / "made").exists()


def test_other_hdf5_files_are_refused(climada, tmp_path):
    hazard, exposure = climada
    with h5py.File(tmp_path / "centroids.h5", "w") as file:
        file["dist_coast"] = np.ones(9, "float16")
    with h5py.File(hazard, "r+") as file:
        del file["intensity/indptr"]
    for path, message in (
        (tmp_path / "centroids.h5", "neither NetCDF nor CLIMADA's"),
        (exposure, "Give it as `exposure`"),
        (hazard, "is damaged"),
    ):
        with pytest.raises(ko.InputError, match=message):
            preview(TWO, path, HERE)


def shakemap(path, west=139.0):
    """Three columns by two rows. The cell in the south-east has MMI 9 and PGA 60."""
    lons = [(west + step + 180) % 360 - 180 for step in (0, 0.5, 1)]
    places = [(lon, lat) for lat in (36, 35.5) for lon in lons]
    rows = "\n".join(f"{lon} {lat} {10 * n} {n + 3}" for n, (lon, lat) in enumerate(places, 1))
    fields = enumerate([("LON", "dd"), ("LAT", "dd"), ("PGA", "pctg"), ("MMI", "intensity")], 1)
    path.write_text(
        '<?xml version="1.0"?>\n<shakemap_grid xmlns="http://earthquake.usgs.gov/eqcenter/shakemap" event_id="x">'
        '<grid_specification nlon="3" nlat="2"/>'
        + "".join(f'<grid_field index="{n}" name="{name}" units="{unit}"/>' for n, (name, unit) in fields)
        + f"<grid_data>\n{rows}\n</grid_data></shakemap_grid>"
    )
    return path


@pytest.mark.parametrize(("west", "lon"), [(139, 140.1), (179.5, -179.4)])
def test_a_shakemap(tmp_path, west, lon):
    quake, plant = shakemap(tmp_path / "grid.xml", west), assets(("JPN", "C", 35.4, lon, 1))
    with zipfile.ZipFile(tmp_path / "grid.xml.zip", "w") as archive:
        archive.write(quake, "grid.xml")
    for path in (quake, tmp_path / "grid.xml.zip"):
        assert lost(TWO, path, plant, MERCALLI).loc["JPN", "C"] == pytest.approx(0.8)
    by_acceleration = pd.DataFrame({"intensity": [0, 100], "share": [0, 1]})
    assert lost(TWO, {"path": quake, "variable": "pga"}, plant, by_acceleration).loc["JPN", "C"] == 0.6
    assert "`variable: PGA`" in said(TWO, quake, plant, by_acceleration)
    assert "`variable: PGA`" not in said(TWO, quake, plant, MERCALLI)


def test_a_shakemap_that_is_cut_off_or_lacks_the_field(tmp_path):
    quake = shakemap(tmp_path / "grid.xml")
    with pytest.raises(ko.InputError, match=r"has no field PGV.*PGA, MMI"):
        preview(TWO, {"path": quake, "variable": "PGV"}, HERE)
    quake.write_text(quake.read_text()[:-60])
    with pytest.raises(ko.InputError, match="cut off"):
        preview(TWO, quake, HERE)


@pytest.mark.parametrize("form", ["files", "bands", "axis"])
def test_maps_by_return_period(tmp_path, form):
    """The plant is worth 1,000. The rarer map stands for 0.01 events a year, and the other for 0.1 - 0.01."""
    layers = np.array([0.5, 0.1])[:, None, None] * np.ones((2, 2))
    if form == "files":  # on two grids
        events = {100: geotiff(tmp_path / "a.tif", layers[0], 139, 36, 1)}
        events[10] = geotiff(tmp_path / "b.tif", layers[1], 138, 37, 2)
    elif form == "bands":
        events = {"path": geotiff(tmp_path / "a.tif", layers, 139, 36, 1), "return_periods": [100, 10]}
    else:
        events = xr.DataArray(
            layers, {"return_period": [100, 10], "lat": [35.5, 36.5], "lon": [139.5, 140.5]}
        )
    data = risk(events, {"path": HERE.assign(value=1000), "unit": "million USD", "covers": "part"})
    assert float(data["expected_annual_damage"]) == pytest.approx(0.09 * 100 + 0.01 * 500)
    assert data["return_period_damage"].sel(return_period=[10, 100]).values == pytest.approx([100, 500])
    assert "taken for one event that strikes everywhere at once" in data.attrs["notes"]
    assert f"would be {(0.09 * 300 + 5) / 14 - 1:.0%} higher" in data.attrs["notes"]
    assert "return period" not in data.attrs["doubts"]


def test_mistakes_with_return_periods(tmp_path):
    mild, severe = (geotiff(tmp_path / f"{depth}.tif", [[depth]], 139, 36, 1) for depth in (0.1, 0.5))
    assert "1 in 100 years does less damage" in risk({10: severe, 100: mild}).attrs["doubts"]
    with pytest.raises(ko.InputError, match=r"Remove `risk\.frequency`"):
        risk({10: mild, 100: severe}, frequency=0.1)
    with pytest.raises(ko.InputError, match="for 2 `return_periods`"):
        risk({"path": mild, "return_periods": [10, 100]})
    with pytest.raises(ko.InputError, match="does not say how often"):
        risk(mild)
    with pytest.raises(ko.InputError, match="are for `knockon risk`"):
        preview(TWO, {10: mild, 100: severe}, HERE)


def test_a_scenario_finds_its_maps_by_return_period_beside_it(tmp_path):
    (folder := tmp_path / "study").mkdir()
    for years in (10, 50):
        geotiff(folder / f"rp{years}.tif", [[years / 100]], 139, 36, 1)
    HERE.to_csv(folder / "plants.csv", index=False)
    (folder / "scenario.yaml").write_text(
        "table: {builtin: g20-2019, select: {regions: [JPN]}}\nmodel: ario\ndays: 1\n"
        "risk: {events: {10: rp10.tif, 50: rp50.tif}, shock: {exposure: plants.csv, curve: jrc, days: 1}}"
    )
    assert ko.risk(folder / "scenario.yaml", workers=1).data["frequency"].values == pytest.approx(
        [0.08, 0.02]
    )
