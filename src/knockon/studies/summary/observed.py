"""The errors of a study's runs against what was observed."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from knockon.results.observed.score import ERRORS, mean_gap


def error_table(data: xr.Dataset, labels: Sequence[str]) -> dict[str, pd.DataFrame]:
    """The first runs under their `labels`, beside the central answer if there is one, and those with no model."""
    if "error" not in data:
        return {}
    runs = data["error"].median("member") if "member" in data.dims else data["error"]
    rows = list(zip(labels, runs.values.ravel(), strict=False))
    if "in_central" in data:
        central = data[["modelled_change_band", "observed_change_band", "observed_weight_band"]].sel(
            quantile=0.5
        )
        rows.append(("Central figure", mean_gap(*central.values())))
    rows += [(ERRORS[name], np.nanmin(data[name])) for name in ERRORS if name != "error"]
    names, values = zip(*rows, strict=True)
    table = pd.DataFrame({"Error": [f"{value:.2f}" if value == value else "" for value in values]}, names)
    return {"Error against what was observed (percentage points)": table}
