"""The findings of a criticality study."""

from typing import Any

import pandas as pd

from knockon.charts.bars import Bars, bars
from knockon.report.page.studies.parts import MOST_ROWS, Findings, each_region
from knockon.results.display.blocks import ByRegion, Section, Table, Text, money, numbers, percents, texts
from knockon.results.display.labelled import Labelled, counted, extremes, hardest_hit
from knockon.results.display.places import where
from knockon.results.display.shading import heat_table


def findings(study: Labelled) -> Findings:
    firms = study.data[["impact", "score", "output_share", "location_quotient"]].reset_coords(drop=True)
    firms = firms.to_dataframe(["region", "sector"]).dropna(subset="impact")
    firms = firms.sort_values("impact", ascending=False, kind="stable")
    of_region = dict(iter(firms.groupby(level="region")))

    def ranked(region: str) -> list[Any]:
        name = study.name("region", region)
        if region not in of_region:
            return [Text(f"No firm of {name} is in the study.", "picked")]
        if not of_region[region]["impact"].any():
            return [Text(f"No firm of {name} causes a loss.", "picked")]
        return [_ranking(study, f"The most critical firms of {name}", of_region[region])]

    critical = bool((firms["impact"] > 0).any())
    overall = [_table(study, "All firms", firms)]
    if critical:
        scores = hardest_hit(firms["score"], 20, 24)
        overall.append(heat_table(study, "Score, in %", scores, "Of the most critical regions and sectors."))
    tables = {
        r: [_table(study, f"Firms of {study.name('region', r)}", rows)] for r, rows in of_region.items()
    }
    regions = firms["impact"].groupby(level="region").sum()
    top = [_ranking(study, "The most critical firms", firms)]
    sections = [
        *[Section("Where", where(study, "Loss caused", regions, None, top, each_region(study, ranked)))]
        * critical,
        Section("Firms", [ByRegion(overall, tables)]),
    ]
    measure = study.data["impact"].attrs.get("measure", "impact")
    measure = {"impact": "loss", "gross_loss": "loss of production, gains left out,"}.get(
        measure, measure
    ).replace("_", " ")
    answer = (
        f"The shock was applied to each of {counted(len(firms), 'firm')} in turn; a firm is one sector of one "
        f"region. Its impact is the {measure} that follows in all regions, and its score is its share of all impacts."
    )
    headline = (
        f"{study.firm(*firms.index[0])} is the most critical firm" if critical else "No firm causes a loss"
    )
    return Findings(headline, answer, sections)


def _ranking(study: Labelled, title: str, firms: pd.DataFrame) -> Bars:
    return bars(title, extremes(firms["impact"], 10), lambda firm: study.firm(*firm), study.words)


def _table(study: Labelled, title: str, firms: pd.DataFrame) -> Table:
    note = "A location quotient above 1 marks a sector in which the region specialises."
    note += f" The first {MOST_ROWS:,} of {len(firms):,} firms." * (len(firms) > MOST_ROWS)
    firms = firms.head(MOST_ROWS)
    labels = {dim: firms.index.get_level_values(dim) for dim in ("region", "sector")}
    impact, unit = money(study.unit, {"Impact": firms["impact"]})
    columns = {
        **{dim.title(): texts(study.title(dim, label) for label in labels[dim]) for dim in labels},
        **impact,
        "Score": percents(firms["score"]),
        "Share of all output": percents(firms["output_share"]),
        "Location quotient": numbers(firms["location_quotient"], 2),
    }
    return Table(f"{title} ({unit})", columns, note, list(labels["region"]))
