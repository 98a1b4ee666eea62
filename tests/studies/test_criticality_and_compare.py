import numpy as np
import pandas as pd
import pytest
from helpers import g20, random_economy

import knockon as ko
from knockon.models.registry import MODELS
from knockon.studies.compare.baselines import Ghosh, Leontief

COLUMNS = ["region", "sector", "impact", "score", "output_share", "location_quotient"]


def test_criticality_by_hand(outage):
    """With deep stocks only the firm hit loses. A day's outputs are N: 100, 100 and S: 50, 60."""
    outage |= {
        "model": ko.AcclimateBasic(stock_days=30),
        "shocks": [{"sector": "farm", "loss": 0.5, "days": 4}],
    }
    table = ko.criticality(outage, workers=1).table()
    assert list(table.columns) == COLUMNS and table["region"].tolist() == ["N", "S"]
    expected = [
        [200, 2 / 3, 100 / 310, (100 / 200) / (150 / 310)],
        [100, 1 / 3, 50 / 310, (50 / 110) / (150 / 310)],
    ]
    np.testing.assert_allclose(table[COLUMNS[2:]], expected)
    assert ko.criticality(outage, measure="indirect_loss", workers=1).table()["score"].tolist() == [0, 0]


def test_mrias_impact_is_the_rationing_of_a_whole_run(cli, tmp_path):
    (tmp_path / "s.yaml").write_text(
        "{table: toy-coast, model: mria, days: 5, shocks: [{loss: 0.1, days: 3}]}"
    )
    assert cli("criticality", "s.yaml", "--workers", 1).status == 0
    table = pd.read_csv("criticality.csv")
    assert (
        list(table.columns) == [*COLUMNS, "headline"]
        and len(table) == 24
        and table["impact"].is_monotonic_decreasing
    )
    assert table[["score", "output_share"]].sum().tolist() == pytest.approx([1, 1])
    economy = ko.read_table(builtin="toy-coast")
    for row in table.iloc[[0, 5, 14]].itertuples():
        result = ko.Mria().run(economy, ko.Shock(region=row.region, sector=row.sector, loss=0.1, days=3), 5)
        assert row.impact == pytest.approx(result.summary().rationing, rel=1e-6, abs=1e-9)
    again = ko.read_study("criticality.csv")
    pd.testing.assert_frame_equal(again.table(), table[COLUMNS], check_dtype=False)
    assert "services in Harbour" in repr(again.summary())


def test_firms_that_the_model_lacks_are_named():
    scenario = {"table": g20(), "model": "acclimate-basic", "days": 1}
    scenario["shocks"] = [{"region": ["JPN", "USA"], "sector": ["C", "T"], "loss": 0.1}]
    data = ko.criticality(scenario, workers=1).data
    assert data["impact"].sel(region="JPN", sector="T") == 0
    assert data["impact"].sel(region="USA", sector="T").isnull()
    assert "left blank: T in USA" in data.attrs["notes"] and (data["failure"] == "").all()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"shocks": []}, "needs one shock"),
        ({"shocks": [{"kind": "transport", "loss": 1}]}, "does not hit industries"),
        ({"criticality": {"measure": "total"}}, "Did you mean 'total_loss'"),
        ({"criticality": {"measure": "rationing"}}, "has no measure rationing"),
    ],
)
def test_criticality_names_mistakes(outage, change, message):
    with pytest.raises(ko.InputError, match=message):
        ko.criticality(outage | change, workers=1)


@pytest.mark.parametrize("seed", range(3))
def test_baselines_agree_with_the_textbook_inverses(seed):
    """With one firm's output fixed, the others follow its column of L or its row of G, over the diagonal."""
    economy = random_economy(seed)
    flows, output = economy.intermediate.toarray(), economy.output.ravel()
    leontief = np.linalg.inv(np.eye(9) - flows / output)
    ghosh = np.linalg.inv(np.eye(9) - flows / output[:, None])

    def lost(model, **shock):
        data = model.run(economy, ko.Shock(region="R1", sector="S1", loss=0.3, **shock), 1).data
        return (data["baseline_production"] - data["production"][0]).values.ravel() * 365

    np.testing.assert_allclose(lost(Leontief()), 0.3 * output[4] * leontief[:, 4] / leontief[4, 4], atol=1e-8)
    np.testing.assert_allclose(lost(Ghosh()), 0.3 * output[4] * ghosh[4] / ghosh[4, 4], atol=1e-8)
    demand = 0.3 * economy.final_demand[4].sum() * leontief[:, 4]
    np.testing.assert_allclose(lost(Leontief(), kind="demand"), demand, atol=1e-8)
    consumption = leontief @ (0.3 * economy.final_demand[:, 1] * (np.arange(9) % 3 == 1))
    np.testing.assert_allclose(lost(Leontief(), kind="consumption"), consumption, atol=1e-8)


def test_compare_sets_single_runs_side_by_side_and_says_how_they_differ():
    economy, shock = (
        ko.read_table(builtin="toy-coast"),
        ko.Shock(region="Harbour", sector="refining", loss=0.5),
    )
    scenario = {"table": economy, "model": ko.AcclimateBasic(stock_days=1), "days": 8, "shocks": [shock]}
    study = ko.compare(scenario, ["acclimate-basic", {"name": "mria", "preset": "rigid"}], workers=1)
    data = study.data
    assert data["model"].values.tolist() == ["acclimate-basic", "mria", "leontief", "ghosh"]
    for model in (scenario["model"], ko.Mria(preset="rigid"), Leontief(), Ghosh()):
        expected = model.run(economy, shock, 8).summary().total_loss
        assert data["total_loss"].sel(model=model.name) == pytest.approx(expected)
    assert data["rationing"].notnull().values.tolist() == [False, True, False, False]
    text = repr(study.summary())
    assert "is dropped by acclimate-basic" in text and "stock_days holds in acclimate-basic" in text


def test_compare_leaves_out_only_models_that_nobody_named(outage):
    outage["shocks"] = [{"region": "N", "kind": "demand", "loss": 0.1}]
    data = ko.compare(outage, workers=1).data
    assert data["model"].values.tolist() == [
        *(name for name in MODELS if name != "acclimate-basic"),
        "leontief",
    ]
    assert "ghosh is left out" in data.attrs["notes"]
    with pytest.raises(ko.InputError, match="acclimate-basic cannot honour a demand shock"):
        ko.compare(outage, ["mria", "acclimate-basic"], workers=1)
    with pytest.raises(ko.InputError, match="Label them"):
        ko.compare(outage, ["mria", "mria"], workers=1)
    labelled = ko.compare(outage, {"a": "mria", "b": ko.Mria(preset="rigid")}, workers=1)
    assert labelled.table()["model"].tolist() == ["a", "b", "leontief"]
