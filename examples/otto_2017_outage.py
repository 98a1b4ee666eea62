"""The single runs of Otto et al. 2017 (Figs. 3 to 6): Japan's manufacturing stops, on the bundled G20 table.

python examples/otto_2017_outage.py
"""

from pathlib import Path

from matplotlib.figure import Figure

import knockon as ko

OUTPUT = Path(__file__).parent / "output"


def outage(days: int) -> ko.Shock:
    """The paper's shock leaves 0.1 % of capacity. It starts on day 2 here, so that the baseline shows."""
    return ko.Shock(region="JPN", sector="C", loss=0.999, start=2, days=days)


def indirect_against_direct(result: ko.Result) -> Figure:
    """Fig. 6b, drawn straight from the result's data: a dot for each day of the outage."""
    during = result.data.sel(day=slice(2, 21))
    figure = Figure(figsize=(6, 4.2), dpi=130, layout="constrained")
    axes = figure.add_subplot(
        xlabel="Direct loss so far (billion USD)", ylabel="Indirect loss so far (billion USD)"
    )
    axes.plot(during.cumulative_direct_loss / 1000, during.cumulative_indirect_loss / 1000, "o-")
    return figure


economy = ko.read_table(builtin="g20-2019")
short = ko.Acclimate(record_links=True).run(economy, outage(3), days=30)
long = ko.Acclimate().run(economy, outage(20), days=100)

figures = {
    "otto_fig3_firm.png": ko.plots.firm(short, "JPN", "C"),
    # The paper's buyer, Hong Kong's machinery, is not in this table. Korea's manufacturing stands in for it.
    "otto_fig4_orders.png": ko.plots.orders(short, "KOR", "C", good="C", suppliers=3),
    "otto_fig5_spillover.png": ko.plots.spillover(short),
    "otto_fig6a_daily_losses.png": ko.plots.daily_losses(long),
    "otto_fig6b_indirect_against_direct.png": indirect_against_direct(long),
    "otto_fig6c_amplification.png": ko.plots.cumulative_losses(long),
}
OUTPUT.mkdir(exist_ok=True)
for name, figure in figures.items():
    figure.savefig(OUTPUT / name)
ko.write_report(long, OUTPUT / "otto_report.html")

for days, result in ((3, short), (20, long)):
    summary = result.summary()
    print(
        f"{days:2}-day outage: direct loss {summary.direct_loss:,.0f}, indirect {summary.indirect_loss:,.0f} "
        f"{summary.unit}; amplification {summary.amplification:.2f}"
    )
print(f"Wrote {len(figures)} figures and otto_report.html in {OUTPUT}")
