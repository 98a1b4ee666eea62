"""Hazards in scenario files, runs and studies."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from hazard_maps import AS_IS, assets, geotiff, table

import knockon as ko

HEAD = "table: {builtin: g20-2019}\nmodel: acclimate-basic\ndays: 8\n"
MAPS = "exposure: assets.csv, curve: curve.csv, days: 3"


@pytest.fixture
def study(tmp_path):
    """A folder that is not the current one. Half of Japan's manufacturing lies in the cell that loses 0.4."""
    folder = tmp_path / "study"
    folder.mkdir()
    geotiff(folder / "map.tif", [[0.4]], 139, 36, 1)
    listed = assets(("JPN", "C", 35.5, 139.5, 100), ("JPN", "C", 43, 141, 100), ("JPN", "A", 35.5, 139.5, 10))
    listed.to_csv(folder / "assets.csv", index=False)
    AS_IS.to_csv(folder / "curve.csv", index=False)
    return folder


def scenario(folder, text):
    (folder / "scenario.yaml").write_text(HEAD + text, "utf-8")
    return folder / "scenario.yaml"


def test_a_map_is_the_same_as_its_shares_and_its_result_needs_no_map(study, cli):
    course = "recovery: linear, recovery_days: 4"
    file = scenario(study, f"shocks: [{{hazard: map.tif, {MAPS}, {course}}}]")
    assert "map.tif: C in JPN" in cli("forcing", file).out
    assert cli("run", file, "-o", study / "assets.csv").status == 2
    assert cli("run", file, "-o", "result.nc").status == 0
    for name in ("map.tif", "assets.csv", "curve.csv"):
        (study / name).unlink()
    shares = [
        f"{{region: JPN, sector: {s}, loss: {x}, days: 3, {course}}}" for s, x in (("A", 0.4), ("C", 0.2))
    ]
    expected = ko.read_scenario(scenario(study, f"shocks: [{', '.join(shares)}]")).run().data["production"]
    xr.testing.assert_equal(ko.read_result("result.nc").data["production"], expected)
    xr.testing.assert_equal(ko.read_scenario("result.nc").run().data["production"], expected)
    assert cli("report", "result.nc", "-o", "page.html").status == 0
    assert "Shock (map.tif) in Japan: capacity down by up to 40%" in Path("page.html").read_text("utf-8")


def test_rebuilding_takes_capital_from_a_ratio_or_from_the_assets(study):
    economy = table("JPN", sectors=("A", "C", "F"))
    keys = {"hazard": study / "map.tif", "curve": AS_IS, "recovery": "rebuild", "recovery_days": 5}

    def ordered(exposure, **more):
        preview = ko.forcing(economy, ko.Shock(exposure=exposure, rebuilt_by={"F": 1}, **keys, **more), 100)
        return preview.daily["rebuilding"].sum(), preview

    total, preview = ordered(study / "assets.csv", capital_ratio=2)
    assert total == pytest.approx((0.4 + 0.2) * 2 * 3650, rel=1e-5)
    assert preview.shocks["loss"].tolist() == pytest.approx([0.4, 0.2])
    total, preview = ordered({"path": study / "assets.csv", "unit": "billion USD"})
    assert total == pytest.approx(0.4 * 110_000, rel=1e-5)
    assert preview.shocks["loss"].tolist() == pytest.approx([0.4, 0.2])
    homes = assets(("JPN", "", 35.5, 139.5, 50)).drop(columns="sector")
    assert ordered(homes, kind="housing")[0] == pytest.approx(20, rel=1e-5)
    with pytest.raises(ko.InputError, match="needs the damage in money"):
        ordered({"path": homes.rename(columns={"value": "people"}), "value": "people"})


def test_a_map_that_spares_all(study):
    economy = table("JPN", "KOR", sectors=("A", "C"))
    calm = ko.Shock(
        hazard=study / "map.tif", exposure=study / "assets.csv", curve="emanuel", start="2024-08-01"
    )
    data = ko.AcclimateBasic().run(economy, calm, 3).data
    assert "map.tif damages nothing" in data.attrs["notes"]
    assert not data["total_loss"].any()
    assert data["date"][0] == np.datetime64("2024-08-01")


