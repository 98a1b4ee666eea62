"""The summary of a comparison of models."""

import pandas as pd
import xarray as xr

from knockon.results.headline import FIGURES, outcome
from knockon.studies.summary.observed import error_table
from knockon.studies.summary.wording import (
    HEADINGS,
    LEAD,
    Parts,
    amounts,
    lead_facts,
    leading_regions,
    losses,
    medians,
    regional_measure,
    value_added_table,
    with_doubts,
    words_of,
)
from knockon.support.errors import some

_OF_PRODUCTION = ("output_taken", "direct_loss", "indirect_loss", "total_loss", "amplification")


def central_facts(data: xr.Dataset) -> dict[str, str]:
    """The central figure with its range and its rule, then its parts."""
    words, counted = words_of(data), data[LEAD].to_series()[data["in_central"].to_numpy() > 0]
    first, *others = lead_facts(data, medians(data)).items()
    ends = counted.idxmin(), counted.idxmax()
    low, high = (outcome(counted[end], words) if counted.min() < 0 else words(counted[end]) for end in ends)
    rule = {"  range": f"{low} to {high}, from {ends[0]} to {ends[1]}"} if len(counted) > 1 else {}
    rule["  median of"] = f"{len(counted)} model{'s' * (len(counted) > 1)}: {some(counted.index, 12)}"
    return dict([first]) | rule | dict(others)


def compare(data: xr.Dataset) -> Parts:
    models, unit = data["model"].values.tolist(), data.attrs["unit"]
    runs = pd.DataFrame({name: data[name].values for name in (*HEADINGS, *FIGURES) if name in data}, models)
    facts, tables = {}, {}
    if LEAD in data:
        facts = central_facts(data)
        tables = {
            t: with_doubts(table, data["doubt"].values) for t, table in value_added_table(data, runs).items()
        }
    variable, heading = regional_measure(data)
    by_region = data[variable].transpose("region", "model").to_pandas()
    production = [name for name in _OF_PRODUCTION if name in runs]
    others = [name for name in HEADINGS if name in runs and name not in production]
    tables |= {
        f"Production taken away by the shocks, and lost ({unit})": losses(runs[production]),
        f"Other measures ({unit}; blank where a model has none)": losses(runs[others]),
        f"{heading} in the regions most affected ({unit})": amounts(
            leading_regions(data, by_region, by_region.abs().median(axis=1), 4).T
        ),
    }
    return (
        f"{len(models)} models compared over {data.sizes['day']} days",
        facts,
        tables | error_table(data, models),
    )
