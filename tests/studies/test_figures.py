"""Studies lead with the figures of single runs, show their doubts, and rank by what cannot be negative."""

import pandas as pd
import pytest
from helpers import ROOT, g20

import knockon as ko
from knockon.models.registry import MODELS

FARM = {"region": "N", "sector": "farm"}
SHARED = {"capital_ratio": 3, "recovery": "linear", "recovery_days": 10}


def page(study, tmp_path):
    ko.write_report(study, tmp_path / "page.html")
    return (tmp_path / "page.html").read_text("utf-8").partition("<body")[2]


def events(**columns):
    return pd.DataFrame(columns)


def test_a_sweep_has_units_and_a_column_of_doubts(economy, tmp_path):
    scenario = {
        "table": economy,
        "model": "acclimate-demand",
        "days": "auto",
        "shocks": [FARM | {"loss": 1, "days": 2}],
    }
    study = ko.sweep(scenario, {"loss": [0.1, 0.5]}, workers=1)
    single = ko.AcclimateDemand().run(economy, ko.Shock(**FARM, loss=0.5, days=2), "auto").summary()
    table = study.table()
    assert table["doubt"].tolist() == ["absorbed", ""] and table["run_days"][1] == single.days
    assert table["hit_value_added_loss"][1] == single.hit_value_added_loss
    text = repr(study.summary())
    assert text.startswith("Warning: 1 of 2 runs are marked absorbed. For shock_loss 0.1: ")
    assert "Value added lost in N, by shock_loss (million USD" in text and "e+0" not in text
    html = page(study, tmp_path)
    assert html.index("marked absorbed") < html.index("<h1>") and ">Warning<" in html


@pytest.mark.parametrize("measure", [None, "total_loss", "hit_value_added_loss"])
def test_criticality_scores_lie_between_0_and_1(measure):
    small = g20().aggregate(regions={"JPN": "JPN", "USA": "USA", "*": "ROW"})
    shocks = [{"region": ["JPN", "USA"], "sector": ["C", "P"], "loss": 0.1, "days": 14}]
    scenario = {"table": small, "transit": 5, "days": 80, "shocks": shocks}
    table = ko.criticality(scenario, measure=measure, workers=1).table()
    assert table["score"].between(0, 1).all() and table["score"].sum() == pytest.approx(1)
    if measure is None:
        assert table["impact"].min() > 0 and table.loc[0, ["region", "sector"]].tolist() == ["USA", "C"]


def test_each_event_runs_as_long_as_it_needs():
    japan = g20().aggregate(regions={"JPN": "JPN", "*": "ROW"}, sectors={"C": "C", "*": "rest"})
    model = {"name": "acclimate-basic", "stock_days": 1000, "self_supply": True}
    given = events(
        event=["slow", "quick"], frequency=[0.01, 0], region="JPN", loss=0.1, recovery_days=[730, 5]
    )

    def risk(days):
        scenario = {"table": japan, "model": model, "days": days, "transit": 1}
        return ko.risk(scenario, given, shock={"recovery": "linear"}, workers=1)

    auto, short = risk("auto"), risk(100)
    lost = 0.01 * 0.1 * 731 / 2 / 365  # of a year
    slow, quick = auto.data["run_days"].values
    assert 700 < slow <= 745 and quick == 20 and not auto.summary().doubts
    assert auto.data["expected_annual_loss"].sel(part="total") == pytest.approx(lost * japan.output[0].sum())
    assert auto.data["expected_annual_hit_value_added_loss"] == pytest.approx(
        lost * japan.value_added[0].sum()
    )
    assert short.data["doubt"].values.tolist() == ["unsettled", ""] and "cut off" in short.summary().doubts[0]


def test_an_event_with_no_end_is_named(economy):
    scenario = {"table": economy, "model": "acclimate-basic", "days": 5}
    study = ko.risk(scenario, events(frequency=[0.1], region="N", damage=100, capital_ratio=3), workers=1)
    assert "never ends" in study.summary().doubts[0] and set(study.table()["doubt"]) == {"endless"}


