"""No output replaces a file that its job reads, or that its figures were made from."""

import shutil
from pathlib import Path

import pytest
import xarray as xr
from helpers import FLOWS

import knockon as ko

RUN = """
table: {path: flows.csv, unit: million USD, sectors: sectors.csv, aggregate: {sectors: map.csv}}
transit: transit.csv
model: acclimate-basic
days: 2
shocks: [events.csv]
"""
INPUTS = {
    "flows.csv": FLOWS,
    "sectors.csv": "sector,name,section\nfarm,Farms,A\nmill,Mills,C\n",
    "map.csv": "farm,primary\nmill,industry\n",
    "transit.csv": "from_region,to_region,days\nN,N,1\nN,S,2\nS,N,2\nS,S,1\n",
    "events.csv": "region,loss\nN,0.1\n",
}
OTHERS = {
    "run.yaml": RUN,
    "sweep.yaml": RUN + "sweep: {stock_days: [3]}",
    "risk.csv": "event,region,loss\nflood,N,0.1\n",
    "often.csv": "event,frequency\nflood,0.1\n",
    "risk.yaml": RUN + "risk: {events: risk.csv, frequency: often.csv}",
}


@pytest.fixture(autouse=True)
def inputs_are_left_alone(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in (INPUTS | OTHERS).items():
        Path(name).write_text(text)
    yield
    assert all((tmp_path / name).read_text() == text for name, text in (INPUTS | OTHERS).items())
    assert not list(tmp_path.glob(".*"))


def refused(action, *arguments, **keys):
    with pytest.raises(ko.InputError, match="is an input"):
        action(*arguments, **keys)


@pytest.mark.parametrize("name", INPUTS)
def test_every_command_refuses_every_input(cli, name):
    assert cli("run", "run.yaml", "-q").status == 0
    for command, source in (
        *((command, "run.yaml") for command in ("run", "compare", "criticality")),
        ("sweep", "sweep.yaml"),
        ("risk", "risk.yaml"),
        *((command, "result.nc") for command in ("export", "report", "run")),
    ):
        done = cli(command, source, "-o", name)
        assert done.status == 2 and f"{name} is an input" in done.err, command


def test_python_is_guarded_as_well():
    result, study = ko.read_scenario("run.yaml").run(), ko.risk("risk.yaml", workers=1, output="risk.nc")
    for name in (*INPUTS, "run.yaml"):
        refused(result.save, name)
        refused(ko.export, result, name)
    for name in (*INPUTS, "risk.csv", "often.csv"):
        refused(study.save, name)
        refused(ko.export, "risk.nc", name)
        refused(ko.risk, "risk.yaml", output=name)
    economy = ko.read_table("flows.csv", unit="million USD", aggregate={"sectors": "map.csv"})
    shocks, model = ko.read_shocks("events.csv"), ko.AcclimateBasic()
    for name in ("flows.csv", "map.csv"):
        refused(economy.select("N").save, name)
    for name in ("flows.csv", "events.csv", "transit.csv"):
        refused(model.run, economy, shocks, 2, transit="transit.csv", output=name)
    refused(ko.write_acclimate_inputs, ".", model, economy, transit="transit.csv")


def test_an_input_is_known_by_any_name_and_after_a_move(tmp_path):
    ko.read_scenario("run.yaml").run(output="result.nc")
    Path("link.csv").hardlink_to("flows.csv")
    refused(ko.export, "result.nc", "link.csv")
    Path("copy").mkdir()
    for name in ("result.nc", "flows.csv"):
        shutil.copy(name, "copy")
    for name in ("flows.csv", "copy/flows.csv"):
        refused(ko.export, "copy/result.nc", name)


def test_a_result_that_lists_no_inputs_still_guards_its_table():
    ko.read_scenario("run.yaml").run(output="result.nc")
    data = xr.load_dataset("result.nc")
    del data.attrs["input_files"]
    data.to_netcdf("old.nc")
    for name in ("flows.csv", "transit.csv"):
        refused(ko.export, "old.nc", name)


def test_the_files_of_a_folder_or_archive_are_inputs_and_outputs_are_not(cli):
    shutil.copytree(Path(ko.__file__).parent / "readers/tables/data/toy-coast", "table")
    shutil.make_archive("table", "zip", "table")
    Path("alias.nc").hardlink_to("table.zip")
    assert "is an input" in cli("convert", "table", "-o", "table/use.csv").err
    assert "is an input" in cli("convert", "table.zip", "-o", "alias.nc").err
    for _ in range(2):
        assert cli("convert", "table", "-o", "table/all.nc").status == 0
        assert cli("run", "run.yaml", "-q").status == cli("export", "result.nc").status == 0
    ko.read_result("result.nc").save("result.nc")


def test_a_scenario_made_in_python_knows_its_files():
    Path("seen.csv").write_text("region,sector,start,end,change\nN,farm,0,1,-0.1\n")
    keys = {"table": {"path": "flows.csv"}, "model": "acclimate-basic", "days": 2, "observed": "seen.csv"}
    refused(ko.Scenario(**keys).run, output="seen.csv")
