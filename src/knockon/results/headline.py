"""The figures to quote, in the order and words that every view of a run or a study uses."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from knockon.economy.labels import ONE_REGION
from knockon.results.monitor import ROUNDING
from knockon.support.errors import some

Words = Callable[[float], str]
CLAUSES = ("exposure",)  # attributes of a result or a study whose text ends the headline
FIGURES = (
    "hit_value_added_loss",
    "hit_share_of_gdp",
    "hit_direct_loss",
    "hit_knock_on_loss",
    "losses_elsewhere",
    "gains_elsewhere",
    "rebuilding_value_added",
    "value_added_loss",
    "assets_destroyed",
    "hit_diverted_to_rebuilding",
    "delayed_trade",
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


def headline_facts(
    figures: Mapping[str, float],
    where: str,
    words: Words,
    alone: bool,
    causes: Mapping[str, float] | None = None,
) -> dict[str, str]:
    """Assets, then value added in the regions hit, elsewhere and in all.

    alone: the table has no other regions.
    causes: the parts of the knock-on loss, by their headings.
    """
    lost, direct = figures["hit_value_added_loss"], figures["hit_direct_loss"]
    rebuilds = bool(figures.get("rebuilding_value_added", 0.0) > 0)

    def signed(loss: float) -> str:
        loss = loss if abs(loss) > ROUNDING * direct else 0.0
        return words(loss) + (", a gain" + " from rebuilding" * rebuilds) * bool(loss < 0)

    def if_any(name: str, heading: str) -> dict[str, str]:
        return {heading: words(figures[name])} if figures.get(name, 0.0) > 0 else {}

    facts = {
        **if_any("assets_destroyed", "Assets destroyed"),
        f"Value added {'gained' if lost < 0 else 'lost'} in {where}": words(abs(lost)) + _remarks(figures),
        "  direct loss": words(direct),
        "  knock-on loss": signed(lost - direct),
        **{f"    {heading}": words(part) for heading, part in (causes or {}).items()},
        **if_any("hit_diverted_to_rebuilding", "Output diverted to rebuilding there"),
    }
    if not alone:
        facts["Lost in other regions"] = words(figures["losses_elsewhere"])
        facts["Gained in other regions"] = words(figures["gains_elsewhere"])
        facts["Net loss of all regions"] = signed(figures["value_added_loss"])
    return facts


def headline_sentence(
    figures: Mapping[str, float],
    where: str,
    words: Words,
    about: str = "",
    loser: tuple[str, float] | None = None,
) -> str:
    """Such as `12.0 billion USD of value added is lost in Japan, 0.24% of yearly GDP`.

    about: put before the first amount.
    loser: the name and the loss of the other region that loses most.
    """
    lost, destroyed = figures["hit_value_added_loss"], figures.get("assets_destroyed", 0.0)
    elsewhere, diverted = figures.get("losses_elsewhere", 0.0), figures.get("hit_diverted_to_rebuilding", 0.0)
    text = about + f"{words(destroyed)} of assets is destroyed, and " * (destroyed > 0)
    if lost < 0 < figures.get("rebuilding_value_added", 0.0):
        direct = figures.get("hit_direct_loss", 0.0)
        text += f"{words(direct)} of value added is lost directly, but " * (direct > 0)
        text += f"the work of rebuilding leaves GDP in {where} {words(-lost)} higher, which is no benefit"
    else:
        verb = "gained" if lost < 0 else "lost"
        text += f"{words(abs(lost))} of value added is {verb} in {where}{_remarks(figures)}"
    if diverted > 0:
        text += f"; {words(diverted)} of output there goes to rebuilding in place of other uses"
    if elsewhere > abs(lost):
        text += f"; other regions lose more, {words(elsewhere)}"
        text += (
            f", and {loser[0]} alone {words(loser[1])}" if loser and abs(lost) < loser[1] < elsewhere else ""
        )
    return text + delay_clause(figures, words)


def with_clauses(sentence: str, attrs: Mapping[str, Any]) -> str:
    """A headline, with the assumptions that must be quoted beside it."""
    return "; ".join([sentence, *filter(None, map(attrs.get, CLAUSES))])


def delay_clause(figures: Mapping[str, float], words: Words) -> str:
    """What a figure for a closed passage leaves out."""
    delayed = figures.get("delayed_trade", 0.0)
    return f"; {words(delayed)} of goods arrive late, and the cost of freight and waiting is not counted" * (
        delayed > 0
    )


def _remarks(figures: Mapping[str, float]) -> str:
    """A study of an earlier release has no figure for diverted output, and counted all rebuilding as a loss."""
    share = figures["hit_share_of_gdp"]
    earlier = figures.get("rebuilding_value_added", 0.0) > 0 and "hit_diverted_to_rebuilding" not in figures
    return f", {percent(share)} of yearly GDP" * math.isfinite(share) + ", apart from rebuilding" * earlier


def listed(hit: Sequence[str], regions: int) -> dict[str, str]:
    """The names that `place` leaves out."""
    return {"Regions hit": some(hit, 8)} if 2 < len(hit) < regions else {}


def hit_in_any(data: xr.Dataset) -> list[str]:
    """The regions that some run's shocks hit."""
    if "region_hit" not in data:
        return []
    hit = (data["region_hit"] > 0).transpose(..., "region").to_numpy().reshape(-1, data.sizes["region"])
    return list(data["region"].to_numpy()[hit.any(axis=0)].tolist())
