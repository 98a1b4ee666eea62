"""The findings of a comparison of models."""

from typing import Any

import pandas as pd

from knockon.charts.bars import bars
from knockon.report import study_charts
from knockon.report.page.studies import parts
from knockon.report.page.studies.parts import Findings
from knockon.results.display.blocks import ByRegion, Listing, Section
from knockon.results.display.labelled import Labelled
from knockon.results.display.places import where
from knockon.results.headline import headline_sentence
from knockon.studies.summary.compare import central_facts
from knockon.studies.summary.wording import LEAD, medians, regional_measure


def findings(study: Labelled) -> Findings:
    data, lead = study.data, parts.lead_measure(study)
    totals, (by_region, measure) = data[lead].to_series().dropna(), regional_measure(data)
    regions: Any = data[by_region].transpose("region", "model").to_pandas()
    counted = data["in_central"].values > 0 if LEAD in data else ~regions.columns.isin(["leontief", "ghosh"])

    def by_model(title: str, amounts: pd.Series) -> list[Any]:
        return [bars(title, amounts.dropna(), str, study.words)]

    picked = parts.each_region(
        study, lambda r: by_model(f"{measure} in {study.name('region', r)}", regions.loc[r])
    )
    meanings = Listing(
        "What each measures", [f"{m}: {text}" for m, text in data["measures"].to_series().items()]
    )
    central = regions.loc[:, counted].median(axis=1).dropna()
    overall = ByRegion(by_model(study_charts.heading(lead), totals), picked)
    places = where(study, f"{measure}: the median", central, parts.gdp_of(study))
    sections = [
        Section("Models", [overall, parts.runs_table(study, "Losses"), meanings]),
        Section("Where", [*places, parts.regions_table(study, measure, regions)]),
        *[Section("When", [study_charts.loss_curves(study)])] * (data.sizes["day"] > 1),
    ]
    answer = (
        f"The same table and shocks went through {data.sizes['model']} models; leontief and ghosh are the static "
        "textbook answers. The range shows how much the assumptions matter."
    )
    if LEAD not in data:
        figures = {str(model): study.words(total) for model, total in totals.items()}
        return Findings(f"{parts.loss_range(study, totals)} across models", answer, sections, figures)
    answer += (
        " Each central figure is the median of the other models, without those whose run collapses, stalls or "
        "absorbs the shock, unless all do."
    )
    headline = headline_sentence(medians(data), parts.place_hit(study), study.words, "About ")
    return Findings(headline, answer, sections, central_facts(data))
