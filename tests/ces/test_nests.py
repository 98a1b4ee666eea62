"""The cheapest plan against SciPy and against the textbook limits."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import random_economy
from scipy.optimize import minimize

import knockon as ko
from knockon.models.ces.cost import adopt_plan
from knockon.models.ces.factors import take_factors
from knockon.models.ces.ordering import take_stock

NESTS = ("input_substitution", "factor_substitution", "good_substitution", "origin_substitution")


def ces(shares, inputs, elasticity):
    """Eq. 1 as printed, with every baseline quantity 1."""
    shares, inputs = np.asarray(shares), np.maximum(inputs, 1e-300)
    if elasticity == 0:
        return inputs.min()
    if elasticity == 1:
        return np.prod(inputs**shares)
    rho = 1 - 1 / elasticity
    with np.errstate(over="ignore"):
        return (shares @ inputs**rho) ** (1 / rho)


class Problem:
    """One firm with random prices, stocks and factors. A plan is labour, capital and the use of each link."""

    def __init__(self, seed, ample=False, **parameters):
        rng = np.random.default_rng(seed)
        economy = random_economy(seed, density=0.8)
        even = economy.intermediate.sqrt() * 10  # shares within a range that SciPy can resolve
        self.model = ko.Ces(labour_share=rng.uniform(0.2, 0.8), **parameters)
        economy = replace(economy, intermediate=even, final_demand=economy.final_demand + 1000)
        state, _ = self.model._prepare(economy, None).start(1)
        self.stores, self.firm = state.stores, state.firms[0]
        self.goods = state.stores.goods[: self.firm["stop_good"]]
        self.links = state.stores.links[: self.goods[-1]["stop_link"]]
        self.links["price"] = rng.uniform(0.6, 1.6, len(self.links))
        self.links["stock"] = 1000 if ample else rng.uniform(0.3, 1.6, len(self.links))
        self.firm["labour_left"], self.firm["capital_left"] = rng.uniform(0.5, 1, 2)
        take_factors(state.firms)
        take_stock(state.firms, state.stores, 0, 1)

        firm = self.firm
        self.left = np.array([firm["labour_left"], firm["capital_left"]])
        self.tau = np.array([firm["labour_elasticity"], firm["capital_elasticity"]])
        self.factor_shares = np.array([firm["labour_share"], 1 - firm["labour_share"]])
        self.limits = np.r_[
            self.left * [firm["labour_ceiling"], firm["capital_ceiling"]], self.links["stock"]
        ]

    def output(self, plan):
        model, firm = self.model, self.firm
        spans = [slice(good["first_link"], good["stop_link"]) for good in self.goods]
        amounts = [ces(self.links["share"][s], plan[2:][s], model.origin_substitution) for s in spans]
        added = ces(self.factor_shares, plan[:2], model.factor_substitution)
        bundle = ces(self.goods["share"], amounts, model.good_substitution)
        return ces([firm["factor_share"], firm["goods_share"]], [added, bundle], model.input_substitution)

    def cost(self, plan, as_price_taker=False):
        """What is paid. A price taker minimises the area under the factors' supply curves instead."""
        bills = plan[:2] * (plan[:2] / self.left) ** (1 / self.tau)
        bills = bills * self.tau / (1 + self.tau) if as_price_taker else bills
        goods = (self.links["flow"] * self.links["price"]) @ plan[2:] / self.firm["baseline"]
        return self.firm["factor_share"] * self.factor_shares @ bills + goods

    def solve(self, output):
        found = adopt_plan(self.firm, self.stores.goods, self.stores.links, output)
        notional = np.repeat(self.goods["notional"], self.goods["stop_link"] - self.goods["first_link"])
        use = np.minimum(self.links["stock"], notional * self.links["unit_demand"])
        return found.unit_cost, np.r_[found.labour, found.capital, use]

    def solve_with_scipy(self, output):
        """Each nest's amount is a variable too, which makes a Leontief nest a set of smooth constraints."""
        model, firm, size = self.model, self.firm, len(self.limits)
        amounts = size + np.arange(len(self.goods))
        added, bundle, top = amounts[-1] + np.arange(1, 4)
        nests = [
            (top, [added, bundle], [firm["factor_share"], firm["goods_share"]], model.input_substitution),
            (added, [0, 1], self.factor_shares, model.factor_substitution),
            (bundle, amounts, self.goods["share"], model.good_substitution),
        ]
        for amount, good in zip(amounts, self.goods, strict=True):
            origins = np.arange(good["first_link"], good["stop_link"])
            nests.append((amount, origins + 2, self.links["share"][origins], model.origin_substitution))

        def slack(x):
            return np.hstack([(ces(s, x[i], e) if e else x[i]) - x[made] for made, i, s, e in nests])

        bounds = [(1e-6, limit) for limit in self.limits] + [(1e-6, 10)] * (top - size) + [(output, output)]
        point = np.r_[self.limits, np.full(top + 1 - size, output)]
        for _ in range(5):  # SLSQP can stall just outside the constraints; a fresh start from there ends it
            point = minimize(
                lambda x: self.cost(x[:size], as_price_taker=True),
                point,
                method="SLSQP",
                bounds=bounds,
                constraints={"type": "ineq", "fun": slack},
                options={"ftol": 1e-13, "maxiter": 500},
            ).x
            if slack(point).min() > -1e-10:
                break
        assert slack(point).min() > -1e-8
        return point[:size]


