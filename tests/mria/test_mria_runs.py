"""Runs as users make them: days, results, messages, and a solver that fails."""

import numpy as np
import pytest
import xarray as xr
from helpers import ROOT
from highspy import Highs
from mria_tables import economy_of, totals, toy

import knockon as ko
from knockon.models.mria import solver
from knockon.models.mria.steps import Steps

FLOOD = ko.Shock(region="Harbour", sector=["refining", "chemicals"], loss=0.3)


def test_each_distinct_day_is_solved_once_and_as_if_alone(monkeypatch):
    alone = [totals(ko.Mria().run(toy(), FLOOD._replace(loss=loss), 1))["cost"] for loss in (0.3, 0.15)]
    solved, step = [], Steps.least_rationing
    monkeypatch.setattr(Steps, "least_rationing", lambda *given: solved.append(1) or step(*given))
    shocks = [FLOOD._replace(start=1, days=2, recovery=[0.5, 0.5]), FLOOD._replace(start=6, days=1)]
    cost = ko.Mria().run(toy(), shocks, 8).data["cost"].values
    assert len(solved) == 2
    assert cost == pytest.approx([0, alone[0], alone[0], alone[1], alone[1], 0, alone[0], 0])


def test_impact_is_the_runs_rationing_whatever_came_before():
    shocks = [
        ko.Shock(region=region, sector=sector, loss=0.2, days=2, recovery="linear", recovery_days=3)
        for sector in ("chemicals", "food", "building")
        for region in toy().regions
    ]
    simulator = ko.Mria()._prepare(toy(), None)
    impacts = [simulator.impact(shock, 6) for shock in shocks]
    assert impacts == pytest.approx(
        [simulator.run(shock, 6).summary().rationing for shock in shocks], rel=1e-8
    )
    assert impacts[::-1] == [simulator.impact(shock, 6) for shock in shocks[::-1]]
    assert impacts == [ko.Mria()._prepare(toy(), None).impact(shock, 6) for shock in shocks]
    assert min(impacts) == 0 < max(impacts)


def test_a_run_does_not_depend_on_earlier_runs():
    simulator = ko.Mria()._prepare(toy(), None)
    simulator.run(ko.Shock(region="Delta", loss=0.7), 1)
    xr.testing.assert_identical(simulator.run(FLOOD, 1).data, ko.Mria().run(toy(), FLOOD, 1).data)


def test_shadow_prices_tell_what_a_little_more_would_save():
    def rationing(shock=FLOOD, **parameters):
        return ko.Mria(**parameters)._prepare(toy(), None).impact(shock, 1)

    data = ko.Mria().run(toy(), FLOOD, 1).data.isel(day=0)
    worth = (data["capacity_shadow_price"] * data["baseline_production"]).where(data["shock"] == 0)
    assert rationing() - rationing(spare_capacity=0.025001) == pytest.approx(
        1e-6 * float(worth.sum()), rel=1e-4
    )

    data = ko.Mria(trade_flexibility=0.1).run(toy(), FLOOD, 1).data.isel(day=0)
    saved = rationing(trade_flexibility=0.1) - rationing(trade_flexibility=0.100001)
    assert (
        0 < saved == pytest.approx(1e-5 * float((data["trade_shadow_price"] * data["trade"]).sum()), rel=1e-4)
    )


def test_a_region_whose_chemicals_differ_gains_nothing_from_them():
    """The paper's Noord-Brabant case."""

    def gain(**parameters):
        data = (
            ko.Mria(**parameters).run(toy(), ko.Shock(region="Harbour", sector="chemicals", loss=0.1), 1).data
        )
        sold = data["trade"].sel(from_region="Delta", product="chemicals").sum()
        change = (data["production"][0] - data["baseline_production"]).loc["Delta", "chemicals"]
        return float(sold), float(change)

    usual, barred = gain(), gain(trade_flexibility={"region": "Delta", "product": "chemicals", "value": 0})
    assert barred[0] == 0 < usual[0]
    assert barred[1] < usual[1]


def test_the_example_runs_and_its_result_repeats_it(cli):
    ran = cli("run", ROOT / "examples/mria_flood.yaml", "-o", "a.nc")
    assert ran.status == 0
    assert all(words in ran.out for words in ("Rationing", "Economic cost", "of which waste", "is invented"))
    assert cli("run", "a.nc", "-o", "b.nc").status == 0
    first = ko.read_result("a.nc")
    xr.testing.assert_identical(first.data, ko.read_result("b.nc").data)
    assert ko.read_scenario("a.nc").model.trade_cost == float(first.data["trade_cost"]) > 0
    summary = first.summary()
    assert summary.cost == pytest.approx(
        summary.cost_of_supply + summary.cost_of_waste + summary.cost_of_rationing
    )
    assert summary.by_region["rationing"].sum() == pytest.approx(summary.rationing)


def test_inspect_tells_what_is_left_out(cli):
    assert "left out: 2 (refining in Plains" in cli("inspect", "toy-coast", "--model", "mria").out


def test_what_is_not_used_is_said():
    assert "`transit` is not used" in ko.Mria().run(toy(), [], 1, transit=3).data.attrs["notes"]
    with pytest.raises(ko.InputError, match="cannot honour a shock of kind 'transport'"):
        ko.Mria().run(toy(), ko.Shock(kind="transport", loss=1), 1)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"preset": "loose"}, "preset: should be 'rigid'"),
        ({"trade_cost": -1}, "trade_cost: should be greater"),
        ({"spare_capacity": -0.1}, "spare_capacity: should be greater"),
        (
            {"trade_flexibility": [{"sector": "food", "value": 0}]},
            "region, to_region, product, but not by sector",
        ),
        ({"trade_flexibility": [{"product": "fuels", "value": 0}]}, r"flexibility\[1\].*Did you mean 'fuel'"),
    ],
)
def test_bad_parameters(parameters, message):
    with pytest.raises(ko.InputError, match=message):
        ko.Mria(**parameters).run(toy(), [], 1)


def test_a_stalled_solver_is_replaced_or_reported(monkeypatch):
    expected = totals(ko.Mria().run(toy(), FLOOD, 1))
    simulator = ko.Mria()._prepare(toy(), None)
    monkeypatch.setitem(solver.QUICK, "time_limit", 0.0)
    assert totals(ko.Mria().run(toy(), FLOOD, 1)) == pytest.approx(expected, abs=1e-6)
    monkeypatch.setattr(Highs, "run", lambda _: None)
    with pytest.raises(ko.KnockonError, match="Day 1 could not be solved"):
        simulator.run(FLOOD._replace(start=1), 2)


def test_an_answer_that_breaks_a_constraint_is_refused(monkeypatch):
    simulator, honest = ko.Mria()._prepare(toy(), None), Highs.getSolution

    def halved(highs):
        solution = honest(highs)
        solution.col_value = np.array(solution.col_value) / 2
        return solution

    monkeypatch.setattr(Highs, "getSolution", halved)
    with pytest.raises(ko.KnockonError, match="breaks a constraint"):
        simulator.impact(FLOOD, 1)


def test_a_table_that_cannot_make_what_it_rations_is_an_error():
    """Each of two sectors needs more of the other's product than that makes; stocks fill the gap."""
    use = np.zeros((1, 3, 1, 3))
    use[0, 0, 0, 1] = use[0, 1, 0, 0] = 20
    use[0, 0, 0, 2] = 1
    with pytest.raises(ko.KnockonError, match="use more than they make"):
        ko.Mria().run(economy_of([10 * np.eye(3)], use), ko.Shock(sector="S2", loss=0.5), 1)
