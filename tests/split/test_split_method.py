"""Splitting a nation: hand calculations, and what must hold for any table."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import HEADER, g20, random_economy
from hypothesis import given, settings
from hypothesis import strategies as st
from mria_tables import toy

import knockon as ko
from knockon.economy.split.cross_hauling import TYPICAL, from_foreign_trade
from knockon.economy.split.goods import goods_of
from knockon.economy.split.redrawing import cross_hauling_range, with_cross_hauling
from knockon.economy.split.trade import trade
from knockon.models.registry import MODELS, model_class

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning:knockon.economy.split.trade")
seeds = st.integers(0, 10**6)
PER_INDUSTRY = ("exports", "imports", "taxes", "labour")


def random_split(seed, negative=False):
    """A table with all its optional parts, and keys that split its first region, with gaps and a dominant region."""
    rng = np.random.default_rng(seed)
    table = random_economy(seed, regions=rng.integers(1, 4), sectors=rng.integers(1, 5))
    final, flows = table.final_demand, table.intermediate.copy()
    parts = {name: share * final for name, share in (("households", 0.8), ("Exports", 0.2))}
    if negative:
        parts["inventories"] = -final * rng.choice([0, 0.3, 0.9], final.shape)
        flows.data[rng.random(flows.nnz) < 0.2] *= -0.01
    outside = {name: rng.uniform(0, 0.002) * table.output.ravel() for name in PER_INDUSTRY}
    table = replace(
        table,
        intermediate=flows,
        final_demand=sum(parts.values()),
        final_by_category=parts,
        final_demand_categories=tuple(parts),
        **outside,
    )
    return table, random_keys(rng, table)


def random_keys(rng, table):
    regions = [f"Z{n}" for n in range(rng.integers(2, 6))]
    values = 10 ** rng.uniform(0, 3, (len(regions), len(table.sectors)))
    gaps = rng.random(values.shape) < 0.3
    gaps[0], gaps[:, 0] = False, False
    return {
        "shares": pd.DataFrame(values * ~gaps, regions, table.sectors).stack(),
        "coordinates": {
            region: {"lat": rng.uniform(40, 50), "lon": rng.uniform(0, 20)} for region in regions
        },
        "region": table.regions[0],
        "cross_hauling": [None, 0, 0.3, 1][rng.integers(4)],
    }


def merged(split, keys):
    return split.aggregate({"Z*": keys["region"], "*": "*"})


def assert_same_flows(one, other):
    near = {"rtol": 1e-9, "atol": 1e-12 * other.output.max()}
    assert one.regions == other.regions
    np.testing.assert_allclose(one.intermediate.toarray(), other.intermediate.toarray(), **near)
    np.testing.assert_allclose(one.final_demand, other.final_demand, **near)
    for name in PER_INDUSTRY:
        if getattr(other, name) is not None:
            np.testing.assert_allclose(getattr(one, name), getattr(other, name), **near)
    for name, part in other.final_by_category.items():
        np.testing.assert_allclose(one.final_by_category[name], part, **near)


def assert_shared_out(split, table, keys):
    shares = keys["shares"].unstack()[list(table.sectors)]
    rows = [split.regions.index(region) for region in shares.index]
    for name in ("output", "value_added"):
        expected = shares / shares.sum() * getattr(table, name)[0]
        np.testing.assert_allclose(getattr(split, name)[rows], expected, atol=1e-9 * table.output.max())


@given(seeds, st.booleans())
def test_merging_gives_back_the_table_and_each_region_has_its_share(seed, negative):
    table, keys = random_split(seed, negative)
    split = table.split(**keys)
    assert_same_flows(merged(split, keys), table)
    assert_shared_out(split, table, keys)
    if not negative:
        assert split.intermediate.min() >= 0
        assert min(part.min() for part in split.final_by_category.values()) >= 0


@settings(max_examples=5)
@given(seeds)
def test_supply_and_use_stay_so(seed):
    table = toy()
    keys = random_keys(np.random.default_rng(seed), table)
    split = table.split(**keys)
    back = merged(split, keys)
    for name in ("supply", "use"):
        assert getattr(split.supply_use, name).min() >= 0
        assert abs(getattr(back.supply_use, name) - getattr(table.supply_use, name)).max() < 1e-9
    assert_same_flows(back, table)
    assert_shared_out(split, table, keys)


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("preset", [{}, {"preset": "recommended"}], ids=["paper", "recommended"])
@settings(max_examples=3)
@given(seed=seeds)
def test_every_model_rests_on_a_split_table_and_feels_a_local_shock(name, preset, seed):
    table, keys = random_split(seed)
    shock = ko.Shock(region="Z0", loss=0.5, start=3, days=3)
    data = model_class(name)(**preset).run(table.split(**keys), [shock], 8, threads=1).data
    level = data.production.sum("sector") / data.baseline_production.sum("sector")
    assert np.isfinite(level.sel(region="Z0")).all()
    assert float(abs(level[:3] - 1).max()) < 1e-4
    assert float(level.sel(region="Z0", day=4)) < 0.7


@given(seeds)
def test_trade_meets_its_totals(seed):
    rng = np.random.default_rng(seed)
    size = rng.integers(2, 8)
    supply, demand = rng.dirichlet(np.full(size, 0.5), 2)
    own = rng.random() * np.minimum(supply, demand)
    flows = trade(supply, demand, own, rng.random(size) < 0.3, rng.uniform(0, 1000, (size, size)))
    assert flows.min() >= 0 and (flows.diagonal() >= own).all()
    np.testing.assert_allclose([flows.sum(axis=1), flows.sum(axis=0)], [supply, demand], atol=1e-12)


@pytest.fixture
def nation(tmp_path):
    """The farm sells 40 to the mill and 60 to households. Each sector adds 100 of value."""
    (tmp_path / "nation.csv").write_text(HEADER + "X,farm,X,mill,40\nX,farm,X,FD,60\nX,mill,X,FD,140\n")
    return ko.read_table(tmp_path / "nation.csv", unit="million USD")


SHARES = {"a": {"farm": 3, "mill": 1}, "b": {"farm": 1, "mill": 3}}


def farm_trade(split):
    """From region (row) to region."""
    return split.intermediate.toarray()[::2, 1::2] + split.final_demand[::2]


def test_two_regions_by_hand(nation):
    """The farms supply 75 and 25. The regions have half of GDP each, and so use 10 + 30 and 30 + 30."""
    np.testing.assert_allclose(farm_trade(nation.split(SHARES, cross_hauling=0)), [[40, 35], [0, 25]])
    hauled = nation.split(SHARES, cross_hauling=0.2)  # the smaller region trades a fifth of its 25
    np.testing.assert_allclose(farm_trade(hauled), [[35, 40], [5, 20]])
    assert hauled.intermediate[0, 3] == pytest.approx(30 * 40 / 60)  # b's mills buy as its households do


def test_a_known_own_share_is_met_or_said_not_to_be(nation):
    met = nation.split(SHARES, cross_hauling=0, own_shares={"b": {"farm": 0.25}})
    np.testing.assert_allclose(farm_trade(met), [[30, 45], [10, 15]])
    assert not any("do not allow" in note for note in met.notes)
    assert (
        "farm in b (42%, not 90%)"
        in nation.split(SHARES, cross_hauling=0, own_shares={"b": {"farm": 0.9}}).notes[-1]
    )


def test_trade_falls_with_distance(nation):
    """Four equal regions on a line, at 0, 1, 9 and 10 degrees. The cross ratio of gravity survives RAS."""
    places = {region: {"lat": 0, "lon": lon} for region, lon in zip("abcd", (0, 1, 9, 10), strict=True)}
    flows = farm_trade(nation.split(dict.fromkeys("abcd", 1), places, cross_hauling=0.4))
    np.testing.assert_allclose(flows.diagonal(), 0.6 * 25)
    assert flows[0, 1] * flows[3, 2] / (flows[0, 2] * flows[3, 1]) == pytest.approx(81)


def test_a_dominant_region_leaves_the_others_some_trade_with_each_other(nation):
    places = {region: {"lat": 0, "lon": lon} for region, lon in zip("abc", (0, 1, 2), strict=True)}
    flows = farm_trade(nation.split({"a": 10, "b": 10, "c": 80}, places, cross_hauling=0.5))
    assert flows[0, 1] == pytest.approx(
        0.5 * 5 * 5 / 45
    )  # half of b's share in the demand that a can sell to
    np.testing.assert_allclose(flows.diagonal()[:2], 5)


def test_equal_structures_without_cross_hauling_do_not_trade():
    sizes = {f"Z{n}": size for n, size in enumerate(np.random.default_rng(0).random(30))}
    places = {region: {"lat": 35, "lon": 130 + size} for region, size in sizes.items()}
    split = g20().select("JPN").split(sizes, places, cross_hauling=0)
    between = split.intermediate.toarray().reshape(split.shape * 2).sum(axis=(1, 3))
    assert between.trace() == pytest.approx(between.sum())


def test_cross_hauling_follows_foreign_trade(economy):
    """N's farms sell 90 at home and 10 abroad, and N imports no crops. Its mills sell 20 and 80, against 50."""
    np.testing.assert_allclose(from_foreign_trade(economy, goods_of(economy), 0), [0, 50 / 70])


