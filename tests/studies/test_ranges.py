"""`ranges`: what is drawn, how a range is worded, and which assumptions it comes from."""

import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from small_world import QUAKE, real

import knockon as ko
from knockon.studies.spread.influence import shares_of_variance
from knockon.studies.spread.likely import likely


@pytest.mark.parametrize(
    ("band", "words"),
    [
        ([17_240, 24_410, 37_890], "24 billion USD (likely 17 to 38)"),
        ([171.2, 244.1, 378.9], "240 million USD (likely 170 to 380)"),
        ([24_110, 24_410, 24_890], "24.4 billion USD (likely 24.1 to 24.9)"),
        ([800, 1_210, 2_600], "1.2 billion USD (likely 0.8 to 2.6)"),
        ([-310, 420, 1_600], "400 million USD (likely -300 to 1,600)"),
        ([50, 50, 50], "50.0 million USD (in nearly all runs)"),
    ],
)
def test_a_figure_has_no_more_digits_than_its_range_supports(band, words):
    assert likely(band, "million USD") == words


def test_the_recommended_ranges_fill_their_space_and_leave_what_the_user_has_set():
    scenario = real(QUAKE) | {"days": 12}
    scenario["model"]["spare_capacity"] = 0.1
    study = ko.sweep(scenario, ranges={"model": "recommended", "shocks.loss": [0.1, 0.5]}, workers=1)
    data, uncertain = study.data, ko.AcclimateDemand(preset="recommended")._uncertain()
    assert set(data["assumption"].values) == {*uncertain, "shock_loss"} - {"spare_capacity"}
    for name in data["assumption"].values:
        counts = np.histogram(data[f"drawn_{name}"], uncertain.get(name, (0.1, 0.3, 0.5)))[0]
        assert counts.tolist() == [16, 16]
    assert data["influence"].idxmax() == "shock_loss" and data["effect"].sel(assumption="shock_loss") > 0
    assert re.match(
        r"[\d.]+ billion USD \(likely [\d.]+ to [\d.]+\) of value added", study.summary().headline
    )
    assert "(likely " in study.summary().facts["Lost in other regions"]

    drawn = {name: data[f"drawn_{name}"].item(0) for name in data["assumption"].values}
    shock = ko.Shock(**QUAKE | {"loss": drawn.pop("shock_loss")})
    model = ko.AcclimateDemand(preset="recommended", spare_capacity=0.1, **drawn)
    alone = model.run(scenario["table"], shock, 12, transit=10).summary()
    assert data["hit_value_added_loss"][0] == pytest.approx(alone.hit_value_added_loss)


def test_a_stored_scenario_draws_the_same_members_again(coast, tmp_path):
    scenario = coast("ranges: recommended\nmembers: 2")
    scenario.write_text(scenario.read_text().replace("mria", "{name: mria, preset: recommended}"))
    first = ko.sweep(scenario, workers=1).data
    (tmp_path / "again.yaml").write_text(first.attrs["scenario"])
    xr.testing.assert_equal(ko.sweep(tmp_path / "again.yaml", workers=1).data, first)


@pytest.mark.parametrize("preset", [None, "recommended-1"])
def test_other_rules_have_no_ranges(outage, preset):
    with pytest.raises(ko.InputError, match="Add `preset: recommended`"):
        ko.sweep(outage | {"model": ko.AcclimateBasic(preset=preset)}, ranges="recommended")


def test_parts_in_the_spread_match_a_known_function_and_chance_gets_none():
    random = np.random.default_rng(0)
    drawn = random.random((4000, 3))
    shares, slopes = shares_of_variance(drawn, drawn @ [3, -2, 0] + random.random(4000))
    np.testing.assert_allclose(shares, np.array([9, 4, 0]) / 14, atol=0.02)
    np.testing.assert_allclose(slopes, [3, -2, 0], atol=0.05)
    assert shares_of_variance(random.random((32, 14)), random.random(32))[0].max() < 0.2


def test_risk_scales_each_events_own_size_and_loses_no_more_than_all(outage):
    events = pd.DataFrame(
        {"frequency": [0.1, 0.01], "region": "N", "sector": "farm", "loss": [0.2, 0.9], "days": 1}
    )
    study = ko.risk(outage, events, ranges={"shocks.size": [0.5, 2]}, members=7, workers=1)
    size = study.data["drawn_shock_size"].values
    expected = (100 - 20) * (0.1 * 0.2 * size + 0.01 * np.minimum(0.9 * size, 1))
    band = study.data["expected_annual_hit_value_added_loss_band"]
    np.testing.assert_allclose(band, np.quantile(expected, [0.05, 0.5, 0.95]), rtol=1e-5)
    assert size.max() > 1.2 and "(likely " in study.summary().headline
    with pytest.raises(ko.InputError, match=r"events differ in `loss`.*shocks\.size"):
        ko.risk(outage, events, ranges={"shocks.loss": [0.1, 0.5]})


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"ranges": {"shocks.loss": [0.4, 0.7]}, "members": 2}, "capacity down 40 to 70%"),
        ({"ranges": {"shocks.size": [0.5, 2]}, "members": 2}, "The size is multiplied by 0.5 to 2."),
        ({"grid": {"shocks.days": [2, 6]}}, "for 2 to 6 days"),
    ],
)
def test_the_page_names_the_shock_that_the_runs_had(outage, keys, words, tmp_path):
    ko.write_report(ko.sweep(outage, workers=1, **keys), tmp_path / "page.html")
    assert words in (tmp_path / "page.html").read_text("utf-8")


@pytest.mark.parametrize("preset", [None, "recommended", "recommended-1"])
def test_models_that_share_rules_are_said_to_agree_by_design(outage, preset):
    scenario = outage | {"model": {"name": "acclimate-basic", "preset": preset}, "days": 2}
    study = ko.compare(scenario, ["acclimate-basic", "mria"], workers=1)
    assert ("agreement is no evidence" in repr(study.summary())) == bool(preset)
    assert study.data.attrs["scenario"].count(f"preset: {preset}") == 3 * bool(preset)
