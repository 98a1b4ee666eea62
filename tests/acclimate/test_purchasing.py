"""The purchasing solver against SLSQP, brute force and the first-order conditions.

`Supplier` states the cost of an order anew, in the plainest form, so that no kernel checks itself.
"""

from dataclasses import dataclass

import numpy as np
import pytest
from helpers import from_python, g20, random_economy
from scipy.optimize import minimize

import knockon as ko
from knockon.models.acclimate import prices
from knockon.models.acclimate.market.allocation import allocate, choose_piece
from knockon.models.acclimate.market.purchasing import BATCH, new_desk
from knockon.models.acclimate.market.state import Offer
from knockon.models.acclimate.market.supply_curve import LEAST_STIFFNESS, bid_price, draw_curve, read_offer
from knockon.models.acclimate.prices import PriceSimulator
from knockon.models.compiled import kernel
from knockon.models.records import records
from knockon.readers.transit import read_transit

EXTENSION, LINEAR = 5.0, 0.05


@dataclass
class Supplier:
    baseline: float
    shipped: float
    normal: float
    production: float
    expected: float
    capacity: float
    unit_cost: float
    offer_price: float
    quadratic: float
    least_stiffness: float = LEAST_STIFFNESS

    def __post_init__(self):
        self.trend = self.expected / self.production if self.production else 0.0
        self.others = self.trend * (self.production - self.shipped)
        self.limit = max(self.capacity - self.others, 0.0)
        self.start = min(self.limit, self.trend * self.shipped)
        self.marginal = self.unit_cost + EXTENSION * max(self.production - self.normal, 0) / self.normal
        self.base = self.offer_price - self.extension(self.expected)

    def extension(self, output):
        return (
            EXTENSION
            * np.maximum(output - self.normal, 0) ** 2
            / (2 * self.normal * np.maximum(output, 1e-300))
        )

    def price(self, order):
        extended, knee = self.base + self.extension(self.others + order), max(self.normal - self.others, 0)
        at_knee = self.base + self.extension(self.others + knee)
        if self.marginal > at_knee or knee == 0:
            return np.maximum(self.marginal, extended)
        return np.where(order < knee, self.marginal + (at_knee - self.marginal) * order / knee, extended)

    def cost(self, order):
        change = order - self.baseline
        return (
            self.price(order) * order
            + LINEAR * abs(change)
            + max(self.quadratic, self.least_stiffness * self.baseline) / 2 * (change / self.baseline) ** 2
        )


def random_problem(seed, count, least_stiffness=LEAST_STIFFNESS):
    rng = np.random.default_rng(seed)
    suppliers, quadratic = [], rng.choice([0.0, 0.08, 0.08, 8.0])
    for _ in range(count):
        baseline = 10 ** rng.uniform(0.5, 6)
        normal = baseline * 10 ** rng.uniform(0, 3) * rng.choice([1, 1, 1, 0.3])
        production, expected = normal * rng.choice([1, rng.uniform(0.7, 1.1), rng.uniform(0.98, 1.02)], 2)
        shipped = min(production, baseline * rng.choice([1, 0, rng.uniform(0, 2)]))
        unit_cost = rng.choice([0.95, rng.uniform(0.9, 1.1)])
        price = unit_cost + rng.choice([0.05, rng.uniform(0, 0.2)])
        state = normal, production, expected, 1.1 * normal, unit_cost, price
        suppliers.append(Supplier(baseline, shipped, *state, quadratic, least_stiffness))
    wanted = sum(s.baseline for s in suppliers) * rng.choice(
        [1, rng.uniform(0.99, 1.01), rng.uniform(0.05, 2)]
    )
    return suppliers, min(wanted, sum(s.limit for s in suppliers))


