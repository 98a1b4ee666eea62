"""Where the losses fall: the map, and rankings of regions and sectors."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from knockon.charts.bars import Bars, bars
from knockon.results.display.blocks import ByRegion, Row, Text
from knockon.results.display.labelled import Labelled, extremes
from knockon.results.display.shading import split_maps, world_map
from knockon.results.headline import ranked


def ranking(source: Labelled, title: str, dim: str, amounts: pd.Series, most: int) -> Bars:
    """The regions, sectors or products with the largest amounts; the regions hit come first."""
    shown = amounts[ranked(amounts, source.hit, most)] if dim == "region" else extremes(amounts, most)
    notes = [f"{len(shown)} of {len(amounts):,} shown."] * (len(shown) == most < len(amounts))
    notes += ["Blue is a gain."] * bool((shown < 0).any())
    return bars(
        title,
        shown,
        lambda label: source.title(dim, label),
        source.words,
        " ".join(notes),
        lambda label: label if dim == "region" else "",
    )


def where(
    source: Labelled,
    measure: str,
    amounts: pd.Series,
    gdp: pd.Series | None = None,
    overall: Sequence[Any] = (),
    picked: Mapping[str, Sequence[Any]] | None = None,
) -> list[Any]:
    """Maps of the regions that have outlines, and their ranking. Beside it stands `overall`, or a region's blocks."""
    maps = [*split_maps(source, measure, amounts, gdp), world_map(source, measure, amounts, gdp)]
    regions = ranking(source, f"{measure}, by region", "region", amounts, 10 if any(maps) else 16)
    hint = Text("Click a region to show it alone, and again to show all.", "aside") if picked else None
    return [*maps, Row([regions, ByRegion(overall, picked or {})]) if overall or picked else regions, hint]
