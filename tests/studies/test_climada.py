"""Events as CLIMADA gives them, and events whose names look alike."""

import pandas as pd
import pytest
from helpers import g20

import knockon as ko
from knockon.studies.risk.catalogue import read_catalogue
from knockon.studies.risk.settings import Risk


def catalogue(events, **keys):
    keys = {"frequency": 0.1, "unit": "million USD", "shock": {"capital_ratio": 3, "days": 5}} | keys
    return read_catalogue(Risk(events=events, **keys), g20())


def damage(columns, **keys):
    found = catalogue(pd.DataFrame([[2**n for n in range(len(columns))]], [1], columns), **keys)
    return {shock.region[0]: shock.damage for shock in found.shocks(0)}, " ".join(found.notes)


@pytest.mark.parametrize(
    "columns", [[392, 36, 764, 983], [392.0, 36.0, 764.0, 983.0], ["392", "036", "THA", "XKO"]]
)
def test_countries_by_number(columns):
    found, notes = damage(columns, regions={"*": "ROW"})
    assert found == {"JPN": 1, "AUS": 2, "ROW": 12} and "THA in ROW" in notes
    assert damage(columns, regions={"THA": "CHN", "XKX": "TUR"})[0] == {
        "JPN": 1,
        "AUS": 2,
        "CHN": 4,
        "TUR": 8,
    }


def test_numbered_districts_are_no_countries(caplog):
    with pytest.raises(ko.InputError, match="no region 35, 36, 37"):
        damage([35, 36, 37])
    assert (
        damage([35, 36, 37], regions={"*": "ROW"})[0] == {"ROW": 7} and "no countries' numbers" in caplog.text
    )


@pytest.mark.parametrize("sea", ["", 0])
def test_no_pattern_takes_the_sea(sea, tmp_path):
    pd.DataFrame([[1, 2]], [1], [sea, "JPN"]).to_csv(tmp_path / "damage.csv")
    with pytest.raises(ko.InputError, match="CLIMADA's sea"):
        catalogue(tmp_path / "damage.csv", regions={"*": "ROW"})
    with pytest.raises(ko.InputError, match="CLIMADA's sea"):
        damage([sea, "JPN"], regions={"*": "ROW"})
    found, notes = damage([sea, "JPN"], regions={"sea": "JPN"})
    assert found == {"JPN": 3} and "the sea in JPN" in notes


def test_frequencies_are_made_yearly(tmp_path):
    events, file = pd.DataFrame({"JPN": [1, 2]}, [1, 2]), tmp_path / "impact.csv"
    for unit, times in (("1/year", 1), ("1/month", 12), ("daily", 365)):
        file.write_text(f"event_id,event_frequency,frequency_unit\n1,0.01,{unit}\n2,0.04,\n")
        assert catalogue(events, frequency=file).frequency == pytest.approx([0.01 * times, 0.04 * times])
    file.write_text("event_id,event_frequency,frequency_unit\n1,0.01,1/season\n2,0.04,\n")
    with pytest.raises(ko.InputError, match="frequency_unit is 1/season"):
        catalogue(events, frequency=file)


@pytest.mark.parametrize(("name", "warned"), [("Typhoon", True), ("typhon", True), ("typhoon 2", False)])
def test_events_that_look_alike(caplog, name, warned):
    found = catalogue(pd.DataFrame({"event": ["typhoon", name], "region": ["JPN", "KOR"], "loss": 0.5}))
    assert (f"'typhoon' and '{name}'" in caplog.text) == bool(found.notes) == warned


def test_return_periods_as_steps_or_interpolated(economy, tmp_path):
    """By hand: the events are reached every 1 / 0.112, 1 / 0.012 and 500 years, and the farm makes 100 a day."""
    events = pd.DataFrame({"frequency": [0.1, 0.01, 0.002], "loss": [0.0794, 0.3174, 0.7142]})
    scenario = {"table": economy, "model": ko.AcclimateBasic(stock_days=30), "days": 12}
    keys = {
        "shock": {"region": "N", "sector": "farm", "days": 10},
        "return_periods": [5, 50, 250],
        "workers": 1,
    }
    for interpolate, expected in ((None, [0, 79.4, 317.4]), (True, [79.4, 210.8, 476.1])):
        study = ko.risk(scenario, events, interpolate=interpolate, **keys)
        found = study.data["return_period_loss"].sel(part="direct")
        assert found.values == pytest.approx(expected, abs=0.05) and "CLIMADA" in study.data.attrs["notes"]
        ko.write_report(study, tmp_path / "risk.html")
