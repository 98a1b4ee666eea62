"""The findings of a run with many members."""

from typing import Any

from knockon.report import study_charts
from knockon.report.page.studies.parts import (
    Findings,
    each_region,
    gdp_of,
    lead_measure,
    place_hit,
    regions_table,
)
from knockon.results.display.blocks import Section, Text
from knockon.results.display.labelled import Labelled
from knockon.results.display.places import ranking, where
from knockon.results.headline import headline_sentence
from knockon.studies.summary.wording import LEAD, lead_facts, medians, regional_measure


def findings(study: Labelled) -> Findings:
    data = study.data
    by_region, measure = regional_measure(data)
    low, median, high = data[f"{lead_measure(study)}_band"].to_numpy()
    bands = data[f"{by_region}_band"].transpose("region", "quantile").to_pandas()
    bands = bands.set_axis(["5%", "Median", "95%"], axis=1)[["Median", "5%", "95%"]]

    def region_answer(region: str) -> list[Any]:
        middle, least, most = map(study.outcome, bands.loc[region])
        text = f"For {study.name('region', region)} the median is {middle}, in a band from {least} to {most}."
        return [Text(text, "picked")]

    by_sector = data[by_region.replace("region", "sector")].median("member").to_series()
    sectors = [ranking(study, f"{measure}, by sector", "sector", by_sector, 10)]
    sections = [
        Section(
            "Where",
            where(study, measure, bands["Median"], gdp_of(study), sectors, each_region(study, region_answer)),
        ),
        *[Section("When", study_charts.spread(study))] * (data.sizes["day"] > 1),
        Section("Who loses and who gains", [regions_table(study, measure, bands)]),
    ]
    answer = (
        f"The figures are medians of {data.sizes['member']:,} runs that differ as the assumptions say. The band "
        f"from 5 to 95% of them reaches from {study.outcome(low)} to {study.outcome(high)}. It does not cover "
        "errors in the table or the model."
    )
    headline = f"About {study.words(abs(median))} of production is {'gained' if median < 0 else 'lost'}"
    if LEAD in data:
        headline = headline_sentence(medians(data), place_hit(study), study.words, "About ")
    return Findings(headline, answer, sections, lead_facts(data, medians(data)) if LEAD in data else None)
