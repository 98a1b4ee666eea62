"""Lanes and tiles: compiled code against NumPy, and whole models against plain Python and other processors."""

import os
import platform
import subprocess
import sys

import numba
import numpy as np
import pytest
from scipy import sparse

import knockon as ko
from knockon.models import lanes
from knockon.models.compiled import Bound, entry_point
from knockon.models.lanes import WIDTH, block, present, spans, where
from knockon.models.records import records
from knockon.models.tiles import Inputs, build_tiles

GUARD = -77.0
Eight = type("Eight", (), {"__annotations__": dict.fromkeys("abcdefgh", float)})


@entry_point
def everything(x, strided, index, rows, start, stop, out, scattered, sums):
    for at in spans(start, stop):
        value, row = x[at], rows[index[at]]
        out[0][at] = where((value > 0) & (value <= 1), lanes.sqrt(abs(value)), 2 - value / 3)
        out[1][at] = lanes.minimum(value, 0.5) * lanes.maximum(strided[at], x[at + 1])
        out[2][at] = x[index[at]] + row.a - 2 * row.d + 3 * row.h + row.b * row.c + row.e * row.f * row.g
        scattered[index[at]] = value
        lanes.prefetch(x, index[at])
        sums[0] = lanes.add_in_turn(sums[0], value)
        sums[1] += lanes.total(value)
        sums[2] += lanes.how_many(present(at) & (value < 0.5))
        sums[3] = min(sums[3], lanes.smallest(where(present(at), 5 + value, np.inf)))
        if lanes.largest(where(present(at), value, -np.inf)) > sums[4]:
            sums[4] = lanes.largest(where(present(at), value, -np.inf))
            sums[5] = lanes.first_where(at, value == sums[4])
        for item in lanes.items_of(at):
            sums[6] += item * lanes.anywhere(value > -np.inf)


@pytest.mark.parametrize("compiled", [True, False], ids=["compiled", "plain Python"])
def test_spans_of_any_length_do_what_numpy_does_and_touch_nothing_else(compiled, monkeypatch):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", not compiled)
    rng, size, start = np.random.default_rng(0), 30, 3
    x, strided, index = rng.normal(size=size), rng.normal(size=2 * size)[::2], rng.permutation(size)
    a, b, c, d, e, f, g, h = columns = rng.normal(size=(8, size))
    rows = records(Eight, **dict(zip("abcdefgh", columns, strict=True)))
    for stop in range(start + 1, size):
        out, scattered = tuple(np.full((3, size), GUARD)), np.full(size, GUARD)
        sums, at = np.array([0, 0, 0, np.inf, -np.inf, 0, 0]), np.arange(start, stop)
        everything(x, strided, index.astype(np.uint32), rows, start, stop, out, scattered, sums)

        expected, v, i = np.full((4, size), GUARD), x[at], index[at]
        expected[0, at] = np.where((v > 0) & (v <= 1), np.sqrt(abs(v)), 2 - v / 3)
        expected[1, at] = np.minimum(v, 0.5) * np.maximum(strided[at], x[at + 1])
        expected[2, at] = x[i] + a[i] - 2 * d[i] + 3 * h[i] + b[i] * c[i] + e[i] * f[i] * g[i]
        expected[3, i] = v
        np.testing.assert_array_equal([*out, scattered], expected)
        assert sums[0] == np.cumsum(v)[-1] and sums[1] == pytest.approx(v.sum(), abs=1e-14)
        assert sums[2:].tolist() == [(v < 0.5).sum(), 5 + v.min(), v.max(), start + v.argmax(), at.sum()]


def test_a_bound_entry_point_keeps_to_the_types_of_its_own_arguments():
    @entry_point
    def add(values, amount):
        values[0] += amount

    floats, whole = np.zeros(1), np.zeros(1, np.int32)
    for values in (floats, whole, floats):
        bound = Bound(add, values)
        for amount in (1, 2, 3):
            bound(amount)
    assert (floats[0], whole[0]) == (12, 6)