@pytest.mark.parametrize(
    "measure", [None, "total_loss", "value_added_loss", "consumption_loss", "losses_elsewhere"]
)
def test_risk_is_a_loss_and_its_curves_never_fall(economy, measure, tmp_path):
    given = events(frequency=[0.2, 0.05, 0.004], region=["N", "S", "N"], damage=[3e3, 9e3, 6e4])
    study = ko.risk({"table": economy, "days": 60}, given, shock=SHARED, measure=measure, workers=1)
    data, losses = study.data, study.data[measure or "gross_loss"]
    assert data["expected_annual_loss"].sel(part="total") == pytest.approx(float(losses @ data["frequency"]))
    curve = data["return_period_loss"].sel(part="total", return_period=slice(250))
    assert (
        (curve >= 0).all() and (curve.diff("return_period") >= 0).all() and curve[-1] == max(losses.max(), 0)
    )
    assert data["expected_annual_damage"] == pytest.approx(600 + 450 + 240)
    assert data["return_period_damage"].sel(return_period=[5, 25, 250]).values.tolist() == [3e3, 9e3, 6e4]
    assert ">Expect a loss of" in page(study, tmp_path) and "Damage to assets" in repr(study.summary())


def test_the_exceedance_curve_reaches_as_far_as_its_table(economy):
    given = events(frequency=[0.04, 0.004], region="N", damage=[9e3, 3e3])
    study = ko.risk(
        {"table": economy, "model": "acclimate-basic", "days": 11},
        given,
        shock=SHARED,
        measure="direct_loss",
        workers=1,
    )
    figure = ko.plots.exceedance(study)
    figure.draw_without_rendering()
    assert figure.axes[0].lines[-1].get_xdata()[-1] == pytest.approx(250)
    ticks = [label.get_text() for label in figure.axes[0].get_xticklabels(which="both")]
    assert "50" in ticks and not any("10^" in tick for tick in ticks)
    with pytest.raises(ko.InputError, match="has no measure rationing"):
        ko.risk({"table": economy}, given, shock=SHARED, measure="rationing")


def test_compare_gives_the_median_of_the_sound_models(economy, tmp_path):
    shock = ko.Shock(**FARM, loss=0.09, days=4)
    models = {
        "basic": ko.AcclimateBasic(),
        "idle": ko.AcclimateDemand(),
        "plan": ko.Mria(),
        "rigid": ko.Mria(preset="rigid"),
    }
    scenario = {"table": economy, "days": 30, "shocks": [shock]}
    study = ko.compare(scenario, models, workers=1)
    runs = [models[name].run(economy, shock, 30) for name in ("basic", "plan", "rigid")]
    assert study.data["in_central"].values.tolist() == [1, 0, 1, 1, 0, 0]
    assert study.data["output_taken"].values == pytest.approx(0.09 * 100 * 4)
    figures = sorted(run.summary().hit_value_added_loss for run in runs)
    assert study.data["hit_value_added_loss_band"].values == pytest.approx(figures)
    assert f"About {figures[1]:.1f} million USD of value added is lost in N" in page(study, tmp_path)


def test_under_the_recommended_preset_every_model_takes_the_same_away(economy):
    scenario = {"table": economy, "days": 6, "shocks": [FARM | {"loss": 0.09, "days": 4}]}
    data = ko.compare(scenario | {"model": {"preset": "recommended"}}, workers=1).data
    assert data["direct_loss"].values == pytest.approx(0.09 * 100 * 4) and data["in_central"].sum() == len(
        MODELS
    )


def test_only_the_recommended_preset_passes_from_one_model_to_another(economy):
    scenario = {"table": economy, "days": 2, "shocks": [FARM | {"loss": 0.5, "days": 1}]}
    study = ko.compare(
        scenario | {"model": {"name": "mria", "preset": "rigid"}}, ["mria", "acclimate"], workers=1
    )
    assert "The scenario's preset holds in mria." in study.summary().notes


@pytest.mark.parametrize("file", sorted(path.name for path in ROOT.glob("tests/samples/*study-v*.nc")))
def test_stored_studies_summarise_and_report(file, tmp_path):
    study = ko.read_study(ROOT / "tests/samples" / file)
    assert study.summary().tables and len(study.table()) and "<h1" in page(study, tmp_path)
