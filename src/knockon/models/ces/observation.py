"""Turning the model's records into the labelled variables of a result."""

from typing import Any

import numpy as np

from knockon.economy.table import Economy
from knockon.models.ces.accounts import Accounts
from knockon.models.ces.calibration import Baseline
from knockon.models.ces.state import NONE, Book
from knockon.results.observer import BaseObserver
from knockon.results.recorder import Recorder
from knockon.results.variables import AMOUNT, CAUSES, FIRM_DAILY, FLOW, LINKS, RATIO, Variable
from knockon.support.arrays import Floats

REGION = ("region",)
VARIABLES = {
    **CAUSES,
    **LINKS,
    "savings": Variable(("day", *REGION), AMOUNT, "the household's closing savings"),
    "baseline_savings": Variable(REGION, AMOUNT, "savings with no shock"),
    "income": Variable(
        ("day", *REGION), FLOW, "factor use at baseline prices, plus the baseline trade balance"
    ),
    "labour": Variable(FIRM_DAILY, FLOW, "labour used, at the baseline wage"),
    "capital": Variable(FIRM_DAILY, FLOW, "capital used, at the baseline rent"),
    "binding_region": Variable(
        FIRM_DAILY, RATIO, "position in `region` of the binding input's scarcest origin, or -1"
    ),
}


class Observer(BaseObserver):
    """Puts a run's state on the table's axes."""

    def __init__(
        self, economy: Economy, accounts: Accounts, state: Baseline, recorder: Recorder, with_links: bool
    ) -> None:
        (regions, sectors), firms = economy.shape, len(accounts.cells)
        super().__init__(economy, recorder, accounts.cells, [*range(regions), *[NONE] * regions])
        self.accounts, self.state, self.with_links = accounts, state, with_links
        sector = accounts.cells % sectors
        final = (accounts.buyer >= firms) & (accounts.buyer < firms + regions)
        cell = (accounts.buyer[final] - firms) * sectors + sector[accounts.seller[final]]
        consumption = np.bincount(cell, accounts.flow[final], regions * sectors).reshape(self.shape)
        self.consumption = np.where(consumption > 0, consumption, np.nan)  # the households write it daily
        recorder.add(
            baseline_production=self.by_industry(accounts.output),
            baseline_consumption=self.consumption.copy(),
            baseline_savings=self._by_household("baseline_savings"),
        )
        self.exported = np.flatnonzero(accounts.buyer[state.by_sale] >= firms + regions)  # of the sales
        self.exporters = accounts.cells[accounts.seller[state.by_sale][self.exported]]
        recorder.add(**self._exports("baseline_exports", accounts.flow[state.by_sale]))
        # By sale. Each ends in NONE, which is what the index NONE picks.
        self.seller, self.buyer = (
            np.append(agent[state.by_sale], NONE) for agent in (accounts.seller, accounts.buyer)
        )
        self.add_links(self.seller[:-1], self.buyer[:-1], accounts.flow[state.by_sale])

    def day(self, day: int, book: Book) -> dict[str, Any]:
        firms, accounts = self.state.firms, self.accounts
        production = firms["production"] * accounts.output
        series = {
            "production": production,
            "expected_production": firms["expected_production"] * accounts.output,
            "incoming_demand": firms["demand"],
            "price": np.divide(firms["revenue"], production, out=np.zeros(len(firms)), where=production > 0),
            "stock": firms["stock"],
            "labour": firms["labour"] * accounts.factors * accounts.labour_share,
            "capital": firms["capital"] * accounts.factors * (1 - accounts.labour_share),
        }
        orders = book.orders[(day + 1) % len(book.orders)]
        links = {"link_shipment": book.shipped, "link_order": orders, "link_bid": book.bid}
        supplier = self.seller[firms["binding_sale"]]
        return dict(
            **{name: self.by_industry(values) for name, values in series.items()},
            **(links if self.with_links else {}),
            **self.causes(self.sector_of[supplier], supplier, self.buyer[firms["lost_sale"]]),
            consumption=self.consumption,
            **self._exports("exports", book.shipped),
            savings=self._by_household("savings"),
            income=self._by_household("income"),
        )

    def _exports(self, name: str, sales: Floats) -> dict[str, Floats]:
        grid = np.full(self.shape, np.nan)
        grid.flat[self.exporters] = sales[self.exported]
        return {name: grid} if len(self.exported) else {}

    def _by_household(self, field: str) -> Floats:
        values = np.full(self.shape[0], np.nan)
        values[self.state.households["region"]] = self.state.households[field]
        return values
