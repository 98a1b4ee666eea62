"""What a study keeps of each run."""

import numpy as np

from knockon.models.base import Simulator
from knockon.results.accounts import firm_totals, regions_hit, run_totals, summed, value_added_by_region
from knockon.results.doubts import doubts_of
from knockon.results.headline import CLAUSES
from knockon.results.observed.score import errors
from knockon.results.recording import Recording
from knockon.results.variables import AMOUNT, FIRM, FLOW, RATIO, Variable
from knockon.studies.engine.case import Case
from knockon.studies.engine.store import Record
from knockon.support.arrays import Floats
from knockon.support.errors import InputError, KnockonError, suggest

PARTS = ("direct", "indirect", "total")
_PART_NAMES = {
    "direct": "production lost by the industries hit, up to what the shocks take",
    "indirect": "total less direct loss",
    "total": "baseline less actual production, net of gains",
}
_OF_REGIONS = {
    **{f"{part}_loss": name for part, name in _PART_NAMES.items()},
    "gross_loss": "production lost by the industries below their baseline",
    "value_added_loss": "value added lost",
    "direct_value_added_loss": "value added in the direct loss",
    "consumption_loss": "consumption lost",
    "export_loss": "exports to places outside the table lost",
    "rationing": "final demand for the region's products that is not met",
}
_REBUILDING = "value added in the output that serves rebuilding"
_OF_MRIA = {
    "rationing": Variable((), AMOUNT, "final demand that is not met"),
    "trade": Variable((), AMOUNT, "disaster trade between regions"),
    "waste": Variable((), AMOUNT, "products made that nobody needs"),
    "cost": Variable((), AMOUNT, "cost of the disruption (MRIA, Eq. 4)"),
}
_OBSERVED = {
    "observed_change": Variable(("observation",), RATIO, "observed change in output"),
    "modelled_change": Variable(("observation",), RATIO, "the run's change in that output"),
    "observed_weight": Variable(("observation",), FLOW, "the table's output of the industries observed"),
}
# The dimensions are those beyond the study's axes. Amounts are summed over the run.
MEASURES = {
    **{f"{part}_loss": Variable((), AMOUNT, name) for part, name in _PART_NAMES.items()},
    "gross_loss": Variable((), AMOUNT, _OF_REGIONS["gross_loss"]),
    "amplification": Variable((), RATIO, "total over direct loss"),
    "value_added_loss": Variable((), AMOUNT, "value added lost in all regions, net of gains"),
    "consumption_loss": Variable((), AMOUNT, "consumption lost"),
    **_OF_MRIA,
    "mean_production": Variable((), RATIO, "mean world production over its baseline"),
    "baseline_production": Variable((), FLOW, "world production with no shock, as the model sees the table"),
    "efficient_production": Variable((), FLOW, "mean world production less waste (MRIA, Eq. 2)"),
    "hit_value_added_loss": Variable((), AMOUNT, "value added lost in the regions hit"),
    "hit_share_of_gdp": Variable((), RATIO, "value added lost in the regions hit, over their yearly GDP"),
    "hit_direct_loss": Variable((), AMOUNT, "value added lost directly in the regions hit"),
    "hit_knock_on_loss": Variable((), AMOUNT, "value added lost in the regions hit, less the direct part"),
    "losses_elsewhere": Variable((), AMOUNT, "value added lost by those other regions that lose"),
    "gains_elsewhere": Variable((), AMOUNT, "value added gained by those other regions that gain"),
    "rebuilding_value_added": Variable((), AMOUNT, _REBUILDING),
    "hit_diverted_to_rebuilding": Variable(
        (), AMOUNT, "value added in the regions hit that serves rebuilding in place of other uses"
    ),
    "assets_destroyed": Variable((), AMOUNT, "damage of the shocks that give it in money"),
    "export_loss": Variable((), AMOUNT, _OF_REGIONS["export_loss"]),
    "delayed_trade": Variable((), AMOUNT, "goods that took a detour or queued at a passage"),
    "output_taken": Variable((), AMOUNT, "output that the shocks take, with no knock-on or spare capacity"),
    "error": Variable((), "%", "mean gap to the observed changes in output"),
    "error_direct_only": Variable((), "%", "that gap for the shocks alone"),
    "error_no_loss": Variable((), "%", "that gap for no loss at all"),
    **_OBSERVED,
    "run_days": Variable((), "d", "length of the run"),
    **{f"daily_{part}_loss": Variable(("day",), FLOW, name) for part, name in _PART_NAMES.items()},
    "daily_shock": Variable(("day",), FLOW, "baseline production times the share lost to shocks"),
    **{f"region_{name}": Variable(("region",), AMOUNT, meaning) for name, meaning in _OF_REGIONS.items()},
    "region_hit": Variable(("region",), RATIO, "1 for the regions in which shocks act"),
    "sector_total_loss": Variable(("sector",), AMOUNT, _PART_NAMES["total"]),
    "sector_value_added_loss": Variable(("sector",), AMOUNT, "value added lost"),
    **{f"{dim}_rebuilding_value_added": Variable((dim,), AMOUNT, _REBUILDING) for dim in FIRM},
}
ZERO_IF_ABSENT = {name for name in MEASURES if "rebuilding" in name} | {"assets_destroyed", "delayed_trade"}


