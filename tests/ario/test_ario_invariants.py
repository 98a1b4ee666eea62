"""What must hold on any table, under any mix of shocks."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import g20, random_economy, wiod
from hypothesis import given, settings
from hypothesis import strategies as st

import knockon as ko

DAYS = 40
timing = {"start": st.integers(0, 15), "days": st.integers(1, 10)}
place = {"region": st.sampled_from(["R0", "R1", "R*"])}
firms = place | {"sector": st.sampled_from(["S0", "S1", "S*"])}
rebuilt = {
    "recovery": st.just("rebuild"),
    "recovery_days": st.sampled_from([1, 3, 30]),
    "rebuilt_by": st.sampled_from([{"S2": 1}, {"S0": 0.3, "S[12]": 0.7}]),
    "rebuilding_factor": st.sampled_from([None, 0.5, 2]),
}
damage = {"damage": st.floats(0, 2400), "capital_stock": st.just(10_000)}
kinds = st.sampled_from(["capacity", "labour", "demand", "consumption"])
shocks = st.lists(
    st.builds(ko.Shock, kind=kinds, loss=st.floats(0, 1), **firms, **timing)
    | st.builds(ko.Shock, recovery=st.just("linear"), recovery_days=st.just(9), **damage, **firms, **timing)
    | st.builds(ko.Shock, **damage, **firms, **timing, **rebuilt)
    | st.builds(ko.Shock, kind=st.just("housing"), damage=damage["damage"], **place, **timing, **rebuilt),
    min_size=1,
    max_size=4,
)
models = st.builds(
    ko.Ario,
    preset=st.sampled_from([None, "boario"]),
    stock_days=st.sampled_from([1, 2, 10]),
    stock_threshold=st.sampled_from([0, 0.8, 1]),
    refill_days=st.sampled_from([1, 20]),
    adaptation_days=st.sampled_from([1, 30]),
    idle_capacity=st.sampled_from([0, 0.1]),
    order_rule=st.sampled_from(["capacity", "fixed"]),
    rebuild_in_full=st.just(True),
    record_links=st.just(True),
)


def trading(seed):
    economy = random_economy(seed)
    return replace(economy, exports=economy.output.ravel() * np.linspace(0, 0.3, 9))


@given(st.integers(0, 99), models, shocks)
def test_goods_and_money_are_conserved(seed, model, shocks):
    economy = trading(seed)
    data = model.run(economy, shocks, DAYS).data
    close = {"atol": 1e-9 * float(data.baseline_production.sum()), "rtol": 0}
    made, rebuilding, exports = (
        np.nan_to_num(data[name]).reshape(DAYS, -1) if name in data else np.zeros((DAYS, 9))
        for name in ("production", "rebuilding", "exports")
    )
    assert (made >= 0).all() and (data.stock >= 0).all()
    assert (data.production <= 1.25 * (1 - data.shock) * data.baseline_production + close["atol"]).all()

    # Each firm's output goes to its buyers, abroad or into rebuilding.
    seller, buyer = (
        data[f"link_{end}_region"].values * 3 + data[f"link_{end}_sector"].values for end in ("from", "to")
    )
    shipped, to_firms = data.link_shipment.to_numpy(), data.link_to_sector.values >= 0
    np.testing.assert_allclose(shipped @ np.eye(9)[seller] + exports + rebuilding, made, **close)
    np.testing.assert_allclose(
        shipped[:, ~to_firms].sum(axis=1), data.consumption.sum(["region", "sector"]), **close
    )

    # Each firm's stock grows by what arrives, less what it uses.
    used = made * economy.intermediate.sum(axis=0) / economy.output.ravel()
    arrived = shipped[:, to_firms] @ np.eye(9)[buyer[to_firms]]
    np.testing.assert_allclose(
        np.diff(data.stock.values.reshape(DAYS, -1), axis=0), (arrived - used)[1:], **close
    )

    # What is rebuilt was delivered, and with what is left it makes up the damage.
    if owed := sum(s.damage * (s.rebuilding_factor or 1) for s in shocks if s.recovery == "rebuild"):
        done, left = data.rebuilt.sum("region"), data.rebuilding_left.sum("region")
        np.testing.assert_allclose(done, rebuilding.sum(axis=1).cumsum(), atol=1e-6 * owed + 1e-300)
        assert float(done[-1] + left[-1]) == pytest.approx(owed)


@settings(max_examples=10)
@given(st.integers(0, 99), shocks)
def test_the_order_of_the_shocks_does_not_matter(seed, shocks):
    forth, back = (
        ko.Ario().run(trading(seed), order, DAYS).data.production for order in (shocks, shocks[::-1])
    )
    np.testing.assert_allclose(forth, back, rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("table", [g20, wiod])
@pytest.mark.parametrize(
    "keys", [{}, {"preset": "boario", "stock_threshold": 1, "refill_days": 1}, {"preset": "recommended"}]
)
def test_no_shock_no_change(table, keys):
    data = ko.Ario(**keys).run(table(), days=30).data
    assert abs(data.production - data.baseline_production).max() == 0
    assert abs(data.consumption - data.baseline_consumption).max() == 0


def test_firms_that_buy_nothing_lose_just_what_the_shock_takes():
    economy = random_economy(0)
    economy = replace(economy, intermediate=economy.intermediate * 0)
    data = ko.Ario().run(economy, ko.Shock(loss=0.5, days=1), 1).data
    np.testing.assert_allclose(data.production[0], economy.output / 365 / 2)


def test_negative_flows_and_outputs_are_noted():
    notes = ko.Ario().run(wiod(), days=1).data.attrs["notes"]
    assert "43 flows dropped" in notes and "c5 in LUX, c8 in LUX" in notes
