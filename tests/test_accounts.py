"""One set of accounts: each figure against a hand calculation, the table itself or an identity."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, g20, random_economy, shared
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import knockon as ko
from knockon.models.registry import MODELS, model_class

each_model = pytest.mark.parametrize("name", list(MODELS))
few = settings(max_examples=4, phases=[Phase.generate])
seeds = st.integers(0, 10_000)


def model(name):
    return model_class(name)(**{"flow_threshold": 0} if name.startswith("acclimate") else {})


def table(seed, is_open):
    return (
        random_economy(seed, regions=4).select(regions=["R0", "R1", "R2"])
        if is_open
        else random_economy(seed)
    )


@each_model
@few
@given(seeds, st.booleans(), st.floats(0.01, 1), st.sampled_from(["linear", "exponential"]))
def test_the_accounts_add_up(name, seed, is_open, loss, recovery):
    economy = table(seed, is_open)
    shock = ko.Shock(region="R0", sector="S1", loss=loss, days=3, recovery=recovery, recovery_days=2)
    result = model(name).run(economy, shock, 12, threads=1)
    data, summary, firms = result.data, result.summary(), result.losses("firm")
    close = {"abs": 1e-9 * economy.output.sum()}

    lost = (data.baseline_production - data.production).sum("day").to_numpy()
    by_region = np.nansum(lost / data.baseline_production.to_numpy() * economy.value_added / 365, axis=1)
    assert summary.regions_hit == ("R0",)
    assert summary.hit_value_added_loss == pytest.approx(by_region[0], **close)
    assert summary.hit_share_of_gdp == pytest.approx(by_region[0] / economy.value_added[0].sum(), abs=1e-12)
    assert summary.hit_direct_loss + summary.hit_knock_on_loss == pytest.approx(by_region[0], **close)
    assert min(summary.losses_elsewhere, summary.gains_elsewhere) >= 0
    net = summary.hit_value_added_loss + summary.losses_elsewhere - summary.gains_elsewhere
    assert net == pytest.approx(summary.value_added_loss, **close) == firms["value_added"].sum()
    for part in ("direct", "indirect", "total", "gross"):
        assert float(data[f"{part}_loss"].sum()) == pytest.approx(getattr(summary, f"{part}_loss"), **close)

    taken = (data.shock * data.baseline_production).sum(["region", "sector"])
    assert (data.direct_loss >= 0).all() and (data.direct_loss <= taken + 1e-12).all()
    assert summary.output_taken == pytest.approx(float(taken.sum()))
    if "consumption" in data:  # value added and imports pay for final demand and exports
        outside = economy.exports.sum() if is_open else 0
        assert float(data.baseline_consumption.sum()) == pytest.approx(economy.final_demand.sum() / 365)
        assert float(data.get("baseline_exports", np.zeros(1)).sum()) == pytest.approx(outside / 365)
        paid = float(data.baseline_gdp.sum()) * 365 + (economy.imports.sum() if is_open else 0)
        assert paid == pytest.approx(economy.final_demand.sum() + outside)


@each_model
@few
@given(seeds, st.booleans())
def test_a_vanishing_shock_has_a_vanishing_effect(name, seed, is_open):
    economy = table(seed, is_open)
    shock, faint = ko.Shock(region="R0", sector="S1", loss=0.6, days=5), ko.Shock(loss=1e-9, days=8)
    alone, with_faint, only_faint = (
        model(name).run(economy, shocks, 8, threads=1).summary() for shocks in (shock, [shock, faint], faint)
    )
    assert only_faint.gross_loss < 1e-6 * economy.output.sum() / 365
    assert with_faint.regions_hit == alone.regions_hit
    noise = 1e-2 if name == "acclimate" else 1e-5  # the price model is chaotic in its details
    for figure in ("direct_loss", "indirect_loss", "hit_value_added_loss", "hit_direct_loss"):
        assert getattr(with_faint, figure) == pytest.approx(
            getattr(alone, figure), abs=noise * alone.output_taken
        )


@pytest.mark.parametrize("name", ["acclimate-basic", "mria"])
def test_imports_are_no_value_added(name):
    korea = g20().select(regions="KOR")
    data = model_class(name)().run(korea, ko.Shock(sector="C", loss=0.5, days=1), 1, threads=1)
    assert data.summary().hit_direct_loss == pytest.approx(593.81, abs=0.005)


def test_exports_are_no_consumption():
    path = shared("tables/argentina-2016/MRIO_Argentina_INDEC_2016.csv.gz")
    shock = ko.Shock(region="Cordoba", sector="D", loss=0.5, days=1)
    result = ko.AcclimateBasic().run(ko.read_table(path, unit="million ARS"), shock, 1)
    assert result.summary().value_added_loss == pytest.approx(86.83, abs=0.005)
    assert float(result.data.baseline_consumption.sum()) == pytest.approx(18_057, abs=0.5)


def test_lost_exports_are_shown_apart(economy, tmp_path):
    # Of the farm's 100 a day, 60 feed N and 10 go to S, which is outside this table. Stocks cover three days.
    north = economy.select(regions="N")
    result = ko.AcclimateBasic().run(north, ko.Shock(sector="farm", loss=1, days=5), 6, transit=1)
    farm = result.losses("sector").loc["farm"]
    assert farm[["consumption", "exports"]].tolist() == pytest.approx([2 * 60, 2 * 10])
    assert "Exports lost" in str(result.summary())
    ko.export(result, tmp_path / "days.csv", by="day")
    assert pd.read_csv(tmp_path / "days.csv")["export_loss"].sum() == pytest.approx(
        result.summary().export_loss
    )


def test_catching_up_is_not_taken_off_the_direct_loss(economy):
    shock = ko.Shock(region="N", sector="farm", loss=0.5, days=3, recovery="exponential", recovery_days=2)
    result = ko.AcclimateDemand().run(economy, shock, 40)
    lost = 100 - result.data.production.sel(region="N", sector="farm")
    assert lost.min() < -1 and result.summary().direct_loss == pytest.approx(float(lost.clip(0).sum()))


def test_lost_final_sales_are_a_direct_loss(economy):
    # The farm's final sales are 60 a day. Its supplier's loss is a knock-on.
    shock = ko.Shock(kind="demand", region="N", sector="farm", loss=0.5, days=2)
    summary = ko.Mria().run(economy, shock, 3).summary()
    assert summary.direct_loss == pytest.approx(60) == summary.output_taken and summary.indirect_loss > 0
    assert summary.regions_hit == ("N",) and not summary.doubts


def test_the_regions_hit_lead_the_ranking_and_specks_are_left_out():
    shock = ko.Shock(region=["ZAF", "JPN"], sector="C", loss=0.5, days=9)
    summary = ko.AcclimateDemand().run(g20(), shock, 20).summary()
    regions = next(brief.table for brief in summary._findings.briefs if "by region" in brief.title)
    sizes = regions["Value added"].str.replace(",", "").astype(float).abs()
    assert [label[:3] for label in regions.index[:2]] == ["JPN", "ZAF"]
    assert sizes[2:].is_monotonic_decreasing and sizes[2:].min() > 1e-3 * sizes.max()
    for view in (str(summary), summary._repr_html_()):
        order = ["Value added lost in Japan and South Africa", "Gained in other", "Net loss", "Total loss"]
        assert sorted(order, key=view.index) == order


def test_the_knock_on_loss_is_shown_with_parts_that_add_up_to_it():
    shock = ko.Shock(region="DEU", sector="D", loss=1, days=3)
    summary = ko.Ario(preset="recommended").run(g20(), shock, 60).summary()
    scale = {"billion": 1e3, "million": 1, "thousand": 1e-3}
    found = re.findall(r"^    (from .*?|made up .*?)  +(\S+) (\w+) USD", str(summary), re.MULTILINE)
    parts = {heading: float(number) * scale[size] for heading, number, size in found}
    assert sum(parts.values()) == pytest.approx(summary.hit_knock_on_loss, rel=0.01)
    assert parts["from missing inputs"] > 0 > parts["made up by extra output"]
    assert "missed most is Electricity and gas, above all from Germany" in str(summary)


def test_a_table_of_days_has_the_same_gdp(economy):
    daily = replace(economy, intermediate=economy.intermediate / 365, final_demand=economy.final_demand / 365)
    shock = ko.Shock(region="N", sector="farm", loss=0.5, days=2)
    summary = ko.AcclimateBasic().run(replace(daily, period="day"), shock, 2).summary()
    assert summary.hit_share_of_gdp == pytest.approx(80 / (150 * 365))


@pytest.mark.parametrize("version", [1, 2, 3])
def test_stored_results_give_the_headline(version):
    summary = ko.read_result(ROOT / f"tests/samples/result-v{version}.nc").summary()
    assert (summary.direct_loss, summary.total_loss, summary.regions_hit) == (500, 700, ("N",))
    assert (summary.hit_direct_loss, summary.hit_knock_on_loss) == pytest.approx((400, 140))
