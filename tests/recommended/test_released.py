"""A released set of rules gives its figures for good."""

import pytest
from helpers import ROOT, g20

import knockon as ko
from knockon.models.registry import model_class

# How far production moved in all, in million USD, with `preset: recommended` of release 7da888b.
MOVED = {
    "acclimate": 97_385.103,
    "acclimate-basic": 46_703.465,
    "acclimate-demand": 97_749.032,
    "mria": 4_025.635,
    "ces": 77_328.434,
    "ario": 91_018.923,
}
JAPAN = ko.Shock(region="JPN", sector="C", loss=0.3, start=2, days=20)


@pytest.mark.parametrize("name", MOVED)
def test_the_first_rules_give_what_their_release_gave(name):
    data = model_class(name)(preset="recommended-1").run(g20(), JAPAN, 3 if name == "mria" else 30).data
    moved = abs(data["production"] - data["baseline_production"]).sum()
    assert float(moved) == pytest.approx(MOVED[name], rel=1e-6)


def test_a_result_of_that_release_repeats_its_own_figures(caplog):
    stored = ROOT / "tests/samples/recommended-result-v2.nc"
    old, new = ko.read_result(stored).data, ko.read_scenario(stored).run().data
    assert "preset: recommended," in old.attrs["scenario"] and "`recommended-1`" in caplog.text
    assert new["production"].values == pytest.approx(old["production"].values, rel=1e-9, nan_ok=True)
    shock = ko.Shock(sector="*1", loss=0.3, days=5)
    today = ko.AcclimateDemand(preset="recommended").run(ko.read_table(builtin="wang-2020"), shock, 12).data
    assert float(today["total_loss"].sum()) != pytest.approx(float(old["total_loss"].sum()), rel=0.02)