def test_gdp_alone_hides_specialisation_and_so_raises_the_estimate_but_no_stated_rate(economy):
    def own_crops(**keys):
        flows = economy.split({"a": 1, "b": 1}, region="N", **keys).intermediate.toarray()
        return flows[0, 1] / flows[[0, 2], 1].sum()

    assert (own_crops(), own_crops(cross_hauling=0)) == pytest.approx((0.8, 1))
    assert cross_hauling_range(economy.split({"a": 1, "b": 1}, region="N")) == (0.28, 0.36, 0.44)
    assert cross_hauling_range(economy.split(SHARES, region="N")) == (0.1, 0.2, 0.3)


def test_the_typical_rates_are_those_of_the_bundled_table():
    rates = [from_foreign_trade(g20(), goods_of(g20()), region) for region in range(len(g20().regions))]
    assert dict(zip(g20().sections, np.median(rates, axis=0), strict=True)) == pytest.approx(
        TYPICAL, abs=0.0051
    )


def test_foreign_trade_is_shared_out_and_other_countries_are_untouched(economy):
    split = economy.split(SHARES, region="N")
    assert split.regions == ("a", "b", "S")
    np.testing.assert_allclose(split.intermediate.toarray()[[0, 2], 5] / 365, [7.5, 2.5])
    np.testing.assert_array_equal(
        split.intermediate.toarray()[4:, 4:], economy.intermediate.toarray()[2:, 2:]
    )


@settings(max_examples=10)
@given(seeds)
def test_redrawing_equals_splitting_with_that_rate(seed):
    table, keys = random_split(seed, negative=True)
    stated = {table.sectors[0]: 0.9} if len(table.sectors) > 1 else None
    split = table.split(**keys | {"cross_hauling": stated})
    expected = table.split(**keys | {"cross_hauling": {"*": 0.25, **(stated or {})}})
    assert cross_hauling_range(split)
    assert cross_hauling_range(expected) is cross_hauling_range(merged(split, keys)) is None
    assert_same_flows(with_cross_hauling(split, 0.25), expected)


def test_a_part_can_be_split_again():
    once = g20().split({"East": 1, "West": 1}, region="JPN")
    twice = once.split({"Coast": 1, "Hills": 2}, region="East")
    assert twice._country("Coast") == "JPN" and "East" not in twice._places
    assert_same_flows(twice.aggregate({"East": ["Coast", "Hills"], "*": "*"}), once)
    np.testing.assert_allclose(with_cross_hauling(twice, 0.3).output, twice.output)
