"""What only `mria` has: rationing, disaster trade and the economic cost."""

from typing import Any

import pandas as pd

from knockon.charts.bars import bars
from knockon.charts.chart import BLACK, GREEN, PINK, Line
from knockon.results.display.blocks import ByRegion, Row, Section, Text
from knockon.results.display.labelled import Run, extremes
from knockon.results.display.run_charts import flow_chart


def rationing_section(run: Run) -> Section | None:
    if "rationing" not in run.data:
        return None
    unmet, traded = (run.summed(name).to_series() for name in ("rationing", "trade"))
    unmet, traded = unmet[unmet > 0], traded[traded > 0]

    def rankings(unmet: pd.Series, traded: pd.Series, where: str = "") -> list[Any]:
        goods = bars(
            f"Most rationed products{where}",
            extremes(unmet, 10),
            lambda good: f"{run.name('product', good[1])} from {run.name('region', good[0])}",
            run.words,
        )
        routes = bars(
            f"Largest disaster trade{where}", extremes(traded, 10), lambda key: run.route(*key), run.words
        )
        nothing = [
            f"No {what}{where}."
            for what, rows in (("rationing", unmet), ("disaster trade", traded))
            if rows.empty
        ]
        return [Text(" ".join(nothing)) if nothing else None, Row([goods, routes])]

    def of(values: pd.Series, region: str, ends: int) -> pd.Series:
        return values[(values.index.to_frame().to_numpy()[:, :ends] == region).any(axis=1)]

    picked = {
        region: rankings(of(unmet, region, 1), of(traded, region, 2), f" of {run.name('region', region)}")
        for region in run.labels("region")
    }
    lines = [
        Line("Rationing", run.daily("rationing"), PINK),
        Line("Disaster trade", run.daily("trade"), GREEN),
        Line("Economic cost", run.daily("cost"), BLACK, dashed=True),
    ]
    meaning = (
        "Rationing is the final demand and exports that go unmet, listed by the region that makes the product. "
        "Disaster trade comes on top of the usual deliveries. The economic cost is the supply lost less rationing, "
        "plus waste, plus the production that the rationed goods would have taken."
    )
    daily = [flow_chart(run, "Rationing, trade and cost each day", lines)] * (len(run.days) > 1)
    return Section(
        "Rationing and trade", [Text(meaning, "aside"), ByRegion([*daily, *rankings(unmet, traded)], picked)]
    )
