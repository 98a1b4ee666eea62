import math

import numpy as np
import pytest
import xarray as xr
from helpers import FLOWS, ROOT

import knockon as ko
from knockon.results import recorder

SHOCK = ko.Shock(region="N", sector="farm", loss=1, days=5)


@pytest.fixture
def result(economy):
    # N's farm loses 100 on days 0 to 4. Its buyer, N's mill, runs out and loses 100 on days 4 and 5.
    return ko.AcclimateBasic().run(economy, SHOCK, 7)


def test_loss_measures(result):
    assert result.data.direct_loss.values.tolist() == [100] * 5 + [0, 0]
    assert result.data.indirect_loss.values.tolist() == [0, 0, 0, 0, 100, 100, 0]
    assert result.data.cumulative_total_loss[-1] == 700
    summary = result.summary()
    assert (summary.direct_loss, summary.indirect_loss, summary.amplification) == (500, 200, 1.4)
    assert summary.value_added_loss == pytest.approx(500 * 0.8 + 200 * 0.7)
    assert result.losses("firm").loc[("N", "mill"), ["direct", "indirect", "consumption"]].tolist() == [
        0,
        200,
        0,
    ]
    assert result.losses("sector").loc["farm", "consumption"] == 2 * 60
    assert "700.0 million USD" in str(summary)


def test_no_shock_has_no_amplification(economy):
    summary = ko.Acclimate().run(economy, days=3).summary()
    assert summary.total_loss == 0 and math.isnan(summary.amplification)
    assert "nan" not in str(summary)


def test_file_opens_in_plain_xarray_with_units(result, tmp_path):
    result.save(tmp_path / "r.nc")
    with xr.open_dataset(tmp_path / "r.nc") as data:
        xr.testing.assert_equal(data, result.data)
        assert all({"units", "long_name"} <= set(variable.attrs) for variable in data.variables.values())
        assert data.production.attrs["units"] == "million USD per day"
        assert data.production.dims == ("day", "region", "sector")


def test_a_streamed_result_equals_one_held_in_memory(economy, result, tmp_path, monkeypatch):
    monkeypatch.setattr(recorder, "STREAM_FROM_BYTES", 100)
    streamed = ko.AcclimateBasic().run(economy, SHOCK, 7, output=tmp_path / "r.nc")
    xr.testing.assert_identical(streamed.data, result.data)


def test_an_interrupted_run_leaves_the_old_file(economy, tmp_path, monkeypatch):
    def interrupt(day):
        if day == 3:
            raise KeyboardInterrupt

    monkeypatch.setattr(recorder, "STREAM_FROM_BYTES", 100)
    (tmp_path / "r.nc").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        ko.AcclimateBasic().run(economy, SHOCK, 7, output=tmp_path / "r.nc", progress=interrupt)
    assert (tmp_path / "r.nc").read_text() == "old"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["flows.csv", "r.nc"]


def test_a_result_reproduces_itself_until_its_table_changes(economy, flows_file, tmp_path):
    model = ko.Acclimate(stock_days=[{"good": "farm", "value": 2}], quadratic_penalty=1e-7)
    first = model.run(economy, SHOCK, 20, transit={"N": {"lat": 0, "lon": 0}, "S": {"lat": 20, "lon": 0}})
    first.save(tmp_path / "r.nc")
    xr.testing.assert_equal(ko.read_scenario(tmp_path / "r.nc").run().data, first.data)
    flows_file.write_text(flows_file.read_text().replace("10950", "10951"))
    with pytest.raises(ko.InputError, match="has changed"):
        ko.read_scenario(tmp_path / "r.nc").run()


def test_other_files_and_newer_formats_are_refused(result, tmp_path):
    (tmp_path / "text.nc").write_text("no")
    xr.Dataset().to_netcdf(tmp_path / "other.nc")
    result.data.assign_attrs(format_version=99).to_netcdf(tmp_path / "new.nc")
    for name, message in {"text": "not a NetCDF", "other": "not the result", "new": "Upgrade"}.items():
        with pytest.raises(ko.InputError, match=message):
            ko.read_result(tmp_path / f"{name}.nc")


def test_a_stored_result_of_format_1_opens():
    stored = ko.read_result(ROOT / "tests/samples/result-v1.nc")
    assert stored.data.attrs["format_version"] == 1
    assert stored.summary().total_loss == 700


def test_plot_shows_both_losses(result):
    lines = {line.get_label(): line.get_ydata() for line in result.plot().axes[0].lines}
    np.testing.assert_array_equal(lines["Direct loss"], result.data.direct_loss)
    np.testing.assert_array_equal(lines["Indirect loss (below 0: gain)"], result.data.indirect_loss)


def test_a_result_is_not_repeated_on_a_changed_table_unless_an_earlier_release_read_it(tmp_path):
    (tmp_path / "flows.csv").write_text(FLOWS)
    result = ko.AcclimateBasic().run(
        ko.read_table(tmp_path / "flows.csv", unit="million USD"), [], 2, transit=1
    )
    result.save(tmp_path / "new.nc")
    result.data.assign_attrs(format_version=1).to_netcdf(tmp_path / "old.nc")
    (tmp_path / "flows.csv").write_text(FLOWS + "N,mill,N,FD,365\n")
    with pytest.raises(ko.InputError, match="has changed since"):
        ko.read_scenario(tmp_path / "new.nc").run()
    assert (
        "or this release reads it better" in ko.read_scenario(tmp_path / "old.nc").run().data.attrs["notes"]
    )
