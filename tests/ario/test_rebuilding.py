"""Rebuilding by hand, in every model, and as users see it."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from helpers import HEADER, g20, wiod

import knockon as ko

REBUILD = {"start": 1, "days": 1, "recovery": "rebuild", "recovery_days": 4}
QUAKE = {"region": "JPN", "damage": 60_000, "capital_ratio": 4, **REBUILD, "recovery_days": 20}


@pytest.fixture
def town(tmp_path):
    """A day's output is 100 of shop, 100 of builder, 25 of quarry and 10 of forge. Only builder buys inputs."""
    flows = {
        "shop,T,FD": 100,
        "builder,T,FD": 100,
        "quarry,T,builder": 20,
        "quarry,T,FD": 5,
        "forge,T,builder": 10,
    }
    path = tmp_path / "town.csv"
    path.write_text(HEADER + "".join(f"T,{flow},{365 * value}\n" for flow, value in flows.items()))
    return ko.read_table(path, unit="million USD")


def flood(**keys):
    """Takes a tenth of shop, and first orders 25 a day of builder."""
    return ko.Shock(
        **{"sector": "shop", "damage": 100, "capital_stock": 1000, "rebuilt_by": "builder", **REBUILD} | keys
    )


def of(data, name, sector):
    return data[name].sel(region="T", sector=sector).to_numpy()


def test_capacity_returns_as_fast_as_rebuilding_is_delivered(town):
    """The builder has no spare capacity, so it fills 100 / 125 of its orders, and then 100 / 120."""
    data = ko.Ario(spare_capacity=0).run(town, flood(), 5).data
    np.testing.assert_allclose(of(data, "rebuilding", "builder")[:4], [0, 0, 20, 50 / 3])
    np.testing.assert_allclose(data.rebuilding_left[:4, 0], [0, 100, 80, 190 / 3])
    np.testing.assert_allclose(of(data, "production", "shop"), [100, 90, 90, 92, 100 - 19 / 3])
    np.testing.assert_allclose(of(data, "consumption", "builder")[:3], [100, 100, 80])


def test_the_work_ends_and_is_no_gain(town):
    """With room to spare all orders are filled. The shop lacks 10 on the first day, and 10 / (1 - 0.75) after it."""
    model = ko.Ario(spare_capacity=1, idle_capacity="all", spare_when_hit=False, essential=0)
    result = model.run(town, flood(), 70)
    summary, data = result.summary(), result.data
    assert data.rebuilding_left[-1] == 0 and data.shock[-1].max() == 0
    assert summary.hit_direct_loss == pytest.approx(50, rel=1e-4) and "no benefit" in summary.headline
    assert summary.hit_value_added_loss == summary.value_added_loss
    assert summary.hit_diverted_to_rebuilding == pytest.approx(0, abs=0.01)
    assert summary.rebuilding_value_added == pytest.approx(100, rel=1e-4)
    assert summary.value_added_loss == pytest.approx(-50, rel=1e-4)
    assert of(data, "rebuilding_output", "quarry").sum() == pytest.approx(20, rel=1e-4)


def test_a_builder_with_no_room_diverts_its_output_and_loses_none(town):
    """All 100 of the rebuilding comes out of other uses, and only the shop's lost days lower GDP."""
    result = ko.Ario(spare_capacity=0).run(town, flood(), 90)
    summary, lost = result.summary(), float((100 - of(result.data, "production", "shop")).sum())
    assert summary.assets_destroyed == 100 == pytest.approx(summary.hit_diverted_to_rebuilding, rel=1e-4)
    assert summary.hit_value_added_loss == pytest.approx(lost) == summary.hit_direct_loss
    assert summary.hit_knock_on_loss == pytest.approx(0, abs=1e-9)
    assert summary.headline.startswith(
        f"100.0 million USD of assets is destroyed, and {lost:.1f} million USD"
    )
    assert summary.headline.endswith("million USD of output there goes to rebuilding in place of other uses")


@pytest.mark.parametrize("preset", ["recommended-1", "recommended"])
def test_a_quake_is_not_counted_twice_and_no_region_that_makes_more_loses(preset):
    quake = ko.Shock(region="JPN", damage=50_000, capital_ratio=3, recovery="rebuild", recovery_days=60)
    result = ko.Ario(preset=preset).run(g20(), quake, "auto")
    summary, data = result.summary(), result.data
    change = (data.production - data.baseline_production).sum("day")
    gdp = (change * data.baseline_value_added / data.baseline_production).sum("sector").to_series()
    assert summary.assets_destroyed == 50_000 and summary.doubts == () and summary.days < 750
    assert summary.hit_value_added_loss == pytest.approx(-gdp["JPN"]) and summary.hit_knock_on_loss < 1000
    assert summary.losses_elsewhere == pytest.approx(-gdp.drop("JPN").clip(upper=0).sum())
    assert gdp["AUS"] > 0 > summary.by_region["value_added"]["AUS"]
    if preset == "recommended-1":  # under which no industry that is hit has room to spare
        assert 2500 < summary.hit_value_added_loss < 3500 and 38e3 < summary.hit_diverted_to_rebuilding < 40e3


