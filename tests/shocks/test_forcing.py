"""Sizes, recoveries and overlaps of shocks, against hand calculations."""

import math
import pickle
import re
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from helpers import FLOWS, random_economy
from hypothesis import given
from hypothesis import strategies as st

import knockon as ko
from knockon.shocks.forcing import Forcing

FARM = {"region": "N", "sector": "farm"}


def course(economy, *shocks, days=8):
    return ko.forcing(economy, shocks, days).data.capacity.sel(FARM).values


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, [0, 8, 8, 8, 8, 8, 8, 8]),
        ({"days": 2}, [0, 8, 8, 0, 0, 0, 0, 0]),
        ({"end": 2, "recovery": "at once"}, [0, 8, 8, 0, 0, 0, 0, 0]),
        ({"recovery": "linear", "recovery_days": 4}, [0, 8, 6, 4, 2, 0, 0, 0]),
        ({"days": 2, "recovery": "linear", "recovery_days": 4}, [0, 8, 8, 8, 6, 4, 2, 0]),
        ({"recovery": "exponential", "recovery_days": 1 / math.log(2)}, [0, 8, 4, 2, 1, 0.5, 0.25, 0.125]),
        ({"days": 1, "recovery": [0.5, 0, 0.25]}, [0, 8, 4, 0, 2, 0, 0, 0]),
        ({"recovery": lambda t: 1 / (t + 1) if t < 2 else 0}, [0, 8, 4, 0, 0, 0, 0, 0]),
        ({"days": 50, "recovery": lambda t: 1}, [0, 8, 8, 8, 8, 8, 8, 8]),
    ],
)
def test_recovery(economy, keys, expected):
    np.testing.assert_allclose(10 * course(economy, ko.Shock(**FARM, loss=0.8, start=1, **keys)), expected)


def test_an_exponential_recovery_ends(economy):
    shock = ko.Shock(**FARM, loss=1, recovery="exponential", recovery_days=2)
    assert ko.forcing(economy, shock, 100).shocks.loc[1, "last_day"] == 27  # 2 ln(1e6) = 27.6


def test_each_loses_a_share_or_a_damage_is_shared(economy):
    """Value added a day is 80 on N's farm and 70 in its mill."""
    each = ko.forcing(economy, ko.Shock(region="N", loss=0.1)).on(0).capacity
    np.testing.assert_allclose(each, [[0.1, 0.1], [0, 0]])
    for stock in ({"capital_ratio": 2}, {"capital_stock": 2 * 150 * 365}):
        shared = ko.forcing(economy, ko.Shock(region="N", damage=30 * 365, **stock)).on(0).capacity
        np.testing.assert_allclose(shared, each)
    alone = ko.Shock(**FARM, damage=30 * 365, capital_ratio=2)
    assert course(economy, alone)[0] == pytest.approx(30 / 160)


def test_capital_is_a_years_value_added_in_a_daily_table(flows_file):
    daily = ko.read_table(flows_file, unit="million USD", period="day")
    assert course(daily, ko.Shock(**FARM, damage=8 * 365**2, capital_ratio=1))[0] == pytest.approx(0.1)


def test_damage_above_the_stock_is_refused(economy):
    assert course(economy, ko.Shock(**FARM, damage=80 * 365, capital_ratio=1))[0] == 1
    with pytest.raises(
        ko.InputError, match=r"shocks\[1\]: the damage, 29.6 billion USD, is above .* 29.2 billion"
    ):
        course(economy, ko.Shock(**FARM, damage=81 * 365, capital_ratio=1))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "give its size"),
        ({"loss": 5000}, "less than or equal to 1"),
        ({"loss": -0.1}, "share from 0 to 1"),
        ({"loss": 0.1, "damage": 5}, "not both"),
        ({"loss": 0.1, "capital_ratio": 3}, "goes with damage"),
        ({"damage": 5}, "needs one of capital_stock"),
        ({"damage": 5, "capital_stock": 4}, "above the capital stock"),
        ({"damage": 5, "capital_stock": 9, "kind": "transport"}, "Give a transport shock a loss"),
        ({"loss": 1, "days": 2, "end": 4}, "days or end"),
        ({"loss": 1, "start": 5, "end": 4}, "before it starts"),
        ({"loss": 1, "start": -1}, "whole day number from 0"),
        ({"loss": 1, "start": "1.5"}, "whole day number from 0"),
        ({"loss": 1, "recovery": "linear"}, "needs recovery_days"),
        ({"loss": 1, "recovery_days": 3}, "goes with a named recovery"),
        ({"loss": 1, "recovery": "linaer"}, "Did you mean 'linear'"),
        ({"loss": 1, "recovery": [1, 50]}, "value 2 should be"),
        ({"loss": 1, "recovery": lambda t: 1 - t}, r"recovery\(2\) should be"),
        ({"loss": 1, "region": "X*"}, "no region matches 'X"),
        ({"loss": 1, "kind": "transport", "to_region": "W"}, "no region matches 'W'"),
        ({"array": np.ones((2, 2))}, "three axes"),
        ({"array": np.ones((2, 3, 2))}, "3 regions and the table 2"),
        ({"array": np.full((2, 2, 2), 40)}, "share from 0 to 1, not 40"),
        ({"array": np.ones((2, 2, 2)), "days": 1}, "Remove days"),
        ({"array": xr.DataArray([[1]], {"day": [0], "region": ["n"]})}, "lacks the array's region 'n'"),
        ({"array": xr.DataArray([[1]], dims=["day", "lat"])}, "dimensions should be"),
        ({"array": xr.DataArray([1, 1], {"day": [3, 3]})}, "day 3 twice"),
    ],
)
def test_mistakes_are_explained(economy, keys, message):
    with pytest.raises(ko.InputError, match=message):
        course(economy, ko.Shock(**keys))


