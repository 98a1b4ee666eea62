"""The real disasters beside the project, as tables, shocks and observations. As a script, it prints the scores."""

import sys
from functools import cache
from importlib.util import module_from_spec, spec_from_file_location
from typing import NamedTuple

import numpy as np
import pandas as pd
from helpers import shared, wiod

import knockon as ko
from knockon.models.registry import MODELS, model_class

PANELS = {"uk-covid-2020": "sections", "harvey-2017": "manufacturing", "tohoku-2011": "japan"}


class Hindcast(NamedTuple):
    economy: ko.Economy
    shocks: list
    observed: pd.DataFrame  # in the columns of a scenario's `observed`
    start_date: str
    days: int

    def run(self, model, **keys):
        return model.run(self.economy, self.shocks, self.days, start_date=self.start_date, threads=1, **keys)

    def score(self, production, baseline):
        """The error and the overall change in points, worked out apart from the package's own scoring."""
        dates = pd.date_range(self.start_date, periods=self.days)
        changes, weights = [], []
        for row in self.observed.itertuples():
            region = self.economy.regions.index(row.region)
            sectors = [self.economy.sectors.index(sector) for sector in row.sector.split("|")]
            made = production[(dates >= row.start) & (dates <= row.end)][:, region, sectors]
            changes.append(np.nansum(made) / len(made) / np.nansum(baseline[region, sectors]) - 1)
            weights.append(self.economy.output[region, sectors].sum())
        gaps = np.abs(changes - self.observed["change"])
        return 100 * np.average(gaps, weights=weights), 100 * np.average(changes, weights=weights)


@cache
def hindcast(name, panel=None):
    folder = shared(f"hindcasts/{name}")
    table = folder / "table.csv"
    economy = ko.read_table(table, unit="million USD") if table.exists() else wiod()
    others = [category for category in economy.final_demand_categories if category != "households"]
    kinds = {
        "supply": {},
        "households": {"kind": "demand", "category": "households"},
        "other_final": {"kind": "demand", "category": sorted({*others, "exports"})},
    }
    points = pd.read_csv(folder / "shocks.csv")
    shocks = [
        ko.Shock(region=region, sector=sector, loss=path.set_index("date")["loss"], **kinds[component])
        for (region, sector, component), path in points.groupby(["region", "sector", "component"])
    ]
    rows = pd.read_csv(folder / "observed.csv")
    rows = rows[rows["panel"] == (panel or PANELS[name])]
    start, end = (
        pd.to_datetime(rows["first_month"]),
        pd.to_datetime(rows["last_month"]) + pd.offsets.MonthEnd(),
    )
    observed = pd.DataFrame(
        {
            "region": rows["region"],
            "sector": rows["sectors"],
            "start": start,
            "end": end,
            "change": rows["change_pct"] / 100,
        }
    )
    first = min(start.min(), pd.Timestamp(points["date"].min()))
    return Hindcast(economy, shocks, observed, str(first.date()), (end.max() - first).days + 1)


@cache
def scoring():
    """The module that scores a model on all the real disasters."""
    spec = spec_from_file_location("scorecard", shared("hindcasts/scorecard.py"))
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@cache
def panels():
    return scoring().cases()


if __name__ == "__main__":
    cards = {
        name: scoring().scorecard(model_class(name)(preset="recommended"), panels()).ratio
        for name in sys.argv[1:] or [name for name in MODELS if "demand" in model_class(name)._shock_kinds]
    }
    table = pd.DataFrame(cards)
    print(pd.concat([table, table.mean().to_frame("score").T]).round(2).to_string())