def test_rebuilding_in_a_day_beside_other_events(town):
    shocks = [flood(recovery_days=1), flood(start=2), ko.Shock(sector="shop", loss=0.5, start=2, days=2)]
    data = ko.Ario(spare_capacity=2, idle_capacity="all", essential=0).run(town, shocks, 5).data
    np.testing.assert_allclose(of(data, "shock", "shop"), [0, 0.1, 1 - 0.8 * 0.5, 1 - 0.9 * 0.5, 0.075])


def test_housing_adds_demand_and_takes_no_capacity(town):
    homes = ko.Shock(kind="housing", damage=100, rebuilt_by="builder", rebuilding_factor=0.5, **REBUILD)
    data = ko.Ario(idle_capacity=0.25).run(town, homes, 4).data
    assert data.shock.max() == 0 and data.direct_loss.max() == 0
    np.testing.assert_allclose(of(data, "production", "builder"), [100, 100, 112.5, 109.375])


def test_a_victim_that_buys_none_of_a_good_still_has_to_buy_it(town):
    data = ko.Ario().run(town, flood(rebuilt_by={"forge": 0.5, "builder": 0.5}), 3).data
    assert data.rebuilding_left[1] == 100 and of(data, "incoming_demand", "forge")[2] == 10 + 12.5


def test_the_program_leaves_that_part_unbought_and_is_said_to(town):
    data = ko.Ario(preset="boario").run(town, flood(rebuilt_by="forge"), 4).data
    np.testing.assert_allclose(of(data, "shock", "shop"), [0, 0.1, 0.1, 0])
    assert "100.0 million USD of rebuilding is never bought" in data.attrs["notes"]


def test_damages_cannot_add_up_to_more_than_the_capital(town):
    with pytest.raises(ko.InputError, match=r"day 1 .* 120% of the capital of shop in T"):
        ko.Ario().run(town, [flood(damage=600), flood(damage=600, recovery="linear", rebuilt_by=None)], 3)


@pytest.mark.parametrize(
    ("table", "keys", "shares"),
    [
        (g20, {}, {"F": 0.55, "C": 0.45}),
        (g20, {"kind": "housing", "capital_ratio": None}, {"F": 1}),
        (wiod, {}, {"c18": 0.55, "c13|c14|c15": 0.45}),
        (wiod, {"rebuilt_by": {"F": 0.8, "c1[23]": 0.2}}, {"c18": 0.8, "c12|c13": 0.2}),
    ],
)
def test_who_rebuilds(table, keys, shares):
    data = ko.Ario(idle_capacity=0.25).run(table(), ko.Shock(**QUAKE | {"damage": 200} | keys), 3).data
    work = data.rebuilding[2].sum("region").to_series()
    assert {key: work[key.split("|")].sum() / 10 for key in shares} == pytest.approx(shares)
    assert ("is rebuilt by" in data.attrs["notes"]) == ("rebuilt_by" not in keys)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"rebuilt_by": {"builder": 0.5}}, "sum to 1, not 0.5"),
        ({"rebuilt_by": {"builder": 2, "shop": -1}}, "from 0 to 1"),
        ({"rebuilt_by": ["builder"]}, "sectors .* with their shares"),
        ({"rebuilt_by": "bilder"}, "rebuilt_by: no sector matches 'bilder'. Did you mean 'builder'"),
        ({"rebuilt_by": None}, "name those that rebuild"),
        ({"recovery": "linear"}, "rebuilt_by goes with recovery: rebuild"),
        ({"recovery_days": None}, "needs recovery_days"),
        ({"recovery_days": 0.5}, "at least 1"),
        ({"damage": None, "capital_stock": None, "loss": 0.1}, "give the size as damage"),
        ({"kind": "housing"}, "Remove sector"),
        ({"kind": "housing", "recovery": "linear"}, "recovery: rebuild"),
    ],
)
def test_mistakes_are_named(town, keys, message):
    with pytest.raises(ko.InputError, match=message):
        ko.Ario().run(town, flood(**keys), 3)


