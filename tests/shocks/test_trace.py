"""Tracing losses, on networks where the cause is known."""

import numpy as np
import pytest
from helpers import HEADER, g20, random_economy, shared, wiod

import knockon as ko
from knockon.results.tracing.episodes import find_episodes

# ore -> steel -> cars, and paint -> cars. Ore and paint run on power, which runs on paint.
CHAIN = {
    "A,power,A,ore": 5,
    "A,power,A,paint": 5,
    "A,paint,A,power": 1,
    "A,ore,B,steel": 10,
    "B,steel,B,cars": 20,
    "A,paint,B,cars": 60,
    "B,cars,B,FD": 200,
}
MINE = ko.Shock(region="A", sector="ore", loss=1, days=10, name="strike")


@pytest.fixture
def chain(tmp_path):
    (tmp_path / "t.csv").write_text(HEADER + "".join(f"{link},{flow}\n" for link, flow in CHAIN.items()))
    return ko.read_table(tmp_path / "t.csv", unit="million USD", period="day")


@pytest.fixture
def result(chain):
    return ko.AcclimateBasic().run(chain, MINE, 30, transit=2, start_date="2024-01-01")


def test_a_chain_is_followed_to_the_shock(result):
    """Each link delays by 2 days of transit and 3 of stock, and its stock takes 3 days off the loss."""
    trace = result.trace("B", "cars", 12)
    columns = ["sector", "reason", "first_day", "last_day", "loss"]
    expected = [["cars", "input", 10, 13, 800], ["steel", "input", 5, 11, 140], ["ore", "shock", 0, 9, 100]]
    assert trace.steps[columns].values.tolist() == expected
    assert trace.reaches_shock
    assert "steel, which is 25% of its input costs" in repr(trace)
    assert "shock 1 (strike)" in repr(trace)
    assert result.trace("B", "cars", "2024-01-13").day == 12


def test_bottlenecks_count_what_follows_from_them(result):
    table = result.trace().bottlenecks[["sector", "input", "days", "own_loss", "total_loss", "cost_share"]]
    assert table.values.tolist() == [["steel", "ore", 7, 140, 940, 1], ["cars", "steel", 4, 800, 800, 0.25]]


def test_what_is_left_out_is_chosen(result):
    chosen = [result.trace(**keys) for keys in ({}, {"region": "B"}, {"day": 6}, {"sector": "ore"})]
    assert [(t.sector, t.day) for t in chosen] == [("steel", 5), ("cars", 10), ("steel", 6), ("ore", 0)]
    assert "cars in B loses nothing on day 3" in repr(result.trace("B", "cars", 3))


def test_lost_orders_lead_to_the_buyer(chain):
    result = ko.AcclimateDemand().run(chain, ko.Shock(region="B", sector="cars", loss=1), 8, transit=1)
    steps = result.trace("A", "ore", 6).steps
    expected = [["ore", "demand"], ["steel", "demand"], ["cars", "shock"]]
    assert steps[["sector", "reason"]].values.tolist() == expected


@pytest.mark.parametrize(
    ("model", "shocks", "firm"),
    [
        (ko.AcclimateBasic, [{"kind": "transport", "region": "A", "sector": "ore"}], "cars"),
        (ko.AcclimateDemand, [{"kind": "consumption", "region": "B"}], "steel"),
    ],
)
def test_shocks_on_routes_and_consumers_are_found(chain, model, shocks, firm):
    trace = (
        model().run(chain, [ko.Shock(loss=1, **keys) for keys in shocks], 12, transit=1).trace("B", firm, 11)
    )
    assert trace.reaches_shock
    assert f"shock 1, on {shocks[0]['kind']}" in trace.steps["explanation"].iloc[-1]


@pytest.mark.parametrize("model", [ko.AcclimateDemand, ko.Ces, ko.Ario])
def test_a_suppliers_loss_leads_to_the_fall_in_its_buyers_final_demand(model):
    shock = ko.Shock(kind="demand", region="DEU", sector="F", loss=0.5, days=10)
    trace = model(preset="recommended").run(g20(), shock, 10).trace("DEU", "C", 8)
    assert trace.reaches_shock
    assert "shock 1, on demand" in trace.steps["explanation"].iloc[-1]


@pytest.mark.parametrize("model", [ko.AcclimateDemand, ko.Ario])
def test_a_good_that_is_not_stored_leads_to_the_shock_of_the_same_day(model):
    cuts = [ko.Shock(region="DEU", sector="D", loss=0.6, start=day, days=3) for day in (0, 40)]
    result = model(preset="recommended").run(g20(), cuts, 44)
    for first in (0, 40):
        trace = result.trace("DEU", "C", first + 1)
        steps = trace.steps[["sector", "reason", "first_day"]].values.tolist()
        assert steps == [["C", "input", first], ["D", "shock", first]]
        assert trace.reaches_shock


