"""What a run says of its own figures, and when `days: auto` ends it."""

import re
from pathlib import Path

import pytest
import xarray as xr
import yaml
from helpers import HEADER, ROOT, g20

import knockon as ko
from knockon.models import length
from knockon.models.registry import MODELS, model_class
from knockon.results import recorder
from knockon.results.doubts import doubts_of
from knockon.scenario import STUDIES, STUDY_KEYS

FARM = {"region": "N", "sector": "farm"}


def kinds(result):
    return [doubt.kind for doubt in doubts_of(result.data)]


@pytest.mark.parametrize(
    ("model", "shock", "expected"),
    [
        (ko.AcclimateBasic(), {"loss": 0.5, "days": 2}, []),
        (ko.AcclimateBasic(), {"loss": 0.1}, ["endless"]),
        (ko.AcclimateBasic(), {"loss": {0: 0, 3: 0.1}}, ["endless"]),
        (ko.AcclimateBasic(), {"loss": 0.1, "recovery": "linear", "recovery_days": 200}, ["unsettled"]),
        (ko.AcclimateDemand(), {"loss": 0.1, "days": 2}, ["absorbed"]),
        (ko.AcclimateBasic(stock_days=999), {"kind": "transport", "loss": 1, "days": 61}, ["unsettled"]),
    ],
)
def test_each_doubt_is_raised_alone(economy, model, shock, expected):
    assert kinds(model.run(economy, ko.Shock(**FARM, **shock), 60)) == expected


def town(path, supplier):
    """A day's output is 1,000 of the food plant, which buys 1 of the `supplier`."""
    path.write_text(HEADER + f"T,{supplier},T,C10,365\nT,C10,T,FD,365000\n")
    return ko.read_table(path, unit="million USD")


@pytest.mark.parametrize(
    ("supplier", "name", "expected"), [("C18", "C18", ["implausible"]), ("D35", "Electricity", [])]
)
def test_a_huge_multiple_names_its_input_and_is_a_warning_unless_that_is_power(
    tmp_path, supplier, name, expected
):
    shock = ko.Shock(sector=supplier, loss=0.05, days=9)
    result = ko.Ario(stock_days=1, spare_when_hit=False).run(
        town(tmp_path / "town.csv", supplier), shock, "auto"
    )
    assert kinds(result) == expected
    assert f"times the direct loss. The input missed most is {name}" in str(result.summary())
    assert all(f"as if buyers could not work without {supplier}" in text for text in result.summary().doubts)


@pytest.mark.parametrize(("capital", "warns"), [(20, True), (90_000, False)])
def test_a_loss_far_above_the_damage_points_to_the_capital(economy, capital, warns):
    """The farm adds 80 a day, so half of it for ten days is 400."""
    shock = ko.Shock(**FARM, damage=capital / 2, capital_stock=capital, days=10)
    summary = ko.AcclimateBasic(stock_days=100).run(economy, shock, 30).summary()
    assert summary.hit_value_added_loss == pytest.approx(400)
    assert ["40 times the assets destroyed" in text for text in summary.doubts] == [True] * warns


@pytest.mark.parametrize(("preset", "expected"), [("recommended", []), ("recommended-1", ["implausible"])])
def test_a_blackout_is_no_collapse_but_may_not_cost_more_than_the_gdp_of_its_days(preset, expected):
    economy, shock = g20(), ko.Shock(region="DEU", sector="D", loss=1, days=3)
    result = ko.AcclimateDemand(preset=preset).run(economy, shock, "auto")
    days_of_gdp = result.summary().hit_share_of_gdp * 365
    assert kinds(result) == expected and days_of_gdp > 1 and (days_of_gdp > 3) == bool(expected)


