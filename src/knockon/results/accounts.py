"""The accounts of a run. Every measure of loss is defined here, for results, studies, plots and exports alike.

A gain is a negative loss. Arrays are by region and sector, and NaN where there is no industry or no such purchase.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from knockon.economy.table import Economy
from knockon.results.recording import RunData
from knockon.results.stated import scenario_keys
from knockon.support.arrays import Bools, Floats

DAYS_A_YEAR = 365
FINAL_USES = ("consumption", "exports")
_DAYS_AT_ONCE = 128
NOISE = 1e-14  # of baseline output: what floating point leaves is no loss, and no gain

Accounts = dict[str, Floats]


def daily_value_added(economy: Economy) -> Floats:
    """The table's, whatever a model drops: sales less all purchases, imports among them."""
    return economy.value_added / economy.days_per_period


def baselines(economy: Economy, production: Floats) -> Accounts:
    value_added = daily_value_added(economy)
    return {
        "baseline_value_added": np.where(np.isnan(production), np.nan, value_added),
        "baseline_gdp": value_added.sum(axis=1),
    }


def production_lost(baseline: Floats, production: Floats, taken: Floats) -> Accounts:
    """Otto et al., Eq. 9-11, but that no more is direct than the share `taken` by the shocks, and no gain is."""
    lost, gone = baseline - production, baseline * taken
    gross = np.maximum(lost, 0.0)
    direct = np.minimum(gross, gone)
    return {"taken": gone, "direct": direct, "indirect": lost - direct, "production": lost, "gross": gross}


def value_added_share(baseline: Floats, value_added: Floats) -> Floats:
    """Value added moves in proportion to production."""
    return value_added / np.where(baseline > 0, baseline, np.nan)


def amplification(total: float, direct: float) -> float:
    """Otto et al., Fig. 6c."""
    return total / direct if direct > 0 else math.nan


def blocks(data: RunData) -> Iterator[slice]:
    """The days in blocks, so that a result on disk is never loaded whole."""
    return (slice(first, first + _DAYS_AT_ONCE) for first in range(0, data.sizes["day"], _DAYS_AT_ONCE))


def summed(data: RunData, name: str) -> Floats:
    """A variable's sum over days."""
    return np.asarray(sum(np.asarray(data[name][days]).sum(axis=0) for days in blocks(data)))


def firm_days(data: RunData, days: slice) -> Accounts:
    """The measures that a result has, on some of its days."""

    def read(name: str) -> Floats:
        return np.asarray(data[name] if name.startswith("baseline_") else data[name][days])

    baseline, taken = read("baseline_production"), read("taken" if "taken" in data else "shock")
    found = production_lost(baseline, read("production"), taken)
    if (
        data.attrs["format_version"] == 1
    ):  # as its stored series have it: all the change of an industry under shock
        direct = found["production"] * (taken > 0)
        found |= {"direct": direct, "indirect": found["production"] - direct}
    added = value_added_share(baseline, read("baseline_value_added"))
    found |= {
        "baseline": np.broadcast_to(baseline, taken.shape),
        "value_added": added * found["production"],
        "direct_value_added": added * found["direct"],
    }
    if "rebuilding_output" in data:
        found["rebuilding_value_added"] = added * read("rebuilding_output")
    return found | {use: read(f"baseline_{use}") - read(use) for use in FINAL_USES if use in data}


def firm_totals(data: RunData) -> Accounts:
    """`firm_days`, summed over the run."""
    totals: Accounts = {}
    for days in blocks(data):
        for name, values in firm_days(data, days).items():
            totals[name] = totals.get(name, 0.0) + values.sum(axis=0)
    return totals


def yearly_gdp(data: RunData) -> Floats:
    """By region."""
    if "baseline_gdp" in data:
        return DAYS_A_YEAR * np.asarray(data["baseline_gdp"])
    return DAYS_A_YEAR * np.nansum(np.asarray(data["baseline_value_added"]), axis=1)


def regions_hit(data: RunData, totals: Mapping[str, Floats]) -> Bools:
    """The regions in which shocks act; all, if none is known to."""
    hit = (np.asarray(data["region_hit"]) if "region_hit" in data else np.nansum(totals["taken"], axis=1)) > 0
    return hit if hit.any() else ~hit


def value_added_by_region(totals: Mapping[str, Floats]) -> Floats:
    """The fall in each region's GDP."""
    lost = np.nansum(totals["value_added"], axis=1)
    return np.where(np.abs(lost) > NOISE * np.nansum(totals["baseline"], axis=1), lost, 0.0)


def damage_of(shocks: Iterable[Mapping[str, Any]]) -> dict[str, float]:
    """`assets_destroyed`, if any of the shocks gives its damage in money."""
    damages = [shock["damage"] for shock in shocks if shock.get("damage") is not None]
    return {"assets_destroyed": math.fsum(damages)} if damages else {}


def _diverted(totals: Mapping[str, Floats]) -> Floats:
    """Each industry's work for rebuilding, less its extra output. Over the whole run, as stocks shift the days."""
    work = np.maximum(totals["rebuilding_value_added"], 0.0)
    return np.clip(work + totals["value_added"], 0.0, work)


def _extras(data: RunData, totals: Mapping[str, Floats], hit: Bools) -> dict[str, float]:
    """The figures that only some shocks give."""
    found = {
        name: float(np.nansum(data[name])) for name in ("assets_destroyed", "delayed_trade") if name in data
    }
    if data.attrs["format_version"] < 3:
        found |= damage_of(scenario_keys(data.attrs["scenario"])["shocks"])
    if "rebuilding_value_added" in totals:
        found["hit_diverted_to_rebuilding"] = float(np.nansum(_diverted(totals)[hit]))
    return found


def run_totals(data: RunData, totals: Mapping[str, Floats]) -> dict[str, float]:
    """The figures of a whole run, under the names that summaries and studies give them."""
    world = {name: float(np.nansum(values)) for name, values in totals.items()}
    hit, lost = regions_hit(data, totals), value_added_by_region(totals)
    in_hit, direct = float(lost[hit].sum()), float(np.nansum(totals["direct_value_added"][hit]))
    gdp = float(yearly_gdp(data)[hit].sum())
    optional = {
        "consumption_loss": "consumption",
        "export_loss": "exports",
        "rebuilding_value_added": "rebuilding_value_added",
    }
    return {
        "hit_value_added_loss": in_hit,
        "hit_direct_loss": direct,
        "hit_knock_on_loss": in_hit - direct,
        "hit_share_of_gdp": in_hit / gdp if gdp > 0 else math.nan,
        "losses_elsewhere": float(np.maximum(lost[~hit], 0.0).sum()),
        "gains_elsewhere": float(np.maximum(-lost[~hit], 0.0).sum()),
        "value_added_loss": world["value_added"],
        "output_taken": world["taken"],
        "direct_loss": world["direct"],
        "indirect_loss": world["production"] - world["direct"],
        "total_loss": world["production"],
        "gross_loss": world["gross"],
        "amplification": amplification(world["production"], world["direct"]),
        **{name: world[account] for name, account in optional.items() if account in world},
        **_extras(data, totals, hit),
    }
