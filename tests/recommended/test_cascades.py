"""Under `preset: recommended` missing parts, power and freight are passed on, and missing commodities are not."""

import numpy as np
import pandas as pd
import pytest
from helpers import g20, random_economy, shared, wiod
from scipy import sparse
from stability import recommended

import knockon as ko
from knockon.models.registry import MODELS

ORDERING = ["acclimate-demand", "acclimate", "ario"]
WITH_STOCKS = [*ORDERING, "acclimate-basic", "ces"]
JAPAN = ko.Shock(region="JPN", sector="C", loss=0.3, start=2, days=20)


def table(daily, **keys):
    """An economy from a day's flows. Labels are ISIC codes, with a region before a colon if it is not X."""

    def place(label):
        return label.split(":") if ":" in label else ["X", label]

    rows = [(*place(seller), *place(buyer), 365 * flow) for (seller, buyer), flow in daily.items()]
    frame = pd.DataFrame(rows, columns=["from_region", "from_sector", "to_region", "to_sector", "value"])
    return ko.read_table(frame, unit="million USD", **keys)


def supplied(seller, buyer, flow=20, **more):
    """The buyer makes 100 a day. Both also buy a little advice."""
    flows = {(seller, buyer): flow, (seller, "households"): 5, (buyer, "households"): 100}
    return table(flows | {("M70", seller): 1, ("M70", buyer): 5, ("M70", "households"): 20}, **more)


def levels(model, economy, shocks, days, **keys):
    data = model.run(economy, shocks, days, **keys).data
    return data["production"] / data["baseline_production"]


def buyer_levels(model, seller, buyer, length=30, flow=20, **shock):
    shocks = ko.Shock(sector=seller, **shock)
    return levels(model, supplied(seller, buyer, flow), shocks, length).sel(region="X", sector=buyer).values


def lost(model, economy, shocks, days=200):
    return model.run(economy, shocks, days).summary().value_added_loss


@pytest.mark.parametrize("name", WITH_STOCKS)
def test_missing_parts_stop_their_buyer_within_days_and_a_missing_commodity_does_not(name):
    parts, metal = (buyer_levels(recommended(name), good, "C29", loss=0.25) for good in ("C26", "C24"))
    assert parts[5] < 0.8
    assert parts[29] == pytest.approx(np.exp(-14 * 0.2 * 0.25), abs=0.04)
    assert metal[29] > 0.98


def test_a_static_day_passes_on_missing_parts_in_full():
    found = buyer_levels(recommended("mria"), "C26", "C29", 2, loss=0.25)
    assert found[1] == pytest.approx(np.exp(-14 * 0.2 * 0.25), abs=0.01)


def test_plants_run_out_of_stock_one_by_one():
    """A quarter of them is cut off from day 1, and their stocks of parts last 5 days on average."""
    found = buyer_levels(recommended("acclimate-demand", switch_days=1e9), "C26", "C29", loss=0.25)
    stopped = 0.25 * (1 - np.exp(-np.arange(30) / 5))
    assert found == pytest.approx(np.exp(-14 * 0.2 * stopped), abs=1e-3)


@pytest.mark.parametrize("name", WITH_STOCKS)
def test_more_stock_always_helps(name):
    economy, shock = supplied("C26", "C28"), ko.Shock(sector="C26", loss=0.5, days=20)
    losses = [lost(recommended(name, stock_days=days), economy, shock) for days in (3, 10, 20, 30, 60)]
    assert losses[0] > 1.3 * losses[3] or name == "acclimate"
    # With prices, refilling a stock is dear, and that costs some sales. It outweighs the first few days of stock.
    assert (np.diff(losses[name == "acclimate" :]) < 0).all()


def test_a_user_can_state_any_trait(tmp_path):
    (tmp_path / "s.csv").write_text("sector,specificity\nC24,1\n")
    economy = supplied("C24", "C29", sectors=tmp_path / "s.csv")
    found = levels(recommended("acclimate-demand"), economy, ko.Shock(sector="C24", loss=0.25), 30)
    assert found.sel(sector="C29")[29] < 0.55


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize(("seller", "dependence"), [("D35", 0.8), ("H49", 0.65)])
def test_power_and_freight_act_at_once_in_proportion_and_end_with_the_outage(name, seller, dependence):
    for loss in (0.1, 0.5):
        found = buyer_levels(recommended(name), seller, "C24", 12, flow=2, loss=loss, start=2, days=5)
        assert found[2:7] == pytest.approx(1 - dependence * loss, abs=0.02)
        assert found[8:].min() > 0.97


@pytest.mark.parametrize("name", ORDERING)
def test_an_industry_that_is_down_needs_less_power(name):
    shocks = [ko.Shock(sector="D35", loss=0.3), ko.Shock(sector="C24", loss=0.5)]
    found = levels(recommended(name), supplied("D35", "C24"), shocks, 10)
    assert found.sel(sector="C24")[9] == pytest.approx(0.5)


