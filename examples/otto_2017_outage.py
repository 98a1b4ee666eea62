"""The single runs of Otto et al. 2017 (Figs. 3 to 6): one sector of one region stops.

python examples/otto_2017_outage.py    # Japan's manufacturing, on the bundled G20 table
python examples/otto_2017_outage.py wiod-2011.csv --unit "million USD" --region JPN --sector c16
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import knockon as ko

OUTPUT = Path(__file__).parent / "output"
START = 2  # the paper's outage starts on day 0; here the baseline shows first
SHORT, LONG = 3, 20  # days of outage in Figs. 3 to 5, and in Fig. 6


def main_buyer(economy: ko.Economy, region: str, sector: str) -> tuple[str, str]:
    """The industry that buys most from the one hit, in another region if any does. It stands in for that of Fig. 4."""
    home = economy.regions.index(region)
    seller = home * len(economy.sectors) + economy.sectors.index(sector)
    sales = economy.intermediate[[seller]].toarray().reshape(economy.shape)
    if np.delete(sales, home, axis=0).any():
        sales[home] = 0
    row, column = np.unravel_index(sales.argmax(), sales.shape)
    return economy.regions[row], economy.sectors[column]


def by_day_of_outage(result: ko.Result) -> pd.DataFrame:
    """The figures of Fig. 6b and 6c. The outage's first day is 0, as in the paper."""
    during = result.data.sel(day=slice(START, START + LONG - 1))
    return pd.DataFrame(
        {
            "direct so far": during.cumulative_direct_loss,
            "indirect so far": during.cumulative_indirect_loss,
            "amplification": during.cumulative_total_loss / during.cumulative_direct_loss,
            "industries short of an input": (during.binding_input >= 0).sum(["region", "sector"]),
        }
    ).rename_axis(columns="day")


def indirect_against_direct(course: pd.DataFrame, unit: str) -> Figure:
    """Fig. 6b: a dot for each day of the outage."""
    figure = Figure(figsize=(6, 4.2), dpi=130, layout="constrained")
    axes = figure.add_subplot(xlabel=f"Direct loss so far ({unit})", ylabel=f"Indirect loss so far ({unit})")
    axes.plot(course["direct so far"], course["indirect so far"], "o-")
    return figure


def redraw(economy: ko.Economy, region: str, sector: str, transit: str | None, output: Path) -> None:
    def outage(days: int) -> ko.Shock:
        return ko.Shock(region=region, sector=sector, loss=0.999, start=START, days=days)

    short = ko.Acclimate(record_links=True).run(economy, outage(SHORT), days=30, transit=transit)
    long = ko.Acclimate().run(economy, outage(LONG), days=100, transit=transit)
    course, unit, buyer = by_day_of_outage(long), long.summary().unit, main_buyer(economy, region, sector)
    figures = {
        "otto_fig3_firm.png": ko.plots.firm(short, region, sector),
        "otto_fig4_orders.png": ko.plots.orders(short, *buyer, good=sector, suppliers=3),
        "otto_fig5_spillover.png": ko.plots.spillover(short),
        "otto_fig6a_daily_losses.png": ko.plots.daily_losses(long),
        "otto_fig6b_indirect_against_direct.png": indirect_against_direct(course, unit),
        "otto_fig6c_amplification.png": ko.plots.cumulative_losses(long),
    }
    output.mkdir(parents=True, exist_ok=True)
    for name, figure in figures.items():
        figure.savefig(output / name)
    ko.write_report(long, output / "otto_report.html")

    print(
        f"Losses during the {LONG}-day outage ({unit})\n{course.to_string(float_format='{:,.2f}'.format)}\n"
    )
    for days, result in ((SHORT, short), (LONG, long)):
        summary = result.summary()
        print(
            f"{days:2}-day outage, whole run: direct loss {summary.direct_loss:,.0f}, "
            f"indirect {summary.indirect_loss:,.0f} {unit}; amplification {summary.amplification:.2f}"
        )
    print(f"Wrote {len(figures)} figures and otto_report.html in {output}")


parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
parser.add_argument("table", nargs="?", help="any table that Knockon reads (default: the bundled g20-2019)")
parser.add_argument("--unit", help="the table's unit, such as 'million USD'")
parser.add_argument("--transit", help="a file of transit times (default: from the countries' capitals)")
parser.add_argument("--region", default="JPN", help="the region hit (default: JPN)")
parser.add_argument("--sector", default="C", help="the sector hit (default: C)")
parser.add_argument("--output", type=Path, default=OUTPUT, help="the folder to write to")
given = parser.parse_args()
try:
    table = ko.read_table(given.table, unit=given.unit, builtin=None if given.table else "g20-2019")
    if given.region not in table.regions or given.sector not in table.sectors:
        parser.error(
            f"the table has no industry {given.sector} in {given.region}. "
            f"Regions: {', '.join(table.regions)}. Sectors: {', '.join(table.sectors)}."
        )
    redraw(table, given.region, given.sector, given.transit, given.output)
except ko.InputError as error:
    parser.error(str(error))
