import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers import g20, shared

import knockon as ko


def test_each_point_is_the_single_run(outage, economy):
    grid = {"shocks.days": [2, 8], "stock_days": [1, 3], "days": [12, 20]}
    data = ko.sweep(outage, grid, workers=1).data
    assert data["total_loss"].dims == ("shock_days", "stock_days", "days")
    for days, stock, length in [(2, 3, 12), (8, 1, 20), (8, 3, 12)]:
        shock = ko.Shock(**outage["shocks"][0] | {"days": days})
        single = ko.AcclimateBasic(stock_days=stock).run(economy, shock, length, transit=1)
        point, summary = data.sel(shock_days=days, stock_days=stock, days=length), single.summary()
        for name in ("direct_loss", "total_loss", "gross_loss", "value_added_loss", "consumption_loss"):
            assert point[name] == pytest.approx(getattr(summary, name), abs=1e-9)
        assert point["region_total_loss"].sel(region="S") == pytest.approx(
            summary.by_region["production"]["S"]
        )
        np.testing.assert_array_equal(point["daily_total_loss"][:length], single.data["total_loss"])
        assert point["daily_total_loss"][length:].isnull().all()
    assert all({"units", "long_name"} <= set(variable.attrs) for variable in data.variables.values())


def test_named_cases_ranges_and_one_shock_of_several(outage):
    outage["shocks"].append({"region": "S", "sector": "farm", "loss": 0.1, "days": 1})
    grid = {
        "system": {"lean": {"stock_days": 1}, "stocked": {"stock_days": 30}},
        "shocks[2].loss": {"from": 0.1, "to": 0.3, "step": 0.1},
    }
    data = ko.sweep(outage, grid, workers=1).data
    assert data["shock2_loss"].values.tolist() == [0.1, 0.2, 0.3]
    np.testing.assert_allclose(data["total_loss"].sel(system="stocked"), [205, 210, 215])
    assert (data["total_loss"].sel(system="lean") > 215).all()


def test_labels_stay_text_and_dates_are_counted_from_the_start(outage):
    outage |= {"start_date": "2024-03-01"}
    grid = {"shocks.region": ["N", "S"], "shocks.start": ["2024-03-03", "2024-03-20"]}
    data = ko.sweep(outage, grid, workers=1).data
    np.testing.assert_allclose(data["direct_loss"], [[200, 50], [100, 25]])


def test_outage_lengths_give_bierkandts_three_regimes():
    scenario = {"table": g20(), "model": "acclimate-basic", "days": 120}
    scenario["shocks"] = [{"region": "JPN", "sector": "C", "loss": 1}]
    data = ko.sweep(scenario, {"shocks.days": [3, 5, 40]}, workers=1).data
    assert data["amplification"][0] == pytest.approx(1) and data["amplification"][1] > 1.1
    at_the_end = data["daily_total_loss"][:, -20:].sum("day")
    assert at_the_end[1] == pytest.approx(0, abs=1e-6) and at_the_end[2] > 1000


def test_mria_sensitivity_matches_the_reference():
    expected = pd.read_csv(shared("cases/mria/finland_sensitivity.csv"), index_col=[0, 1])["rationing"]
    finland = ko.read_table(shared("tables/finland-2014"), unit="million EUR")
    flood = ko.Shock(region="Uusimaa", sector=finland.sectors[3:14], loss=0.1)
    scenario = {"table": finland, "model": ko.Mria(trade_cost=1.25), "days": 1, "shocks": [flood]}
    data = ko.sweep(scenario, {"spare_capacity": [0.01], "trade_flexibility": [0, 0.25]}, workers=1).data
    found = data["rationing"].to_series()
    np.testing.assert_allclose(found, expected[found.index], rtol=1e-6)


def test_zone_thresholds_are_found_between_the_points_of_the_grid(coast):
    data = ko.sweep(coast("sweep: {preset: [rigid, flexible], loss: [0.01, 0.2, 0.9]}"), workers=1).data
    assert data["zone"].values.tolist() == [[1, 1, 2], [0, 1, 2]]
    assert data["rationing_threshold"].sel(preset="rigid") == 0
    assert data["cascade_threshold"].sel(preset="rigid") < data["cascade_threshold"].sel(preset="flexible")

    def run(loss):
        shock = ko.Shock(region="Harbour", sector="chemicals", loss=float(loss))
        return ko.Mria().run(ko.read_table(builtin="toy-coast"), shock, 1).data

    first, second = (data[f"{name}_threshold"].sel(preset="flexible") for name in ("rationing", "cascade"))
    assert run(first - 1e-4)["rationing"].sum() == 0 < run(first + 1e-4)["rationing"].sum()
    own = run(0.1)["baseline_final_demand"].sel(region="Harbour", product="chemicals")
    assert run(second - 1e-4)["rationing"].sum() < own < run(second + 1e-4)["rationing"].sum()