def test_overlaps_multiply_what_remains(economy):
    shocks = ko.Shock(**FARM, loss=0.8, days=2), ko.Shock(region="N", loss=0.5, start=1, days=2)
    np.testing.assert_allclose(course(economy, *shocks, days=4), [0.8, 0.9, 0.5, 0])
    result = ko.AcclimateBasic().run(economy, [ko.Shock(**FARM, loss=0.9)] * 5, 1, transit=1)
    assert result.summary().direct_loss == pytest.approx(100 * (1 - 1e-5))


SHOCKS = st.builds(
    ko.Shock,
    region=st.sampled_from([None, "R0", ["R1", "R2"]]),
    sector=st.sampled_from([None, "S0", "S[12]"]),
    loss=st.floats(0, 1),
    start=st.integers(0, 9),
    days=st.integers(1, 5),
    recovery=st.none() | st.lists(st.sampled_from([0, 0.3, 0.7, 1]), min_size=1, max_size=4),
)


@given(st.lists(SHOCKS, min_size=1, max_size=12), st.randoms())
def test_many_shocks_equal_a_plain_product_in_any_order(shocks, random):
    economy, expected = random_economy(0), np.ones((20, 3, 3))
    places = {None: [0, 1, 2], ("R0",): [0], ("S0",): [0], ("R1", "R2"): [1, 2], ("S[12]",): [1, 2]}
    for shock in shocks:
        for day, left in enumerate([1] * shock.days + list(shock.recovery or ()), shock.start):
            expected[day][np.ix_(places[shock.region], places[shock.sector])] *= 1 - shock.loss * left
    forcing, before = Forcing(economy, shocks, 10), np.ones((3, 3))
    shuffled = Forcing(economy, random.sample(shocks, len(shocks)), 10)
    for day in range(10):
        today = forcing.remaining("capacity", day)
        np.testing.assert_allclose(today, expected[day], atol=1e-15)
        np.testing.assert_array_equal(today, shuffled.remaining("capacity", day))
        assert forcing.changes("capacity", day) or (today == before).all()
        before = today


def test_arrays_in_every_form_equal_the_shock(economy):
    expected = course(economy, ko.Shock(**FARM, loss=0.5, start=2, days=3))
    whole = np.zeros((5, 2, 2))
    whole[2:, 0, 0] = 0.5
    labelled = xr.DataArray(whole, {"day": range(5), "region": ["N", "S"], "sector": ["farm", "mill"]})
    for form in (
        whole,
        ko.Shock(array=whole[2:], start=2),
        labelled[::-1, ::-1].transpose("sector", "day", "region"),
        labelled.where(labelled > 0),
        labelled[2:].sel(FARM),
        ko.Shock(array=labelled.sel(sector="farm", drop=True), sector="farm"),
    ):
        lost = ko.forcing(economy, form, 8).data.capacity
        np.testing.assert_array_equal(lost.sel(FARM), expected)
        assert lost.sum() == 1.5


def test_an_array_is_copied_and_what_it_leaves_open_is_noted(economy):
    array = xr.DataArray([0.5, np.nan, 0.5], {"day": [0, 1, 9]})
    shock = ko.Shock(array=array)
    assert np.isnan(array[1])
    array[0] = 1
    preview = ko.forcing(economy, pickle.loads(pickle.dumps(shock)), 5)
    assert preview.on(0).capacity.max() == 0.5
    for text in ("1 missing values", "skips 7 days", "after the run's last day"):
        assert text in " ".join(preview.notes)