def everything(simulator: Simulator, case: Case) -> Record:
    """All of `MEASURES` that the model has, and the run's notes and doubts."""
    data = simulator.run_for_accounts(case.shocks, case.days, case.start_date, case.observed)
    doubts = doubts_of(data)
    if diverged := [text for kind, text in doubts if kind == "diverged"]:
        raise KnockonError(diverged[0])  # its figures would spoil every median and sum
    baseline, firms = np.nan_to_num(data["baseline_production"]), firm_totals(data)
    figures = run_totals(data, firms)
    record = {
        **figures,
        **{name: np.nansum(data[name]) for name in (*_OF_MRIA, "delayed_trade") if name in data},
        "mean_production": 1 - figures["total_loss"] / data.sizes["day"] / baseline.sum(),
        "baseline_production": baseline.sum(),
        **errors(data),
        **{name: data[name] for name in _OBSERVED if name in data},
        "run_days": data.sizes["day"],
        **{f"daily_{part}_loss": data[f"{part}_loss"] for part in PARTS},
        "daily_shock": (data.get("taken", data["shock"]) * baseline).sum(axis=(1, 2)),
        **{f"region_{name}": values for name, values in _by_region(data, firms).items()},
        "sector_total_loss": np.nansum(firms["production"], axis=0),
        "sector_value_added_loss": np.nansum(firms["value_added"], axis=0),
    }
    if "rebuilding_value_added" in firms:
        for dim, other in (("region", 1), ("sector", 0)):
            record[f"{dim}_rebuilding_value_added"] = np.nansum(firms["rebuilding_value_added"], axis=other)
    if "efficient_production" in data:
        record["efficient_production"] = data["efficient_production"].mean()
    numbers = {name: np.asarray(values, dtype=float).tolist() for name, values in record.items()}
    texts = {text for _, text in doubts}
    notes = [note for note in data.attrs["notes"].splitlines() if note not in texts]
    clauses = {name: data.attrs[name] for name in CLAUSES if data.attrs.get(name)}
    return numbers | {"notes": notes, "doubts": doubts, "clauses": clauses}


def _by_region(data: Recording, firms: dict[str, Floats]) -> dict[str, Floats]:
    measures = {"production": "total_loss", "exports": "export_loss"}
    found = {measures.get(name, f"{name}_loss"): np.nansum(values, axis=1) for name, values in firms.items()}
    found["value_added_loss"] = value_added_by_region(firms)
    if "rationing" in data:
        found["rationing"] = summed(data, "rationing").sum(axis=1)
    return {name: found[name] for name in _OF_REGIONS if name in found} | {
        "hit": regions_hit(data, firms) * 1.0
    }


def totals(simulator: Simulator, case: Case) -> Record:
    """`everything` but the series by day and sector, for studies of very many runs."""
    record = everything(simulator, case)
    return {name: values for name, values in record.items() if not name.startswith(("daily_", "sector_"))}


def check_measure(measure: str, model: str) -> None:
    """Refuse what is no amount of loss, or one that the model lacks."""
    amounts = [name for name, variable in MEASURES.items() if variable[:2] == ((), AMOUNT)]
    if measure not in amounts:
        raise InputError(f"no measure is called {measure!r}. {suggest(measure, amounts)}")
    lacking = ("consumption_loss", "export_loss") if model == "mria" else _OF_MRIA
    if measure in lacking:
        others = ", ".join(name for name in amounts if name not in lacking)
        raise InputError(f"{model} has no measure {measure}. Choose from: {others}.")
