"""The claims of Bierkandt et al. 2014, Section 3."""

import numpy as np
import pandas as pd
import pytest
from helpers import HEADER, g20, random_economy

import knockon as ko
from knockon import cascades


@pytest.fixture
def table(tmp_path):
    """Daily flows between firms named `region,sector`. Each also sells 100 to its consumer."""

    def build(*links):
        firms = {",".join(link.split(",")[at : at + 2]) for link in links for at in (0, 2)}
        rows = [*links, *(f"{firm},{firm.split(',')[0]},FD,100" for firm in firms)]
        (tmp_path / "t.csv").write_text(HEADER + "\n".join(rows) + "\n")
        return ko.read_table(tmp_path / "t.csv", unit="million USD", period="day")

    return build


@pytest.fixture
def ring(table):
    return table("R,a,R,b,10", "R,b,R,c,20", "R,c,R,d,30", "R,d,R,a,40")


@pytest.fixture
def pair(table):
    return table("R,a,R,b,10", "R,b,R,a,20")


def outage(economy, days, model=None, region="R", sector="a", **options):
    shock = ko.Shock(region=region, sector=sector, loss=1, days=days)
    return (model or ko.AcclimateBasic()).run(economy, shock, 60, **{"transit": 2} | options)


def test_the_baseline_obeys_eq_16(pair):
    result = outage(pair, 1)
    quiet = cascades.global_flows(ko.AcclimateBasic().run(pair, [], 2, transit=2)).iloc[-1]
    expected = {
        "production": 230,
        "input": 230,
        "use": 30,
        "consumption": 200,
        "transport": 460,
        "storage": 690,
    }
    assert quiet.to_dict() == pytest.approx(expected)
    np.testing.assert_allclose(
        cascades.global_flows(result, relative=True), cascades.global_flows(result) / quiet - 1, atol=1e-12
    )


def test_the_three_regimes_change_at_3_and_6_days_as_in_fig_3(pair):
    scan = cascades.scan_outages(pair, "R", "a", range(1, 9), transit=2, days_after=40)
    assert scan["regime"].tolist() == ["absorbed"] * 3 + ["cascading"] * 3 + ["circulating"] * 2
    np.testing.assert_allclose(scan["total_loss"][:6], [110 * n + 120 * max(0, n - 3) for n in range(1, 7)])


def test_the_three_regimes_on_the_bundled_table():
    scan = cascades.scan_outages(g20(), "JPN", "C", [3, 4, 40], transit=2, days_after=80)
    assert scan["regime"].tolist() == ["absorbed", "cascading", "circulating"]


def test_absorbed_damage_stays_in_the_stores(pair):
    end = cascades.damage_balance(outage(pair, 2)).iloc[-1]
    expected = {
        "production": 220,
        "transport": 0,
        "storage": 220,
        "use": 40,
        "consumption": 0,
        "discarded": -40,
    }
    assert end.to_dict() == pytest.approx(expected)


@pytest.mark.parametrize("model", [ko.AcclimateBasic(), ko.AcclimateDemand(), ko.Acclimate(stock_days=3)])
def test_damage_is_conserved(model):
    shocks = [
        ko.Shock(region="R0", loss=0.9, days=12),
        ko.Shock(kind="storage", region="R1", loss=0.8, days=2),
        ko.Shock(kind="transport", region="R2", loss=0.7, start=3, days=9),
    ]
    balance = cascades.damage_balance(model.run(random_economy(4), shocks, 40, transit=3))
    assert (balance.abs().max() > 0).all()
    rest = balance.drop(columns="production").sum(axis=1)
    np.testing.assert_allclose(rest, balance["production"], atol=1e-6 * balance["production"].max())


@pytest.mark.parametrize(
    "recovery", [{}, {"recovery": "rebuild", "recovery_days": 20, "rebuilt_by": {"building": 1}}]
)
def test_damage_is_conserved_with_exports_and_rebuilding(recovery):
    shock = ko.Shock(region="Harbour", damage=20_000, capital_ratio=4, days=8, **recovery)
    result = ko.AcclimateDemand().run(ko.read_table(builtin="toy-coast"), shock, 30, transit=1)
    assert "exports" in result.data and ("rebuilding" in result.data) == bool(recovery)
    balance = cascades.damage_balance(result)
    rest = balance.drop(columns="production").sum(axis=1)
    np.testing.assert_allclose(rest, balance["production"], atol=1e-6 * balance["production"].max())