def random_problem(seed, elasticities):
    rng = np.random.default_rng([seed, 1])
    problem = Problem(
        seed,
        **{nest: rng.choice(elasticities) for nest in NESTS},
        factor_supply_elasticity=rng.choice([0.5, 1, 3]),
        capital_supply_elasticity=rng.choice([0.5, 1, 3]),
        capital_spare_capacity=rng.uniform(0, 0.4),
    )
    return problem, problem.output(problem.limits), rng


@pytest.mark.parametrize("seed", range(30))
def test_the_cheapest_plan_is_scipys(seed):
    problem, capacity, rng = random_problem(seed, [0, 0.3, 0.7, 1, 1.5, 3])
    output = capacity * rng.uniform(0.75, 0.995)
    unit_cost, plan = problem.solve(output)
    reference = problem.solve_with_scipy(output)
    assert problem.cost(plan, True) == pytest.approx(problem.cost(reference, True), rel=1e-7)
    assert plan == pytest.approx(reference, abs=2e-3)
    assert unit_cost * output == pytest.approx(problem.cost(plan), rel=1e-10)


@pytest.mark.parametrize("seed", range(100))
def test_plans_make_their_output_within_the_limits_even_with_empty_stores(seed):
    problem, _, rng = random_problem(seed, [0, 0.05, 0.5, 1, 1.2, 4, 10])
    if problem.model.origin_substitution > 1:
        problem.links["stock"] = problem.limits[2:] = problem.limits[2:] * (
            rng.random(len(problem.links)) > 0.2
        )
        take_stock(problem.firm.base[:1], problem.stores, 0, 1)
    capacity = problem.output(problem.limits)
    for output in capacity * np.array([1e-3, 0.5, 0.9, 0.999, 1]) if capacity > 1e-9 else ():
        unit_cost, plan = problem.solve(output)
        assert (plan <= problem.limits).all()
        assert problem.output(plan) == pytest.approx(output, rel=1e-8)
        assert unit_cost * output == pytest.approx(problem.cost(plan), rel=1e-7)


def test_leontief_uses_everything_in_proportion():
    _, plan = Problem(1, **dict.fromkeys(NESTS, 0)).solve(0.25)
    assert (plan == 0.25).all()


def test_doing_without_an_input_does_not_cut_the_unit_cost():
    short, ample = (Problem(1, ample, essential=0, **dict.fromkeys(NESTS, 0)) for ample in (False, True))
    short.links["stock"] *= 0.1
    take_stock(short.firm.base[:1], short.stores, 0, 1)
    ample.firm["labour_left"], ample.firm["capital_left"] = short.left
    take_factors(ample.firm.base)
    unit_cost, plan = short.solve(0.5)
    assert (plan[2:] < 0.2).all()
    assert unit_cost == pytest.approx(ample.solve(0.5)[0])


def test_cobb_douglas_keeps_every_cost_share():
    problem = Problem(2, ample=True, spare_capacity=100, **dict.fromkeys(NESTS, 1))
    unit_cost, plan = problem.solve(0.8)
    prices = np.r_[plan[:2] / problem.left, problem.links["price"]]
    assert prices * plan == pytest.approx(unit_cost * 0.8, rel=1e-12)


@pytest.mark.parametrize(("limit", "near"), [(1, 1 - 1e-9), (1, 1 + 1e-9), (0, 1e-7)])
def test_elasticities_near_a_limit_give_the_limit(limit, near):
    exact, close = (Problem(3, **dict.fromkeys(NESTS, value)) for value in (limit, near))
    output = 0.95 * exact.output(exact.limits)
    assert close.solve(output)[1] == pytest.approx(exact.solve(output)[1], rel=1e-6)
