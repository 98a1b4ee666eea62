"""Every output of a run or a study carries the same headline and the same warnings."""

import html
import json
import re
from pathlib import Path

import pandas as pd
import pytest
import yaml
from pyarrow import parquet

import knockon as ko

FARM = {"region": "N", "sector": "farm", "loss": 0.5}
REBUILD = {"damage": 900, "recovery": "rebuild", "recovery_days": 30, "rebuilt_by": "mill"}
SUEZ = {"kind": "transport", "passage": "suez", "loss": 1, "days": 60}
RUNS = {  # each is cut off, so that it has a warning
    "acclimate": {"model": "acclimate", "shocks": [FARM]},
    "acclimate-demand": {"model": "acclimate-demand", "shocks": [FARM | {"loss": 0.01}]},
    "mria": {"model": "mria", "shocks": [FARM]},
    "ces": {"model": "ces", "table": {"builtin": "wang-2020"}, "shocks": [{"kind": "labour", "loss": 0.1}]},
    "rebuilding": {"model": "ario", "shocks": [{"region": "N", "capital_ratio": 3, **REBUILD}]},
    "passage": {"model": "acclimate-basic", "table": {"builtin": "g20-2019"}, "shocks": [SUEZ]},
}


def said_in_exports(source, folder, **rows):
    """The headline and the warnings, which all three formats must agree on."""
    files = {suffix: folder / f"losses.{suffix}" for suffix in ("xlsx", "parquet", "csv")}
    for file in files.values():
        ko.export(source, file, **rows)
    about = pd.read_excel(files["xlsx"], "about", index_col="key", engine="calamine")["value"]
    headline, warnings = about["headline"], about[about.index == "warning"].tolist()
    stored = json.loads(parquet.read_schema(files["parquet"]).metadata[b"knockon"])
    assert (stored["headline"], stored["warnings"]) == (headline, warnings)
    first = pd.read_csv(files["csv"]).iloc[0]
    assert (first["headline"], first.get("warnings", "")) == (headline, " ".join(warnings))
    return headline, warnings


def views(source, folder):
    ko.write_report(source, folder / "report.html")
    page = (folder / "report.html").read_text("utf-8").partition("<body")[2]
    assert ".md)" not in page  # the manual's links are of no use here
    pages = [page, source._repr_html_(), source.summary()._repr_html_()]
    return [str(source.summary()), *(html.unescape(re.sub("</?code>", "`", page)) for page in pages)]


@pytest.mark.parametrize("name", RUNS)
def test_all_outputs_of_a_run_agree(name, cli, flows_file, tmp_path):
    keys = {"table": {"path": "flows.csv", "unit": "million USD"}, "days": 4} | RUNS[name]
    Path("s.yaml").write_text(yaml.safe_dump(keys))
    terminal = cli("run", "s.yaml", "-o", "r.nc").out
    result = ko.read_result("r.nc")
    headline, warnings = said_in_exports(result, tmp_path)
    assert (headline, warnings) == (result.summary().headline, list(result.summary().doubts)) and warnings
    assert said_in_exports(result, tmp_path, by="day,region") == (headline, warnings)
    for view in (terminal, *views(result, tmp_path)):
        assert all(view.index(warning) < view.index(headline) for warning in warnings)
    assert ("the cost of freight and waiting is not counted" in headline) == (name == "passage")


@pytest.mark.parametrize("name", ["calm", "sweep", "spread", "compare", "criticality", "risk", "appraise"])
def test_all_outputs_of_a_study_agree(name, made, tmp_path):
    headline, warnings = said_in_exports(made(name), tmp_path)
    for view in views(made(name), tmp_path):
        assert all(text in view for text in (headline, *warnings))