def test_the_value_of_information_is_the_difference_of_two_runs():
    economy = ko.read_table(builtin="wang-2020")
    shock = ko.Shock(region="R1", sector="S1", kind="labour", loss=0.05, start=3, days=7)
    scenario = {"table": economy, "model": "ces", "days": 40, "shocks": [shock]}
    data = ko.sweep(scenario, {"information": ["historical", "full"]}, workers=1).data
    without, informed = (
        ko.Ces(information=level).run(economy, shock, 40).summary().total_loss
        for level in ("historical", "full")
    )
    np.testing.assert_allclose(data["value_of_information"], [0, without - informed])


def test_members_are_seeded_tiny_and_summarised(outage):
    data = ko.sweep(outage, members=9, workers=1).data
    direct = data["direct_loss"].values
    assert data.attrs["kind"] == "spread" and direct[0] == 200
    assert len(set(direct)) == 9 and (abs(direct / 200 - 1) <= 1e-6).all()
    np.testing.assert_array_equal(data["direct_loss_band"], np.quantile(direct, [0.05, 0.5, 0.95]))
    assert data["daily_total_loss_band"].dims == ("quantile", "day")
    fewer, reseeded = (ko.sweep(outage, members=3, seed=seed, workers=1).data for seed in (0, 1))
    xr.testing.assert_equal(fewer["direct_loss"], data["direct_loss"][:3])
    assert (reseeded["direct_loss"][1:] != fewer["direct_loss"][1:]).all()


@pytest.mark.parametrize(
    "size", [{"damage": 100, "capital_stock": 200, "days": 4}, {"array": np.full((4, 1, 1), 0.5, np.float32)}]
)
def test_damage_and_arrays_are_perturbed_too(outage, size):
    outage["shocks"] = [ko.Shock(region="N", sector="farm", **size)]
    direct = ko.sweep(outage, members=3, workers=1).data["direct_loss"].values
    assert len(set(direct)) == 3 and np.allclose(direct, 200, rtol=1e-6)


def test_ranges_are_drawn_once_for_all_points_of_a_sweep(outage):
    ranges = {"shocks.days": [1, 3], "shocks.loss": [0, 1]}
    study = ko.sweep(outage, {"stock_days": [20, 30]}, members=12, ranges=ranges, perturbation=0, workers=1)
    days, loss = study.data["drawn_shock_days"], study.data["drawn_shock_loss"]
    assert set(days.values) == {1, 2, 3} and len(set(loss.values)) == 12
    np.testing.assert_allclose(study.data["direct_loss"], [100 * days * loss] * 2)
    assert "times that" in repr(study.summary()) and len(study.table()) == 24


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("", "nothing to vary"),
        ("sweep: [1, 2]", "should be lines such as"),
        ("sweep: {spare_capacty: [0]}", "Did you mean 'spare_capacity'"),
        ("sweep: {shocks.los: [0]}", "Did you mean 'loss'"),
        ("sweep: {loss: [0.1, 2]}", "at shock_loss 2"),
        ("sweep: {loss: []}", "has no values"),
        ("sweep: {loss: [0.1, 0.10]}", "given twice"),
        ("sweep: {loss: [0.1], shocks.loss: [0.2]}", "varies the same setting"),
        ("sweep: {loss: [0.1], 'shocks[1].loss': [0.2]}", "varies the same setting"),
        ("sweep: {'shocks[2].loss': [0.1]}", "has 1 shock"),
        ("sweep: {loss: {from: 0, to: 1, step: 0}}", "a range such as"),
        ("sweep: {loss: {from: 0, to: 1, step: 1e-9}}", "at most 100,000"),
        ("sweep: {days: {from: 1, to: 2000}, loss: {from: 0, to: 1, step: 0.001}}", "too many"),
        ("sweep: {shocks.region: [Delta, Harbor]}", "Did you mean 'Harbour'"),
        ("sweep: {day: {a: {loss: 0.1}}}", "cannot be called 'day'"),
        ("members: 0", "members"),
        ("seed: 3", "members: is required"),
        ("members: 2\nranges: {loss: [0.5, 0.1]}", "lowest value first"),
        ("members: 2\nranges: {loss: [0.5, 1.1]}", "ranges.loss"),
        ("members: 2\nranges: {loss: [0, 1]}\nsweep: {loss: [0.1]}", "drawn from `ranges` too"),
    ],
)
def test_mistakes_are_named_before_any_run(cli, coast, tmp_path, lines, message):
    done = cli("sweep", coast(lines), "--workers", 1)
    assert done.status == 2 and message in done.err and "scenario.yaml" in done.err
    assert [file.name for file in tmp_path.iterdir()] == ["scenario.yaml"]


def test_run_reports_members_and_refuses_other_studies(cli, coast):
    done = cli("run", coast("members: 3"), "--workers", 1)
    assert done.status == 0 and "3 members" in done.out and "within 0.01 %" in done.out
    assert ko.read_study("result.nc").data.sizes["member"] == 3
    done = cli("run", coast("members: 3\nsweep: {loss: [0.1]}"))
    assert done.status == 2 and "knockon sweep" in done.err
    assert cli("run", coast(), "--workers", 2).status == 2