@kernel
def order_and_bid(desk, offers, baseline, shipped, quadratic, least_stiffness, total):
    curves, suppliers = desk.curves, range(np.uint64(0), np.uint64(len(offers)))
    for i in suppliers:
        read_offer(curves, i, offers[i], baseline[i], shipped[i])
        curves.limit[i], curves.linear_penalty[i], curves.quadratic_penalty[i] = (
            curves.room[i],
            LINEAR,
            quadratic,
        )
        draw_curve(curves, i, least_stiffness)
        choose_piece(curves, i, False)
    allocate(desk, suppliers, total)
    for i in suppliers:
        curves.bid[i] = bid_price(curves, i, curves.order[i])


def solve(suppliers, total, tangents=True):
    """The columns of the suppliers' curves, with their orders and bids."""

    def each(name):
        return np.array([getattr(s, name) for s in suppliers], float)

    offers = records(
        Offer,
        normal_output=each("normal"),
        steepness=EXTENSION / 2 / each("normal"),
        extension_cost=EXTENSION,
        marginal_cost=each("marginal"),
        base_price=each("base"),
        trend=each("trend"),
        slack=each("normal") - each("expected"),
        room=each("capacity") - each("expected"),
    )
    penalties = suppliers[0].quadratic, suppliers[0].least_stiffness
    desk = new_desk(len(suppliers), penalties[1] if tangents else LEAST_STIFFNESS)
    from_python(order_and_bid)(desk, offers, each("baseline"), each("shipped"), *penalties, total)
    columns = {name: desk.curves[name][: len(suppliers)] for name in ("order", "bid", "drop")}
    return columns | {"on_tangents": np.array_equal(desk.tangents["order"], columns["order"])}


def cost(suppliers, orders):
    return sum(s.cost(order) for s, order in zip(suppliers, orders, strict=True))


def slsqp_cost(suppliers, total):
    """As the authors' program sets it up, but held to the total."""
    baseline, limit, start = (
        np.array([getattr(s, name) for s in suppliers]) for name in ("baseline", "limit", "start")
    )
    found = minimize(
        lambda x: cost(suppliers, x * baseline) / baseline.sum(),
        start / baseline,
        method="SLSQP",
        bounds=list(zip(0 * limit, limit / baseline, strict=True)),
        constraints={"type": "eq", "fun": lambda x: (x @ baseline - total) / baseline.sum()},
    )
    orders = np.clip(found.x * baseline, 0, limit)
    return cost(suppliers, orders) if orders.sum() == pytest.approx(total, rel=1e-9) else None


