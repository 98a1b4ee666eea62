"""What interventions avoid: by hand where the loss is direct, and by invariants under the recommended rules."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from small_world import BLACKOUT, QUAKE, real

import knockon as ko
from knockon.studies.appraise.settings import Appraisal

FARM_VALUE_ADDED = 80  # a day: the northern farm makes 100 and buys 20


def rule(parameter, value, **where):
    return {"model": {parameter: [where | {"value": value}]}}


def appraised(scenario, interventions, *events, **keys):
    return ko.appraise(scenario, *events, interventions=interventions, workers=1, **keys)


def shares_avoided(scenario, interventions):
    data = appraised(scenario, interventions).data
    return (data["avoided_loss"] / data["loss_without"]).to_series()


def test_discounting_matches_climadas_example():
    benefit = (6.51220115756442e9 - 4.850407096284983e9) * Appraisal(years=22, discount_rate=0.02)._annuity
    assert benefit == pytest.approx(3.100583368954022e10, rel=1e-12)
    assert 1.3117683608515418e9 / benefit == pytest.approx(0.04230714690616641, rel=1e-12)


def test_benefits_costs_and_combinations_by_hand(outage):
    events = pd.DataFrame(
        {"frequency": [0.1, 0.01], "region": "N", "sector": "farm", "loss": [0.5, 1], "days": 4}
    )
    interventions = {
        "wall": {"loss_factor": 0.5, "cost": 10},
        "crew": {"duration_factor": 0.75, "yearly_cost": 6},
        "both": {"combines": ["wall", "crew"]},
        "unpriced": {"loss_factor": 0.9},
    }
    well_stocked = outage | {"shocks": [], "model": {"name": "acclimate-basic", "stock_days": 50}}
    study = appraised(well_stocked, interventions, events, years=2, discount_rate=0.25)
    rows, annuity = study.table().set_index("intervention"), 1 + 0.8 + 0.64
    avoided = (0.1 * 0.5 + 0.01) * 4 * FARM_VALUE_ADDED * np.array([0.5, 0.25, 1 - 0.5 * 0.75, 0.1])
    costs = np.array([10, 6 * annuity, 10 + 6 * annuity, np.nan])
    np.testing.assert_allclose(rows["avoided_loss"], avoided)
    np.testing.assert_allclose(rows["avoided_knock_on_loss"], 0, atol=1e-9)
    np.testing.assert_allclose(rows["present_benefit"], avoided * annuity)
    np.testing.assert_allclose(rows["benefit_cost_ratio"], avoided * annuity / costs)
    np.testing.assert_allclose(study.data["region_avoided_loss"].sel(region="N"), avoided)
    text = repr(study.summary())
    assert "“wall” pays best" in text and "“crew” does not pay" in text
    assert "“unpriced” has no cost given. It is worth paying up to 4.68 million USD once" in text
    close = {"wall": {"loss_factor": 0.5, "cost": 1.02 * avoided[0] * annuity}}
    study = appraised(well_stocked, close, events, years=2, discount_rate=0.25)
    assert "“wall” about breaks even" in repr(study.summary()) and "about breaks even" not in text


@pytest.mark.parametrize(
    "course",
    [
        {"loss": 0.4, "days": 5},
        {"loss": 0.4, "days": 2, "recovery": "linear", "recovery_days": 7},
        {"loss": {0: 0, 3: 0.4, 9: 0}},
        {"damage": 3e4, "capital_ratio": 3, "days": 5},
        {
            "array": xr.DataArray(
                np.full((5, 1, 2), 0.4), {"day": range(5), "region": ["N"], "sector": ["farm", "mill"]}
            )
        },
    ],
    ids=["plain", "recovery", "path", "damage", "array"],
)
def test_protection_acts_only_where_it_stands(outage, course):
    shock = course if "array" in course else {"region": "N", **course}
    farm = {"protects": {"region": "N", "sector": "farm"}}
    interventions = {
        "all": {"loss_factor": 0},
        "wall": farm | {"loss_factor": 0.3},
        "crew": farm | {"duration_factor": 0.3},
    }
    data = appraised(outage | {"shocks": [shock]}, interventions).data
    whole = data["sector_avoided_loss"].sel(intervention="all", sector="farm").item()
    assert whole > 0
    np.testing.assert_allclose(data["avoided_direct_loss"][1:], 0.7 * whole, rtol=1e-6)


def test_an_intervention_that_meets_no_shock_is_warned_of(outage):
    summary = appraised(outage, {"wall": {"protects": {"region": "S"}, "loss_factor": 0.5}}).summary()
    assert summary.headline == "No intervention avoids any loss" and "no shock strikes" in summary.doubts[0]


@pytest.mark.parametrize("ranges", [{}, {"ranges": "recommended", "members": 2}])
def test_an_intervention_of_size_zero_changes_nothing(ranges):
    nothing = {
        "power": rule("stock_days", 0, region="DEU", good="D"),
        "stock": rule("stock_days", 20, region="JPN"),
        "stock everywhere": {"model": {"stock_days": 20}},
        "spare": rule("spare_capacity", 0.05, region="JPN"),
        "wall": {"loss_factor": 1, "duration_factor": 1},
    }
    data = appraised(real(BLACKOUT, QUAKE), nothing, **ranges).data
    assert (data["loss_without"] > 0).all()
    assert not data["region_avoided_loss_band" if ranges else "region_avoided_loss"].any()


@pytest.mark.parametrize("model", ["acclimate-demand", "ario"])
def test_more_backup_power_avoids_more_of_a_blackout_and_nothing_of_a_quake(model):
    backup = {f"{days} days": rule("stock_days", days, region="DEU", good="D") for days in (2, 4, 30)}
    shares = shares_avoided(real(BLACKOUT, model=model), backup)
    assert shares.is_monotonic_increasing and 0 < shares.iloc[0] < 2 / 7 and 0.75 < shares.iloc[-1] < 1
    assert shares_avoided(real(QUAKE, model=model), backup).abs().max() < 1e-3


@pytest.mark.parametrize("model", ["acclimate-demand", "ario"])
def test_stock_avoids_knock_on_loss_alone_and_protection_about_its_share(model):
    interventions = {f"{days} days": rule("stock_days", days, region="JPN") for days in (30, 60)}
    interventions |= {"spare": rule("spare_capacity", 0.2, region="JPN")}
    interventions |= {"wall": {"loss_factor": 0.5}, "crew": {"duration_factor": 0.5}}
    data = appraised(real(QUAKE, model=model), interventions).data
    shares = (data["avoided_loss"] / data["loss_without"]).to_series()
    assert 0.01 < shares["30 days"] < shares["60 days"] < 0.5 and 0 < shares["spare"] < 0.5
    assert not data["avoided_direct_loss"][:2].any() and shares[["wall", "crew"]].between(0.4, 0.65).all()


@pytest.mark.parametrize("model", ["acclimate-demand", "ario"])
def test_preventing_damage_is_a_benefit_though_rebuilding_raises_gdp(model):
    quake = {"region": "JPN", "damage": 50_000, "capital_ratio": 4, "days": 1}
    quake |= {"recovery": "rebuild", "recovery_days": 30, "rebuilt_by": {"F": 0.55, "C": 0.45}}
    data = appraised(real(quake, model=model) | {"days": "auto"}, {"code": {"loss_factor": 0.5}}).data
    assert data["avoided_damage"] == 25_000
    assert 0 < data["avoided_loss"] < 1.5 * 25_000
    assert data["avoided_loss"] / data["loss_without"] == pytest.approx(0.5, abs=0.15)


def test_a_benefit_has_a_range_of_its_own_from_shared_draws(outage):
    study = appraised(
        outage, {"wall": {"loss_factor": 0.5, "cost": 80}}, ranges={"shocks.size": [0.5, 1.5]}, members=9
    )
    data, sizes = study.data, study.data["drawn_shock_size"].values
    np.testing.assert_allclose(data["member_avoided_loss"][0], sizes * FARM_VALUE_ADDED, rtol=1e-5)
    assert data["share_paying"].item() == pytest.approx((sizes > 1).mean()) and 0 < (sizes > 1).sum() < 9
    assert "(likely " in repr(study.summary())


def test_backup_power_leaves_the_stocks_of_goods_uncertain():
    def drawn(intervention):
        study = appraised(real(BLACKOUT) | {"days": 2}, {"it": intervention}, ranges="recommended", members=1)
        return "drawn_stock_days" in study.data

    assert drawn(rule("stock_days", 3, good="D")) and not drawn(rule("stock_days", 30, good="C"))


def test_screening_ranks_what_would_help_the_industries_that_lose_most():
    def best(shock):
        study = ko.appraise(real(shock) | {"appraisal": {"industries": 2}}, workers=1)
        assert study.table()["benefit_cost_ratio"].isna().all()
        return study.table().sort_values("avoided_loss")["intervention"].tolist()[::-1]

    assert best(BLACKOUT)[0].startswith("Backup power for")
    first, second, *_ = best(QUAKE)
    assert first == "Quicker repair for Manufacturing (C) in JPN" and second.startswith("More stock for")


def test_an_appraisal_goes_on_after_a_stop_and_its_scenario_makes_it_again(cli, coast, tmp_path):
    scenario = coast("interventions: {wall: {loss_factor: 0.5, cost: 1}}\nappraisal: {frequency: 0.1}")

    def stop(done, total):
        if done == 1:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        ko.appraise(scenario, workers=1, output="a.nc", progress=stop)
    done = cli("appraise", scenario, "-o", "a.nc", "--workers", 1)
    assert done.status == 0 and "1 of 2 runs are in" in done.err
    first = ko.read_study("a.nc").data
    (tmp_path / "again.yaml").write_text(first.attrs["scenario"], "utf-8")
    xr.testing.assert_equal(ko.appraise("again.yaml", workers=1).data, first)
    assert "knockon appraise" in cli("run", scenario).err


@pytest.mark.parametrize(
    ("intervention", "message"),
    [
        ({"cost": 5}, "say what it does"),
        ({"protects": {"region": "N"}}, "say how much it protects"),
        ({"protects": {"region": "X"}, "loss_factor": 0.5}, "protects: .*'X'"),
        ({"loss_factor": 50}, "loss_factor"),
        ({"model": {"stock_day": 5}}, "stock_days"),
        (rule("stock_days", 5, good="mil"), "mill"),
        ({"combines": ["wal"]}, "none above it is called 'wal'"),
    ],
)
def test_a_mistake_names_its_intervention(outage, intervention, message):
    with pytest.raises(ko.InputError, match=f"interventions.it: .*{message}"):
        appraised(outage, {"it": intervention})
