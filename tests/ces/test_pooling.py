"""Large tables: pooling their small flows, and the warning that a run will take long."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import g20, random_economy, wiod

import knockon as ko
from knockon.models import length
from knockon.models.ces.pooling import pool_small_flows


@pytest.mark.parametrize("seed", range(5))
def test_pooling_keeps_sales_to_each_region_and_purchases_of_each_good(seed):
    rng, economy = np.random.default_rng(seed), g20()
    flows = economy.intermediate.copy()
    flows.data = flows.data * rng.choice([1, 0, -1], flows.nnz, p=[0.9, 0.09, 0.01])
    notes, exact = [], int(rng.integers(1, flows.nnz // 4))
    pooled = pool_small_flows(replace(economy, intermediate=flows), exact, notes)
    before, after = (matrix.toarray().reshape(2 * economy.shape) for matrix in (flows, pooled))
    for axis in (0, 3):  # the origins of a good; a region's buyers
        assert after.sum(axis) == pytest.approx(before.sum(axis), rel=1e-9, abs=1e-7)
    assert pooled.nnz < flows.nnz
    assert f"{pooled.nnz:,} links" in notes[0]


def test_the_largest_flows_stay_and_a_small_table_is_left_alone():
    economy, notes = random_economy(0), []
    assert pool_small_flows(economy, economy.intermediate.nnz, notes) is economy.intermediate
    assert not notes
    flows, pooled = g20().intermediate.toarray(), pool_small_flows(g20(), 1, notes).toarray()
    large = flows > 0.051 * g20().output.reshape(-1, 1)
    assert (pooled[large] >= flows[large]).all()


@pytest.mark.slow
def test_pooling_three_quarters_of_the_flows_changes_the_loss_by_under_a_hundredth():
    quake = ko.Shock(region="JPN", sector=wiod().sectors[2:16], loss=0.9, days=15)
    whole, pooled = (
        ko.Ces(preset="recommended", exact_flows=exact).run(wiod(), quake, 25, threads=1)
        for exact in (None, 100_000)
    )
    assert "are pooled" in pooled.data.notes
    assert "are pooled" not in whole.data.notes
    assert pooled.summary().indirect_loss == pytest.approx(whole.summary().indirect_loss, rel=0.01)


def test_a_long_run_says_so_before_its_first_day(caplog, monkeypatch):
    said, model = [], ko.Ces(good_substitution=0.5)
    model.run(g20(), (), 1)
    assert "may take" not in caplog.text
    monkeypatch.setattr(length, "SLOW_SECONDS", 0)
    model.run(g20(), (), 1, progress=lambda _: said.append(caplog.text))
    assert "This run may take" in said[0]
    assert "leave out `good_substitution`" in said[0]
