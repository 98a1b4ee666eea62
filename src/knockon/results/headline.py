"""The figures to quote, in the order and words that every view of a run or a study uses."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from knockon.economy.labels import ONE_REGION
from knockon.results.monitor import ROUNDING
from knockon.support.errors import some

Words = Callable[[float], str]
FIGURES = (
    "hit_value_added_loss",
    "hit_share_of_gdp",
    "hit_direct_loss",
    "hit_knock_on_loss",
    "losses_elsewhere",
    "gains_elsewhere",
    "rebuilding_value_added",
    "value_added_loss",
)


def names_of(data: xr.Dataset, dim: str) -> dict[str, str]:
    return dict(zip(data[dim].values.tolist(), data[f"{dim}_name"].values.tolist(), strict=True))


def ranked(amounts: pd.Series, hit: Collection[str], most: int) -> pd.Index:
    """The labels to list: those hit, then by size of loss or gain, down to a thousandth of the largest."""
    sizes = amounts.abs().sort_values(ascending=False, kind="stable")
    first = sizes.index.isin(hit)
    return sizes.index[first].append(sizes.index[~first & (sizes > 1e-3 * sizes.max())])[:most]


def place(hit: Sequence[str], regions: int) -> str:
    """The regions hit, for a sentence."""
    if len(hit) == regions > 1:
        return "all regions"
    if list(hit) == [ONE_REGION] and regions == 1:
        return "the economy"
    return " and ".join(hit) if len(hit) <= 2 else f"the {len(hit):,} regions hit"


def percent(share: float) -> str:
    """With two digits that count, however small."""
    return (
        np.format_float_positional(100 * abs(share), 2 + (abs(share) >= 0.1), fractional=False, trim="-")
        + "%"
    )


def outcome(loss: float, words: Words) -> str:
    return f"a {'gain' if loss < 0 else 'loss'} of {words(abs(loss))}"


def headline_facts(figures: Mapping[str, float], where: str, words: Words, alone: bool) -> dict[str, str]:
    """Value added: in the regions hit, then elsewhere, then in all. `alone`: the table has no other regions."""
    lost, direct = figures["hit_value_added_loss"], figures["hit_direct_loss"]
    rebuilding = figures.get("rebuilding_value_added", 0.0)

    def signed(loss: float) -> str:
        loss = loss if abs(loss) > ROUNDING * direct else 0.0
        return words(loss) + ", a gain" * bool(loss < 0)

    facts = {
        f"Value added {'gained' if lost < 0 else 'lost'} in {where}": words(abs(lost)) + _remarks(figures),
        "  direct loss": words(direct),
        "  knock-on loss": signed(lost - direct),
    }
    if not alone:
        facts["Lost in other regions"] = words(figures["losses_elsewhere"])
        facts["Gained in other regions"] = words(figures["gains_elsewhere"])
    if rebuilding > 0:
        facts["Added by rebuilding"] = words(rebuilding)
    if rebuilding > 0 or not alone:
        facts["Net loss of all regions" + ", counting that" * (rebuilding > 0)] = signed(
            figures["value_added_loss"]
        )
    return facts


def headline_sentence(figures: Mapping[str, float], where: str, words: Words, about: str = "") -> str:
    """Such as `12.0 billion USD of value added is lost in Japan, 0.24% of yearly GDP`."""
    lost = figures["hit_value_added_loss"]
    verb = "gained" if lost < 0 else "lost"
    return f"{about}{words(abs(lost))} of value added is {verb} in {where}{_remarks(figures)}"


def _remarks(figures: Mapping[str, float]) -> str:
    share, rebuilds = figures["hit_share_of_gdp"], figures.get("rebuilding_value_added", 0.0) > 0
    return f", {percent(share)} of yearly GDP" * math.isfinite(share) + ", apart from rebuilding" * rebuilds


def listed(hit: Sequence[str], regions: int) -> dict[str, str]:
    """The names that `place` leaves out."""
    return {"Regions hit": some(hit, 8)} if 2 < len(hit) < regions else {}


def hit_in_any(data: xr.Dataset) -> list[str]:
    """The regions that some run's shocks hit."""
    if "region_hit" not in data:
        return []
    hit = (data["region_hit"] > 0).transpose(..., "region").to_numpy().reshape(-1, data.sizes["region"])
    return list(data["region"].to_numpy()[hit.any(axis=0)].tolist())
