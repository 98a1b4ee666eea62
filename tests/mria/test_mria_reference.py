"""Real tables, and the results of the authors' program and of an independent one."""

import numpy as np
import pandas as pd
import pytest
from helpers import case as case_file
from helpers import g20, shared
from mria_tables import finland, totals, toy

import knockon as ko


def manufacturing():
    return ko.Shock(region="Uusimaa", sector=finland().sectors[3:14], loss=0.1)  # I_10_12 to I_31_33


def cases(name):
    return pd.read_csv(case_file(f"mria/{name}.csv"))


def test_toy_coast_is_as_in_the_authors_program():
    """They cap each cell of rationing in step 2, so with trade they can only do as well or worse there."""
    for case in cases("toy_authors_program").itertuples():
        model = ko.Mria(
            spare_capacity=case.spare_capacity, trade_flexibility=case.trade_flexibility, trade_cost=1.2
        )
        flood = ko.Shock(region="Harbour", sector=["food", "refining", "chemicals"], loss=case.loss)
        found = totals(model.run(toy(), flood, 1))
        assert found["rationing"] == pytest.approx(case.rationing, rel=1e-6)
        assert 1.2 * found["trade"] - found["total_loss"] <= 1.2 * case.trade - case.output_loss + 1e-5
        if not case.trade_flexibility:
            expected = [case.output_loss, case.rationing_equivalent]
            assert [found["total_loss"], found["cost_of_rationing"]] == pytest.approx(expected, rel=1e-6)


def test_the_vale_rations_as_in_the_authors_program():
    vale = ko.read_table(shared("tables/the-vale"), unit="million EUR")
    for case in cases("vale_authors_program").itertuples():
        model = ko.Mria(spare_capacity=case.spare_capacity, trade_flexibility=case.trade_flexibility)
        result = model.run(vale, ko.Shock(region="Elms", sector="Manu", loss=0.1), 1)
        assert result.summary().rationing == pytest.approx(case.rationing, rel=1e-6)


@pytest.mark.parametrize(("preset", "row"), [("flexible", 0), ("rigid", 1)])
def test_finland_rations_as_in_the_authors_program(preset, row):
    case = cases("finland_authors_program").iloc[row]
    found = totals(ko.Mria(preset=preset, trade_cost=case.trade_cost).run(finland(), manufacturing(), 1))
    assert found["rationing"] == pytest.approx(case.rationing, rel=1e-6)
    independent = cases("finland_sensitivity").set_index(["spare_capacity", "trade_flexibility"])
    assert found["cost"] == pytest.approx(
        independent.cost[case.spare_capacity, case.trade_flexibility], rel=1e-5
    )


@pytest.mark.parametrize("flexibility", [0, 0.25, 1])
def test_finland_sensitivity(flexibility):
    """Steps 1 and 2 of the 18 settings. To save time each starts from the last, as a run's days do."""
    simulator = ko.Mria(trade_flexibility=flexibility, trade_cost=1.25)._prepare(finland(), None)
    steps, technology, first = simulator.steps, simulator.technology, None
    for case in cases("finland_sensitivity").query("trade_flexibility == @flexibility").itertuples():
        simulator.spare[:] = case.spare_capacity
        day = simulator._day(simulator.forcing(manufacturing(), 1), 0)
        first = steps.least_rationing(day, first)
        z2 = technology.output.sum() + steps.least_production(day, first).objective
        assert first.objective * technology.per_day == pytest.approx(case.rationing, rel=1e-6)
        assert z2 * technology.per_day == pytest.approx(case.z2, rel=1e-5)


def test_finland_keeps_its_baseline_at_the_calibrated_trade_cost():
    simulator = ko.Mria()._prepare(finland(), None)
    assert simulator.model.trade_cost == pytest.approx(1.4888, abs=2e-4)
    simulator.keeps_baseline = False  # so that the day is solved
    assert list(totals(simulator.run([], 1)).values()) == pytest.approx([0] * 9, abs=1e-9)


def test_finland_can_lose_everything():
    data = ko.Mria().run(finland(), ko.Shock(loss=1), 1).data
    assert np.allclose(data["rationing"][0], data["baseline_final_demand"])


def test_refining_in_uusimaa_has_three_zones():
    """No rationing, then rationing within the product's own final demand, then a cascade (section 3.3)."""
    simulator = ko.Mria()._prepare(finland(), None)
    own = float(simulator.run([], 1).data["baseline_final_demand"].loc["Uusimaa", "C_19_22"])
    losses = [0.005, 0.2, 0.5, 0.9, 1]
    rationing = [simulator.impact(ko.Shock(region="Uusimaa", sector="I_19_22", loss=it), 1) for it in losses]
    slopes = np.diff(rationing) / np.diff(losses)
    assert rationing[0] == 0 < rationing[1] < rationing[2] < own < rationing[3]
    assert slopes[3] > 2 * slopes[1]


def test_finland_runs_in_acclimate():
    shock = ko.Shock(region="Uusimaa", sector="I_19_22", loss=0.9, start=2)
    data = ko.AcclimateBasic().run(finland(), shock, 12, transit=1).data
    assert float(data["baseline_production"].sum()) > 0.8 * finland().output.sum() / 365
    assert np.allclose(data["total_loss"][:2], 0, atol=1e-6)
    assert data["indirect_loss"][-1] > 0


def test_a_demand_shock_without_trade_is_leontiefs_answer():
    economy = g20()
    shock = ko.Shock(kind="demand", region="JPN", sector="F", loss=-0.02)
    data = ko.Mria(spare_capacity=1, trade_flexibility=0).run(economy, shock, 1).data
    output, extra = economy.output.ravel(), np.zeros(economy.output.size)
    firm = economy.regions.index("JPN") * len(economy.sectors) + economy.sectors.index("F")
    extra[firm] = 0.02 * economy.final_demand[firm].sum() / 365
    inputs = economy.intermediate.toarray() / np.where(output > 0, output, 1)
    change = (data["production"][0] - data["baseline_production"]).fillna(0).values.ravel()
    assert change == pytest.approx(np.linalg.solve(np.eye(len(output)) - inputs, extra), abs=1e-6)