@pytest.mark.parametrize(("stock_days", "loss"), [(3, 1), (2, 0.5), (1, 0.4)])
def test_simulated_outages_are_the_first_whole_day_beyond_eq_22(ring, stock_days, loss):
    """The ring has four stores to empty, so a loss circulates later than in the pair of Eq. 26."""
    model = ko.AcclimateBasic(stock_days=stock_days)
    found = cascades.critical_outages(
        ring, "R", "a", loss=loss, model=model, transit=3, longest=20, days_after=96
    )
    assert found["bound"].tolist() == [n * stock_days / loss for n in (1, 2, 3, 2)]
    assert found["simulated"].tolist() == [int(n * stock_days / loss) + 1 for n in (1, 2, 3, 4)]


def test_a_second_supplier_stretches_the_outage_by_eq_24(table):
    economy = table("R,a,R,b,10", "S,a,R,b,30", "S,c,S,a,5", "S,c,R,a,5", "S,a,S,c,5")
    found = cascades.critical_outages(economy, "R", "a", orders=2, transit=1, longest=16, days_after=16)
    assert cascades.critical_days(3, supply_share=0.25) == 12
    assert found.loc["order 1", "simulated"] == 13
    assert found["simulated"][1:].isna().all()


def test_orders_and_link_losses_round_a_ring(ring):
    result = outage(ring, 8)
    orders = cascades.cascade_order(result).loc["R"]
    assert orders["order"].to_dict() == {"a": 0, "b": 1, "c": 2}
    assert orders["first_day"].tolist() == [0, 5, 10]
    links = cascades.link_losses(result, top=4)
    assert links[["from_sector", "loss", "order"]].values.tolist() == [
        ["a", 800, 0],
        ["b", 500, 1],
        ["c", 200, 2],
        ["b", 100, 1],
    ]
    assert links["to_sector"].isna().tolist() == [True, True, True, False]


def fig_8(table, second_leg):
    """The output of j, which lies on two loops: one of 2 + 3 days, and one of 1 + `second_leg`."""
    economy = table("R,i,J,j,10", "S,i,J,j,10", "J,j,R,i,10", "J,j,S,i,10")
    legs = {("R", "J"): 2, ("J", "R"): 3, ("J", "S"): 1, ("S", "J"): second_leg}
    rows = [(a, b, legs.get((a, b), 1)) for a in "JRS" for b in "JRS"]
    transit = pd.DataFrame(rows, columns=["from_region", "to_region", "days"])
    result = outage(economy, 1, ko.AcclimateBasic(stock_days=0), sector="i", transit=transit)
    return 1 - result.data.production.sel(region="J", sector="j").values / 120


def test_matching_transit_times_resonate(table):
    np.testing.assert_allclose(fig_8(table, 4), 0.5 * (np.arange(60) % 5 == 2), atol=1e-12)


def test_other_transit_times_spread_the_loss_thin(table):
    expected = np.zeros(60)
    expected[2] = 0.5
    for day in range(7, 60):
        expected[day] = (expected[day - 5] + expected[day - 6]) / 2
    np.testing.assert_allclose(fig_8(table, 5), expected, atol=1e-12)
    assert expected[40:].max() < 0.15


def test_mistakes_are_explained(pair):
    for call, message in [
        (lambda: cascades.critical_days(3, loss=0), "loss: should be greater than 0"),
        (lambda: cascades.regime(outage(pair, 55)), "takes at least 16"),
        (lambda: cascades.global_flows(pair), "Expected the result of a run"),
        (lambda: cascades.scan_outages(pair, "R", "z", transit=1), "no sector matches 'z'"),
    ]:
        with pytest.raises(ko.InputError, match=message):
            call()
