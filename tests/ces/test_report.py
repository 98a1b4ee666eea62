"""The four-firm example of Wang (2020), section 4."""

from functools import cache

import numpy as np
import pytest

import knockon as ko

TABLE_1 = np.array(
    [
        [700, 600, 500, 50, 750, 400],
        [500, 300, 400, 50, 500, 250],
        [200, 50, 900, 200, 1000, 1650],
        [100, 50, 200, 200, 250, 200],
    ]
)
SHOCK = ko.Shock(region="R1", sector="S1", kind="labour", loss=0.05, start=3, days=7)
AS_REPORTED = {"rationing_band": 0, "stock_priority": 0, "origin_substitution": 0}


@cache
def table():
    return ko.read_table(builtin="wang-2020")


def run(shocks=SHOCK, days=150, **parameters):
    return ko.Ces(record_links=True, **parameters).run(table(), shocks, days).data


def loss(**parameters):
    return float(run(**parameters).total_loss.sum())


def test_with_no_shock_every_day_is_table_1():
    data = run((), 365)
    assert np.abs(data.link_shipment / TABLE_1.ravel() - 1).max() < 1e-9
    assert np.abs(data.labour / [[650, 400], [1100, 350]] - 1).max() < 1e-9
    assert np.abs(data.capital / [[850, 600], [900, 150]] - 1).max() < 1e-9
    assert np.abs(data.price - 1).max() < 1e-9
    assert np.abs(data.savings / 500 - 1).max() < 1e-9


@pytest.mark.parametrize("parameters", [{}, AS_REPORTED])
def test_the_first_shocked_day_gives_table_3(parameters):
    day = run(days=4, **parameters).sel(day=3)
    orders, bids = (day[name].to_numpy().reshape(4, 6).T[:4] for name in ("link_order", "link_bid"))
    assert day.expected_production.to_numpy().ravel().round(1).tolist() == [2933.4, 2000, 4000, 1000]
    assert orders[0].round(1).tolist() == [684.5, 488.9, 195.6, 97.8]
    assert orders[1:] == pytest.approx(TABLE_1.T[1:4])
    assert bids[0, 1:].round(3).tolist() == [0.997, 0.999, 0.999]
    assert bids[1:, 1:] == pytest.approx(1)
    # By hand: at 3,000 the wage and rent of firm 1 average 3000 / 2933.42, and are half of its cost.
    assert bids[1:, 0] == pytest.approx(0.5 + 0.5 * 3000 / float(day.expected_production[0, 0]))


@pytest.mark.parametrize("parameters", [{}, AS_REPORTED])
def test_firm_1_dips_overshoots_and_returns(parameters):
    data = run(**parameters)
    change = (data.production / data.baseline_production - 1).to_numpy()
    assert -0.03 < change[3:10, 0, 0].min() < change[3:10, 0, 0].max() < -0.005
    assert change[10:40, 0, 0].max() > 5e-4
    assert np.abs(change[35:]).max() < 2e-3
    assert np.abs(change[-1]).max() < 1e-7
    assert data.attrs["diverged"] == 0


@pytest.mark.parametrize("parameters", [{}, AS_REPORTED])
def test_household_1_spends_savings_then_saves_then_spends_those(parameters):
    savings = run(**parameters).savings.sel(region="R1").to_numpy()
    assert savings[3:10].mean() < 497
    assert savings[11:25].mean() > 500.5
    assert savings[-1] == pytest.approx(500, abs=1e-4)


def test_the_older_the_information_the_larger_the_loss():
    losses = [loss(information=level) for level in ("full", "historical", 1, 2, 3, 5)]
    assert (np.diff(losses) > 0).all()
    assert loss(information=0) == losses[1]
    assert loss(information="full", **AS_REPORTED) < loss(**AS_REPORTED)


def test_with_full_information_only_the_surprise_leaves_orders_unfilled():
    data = run(information="full")
    unfilled = (data.incoming_demand - data.production).sum(["region", "sector"]).to_numpy()
    assert np.flatnonzero(unfilled > 1e-6).tolist() == [3]


def test_a_lagging_buyer_hears_of_the_shock_late():
    bids = run(days=8, information=[{"region": "R2", "sector": "S1", "value": 2}]).link_bid.to_numpy()
    late, prompt = bids[:, 2], bids[:, 3]  # of firms 3 and 4, for the good of firm 1
    assert late[3:5] == pytest.approx(1, abs=1e-3)
    assert late[5] > 1.008 < prompt[3]


def test_agents_can_differ_in_what_they_know():
    firms_only = [{"sector": "*", "value": "full"}]
    households_only = [{"value": "full"}, {"sector": "*", "value": "historical"}]
    losses = [loss(information=level) for level in ("full", firms_only, households_only, "historical")]
    assert len(set(losses)) == 4
    assert losses[0] == min(losses) == loss(information=[{"region": "R?", "value": "full"}])


@pytest.mark.parametrize(
    ("parameters", "symptom"),
    [({"information": 10}, "not returning"), ({"information": 5, **AS_REPORTED}, "world output ends at 0%")],
)
def test_a_run_that_diverges_says_so(parameters, symptom, caplog):
    data = run(days=300, **parameters)
    assert data.attrs["diverged"] == 1
    assert symptom in data.attrs["notes"]
    assert "The run diverges" in caplog.text


def test_a_lasting_shock_diverges_only_if_output_keeps_swinging():
    lasting = SHOCK._replace(days=None)
    assert run(lasting, 300).attrs["diverged"] == 0
    assert "still swings" in run(lasting, 300, information=10).attrs["notes"]


@pytest.mark.parametrize("refill_days", [3, 10, 30])
def test_a_run_cut_short_while_it_recovers_does_not_diverge(refill_days):
    assert not any(run(days=days, refill_days=refill_days).attrs["diverged"] for days in range(5, 160, 9))
