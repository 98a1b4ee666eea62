"""Dates, files of shocks, and repeating a run from its result."""

from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers import ROOT

import knockon as ko

TABLE = "table: {path: flows.csv, unit: million USD}\ntransit: 1\nmodel: acclimate-basic\ndays: 12\n"
EVENTS = (ROOT / "tests/samples/events.csv").read_text()
EXPECTED = [
    ko.Shock(name="flood", region=["N", "S"], sector="farm", loss=0.5, start="2011-03-25", end="2011-04-02"),
    ko.Shock(name="fire", region="S", damage=730, capital_ratio=2, start="2011-04-01"),
]


@pytest.mark.parametrize(
    "spelling",
    [
        *"2011-03-25 2011/3/25 20110325 25.03.2011 25/3/2011 03/25/2011 25-Mar-2011 2011-03-25T14:46:00Z".split(),  # noqa: SIM905
        "25 March 2011",
        "March 25th, 2011",
        20110325,
        datetime(2011, 3, 25),
        pd.Timestamp("2011-03-25"),
        np.datetime64("2011-03-25T00", "ns"),
    ],
)
def test_dates_with_one_meaning(spelling):
    assert ko.Shock(loss=1, start=spelling).start == date(2011, 3, 25)


@pytest.mark.parametrize(
    ("spelling", "message"),
    [
        ("03/04/2011", "can be 3 April or 4 March. Write 2011-04-03 or 2011-03-04"),
        ("25/03/11", "year-month-day"),
        ("March 2011", "year-month-day"),
        ("2011-02-29", "not a day of the calendar"),
        (40627, "spreadsheet's number for a date"),
        (pd.NaT, "year-month-day"),
    ],
)
def test_other_dates_are_refused(spelling, message):
    with pytest.raises(ko.InputError, match=message):
        ko.Shock(loss=1, start=spelling)


def test_dates_count_leap_days_and_label_the_result(economy):
    shock = ko.Shock(region="N", loss=0.1, start="2020-02-28", end="2020-03-01")
    data = ko.AcclimateBasic().run(economy, shock, 6, transit=1, start_date="2020-02-27").data
    assert data.under_shock.values.tolist() == [0, 1, 1, 1, 0, 0]
    assert data.swap_dims(day="date").direct_loss.sel(date="2020-02-29") == pytest.approx(20)
    assert ko.forcing(economy, shock).data.date[0] == np.datetime64("2020-02-28")
    with pytest.raises(ko.InputError, match="before the run's start_date"):
        ko.forcing(economy, shock, start_date="2020-03-01")
    with pytest.raises(ko.InputError, match="Give the run a `start_date`"):
        ko.forcing(economy, [shock, ko.Shock(loss=1, start=3)])


@pytest.mark.parametrize(
    "text",
    [
        EVENTS,
        "Event;Region;Sector;Loss;Damage;Start date;End date\nflood;N|S;farm;0,5;;25.03.2011;02.04.2011\n\n"
        "fire;S;;;730;01.04.2011;\n",
        EVENTS.replace("2011-03-25", "3/25/2011")
        .replace("2011-04-02", "4/2/2011")
        .replace("2011-04-01", "4/1/2011"),
    ],
)
def test_a_file_of_events(tmp_path, text):
    (tmp_path / "e.csv").write_text(text, encoding="utf-8-sig")
    assert ko.read_shocks(tmp_path / "e.csv", capital_ratio=2) == EXPECTED


def test_a_frame_of_events(tmp_path):
    (tmp_path / "e.csv").write_text(EVENTS)
    frame = pd.read_csv(tmp_path / "e.csv", parse_dates=["start", "end"]).assign(region=[["N", "S"], "S"])
    assert ko.read_shocks(frame, capital_ratio=2) == EXPECTED


def test_a_column_of_remarks_is_passed_over_aloud(caplog):
    assert ko.read_shocks(pd.DataFrame({"loss": [1], "Remarks": ["bad"]})) == [ko.Shock(loss=1)]
    assert "remarks is not used" in caplog.text


