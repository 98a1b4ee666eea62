"""With no interventions named: the usual ones, for each of the industries that lose most."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from knockon.economy.sectors.traits import traits_of
from knockon.economy.table import Economy
from knockon.models.base import Simulator
from knockon.models.parameters import Rule
from knockon.models.rules import stores
from knockon.results.accounts import firm_totals
from knockon.results.monitor import ROUNDING
from knockon.studies.appraise.options import Option, with_parameter
from knockon.studies.appraise.protection import Protection
from knockon.studies.appraise.settings import Protected
from knockon.studies.engine.case import Case
from knockon.studies.engine.plan import Plan
from knockon.studies.engine.running import Engine
from knockon.studies.engine.store import Record
from knockon.studies.risk.catalogue import Catalogue
from knockon.studies.risk.events import Events
from knockon.support.arrays import Bools
from knockon.support.errors import InputError

MORE_STOCK_DAYS = 10
BACKUP_DAYS = 3
QUICKER = 0.7  # the share of a shock's length that remains


def screened_options(
    engine: Engine, plan: Plan, catalogue: Catalogue, count: int
) -> tuple[list[Option], list[str]]:
    """For the `count` industries whose expected loss of value added is largest, with notes on what is not tried."""
    economy, events = plan.economy, Events(plan, catalogue, None)
    found = engine.run(plan, events.axes, lambda: events.jobs(_by_industry)).arrays
    weights = np.nan_to_num(catalogue.frequency, nan=1.0)
    lost, direct = (weights @ np.nan_to_num(found[name]) for name in ("value_added", "direct"))
    losers = [
        firm
        for firm in np.argsort(-lost, kind="stable")[:count]
        if lost[firm] > ROUNDING * np.abs(lost).max()
    ]
    has_stocks = "stock_days" in type(plan.case.model).model_fields
    options = [
        option for firm in losers for option in _usual(economy, firm, plan.case.model, direct[firm] > 0)
    ]
    if not options:
        raise InputError(
            "no industry loses anything that the usual interventions could avoid. Check the shocks."
        )
    notes = [f"More stock and backup power are not tried: {plan.case.model.name} has no stocks."] * (
        not has_stocks
    )
    if has_stocks and not _power(economy).any():
        notes.append("Backup power is not tried: no sector of the table is known to be electricity.")
    return options, notes


def _by_industry(simulator: Simulator, case: Case) -> Record:
    totals = firm_totals(simulator.run_for_accounts(case.shocks, case.days, case.start_date, ()))
    totals["value_added"] += totals.get("rebuilding_value_added", 0.0)  # as in the appraisal itself
    return {name: np.nan_to_num(totals[name]).ravel().tolist() for name in ("value_added", "direct")}


def _power(economy: Economy) -> Bools:
    return traits_of(economy)["power_share"] >= 0.5


def _usual(economy: Economy, firm: int, model: Any, is_hit: bool) -> Iterator[Option]:
    has_stocks = "stock_days" in type(model).model_fields
    r, s = divmod(int(firm), len(economy.sectors))
    region, sector = economy.regions[r], economy.sectors[s]
    name = (
        f"{economy.sector_names[sector]} ({sector})"
        if economy.sector_names.get(sector, sector) != sector
        else sector
    )
    who, there = f"{name} in {region}", frozenset([region])
    if has_stocks:
        stock = _MoreStock(economy, r, s, stores.storable(model, economy), MORE_STOCK_DAYS)
        about = f"adds {MORE_STOCK_DAYS} days to its stock of every input that can be stored"
        yield Option(f"More stock for {who}", about, (stock,), regions=there)
    if has_stocks and _power(economy).any() and not _power(economy)[s]:
        backup = _MoreStock(economy, r, s, _power(economy), BACKUP_DAYS)
        yield Option(
            f"Backup power for {who}", f"gives it {BACKUP_DAYS} more days of power", (backup,), regions=there
        )
    if is_hit:
        repair = Protection(economy, Protected(region=region, sector=sector), 1.0, QUICKER)
        about = f"cuts the shocks to it to {QUICKER:.0%} of their length"
        yield Option(f"Quicker repair for {who}", about, protections=(repair,))


@dataclass(frozen=True, eq=False)
class _MoreStock:
    """Days added to what one industry holds of some goods, which differs between the members."""

    economy: Economy
    region: int
    sector: int
    goods: Bools
    days: float

    def __call__(self, case: Case) -> Case:
        economy = self.economy
        held = stores.stock_days(case.model, economy)[self.region, self.sector]
        owner = {"region": economy.regions[self.region], "sector": economy.sectors[self.sector]}
        rules = (
            Rule(
                **owner,
                good=np.array(economy.sectors)[self.goods & (held == days)].tolist(),
                value=days + self.days,
            )
            for days in np.unique(held[self.goods]).tolist()
        )
        return with_parameter("stock_days", tuple(rules), case)
