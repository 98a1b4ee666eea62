import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from helpers import ROOT, knockon

import knockon as ko

TABLE = "table: {path: flows.csv, unit: million USD}\n"


def test_demo(cli, tmp_path):
    done = cli("demo", "-o", "shown")
    assert done.status == 0
    assert "JPN Japan" in done.out and "OECD" in done.out
    report = Path(done.out.splitlines()[-1])
    headline = re.search(
        r"<h1>(\d+ billion USD \(likely \d+ to \d+\) of value added is lost in Japan)",
        report.read_text("utf-8"),
    )
    assert report.is_absolute() and headline[1] in done.out
    assert (tmp_path / "shown/losses.png").read_bytes().startswith(b"\x89PNG")
    assert ko.read_result(tmp_path / "shown/result.nc").summary().by_region.index[0] == "JPN"


def test_init_writes_a_scenario_and_never_overwrites_one(cli, tmp_path):
    assert cli("init").status == 0
    assert ko.read_scenario(tmp_path / "scenario.yaml").shocks[0].region == ("JPN",)
    (tmp_path / "scenario.yaml").write_text("mine")
    assert cli("init").status == 2
    assert (tmp_path / "scenario.yaml").read_text() == "mine"


def test_inspect(cli, flows_file):
    done = cli("inspect", flows_file)
    assert "113.2 billion" in done.out and "taken as millions" in done.out and "4 industries" in done.out


def test_labels_stay_text_from_scenario_to_terminal(cli, flows_file, tmp_path):
    flows_file.write_text(
        flows_file.read_text().replace("N,", "NO,").replace("farm", "01").replace("mill", "[red]x")
    )
    (tmp_path / "s.yaml").write_text(
        TABLE + "transit: 2\ndays: 5\nshocks:\n- {region: NO, sector: 01, loss: 1}"
    )
    done = cli("run", "s.yaml", "-o", "r.nc")
    assert done.status == 0 and "[red]x" in done.out
    assert ko.read_result(tmp_path / "r.nc").summary().direct_loss == 500
    assert cli("run", "s.yaml", "--quiet").out == ""


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        (
            TABLE + "model: {name: acclimate, stok_days: 3}",
            "model.stok_days: unknown key. Did you mean 'stock_days'?",
        ),
        (TABLE + "model: {name: aclimate}", "Did you mean 'acclimate'?"),
        (TABLE + "model: {stock_days: -1}", "model.stock_days: should be greater than 0"),
        (TABLE + "model: {markup: [{good: farm, value: 0.1}]}", "but not by good"),
        (TABLE + "model: {markup: [{sector: frm, value: 0.1}]}", "model.markup[1]: no sector matches 'frm'"),
        (
            TABLE + "shocks: [{sector: farn, loss: 1}]",
            "shocks[1]: no sector matches 'farn'. Did you mean 'farm'?",
        ),
        (TABLE + "shocks: [{loss: 30}]", "shocks[1].loss: should be less than or equal to 1"),
        (TABLE + "shocks: [{loss: nan}]", "finite"),
        (TABLE + "shocks: [{loss: 1, kind: capital}]", "acclimate cannot honour a shock of kind 'capital'"),
        (TABLE + "shocks: [{loss: 1, start: 100}]", "the run ends on day 99"),
        (TABLE + "days: 3\ndays: 4", "line 3"),
        (TABLE + "transit: 0", "transit: should be a whole number"),
        ("table: {path: none.csv}", "none.csv: no such file"),
        ("table: {path: flows.csv, unit: milion USD}", "Cannot read the unit"),
        ("days: 3", "table: is required"),
        ("", "should hold"),
    ],
)
def test_mistakes_are_named_and_the_old_result_is_kept(cli, flows_file, tmp_path, scenario, message):
    (tmp_path / "s.yaml").write_text(scenario)
    (tmp_path / "r.nc").write_text("old")
    done = cli("run", "s.yaml", "-o", "r.nc")
    assert done.status == 2
    assert "s.yaml" in done.err and message in done.err
    assert (tmp_path / "r.nc").read_text() == "old"


def test_all_mistakes_are_listed_at_once(cli, tmp_path):
    (tmp_path / "s.yaml").write_text(TABLE + "dayz: 3\nmodel: {markup: 2}\nshocks: [{loss: 2}]")
    assert len(cli("run", "s.yaml").err.splitlines()) == 3


def test_an_input_is_never_the_output(cli, flows_file, tmp_path):
    (tmp_path / "s.yaml").write_text(TABLE)
    assert "is an input" in cli("run", "s.yaml", "-o", "flows.csv").err


def test_a_mistake_prints_no_traceback(tmp_path):
    done = knockon("run", "none.yaml", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (2, "Error: none.yaml: no such file.\n")


def test_import_and_help_load_nothing_heavy():
    code = "import sys, knockon.cli\ntry: knockon.cli.main(['--help'])\nfinally: print(*sys.modules, file=sys.stderr)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stderr.split()
    assert not {"numba", "highspy", "matplotlib", "pandas", "xarray", "scipy"} & set(loaded)


def test_a_plain_run_loads_nothing_that_it_does_not_need(tmp_path):
    scenario = "table: {builtin: toy-coast}\nmodel: mria\ndays: 1\nshocks: [{region: Harbour, loss: 0.1}]"
    (tmp_path / "s.yaml").write_text(scenario)
    code = "import sys, knockon.cli\ntry: knockon.cli.main()\nfinally: print(*(k for k, v in sys.modules.items() if v))"
    done = subprocess.run(
        [sys.executable, "-c", code, "run", "s.yaml"],
        capture_output=True,
        text=True,
        check=True,
        cwd=tmp_path,
    )
    unused = ("readers.acclimate", "hazards", "sea", "studies", "report", "models.acclimate", "models.ces")
    assert not {"dask", "matplotlib", "jinja2", *(f"knockon.{name}" for name in unused)} & set(
        done.stdout.split()
    )


def test_the_wheel_holds_every_file_of_the_package(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True
    )
    packed = set(zipfile.ZipFile(next(tmp_path.glob("*.whl"))).namelist())
    files = [
        path
        for path in (ROOT / "src/knockon").rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    ]
    assert {path.relative_to(ROOT / "src").as_posix() for path in files} <= packed