@pytest.mark.parametrize(
    "keys", ["risk: {events: storms.nc, shock: {%s}}", "shocks: [{hazard: storms.nc, %s}]"]
)
def test_a_map_of_many_events_feeds_risk(study, keys):
    shares = np.array([0.1, 0, 0.5])[:, None, None] * np.ones((2, 2))
    place = {"event": ["Ada", "Bo", "Cy"], "lat": [35.5, 36.5], "lon": [139.5, 140.5]}
    frequency = ("event", [0.1, 0.5, 0.01])
    xr.Dataset({"wind": (list(place), shares), "frequency": frequency}, place).to_netcdf(study / "storms.nc")
    data = ko.risk(scenario(study, keys % MAPS), workers=1).data
    alone = scenario(study, f"shocks: [{{hazard: {{path: storms.nc, event: Cy}}, {MAPS}}}]")
    direct = float(ko.read_scenario(alone).run().data["direct_loss"].sum())
    assert data["frequency"].values.tolist() == [0.1, 0.5, 0.01]
    assert data["direct_loss"].values == pytest.approx([direct / 5, 0, direct], rel=0.01)
    assert "`shocks` are not used" not in data.attrs["notes"]


def test_a_sweep_over_maps_and_timing(study):
    geotiff(study / "worse.tif", [[0.8]], 139, 36, 1)
    grid = "sweep: {shocks.hazard: [map.tif, worse.tif], shocks.days: [1, 2]}"
    data = ko.sweep(scenario(study, f"shocks: [{{hazard: map.tif, {MAPS}}}]\n{grid}"), workers=1).data
    np.testing.assert_allclose(data["direct_loss"] / data["direct_loss"][0, 0], [[1, 2], [2, 4]], rtol=1e-6)


def test_doubts_about_a_map_stand_above_the_figures(study):
    storm = geotiff(study / "storm.tif", [[200]], 139, 36, 1)
    shock = ko.Shock(hazard=storm, exposure=study / "assets.csv", curve="emanuel", days=1)
    summary = ko.AcclimateBasic().run(table("JPN", "KOR", sectors=("A", "C")), shock, 3).summary()
    assert any("A wind of 200 m/s is doubtful" in str(doubt) for doubt in summary.doubts)


def test_a_map_may_strike_a_firm_that_clean_up_removes(study):
    economy = table("JPN", "KOR", sectors=("A", "C"))
    flows, final = economy.intermediate.copy(), economy.final_demand.copy()
    flows.data[:4], final[0] = 1e-6, 1e-6
    economy = replace(economy, intermediate=flows, final_demand=final)
    shock = ko.Shock(hazard=study / "map.tif", exposure=study / "assets.csv", curve=AS_IS, days=1)
    data = ko.AcclimateBasic().run(economy, shock, 2).data
    assert "passes over industries: A in JPN was removed by clean-up" in data.attrs["notes"]
    assert data["shock"][0, 0].values.tolist() == pytest.approx([0, 0.2])


def test_no_output_replaces_a_map_or_its_files(study, cli):
    (study / "other.csv").write_bytes(curve := (study / "curve.csv").read_bytes())
    shocks = f"shocks: [{{hazard: map.tif, {MAPS}}}]"
    result = ko.read_scenario(scenario(study, shocks)).run()
    for name in ("map.tif", "assets.csv", "curve.csv"):
        with pytest.raises(ko.InputError, match="is an input"):
            result.save(study / name)
    file = scenario(study, shocks + "\nsweep: {shocks.curve: [curve.csv, other.csv]}")
    for command, name in (("compare", "assets.csv"), ("sweep", "assets.csv"), ("sweep", "other.csv")):
        assert "is an input" in cli(command, file, "-o", study / name).err
    assert (study / "other.csv").read_bytes() == curve