@pytest.mark.parametrize("kind", ["capacity", "storage", "transport"])
def test_a_firm_that_buys_nothing_is_named_with_the_reason(tmp_path, kind):
    (tmp_path / "t.csv").write_text(FLOWS + "N,homes,N,FD,3650\n")
    economy, model = ko.read_table(tmp_path / "t.csv", unit="million USD"), ko.AcclimateBasic()
    with pytest.raises(ko.InputError, match="homes in N was removed by clean-up"):
        ko.forcing(economy, ko.Shock(region="N", sector="homes", loss=1, kind=kind), model=model)
    with pytest.raises(ko.InputError, match="homes in S has no output"):
        ko.forcing(economy, ko.Shock(region="S", sector="homes", loss=1, kind=kind))
    assert (
        "pass over 1 industry: homes in N"
        in ko.forcing(economy, ko.Shock(region="N", loss=1), model=model).notes[0]
    )


def test_the_preview_gives_each_kind_in_money(economy):
    shocks = [
        ko.Shock(**FARM, loss=0.5, days=2, name="flood"),
        ko.Shock(kind="transport", region="N", loss=0.1, start=1),
        ko.Shock(kind="storage", region="S", good="farm", loss=1, days=1),
        ko.Shock(kind="consumption", region="N", sector="mill", loss=-0.2, start=2),
        ko.Shock(kind="demand", region="N", sector="mill", loss=0.5, start=2),
    ]
    preview = ko.forcing(economy, shocks, 3)
    expected = {"capacity": [50, 50, 0], "transport": [0, 9, 9], "storage": [60, 0, 0]}
    for kind, amounts in (expected | {"consumption": [0, 0, -10], "demand": [0, 0, 40]}).items():
        np.testing.assert_allclose(preview.daily[kind], amounts)
    np.testing.assert_allclose(preview.shocks["baseline"], [100, 90, 60, 50, 80])
    assert preview.on(1).transport.sel(region="N", to_region="N").sum() == 0
    assert "flood: farm in N" in repr(preview)


def test_the_preview_is_what_the_model_gets(economy):
    shocks = [ko.Shock(region="N", damage=9000, capital_ratio=1, recovery="linear", recovery_days=3)]
    result = ko.AcclimateBasic().run(economy, shocks, 5, transit=1)
    np.testing.assert_array_equal(result.data.shock, ko.forcing(economy, shocks, 5).data.capacity)
    assert result.data.under_shock.values.tolist() == [1, 1, 1, 0, 0]


def test_no_shock_no_forcing(economy):
    assert repr(ko.forcing(economy)) == "0 shocks, previewed for days 0 to 99"


def test_a_studys_scenario_is_previewed_without_its_study(cli):
    scenario = "table: {builtin: toy-coast}\nmodel: mria\ndays: 3\nshocks: [{region: Harbour, loss: 0.5}]\n"
    Path("one.yaml").write_text(scenario)
    Path("many.yaml").write_text(scenario + "members: 2\n")
    one, many = cli("forcing", "one.yaml").out, cli("forcing", "many.yaml").out
    assert "50%" in many
    assert "without `members`" in many
    assert "own shocks" not in one
    assert cli("run", "many.yaml", "-o", "many.nc", "--workers", 1).status == 0
    assert "many.nc is a study of many runs" in cli("trace", "many.nc").err


def test_a_printed_preview_spends_no_rows_on_a_faint_tail(economy):
    """The loss falls under 1 % of its peak after 10 ln(100) = 46 days, and ends after 10 ln(1e6) = 138."""
    shock = ko.Shock(region="N", loss=0.5, recovery="exponential", recovery_days=10)
    days = [int(day) for day in re.findall(r"^day (\d+)", repr(ko.forcing(economy, shock, 400)), re.M)]
    assert 10 <= len(days) <= 15
    assert days[-2:] == [46, 139]


def test_the_final_demand_of_a_day_does_not_depend_on_the_days_asked_for_before():
    economy = ko.read_table(builtin="g20-2019")
    shocks = [
        ko.Shock(kind="demand", region="GBR", loss=0.4, start=2, days=2, recovery="linear", recovery_days=3),
        ko.Shock(
            region="JPN",
            damage=5e4,
            capital_ratio=4,
            start=1,
            days=1,
            recovery="rebuild",
            recovery_days=9,
            rebuilt_by={"F": 1},
        ),
    ]

    def forcing():
        return ko.AcclimateDemand()._prepare(economy, 1).forcing(shocks, 12)

    fresh, kept = [forcing().demand_left(day).final for day in range(12)], forcing()
    assert fresh[3].min() == pytest.approx(0.6) and fresh[9].min() == 1 < fresh[9].max()
    for day in (0, 1, 1, 2, 3, 4, 5, 6, 7, 8, 9, 3, 10, 11):
        np.testing.assert_array_equal(kept.demand_left(day).final, fresh[day])