@pytest.mark.parametrize("model", [ko.Acclimate, ko.AcclimateDemand, ko.Ces, ko.Mria])
def test_other_models_rebuild_on_a_schedule(model):
    homes = ko.Shock(kind="housing", region="JPN", damage=1000, **REBUILD | {"recovery_days": 20})
    shock = ko.Shock(**QUAKE | {"sector": "L", "damage": 1000})
    data = model(preset="recommended").run(g20(), [shock, homes], 42).data
    lost = data.shock.sel(region="JPN", sector="L").to_numpy()
    np.testing.assert_allclose(lost[2:] / lost[1], 0.95 ** np.arange(40))
    assert float(data.rebuilt[-1].sel(region="JPN")) == pytest.approx(2000 * (1 - 0.95**40), rel=0.02)
    assert float((data.rebuilt + data.rebuilding_left)[-1].sum()) == pytest.approx(2000)
    built = (data.production - data.baseline_production).sel(region="JPN", sector="F").sum()
    ordered = 1550 * (1 - 0.95**40)
    if model is ko.Acclimate:  # overtime raises the price, which turns other buyers away
        assert 0.1 * ordered < built < ordered
    else:
        assert float(built) == pytest.approx(ordered, rel=0.15)
    if "consumption" in data:  # new houses do not pass for consumption
        assert (data.consumption / data.baseline_consumption).sel(region="JPN", sector="F").mean() < 1 + 1e-9
    assert "follows a schedule" in data.attrs["notes"]


@pytest.mark.parametrize(("loss", "delivered"), [(0.25, 15), (0.5, 10), (1, 0)])
def test_scheduled_rebuilding_gets_only_its_share_of_what_is_made(town, loss, delivered):
    """The builder can make 100 or less, against final orders of 100 and 25 for rebuilding."""
    shocks = [flood(), ko.Shock(sector="builder", loss=loss, days=9)]
    data = ko.Mria(spare_capacity=0).run(town, shocks, 3).data
    assert float(data.rebuilt[2].sum()) == pytest.approx(delivered, abs=1e-6)
    assert float(data.rebuilding_left[2].sum()) == pytest.approx(100 - delivered)


@pytest.mark.parametrize(("loss", "delivered"), [(1e-9, 25), (1, 0)])
def test_nothing_is_rebuilt_once_the_builder_has_stopped_and_the_stores_are_empty(town, loss, delivered):
    shocks = [flood(start=40), ko.Shock(sector="builder", loss=loss, days=50)]
    data = ko.AcclimateDemand(keep_output=True).run(town, shocks, 42).data
    assert float(data.rebuilt[41].sum()) == pytest.approx(delivered, abs=0.01)


def test_a_model_that_takes_no_extra_demand_refuses():
    with pytest.raises(ko.InputError, match="acclimate-basic cannot honour rebuilding"):
        ko.AcclimateBasic().run(g20(), ko.Shock(**QUAKE), 3)


def test_a_schedule_needs_final_demand_to_add_to(town):
    with pytest.raises(ko.InputError, match="none for forge in T"):
        ko.Mria().run(town, flood(rebuilt_by="forge"), 3)


def test_events_can_be_rebuilt():
    events = pd.DataFrame(
        {"kind": ["capacity", "housing", None], "damage": 5, "recovery": ["rebuild", "rebuild", "linear"]}
    ).assign(rebuilt_by=["F:0.6|C:0.4", None, None])
    shocks = ko.read_shocks(events, capital_ratio=4, recovery_days=9, rebuilt_by="F")
    assert [shock.rebuilt_by and dict(shock.rebuilt_by) for shock in shocks] == [
        {"F": 0.6, "C": 0.4},
        {"F": 1},
        None,
    ]


def test_from_the_scenario_to_the_report(cli):
    homes = {"kind": "housing", "region": "JPN", "damage": 9000, **REBUILD, "rebuilt_by": {"F": 1}}
    keys = {"table": {"builtin": "g20-2019"}, "model": "ario", "days": 30, "shocks": [QUAKE, homes]}
    Path("quake.yaml").write_text(yaml.safe_dump(keys))
    assert "added: rebuilding" in cli("forcing", "quake.yaml").out
    assert "69.0 billion USD" in cli("run", "quake.yaml", "-o", "quake.nc").out
    assert cli("report", "quake.nc", "-o", "quake.html").status == 0
    assert "Who delivers most" in Path("quake.html").read_text("utf-8")
    assert cli("export", "quake.nc", "-o", "quake.csv").status == 0
    first = ko.read_result("quake.nc")
    exported = pd.read_csv("quake.csv")["rebuilding_value_added"].sum()
    assert exported == pytest.approx(first.summary().rebuilding_value_added)
    assert ko.read_scenario("quake.nc").run().data.production.equals(first.data.production)
