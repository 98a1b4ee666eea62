"""The findings of a criticality study."""

from typing import Any

import pandas as pd
import xarray as xr

from knockon.charts.bars import Bars, bars
from knockon.results.display.blocks import (
    ByRegion,
    Section,
    Table,
    Text,
    money,
    numbers,
    percents,
    texts,
)
from knockon.results.display.labelled import Labelled, extremes, hardest_hit
from knockon.results.display.places import where
from knockon.results.display.shading import heat_table
from knockon.results.doubts import doubts_of
from knockon.results.findings import Brief, Findings
from knockon.results.headline import FIGURES, headline_facts, names_of
from knockon.studies.criticality.table import CRITICALITY
from knockon.studies.display.common import study_findings
from knockon.studies.display.tables import (
    MOST_ROWS,
    each_region,
)
from knockon.studies.display.wording import (
    LEAD,
    TOP,
    amounts,
    named,
    with_warnings,
    words_of,
)

_MEASURES = {"impact": "loss", "gross_loss": "loss of production, gains left out,"}


def table(data: xr.Dataset) -> pd.DataFrame:
    """A row for each industry that the shock selects, the most critical first."""
    names = [*CRITICALITY, *["doubt"] * bool(doubts_of(data))]
    rows = data[names].reset_coords(drop=True).to_dataframe(["region", "sector"]).reset_index()
    rows = rows[data["selected"].to_numpy().ravel() > 0]
    return rows.sort_values("impact", ascending=False, kind="stable", ignore_index=True)


def findings(study: Labelled) -> Findings:
    data, rows = study.data, table(study.data)
    firms = rows.dropna(subset="impact").set_index(["region", "sector"])
    measure, critical = data["impact"].attrs.get("measure", "impact"), int((firms["impact"] > 0).sum())
    answer = (
        f"The shock was applied to each of {len(firms):,} industries in turn; an industry is one sector of one "
        f"region. Its impact is the {_MEASURES.get(measure, measure).replace('_', ' ')} that follows in all "
        "regions, and its score is its share of all impacts."
    )
    facts = {"Industries that cause a loss": f"{critical:,} of {len(rows):,}"}
    return study_findings(
        study,
        title=f"Criticality of {len(rows):,} industries"
        + f" in {data.attrs['model']}" * bool(data.attrs["model"]),
        headline=f"{study.firm(*firms.index[0])} is the most critical industry"
        if critical
        else "No industry causes a loss",
        answer=[answer],
        facts=facts | (_of_the_first(data, firms) if critical else {}),
        briefs=[_brief(data, firms.head(TOP))],
        charts=lambda: [_ranking(study, "The most critical industries", firms)],
        sections=lambda: _sections(study, firms),
    )


def _of_the_first(data: xr.Dataset, firms: pd.DataFrame) -> dict[str, str]:
    (region, sector), first, words = firms.index[0], firms.iloc[0], words_of(data)
    names = {dim: dict(zip(data[dim].values, named(data, dim), strict=True)) for dim in ("region", "sector")}
    firm = f"{names['sector'][sector]} in {names['region'][region]}"
    facts = {"Most critical": f"{firm}: {words(first['impact'])}, {first['score']:.1%} of all impacts"}
    if LEAD not in data:
        return facts
    figures = {name: float(data[name].sel(region=region, sector=sector)) for name in FIGURES if name in data}
    place = f"{names_of(data, 'region')[region]} when it is hit"
    return facts | headline_facts(figures, place, words, alone=data.sizes["region"] == 1)


def _brief(data: xr.Dataset, top: pd.DataFrame) -> Brief:
    cells = amounts(top[["impact"]]).set_axis(["Impact"], axis=1)
    cells["Score"], cells["Of output"] = (
        top[name].map("{:.2%}".format) for name in ("score", "output_share")
    )
    cells["Location quotient"] = top["location_quotient"].map("{:.2f}".format)
    cells.index = pd.Index([f"{sector} in {region}" for region, sector in top.index])
    what = ", ".join(filter(None, [data["impact"].attrs["measure"].replace("_", " "), data.attrs["unit"]]))
    return Brief(f"The most critical industries ({what})", table=with_warnings(cells, top.get("doubt", ())))


def _sections(study: Labelled, firms: pd.DataFrame) -> list[Section]:
    of_region = dict(iter(firms.groupby(level="region")))

    def ranked(region: str) -> list[Any]:
        name = study.name("region", region)
        if region not in of_region:
            return [Text(f"No industry of {name} is in the study.", "picked")]
        if not of_region[region]["impact"].any():
            return [Text(f"No industry of {name} causes a loss.", "picked")]
        return [_ranking(study, f"The most critical industries of {name}", of_region[region])]

    critical = bool((firms["impact"] > 0).any())
    overall = [_table(study, "All industries", firms)]
    if critical:
        scores = hardest_hit(firms["score"], 20, 24)
        overall.append(heat_table(study, "Score, in %", scores, "Of the most critical regions and sectors."))
    tables = {
        r: [_table(study, f"Industries of {study.name('region', r)}", rows)] for r, rows in of_region.items()
    }
    regions = firms["impact"].groupby(level="region").sum()
    top = [_ranking(study, "The most critical industries", firms)]
    return [
        *[Section("Where", where(study, "Loss caused", regions, None, top, each_region(study, ranked)))]
        * critical,
        Section("Industries", [ByRegion(overall, tables)]),
    ]


def _ranking(study: Labelled, title: str, firms: pd.DataFrame) -> Bars:
    return bars(title, extremes(firms["impact"], 10), lambda firm: study.firm(*firm), study.words)


def _table(study: Labelled, title: str, firms: pd.DataFrame) -> Table:
    note = "A location quotient above 1 marks a sector in which the region specialises."
    note += f" The first {MOST_ROWS:,} of {len(firms):,} industries." * (len(firms) > MOST_ROWS)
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
