"""Against runs of BoARIO 0.7.2, day by day and firm by firm."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
import yaml
from helpers import case, g20

import knockon as ko

SMALL = [
    "rebuild",
    "rebuild-households",
    "recover-curves",
    "capacity-loss",
    "shortage",
    "shortage-fixed",
    "overlap",
    "collapse",
    "no-psi",
]


@cache
def small():
    return ko.read_table(case("ario/tables/small.csv"), unit="million USD")


def model_of(given, preset):
    def by_good(value):
        return [{"good": good, "value": v} for good, v in value.items()] if isinstance(value, dict) else value

    return ko.Ario(
        preset=preset,
        order_rule=given["order_rule"],
        stock_threshold=given["psi"],
        stock_days=by_good(given["stock_days"]),
        essential=by_good(dict.fromkeys(given["infinite_stocks"], 0)),
        refill_days=by_good(given["restock_days"]),
        idle_capacity=given["alpha_base"] - 1,
        spare_capacity=given["alpha_max"] - 1,
        adaptation_days=given["alpha_days"],
    )


def shocks_of(event, ratio):
    keys = {"start": event["start"], "days": event["days"]}
    if event["kind"] == "rebuild":
        keys |= {"recovery": "rebuild", "recovery_days": event["rebuild_days"]}
        keys |= {"rebuilt_by": event["rebuilding_sectors"], "rebuilding_factor": event["rebuilding_factor"]}
    else:
        keys |= {"recovery": event["curve"], "recovery_days": event["recovery_days"]}
    for firm, size in event.get("damage", event.get("loss")).items():
        sector, region = firm.split(":")
        capital = {"damage": size, "capital_ratio": ratio[sector] if isinstance(ratio, dict) else ratio}
        yield ko.Shock(
            region=region, sector=sector, **keys, **({"loss": size} if "loss" in event else capital)
        )
    for region, damage in event.get("household_damage", {}).items():
        yield ko.Shock(kind="housing", region=region, damage=damage, **keys)


def run(name, preset):
    folder = case(f"ario/{name}")
    given = yaml.safe_load((folder / "case.yaml").read_text("utf-8"))
    ratio = given["parameters"]["capital_ratio"]
    shocks = [shock for event in given["events"] for shock in shocks_of(event, ratio)]
    economy = small() if name in SMALL else g20()
    return folder, model_of(given["parameters"], preset).run(economy, shocks, given["days"]).data


def production_error(folder, data):
    """The largest, as a share of the baseline of the firm; for a large table, of the region."""
    if (folder / "expected_production.csv.gz").exists():
        expected = pd.read_csv(folder / "expected_production.csv.gz", index_col="day")
        ours = data.production.stack(firm=("sector", "region")).to_pandas()
        ours.columns = ours.columns.map(":".join)
    else:
        expected = pd.read_csv(folder / "expected_production_region.csv.gz", index_col="day")
        ours = data.production.sum("sector").to_pandas()
    assert set(ours) == set(expected)
    return ((ours - expected) / expected.iloc[0]).abs().to_numpy().max()


@pytest.mark.parametrize("name", [*SMALL, "g20-rebuild", "g20-shortage"])
def test_the_preset_follows_the_program(name):
    folder, data = run(name, "boario")
    tolerance = 1e-4 if name == "no-psi" else 1e-6  # there the program's result turns on rounding
    assert production_error(folder, data) < tolerance

    world, output = pd.read_csv(folder / "expected_world.csv"), float(data.baseline_production.sum())
    unmet = (
        (data.baseline_consumption - data.consumption).sum("sector").transpose("day", "region").to_pandas()
    )
    expected = pd.read_csv(folder / "expected_unmet_region.csv.gz", index_col="day")
    assert (
        (unmet - expected) / data.baseline_production.sum("sector").to_pandas()
    ).abs().max().max() < tolerance
    assert (
        np.abs(data.production.sum(["region", "sector"]) - world.production.values).max() < tolerance * output
    )
    if (peak := world.rebuilding_left.max()) > 0:
        assert (
            np.abs(data.rebuilding_left.sum("region") - world.rebuilding_left.values).max() < tolerance * peak
        )
    if name != "no-psi":
        assert (data.binding_input >= 0).sum(
            ["region", "sector"]
        ).values.tolist() == world.firms_short.tolist()


@pytest.mark.parametrize("name", SMALL)
def test_the_manuals_rules_stay_close_to_it(name):
    assert 1e-6 < production_error(*run(name, None)) < 5e-3
