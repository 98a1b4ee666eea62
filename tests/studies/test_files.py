import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest
import xarray as xr
from helpers import FLOWS, ROOT

import knockon as ko
from knockon.studies.engine.store import open_store

SAMPLES = ROOT / "tests/samples"


def test_a_study_of_format_1_opens():
    study = ko.read_study(SAMPLES / "study-v1.nc")
    assert study.data.attrs["format_version"] == 1
    assert study.table()["shock_days"].tolist() == [1, 2]
    np.testing.assert_allclose(study.data["direct_loss"], np.array([1, 2]) * 400 / 365)
    assert "Sweep of mria" in repr(study) and "<table" in study._repr_html_()


def test_a_store_of_format_1_opens(tmp_path):
    path = shutil.copy(SAMPLES / "store-v1.runs", tmp_path / "store.runs")
    with closing(sqlite3.connect(path)) as connection:
        (key,) = connection.execute("SELECT key FROM runs").fetchone()
    with open_store(path) as store:
        assert len(store) == 1 and store[key]["direct_loss"] == pytest.approx(400 / 365)


def test_runs_of_an_earlier_release_are_made_again_and_kept(cli, coast, tmp_path):
    def rows(path):
        with closing(sqlite3.connect(path)) as connection:
            return connection.execute("SELECT * FROM runs").fetchall()

    store = shutil.copy(SAMPLES / "store-v1.runs", tmp_path / "out.nc.runs")
    before, scenario = rows(store), coast("sweep: {loss: [0.1, 0.2]}")
    done = cli("sweep", scenario, "-o", "out.nc", "--workers", 1)
    assert done.status == 0 and done.err.count("of another release") == 1 and "Going on" not in done.err
    assert rows(store) == before
    xr.testing.assert_identical(ko.read_study("out.nc").data, ko.sweep(scenario, workers=1).data)


def test_the_recommended_rules_of_format_2_are_the_first_ones(tmp_path):
    study = ko.read_study(SAMPLES / "recommended-study-v2.nc")
    (tmp_path / "again.yaml").write_text(study.data.attrs["scenario"])
    again = ko.sweep(tmp_path / "again.yaml", workers=1).data
    assert "preset: recommended-1" in again.attrs["scenario"]
    np.testing.assert_allclose(again["hit_value_added_loss"], study.data["hit_value_added_loss"], rtol=1e-6)


def test_runs_stored_under_earlier_recommended_rules_are_not_mixed_with_new_ones(tmp_path, caplog):
    scenario = ko.read_study(SAMPLES / "recommended-study-v2.nc").data.attrs["scenario"]
    (tmp_path / "again.yaml").write_text(scenario)
    store = shutil.copy(SAMPLES / "recommended-store-v1.runs", tmp_path / "out.nc.runs")
    ko.sweep(tmp_path / "again.yaml", workers=1, output=tmp_path / "out.nc")
    assert "`recommended-1`" in caplog.text and "Going on" not in caplog.text
    with open_store(store) as kept:
        assert len(kept) == kept.of_other_releases() == 1


def test_an_appraisal_of_format_3_opens():
    study = ko.read_study(SAMPLES / "appraise-study-v3.nc")
    assert study.data.attrs["format_version"] == 3 and "preset: recommended," in study.data.attrs["scenario"]
    assert study.summary().headline == study.data.attrs["headline"]
    np.testing.assert_allclose(study.data["avoided_loss"], study.data["loss_without"] / 2, rtol=1e-3)


def test_newer_foreign_and_damaged_files_are_refused_and_kept(outage, tmp_path):
    ko.read_study(SAMPLES / "study-v1.nc").data.assign_attrs(format_version=99).to_netcdf(tmp_path / "new.nc")
    (tmp_path / "text.nc").write_text("text")
    for path, message in [
        (tmp_path / "new.nc", "Upgrade Knockon"),
        (tmp_path / "text.nc", "not a NetCDF file"),
        (SAMPLES / "result-v1.nc", "read_result"),
        (SAMPLES / "events.csv", "not the output of `knockon criticality`"),
    ]:
        with pytest.raises(ko.InputError, match=message):
            ko.read_study(path)

    def refused(message):
        before = store.read_bytes()
        with pytest.raises(ko.InputError, match=message):
            ko.sweep(outage, members=1, output=tmp_path / "out.nc")
        assert store.read_bytes() == before

    store = shutil.copy(SAMPLES / "store-v1.runs", tmp_path / "out.nc.runs")
    for pragma, message in [
        ("user_version = 2", "Upgrade Knockon"),
        ("application_id = 7", "another program"),
    ]:
        with closing(sqlite3.connect(store)) as connection:
            connection.execute(f"PRAGMA {pragma}")
        refused(message)
    store.write_text("a user's own notes " * 20)
    refused("move it away")
    with pytest.raises(ko.InputError, match=r"\.nc or \.csv"):
        ko.sweep(outage, members=1, output=tmp_path / "out.xlsx")


def test_a_study_comes_back_whole_and_its_scenario_makes_it_again(coast, tmp_path):
    first = ko.sweep(
        coast("sweep: {preset: [rigid], loss: [0.2]}\nmembers: 2"), workers=1, output=tmp_path / "a.nc"
    )
    xr.testing.assert_identical(ko.read_study(tmp_path / "a.nc").data, first.data)
    (tmp_path / "again.yaml").write_text(first.data.attrs["scenario"])
    xr.testing.assert_equal(ko.sweep(tmp_path / "again.yaml", workers=1).data, first.data)


def test_labels_stay_text_in_a_csv_file(tmp_path):
    (tmp_path / "flows.csv").write_text(
        FLOWS.replace("farm", "=1+1").replace("mill", "NA").replace("S,", "01,")
    )
    scenario = {
        "table": {"path": tmp_path / "flows.csv", "unit": "million"},
        "model": "acclimate-basic",
        "days": 1,
    }
    ko.criticality(scenario | {"shocks": [{"loss": 0.1}]}, workers=1, output=tmp_path / "out.csv")
    assert "\n01,'=1+1," in (tmp_path / "out.csv").read_text()
    data = ko.read_study(tmp_path / "out.csv").data
    assert data["impact"].sel(region="01", sector=["=1+1", "NA"]).values == pytest.approx([5, 6])