@pytest.mark.parametrize("name", [*ORDERING, "ces", "mria"])
def test_idle_machines_replace_no_input(name):
    made = [
        buyer_levels(recommended(name, spare_capacity=s), "D35", "C24", loss=0.5)[-1] for s in (0, 0.5, 2)
    ]
    assert made == pytest.approx([made[0]] * 3, abs=1e-3)
    assert made[0] < 0.65


@pytest.mark.parametrize("name", MODELS)
def test_waste_collection_is_not_power(name):
    assert buyer_levels(recommended(name), "E39", "C10", flow=0.5, loss=0.5).min() > 0.99


@pytest.mark.parametrize("name", ORDERING)
def test_rent_is_paid_through_a_stop_and_advice_is_cut(name):
    flows = {(seller, "C24"): 10 for seller in ("L68", "M70")} | {("C24", "households"): 100}
    economy = table(flows | {("K64", seller): 1 for seller in ("L68", "M70")} | {("K64", "households"): 9})
    found = levels(recommended(name), economy, ko.Shock(sector="C24", loss=0.5), 10).isel(day=9, region=0)
    assert found.sel(sector=["L68", "M70"]).values == pytest.approx([1, 1 - 0.6 * 0.5], abs=0.02)


@pytest.mark.parametrize("name", ORDERING)
def test_a_lost_sale_of_cars_is_partly_made_up_and_one_of_meals_is_not(name):
    def made_up(sector):
        found = levels(
            recommended(name), supplied("K64", sector), ko.Shock(sector=sector, loss=1, days=2), 200
        )
        return float((found.sel(sector=sector)[2:] - 1).sum()) / 2

    least = 0.1 if name == "acclimate" else 0.25  # with prices, overtime is dear and turns some buyers away
    assert least < made_up("C29") < 0.5
    assert made_up("I56") == pytest.approx(0, abs=0.02)


@pytest.mark.parametrize("name", ORDERING)
def test_shops_lose_their_margin_on_goods_that_are_missing_but_not_on_services(name):
    sellers = ("C10", "G47", "I56")
    economy = table({(s, "households"): 50 for s in (*sellers, "K64")} | {("K64", s): 1 for s in sellers})
    no_goods, no_meals = (
        levels(recommended(name), economy, ko.Shock(sector=sector, loss=0.5), 10).sel(sector="G47")[9]
        for sector in ("C10", "I56")
    )
    assert no_goods == pytest.approx(1 - 0.8 * 0.5, abs=0.05)
    assert no_meals == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("name", ["acclimate-demand", "ario"])
def test_other_regions_lose_when_japans_factories_stop(name):
    result = recommended(name).run(g20(), JAPAN, "auto")
    summary, trace = result.summary(), result.trace()
    assert summary.losses_elsewhere > 3 * summary.gains_elsewhere
    assert summary.hit_knock_on_loss > 0
    assert trace.missing.loc[0, ["input", "origin"]].tolist() == ["C", "JPN"]
    assert (trace.missing.loc[0, ["at_origin", "elsewhere"]] > 0).all()
    assert (trace.knock_on.loc["JPN"].values * [1, 1, -1] > 0).all()
    assert trace.knock_on.loc["JPN"].sum() == pytest.approx(summary.hit_knock_on_loss)
    assert result.trace("USA", "G").reaches_shock


def test_the_knock_on_loss_is_split_by_its_cause():
    """The maker of cars lacks parts and adds 75 % of its value; the adviser then lacks its orders."""
    result = recommended("acclimate-demand").run(
        supplied("C26", "C29"), ko.Shock(sector="C26", loss=0.25), 20
    )
    lost = (result.data["baseline_production"] - result.data["production"]).sum(["day", "region"])
    split = result.trace().knock_on.loc["X"]
    assert split["missing_inputs"] == pytest.approx(0.75 * float(lost.sel(sector="C29")))
    assert split["lost_orders"] >= float(lost.sel(sector="M70")) > 0


def test_a_vanishing_shock_to_all_takes_no_spare_capacity():
    model, slight = recommended("acclimate-demand"), ko.Shock(loss=1e-5, days=200)
    apart = lost(model, g20(), JAPAN, 220) + lost(model, g20(), slight, 220)
    assert lost(model, g20(), [JAPAN, slight], 220) == pytest.approx(apart, rel=0.01)


@pytest.mark.parametrize("name", ["acclimate-demand", "ario"])
def test_a_blackout_costs_less_than_the_gdp_of_its_days(name):
    result = recommended(name).run(g20(), ko.Shock(region="DEU", sector="D", loss=1, days=3), 60)
    germany = result.data.sel(region="DEU")
    assert 1 < result.summary().value_added_loss / float(germany["baseline_gdp"]) < 3
    assert (germany["production"].sum("sector") / germany["baseline_production"].sum())[4:].min() > 0.95


def test_stating_the_presets_own_stock_of_power_changes_nothing():
    blackout = ko.Shock(region="DEU", sector="D", loss=1, days=3)
    stated = recommended("acclimate-demand", stock_days=[{"region": "DEU", "good": "D", "value": 0}])
    assert lost(stated, g20(), blackout, 20) == lost(recommended("acclimate-demand"), g20(), blackout, 20)


