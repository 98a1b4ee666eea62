"""Economies small enough to solve on paper."""

import numpy as np
import pytest
from mria_tables import economy_of, totals

import knockon as ko


def approx(expected):
    return pytest.approx(expected, abs=1e-6)


@pytest.fixture
def refinery():
    """A refinery makes 80 of fuel and 20 of feedstock, which a moulder turns into 50 of plastics."""
    use = np.zeros((1, 3, 1, 2))
    use[0, 1, 0, 1] = 20
    labels = [["Port"], ["refinery", "moulder"], ["fuel", "feedstock", "plastics"]]
    return economy_of([[[80, 20, 0], [0, 0, 50]]], use, labels)


@pytest.fixture
def neighbours():
    """Two regions make 100 of one product each. R0's firm uses 10 of R1's."""
    use = np.zeros((2, 1, 2, 1))
    use[1, 0, 0, 0] = 10
    return economy_of([[[100]], [[100]]], use)


def day(economy, shock, **parameters):
    return ko.Mria(**parameters).run(economy, shock, 1).data.isel(day=0)


def parts(data):
    return [float(data[name]) for name in ("cost_of_supply", "cost_of_waste", "cost_of_rationing", "cost")]


def test_a_by_product_that_loses_its_buyer_is_wasted(refinery):
    data = day(refinery, ko.Shock(sector="moulder", loss=0.5))
    assert data["production"].values[0] == approx([100, 25])
    assert data["rationing"].values[0] == approx([0, 0, 25])
    assert data["waste"].values[0] == approx([0, 10, 0])
    assert data["rationing_equivalent"].values[0] == approx([50, 25])
    assert parts(data) == approx([0, 10, 75, 85])
    assert float(data["efficient_production"]) == approx(100 + 25 - 10)
    assert data["capacity_shadow_price"].values[0] == approx([0, 1])


def test_a_lost_by_product_stops_its_user(refinery):
    data = day(refinery, ko.Shock(sector="refinery", loss=0.1))
    assert data["production"].values[0] == approx([90, 45])
    assert data["rationing"].values[0] == approx([8, 0, 5])
    assert parts(data) == approx([2, 0, 15, 17])
    assert [float(data["direct_loss"]), float(data["indirect_loss"])] == approx([10, 5])
    assert data["capacity_shadow_price"].values[0] == approx([0.8 + 0.2 / 0.4, 0])


def test_more_demand_is_met_up_to_capacity(refinery):
    data = day(refinery, ko.Shock(kind="demand", sector="fuel", loss=-0.1))
    assert data["production"].values[0] == approx([102.5, 50])
    assert data["rationing"].values[0] == approx([6, 0, 0])
    assert parts(data) == approx([-8.5, 0.5, 7.5, -0.5])
    assert "cost is negative" in data.attrs["notes"]


def test_less_demand_lowers_output_and_rations_nothing(refinery):
    data = day(refinery, ko.Shock(kind="demand", sector=["fuel", "plastics"], loss=0.2))
    assert data["production"].values[0] == approx([80, 40])
    assert parts(data) == approx([30, 0, 0, 30])


def test_a_neighbour_helps_up_to_the_trade_limit(neighbours):
    data = day(neighbours, ko.Shock(region="R0", loss=0.2), spare_capacity=0.5, trade_flexibility=0.5)
    assert data["trade"].values[..., 0] == approx(np.array([[0, 0], [5, 0]]))
    assert data["rationing"].values.ravel() == approx([15, 0])
    assert data["output_change"].values == approx([-20, 3])
    assert data["trade_shadow_price"].values[..., 0] == approx(np.array([[0, 0], [1, 0]]))


def test_trade_cost_is_just_above_what_trade_would_save(neighbours):
    """A unit from R0 takes 1.1 of output, and one from R1 takes 1."""
    assert float(day(neighbours, [])["trade_cost"]) == 0.1001
    cheap = day(neighbours, [], trade_cost=0.099)
    assert float(cheap["trade"].sum()) == approx(2.5 / 0.9)
    assert "trade_cost is below 0.1001" in cheap.attrs["notes"]


def test_rules_set_some_firms_and_routes_and_the_preset_the_rest(neighbours):
    def trade(**rules):
        return float(
            day(neighbours, ko.Shock(region="R0", loss=0.2), preset="moderate", **rules)["trade"].sum()
        )

    assert trade() == approx(2.5)
    assert trade(trade_flexibility=[{"region": "R0", "value": 0}]) == approx(2.5)
    assert trade(trade_flexibility=[{"region": "R1", "to_region": "R0", "product": "P0", "value": 0}]) == 0
    assert trade(trade_flexibility=1, spare_capacity=[{"region": "R1", "value": 0.05}]) == approx(5 + 2)


