"""The experiments of Bierkandt et al. 2014 (Fig. 3, 5 and 7) on the bundled table: Japan's manufacturing stops.

python examples/bierkandt_2014.py
"""

from pathlib import Path

from matplotlib.figure import Figure

import knockon as ko

OUTPUT = Path(__file__).parent / "output"
FIRM = {"region": "JPN", "sector": "C"}
economy = ko.read_table(builtin="g20-2019")
model = ko.AcclimateBasic()  # Table 2: stocks of 3 days, and no room for more
OUTPUT.mkdir(exist_ok=True)

print("Critical outages in days (Eq. 25 and 26, and simulated)")
print(ko.cascades.critical_outages(economy, **FIRM, longest=40))

scan = ko.cascades.scan_outages(economy, **FIRM, lengths=[1, 2, 3, 4, 5, 6, 10, 15, 20, 25, 30, 35, 40])
print("\nFig. 3: loss by length of outage", scan.to_string(float_format="{:,.3f}".format), sep="\n")
figure = Figure(figsize=(9, 3.6), layout="constrained")
titles = {"ratio": "Total over direct loss", "mean_production": "Mean world production, share of baseline"}
for axes, (column, title) in zip(figure.subplots(1, 2), titles.items(), strict=True):
    for regime, rows in scan.groupby("regime", sort=False):
        axes.plot(rows[column], "o-", label=regime)
    axes.set(title=title, xlabel="Days of outage")
figure.axes[0].legend()
figure.savefig(OUTPUT / "bierkandt_fig3.png")

figure = Figure(figsize=(11, 10), layout="constrained")
grid = figure.subplots(6, 3, sharex="col")
for column, lengths, days in zip(grid.T, ([1, 2, 3], [4, 5, 6], [35, 40, 45]), (50, 50, 250), strict=True):
    column[0].set_title(scan.loc[lengths[0], "regime"])
    for length in lengths:
        result = model.run(economy, ko.Shock(**FIRM, loss=1, start=2, days=length), days)
        flows = 100 * ko.cascades.global_flows(result, relative=True).round(9)
        for axes, name in zip(column, flows, strict=True):
            axes.plot(flows[name], drawstyle="steps-mid", label=f"{length}-day outage")
            axes.set_ylabel(f"{name} (%)")
    column[0].legend()
    column[-1].set_xlabel("Day")
figure.suptitle("The world's flows and stocks: deviation from the baseline")
figure.savefig(OUTPUT / "bierkandt_fig5.png")

result = model.run(economy, ko.Shock(**FIRM, loss=1, days=6), 60)
links = ko.cascades.link_losses(result, top=100).fillna({"to_sector": "consumer"})
links.to_csv(OUTPUT / "bierkandt_fig7.csv", index=False)
print(
    f"\nFig. 7: the largest link losses after 6 days ({economy.unit})",
    links.head(10).round(1).to_string(),
    sep="\n",
)
print(
    "\nWhere the lost production went",
    ko.cascades.damage_balance(result).iloc[-1].round().to_string(),
    sep="\n",
)
print(f"\nWrote bierkandt_fig3.png, bierkandt_fig5.png and bierkandt_fig7.csv to {OUTPUT}")