def test_shortages_of_one_day_form_a_chain_and_no_circle(chain):
    """Power fails. Steel and cars lack their inputs at once, while ore and paint each seem to lack the other."""
    result = ko.AcclimateBasic().run(
        chain, ko.Shock(region="A", sector="power", loss=1, days=1), 1, transit=1
    )
    data = result.data.copy(deep=True)
    regions, sectors = data["region"].values.tolist(), data["sector"].values.tolist()

    def lacks(region, sector, origin, good):
        cell = {"day": 0, "region": region, "sector": sector}
        data["production"].loc[cell] = 0
        data["binding_input"].loc[cell] = sectors.index(good)
        data["binding_region"].loc[cell] = regions.index(origin)

    lacks("B", "steel", "A", "power")
    lacks("B", "cars", "B", "steel")
    lacks("A", "ore", "A", "paint")
    lacks("A", "paint", "A", "ore")
    trace = ko.Result(data).trace("B", "cars")
    assert trace.steps["sector"].tolist() == ["cars", "steel", "power"]
    assert trace.bottlenecks.set_index("sector")["total_loss"][["steel", "cars"]].tolist() == [220, 200]
    assert not ko.Result(data).trace("A", "ore").reaches_shock


def test_a_firm_that_lacks_its_own_output_is_still_hit_by_the_shock():
    shock = ko.Shock(region="JPN", sector="D", loss=0.6, days=10)
    trace = ko.AcclimateDemand(preset="recommended").run(g20(), shock, 12).trace("JPN", "D", 8)
    assert len(trace.steps) == 1 and trace.reaches_shock


@pytest.mark.parametrize("model", [ko.AcclimateBasic(stock_days=1), ko.AcclimateDemand(stock_days=1)])
@pytest.mark.parametrize("seed", range(3))
def test_all_loss_is_accounted_for_once(model, seed):
    """Against a plain walk up from every episode, on networks with loops."""
    result = model.run(random_economy(seed), ko.Shock(region="R0", loss=1, days=15), 70, transit=2)
    trace, episodes = result.trace(), find_episodes(result.data)
    assert trace.by_reason.sum() == pytest.approx(result.summary().gross_loss, rel=1e-4)
    expected, rows = {}, list(episodes.itertuples())
    for episode in rows:
        passed, at = set(), episode
        while True:
            if at.reason == 1:
                passed.add((f"R{at.firm // 3}", f"S{at.firm % 3}", f"S{at.other % 3}"))
            if at.parent < 0:
                break
            assert rows[at.parent].first_day < at.first_day
            at = rows[at.parent]
        assert at.reason == 0
        for key in passed:
            expected[key] = expected.get(key, 0) + episode.loss
    assert expected
    found = trace.bottlenecks.set_index(["region", "sector", "input"])["total_loss"]
    assert found.to_dict() == pytest.approx(expected)


def test_no_loss_nothing_to_trace(chain):
    trace = ko.AcclimateBasic().run(chain, [], 3, transit=1).trace()
    assert repr(trace) == "No industry loses output."
    assert trace.steps.empty
    assert trace.bottlenecks.empty


def test_the_command(cli, result):
    result.save("r.nc")
    assert "Why steel in B loses 100% of its output on day 5 (2024-01-06)" in cli("trace", "r.nc").out
    assert "3. ore in A" in cli("trace", "r.nc", "--region", "B", "--sector", "cars").out
    for arguments, message in {
        ("--sector", "car"): "Did you mean 'cars'",
        ("--day", "30"): "outside the run",
        ("--region", "A", "--sector", "cars"): "no industry cars in A",
    }.items():
        end = cli("trace", "r.nc", *arguments)
        assert end.status == 2
        assert message in end.err


@pytest.mark.parametrize("record_links", [False, True])
def test_ces_results_are_traced(record_links):
    shock = ko.Shock(region="R0", sector="S0", loss=0.95, days=15)
    result = ko.Ces(stock_days=1, record_links=record_links).run(random_economy(1), shock, 8, transit=2)
    trace = result.trace()
    assert trace.steps["reason"].iloc[0] == "input"
    assert trace.steps.iloc[-1][["region", "sector", "reason"]].tolist() == ["R0", "S0", "shock"]


def test_a_stalled_firm_is_told_from_one_whose_supplier_is_down(chain):
    def story(**keys):
        return repr(ko.Acclimate(stock_days=2, **keys).run(chain, MINE, 30, transit=1).trace("B", "steel"))

    assert "it is stalled" in story()
    assert "short of ore" in story(order_when_idle=True)
    assert "stalled" not in story(order_when_idle=True)


def test_mria_says_why_it_cannot_be_traced(economy):
    with pytest.raises(ko.InputError, match="no chain of shortages"):
        ko.Mria().run(economy, ko.Shock(region="N", loss=0.1), 1).trace()


def test_one_command_explains_the_wiod_case(cli):
    shock = ko.Shock(region="JPN", sector="c16", loss=0.999, start=2, days=20)
    transit = shared("tables/wiod-2011/transit_days.csv")
    data = ko.Acclimate().run(wiod(), shock, 28, transit=transit, output="r.nc").data
    assert data.total_loss.max() > 50 * data.direct_loss.max()
    shown = cli("trace", "r.nc").out
    assert "1. c29 in JPN" in shown
    assert "It is short of c16" in shown
    assert "2. c16 in JPN" in shown
    assert "essential_share" in shown
    assert np.all(
        data.binding_input.sel(region="JPN", sector="c29")[22:] == data.sector.values.tolist().index("c16")
    )
