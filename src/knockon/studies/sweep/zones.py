"""The three zones of MRIA's incremental analysis (section 3.3): no rationing, limited rationing and cascade."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import xarray as xr

from knockon.economy.table import Economy
from knockon.results.variables import RATIO, Variable
from knockon.studies.engine.case import Case, selected_firms
from knockon.studies.engine.gathering import Gathered, put
from knockon.studies.engine.store import Record
from knockon.support.arrays import Bools

DIGITS = 6
NEGLIGIBLE = 1e-9  # of a day's world output: less rationing is the solver's noise
THRESHOLDS = {
    "rationing_threshold": "loss beyond which final demand is rationed",
    "cascade_threshold": "loss beyond which rationing exceeds the final demand for the hit industries' main products",
}
NOTE = (
    "Zones are those of one day with every shock at full size. The cascade begins where rationing exceeds all "
    "final demand and exports of the hit industries' main products."
)


@dataclass(frozen=True)
class Thresholds:
    """The measure that searches for both thresholds, however coarse the sweep's grid."""

    number: int | None  # of the shock whose loss is swept, from 1; None: every shock

    def applies(self, case: Case) -> bool:
        swept = [shock for n, shock in enumerate(case.shocks, 1) if self.number in (None, n)]
        plain = not any(shock.array or shock.hazard for shock in case.shocks) and case.shock_size == 1
        return case.model.name == "mria" and plain and all(shock.kind == "capacity" for shock in swept)

    def __call__(self, simulator: Any, case: Case) -> Record:
        from scipy.optimize import brentq

        economy = simulator.economy
        one_day = [shock._with(start=0, days=1, recovery=None, recovery_days=None) for shock in case.shocks]
        swept = range(len(one_day)) if self.number is None else [self.number - 1]
        hit = np.any([selected_firms(one_day[position], economy) for position in swept], axis=0)

        @cache
        def rationing(loss: float) -> float:
            shocks = [shock._with(loss=loss) if n in swept else shock for n, shock in enumerate(one_day)]
            return simulator.impact(shocks, 1)

        def first_loss_above(level: float) -> float:
            if rationing(1.0) <= level:
                return math.nan
            if rationing(0.0) > level:
                return 0.0
            return round(brentq(lambda loss: rationing(loss) - level, 0, 1, xtol=0.1 ** (DIGITS + 1)), DIGITS)

        noise = NEGLIGIBLE * economy.output.sum() / economy.days_per_period
        levels = noise, noise + _own_final_demand(economy, hit)
        return dict(zip(THRESHOLDS, map(first_loss_above, levels), strict=True))


def add_zones(data: xr.Dataset, thresholds: Gathered, axis: str) -> None:
    """Add the thresholds, and the zone of each point along the `axis` of losses."""
    for name, long_name in THRESHOLDS.items():
        put(data, name, Variable(thresholds.axes, RATIO, long_name), thresholds.arrays[name])
    found = xr.DataArray(thresholds.made, dims=thresholds.axes)
    zone = (
        (data[axis] > data["rationing_threshold"]) * 1.0 + (data[axis] > data["cascade_threshold"])
    ).where(found)
    dims = tuple(dim for dim in data.attrs["axes"].split() if dim in zone.dims)
    long_name = "0: no rationing; 1: limited rationing; 2: rationing cascade"
    put(data, "zone", Variable(dims, RATIO, long_name), zone.transpose(*dims).values)


def _own_final_demand(economy: Economy, hit: Bools) -> float:
    """A day's final demand and exports of what each industry hit makes most of."""
    firms = np.flatnonzero(hit & (economy.output > 0))
    tables = economy.supply_use or economy
    goods = np.unique(economy.supply_use.supply[firms].argmax(axis=1)) if economy.supply_use else firms
    demand = tables.final_demand.sum(axis=1) + (0.0 if tables.exports is None else tables.exports)
    return np.maximum(demand[goods], 0.0).sum() / economy.days_per_period
