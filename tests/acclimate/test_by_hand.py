"""Small cases worked out by hand, on the table in `helpers.FLOWS`."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers import FLOWS, HEADER, random_economy

import knockon as ko

FARM = {"region": "N", "sector": "farm"}
MILL = {"region": "N", "sector": "mill"}


def link(data, seller, buyer):
    """The series of one link. A buyer's sector of -1 is the consumer."""
    ends = np.column_stack(
        [data[f"link_{end}"] for end in ("from_region", "from_sector", "to_region", "to_sector")]
    )
    return data.isel(link=(ends == (*seller, *buyer)).all(axis=1).argmax())


def test_first_day_of_a_shock(economy):
    # Normal output is 50. At bids of 1 and a unit cost of 0.95, extension pays up to 50 (1 + 0.05 / 5).
    data = ko.Acclimate(record_links=True).run(economy, ko.Shock(**FARM, loss=0.5), 1).data
    assert data.production.sel(FARM).item() == pytest.approx(50.5)
    assert data.capacity.sel(FARM).item() == pytest.approx(55)
    assert data.direct_loss.item() == pytest.approx(49.5)
    assert data.indirect_loss.item() == 0
    assert link(data, (0, 0), (0, 1)).link_shipment.item() == pytest.approx(30 * 0.505)
    assert data.offer_price.sel(FARM).item() == pytest.approx(1 + 5 * 0.5**2 / (2 * 50 * 50.5))


def test_binding_input_is_named_when_the_stock_runs_out(economy):
    # The last delivery arrives on day 0, and three days of stock last through day 3.
    data = ko.AcclimateBasic().run(economy, ko.Shock(**FARM, loss=1), 6).data.sel(MILL)
    assert data.production.values.tolist() == [100, 100, 100, 100, 0, 0]
    assert data.binding_input.values.tolist() == [-1, -1, -1, -1, 0, 0]
    assert data.binding_region.values.tolist() == [-1, -1, -1, -1, 0, 0]


def test_an_input_that_is_not_essential_stops_nobody(economy):
    data = (
        ko.AcclimateBasic(essential=[{"good": "farm", "value": 0}])
        .run(economy, ko.Shock(**FARM, loss=1), 10)
        .data
    )
    assert (data.production.sel(MILL) == 100).all()
    assert data.stock.sel(MILL)[-1] == 0


def test_consumers_answer_to_prices(economy):
    shock = ko.Shock(**FARM, loss=0.2, days=10)
    rigid, elastic = (
        ko.Acclimate(consumption_elasticity=e).run(economy, shock, 10).data.consumption.sel(FARM)
        for e in (0, -1)
    )
    assert (rigid == 60).all()
    assert elastic[-1] < 60


def test_storage_shock_discards_what_no_longer_fits(economy):
    data = (
        ko.AcclimateBasic().run(economy, ko.Shock(**MILL, kind="storage", loss=0.75, start=1, days=1), 3).data
    )
    assert data.stock.sel(MILL).values.tolist() == [90, 22.5, 22.5]
    assert data.discarded.sel(region="N").values.tolist() == [0, 67.5, 0]


@pytest.mark.parametrize("variant", [ko.Acclimate, ko.AcclimateBasic, ko.AcclimateDemand])
def test_consumption_shock_acts_the_same_day(economy, variant):
    data = variant().run(economy, ko.Shock(**FARM, kind="consumption", loss=0.25, start=1, days=1), 2).data
    assert data.consumption.sel(FARM).values.tolist() == [60, 45]
    assert data.consumption.sel(MILL).values.tolist() == [50, 50]


def test_blocked_goods_queue_and_arrive_together(economy):
    # S takes in 150 a day, 80 of them from N's mill. A quarter passes on days 1 and 2.
    shock = ko.Shock(**MILL, to_region="S", kind="transport", loss=0.75, start=1, days=2)
    data = ko.AcclimateBasic().run(economy, shock, 7, transit=2).data
    assert data.arrivals.sel(region="S").values.tolist() == [150, 150, 150, 90, 90, 270, 150]
    assert data.total_loss.sum() == 0


def test_clean_up_reports_each_step_with_its_share(tmp_path):
    extra = "N,farm,N,farm,36500\nS,mill,N,mill,1\nN,shop,N,FD,3650\n"
    (tmp_path / "t.csv").write_text(FLOWS + extra)
    data = ko.Acclimate().run(ko.read_table(tmp_path / "t.csv", unit="million USD"), days=1).data
    total = 310 * 365 + 36500 + 1 + 3650
    assert f"a year: 1 flows dropped, {100 / total:.3g} % of output" in data.attrs["notes"]
    assert f"Self-supply: 1 flows dropped, {3650000 / total:.3g} %" in data.attrs["notes"]
    assert f"(shop in N buys no input): 1 flows dropped, {365000 / total:.3g} %" in data.attrs["notes"]
    assert data.baseline_production.sum() == 310
    assert data.production.sel(sector="shop").isnull().all()