@pytest.mark.parametrize("least_stiffness", [LEAST_STIFFNESS, 0.5])
@pytest.mark.parametrize("count", [2, 3, 5, 12, 60])
def test_orders_add_up_and_no_small_shift_between_suppliers_is_cheaper(count, least_stiffness):
    for seed in range(3000 // count):
        suppliers, total = random_problem(seed, count, least_stiffness)
        curves = solve(suppliers, total)
        orders = curves["order"]
        assert orders.sum() == pytest.approx(total, rel=1e-11), seed
        more, less = [np.inf], [-np.inf]
        for s, bid, order in zip(suppliers, curves["bid"], orders, strict=True):
            assert 0 <= order <= s.limit + 1e-12 * s.normal, seed
            assert order == 0 or bid == pytest.approx(s.price(order), rel=1e-9), seed
            step = 1e-6 * max(s.baseline, order)
            if order + step <= s.limit:
                more.append((s.cost(order + step) - s.cost(order)) / step)
            if order >= step:
                less.append((s.cost(order) - s.cost(order - step)) / step)
        assert max(less) <= min(more) + 1e-5 * max(1, abs(min(more))), seed


@pytest.mark.parametrize("substitution", [0.1, 2, 100])
def test_tangents_give_the_orders_that_levelling_gives(substitution):
    on_tangents = 0
    for seed in range(300):
        suppliers, total = random_problem(seed, 2 + seed % 7, 1 / substitution)
        quick, general = solve(suppliers, total), solve(suppliers, total, tangents=False)
        np.testing.assert_allclose(quick["order"], general["order"], atol=1e-7 * total, rtol=0)
        on_tangents += quick["on_tangents"]
    assert on_tangents >= 150


@pytest.mark.parametrize("loss", [0.1, 0.9])
def test_the_shortcuts_do_not_change_a_run_under_the_recommended_rules(loss, monkeypatch):
    """They are the tangents, and ordering all that tight limits allow.

    Levelling finds orders to 1e-7 of a store's total, which is more of a small supplier's output.
    """

    def production():
        shock = ko.Shock(region="JPN", loss=loss, days=6)
        return ko.Acclimate(preset="recommended").run(g20(), shock, 8).data["production"]

    quick = production()
    monkeypatch.setattr(prices, "new_desk", lambda suppliers, *_: new_desk(suppliers, LEAST_STIFFNESS))
    np.testing.assert_allclose(quick, production(), rtol=1e-4)


@pytest.mark.parametrize(("count", "points"), [(2, 20001), (3, 401)])
def test_against_brute_force(count, points):
    """Convex problems reach the global optimum. The others may miss it, by no more than the drops allow."""
    missed = 0
    for seed in range(200):
        suppliers, total = random_problem(seed, count)
        suppliers.sort(key=lambda s: min(s.limit, total))
        grids = [
            np.append(np.linspace(0, min(s.limit, total), points), min(s.baseline, s.limit))
            for s in suppliers[:-1]
        ]
        orders = np.meshgrid(*grids, sparse=True)
        last = total - sum(orders)
        feasible = (last >= 0) & (last <= suppliers[-1].limit * (1 + 1e-12))
        best = np.where(feasible, cost(suppliers, [*orders, np.maximum(last, 0)]), np.inf).min()
        curves = solve(suppliers, total)
        excess = cost(suppliers, curves["order"]) - best
        assert excess <= (1e-9 + curves["drop"].max()) * total, seed
        missed += excess > 1e-6 * total
    assert missed <= 20


class Watched(PriceSimulator):
    """Keeps each day's purchasing problems, with the orders that were sent."""

    def baseline_market(self, core):
        self.market, self.problems = super().baseline_market(core), []
        return self.market

    def start(self, core, workers):
        decisions, market, network, firms = (
            super().start(core, workers),
            self.market,
            core.network,
            core.firms,
        )

        def supplier(link):
            f = network.seller[link]
            state = firms.production[f], market.expected_production[f], firms.capacity[f], market.unit_cost[f]
            normal = firms.remaining[f] * network.output[f]
            return Supplier(
                network.flow[link], market.shipment[link], normal, *state, market.offer_price[f], 80.0
            )

        def step():
            decisions.step()
            for links in np.split(np.arange(len(network.flow)), network.first_link[1:-1]):
                if len(links) > 1 and market.order[links].any():
                    self.problems.append(([supplier(link) for link in links], market.order[links]))

        return decisions._replace(step=step)


def test_over_a_run_the_orders_are_no_dearer_than_slsqp_from_the_same_start():
    run = Watched(ko.Acclimate(), random_economy(1, regions=4, sectors=2), read_transit(3, range(4)))
    run.run(ko.Shock(region="R0", sector="S0", loss=0.9, days=10), 25)
    pairs = [(cost(s, orders), slsqp_cost(s, orders.sum())) for s, orders in run.problems]
    ours, theirs = np.array([pair for pair in pairs if pair[1] is not None]).T
    assert len(ours) > 250
    assert ours.sum() <= theirs.sum()


def test_stores_with_more_suppliers_than_a_batch_holds_get_the_cheapest_orders():
    regions = BATCH + 20
    economy = random_economy(3, regions=regions, sectors=1, density=BATCH / regions)
    run = Watched(ko.Acclimate(), economy, read_transit(1, range(regions)))
    run.run(ko.Shock(region="R0", loss=0.9, days=1), 1)
    sizes = [len(orders) for _, orders in run.problems]
    assert min(sizes) < BATCH < max(sizes)
    for suppliers, orders in run.problems[::40]:
        np.testing.assert_allclose(orders, solve(suppliers, orders.sum())["order"], atol=1e-7 * orders.sum())
