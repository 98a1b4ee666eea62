"""The gradient method for large tables, against the simplex method on tables that both can solve."""

import numpy as np
import pytest
from helpers import g20
from mria_tables import economy_of, plain_mria, random_tables, totals
from scipy import sparse

import knockon as ko
from knockon.models.mria import calibration, planners, primal_dual
from knockon.models.mria.pooling import pooled
from knockon.models.mria.technology import technology_of

RECOMMENDED = ko.Mria(preset="recommended")


@pytest.fixture
def all_large(monkeypatch):
    return lambda: monkeypatch.setattr(planners, "MOST_FOR_SIMPLEX", 0)


@pytest.mark.parametrize(
    "shock",
    [
        ko.Shock(region="JPN", sector="C", loss=0.3, days=1, recovery="linear", recovery_days=4),
        ko.Shock(region="USA", loss=0.999),  # a cascade, with prices in the thousands
        ko.Shock(region="ZAF", sector="B", loss=0.001),
        ko.Shock(kind="demand", region="DEU", sector=["C", "F"], loss=-0.2),
    ],
)
def test_both_methods_agree_on_a_real_table(shock, all_large):
    exact = totals(RECOMMENDED.run(g20(), shock, 4))
    all_large()
    assert totals(RECOMMENDED.run(g20(), shock, 4)) == pytest.approx(exact, abs=1e-3 * max(exact.values()))


@pytest.mark.parametrize("seed", range(12))
def test_both_methods_find_a_balanced_plan_of_least_cost_on_any_table(seed, all_large):
    supply, use = random_tables(seed)
    economy, x0 = economy_of(supply, use), supply.sum(axis=2)
    plain = plain_mria(supply, use, np.ones(x0.shape), 1, 1)

    def cost():
        simulator = RECOMMENDED._prepare(economy, None)
        data, costs = (
            simulator.run(ko.Shock(region="R0", sector="S0", loss=0.6), 1).data,
            simulator.steps.costs,
        )
        x, t, v, k = (
            data[name][0].fillna(0).values for name in ("production", "trade", "rationing", "waste")
        )
        net = plain.net @ x.ravel() + (t.sum(axis=0) - t.sum(axis=1) + v - k).ravel()
        assert net == pytest.approx(plain.y, abs=1e-4 * x0[0, 0])
        idled = np.maximum(x0 - x, 0).sum()
        return (x - x0).sum() + costs.trade * t.sum() + costs.rationing * v.sum() + costs.idling * idled

    exact = cost()
    all_large()
    assert cost() == pytest.approx(exact, rel=1e-4, abs=1e-4 * x0[0, 0])


def test_pooling_keeps_each_firms_inputs_by_product_and_each_goods_sales():
    technology = technology_of(g20())
    matrix, output, products = technology.net_supply, technology.output, technology.products
    quick = pooled(matrix, output, abs(matrix) @ output / 2, products)
    assert quick.large.nnz < matrix.nnz / 4
    by_product = sparse.csr_array(np.eye(products.max() + 1)[:, products])
    for each in (quick, quick.apart(np.array([2, 42]), matrix)):
        whole = each.large + each.shares @ each.pools
        assert abs(by_product @ (whole - matrix)).max() < 1e-6
        assert whole @ output == pytest.approx(matrix @ output, abs=1e-6 * output.max())
    assert abs(whole - matrix)[[2, 42]].max() < 1e-6


def test_an_unfinished_search_is_an_error(all_large, monkeypatch):
    all_large()
    monkeypatch.setattr(primal_dual, "MOST_STEPS", 100)
    with pytest.raises(ko.KnockonError, match="after 100 steps the error is still"):
        RECOMMENDED.run(g20(), ko.Shock(region="JPN", loss=0.3), 1)


def test_a_small_shock_sets_off_little_trade():
    """At the least trade cost one route is free, and would be filled to save next to nothing."""
    model = ko.Mria(preset="recommended", traits=False)  # missing parts would add to what must be replaced
    for region in g20().regions[::4]:
        found = totals(model.run(g20(), ko.Shock(region=region, sector="C", loss=1e-4), 1))
        assert found["trade"] < 5 * found["direct_loss"] > found["gross_loss"]


def test_a_long_run_says_so_before_its_first_day(monkeypatch, caplog):
    monkeypatch.setattr(planners.InTurn, "seconds", lambda _: 60)
    said = []
    shock = ko.Shock(region="JPN", loss=0.01, days=1, recovery=[0.5, 0.25])
    ko.Mria(preset="rigid").run(g20(), shock, 9, progress=lambda _: said.append(caplog.text))
    assert "may take about 4 minutes. `preset: recommended`" in said[0]


def test_a_large_table_takes_a_price_for_goods_from_outside_that_keeps_its_baseline(monkeypatch):
    use = np.zeros((2, 2, 2, 1))
    use[0, 1, 1, 0], use[1, 0, 0, 0] = 30, 10
    technology = technology_of(economy_of([[[100, 0]], [[100, 0]]], use))
    monkeypatch.setattr(calibration, "LARGE", 0)
    prices = calibration.calibrate(technology).prices
    assert prices[1] == pytest.approx(1.05) and prices @ technology.net_supply == pytest.approx([1, 1])
