"""The findings of a run with many members."""

from dataclasses import replace
from typing import Any

import pandas as pd
import xarray as xr

from knockon.results.display.blocks import (
    Section,
    Text,
)
from knockon.results.display.labelled import Labelled
from knockon.results.display.places import ranking, where
from knockon.results.findings import Brief, Findings
from knockon.results.headline import headline_sentence
from knockon.studies.display import charts
from knockon.studies.display.common import has_ranges, meaning_of_likely, shocks_in_words, study_findings
from knockon.studies.display.tables import (
    each_region,
    gdp_of,
    lead_measure,
    place_hit,
    regions_table,
)
from knockon.studies.display.wording import (
    HEADINGS,
    LEAD,
    OF_PRODUCTION,
    amounts,
    lead_facts,
    leading_regions,
    losses,
    medians,
    regional_measure,
    trust,
    words_of,
)
from knockon.studies.spread.influence import (
    influence_answer,
    influence_bars,
    influence_briefs,
    influence_sections,
)
from knockon.studies.spread.likely import likely_words


def findings(study: Labelled) -> Findings:
    data, facts, ranged = study.data, {}, LEAD in study.data and has_ranges(study.data)
    low, median, high = data[f"{lead_measure(study)}_band"].to_numpy()
    headline = f"About {study.words(abs(median))} of production is {'gained' if median < 0 else 'lost'}"
    answer = f"Each figure is the median of {data.sizes['member']:,} runs"
    if ranged:
        words = likely_words(data, LEAD, median)
        headline = headline_sentence(medians(data), place_hit(study), words)
        facts = lead_facts(data, medians(data), words, place_hit(study))
        answer += f" that draw the uncertain settings. {meaning_of_likely(data)}"
    else:
        if LEAD in data:
            headline = headline_sentence(medians(data), place_hit(study), study.words, "About ")
            facts = lead_facts(data, medians(data))
            facts[next(name for name in facts if name.startswith("Value"))] += f"; {trust(low, median, high)}"
        answer += (
            f". The band from 5 to 95% of them reaches from {study.outcome(low)} to {study.outcome(high)}. It does "
            "not cover errors in the table or the model."
        )
    return study_findings(
        study,
        title=f"{data.attrs['model']}, {data.sizes['member']:,} members: the median, and the band from 5 to 95 %",
        headline=headline,
        answer=[*shocks_in_words(study), answer, *influence_answer(study)],
        facts=facts,
        briefs=[*influence_briefs(study), *_briefs(data)],
        charts=lambda: influence_bars(study) or charts.spread(study)[:1],
        sections=lambda: _sections(study),
    )


def with_range(run: Findings, lost: float, study: Labelled) -> Findings:
    """The findings of one run in which the regions hit have `lost` so much, with the range of its members."""
    plain, ranged = study.words(abs(lost)), likely_words(study.data, LEAD, lost)(abs(lost))
    answer = (
        f"The range comes from {study.data.sizes['member']:,} more runs that draw the uncertain settings."
    )
    return replace(
        run,
        headline=run.headline.replace(plain, ranged, 1),
        answer=[*run.answer, f"{answer} {meaning_of_likely(study.data)}", *influence_answer(study)],
        sections=lambda: [*run.sections(), *influence_sections(study, "the loss")],
    )


def _briefs(data: xr.Dataset) -> list[Brief]:
    words, unit, facts = words_of(data), data.attrs["unit"], {}
    for name in [name for name in HEADINGS if name in data and name not in ("amplification", "output_taken")]:
        low, median, high = data[f"{name}_band"].values
        amount = words(median) + " of production" * (name in OF_PRODUCTION)
        facts[HEADINGS[name] + " loss" * name.endswith("_loss")] = f"{amount}, {trust(low, median, high)}"
    variable, heading = regional_measure(data)
    by_region = data[f"{variable}_band"].transpose("region", "quantile").to_pandas()
    by_region = by_region.set_axis(["5 %", "Median", "95 %"], axis=1)
    largest = leading_regions(data, by_region, by_region["Median"])
    totals = pd.DataFrame({n: data[f"{n}_band"].values for n in HEADINGS if n in data}, by_region.columns)
    regions = amounts(largest).assign(Band=[trust(*band) for band in largest.to_numpy()])
    return [
        Brief("Production and final use, in all regions", facts),
        Brief(f"{heading} by region ({unit}; a gain is negative)", table=regions),
        Brief(f"Losses in all regions ({unit})", table=losses(totals).T),
    ]


def _sections(study: Labelled) -> list[Section]:
    data = study.data
    by_region, measure = regional_measure(data)
    bands = data[f"{by_region}_band"].transpose("region", "quantile").to_pandas()
    bands = bands.set_axis(["5%", "Median", "95%"], axis=1)[["Median", "5%", "95%"]]

    def region_answer(region: str) -> list[Any]:
        middle, least, most = map(study.outcome, bands.loc[region])
        text = f"For {study.name('region', region)} the median is {middle}, in a band from {least} to {most}."
        return [Text(text, "picked")]

    by_sector = data[by_region.replace("region", "sector")].median("member").to_series()
    sectors = [ranking(study, f"{measure}, by sector", "sector", by_sector, 10)]
    return [
        *influence_sections(study, "the loss"),
        Section(
            "Where",
            where(study, measure, bands["Median"], gdp_of(study), sectors, each_region(study, region_answer)),
        ),
        *[Section("When", charts.spread(study))] * (data.sizes["day"] > 1),
        Section("Who loses and who gains", [regions_table(study, measure, bands)]),
    ]
