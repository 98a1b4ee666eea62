"""What a study keeps of each run."""

import math

import numpy as np

from knockon.errors import KnockonError
from knockon.models.base import Simulator
from knockon.results.losses import _shortfall
from knockon.results.variables import AMOUNT, FLOW, RATIO, Variable
from knockon.studies.engine.case import Case
from knockon.studies.engine.store import Record

PARTS = ("direct", "indirect", "total")
_PART_NAMES = {
    "direct": "production lost by the firms under shock",
    "indirect": "total less direct loss",
    "total": "baseline less actual production, net of gains",
}
_OF_MRIA = {
    "rationing": Variable((), AMOUNT, "final demand that is not met"),
    "trade": Variable((), AMOUNT, "disaster trade between regions"),
    "waste": Variable((), AMOUNT, "products made that nobody needs"),
    "cost": Variable((), AMOUNT, "cost of the disruption (MRIA, Eq. 4)"),
}
# The dimensions are those beyond the study's axes. Amounts are summed over the run.
MEASURES = {
    **{f"{part}_loss": Variable((), AMOUNT, name) for part, name in _PART_NAMES.items()},
    "gross_loss": Variable((), AMOUNT, "production lost by the firms below their baseline"),
    "amplification": Variable((), RATIO, "total over direct loss"),
    "value_added_loss": Variable((), AMOUNT, "value added lost"),
    "consumption_loss": Variable((), AMOUNT, "consumption lost"),
    **_OF_MRIA,
    "mean_production": Variable((), RATIO, "mean world production over its baseline"),
    "baseline_production": Variable((), FLOW, "world production with no shock, as the model sees the table"),
    **{f"daily_{part}_loss": Variable(("day",), FLOW, name) for part, name in _PART_NAMES.items()},
    "daily_shock": Variable(("day",), FLOW, "baseline production times the share lost to shocks"),
    **{f"region_{part}_loss": Variable(("region",), AMOUNT, name) for part, name in _PART_NAMES.items()},
    "sector_total_loss": Variable(("sector",), AMOUNT, _PART_NAMES["total"]),
}


def everything(simulator: Simulator, case: Case) -> Record:
    """All of `MEASURES` that the model has."""
    data = simulator.run(case.shocks, case.days, threads=1).data
    if data.attrs.get("diverged"):  # its figures would spoil every median and sum
        raise KnockonError(next(note for note in data.attrs["notes"].splitlines() if "diverges" in note))
    baseline = np.nan_to_num(data["baseline_production"].to_numpy())
    lost, direct = (
        np.nan_to_num(_shortfall(data, "production", only_shocked)) for only_shocked in (False, True)
    )
    daily = {part: data[f"{part}_loss"].to_numpy() for part in (*PARTS, "gross")}
    summed = {part: values.sum() for part, values in daily.items()}
    by_firm = {"direct": direct, "indirect": lost - direct, "total": lost}
    record = {
        **{f"{part}_loss": amount for part, amount in summed.items()},
        "amplification": summed["total"] / summed["direct"] if summed["direct"] > 0 else math.nan,
        **{name: np.nansum(data[name].to_numpy()) for name in _OF_MRIA if name in data},
        "mean_production": 1 - summed["total"] / case.days / baseline.sum(),
        "baseline_production": baseline.sum(),
        **{f"daily_{part}_loss": daily[part] for part in PARTS},
        "daily_shock": (data["shock"].to_numpy() * baseline).sum(axis=(1, 2)),
        **{f"region_{part}_loss": values.sum(axis=1) for part, values in by_firm.items()},
        "sector_total_loss": lost.sum(axis=0),
    }
    # As in `losses_by`, whose frames would take as long as a quick model's whole run.
    if "baseline_value_added" in data:
        share = np.divide(lost, baseline, out=np.zeros_like(lost), where=baseline > 0)
        record["value_added_loss"] = np.nansum(share * data["baseline_value_added"].to_numpy())
    if "consumption" in data:
        record["consumption_loss"] = np.nansum(_shortfall(data, "consumption"))
    numbers = {name: np.asarray(values, dtype=float).tolist() for name, values in record.items()}
    return numbers | {"notes": data.attrs["notes"].splitlines()}


def totals(simulator: Simulator, case: Case) -> Record:
    """`everything` but the series by day and sector, for studies of very many runs."""
    record = everything(simulator, case)
    return {name: values for name, values in record.items() if not name.startswith(("daily_", "sector_"))}
