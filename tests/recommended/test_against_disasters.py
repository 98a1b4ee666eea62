"""`preset: recommended` against what real disasters did. The scoring is the reference material's, not our own."""

from functools import cache

import pytest
from hindcasts import hindcast, panels, scoring
from stability import recommended

import knockon as ko

MOST = {"tohoku": 0.65, "axle-assembly": 0.65, "china-japan": 0.9, "brazil": 0.55, "brazil-coarse": 0.6,
        "harvey": 1.05, "texas-freeze": 1.05}  # fmt: skip
CASCADES = ["tohoku", "axle-assembly", "china-japan", "brazil", "brazil-coarse"]


@cache
def ratios(name):
    return scoring().scorecard(recommended(name), panels()).ratio


def misses(ratio):
    return [case for case, most in MOST.items() if ratio[case] > most] + ["score"] * bool(ratio.mean() > 0.78)


@pytest.mark.slow
def test_the_default_model_finds_the_real_cascades_and_no_false_ones():
    assert misses(ratios("acclimate-demand")) == []


@pytest.mark.slow
@pytest.mark.parametrize("name", ["acclimate", "ario"])
def test_the_other_agent_models_have_skill_too(name):
    assert ratios(name).mean() <= 0.85


@pytest.mark.slow
def test_a_model_that_passes_on_no_loss_fails():
    silent = ko.AcclimateDemand(preset="recommended-1", essential=0.0)
    assert set(misses(scoring().scorecard(silent, panels()).ratio)) >= {*CASCADES, "score"}


@pytest.mark.parametrize("name", ["acclimate-demand", "ario"])
def test_a_declared_bottleneck_gives_niigatas_fall_and_rebound(name):
    case = scoring().Case("niigata", "", "niigata-2007", "niigata-2007/table.csv", "", "plant", "catch-up")
    rings = {"sector": "C29", "good": "C293"}
    model = recommended(name, essential=[rings | {"value": 1}], stock_days=[rings | {"value": 2}])
    july, august = case.rows(case.run(model)).predicted
    assert july == pytest.approx(-7.3, abs=3)
    assert august > 1
    assert case.rows(case.run(recommended(name))).predicted.iloc[0] > -1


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
