"""Events, assets, observations and sectors, in the forms in which spreadsheets save them."""

from datetime import date

import pytest
from helpers import FLOWS
from tables import read

import knockon as ko
from knockon.readers.observed import read_observed
from knockon.readers.points import amounts, cells_from
from knockon.readers.transit import read_transit


@pytest.fixture
def saved(tmp_path):
    def saved(text, encoding="utf-8", name="side.csv"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return saved


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Crue à Nîmes", "cp1252"),
        ("Powódź w Łodzi", "cp1250"),
        ("Наводнение", "cp1251"),
        ("Σεισμός", "cp1253"),
        ("東日本大震災", "cp932"),
        ("汶川地震", "gbk"),
        ("태풍 매미", "cp949"),
    ],
)
def test_legacy_code_pages_are_read_with_a_warning(saved, caplog, name, encoding):
    assert ko.read_shocks(saved(f"name,loss,days\n{name},0.5,3\n", encoding))[0].name == name
    assert name in caplog.text and "save the file as UTF-8" in caplog.text
    sectors = saved(f"sector,name\nfarm,{name}\n", encoding)
    assert read(saved(FLOWS, name="t.csv"), sectors=sectors).sector_names["farm"] == name


def test_a_total_row_is_left_out(saved, caplog):
    events = ko.read_shocks(saved("region,loss,days\nN,0.5,3\nS,0.25,4\nTotal,0.75,7\n"))
    assert [shock.loss for shock in events] == [0.5, 0.25] and "total on line 4 agrees" in caplog.text
    assets = saved("region,lat,lon,value\nN,1,2,30\nS,3,4,40\nTotal,,,70\n")
    assert cells_from(assets, "", ("lat", "lon"))[0]["value"].tolist() == ["30", "40"]
    assert len(read_observed(saved("region,start,end,change\nN,1,2,-0.1\nTotal,,,-0.1\n"))) == 1
    sectors = saved("sector,name\nfarm,Farming\nTotal,\n")
    assert read(saved(FLOWS, name="t.csv"), sectors=sectors).sector_names["farm"] == "Farming"


@pytest.mark.parametrize("last", ["Total,0.25,4,7", "Total refinery,0.25,4,"])
def test_an_event_called_total_is_no_total(saved, last):
    assert len(ko.read_shocks(saved(f"name,loss,days,start\nFire,0.5,3,1\n{last}\n"))) == 2


def test_a_spreadsheets_numbers_for_dates(saved, caplog):
    events = ko.read_shocks(saved("loss,start,end\n0.5,40613,2011-03-20\n0.5,34716.24,34720\n0.5,400,410\n"))
    assert [shock.start for shock in events] == [date(2011, 3, 11), date(1995, 1, 17), 400]
    assert "40613" in caplog.text and events[1].end == date(1995, 1, 21)
    (seen,) = read_observed(saved("start,end,change\n40603,40633,-0.15\n"))
    assert (seen.start, seen.end) == (date(2011, 3, 1), date(2011, 3, 31))


def test_a_matrix_of_transit_times_may_have_remarks_and_capitals(saved):
    text = "region,NORTH,SOUTH,Remarks\nNorth,1,12,checked\nSouth,14,2,by sea\n"
    assert read_transit(saved(text), ["North", "South"]).days.tolist() == [[1, 12], [14, 2]]
    with pytest.raises(ko.InputError, match="line 3: column 'NORTH' should be a number"):
        read_transit(saved(text.replace("14", "n/a")), ["North", "South"])


def test_a_curve_may_be_in_per_cent(saved):
    cells = cells_from(saved("intensity,share\n0,0%\n2,25%\n"), "", ("intensity", "share"))[0]
    assert amounts(cells, "share", "").tolist() == [0, 0.25]


def test_shares_may_be_in_per_cent_and_amounts_may_not(saved):
    assert [s.loss for s in ko.read_shocks(saved("loss;days\n25%;5\n12,5 %;5\n0,5;5\n"))] == [
        0.25,
        0.125,
        0.5,
    ]
    text = "table: {builtin: g20-2019}\nmodel: {name: ario, spare_capacity: 10 %}\ndays: 9\nshocks:\n"
    scenario = ko.read_scenario(saved(text + "  - {region: JPN, loss: 25%, days: 5}", name="s.yaml"))
    assert (scenario.shocks[0].loss, scenario.model.spare_capacity) == (0.25, 0.1)
    with pytest.raises(ko.InputError, match="damage"):
        ko.read_scenario(saved(text + "  - {region: JPN, damage: 25%, days: 5}", name="s.yaml"))
    with pytest.raises(ko.InputError, match="damage should be a number"):
        ko.read_shocks(saved("damage,days\n25%,5\n"))
