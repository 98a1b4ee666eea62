"""Real and awkward tables, parameters, and scenario files."""

import numpy as np
import pytest
import xarray as xr
from helpers import FLOWS, HEADER, g20, shared, wiod

import knockon as ko

EVERYWHERE = ko.Shock(kind="labour", loss=0.1, start=1, days=7)
MILL = ko.Shock(region="N", sector="mill", loss=0.2, start=1, days=5)


def finland():
    return ko.read_table(shared("tables/finland-2014"), unit="million EUR")


def distance(data):
    """By day, the largest relative distance of a firm from its baseline."""
    return np.abs(data.production / data.baseline_production - 1).max(["region", "sector"]).to_numpy()


@pytest.fixture
def table(tmp_path):
    def read(text):
        (tmp_path / "table.csv").write_text(text)
        return ko.read_table(tmp_path / "table.csv", unit="USD")

    return read


@pytest.mark.parametrize("read", [g20, wiod, finland])
def test_no_shock_gives_no_loss(read):
    data = ko.Ces().run(read(), (), 6, threads=1).data
    assert distance(data).max() < 1e-11
    assert np.abs(data.savings / data.baseline_savings - 1).max() < 1e-9
    assert float(data.baseline_production.sum()) == pytest.approx(read().output.sum() / 365, rel=2e-3)


@pytest.mark.parametrize("read", [g20, wiod])
def test_a_tenth_of_all_labour_lost_for_a_week_dies_out(read):
    data = ko.Ces().run(read(), EVERYWHERE, 70, threads=1).data
    assert distance(data)[1] > 0.05
    assert distance(data)[-1] < 2e-3
    assert data.attrs["diverged"] == 0


def test_a_firm_that_is_short_of_its_own_service_does_not_draw_the_worlds_orders():
    """Luxembourg's banks buy much from themselves. If a shortage made them cheaper, it would never end."""
    slump = ko.Shock(kind="demand", region="GBR", loss=0.3, days=15)
    last = ko.Ces(preset="recommended").run(wiod(), slump, 25, threads=1).data.isel(day=-1)
    assert abs(last.total_loss) < 1e-3 * last.baseline_production.sum()
    assert float(last.price.sel(region="LUX", sector="c28")) == pytest.approx(1, abs=0.01)


def test_a_firm_that_needs_its_own_good_recovers_from_a_shutdown():
    data = ko.Ces().run(g20(), ko.Shock(region="JPN", sector="C", loss=1, days=12), 60, threads=1).data
    assert (data.production.sel(region="JPN", sector="C")[:12] == 0).all()
    assert distance(data)[-1] < 0.02
    assert (data.binding_input == data.sector.values.tolist().index("C")).any()


def test_threads_and_earlier_runs_do_not_change_a_result():
    simulator = ko.Ces(information=1)._prepare(g20(), None)
    one, two = (simulator.run(EVERYWHERE, 5, threads=threads).data for threads in (1, 2))
    xr.testing.assert_identical(one, two)


def test_capacity_is_labour_and_capital_together(economy):
    def production(*kinds):
        return ko.Ces().run(economy, [MILL._replace(kind=kind) for kind in kinds], 10).data.production

    xr.testing.assert_equal(production("capacity"), production("labour", "capital"))
    assert float(production("capacity").sel(region="N", sector="mill", day=1)) == pytest.approx(80)
    assert production("labour")[1].sum() < production("capital")[1].sum()  # labour has the larger share
    with pytest.raises(ko.InputError, match="ces cannot honour a shock of kind 'transport'"):
        production("transport")


def test_factor_payments_come_from_the_table_where_it_has_them(table):
    payments = f"N,labour,N,farm,{365 * 20}\nN,capital,N,farm,{365 * 50}\n"  # of 80 a day in value added
    data = ko.Ces(labour_share=0.25).run(table(FLOWS + payments), (), 3).data
    assert data.labour[-1].values == pytest.approx(np.array([[20, 17.5], [10, 7.5]]))
    assert data.capital[-1].values == pytest.approx(np.array([[50, 52.5], [30, 22.5]]))
    assert "labour gets 0.25" in data.attrs["notes"]
    assert "fixed cost per unit" in data.attrs["notes"]


