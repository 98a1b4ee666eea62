"""A run of the CES model: the events of section 3.2, day after day."""

import logging
from functools import cached_property
from typing import ClassVar

import numpy as np

from knockon.economy.table import Economy
from knockon.models.base import Simulator
from knockon.models.ces.accounts import read_accounts
from knockon.models.ces.bidding import OFFSETS, place_bids, trace_curves
from knockon.models.ces.calibration import Baseline, calibrate
from knockon.models.ces.chains import Chains, knowledge
from knockon.models.ces.divergence import DivergenceMonitor
from knockon.models.ces.factors import take_factors
from knockon.models.ces.foresight import MOST_ROUNDS, agree_on_plans
from knockon.models.ces.households import shop
from knockon.models.ces.information import FORESIGHT
from knockon.models.ces.observation import VARIABLES, Observer
from knockon.models.ces.ordering import order_inputs, take_stock
from knockon.models.ces.parameters import CesParameters
from knockon.models.ces.shipping import produce
from knockon.models.ces.state import Book, Firms
from knockon.models.compiled import Workers
from knockon.models.length import warn_if_long
from knockon.models.parameters import per_firm
from knockon.models.rebuilding import Rebuilding
from knockon.models.rules.spare import spare_left
from knockon.models.rules.stores import section_notes
from knockon.results.recorder import Recorder
from knockon.shocks.forcing import Forcing
from knockon.support.arrays import Floats, Ints

SECONDS_PER_LINK = 8e-8  # for a day on one thread
MANY_LINKS = 10**6


