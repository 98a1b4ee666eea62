import io
import sys

import numpy as np
import pytest
from helpers import ROOT, g20
from matplotlib.text import Text

import knockon as ko
from knockon.charts.chart import scaled


def lines(figure, panel=0):
    return {line.get_label(): line for line in figure.axes[panel].lines}


def ys(figure, name, panel=0):
    return np.asarray(lines(figure, panel)[name].get_ydata())


def drawn_texts(figure):
    figure.savefig(io.BytesIO(), format="png", dpi=30)
    return [text.get_text() for text in figure.findobj(Text)]


def test_the_regions_daily_losses_add_up_to_the_worlds(made):
    result = made("mria")
    figures = [ko.plots.daily_losses(result, region) for region in result.data.region.values]
    np.testing.assert_allclose(sum(ys(f, "Direct loss") for f in figures), result.data.direct_loss)
    indirect = sum(ys(f, "Indirect loss (below 0: gain)") for f in figures)
    np.testing.assert_allclose(indirect, result.data.indirect_loss, atol=1e-6)


def test_the_shock_is_shaded_and_the_axis_has_its_unit_and_scale(made):
    result = made("world")
    axes = ko.plots.daily_losses(result).axes[0]
    assert [(patch.get_x(), patch.get_width()) for patch in axes.patches] == [(1.5, 9)]
    assert axes.get_ylabel() == "billion USD per day"
    assert axes.yaxis.get_major_formatter()(5000) == "5"


def test_a_shock_that_hits_no_firm_is_shaded_too(economy):
    closed = ko.Shock(kind="transport", region="N", loss=1, start=1, days=2)
    patch = ko.AcclimateBasic().run(economy, closed, 5).plot().axes[0].patches[0]
    assert (patch.get_x(), patch.get_width()) == (0.5, 2)


def test_cumulative_losses_end_at_the_summary(made):
    figure, summary = ko.plots.cumulative_losses(made("world")), made("world").summary()
    assert ys(figure, "Total")[-1] == pytest.approx(summary.total_loss)
    assert ys(figure, "Amplification", 1)[-1] == pytest.approx(summary.amplification)


@pytest.mark.parametrize(
    ("name", "firm", "panels"),
    [
        ("prices", ("N", "farm"), 3),
        ("ces", ("R1", "S1"), 3),
        ("world", ("JPN", "C"), 2),
        ("mria", ("Delta", "food"), 1),
    ],
)
def test_a_firm_has_a_panel_for_what_its_model_records(made, name, firm, panels):
    figure = ko.plots.firm(made(name), *firm)
    assert len(figure.axes) == panels
    np.testing.assert_array_equal(ys(figure, "Production"), made(name).data.production.loc[:, *firm])


def test_the_buyers_of_a_failing_supplier_share_its_loss(made):
    buyers = [("N", "mill"), ("S", "mill"), ("N", None)]
    figures = [ko.plots.orders(made("prices"), *buyer, "farm") for buyer in buyers]
    # N's farm makes 100 a day and keeps half on day 2, plus the 1 % of overtime that its markup pays for
    # (0.05 / 5). S's mill turns to its other supplier.
    assert sum(ys(figure, "N", 1)[:3] for figure in figures) == pytest.approx([0, 0, -49.5], abs=1e-6)
    assert ys(figures[1], "S", 0)[2] > 0
    one_named = ko.plots.orders(made("prices"), "S", "mill", "farm", suppliers=1)
    np.testing.assert_array_equal(ys(one_named, "The other 1", 1), ys(figures[1], "S", 1))


def test_the_three_groups_of_firms_add_up_to_the_total_loss(made):
    figure = ko.plots.spillover(made("prices"))
    change = sum(ys(figure, name) for name in ("Industries hit", "Their sectors elsewhere", "All others"))
    np.testing.assert_allclose(-change, made("prices").data.total_loss, atol=1e-9)


def test_world_stocks_and_flows_start_at_their_baseline(made):
    figure = ko.plots.stocks_and_flows(made("world"))
    for panel, names in enumerate([("Production", "Arrivals", "Inputs used", "Consumption"), ("In store",)]):
        for name in names:
            assert ys(figure, name, panel)[1] == pytest.approx(0, abs=1e-7)
            assert ys(figure, name, panel).min() < -0.01