@pytest.mark.parametrize(
    ("rows", "note"),
    [
        ("N,farm,S,FD,-500\n", "Negative values: 1 flows dropped"),
        ("N,maid,N,FD,900\n", "5 industries"),  # buys nothing
        ("N,farm,N,pit,900\nN,pit,N,FD,100\n", "as if by a subsidy: pit in N"),
        ("N,farm,S,pit,900\nN,pit,N,FD,100\n", "left out, with their purchases: pit in S"),
        ("W,farm,N,mill,900\n", "2 households"),  # a region that consumes nothing
        ("N,farm,W,FD,900\n", "3 households"),  # and one that makes nothing
        ("N,labour,N,farm,99999\nN,capital,N,mill,-5\n", "scaled down: farm in N"),
    ],
)
def test_awkward_tables_calibrate_and_recover(table, rows, note):
    data = ko.Ces().run(table(FLOWS + rows), ko.Shock(region="N", loss=0.05, start=3, days=3), 150).data
    assert note in data.attrs["notes"]
    assert distance(data)[:3].max() < 1e-12
    assert distance(data)[-1] < 1e-4


def test_trade_with_places_outside_the_table(economy):
    data = ko.Ces(record_links=True).run(economy.select("N"), MILL, 20).data
    assert distance(data)[0] < 1e-12
    outside = data.link_to_region < 0
    assert data.link_order[:, outside].values == pytest.approx(np.tile([10, 80], (20, 1)))


def test_a_table_with_no_sales_is_refused(table):
    with pytest.raises(ko.InputError):
        ko.Ces().run(table(HEADER + "N,farm,N,FD,-1\n"))


def test_what_is_given_but_not_used_gets_a_note():
    notes = (
        ko.Ces(labour_share=0.5).run(ko.read_table(builtin="wang-2020"), (), 1, transit=3).data.attrs["notes"]
    )
    assert "`transit` is not used" in notes
    assert "`labour_share` is not used" in notes


VARYING = [name for name, field in ko.Ces.model_fields.items() if "Varies" in repr(field)]


@pytest.mark.parametrize("name", VARYING)
def test_every_parameter_matters_and_can_be_set_by_rules(table, name):
    economy = table(FLOWS + "S,mill,N,farm,3650\nN,mill,N,mill,3650\nS,farm,N,FD,3650\n")
    shock = MILL._replace(kind="labour", loss=0.4)

    def production(**parameters):
        short = {"stock_days": 1} if name == "essential" else {}
        return ko.Ces(**{"spare_capacity": 0.02} | short | parameters).run(economy, shock, 15).data.production

    value = {"stock_days": 1.5, "capital_spare_capacity": 0.0}.get(name, 0.8)
    assert not production(**{name: value}).equals(production())
    assert production(**{name: value}).equals(production(**{name: [{"region": "*", "value": value}]}))


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"information": "complete"}, "information: should be historical, full, foresight, or a lag"),
        ({"information": -1}, "whole days from 0 to 100"),
        ({"information": 1.5}, "whole days"),
        (
            {"information": [{"region": "N", "value": "none"}]},
            r"information\[1\].value: should be historical",
        ),
        ({"information": [{"regoin": "N", "value": 1}]}, "Did you mean 'region'"),
        ({"information": [{"region": "X", "value": 1}]}, r"model.information\[1\]: no region matches 'X'"),
        ({"stock_days": 0.5}, "stock_days: should be greater than or equal to 1"),
        ({"factor_substitution": -1}, "factor_substitution"),
    ],
)
def test_bad_parameters_are_explained(economy, parameters, message):
    with pytest.raises(ko.InputError, match=message):
        ko.Ces(**parameters).run(economy, (), 1)


def test_a_scenario_runs_and_its_result_runs_again(cli, tmp_path):
    (tmp_path / "scenario.yaml").write_text(
        "table: {builtin: wang-2020}\n"
        "model:\n  name: ces\n  information: [{value: 2}, {region: R1, value: full}]\n"
        "  factor_substitution: [{sector: S1, value: 1}]\n"
        "days: 20\nshocks: [{region: R1, kind: capital, loss: 0.1, days: 3}]\n"
    )
    assert cli("run", "scenario.yaml", "-o", "result.nc").status == 0
    again = ko.read_scenario(tmp_path / "result.nc").run()
    xr.testing.assert_equal(again.data, ko.read_result(tmp_path / "result.nc").data)
    assert again.summary().consumption_loss > 0
    assert "4 industries, 2 households, 24 links" in cli("inspect", "wang-2020", "--model", "ces").out
