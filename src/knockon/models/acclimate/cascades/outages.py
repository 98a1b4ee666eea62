"""How long a firm can be out before its loss cascades or circulates (Bierkandt et al., Section 3.4)."""

from bisect import bisect_left
from collections.abc import Callable, Iterable
from functools import cache
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd
from pydantic import Field

from knockon.economy.table import Economy
from knockon.models.acclimate.cascades.spread import cascade_order, regime
from knockon.models.acclimate.variants import AcclimateBasic, AcclimateCore
from knockon.models.base import TransitSource
from knockon.shocks.shock import Shock
from knockon.support.errors import InputError
from knockon.support.settings import Settings

if TYPE_CHECKING:
    from knockon.models.acclimate.simulator import AcclimateSimulator


class _Terms(Settings):
    stock_days: float = Field(0, ge=0)
    loss: float = Field(1, gt=0, le=1)
    order: int = Field(1, ge=1)
    supply_share: float = Field(1, gt=0, le=1)
    orders: int = Field(1, ge=1)
    longest: int = Field(1, ge=1)


def critical_days(stock_days: float, loss: float = 1.0, order: int = 1, supply_share: float = 1.0) -> float:
    """Give the longest outage that starts no cascade of some order (Bierkandt et al., Eq. 21, 22 and 24).

    Args:
        stock_days: the days of use that each buyer holds in stock (psi).
        loss: the share of capacity lost (1 - lambda).
        order: the order of the cascade (n).
        supply_share: the share of each buyer's input that its failing supplier delivers (R). With 1, the result is
            a lower bound for any network (Eq. 25).

    Returns:
        n psi / ((1 - lambda) R), in days.

    Example:
        >>> ko.cascades.critical_days(3, loss=0.5, order=2)
        12.0
    """
    terms = _Terms(stock_days=stock_days, loss=loss, order=order, supply_share=supply_share)
    return terms.order * terms.stock_days / (terms.loss * terms.supply_share)


def loop_days(stock_days: float, loss: float = 1.0) -> float:
    """Give the longest outage whose loss does not circulate between two industries (Bierkandt et al., Eq. 26).

    Each of the two is the other's only supplier.

    Args:
        stock_days: the days of use that each holds in stock (psi).
        loss: the share of capacity lost (1 - lambda).

    Returns:
        2 psi / (1 - lambda), in days.

    Example:
        >>> ko.cascades.loop_days(3)
        6.0
    """
    return critical_days(stock_days, loss, order=2)


def scan_outages(
    economy: Economy,
    region: str,
    sector: str,
    lengths: Iterable[int] = range(1, 31),
    *,
    loss: float = 1.0,
    model: AcclimateCore | None = None,
    transit: TransitSource = None,
    days_after: int | None = None,
) -> pd.DataFrame:
    """Simulate outages of one industry that differ in their length (Bierkandt et al., Fig. 3).

    Args:
        economy: a table from `read_table`.
        region: the industry's region.
        sector: the industry's sector.
        lengths: the lengths of the outages, in days.
        loss: the share of its capacity that the industry loses.
        model: one of the three Acclimate models. Left out: `AcclimateBasic()`.
        transit: the days that deliveries take, as in a model's `run`.
        days_after: the days that each run goes on after the outage. Left out: a year, or eight times the longest
            transit if that is more.

    Returns:
        A row for each length. It has the `direct_loss` and the `total_loss` in the table's unit, their `ratio`, the
        world's `mean_production` as a share of its baseline, the highest cascade `order` and the `regime`.

    Example:
        >>> economy = ko.read_table(builtin="toy-coast")
        >>> scan = ko.cascades.scan_outages(economy, "Harbour", "refining", [2, 20], transit=1, days_after=20)
        >>> (scan["order"] > 0).tolist()
        [False, True]
    """
    outcome = _Outages(economy, region, sector, loss, model, transit, days_after).outcome
    lengths = list(lengths) if isinstance(lengths, Iterable) else [lengths]
    return pd.DataFrame([outcome(length) for length in lengths], pd.Index(lengths, name="days"))


