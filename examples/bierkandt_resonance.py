"""Fig. 8 of Bierkandt et al. 2014: a loss keeps its depth only if it takes equally long round both loops.

python examples/bierkandt_resonance.py
"""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

import knockon as ko

OUTPUT = Path(__file__).parent / "output"
# Good i is made in R and in S. Good j is made in J from both, and both need it.
links = [("R", "i", "J", "j"), ("S", "i", "J", "j"), ("J", "j", "R", "i"), ("J", "j", "S", "i")]
links += [(region, good, region, "consumer") for region, good in ("Ri", "Si", "Jj")]
flows = pd.DataFrame(links, columns=["from_region", "from_sector", "to_region", "to_sector"]).assign(value=10)
flows.loc[flows["to_sector"] == "consumer", "value"] = 100
OUTPUT.mkdir(exist_ok=True)
flows.to_csv(OUTPUT / "two_loops.csv", index=False)
economy = ko.read_table(OUTPUT / "two_loops.csv", unit="million USD", period="day")

figure = Figure(figsize=(8, 5), layout="constrained")
for axes, last_leg in zip(figure.subplots(2, sharex=True, sharey=True), (4, 5), strict=True):
    legs = {("R", "J"): 2, ("J", "R"): 3, ("J", "S"): 1, ("S", "J"): last_leg}
    routes = [(origin, to, legs.get((origin, to), 1)) for origin in "JRS" for to in "JRS"]
    transit = pd.DataFrame(routes, columns=["from_region", "to_region", "days"])
    shock = ko.Shock(region="R", sector="i", loss=1, days=1)
    data = ko.AcclimateBasic(stock_days=0).run(economy, shock, 80, transit=transit).data
    output = (data["production"] / data["baseline_production"]).sel(region="J", sector="j")
    title = f"Loops of 5 and {1 + last_leg} days"
    print(f"{title}: in the last 10 days, j falls as low as {float(output[-10:].min()):.0%} of its baseline")
    axes.plot(output, drawstyle="steps-mid")
    axes.set(title=title, ylabel="Output of j")
figure.supxlabel("Day")
figure.savefig(OUTPUT / "bierkandt_fig8.png")
print(f"Wrote {OUTPUT / 'bierkandt_fig8.png'}")