def test_the_network_draws_the_largest_links_between_named_firms(made):
    figure = ko.plots.network(made("world"), links=12)
    assert len(figure.axes[0].patches) == 12
    assert "JPN: C Manufacturing" in drawn_texts(figure)


def test_a_heat_map_keeps_the_regions_that_change_most(made):
    axes = ko.plots.heat_map(made("world"), regions=3).axes[0]
    rows, columns = (
        [t.get_text() for t in ticks] for ticks in (axes.get_yticklabels(), axes.get_xticklabels())
    )
    assert len(rows) == 3 and rows[0] == "JPN Japan" and "3 of 20 regions" in axes.get_title("left")
    share = made("world").losses("firm").loc[("JPN", "C"), "share"]
    assert axes.images[0].get_array()[0, columns.index("C Manufacturing")] == pytest.approx(100 * share)


def test_a_ranking_shows_both_ends(made):
    widths = [bar.get_width() for bar in ko.plots.ranking(made("mria"), "firm", top=3).axes[0].patches]
    lost = made("mria").losses("firm")["production"]
    assert (widths[0], widths[-1]) == (lost.max(), lost.min())


def test_disaster_trade_holds_all_of_it(made):
    result = made("mria")
    grid = ko.plots.disaster_trade(result).axes[0].images[0].get_array()
    assert grid.sum() == pytest.approx(result.summary().trade)


def test_savings(made):
    data = made("ces").data
    (line,) = (line for name, line in lines(ko.plots.savings(made("ces"), "R1")).items() if "R1" in name)
    np.testing.assert_allclose(line.get_ydata(), (data.savings - data.baseline_savings).sel(region="R1"))


def test_a_sweep_runs_along_its_longest_axis_in_rising_order(made):
    study = made("sweep")
    line = lines(ko.plots.sweep(study, "rationing"))["spare_capacity 0.1"]
    assert list(line.get_xdata()) == [0.2, 0.5, 0.8]
    expected = study.data.rationing.sel(spare_capacity=0.1, shock_loss=[0.2, 0.5, 0.8])
    np.testing.assert_array_equal(line.get_ydata(), expected)
    held = ko.plots.sweep(study, ["cost", "amplification"], x="spare_capacity", at={"shock_loss": 0.5})
    np.testing.assert_array_equal(ys(held, "Cost"), study.data.cost.sel(shock_loss=0.5))


def test_the_zones_of_an_incremental_analysis_are_marked(made):
    study = made("sweep")
    axes = ko.plots.sweep(study, "rationing", at={"spare_capacity": 0.1}).axes[0]
    (mark,) = axes.texts
    assert mark.get_text() == "cascade"
    assert mark.get_position()[0] == study.data.cascade_threshold.sel(spare_capacity=0.1)


def test_otto_figures_3_to_5_on_the_bundled_table():
    shock = ko.Shock(region="JPN", sector="C", loss=0.999, start=2, days=3)
    result = ko.Acclimate(record_links=True).run(g20(), shock, days=8)
    firm = ko.plots.firm(result, "JPN", "C")
    demand, price = ys(firm, "Incoming demand"), ys(firm, "Selling price", 1)
    assert demand[2] == pytest.approx(demand[0]) and demand[3] < 0.05 * demand[0] and demand[6] > demand[0]
    assert 1 < price[3] < price[4] < price[5] and price[6] < 1
    assert ys(firm, "Offer for the next day", 1)[6] == pytest.approx(1, abs=1e-3)
    orders = ko.plots.orders(result, "KOR", "C", "C", suppliers=1)
    assert ys(orders, "JPN Japan")[3] < 0 < ys(orders, "The other 18")[3] and ys(orders, "JPN Japan")[5] > 0
    groups = ko.plots.spillover(result)
    assert ys(groups, "All others")[4] < 0 < ys(groups, "Their sectors elsewhere")[4]
    assert ys(groups, "Their sectors elsewhere", 2)[4] < 0 < ys(groups, "Industries hit", 2)[4]


