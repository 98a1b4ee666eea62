"""The findings of a comparison of models."""

from typing import Any

import pandas as pd

from knockon.report import study_charts
from knockon.report.page.blocks import ByRegion, Listing, Section, bars
from knockon.report.page.places import where
from knockon.report.page.studies.parts import Findings, each_region, loss_range, regions_table, runs_table
from knockon.report.sources import Labelled


def findings(study: Labelled) -> Findings:
    data, totals = study.data, study.data["total_loss"].to_series().dropna()
    regions: Any = data["region_total_loss"].transpose("region", "model").to_pandas()
    simulated = regions.drop(columns=["leontief", "ghosh"], errors="ignore").median(axis=1)

    def by_model(title: str, amounts: pd.Series) -> list[Any]:
        return [bars(title, amounts.dropna(), str, study.words)]

    picked = each_region(
        study, lambda r: by_model(f"Total loss in {study.name('region', r)}", regions.loc[r])
    )
    meanings = Listing(
        "What each measures", [f"{m}: {text}" for m, text in data["measures"].to_series().items()]
    )
    places = where(study, "Median loss of the simulated models", simulated.dropna())
    sections = [
        Section(
            "Models",
            [ByRegion(by_model("Total loss", totals), picked), runs_table(study, "Losses"), meanings],
        ),
        Section("Where", [*places, regions_table(study, "Total loss", regions)]),
        *[Section("When", [study_charts.loss_curves(study)])] * (data.sizes["day"] > 1),
    ]
    answer = (
        f"The same table and shocks went through {data.sizes['model']} models; leontief and ghosh are the static "
        "textbook answers. The figures are the production lost. Their range shows how much the assumptions matter."
    )
    figures = {str(model): study.words(total) for model, total in totals.items()}
    return Findings(f"{loss_range(study, totals)} across models", answer, sections, figures)