def test_self_supply_can_be_kept(tmp_path):
    (tmp_path / "t.csv").write_text(FLOWS + "N,farm,N,farm,36500\n")
    data = (
        ko.Acclimate(self_supply=True).run(ko.read_table(tmp_path / "t.csv", unit="million USD"), days=9).data
    )
    assert (data.production.sel(FARM) == 200).all()


def test_shocking_a_removed_firm_says_why_it_is_gone(tmp_path):
    (tmp_path / "t.csv").write_text(FLOWS + "N,shop,N,FD,3650\n")
    economy = ko.read_table(tmp_path / "t.csv", unit="million USD")
    with pytest.raises(ko.InputError, match="shop in N was removed by clean-up: it buys no input"):
        ko.Acclimate().run(economy, ko.Shock(region="N", sector="shop", loss=1))
    assert "pass over" in ko.Acclimate().run(economy, ko.Shock(region="N", loss=1), 2).data.attrs["notes"]


def test_a_table_with_no_viable_firm_is_refused(tmp_path):
    (tmp_path / "t.csv").write_text(HEADER + "N,a,N,FD,10\n")
    with pytest.raises(ko.InputError, match="No industry is left"):
        ko.Acclimate().run(ko.read_table(tmp_path / "t.csv", unit="million USD"))


def test_row_order_unit_and_period_do_not_change_the_result(tmp_path, economy):
    rows = pd.read_csv(economy.source["path"]).iloc[::-1]
    rows.assign(value=rows.value * 1000 / 365).to_csv(tmp_path / "other.csv", index=False)
    other = ko.read_table(tmp_path / "other.csv", unit="thousand USD", period="day")
    first, second = (
        ko.Acclimate().run(table, ko.Shock(**FARM, loss=0.9, days=20), 60).data for table in (economy, other)
    )
    np.testing.assert_allclose(second.production / 1000, first.production, rtol=1e-12)


PARAMETERS = {
    "stock_days": 4,
    "stock_limit": 1,
    "spare_capacity": 0.002,
    "markup": 0.08,
    "extension_cost": 10,
    "rationing_band": 0.001,
    "refill_days": 5,
    "withdraw_days": 5,
    "linear_penalty": 0.2,
    "quadratic_penalty": 1e7,
}


@pytest.mark.parametrize(("name", "value"), PARAMETERS.items())
def test_each_parameter_acts_and_its_forms_agree(economy, name, value):
    def production(**setting):
        return ko.Acclimate(**setting).run(economy, ko.Shock(**FARM, loss=0.9, days=8), 40).data.production

    scalar = production(**{name: value})
    assert not scalar.equals(production())
    by_region = pd.Series(value, pd.Index(["N", "S"], name="region"))
    for_consumers = [{"value": value}, {"sector": "*", "value": 2 * value}]
    by_sector = [{"sector": sector, "value": value} for sector in ("farm", "mill")]
    by_firm = [rule | {"region": region} for rule in by_sector for region in "NS"]
    for form in (by_region, for_consumers + by_sector, for_consumers + by_firm):
        xr.testing.assert_equal(production(**{name: form}), scalar)


def test_rules_reach_only_what_they_select(economy):
    rules = [{"good": "farm", "value": 2}, {"region": "S", "sector": "mill", "value": 7}]
    data = ko.Acclimate(stock_days=rules).run(economy, days=1).data.isel(day=0)
    assert data.stock.values.tolist() == [[15 * 20, 2 * 30], [15 * 10, 7 * 30]]
    assert data.consumer_stock.values.tolist() == [2 * 60 + 15 * 50, 2 * 30 + 15 * 80]


def test_a_firm_that_ran_dry_restarts_only_if_it_orders_when_idle():
    # A ring of four firms, in which S0 is the only supplier of S1.
    shock = ko.Shock(sector="S0", loss=1, days=10)
    stalled, restarted = (
        ko.Acclimate(stock_days=[{"good": "S0", "value": 2}], order_when_idle=orders)
        .run(random_economy(3, regions=1, sectors=4, density=0), shock, 150)
        .data
        for orders in (False, True)
    )
    assert stalled.production.sel(sector="S1")[-1] == 0 and "never restart" in stalled.attrs["notes"]
    assert restarted.production.sel(sector="S1")[-1] > 0 and "never restart" not in restarted.attrs["notes"]
