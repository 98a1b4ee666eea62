"""Output for a stepped demand curve (Fig. 3), who gets it, and the daily accounts."""

import numpy as np
import pytest
from helpers import random_economy
from scipy.optimize import minimize_scalar

import knockon as ko
from knockon.models.ces.shipping import produce


def serve(orders, bids, needs=0, stock=3, **parameters):
    """Firm 1 of the report. With no shock its unit cost is 0.5 + output / 6000, up to an output of 3,300."""
    model = ko.Ces(**{"rationing_band": 0, "stock_priority": 0, "stock_days": stock} | parameters)
    state, book = model._prepare(ko.read_table(builtin="wang-2020"), None).start(1)
    book.orders[0, :6], book.bid[:6], book.need[:6] = orders, bids, needs
    produce(state.firms, state.stores, book, 0, 0, 1, np.empty((2, 6)))
    firm = state.firms[0]
    assert book.shipped[:6].sum() == pytest.approx(firm["production"] * 3000)
    assert firm["revenue"] == pytest.approx(book.shipped[:6] @ book.bid[:6])
    return book.shipped[:6]


def test_cost_meets_a_step_of_demand():
    shipped = serve([1000, 1000, 1000, 500, 0, 0], [0.95, 1.2, 1.1, 0.9, 2, 2])
    assert shipped == pytest.approx([700, 1000, 1000, 0, 0, 0])


def test_cost_passes_between_two_steps():
    assert serve([1000, 1000, 1000, 0, 0, 0], [0.6, 1.2, 1.1, 1, 1, 1]) == pytest.approx(
        [0, 1000, 1000, 0, 0, 0]
    )


def test_equal_bids_at_cost_are_filled_and_share_a_shortage_in_proportion():
    assert serve(500, 1) == pytest.approx(500)
    assert serve([2000, 1000, 1000, 0, 0, 0], 1) == pytest.approx([1500, 750, 750, 0, 0, 0])


def test_the_curves_do_not_meet_at_the_limit_of_factors_or_of_stocks():
    orders, bids = [2000, 2000, 2000, 0, 0, 0], [2, 3, 1.5, 1, 1, 1]
    assert serve(orders, bids) == pytest.approx([1300, 2000, 0, 0, 0, 0])
    assert serve(orders, bids, stock=1.05) == pytest.approx([1150, 2000, 0, 0, 0, 0])


def test_bids_below_any_cost_get_nothing():
    assert not serve(500, 0.4).any()


@pytest.mark.parametrize("seed", range(20))
def test_output_is_the_largest_that_the_demand_curve_covers(seed):
    rng = np.random.default_rng(seed)
    orders, bids = rng.uniform(0, 1500, 6), rng.uniform(0.7, 1.2, 6).round(1 + seed % 3)
    best = max(min(orders[bids >= bid].sum(), 6000 * (bid - 0.5), 3300) for bid in bids)
    assert serve(orders, bids).sum() == pytest.approx(best)
    assert serve(orders, bids, rng.random(6), rationing_band=0.3, stock_priority=3).sum() == pytest.approx(
        best
    )


def test_the_band_shares_a_shortage_by_bid_and_by_need():
    orders = [2000, 2000, 0, 0, 0, 0]
    by_bid = serve(orders, [1.02, 1, 1, 1, 1, 1], rationing_band=0.1)
    by_need = serve(orders, 1, [0, 0.1, 0, 0, 0, 0], rationing_band=0.1, stock_priority=2)
    assert by_bid[:2] == pytest.approx([1700, 1300])
    assert by_need[:2] == pytest.approx([1300, 1700])


@pytest.mark.parametrize("band", [0, 100])
@pytest.mark.parametrize("bid", [0.9, 1.1])
def test_a_firm_that_serves_below_cost_ships_just_what_it_makes(band, bid):
    shipped = serve([2000, 1301, 0, 0, 0, 0], bid, serve_below_cost=True, rationing_band=band)
    assert shipped[:2] == pytest.approx(np.array([2000, 1301]) * 3300 / 3301)