@pytest.mark.slow
@pytest.mark.parametrize("model", [ko.AcclimateDemand, ko.Ario, ko.Mria])
@pytest.mark.parametrize(
    "shock",
    [
        {"region": "JPN", "sector": "C", "loss": 0.01, "days": 20},
        {"region": "KOR", "sector": "C", "loss": 1, "days": 90},
        {"region": "DEU", "sector": "D", "loss": 1, "days": 30},
        {"region": "BRA", "sector": "H", "loss": 0.8, "days": 10},
        {"region": "FRA", "loss": 1, "days": 1},
        {"region": "ITA", "kind": "labour", "loss": 0.3, "days": 60},
    ],
)
def test_ordinary_disasters_raise_no_warning_and_auto_is_near_the_final_figure(model, shock):
    run = model(preset="recommended").run
    auto = run(g20(), ko.Shock(**shock), "auto").summary()
    assert auto.doubts == ()
    longer = run(g20(), ko.Shock(**shock), auto.days + 300).summary()
    assert auto.hit_value_added_loss == pytest.approx(longer.hit_value_added_loss, rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("file", sorted(ROOT.glob("examples/*.yaml")), ids=lambda file: file.stem)
def test_no_shipped_example_raises_a_warning_unless_it_shows_a_collapse(file):
    keys = yaml.safe_load(file.read_text("utf-8"))
    study = next((STUDIES.get(key, "sweep") for key in STUDY_KEYS if key in keys), None)
    found = getattr(ko, study)(file) if study else ko.read_scenario(file).run()
    warnings = found.summary().doubts
    if file.stem in ("sweep_outage", "sweep_mria_incremental"):
        assert "collapsed" in warnings[0]
    else:
        assert warnings == ()


def test_the_manual_lists_every_kind_of_warning():
    raised = r'(?:yield \(|\.doubt\(|Doubt\(|return \(\()\s*"([a-z]+)",'
    found = {
        kind for file in ROOT.glob("src/**/*.py") for kind in re.findall(raised, file.read_text("utf-8"))
    }
    listed = re.findall(r"^\| `(\w+)` \|", (ROOT / "docs/results.md").read_text("utf-8"), re.MULTILINE)
    assert {"collapsed", "implausible", "stalled", "outdated"} <= found <= set(listed)


def test_a_world_that_gains_is_in_doubt_and_the_gain_comes_from_prices():
    shock = ko.Shock(region="JPN", sector="C", loss=0.05, days=14)
    small = g20().aggregate(regions={"JPN": "JPN", "USA": "USA", "*": "ROW"})
    usual, rigid = (
        ko.Acclimate(consumption_elasticity=e).run(small, shock, 150, transit=5) for e in (-0.5, 0)
    )
    assert "gain" in kinds(usual) and "gain" not in kinds(rigid)
    assert abs(rigid.summary().value_added_loss) < -0.01 * usual.summary().value_added_loss


def test_a_stall_is_said_first_everywhere(economy, flows_file, cli):
    Path("s.yaml").write_text(
        "table: {path: flows.csv, unit: million USD}\nmodel: {stock_days: 1}\ndays: 60\n"
        "shocks: [{region: N, sector: farm, loss: 1, days: 20}]"
    )
    out = cli("run", "s.yaml", "-o", "r.nc").out
    result = ko.read_result("r.nc")
    assert (
        kinds(result)[:2] == ["collapsed", "stalled"] and "preset: recommended" in result.summary().doubts[0]
    )
    ko.write_report(result, "r.html")
    page = Path("r.html").read_text("utf-8").partition("<body")[2]
    for view in (out, page, str(result.summary()), result._repr_html_(), result.summary()._repr_html_()):
        assert view.index("collapses") < view.index("never restart") < view.index("alue added")

    del result.data.attrs["doubts"]  # as the first release stored it
    result.data.attrs["format_version"] = 1
    assert kinds(result)[:2] == ["collapsed", "stalled"]


@pytest.mark.parametrize("name", list(MODELS))
def test_auto_gives_the_run_of_that_many_days_and_a_final_total(economy, name):
    model, shock = model_class(name)(), ko.Shock(**FARM, loss=0.3, start=3, days=4)
    auto = model.run(economy, shock, "auto")
    days = auto.data.sizes["day"]
    assert 7 + length.CALM_DAYS <= days < 500 and "unsettled" not in kinds(auto)
    xr.testing.assert_identical(auto.data, model.run(economy, shock, days).data)
    longer = model.run(economy, shock, 2 * days).summary()
    assert auto.summary().total_loss == pytest.approx(longer.total_loss, abs=0.02 * longer.output_taken)


def test_auto_waits_for_goods_in_transit_and_for_later_shocks(economy):
    model, outage = ko.AcclimateBasic(stock_days=1), ko.Shock(**FARM, loss=1, days=2)
    assert model.run(economy, outage, "auto", transit=40).data.indirect_loss[41:].sum() > 0
    later = ko.Shock(**FARM, loss=0.1, start=900, days=1)
    assert ko.AcclimateBasic().run(economy, [outage, later], "auto").summary().direct_loss == pytest.approx(
        210
    )


@pytest.mark.parametrize("recovery", ["exponential", "s-shaped", "rebuild"])
def test_auto_does_not_wait_for_a_tail_that_cannot_change_the_headline(economy, recovery):
    builders = {"rebuilt_by": economy.sectors[-1]} if recovery == "rebuild" else {}
    shock = ko.Shock(**FARM, damage=500, capital_stock=1000, recovery=recovery, recovery_days=30, **builders)
    auto, whole = (ko.Ario(preset="recommended-1").run(economy, shock, days) for days in ("auto", 450))
    assert auto.data.sizes["day"] < 300 and kinds(auto) == ["sectors"]  # nothing says what the mill is
    for figure in ("hit_value_added_loss", "hit_direct_loss", "rebuilding_value_added"):
        assert getattr(auto.summary(), figure) == pytest.approx(getattr(whole.summary(), figure), rel=5e-4)


def test_auto_stops_at_its_limit_and_says_so(economy, monkeypatch):
    endless = ko.AcclimateBasic(stock_days=1000).run(economy, ko.Shock(**FARM, loss=0.1, start=5), "auto")
    assert endless.data.sizes["day"] == 5 + 365 and kinds(endless) == ["endless"]
    monkeypatch.setattr(length, "DAYS_TO_SETTLE", 30)
    circling = ko.AcclimateBasic(stock_days=0).run(economy, ko.Shock(**FARM, loss=0.2, days=2), "auto")
    assert circling.data.sizes["day"] == 32 and "limit of `days: auto`" in circling.summary().doubts[-1]


def test_auto_in_a_scenario_file_is_streamed_and_repeated(flows_file, cli, monkeypatch):
    text = "table: {path: flows.csv, unit: million USD}\nshocks: [{region: N, loss: 0.3, days: 2}]\ndays: "
    Path("s.yaml").write_text(text + "auto")
    in_memory = ko.read_scenario("s.yaml").run()
    monkeypatch.setattr(recorder, "STREAM_FROM_BYTES", 500)
    assert cli("run", "s.yaml", "-o", "r.nc").status == 0 == cli("forcing", "s.yaml").status
    xr.testing.assert_equal(ko.read_result("r.nc").data, in_memory.data)
    xr.testing.assert_equal(ko.read_scenario("r.nc").run().data, in_memory.data)
    Path("s.yaml").write_text(text + "forever")
    assert "or auto, not 'forever'" in cli("run", "s.yaml", "-o", "r.nc").err
