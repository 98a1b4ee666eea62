"""What must hold on any table, under any shock."""

import numpy as np
import pytest
import xarray as xr
from helpers import g20, random_economy, shared, wiod
from hypothesis import given
from hypothesis import strategies as st

import knockon as ko

VARIANTS = [ko.Acclimate, ko.AcclimateBasic, ko.AcclimateDemand]
JAPAN = ko.Shock(region="JPN", sector="C", loss=0.999, start=2, days=20)


def assert_sound(data):
    firms, slack = data.baseline_production.notnull(), 1e-9 * float(data.baseline_production.sum())
    for name in ("production", "capacity", "stock", "incoming_demand", "price"):
        if name in data:
            values = data[name].to_numpy()[:, firms]
            assert np.isfinite(values).all() and (values >= 0).all(), name
    assert not (data.production > data.capacity).any()
    assert not (data.production > 1.1 * (1 - data.shock) * data.baseline_production + slack).any()
    assert (data.consumer_stock >= 0).all() and (data.in_transit >= -slack).all()
    assert not (data.consumption < 0).any()

    # Goods are conserved: what is made is used, consumed, discarded, stored or on its way.
    def world(name):
        return data[name].sum([dim for dim in data[name].dims if dim != "day"])

    held = world("stock") + world("consumer_stock") + world("in_transit")
    net = world("production") - world("input_use") - world("consumption") - world("discarded")
    np.testing.assert_allclose(held.diff("day"), net[1:], atol=slack, rtol=0)


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("table", [g20, wiod])
@pytest.mark.slow
def test_no_shock_moves_no_firm_in_a_year(variant, table):
    data = variant().run(table(), days=365).data
    assert abs(data.production / data.baseline_production - 1).max() <= 1e-9


def test_printed_parameters_keep_the_baseline_and_change_the_loss():
    printed = ko.Acclimate(extension_cost=10, linear_penalty=0.025, quadratic_penalty=0.16, rationing_band=0)
    assert abs(printed.run(g20(), days=60).data.gross_loss).max() == 0
    data = printed.run(g20(), JAPAN, 12).data
    assert_sound(data)
    assert data.gross_loss.sum() > 1.05 * ko.Acclimate().run(g20(), JAPAN, 12).data.gross_loss.sum()


@pytest.mark.parametrize("variant", VARIANTS)
def test_threads_do_not_change_the_result(variant):
    one, two = (variant().run(g20(), JAPAN, 30, threads=threads).data for threads in (1, 2))
    xr.testing.assert_identical(one, two)
    assert_sound(one)


def test_wiod_runs_as_it_is():
    shock = ko.Shock(region="JPN", sector="c16", loss=1, start=2, days=20)
    result = ko.Acclimate().run(wiod(), shock, 40, transit=shared("tables/wiod-2011/transit_days.csv"))
    assert_sound(result.data)
    assert "Negative values" in result.data.attrs["notes"]


shocks = st.builds(
    ko.Shock,
    kind=st.sampled_from(["capacity", "capacity", "storage", "consumption", "transport"]),
    region=st.sampled_from([None, "R0", "R1"]),
    sector=st.sampled_from([None, "S0", "S1"]),
    loss=st.sampled_from([1.0, 0.999]) | st.floats(0, 1),
    start=st.integers(0, 10),
    days=st.integers(1, 30),
)


@pytest.mark.parametrize("variant", VARIANTS)
@given(
    seed=st.integers(0, 10_000),
    size=st.tuples(st.integers(2, 4), st.integers(2, 3)),
    shocks=st.lists(shocks, min_size=1, max_size=3),
    stock_days=st.sampled_from([1, 2.5, 15]),
    transit=st.integers(1, 6),
    essential_share=st.sampled_from([0, 0.3]),
)
def test_random_economies_stay_sound(variant, seed, size, shocks, stock_days, transit, essential_share):
    model = variant(stock_days=stock_days, essential_share=essential_share)
    assert_sound(model.run(random_economy(seed, *size), shocks, 60, transit=transit).data)


def test_recording_links_does_not_change_the_basic_model():
    plain, recorded = (ko.AcclimateBasic(record_links=on).run(g20(), JAPAN, 90).data for on in (False, True))
    xr.testing.assert_allclose(plain, recorded.drop_vars("link_shipment"), rtol=1e-9, atol=1e-9)
    np.testing.assert_allclose(
        plain.link_loss, (plain.link_baseline - recorded.link_shipment).sum("day"), atol=1e-8
    )


def test_a_long_run_says_so_at_its_start(monkeypatch, caplog):
    monkeypatch.setattr("knockon.models.length.SLOW_SECONDS", 0.0)
    ko.Acclimate().run(random_economy(1), [], 3, transit=1)
    assert "links and up to 3 days" in caplog.text and "flow_threshold" in caplog.text
