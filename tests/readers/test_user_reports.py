"""What users of neighbouring tools have reported about tables.

Beside these: Eora's unit and label files, OECD's OUT column, xlsb and pymrio's objects in test_providers.py.
"""

import numpy as np
import pandas as pd
import pytest
from helpers import FLOWS, g20, shared, wiod
from tables import frame, read

import knockon as ko


def test_the_callers_table_is_not_changed_and_its_order_does_not_matter():
    table = frame().iloc[[3, 0, 2, 1], ::-1]
    before = table.copy()
    economy = read(table)
    economy.aggregate({"*": "all"}), economy.select("AUS")
    pd.testing.assert_frame_equal(table, before)
    assert economy.checksum == read(frame()).checksum


def test_regions_may_have_different_sectors():
    table = frame()
    labels = [("AUS", "mine"), ("AUS", "D"), ("NZL", "farm"), ("NZL", "D")]
    table.index, table.columns = map(pd.MultiIndex.from_tuples, (labels, [*labels, *table.columns[4:]]))
    economy = read(table)
    assert economy.sectors == ("D", "farm", "mine") and (economy.output > 0).tolist() == [
        [1, 0, 1],
        [1, 1, 0],
    ]
    production = ko.AcclimateBasic(flow_threshold=0).run(economy, days=2, transit=1).data.production
    assert (
        production.sel(region="AUS", sector="farm").isnull().all()
        and production.sel(sector="D").notnull().any()
    )


def test_no_shock_no_loss_on_a_table_from_a_provider():
    economy = ko.read_table(shared("tables/formats/oecd_mock/ICIO2018_2010.zip"))
    losses = ko.AcclimateBasic().run(economy, days=5).data.total_loss
    assert np.abs(losses).max() < 1e-12 * economy.output.sum()


def test_aggregated_regions_keep_names_and_totals():
    merged = g20().aggregate({"EU": ["DEU", "FRA", "ITA"], "*": "*"})
    assert (merged.region_names["EU"], merged.region_names["JPN"]) == ("Germany, France, Italy", "Japan")
    assert merged.sector_names == g20().sector_names and merged.credit == g20().credit
    assert merged.value_added.sum() == pytest.approx(g20().value_added.sum())


def test_no_region_falls_into_the_rest_of_the_world_unnoticed():
    with pytest.raises(ko.InputError, match="no group is given for the regions ARG, AUS"):
        g20().aggregate({"JPN": "JPN", "ROW": "ROW"})
    assert g20().aggregate({"JPN": "JPN", "*": "ROW"}).regions == ("JPN", "ROW")


def test_inspect_says_why_a_firm_that_buys_nothing_is_left_out(cli, flows_file):
    flows_file.write_text(FLOWS + "N,homes,N,FD,3650\n")
    assert "homes in N buys no input" in cli("inspect", flows_file).out


@pytest.mark.parametrize("model", [ko.Ces, ko.Mria])
def test_other_models_can_shock_a_firm_that_buys_nothing(model, flows_file):
    flows_file.write_text(FLOWS + "N,homes,N,FD,3650\n")
    economy = ko.read_table(flows_file, unit="million USD")
    data = model().run(economy, ko.Shock(region="N", sector="homes", loss=1, days=3), days=10).data
    assert data.direct_loss[:3].to_numpy() == pytest.approx(10) and np.isfinite(data.total_loss).all()


def test_wiod_runs_and_its_faults_are_reported(cli):
    assert (wiod().output < 0).sum() == 2
    result = ko.AcclimateBasic().run(wiod(), ko.Shock(region="JPN", sector="c15", loss=0.5), days=3)
    assert np.isfinite(result.data.total_loss).all() and "Negative values" in result.data.attrs["notes"]
    shown = cli("inspect", shared("tables/wiod-2011/flows.csv.gz"), "--model", "acclimate-basic").out
    assert "Industries whose sales are negative: 2" in shown and "Negative final demand" in shown