def test_labels_stay_text_and_recoveries_are_read(tmp_path):
    (tmp_path / "e.csv").write_text("region,sector,loss,recovery\nNA,01,1,1|0.5\nNO,02,1,linear\n")
    listed, linear = ko.read_shocks(tmp_path / "e.csv", recovery_days=3)
    assert (listed.region, listed.sector, listed.recovery) == (("NA",), ("01",), (1, 0.5))
    assert (linear.recovery, linear.recovery_days) == ("linear", 3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("regoin,loss\nN,1\n", "unknown column 'regoin'"),
        ("region,loss\n", "no events"),
        ("region,loss\nN,1\nS,much\n", "e.csv, line 3: loss"),
        ("region,loss\nN,30\nS,40\n", "e.csv, line 3: loss: should be less than or equal to 1"),
        ("region,loss\nN,1\nTHA,1\n", "e.csv, line 3: no region matches 'THA'"),
        ("region,loss,start\nN,1,03/04/2011\n", "line 2: start: '03/04/2011' can be"),
        ("region,loss,start\nN,1,13/04/2011\nN,1,04/13/2011\n", "has the day first"),
        ("region,loss,kind\nN,1,capital\n", "e.csv, line 2: acclimate-basic cannot honour"),
    ],
)
def test_mistakes_name_the_line(cli, flows_file, tmp_path, text, message):
    (tmp_path / "e.csv").write_text(text)
    (tmp_path / "s.yaml").write_text(TABLE + "shocks: e.csv")
    end = cli("forcing", "s.yaml")
    assert end.status == 2
    assert message in end.err


def test_a_shock_after_a_file_keeps_its_number(cli, flows_file, tmp_path):
    (tmp_path / "e.csv").write_text("region,loss\nN,1\nS,1\n")
    (tmp_path / "s.yaml").write_text(TABLE + "shocks: [e.csv, {region: X, loss: 1}]")
    assert "shocks[2]: no region matches" in cli("forcing", "s.yaml").err


def test_a_scenario_with_files_is_previewed_run_and_repeated_without_them(cli, flows_file, tmp_path):
    (tmp_path / "e.csv").write_text(EVENTS)
    lost = xr.DataArray([[0.2], [0.4]], {"time": pd.date_range("2011-03-24", periods=2), "region": ["N"]})
    xr.Dataset({"flooded": lost, "depth": lost * 9}).to_netcdf(tmp_path / "f.nc")
    shocks = "shocks:\n- {file: e.csv, capital_ratio: 2}\n- {file: f.nc, sector: mill"
    (tmp_path / "s.yaml").write_text(TABLE + shocks + "}")
    assert "name the `variable`" in cli("forcing", "s.yaml").err
    (tmp_path / "s.yaml").write_text(TABLE + shocks + ", variable: flooded}")
    shown = cli("forcing", "s.yaml").out
    assert "3 shocks, previewed for days 0 to 11 (2011-03-24 to 2011-04-04)" in shown
    assert "flood: farm in N, S" in shown

    assert cli("run", "s.yaml", "-o", "r.nc").status == 0
    first = ko.read_result("r.nc").data
    np.testing.assert_allclose(first.shock.sel(region="N")[:3], [[0, 0.2], [0.5, 0.4], [0.5, 0]])
    (tmp_path / "e.csv").unlink()
    (tmp_path / "f.nc").unlink()
    xr.testing.assert_equal(ko.read_scenario("r.nc").run().data, first)


def test_functions_and_bare_arrays_are_repeated_from_the_result(economy, tmp_path):
    rng = np.random.default_rng(1)
    shocks = [ko.Shock(region="N", loss=0.9, recovery=lambda t: rng.random()), rng.random((4, 2, 2)) / 2]
    first = ko.AcclimateBasic().run(economy, shocks, 9, transit=2, output=tmp_path / "r.nc")
    xr.testing.assert_equal(ko.read_scenario(tmp_path / "r.nc").run().data, first.data)