class CesSimulator(Simulator):
    variables: ClassVar = VARIABLES
    model: CesParameters

    def __init__(self, model: CesParameters, economy: Economy) -> None:
        super().__init__(model, economy)
        self.accounts = accounts = read_accounts(
            economy, per_firm(model, "labour_share", economy), model.exact_flows
        )
        self.baseline = calibrate(model, economy, accounts)
        self.absent = accounts.removed
        self.settling_days = self.baseline.stores.refill_days.max(initial=0) + max(
            int(self.baseline.lag.max()), 0
        )
        self.notes += [
            *accounts.notes,
            f"Network: {len(accounts.cells):,} industries, {len(self.baseline.households):,} households, "
            f"{len(accounts.flow):,} links.",
        ]
        self.notes += section_notes(model, economy)
        self.knowledge = knowledge(model, economy, accounts, self.baseline) if model.traits else None
        if self.baseline.firms["good_substitution"].any() and (
            model.essential != 1 or model.shortage_cushion
        ):
            self.notes.append("`essential` and `shortage_cushion` are not used where goods are substitutes.")
        if "labour_share" in model.model_fields_set and not accounts.splits_value_added:
            self.notes.append("`labour_share` is not used: the table has every industry's factor payments.")

    def simulate(self, forcing: Forcing, recorder: Recorder, threads: int) -> None:
        self.warn_if_long(forcing.days, threads)
        state, book = self.start(forcing.days)
        self.shift_demand(book, forcing, 0)
        firms, households, stores = state.firms, state.households, state.stores
        observer = Observer(self.economy, self.accounts, state, recorder, self.model.record_links)
        chains = self.knowledge and Chains(*self.knowledge, state, self.model.spare_when_hit)
        rebuilding = Rebuilding(forcing) if forcing.rebuilding else None
        monitor = DivergenceMonitor(self.accounts.output, self.settling_days)
        sales = firms["stop_sale"] - firms["first_sale"]
        foresight, unsettled = firms["foresees"].any() or FORESIGHT in book.lag, 0
        with Workers(
            threads, sales + np.bincount(self.accounts.buyer, minlength=len(firms))[: len(firms)]
        ) as workers:
            scratch = [np.empty((2, sales.max())) for _ in range(workers.threads)]
            for day in recorder.days():
                today = day % len(book.orders)
                self.force(firms, forcing, day)
                if chains:
                    chains.begin_day(day, forcing.firms_change(day))
                workers.run(produce, firms, stores, book, today, scratch=scratch)
                workers.run(order_inputs, firms, stores, book, today, scratch=scratch)
                workers.run(trace_curves, firms, stores, book, today)
                households["income"] = households["baseline"] + self.extra_income(firms)[households["region"]]
                shop(households, stores, book, today, observer.consumption)
                self.shift_demand(book, forcing, day + 1)
                workers.run(place_bids, firms, stores, book, today)
                if foresight:
                    ahead = firms.copy()
                    self.force(ahead, forcing, min(day + 1, forcing.days - 1))
                    unsettled += not agree_on_plans(firms, ahead, stores, book, today, workers, scratch)
                left = 1 - forcing.taken(day).ravel()[self.accounts.cells]
                if chains:
                    left = np.minimum(left, chains.end_day())
                arrays = observer.day(day, book)
                if rebuilding:
                    arrays = rebuilding.deliver_from_consumption(day, arrays)
                recorder.record(day, **arrays)
                monitor.observe(firms, left)
        if unsettled:
            recorder.notes.append(
                f"On {unsettled} of the days, industries with foresight were still revising their plans after "
                f"{MOST_ROUNDS} rounds. They ordered by the last round's."
            )
        warning = monitor.warning()
        recorder.attrs["diverged"] = int(warning is not None)
        if warning:
            recorder.doubt("diverged", warning)
            logging.getLogger("knockon").warning(warning)

    def warn_if_long(self, days: int, threads: int) -> None:
        """The factors of effort are rough, from runs on WIOD and the G20 table."""
        links, firms = len(self.accounts.flow), self.baseline.firms
        effort, changes = 1, ["run fewer days"]
        if links > MANY_LINKS:
            changes.append(
                f"pool small flows with `exact_flows` under {min(links, self.model.exact_flows or links) // 2:,}"
            )
        if firms["good_substitution"].any():
            effort, changes = 4 * effort, [*changes, "leave out `good_substitution`"]
        if firms["foresees"].any():
            effort, changes = 6 * effort, [*changes, "do without foresight"]
        advice = f"To shorten it, {', '.join(changes)}, or aggregate the table."
        seconds = SECONDS_PER_LINK * links * days * effort / threads
        warn_if_long(seconds, f"It has {links:,} links and up to {days:,} days. {advice}")

    def start(self, days: int) -> tuple[Baseline, Book]:
        """A copy of the baseline to change, and an order book in which every past day was like it."""
        base = self.baseline
        stores = base.stores._replace(goods=base.stores.goods.copy(), links=base.stores.links.copy())
        state = base._replace(firms=base.firms.copy(), households=base.households.copy(), stores=stores)
        lag, flow, firms = (
            np.minimum(base.lag, min(days, 127)),
            self.accounts.flow[base.by_sale],
            len(base.firms),
        )
        rows = max(int(lag.max()), 0) + 2
        book = Book(
            orders=np.tile(flow, (rows, 1)),
            totals=np.tile(self.accounts.output, (rows, 1)),
            curves=np.ones((rows, firms, 2, len(OFFSETS))),
            bid=np.ones(len(flow)),
            shipped=flow.copy(),
            need=np.zeros(len(flow) if base.firms["stock_priority"].any() else 0),
            flow=flow,
            seller=self.accounts.seller[base.by_sale],
            lag=lag,
        )
        take_factors(state.firms)
        take_stock(state.firms, stores, 0, firms)
        trace_curves(state.firms, stores, book, 0, 0, firms)
        book.curves[1:] = book.curves[0]
        return state, book

    def force(self, firms: Firms, forcing: Forcing, day: int) -> None:
        """A `capacity` shock strikes labour and capital alike."""
        if not forcing.firms_change(day):
            return
        for factor in ("labour", "capital"):
            left = forcing.capacity(day, (factor, "capacity", "imports")).ravel()[self.accounts.cells]
            firms[f"{factor}_left"] = left
            if not self.model.spare_when_hit:
                spare = self.baseline.firms[f"{factor}_ceiling"] - 1
                firms[f"{factor}_ceiling"] = 1 + spare * spare_left(left)
        take_factors(firms)

    def shift_demand(self, book: Book, forcing: Forcing, day: int) -> None:
        """Scale what households have ordered for `day`, and the exports, by what `demand` shocks leave."""
        if not forcing.shifts_demand or day >= forcing.days:
            return
        regions, left = len(self.economy.regions), forcing.demand_left(day)
        (sale, firm, buyer), orders = self._final_sales, book.orders[day % len(book.orders)]
        at_home, abroad = buyer < regions, buyer >= regions
        orders[sale[at_home]] *= left.final[firm[at_home], buyer[at_home]]
        orders[sale[abroad]] = book.flow[sale[abroad]] * left.exports[firm[abroad]]

    @cached_property
    def _final_sales(self) -> tuple[Ints, Ints, Ints]:
        """The sales that go to no firm: their places in the book, sellers' places in the table, and buyers."""
        accounts, by_sale = self.accounts, self.baseline.by_sale
        sale = np.flatnonzero(accounts.buyer[by_sale] >= len(accounts.cells))
        flow = by_sale[sale]
        return sale, accounts.cells[accounts.seller[flow]], accounts.buyer[flow] - len(accounts.cells)

    def extra_income(self, firms: Firms) -> Floats:
        """By region, the change in factor use at baseline prices. The trade balance of Eq. 2 stays as it was."""
        (regions, sectors), share = self.economy.shape, firms["labour_share"]
        change = share * (firms["labour"] - 1) + (1 - share) * (firms["capital"] - 1)
        return np.bincount(self.accounts.cells // sectors, change * self.accounts.factors, regions)