@pytest.mark.parametrize("seed", range(20))
def test_tiles_hold_each_chosen_link_once(seed):
    rng = np.random.default_rng(seed)
    regions, sectors = rng.integers(1, 6), rng.integers(1, 21)
    firms, days = regions * sectors, rng.integers(1, 9, (regions, regions))
    flows = rng.random((firms, firms)) * (rng.random((firms, firms)) < rng.random()) + np.eye(firms)
    seller, buyer = np.nonzero(flows)
    order = np.lexsort((seller, seller % sectors, buyer))
    seller, buyer = seller[order], buyer[order]
    key, first_link, store = np.unique(buyer * sectors + seller % sectors, True, True)
    inputs = Inputs(
        np.arange(firms),
        *np.divmod(key, sectors),
        np.bincount(store, flows[seller, buyer]),
        np.append(first_link, len(seller)),
        seller,
        flows[seller, buyer],
        days[seller // sectors, buyer // sectors],
    )
    chosen = np.flatnonzero(rng.random(len(key)) < (0, 0.3, 1, 1)[seed % 4])
    tiles = build_tiles(inputs, np.arange(firms) // sectors, chosen)

    found = np.zeros((len(key), firms))
    for tile, rows in enumerate(zip(tiles.first_row[:-1], tiles.first_row[1:], strict=True)):
        stores = tiles.store[block(tile)]
        assert set(inputs.good[stores]) == {tiles.good[tile]}
        for row in range(*rows):
            np.add.at(found, (stores, tiles.seller[row]), tiles.flow[block(row)])
            assert set(days[tiles.seller[row] // sectors, inputs.owner[stores] // sectors]) == {
                tiles.transit[row]
            }
    links = np.isin(store, chosen)
    expected = sparse.coo_array((inputs.flow * links, (store, seller)), found.shape).toarray()
    np.testing.assert_array_equal(found, expected)
    np.testing.assert_array_equal(tiles.store[tiles.place], chosen)
    np.testing.assert_array_equal(tiles.flow[tiles.slot], inputs.flow[links])
    np.testing.assert_array_equal(
        tiles.slot % WIDTH, np.repeat(tiles.place, np.diff(inputs.first_link)[chosen]) % WIDTH
    )


@pytest.mark.parametrize(
    "model",
    [
        {},
        {"history_weight": [{"region": "USA", "value": 0.3}]},
        {"preset": "recommended"},
        {"preset": "recommended", "history_weight": 0.6},
    ],
    ids=["paper", "own weights", "recommended", "recommended with memory"],
)
def test_tiles_ship_and_rate_as_single_links_do(model):
    """Recording the links makes each keep its own order and rating, and its own goods in transit."""
    economy = ko.read_table(builtin="g20-2019")
    shocks = [
        ko.Shock(region="KOR", sector="C", loss=1, start=1, days=12),  # whose stores then order nothing
        ko.Shock(kind="demand", region="GBR", loss=0.4, start=3, days=5),
    ]
    for some in (shocks[:1], shocks):
        tiled, single = (
            ko.AcclimateDemand(**model, record_links=links).run(economy, some, 50).data
            for links in (False, True)
        )
        assert tiled["gross_loss"].sum() > 1.05 * tiled["direct_loss"].sum()  # the shock spreads
        for name in ("production", "consumption", "stock", "in_transit", "link_loss"):
            np.testing.assert_allclose(tiled[name], single[name], atol=1e-11 * float(abs(single[name]).max()))
        for name in ("binding_input", "binding_region", "lost_buyer_region"):
            np.testing.assert_array_equal(tiled[name], single[name])


RUNS = """
import sys, numpy as np, knockon as ko
economy = ko.read_table(builtin=sys.argv[2])
shock = ko.Shock(region=economy.regions[0], loss=0.9, days=4)
models = [model(preset=preset) for model in (ko.AcclimateDemand, ko.Acclimate) for preset in (None, "recommended")]
np.save(sys.argv[1], [model.run(economy, shock, 8, transit=2).data["production"] for model in models])
"""


@pytest.mark.parametrize(
    ("table", "environment"),
    [
        pytest.param("toy-coast", {"NUMBA_DISABLE_JIT": "1"}, id="plain Python"),
        pytest.param("g20-2019", {"NUMBA_CPU_NAME": "generic"}, id="no masks", marks=pytest.mark.slow),
    ],
)
def test_a_run_does_not_depend_on_the_instructions(table, environment, tmp_path, monkeypatch):
    if "NUMBA_CPU_NAME" in environment and platform.machine() not in ("x86_64", "AMD64"):
        pytest.skip("this processor has no masks in any case")
    subprocess.run(
        [sys.executable, "-c", RUNS, tmp_path / "there", table], env=os.environ | environment, check=True
    )
    monkeypatch.setattr(sys, "argv", ["", tmp_path / "here", table])
    exec(RUNS, {})
    here = np.load(tmp_path / "here.npy")
    assert np.nanmin(here[:, 3] / here[:, 7]) < 0.2
    np.testing.assert_array_equal(np.load(tmp_path / "there.npy"), here)
