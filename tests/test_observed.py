"""Scoring a run against what was observed."""

import pytest
from helpers import FLOWS

import knockon as ko

SCENARIO = """
table: {path: flows.csv, unit: million USD}
transit: 1
model: {name: acclimate-basic, stock_days: 100}
days: 40
observed: observed.csv
shocks: [{region: N, sector: farm, loss: 0.5, start: 2020-04-16, days: 15}]
"""
# N's farms make 100 a day and lose a quarter of April; S makes 50 + 60 a day and loses nothing.
OBSERVED = "region,sector,start,end,change\nN,farm,2020-04,2020-04,{}\nS,farm|mill,2020-05-01,2020-05-10,{}\n"


@pytest.fixture
def scenario(tmp_path):
    def write(observed, more=""):
        (tmp_path / "flows.csv").write_text(FLOWS)
        (tmp_path / "observed.csv").write_text(observed)
        (tmp_path / "s.yaml").write_text(SCENARIO + more)
        return tmp_path / "s.yaml"

    return write


@pytest.mark.parametrize("changes", [(-0.3, 0.02), ("-30%", "2 %"), (-30, 2)])
def test_errors_by_hand(scenario, changes, tmp_path):
    result = ko.read_scenario(scenario(OBSERVED.format(*changes))).run(output=tmp_path / "r.nc")
    summary = result.summary()
    assert result.data["modelled_change"].values == pytest.approx([-0.25, 0])
    assert summary.error == summary.error_direct_only == pytest.approx((100 * 5 + 110 * 2) / 210)
    assert summary.error_no_loss == pytest.approx((100 * 30 + 110 * 2) / 210)
    assert "error 3.43 points" in repr(summary)


def test_a_result_shows_and_repeats_its_observations(scenario, tmp_path):
    read = ko.read_scenario(scenario(OBSERVED.format(-0.3, 0.02)))
    result = read.run(output=tmp_path / "r.nc")
    with pytest.raises(ko.InputError, match="is an input"):
        ko.export(result, tmp_path / "observed.csv")
    (tmp_path / "observed.csv").unlink()
    assert ko.read_scenario(tmp_path / "r.nc").run().summary().error == result.summary().error
    assert {"Observed", "This run"} < {line.get_label() for line in result.plot().axes[0].lines}
    ko.write_report(result, tmp_path / "r.html")
    assert "Against what was observed" in (tmp_path / "r.html").read_text("utf-8")


def test_a_sweep_finds_the_loss_that_was_observed_and_compare_scores_each_model(scenario, tmp_path):
    study = ko.sweep(scenario(OBSERVED.format(-0.3, 0), "sweep: {shocks.loss: [0.4, 0.6, 0.8]}"), workers=1)
    assert study.data["error"].values == pytest.approx([1000 / 210, 0, 1000 / 210])
    assert "0.00 points at shock_loss 0.6" in repr(study.summary())
    ko.write_report(study, tmp_path / "sweep.html")
    compared = ko.compare(scenario(OBSERVED.format(-0.3, 0)), ["acclimate-basic", "mria"], workers=1)
    assert compared.data["error"].sel(model="acclimate-basic") == pytest.approx(500 / 210)
    assert "Central figure" in repr(compared.summary()) and "error" in compared.table()


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("N,frm,2020-04,2020-04,-0.1", "observed.csv, line 2: no sector matches 'frm'"),
        ("N,farm,2020-04,2020-07,-0.1", "line 2: it ends on day 106, after the run"),
        ("N,farm,2020-05,2020-04,-0.1", "line 2: it ends .* before it starts"),
        ("N,farm,2020-04,2020-04,much", "line 2.*much"),
    ],
)
def test_mistakes_name_the_line(scenario, row, message):
    with pytest.raises(ko.InputError, match=message):
        ko.read_scenario(scenario(f"region,sector,start,end,change\n{row}\n")).run()
