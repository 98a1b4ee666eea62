"""Table 3 and Fig. 4-6 of Wang (2020), and the value of information in its four-firm economy.

python examples/ces_information.py
"""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

import knockon as ko

OUTPUT = Path(__file__).parent / "output"
FIRMS = [f"firm {number}" for number in range(1, 5)]
HOUSEHOLDS = ["household 1", "household 2"]

economy = ko.read_table(builtin="wang-2020")
shock = ko.Shock(region="R1", sector="S1", kind="labour", loss=0.05, start=3, days=7)
data = ko.Ces(record_links=True).run(economy, shock, days=70).data

print(f"Firm 1 expects to make {float(data['expected_production'][3, 0, 0]):.1f} on day 4.")
for name, title, digits in (("link_order", "Orders", 1), ("link_bid", "Bids", 3)):
    table = pd.DataFrame(data[name][3].to_numpy().reshape(4, 6).T, FIRMS + HOUSEHOLDS, FIRMS)
    print(f"\n{title} of day 3 (buyers in rows)\n{table.round(digits)}")

losses = pd.Series(
    {
        level: ko.Ces(information=level).run(economy, shock, days=300).summary().total_loss
        for level in ("foresight", "full", "historical", 1, 2, 3, 5)
    }
)
values = pd.DataFrame({"total loss": losses, "value of foresight": losses - losses["foresight"]})
print(f"\nBy information, or its lag in days (USD)\n{values.round(0)}")

panels = {
    "Production (% change)": (100 * (data["production"] / data["baseline_production"] - 1), FIRMS),
    "Average selling price": (data["price"], FIRMS),
    "Households' bids for the good of firm 1": (data["link_bid"][:, 4:6], HOUSEHOLDS),
    "Savings (USD)": (data["savings"], HOUSEHOLDS),
}
figure = Figure(figsize=(10, 6.5), layout="constrained")
for axes, (title, (series, labels)) in zip(figure.subplots(2, 2).flat, panels.items(), strict=True):
    axes.plot(series.to_numpy().reshape(-1, len(labels)), label=labels)
    axes.axvspan(2.5, 9.5, color="0.92")
    axes.set(title=title, xlabel="Day")
    axes.legend(frameon=False)
OUTPUT.mkdir(exist_ok=True)
figure.savefig(OUTPUT / "ces_information.png", dpi=120)
print(f"\nWrote {OUTPUT / 'ces_information.png'}")