def test_backup_power_bridges_a_short_outage():
    model = recommended("acclimate-demand", stock_days=[{"good": "D35", "value": 10}])
    assert buyer_levels(model, "D35", "C24", 5, loss=1, days=2).min() > 0.85


def test_a_seller_with_no_way_out_stops_when_its_store_is_full():
    economy = table({("A:B06", "B:C19"): 90, ("B:C19", "B:households"): 100, ("A:B06", "A:households"): 10,
                     ("A:K64", "A:B06"): 5, ("A:K64", "A:households"): 5})  # fmt: skip
    closed = ko.Shock(kind="transport", region="A", to_region="B", loss=1, days=60)
    found = levels(recommended("acclimate-demand", stock_days=90), economy, closed, 50, transit=3)
    wells = found.sel(region="A", sector="B06").values
    assert wells[:15].min() > 0.99  # 16 days of room
    assert wells[22:] == pytest.approx(0.1, abs=0.02)


@pytest.mark.parametrize("name", [*ORDERING, "acclimate-basic"])
def test_a_fall_in_consumption_leaves_exports_alone(name):
    economy = table(
        {("C10", "households"): 60, ("C10", "exports"): 40, ("K64", "C10"): 5, ("K64", "households"): 5}
    )
    data = recommended(name).run(economy, ko.Shock(kind="consumption", sector="C10", loss=0.2), 30).data
    last = data.isel(day=-1, region=0).sel(sector="C10")
    assert [last["consumption"], last["exports"]] == pytest.approx([48, 40], rel=0.01)


@pytest.mark.parametrize("name", [*ORDERING, "mria"])
def test_what_is_sold_from_inventories_does_not_soften_a_fall_in_demand(name):
    sales = {("C10", "households"): 100, ("C10", "exports"): 50, ("C10", "inventories"): -50}
    economy = table(sales | {("K64", "C10"): 5, ("K64", "households"): 5})
    halved = ko.Shock(kind="demand", sector="C10", category="households", loss=0.5)
    data = recommended(name).run(economy, halved, 300).data
    assert data["production"].sel(sector="C10")[-1] == pytest.approx(50, rel=0.01)


@pytest.mark.parametrize(("flexibility", "most"), [({}, 2), ({"trade_flexibility": None}, 4)])
def test_orders_are_capped_unless_the_cap_is_lifted(flexibility, most):
    model = recommended("acclimate-demand", spare_capacity=9, **flexibility)
    data = model.run(supplied("C24", "C25"), ko.Shock(kind="demand", sector="C25", loss=-3), 60).data
    # A `demand` shock raises the baseline of its own orders, but not that of the orders that follow from it.
    assert (data["incoming_demand"].sel(sector="C24").max() - 5) / 20 >= most - 1e-9
    assert flexibility or data["incoming_demand"].sel(sector="C24").max() <= 5 + 20 * most + 1e-9


@pytest.mark.parametrize("preset", ["recommended", "recommended-1"])
@pytest.mark.parametrize("seller", ["F41", "O84"])
def test_construction_and_public_services_stop_no_factory(preset, seller):
    assert buyer_levels(ko.AcclimateDemand(preset=preset), seller, "C24", loss=1).min() == pytest.approx(1)


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("halved", range(4))
def test_splitting_a_sector_into_equal_halves_changes_nothing(name, halved):
    codes, base = [("26",), ("29",), ("35",), ("49",)], random_economy(1, sectors=4)
    parts = [*range(4), halved]
    share = np.where(np.array(parts) == halved, 0.5, 1.0)
    to_parts = sparse.kron(sparse.eye_array(3), sparse.csr_array((share, (range(5), parts))))
    labels = [f"S{part}" for part in range(4)]
    keys = {"regions": base.regions, "unit": base.unit}
    whole = ko.Economy(sectors=tuple(labels), intermediate=base.intermediate, final_demand=base.final_demand,
                       sector_isic=dict(zip(labels, codes, strict=True)), **keys)  # fmt: skip
    split = ko.Economy(
        sectors=(*labels, f"S{halved}b"),
        intermediate=sparse.csr_array(to_parts @ base.intermediate @ to_parts.T),
        final_demand=to_parts @ base.final_demand,
        sector_isic={**whole.sector_isic, f"S{halved}b": codes[halved]},
        **keys,
    )
    shock, model = ko.Shock(region="R0", sector=f"S{halved}*", loss=0.4, days=15), recommended(name)
    transit = 3 if model._has_transit else None
    losses = [model.run(e, shock, 60, transit=transit).summary().value_added_loss for e in (whole, split)]
    assert losses[1] == pytest.approx(losses[0], rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["acclimate-demand", "ario"])
def test_buyers_abroad_lose_more_than_taiwan_when_its_electronics_stop(name):
    shared("tables/wiod-2011")
    summary = (
        recommended(name).run(wiod(), ko.Shock(region="TWN", sector="c14", loss=1, days=90), "auto").summary()
    )
    assert summary.losses_elsewhere > summary.hit_value_added_loss > 0
    assert summary.gains_elsewhere < 0.01 * summary.losses_elsewhere
