import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import knockon as ko
from knockon.studies.risk.curves import exceedance, loss_once_in

EVENTS = """event,frequency,region,sector,loss,days
storm,0.1,N,farm,0.1,2
flood,0.02,N,farm,0.5,
quake,0.01,S,mill,1,10
flood,,S,farm,0.2,
"""
SCENARIO = """
table: {path: flows.csv, unit: million USD}
model: {name: acclimate-basic, stock_days: 30}
days: 12
risk: {events: events.csv, shock: {days: 4}, return_periods: [5, 10, 40, 100, 200]}
"""


@pytest.fixture
def quiet(economy):
    """Stocks so deep that only the firms hit lose."""
    return {"table": economy, "model": ko.AcclimateBasic(stock_days=30), "days": 12}


def test_risk_by_hand(cli, flows_file, tmp_path):
    """The storm costs 20, the flood 200 in the north and 40 in the south, and the quake 600."""
    (tmp_path / "events.csv").write_text(EVENTS)
    (tmp_path / "risk.yaml").write_text(SCENARIO)
    done = cli("risk", "risk.yaml", "--workers", 1)
    assert done.status == 0 and "12.8 million USD" in done.out
    study = ko.read_study("risk.nc")
    total = study.data.sel(part="total")
    np.testing.assert_allclose(study.data["expected_annual_loss"], [12.8, 0, 12.8], atol=1e-9)
    np.testing.assert_allclose(total["region_expected_annual_loss"], [6, 6.8])
    np.testing.assert_allclose(total["exceedance_loss"], [600, 240, 20])
    np.testing.assert_allclose(total["exceedance_frequency"], [0.01, 0.03, 0.13])
    np.testing.assert_allclose(total["return_period_loss"], [0, 20, 240, 600, np.nan])
    np.testing.assert_allclose(total["region_return_period_loss"].sel(region="S"), [0, 0, 40, 600, np.nan])
    table = study.table().set_index(["region", "part"])
    assert table["loss_40_years"]["N", "direct"] == pytest.approx(20)
    assert table["expected_annual_loss"]["(all)", "total"] == pytest.approx(12.8)
    assert cli("risk", "risk.yaml", "-o", "events.csv").status == 2
    assert (tmp_path / "events.csv").read_text() == EVENTS


@given(
    st.lists(st.tuples(st.integers(-2, 5), st.integers(1, 20)), min_size=1, max_size=12), st.integers(1, 100)
)
def test_curves_follow_their_definitions(events, years):
    losses, per_century = np.array(events).T
    ranked, exceeded = exceedance(losses * 1.0, per_century / 100)
    np.testing.assert_allclose(exceeded, [per_century[losses >= loss].sum() / 100 for loss in ranked])
    often = [loss for loss in losses if per_century[losses >= loss].sum() * years >= 100]
    expected = np.nan if per_century.min() * years > 100 else max(often, default=0)
    np.testing.assert_equal(loss_once_in(years, ranked, exceeded, per_century / 100), expected)


def test_climadas_table_is_the_same_as_a_row_for_each_shock(quiet, tmp_path):
    """`impact_at_reg()` has the event ids as an unnamed index, a column a region, and plain currency."""
    wide = pd.DataFrame(
        {"": 0.0, "N": [4e9, 0, 0], "CHE": [1e9, 2e9, 0], "AUT": [1e9, 0, 0]}, index=[11, 12, 15]
    )
    rows = {"event": [11, 11, 12, 15], "frequency": [0.1, 0.1, 0.2, 0.3], "region": ["N", "S", "S", "N"]}
    long = pd.DataFrame(rows | {"damage": [4000, 2000, 2000, 0]})
    shock = {"days": 5, "capital_ratio": 2}
    expected = ko.risk(quiet, long, shock=shock, workers=1).data
    # The south adds 70 a day of value and makes 110.
    assert expected["direct_loss"].sel(event="12") == pytest.approx(5 * 110 * 2000 / (2 * 365 * 70))
    wide.to_csv(tmp_path / "wide.csv")
    (tmp_path / "often.csv").write_text("event_id,event_frequency\n15,0.3\n11,0.1\n12,0.2\n")
    for events, frequency in [
        (wide, np.array([0.1, 0.2, 0.3])),
        (wide, pd.Series({15: 0.3, 12: 0.2, 11: 0.1})),
        (tmp_path / "wide.csv", tmp_path / "often.csv"),
    ]:
        keys = {"frequency": frequency, "shock": shock, "unit": "USD", "workers": 1}
        found = ko.risk(quiet, events, regions={"CHE": "S", "A*": "S"}, **keys).data
        xr.testing.assert_allclose(found, expected)
        with pytest.raises(ko.InputError, match="no region CHE, AUT"):
            ko.risk(quiet, events, **keys)
    assert "CHE in S" in found.attrs["notes"]


def test_a_failed_event_is_left_out_and_said_so(quiet):
    events = pd.DataFrame({"N": [1000, 1e9]}, index=["small", "beyond all capital"])
    study = ko.risk(quiet, events, frequency=0.1, unit="million USD", shock={"capital_ratio": 2}, workers=1)
    data = study.data
    assert "capital" in data["failure"].values[1] and "Failed runs" in study.summary().facts
    assert data["expected_annual_loss"].sel(part="total") == pytest.approx(0.1 * data["total_loss"][0])


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("event,region,loss\na,N,0.1", {}, "yearly frequency once"),
        ("event,frequency,region,loss\na,1,N,0.1", {"frequency": 1}, "yearly frequency once"),
        ("event,frequency,region,loss\n", {}, "no events"),
        ("event,frequency,region,loss\na,-1,N,0.1", {}, "line 2: event a has a negative"),
        ("event,frequency,region,loss\na,often,N,0.1", {}, "line 2: frequency"),
        ("event,frequency,region,loss\na,1,N,0.1\na,2,S,0.1", {}, "line 3: event a has another"),
        ("event,frequency,region,loss\na,1,N,0.1\nb,,S,0.1", {}, "no frequency for event b"),
        ("event,frequency,region,loss\na,1,N,0.1\nb,1,W,0.1", {}, "line 3: no region matches 'W'"),
        ("event,frequency,region,loss\na,1,N,10", {}, "line 2: loss"),
        ("event,frequency,region,loss\na,1,N,0.1", {"shock": {"dais": 2}}, "Did you mean 'days'"),
        ("event,region,loss\na,N,0.1", {"frequency": [1, 2]}, "one for each of the 1 events"),
        ("event,frequency,N,S\na,1,5,5", {}, "State the unit"),
        ("event,frequency,N,S\na,1,5,5\nTotal,2,9,9", {"unit": "USD"}, "line 3"),
        (
            "event,frequency,N,Total\na,1,5,5",
            {"unit": "USD", "shock": {"capital_ratio": 2}},
            "total is no region",
        ),
        ("event,frequency,N,S\na,1,5,5", {"unit": "USD"}, "capital_ratio"),
        ("event,frequency,N,S\na,1,5,5", {"unit": "EUR", "shock": {"capital_ratio": 2}}, "Convert"),
        ("event,frequency,N,S\na,1,5,-5", {"unit": "USD", "shock": {"capital_ratio": 2}}, "line 2.*negative"),
    ],
)
def test_mistakes_in_the_events_are_named(quiet, tmp_path, text, keys, message):
    (tmp_path / "events.csv").write_text(text + "\n")
    with pytest.raises(ko.InputError, match=message):
        ko.risk(quiet, tmp_path / "events.csv", workers=1, **keys)