@pytest.mark.parametrize("elasticity", [0.5, 1, 2])
def test_households_maximise_their_utility(elasticity):
    """On the first shocked day, when only the good of firm 1 has changed its price."""
    model = ko.Ces(
        saving_substitution=elasticity,
        household_good_substitution=1,
        household_origin_substitution=1,
        record_links=True,
    )
    shock = ko.Shock(region="R1", sector="S1", kind="labour", loss=0.05)
    day = model.run(ko.read_table(builtin="wang-2020"), shock, 1).data.sel(day=0)
    baseline, prices = np.array([750, 500, 1000, 250]), np.array([float(day.link_bid[1]), 1, 1, 1])
    means = float(day.income[0] + day.savings[0])

    def utility(spent):
        amounts = np.array([np.prod((spent / 2500 / prices) ** (baseline / 2500)), (means - spent) / 500])
        rho = 1 - 1 / elasticity
        return [5, 1] @ (amounts**rho / rho if rho else np.log(amounts))

    spent = minimize_scalar(lambda spent: -utility(spent), bounds=(1, means - 1), method="bounded").x
    assert day.link_order.to_numpy()[4::6] == pytest.approx(baseline * spent / 2500 / prices, rel=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_the_daily_accounts_hold_under_any_shock(seed):
    rng = np.random.default_rng(seed)
    nests = ("input", "factor", "good", "origin", "saving", "household_good", "household_origin")
    model = ko.Ces(
        **{f"{nest}_substitution": rng.choice([0, 0.5, 1, 2]) for nest in nests},
        information=["historical", "full", 2][seed % 3],
        stock_days=rng.choice([1.5, 3]),
        capital_supply_elasticity=rng.choice([1, 0.3]),
        record_links=True,
    )
    kind, lost = rng.choice(["labour", "capital", "capacity"]), rng.choice([0.3, 1])
    data = model.run(
        random_economy(seed), ko.Shock(region="R0", kind=str(kind), loss=lost, start=1, days=8), 16
    ).data
    for name in (
        "production",
        "price",
        "stock",
        "expected_production",
        "link_order",
        "link_bid",
        "link_shipment",
    ):
        assert (np.isfinite(data[name]) & (data[name] > -1e-9)).all(), name

    shipped, ordered, bid = (
        data.link_shipment.values[1:],
        data.link_order.values[:-1],
        data.link_bid.values[:-1],
    )
    sells = np.eye(9)[data.link_from_region * 3 + data.link_from_sector]
    consumes = np.eye(3)[data.link_to_region] * (data.link_to_sector.values < 0)[:, None]
    assert (shipped <= ordered).all()
    assert shipped @ sells == pytest.approx(data.production.values[1:].reshape(-1, 9), abs=1e-9)
    assert shipped * bid @ sells == pytest.approx((data.price * data.production).values[1:].reshape(-1, 9))
    assert shipped @ consumes == pytest.approx(data.consumption.sum("sector").values[1:])
    saved = data.income.values[1:] - shipped * bid @ consumes
    assert np.diff(data.savings, axis=0) == pytest.approx(saved, abs=1e-9)
    for factor in ("labour", "capital"):
        left = 1 - data.shock * (kind in (factor, "capacity"))
        assert (data[factor] <= 1.1 * left * data[factor][0] * (1 + 1e-9)).all()


def test_stocks_carry_the_average_cost_of_what_was_paid():
    """Firm 2 gets its first dearer delivery on day 1; its own price shows the cost of its stock a day later."""
    shock = ko.Shock(region="R1", sector="S1", kind="labour", loss=0.05)
    model = ko.Ces(information="full", origin_substitution=0, record_links=True)
    data = model.run(ko.read_table(builtin="wang-2020"), shock, 2).data
    flows = np.array([600, 300, 50, 50])
    shipped, paid = data.link_shipment.values[:, 1::6], data.link_bid.values[0, 1::6]
    stock = 3 * flows + shipped.sum(axis=0) - flows * float(data.production[:, 0, 1].sum()) / 2000
    average_cost = 1 + (paid - 1) * shipped[1] / stock
    assert float(data.stock[1, 0, 1]) == pytest.approx(stock.sum())
    orders = data.link_order.values[1, 6:12].sum()
    assert float(data.link_bid[1, 6]) == pytest.approx(flows @ average_cost / 2000 + orders / 4000, rel=1e-12)