def critical_outages(
    economy: Economy,
    region: str,
    sector: str,
    *,
    loss: float = 1.0,
    orders: int = 3,
    longest: int = 60,
    model: AcclimateCore | None = None,
    transit: TransitSource = None,
    days_after: int | None = None,
) -> pd.DataFrame:
    """Find the shortest outage of an industry that starts a cascade of each order, or a circulating loss.

    The search is a bisection, so it assumes that a longer outage spreads at least as far as a shorter one.

    Args:
        economy: a table from `read_table`.
        region: the industry's region.
        sector: the industry's sector.
        loss: the share of its capacity that the industry loses.
        orders: the highest order of cascade to look for.
        longest: the longest outage to try, in days.
        model: one of the three Acclimate models. Left out: `AcclimateBasic()`.
        transit: the days that deliveries take, as in a model's `run`.
        days_after: the days that each run goes on after the outage. Left out: a year, or eight times the longest
            transit if that is more.

    Returns:
        A row for each order, and one for a circulating loss. `simulated` is the shortest outage in whole days, and
        is missing if `longest` days are not enough. `bound` is the length that it must exceed by Eq. 25 and 26 of
        Bierkandt et al., for the smallest stock in the network.

    Example:
        >>> economy = ko.read_table(builtin="toy-coast")
        >>> found = ko.cascades.critical_outages(economy, "Harbour", "refining", orders=1, transit=1, days_after=20)
        >>> found["bound"].to_dict()
        {'order 1': 3.0, 'circulating': 6.0}
    """
    _Terms(orders=orders, longest=longest)
    outages = _Outages(economy, region, sector, loss, model, transit, days_after)
    outcome = cache(outages.outcome)

    def shortest(key: str, test: Callable[[Any], bool]) -> int | None:
        length = bisect_left(range(1, longest + 1), True, key=lambda days: test(outcome(days)[key])) + 1
        return length if length <= longest else None

    rows = {
        f"order {order}": (critical_days(outages.stock_days, loss, order), shortest("order", order.__le__))
        for order in range(1, orders + 1)
    }
    rows["circulating"] = loop_days(outages.stock_days, loss), shortest("regime", "circulating".__eq__)
    return pd.DataFrame(rows.values(), list(rows), ["bound", "simulated"]).astype({"simulated": "Int64"})


class _Outages:
    """Outages of one firm, on a network that is set up once."""

    def __init__(
        self,
        economy: Economy,
        region: str,
        sector: str,
        loss: float,
        model: AcclimateCore | None,
        transit: TransitSource,
        days_after: int | None,
    ) -> None:
        model = AcclimateBasic() if model is None else model
        if not isinstance(economy, Economy):
            raise InputError(f"Expected a table from `read_table`, not {type(economy).__name__}.")
        if not isinstance(model, AcclimateCore):
            raise InputError(f"model: should be one of the Acclimate models, not {model!r:.60}.")
        self.shock = Shock(region=region, sector=sector, loss=_Terms(loss=loss).loss)
        self.simulator = cast("AcclimateSimulator", model._prepare(economy, transit))
        needed = 8 * int(self.simulator.transit.days.max())
        self.days_after = max(365, needed) if days_after is None else days_after
        if not isinstance(self.days_after, int | np.integer) or self.days_after < needed:
            raise InputError(f"days_after: should be at least {needed}, eight times the longest transit.")
        network = self.simulator.network
        of_firms = slice(network.first_store[network.firms])
        self.stock_days = float(self.simulator.per_store("stock_days")[of_firms].min())

    def outcome(self, length: int) -> dict[str, Any]:
        shock = self.shock._replace(days=length)
        result = self.simulator.run(shock, (shock.days or 0) + self.days_after)
        data, orders = result.data, cascade_order(result)["order"].dropna()
        direct, total = float(data["direct_loss"].sum()), float(data["total_loss"].sum())
        return {
            "direct_loss": direct,
            "total_loss": total,
            "ratio": total / direct if direct > 0 else np.nan,
            "mean_production": 1 - total / float(data["baseline_production"].sum()) / data.sizes["day"],
            "order": int(max(orders, default=0)),
            "regime": regime(result),
        }
