"""What the page says, read without a browser."""

import html
import json
import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers import ROOT

import knockon as ko
from knockon.charts.chart import Chart, Line
from knockon.report.page.filters import chart_json
from knockon.results.display.labelled import Labelled
from knockon.results.display.shading import Scale, world_map


@pytest.fixture
def page(tmp_path):
    def text(source, **choices):
        ko.write_report(source, tmp_path / "report.html", **choices)
        return html.unescape((tmp_path / "report.html").read_text("utf-8"))

    return text


def headings(text):
    return re.findall("<h2>(.*?)</h2>", text)


def test_the_answer_comes_first_and_the_credit_last(made, page):
    text, total = page(made("world")), made("world").summary().hit_value_added_loss
    assert f"<h1>{total / 1000:.1f} billion USD of value added is lost in Japan, " in text
    assert "Manufacturing in Japan: capacity down 100% for 9 days from day 2." in text
    assert headings(text) == ["Where", "When", "Who loses and who gains", "Bottlenecks", "Assumptions"]
    assert text.index("Self-supply:") < text.index("Table: OECD") < text.index("Natural Earth")
    assert "The costliest bottleneck" in text and "runs short of Manufacturing, mostly from Japan" in text


def test_an_answer_that_can_be_worked_out_by_hand(economy, page):
    # N's farm makes 100 a day. Its buyers' stocks last three days.
    text = page(ko.AcclimateBasic().run(economy, ko.Shock(region="N", sector="farm", loss=0.5, days=2), 6))
    # Value added is 80 of that, and 150 a day in all of N.
    assert "<h1>80.0 million USD of value added is lost in N, 0.15% of yearly GDP</h1>" in text
    assert "Knock-on effects add nothing" in text and "100.0 million USD of production is lost" in text
    assert "A longer run" not in text


def test_a_run_that_ends_too_soon_says_so(economy, page):
    text = page(ko.AcclimateBasic().run(economy, ko.Shock(region="N", sector="farm", loss=0.5, days=9), 2))
    assert text.index("output is still 50.0 million USD off its baseline") < text.index("<h1>")


def test_no_shock_no_findings(made, page):
    text = page(made("calm"), title="Test <b>")
    assert "No production is lost in 3 days" in text and headings(text) == ["Assumptions"]


def test_each_model_shows_what_only_it_has(made, page):
    assert "Rationing and trade" in headings(text := page(made("mria"))) and "What to strengthen" in text
    assert "Households' savings" in page(made("ces"))
    assert "Day 0 is 2011-03-09" in page(made("prices"))


@pytest.mark.parametrize(
    ("shock", "words"),
    [
        (
            {"kind": "transport", "region": "N", "to_region": "S", "loss": 1, "days": 1},
            "shipments to S down 100% on day 0",
        ),
        (
            {"kind": "consumption", "sector": "farm", "loss": -0.2},
            "farm in all regions: consumption up 20% from day 0",
        ),
        (
            {"damage": 50, "capital_stock": 500, "recovery": "linear", "recovery_days": 3},
            "50.0 million USD of capital",
        ),
        ({"array": np.full((2, 2, 2), 0.1)}, "by the shares of a given array"),
    ],
)
def test_every_form_of_shock_is_put_in_words(economy, page, shock, words):
    assert words in page(ko.AcclimateDemand().run(economy, ko.Shock(**shock), 6))


def test_the_page_does_not_give_away_the_tables_folder(economy, page, tmp_path):
    text = page(ko.AcclimateBasic().run(economy, [], 1))
    assert "flows.csv" in text and str(tmp_path) not in text


def labelled(*regions):
    return Labelled(
        xr.Dataset(
            coords={"region": list(regions), "region_name": ("region", list(regions))}, attrs={"unit": "USD"}
        )
    )


def test_only_countries_get_a_map():
    def mapped(*regions):
        return world_map(labelled(*regions), "Loss", pd.Series(100.0, regions))

    assert mapped("CA", "GA", "TX", "NY", "FL", "WA") is None  # US states, not Canada and Gabon
    drawn = {country.region: country for country in mapped("CN1", "CN2", "SGP", "ROM", "ROW").countries}
    assert set(drawn) == {"", "CN1", "SGP", "ROM"}  # Singapore as a dot
    assert "a loss of 200.0 USD" in drawn["CN1"].tip and drawn["ROM"].tip.startswith("ROM Romania")


def test_colours_step_by_powers_of_ten():
    scale = Scale([250, -3], str)
    colours = [scale.colour(value) for value in (250, 99, 1, 0.1, 0.09, -3, np.nan)]
    assert colours == ["loss4", "loss3", "loss2", "loss1", "even", "gain2", "even"]


def test_a_long_run_is_charted_in_means_of_several_days():
    chart = json.loads(chart_json(Chart("", np.arange(2000), [Line("", np.arange(2000))], "")))
    assert (
        chart["days"] == 3 and chart["lines"][0]["y"][:2] == [1, 4] and chart["lines"][0]["y"][-1] == 1998.5
    )


@pytest.mark.parametrize("file", ["criticality.csv", "criticality.nc", "sweep.nc", "mria.nc"])
def test_the_command_takes_any_result_or_study(made, cli, tmp_path, file):
    made(file.split(".")[0]).save(file)
    assert cli("report", file, "--title", "<Mine>").out == "Wrote report.html\n"
    assert "<h1>&lt;Mine&gt;</h1>" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize("sample", ["result-v1.nc", "study-v1.nc"])
def test_files_of_the_first_format_give_a_report(page, sample):
    assert headings(page(ROOT / "tests/samples" / sample))[-1] == "Assumptions"


def test_failed_runs_are_named_and_left_out(made, page):
    for name in ("sweep", "spread", "compare"):
        data = made(name).data.copy(deep=True)
        first = dict.fromkeys(data.attrs["axes"].split(), 0)
        data["failure"] = data["failure"].astype(object)
        for array in data.data_vars.values():
            if set(first) <= set(array.dims) and (array.dtype.kind == "f" or array.name == "failure"):
                array[first] = "broke" if array.name == "failure" else np.nan
        text = page(ko.Study(data))
        assert "Failed runs, left out of every figure: 1." in text and not re.search(r"\bnan\b", text)


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("none.nc", "none.nc: no such file"),
        ("s.yaml", "is a scenario. Run it first"),
        ("old.html", "is not a NetCDF file"),
        ("flows.csv", "not the output of `knockon criticality`"),
    ],
)
def test_mistakes_are_named_and_the_old_page_is_kept(cli, tmp_path, flows_file, file, message):
    (tmp_path / "old.html").write_text("old")
    done = cli("report", file, "-o", "old.html")
    assert done.status == 2 and message in done.err
    assert (tmp_path / "old.html").read_text() == "old"


def test_a_result_is_never_written_over(made, cli):
    made("calm").save("r.nc")
    assert "is the file to read" in cli("report", "r.nc", "-o", "r.nc").err
    assert "End the name in .html" in cli("report", "r.nc", "-o", "other.nc").err
    assert ko.read_result("r.nc").summary().total_loss == 0


def test_jupyter_views_show_the_figures_and_keep_labels_as_text(made, flows_file):
    flows_file.write_text(flows_file.read_text().replace("mill", "<img src=x>"))
    views = [made("odd"), made("odd").summary(), ko.read_table(flows_file, unit="million USD")]
    for view, figure in zip(views, ("Direct loss", "800.0 million USD", "113.2 billion USD"), strict=True):
        shown = view._repr_html_()
        assert figure in shown and "<img src=x" not in shown and "mathjax_ignore" in shown
