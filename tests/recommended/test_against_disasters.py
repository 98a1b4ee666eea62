"""`preset: recommended` against what real disasters did."""

import pytest
from hindcasts import PANELS, answers, hindcast

import knockon as ko
from knockon.models.registry import MODELS

DIRECT_ONLY = {"uk-covid-2020": (12.7, -12.7), "harvey-2017": (1.4, -1.0), "tohoku-2011": (6.8, -2.9)}
SCORED = ("acclimate", "acclimate-demand", "ario")


@pytest.mark.parametrize("name", PANELS)
def test_the_models_do_about_as_well_as_the_direct_shock_or_better(name):
    scores = answers(name, SCORED if name == "tohoku-2011" else MODELS)  # the others are slow on WIOD
    error, overall = scores["direct only"]
    assert (error, overall) == pytest.approx(DIRECT_ONLY[name], abs=0.05)
    for model in (*SCORED, "central"):
        assert scores[model][0] <= 1.15 * error, model
        if name == "uk-covid-2020":
            assert abs(scores[model][1] + 22.9) <= 2 / 3 * abs(overall + 22.9), model


def test_a_run_reports_the_error_that_is_worked_out_apart():
    case = hindcast("uk-covid-2020")
    result = case.run(ko.AcclimateDemand(preset="recommended"), observed=case.observed)
    summary, data = result.summary(), result.data
    assert summary.error == pytest.approx(
        case.score(data["production"].values, data["baseline_production"].values)[0]
    )
    assert (summary.error_direct_only, summary.error_no_loss) == pytest.approx((12.7, 22.9), abs=0.05)


def test_ces_does_not_oscillate_in_the_lockdown():
    data = hindcast("uk-covid-2020").run(ko.Ces(preset="recommended")).data
    steps = data["total_loss"].diff("day") / data["baseline_production"].sum()
    assert abs(steps[10:50]).max() < 0.005  # while the shocks stand still
    assert not data.attrs["diverged"]