def test_a_baseline_that_wastes_effort_is_kept():
    """Two sectors make one product, and S0 needs half of its output to do so."""
    use = np.zeros((1, 1, 1, 2))
    use[0, 0, 0, 0] = 50
    economy = economy_of([[[100], [100]]], use)
    data = day(economy, ko.Shock(kind="demand", loss=-0.01), spare_capacity=0.5)
    assert data["production"].values[0] == approx([100, 101.5])
    assert "costs 0.5002 in step 2" in data.attrs["notes"]


def test_negative_final_demand_is_a_fixed_supply():
    """S1 uses 20 of P0, of which 10 are made and 10 come out of stock."""
    use = np.zeros((1, 2, 1, 2))
    use[0, 0, 0, 1] = 20
    economy = economy_of([[[10, 0], [0, 100]]], use)
    data = day(economy, [ko.Shock(sector="S0", loss=1), ko.Shock(kind="demand", sector="P0", loss=0.5)])
    assert data["production"].values[0] == approx([0, 50])
    assert data["rationing"].values[0] == approx([0, 50])
    assert "negative final demand: 1" in data.attrs["notes"]


def test_losing_everything_rations_everything(refinery):
    found = totals(ko.Mria().run(refinery, ko.Shock(loss=1), 1))
    assert [found["rationing"], found["total_loss"], found["cost"]] == approx([130, 150, 170])


def test_a_vanishing_hit_leaves_a_firm_its_spare_capacity(neighbours):
    def rationing(elsewhere):
        shocks = [ko.Shock(region="R0", loss=0.2), ko.Shock(region="R1", loss=elsewhere)]
        return float(day(neighbours, shocks)["rationing"].sum())

    assert [rationing(0), rationing(1e-9)] == approx([20 - 2.5 - 2, 20 - 2.5 - 2])
    assert rationing(0.01) == approx(20 + 1 - 2)


def test_rationing_is_avoided_only_where_that_is_worth_its_cost():
    """R0's mill needs 1 of ore for 100 of flour. Idling it frees ore, while R1's mill sends flour."""
    use = np.zeros((2, 2, 2, 2))
    use[0, 0, 0, 1], use[1, 1, 0, 0] = 1, 50
    economy = economy_of([[[100, 0], [0, 100]], [[0, 0], [0, 1000]]], use)
    shock = ko.Shock(region="R0", sector="S0", loss=0.1)

    def figures(**parameters):
        data = day(economy, shock, spare_capacity=0.1, trade_cost=1, **parameters)
        return [float(data[name].sum()) for name in ("rationing", "trade")]

    assert figures() + figures(rationing_cost=200) == approx([9.5, 50] * 2)
    assert figures(preset="recommended") + figures(rationing_cost=50) == approx([10, 0] * 2)


@pytest.mark.parametrize("sales", [1e-12, 1e-6])
def test_a_firm_that_buys_but_sells_next_to_nothing_counts_as_selling_nothing(sales):
    def run(sold):
        use = np.zeros((1, 2, 1, 2))
        use[0, 0, 0, 1], use[0, 1, 0, 0] = 7, sold
        return day(economy_of([[[100, 0], [0, 2 * sold]]], use), ko.Shock(sector="S0", loss=0.3))

    assert parts(run(sales)) == approx(parts(run(0))) and parts(run(0)) == approx([0, 0, 30, 30])
    assert "0.1 % of what they use are left out: 1 (S1 in R0)" in run(sales).attrs["notes"]


@pytest.mark.parametrize("preset", ["flexible", "recommended"])
def test_firms_go_without_what_is_not_essential(refinery, preset):
    """With no feedstock at all, a moulder to whom it is half essential makes half."""
    model, shock = ko.Mria(preset=preset, essential=0.5), ko.Shock(sector="refinery", loss=1)
    data = model.run(refinery, shock, 1).data.isel(day=0)
    assert data["production"].values[0] == approx([0, 25])
    assert data["rationing"].values[0] == approx([80, 0, 25])
    assert data["inputs_forgone"].values[0] == approx([0, 10, 0])
    assert model._prepare(refinery, None).impact(shock, 1) == approx(105)


def test_a_trivial_input_stops_an_industry_only_by_the_papers_rules():
    """S1 spends 0.1 % of its inputs on P0, which is 0.9 x 0.001 / 0.03 essential, or / 0.05 in the first rules."""
    use = np.zeros((1, 3, 1, 3))
    use[0, 0, 0, 1], use[0, 2, 0, 1] = 0.1, 99.9
    economy, shock = economy_of([np.diag([0.1, 200, 100])], use), ko.Shock(sector="S0", loss=1)
    assert float(day(economy, shock)["production"][0, 1]) == approx(0)
    for preset, lost in {"recommended": 0.03, "recommended-1": 0.018}.items():
        assert float(day(economy, shock, preset=preset)["production"][0, 1]) == approx(200 * (1 - lost))
