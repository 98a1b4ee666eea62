"""The findings of a comparison of models."""

from typing import Any

import pandas as pd
import xarray as xr

from knockon.charts.bars import Bars, bars
from knockon.results.display.blocks import (
    ByRegion,
    Section,
)
from knockon.results.display.labelled import Labelled
from knockon.results.display.places import where
from knockon.results.display.scenario_words import in_words, scenario_of
from knockon.results.findings import Brief, Findings
from knockon.results.headline import FIGURES, headline_sentence, outcome
from knockon.studies.display import charts
from knockon.studies.display.common import shocks_in_words, study_findings
from knockon.studies.display.tables import (
    each_region,
    gdp_of,
    lead_measure,
    loss_range,
    place_hit,
    regions_table,
    runs_table,
)
from knockon.studies.display.wording import (
    HEADINGS,
    LEAD,
    amounts,
    error_briefs,
    lead_facts,
    leading_regions,
    losses,
    medians,
    regional_measure,
    value_added_brief,
    words_of,
)
from knockon.support.errors import some

_OF_PRODUCTION = ("output_taken", "direct_loss", "indirect_loss", "total_loss", "amplification")
_SHARED_RULES = (
    "{models} follow the same recommended rules, so their agreement is no evidence that the figure is right, and "
    "their range is too narrow. To see how sure the figure is, run one model with `ranges: recommended`."
)


def findings(study: Labelled) -> Findings:
    data, models = study.data, scenario_of(study).get("compare") or {}
    answer = (
        f"The same table and shocks went through {data.sizes['model']} models; leontief and ghosh are the static "
        "textbook answers."
    )
    if LEAD in data:
        headline = headline_sentence(medians(data), place_hit(study), study.words, "About ")
        facts = _central_facts(data)
        answer += (
            " Each central figure is the median of the other models, without those whose run collapses, stalls or "
            "absorbs the shock, unless all do."
        )
    else:
        totals = data["total_loss"].to_series().dropna()
        headline = f"{loss_range(study, totals)} across models"
        facts = {str(model): study.words(total) for model, total in totals.items()}
    alike = [label for label, model in models.items() if str(model.get("preset")).startswith("recommended")]
    return study_findings(
        study,
        title=f"{data.sizes['model']} models compared over {data.sizes['day']} days",
        headline=headline,
        answer=[
            *shocks_in_words(study),
            answer,
            *[_SHARED_RULES.format(models=some(alike, 8))] * (len(alike) > 1),
        ],
        facts=facts,
        briefs=_briefs(data),
        charts=lambda: [
            _by_model(study, charts.heading(lead_measure(study)), data[lead_measure(study)].to_series())
        ],
        sections=lambda: _sections(study),
        design=[
            f"{label} is {in_words(model)}." for label, model in models.items() if model != {"name": label}
        ],
        notes=[f"{model}: {text}" for model, text in data["measures"].to_series().items()],
    )


def _central_facts(data: xr.Dataset) -> dict[str, str]:
    """The central figure with its range and its rule, then its parts."""
    words, counted = words_of(data), data[LEAD].to_series()[data["in_central"].to_numpy() > 0]
    first, *others = lead_facts(data, medians(data)).items()
    ends = counted.idxmin(), counted.idxmax()
    low, high = (outcome(counted[end], words) if counted.min() < 0 else words(counted[end]) for end in ends)
    rule = {"  range": f"{low} to {high}, from {ends[0]} to {ends[1]}"} if len(counted) > 1 else {}
    rule["  median of"] = f"{len(counted)} model{'s' * (len(counted) > 1)}: {some(counted.index, 12)}"
    return dict([first]) | rule | dict(others)


def _briefs(data: xr.Dataset) -> list[Brief]:
    models, unit = data["model"].values.tolist(), data.attrs["unit"]
    runs = pd.DataFrame({name: data[name].values for name in (*HEADINGS, *FIGURES) if name in data}, models)
    variable, heading = regional_measure(data)
    by_region = data[variable].transpose("region", "model").to_pandas()
    production = [name for name in _OF_PRODUCTION if name in runs]
    others = [name for name in HEADINGS if name in runs and name not in production]
    regions = leading_regions(data, by_region, by_region.abs().median(axis=1), 4).T
    return [
        *([value_added_brief(data, runs, data["doubt"].values)] if LEAD in data else []),
        Brief(f"Production taken away by the shocks, and lost ({unit})", table=losses(runs[production])),
        Brief(f"Other measures ({unit}; blank where a model has none)", table=losses(runs[others])),
        Brief(f"{heading} in the regions most affected ({unit})", table=amounts(regions)),
        *error_briefs(data, models),
    ]


def _by_model(study: Labelled, title: str, lost: pd.Series) -> Bars:
    return bars(title, lost.dropna(), str, study.words)


def _sections(study: Labelled) -> list[Section]:
    data, lead = study.data, lead_measure(study)
    by_region, measure = regional_measure(data)
    regions: Any = data[by_region].transpose("region", "model").to_pandas()
    proper = data["in_central"].values > 0 if LEAD in data else ~regions.columns.isin(["leontief", "ghosh"])
    picked = each_region(
        study, lambda r: [_by_model(study, f"{measure} in {study.name('region', r)}", regions.loc[r])]
    )
    overall = ByRegion([_by_model(study, charts.heading(lead), data[lead].to_series())], picked)
    places = where(
        study, f"{measure}: the median", regions.loc[:, proper].median(axis=1).dropna(), gdp_of(study)
    )
    return [
        Section("Models", [overall, runs_table(study, "Losses")]),
        Section("Where", [*places, regions_table(study, measure, regions)]),
        *[Section("When", [charts.loss_curves(study)])] * (data.sizes["day"] > 1),
    ]
