"""What holds on any table: random ones, with by-products, empty sectors and ties."""

from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mria_tables import TOTALS, economy_of, plain_mria, random_tables, totals

import knockon as ko


@st.composite
def cases(draw):
    seed = draw(st.integers(0, 10**6))
    supply, use = random_tables(seed)
    rng = np.random.default_rng(seed + 1)
    loss = rng.choice([0, 0, 0.1, 0.5, 1], supply.shape[:2]) * (supply.sum(axis=2) > 0)
    demand = np.ones((len(supply), supply.shape[2]))
    demand[0, 0] = rng.choice([1, 1, 0, 1.3])
    shocks = [ko.Shock(region=f"R{r}", sector=f"S{s}", loss=loss[r, s]) for r, s in np.argwhere(loss)]
    shocks.append(ko.Shock(kind="demand", region="R0", sector="P0", loss=1 - demand[0, 0]))
    spare, flexibility = rng.choice([0, 0.025, 0.5]), rng.choice([0, 0.25, 1, 10])
    return SimpleNamespace(
        rng=rng,
        supply=supply,
        use=use,
        economy=economy_of(supply, use),
        shocks=shocks,
        capacity=np.where(loss > 0, 1 - loss, 1 + spare),
        demand=demand,
        model=ko.Mria(
            spare_capacity=spare,
            trade_flexibility=flexibility,
            trade_cost=draw(st.sampled_from([None, 0, 1])),
        ),
    )


def close(found, expected):
    return np.allclose(found, expected, rtol=1e-6, atol=1e-6)


@given(cases())
def test_the_plan_is_feasible_and_optimal_and_its_accounts_add_up(case):
    result = case.model.run(case.economy, case.shocks, 1)
    data, found, flexibility = result.data.isel(day=0).fillna(0), totals(result), case.model.trade_flexibility
    x, t, v, k = (data[name].values for name in ("production", "trade", "rationing", "waste"))
    alpha = float(data["trade_cost"])
    plain = plain_mria(case.supply, case.use, case.capacity, flexibility, alpha, case.demand)

    assert min(part.min() for part in (x, t, v, k)) >= 0
    assert (x <= case.capacity * case.supply.sum(axis=2) + 1e-9).all()
    assert (t <= flexibility * case.use.sum(axis=3).transpose(0, 2, 1) + 1e-9).all()
    assert (v.ravel() <= plain.y + 1e-9).all()
    assert close(plain.net @ x.ravel() + (t.sum(axis=0) - t.sum(axis=1) + v - k).ravel(), plain.y)

    assert close(v.sum(), plain.z1)
    assert "another mix of industries" in data.attrs["notes"] or close(x.sum() + alpha * t.sum(), plain.z2)
    assert close(found["cost_of_rationing"], plain.z3(v.ravel()))
    assert close(found["cost"], case.supply.sum() - x.sum() - v.sum() + k.sum() + plain.z3(v.ravel()))
    assert close(data["output_change"], (x - case.supply.sum(axis=2)).sum(axis=1))


@given(cases())
def test_totals_ignore_label_order_scale_and_the_day_before(case):
    expected = totals(case.model.run(case.economy, case.shocks, 1))
    r, s, p = orders = [case.rng.permutation(size) for size in case.supply.shape]
    labels = [[f"{letter}{n}" for n in order] for letter, order in zip("RSP", orders, strict=True)]
    scale = 1.37 * 10.0 ** case.rng.integers(-6, 9)
    economy = economy_of(scale * case.supply[np.ix_(r, s, p)], scale * case.use[np.ix_(r, p, r, s)], labels)
    shocks = [ko.Shock(region="R0", loss=0.3, days=1), *(shock._replace(start=1) for shock in case.shocks)]
    data = case.model.run(economy, shocks, 2).data.isel(day=1)
    assert {name: float(data[name].sum()) / scale for name in TOTALS} == pytest.approx(expected, abs=1e-5)


@given(cases())
@settings(max_examples=20)
def test_the_calibrated_programmes_themselves_give_the_baseline(case):
    simulator = case.model._replace(trade_cost=None)._prepare(case.economy, None)
    simulator.keeps_baseline = False  # so that the day is solved
    assert close(list(totals(simulator.run([], 1)).values()), 0)


@given(cases())
@settings(max_examples=15)
def test_rationing_never_rises_with_flexibility(case):
    def rationing(spare, flexibility):
        model = ko.Mria(spare_capacity=spare, trade_flexibility=flexibility)
        return model._prepare(case.economy, None).impact(case.shocks, 1)

    grid = np.array([[rationing(spare, flexibility) for flexibility in (0, 0.25, 2)] for spare in (0, 0.1)])
    assert (np.diff(grid, axis=0) <= 1e-7).all()
    assert (np.diff(grid, axis=1) <= 1e-7).all()
