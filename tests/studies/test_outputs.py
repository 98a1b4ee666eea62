"""Every output of every study has the same headline and the same warnings."""

import html
import logging

import pandas as pd
import pytest
import xarray as xr
from helpers import ROOT

import knockon as ko

ENDLESS = {"region": "N", "sector": "farm", "damage": 9000, "capital_ratio": 3}
EVENTS = pd.DataFrame([ENDLESS | {"frequency": 0.1}])
STUDIES = {
    "sweep": lambda scenario: ko.sweep(scenario, {"stock_days": [2, 9]}, workers=1),
    "spread": lambda scenario: ko.sweep(scenario, ranges={"shocks.size": [0.5, 2]}, members=2, workers=1),
    "criticality": lambda scenario: ko.criticality(scenario, workers=1),
    "compare": lambda scenario: ko.compare(scenario, ["acclimate-basic"], workers=1),
    "risk": lambda scenario: ko.risk(scenario, EVENTS, workers=1),
    "appraise": lambda scenario: ko.appraise(
        scenario, interventions={"wall": {"loss_factor": 0.5}}, workers=1
    ),
}


def test_every_kind_of_study_is_here():
    assert {file.parent.name for file in ROOT.glob("src/knockon/studies/*/findings.py")} == set(STUDIES)


@pytest.mark.parametrize("kind", STUDIES)
def test_every_output_has_the_headline_and_the_warnings(kind, outage, cli, tmp_path, capsys):
    from knockon.cli.printing import print_findings

    study = STUDIES[kind](outage | {"shocks": [ENDLESS], "days": 5})
    summary = study.summary()
    assert any("never ends" in text for text in summary.doubts) and len(summary.headline) > 30
    study.save("study.nc")
    study.save("saved.csv")
    for command, file in [("report", "page.html"), ("export", "rows.csv"), ("export", "rows.xlsx")]:
        assert cli(command, "study.nc", "-o", file).status == 0
    print_findings(study._findings())

    def cells(*frames):
        return " ".join(str(cell) for frame in frames for cell in frame.to_numpy().ravel())

    with xr.open_dataset("study.nc") as data:
        outputs = {"NetCDF": f"{data.attrs['headline']} {data.attrs['warnings']}"}
    outputs |= {"terminal": capsys.readouterr().out, "text": repr(summary)}
    outputs |= {file: cells(pd.read_csv(file)) for file in ("saved.csv", "rows.csv")}
    outputs["workbook"] = cells(*pd.read_excel("rows.xlsx", None, header=None, engine="calamine").values())
    for name, page in {
        "notebook": study._repr_html_(),
        "page": (tmp_path / "page.html").read_text("utf-8"),
    }.items():
        outputs[name] = html.unescape(page.replace("<code>", "`").replace("</code>", "`"))
    for name, output in outputs.items():
        assert all(text in output for text in (summary.headline, *summary.doubts)), name


def test_a_risk_export_has_the_damage_to_assets(outage, tmp_path):
    ko.export(STUDIES["risk"](outage), tmp_path / "risk.xlsx")
    sheets = pd.read_excel(tmp_path / "risk.xlsx", None, header=None, engine="calamine").values()
    assert ["Damage to assets", "900.0 million USD a year"] in [
        row for s in sheets for row in s.to_numpy().tolist()
    ]


def test_a_large_study_says_its_count_and_time_before_it_lists_its_runs(outage, monkeypatch, caplog):
    def stop(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("knockon.studies.engine.running._survey", stop)
    steps = {"from": 1, "to": 900}
    with caplog.at_level(logging.WARNING), pytest.raises(KeyboardInterrupt):
        ko.sweep(outage, {"stock_days": steps, "shocks.days": steps}, workers=1)
    count, time = caplog.messages[-2:]
    assert count == "The study has 810,000 runs." and "that takes about" in time
