"""Whether the likely range of `ranges: recommended` holds what real disasters did. As a script, it prints that.

The figure is a panel's overall change in output, in per cent. Each observation has a noise: its usual size with no
event. The noise of the panel lies between that of independent rows and that of rows that move together.
"""

import sys

import numpy as np
import pandas as pd
from hindcasts import panels
from scipy.stats import norm

import knockon as ko


def members(case, model):
    """Each member's overall change."""
    rows = case.observed
    observed = pd.DataFrame(
        {
            "region": rows["region"],
            "sector": rows["sectors"],
            "start": pd.to_datetime(rows["first_month"]),
            "end": pd.to_datetime(rows["last_month"]) + pd.offsets.MonthEnd(),
            "change": rows["change_pct"] / 100,
        }
    )
    scenario = {"table": case.economy, "model": {"name": model, "preset": "recommended"}}
    scenario |= {"shocks": list(case.shocks()), "days": len(case.dates), "start_date": case.dates[0].date()}
    data = ko.sweep(scenario | {"observed": observed}, ranges="recommended", workers=1).data
    return 100 * data["modelled_change"].transpose("member", ...).to_numpy() @ weights(case)


def weights(case):
    output = np.array(
        [case.output[row.region][row.sectors.split("|")].sum() for row in case.observed.itertuples()]
    )
    return output / output.sum()


def band(case, model):
    changes, share = members(case, model), weights(case)
    observed = share @ case.observed["change_pct"].to_numpy()
    noises = share * np.nan_to_num(case.observed.get("noise_pp", 0.0))
    low, median, high = np.quantile(changes, [0.05, 0.5, 0.95])

    def holds(noise):
        """Whether the observed change lies between the quantiles of a member's change plus that noise."""
        return 0.05 <= norm.cdf(observed, changes, noise).mean() <= 0.95 if noise else low <= observed <= high

    return {
        **{"observed": observed, "low": low, "median": median, "high": high},
        **{"independent noise": np.linalg.norm(noises), "common noise": noises.sum()},
        "inside": holds(0.0),
        "with independent noise": holds(np.linalg.norm(noises)),
        "with common noise": holds(noises.sum()),
    }


if __name__ == "__main__":
    name = sys.argv[1] if sys.argv[1:] else "acclimate-demand"
    table = pd.DataFrame.from_dict({case.name: band(case, name) for case in panels()}, orient="index")
    print(table.round(2).to_string())
    print(table.select_dtypes(bool).sum().to_string())
    width = ((table["high"] - table["low"]) / table["median"].abs()).median()
    print(f"The median width of the band is {width:.0%} of the median change.")
