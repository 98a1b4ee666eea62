"""Under `preset: recommended` nothing collapses without a cause, and no disaster pays."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from helpers import g20, random_economy
from hypothesis import given, settings
from hypothesis import strategies as st
from stability import CORNERS, TABLES, outcome, recommended, targets

import knockon as ko
from knockon.economy.units import Unit
from knockon.models.registry import MODELS

DYNAMIC = [name for name in MODELS if name != "mria"]


@pytest.mark.parametrize("name", MODELS)
@settings(max_examples=12, derandomize=True, deadline=None)
@given(
    seed=st.integers(0, 1000),
    stock_days=st.floats(2, 30),
    spare=st.floats(0, 0.1),
    depth=st.floats(0.02, 0.3),
    days=st.integers(1, 20),
    where=st.sampled_from([{}, {"region": "R0"}, {"sector": "S1"}, {"region": "R1", "sector": "S0"}]),
)
def test_random_economies_recover(name, seed, stock_days, spare, depth, days, where):
    model = recommended(name, stock_days=stock_days, spare_capacity=spare)
    found = outcome(model, random_economy(seed), ko.Shock(loss=depth, start=2, days=days, **where))
    assert found.is_sound(depth), found


@pytest.mark.parametrize("name", DYNAMIC)
@pytest.mark.parametrize("table", ["usa", "uk"])
def test_a_national_table_recovers_at_the_corners_of_the_range(name, table):
    economy = TABLES[table]()
    for (stock_days, spare), selectors in zip(CORNERS, [*targets(economy).values(), {}], strict=True):
        model = recommended(name, stock_days=stock_days, spare_capacity=spare)
        found = outcome(model, economy, ko.Shock(loss=0.3, start=2, days=20, **selectors))
        assert found.is_sound(0.3), found


@pytest.mark.parametrize("name", MODELS)
def test_the_region_hit_loses_more_from_a_deeper_shock(name):
    shocks = [ko.Shock(region="R0", sector="S0", loss=loss, days=14) for loss in (0.01, 0.05, 0.2, 0.6, 1)]
    lost = [outcome(recommended(name), random_economy(5), shock).in_regions_hit for shock in shocks]
    assert (np.diff([0, *lost]) > 0).all()


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("kind", ["capacity", "labour"])
def test_a_shock_takes_the_same_output_in_every_model(name, kind):
    economy = random_economy(2)
    result = recommended(name).run(
        economy,
        ko.Shock(kind=kind, region="R0", sector="S1", loss=0.03, days=10),
        10,
        transit=2 if name.startswith("acclimate") else None,
    )
    assert result.summary().direct_loss == pytest.approx(0.03 * 10 * economy.output[0, 1] / 365, rel=1e-6)


@pytest.mark.parametrize(
    ("name", "table"),
    [*product(["acclimate", "acclimate-demand"], ["usa", "g20", "finland"]), ("ario", "usa")],
)
def test_each_firm_starts_from_its_output_in_the_table_and_stays_there(name, table):
    """Finland has many flows under the threshold, the G20 firms with no inputs, and the USA negative cells."""
    economy = TABLES[table]()
    data = recommended(name).run(economy, [], 12, transit=2 if table == "finland" else None).data
    output = economy.output / 365
    sizeable = output > 1e-4 * output.sum()
    assert data["production"].values[-1][sizeable] == pytest.approx(output[sizeable], rel=1e-3)
    assert data["gross_loss"].sum() < 1e-9 * output.sum()


def test_a_table_of_small_amounts_gives_the_same_answer():
    large, shock = random_economy(3), ko.Shock(region="R0", sector="S0", loss=0.5, days=14)
    small = replace(large, unit=Unit.parse("USD"))
    lost = [outcome(recommended("acclimate-demand"), table, shock).in_regions_hit for table in (large, small)]
    assert lost[1] == pytest.approx(lost[0], rel=0.02)


@pytest.mark.parametrize("name", DYNAMIC)
def test_a_long_loss_of_power_cascades_and_the_economy_restarts(name):
    economy = g20().aggregate(regions={"JPN": "JPN", "*": "ROW"})
    data = recommended(name).run(economy, ko.Shock(region="JPN", sector="D", loss=1, days=60), 200).data
    factories = (data["production"] / data["baseline_production"]).sel(region="JPN", sector="C")
    assert factories[59] < 0.4
    assert 0.95 <= factories[-1] <= 1.05 + 1e-9  # it may still be catching up


def test_ario_ends_with_the_stocks_that_it_had_and_so_with_a_loss():
    """A stock target that follows output would ratchet up, and pass for a gain."""
    result = recommended("ario").run(g20(), ko.Shock(region="JPN", sector="C", loss=0.3, days=20), "auto")
    stock, summary = result.data["stock"].sum(["region", "sector"]).values, result.summary()
    assert stock[-1] == pytest.approx(stock[0], rel=1e-3)
    assert summary.value_added_loss > 0.5 * summary.hit_direct_loss