def test_relative_curves_are_the_amplification_while_the_shock_lasts(made):
    study = made("sweep")
    curve = ys(ko.plots.loss_curves(study, relative=True, at={"spare_capacity": 0}), "shock_loss 0.8")
    assert curve[:200] == pytest.approx(float(study.data.amplification.sel(shock_loss=0.8, spare_capacity=0)))
    assert curve[200] == 0


def test_a_spread_ends_at_the_median_total(made):
    figure = ko.plots.spread(made("spread"))
    assert ys(figure, "Total loss", 1)[-1] == pytest.approx(float(made("spread").data.total_loss.median()))
    assert len(figure.axes[0].collections) == 2


def test_the_exceedance_curve_steps_up_at_each_events_return_period(made):
    study = made("risk")
    x, y = lines(ko.plots.exceedance(study))["Direct loss"].get_data()
    storm, flood, surge = study.data.direct_loss.values  # once in 8, 40 and 200 years or worse
    assert np.interp([10, 39, 41, 199, 201], x, y) == pytest.approx([storm, storm, flood, flood, surge])


def test_comparison_and_criticality(made):
    def bars(study, *measure):
        return [bar.get_width() for bar in ko.plots.comparison(study, *measure).axes[0].patches]

    study, old = made("compare"), ko.read_study(ROOT / "tests/samples/compare-study-v1.nc")
    assert bars(study) == list(study.data.hit_value_added_loss.values)
    assert bars(study, "total_loss") == list(study.data.total_loss.values) != bars(study)
    assert bars(old) == list(old.data.total_loss.values)
    with pytest.raises(ko.InputError, match="no amount called 'amplification'"):
        bars(study, "amplification")
    assert ko.plots.criticality(made("criticality")).axes[0].images[0].get_array().sum() == pytest.approx(100)


def test_labels_are_not_maths_and_reach_the_legend(made):
    result = made("odd")
    region, sector = "=1+1", r"_$\oops{$"
    figures = [
        ko.plots.heat_map(result),
        ko.plots.network(result),
        ko.plots.orders(result, region, "01", sector),
    ]
    for figure in figures:
        assert any(r"_\$\oops{\$" in text for text in drawn_texts(figure))  # as maths, drawing would fail


def test_a_figure_shows_in_jupyter_without_pyplot(made):
    had_pyplot = "matplotlib.pyplot" in sys.modules
    assert ko.plots.ranking(made("calm"))._repr_png_().startswith(b"\x89PNG")
    assert ("matplotlib.pyplot" in sys.modules) == had_pyplot


@pytest.mark.parametrize(
    ("plot", "name", "arguments", "message"),
    [
        ("firm", "world", ("JPM", "C"), "Did you mean 'JPN'"),
        ("firm", "world", ("ARG", "T"), "is not an industry of this run"),
        ("orders", "world", ("JPN", "C", "B"), "record_links: true"),
        ("orders", "prices", ("N", "farm", "farm"), "buys no farm"),
        ("savings", "mria", (), "Only the ces model"),
        ("disaster_trade", "world", (), "Only the mria model"),
        ("stocks_and_flows", "ces", (), "Only the Acclimate models"),
        ("network", "calm", (), "No link loses"),
        ("heat_map", "mria", ("consumption",), "no measure 'consumption'"),
        ("sweep", "sweep", ("total",), "Did you mean 'total_loss'"),
        ("sweep", "mria", (), "needs a sweep study, not the result of one run"),
        ("daily_losses", "risk", (), "not a risk study"),
    ],
)
def test_a_plot_that_cannot_be_drawn_says_why(made, plot, name, arguments, message):
    with pytest.raises(ko.InputError, match=message):
        getattr(ko.plots, plot)(made(name), *arguments)


def test_scales():
    assert scaled("thousand USD", [-2.5e6, np.nan]) == (1e-6, "billion USD")
    assert scaled("million EUR", [0.004]) == (1e3, "thousand EUR")
    assert scaled("million EUR", []) == (1, "million EUR")
