"""`acclimate`: calibrating the price model, and the phases of its day (Otto et al. 2017, Appendix A)."""

import numpy as np

from knockon.economy.table import Economy
from knockon.economy.transit import Transit
from knockon.models.acclimate.core import Core
from knockon.models.acclimate.market.expectation import form_expectations
from knockon.models.acclimate.market.production import TRACE, produce
from knockon.models.acclimate.market.purchasing import new_desk, purchase
from knockon.models.acclimate.market.state import Claims, Habits, Market, Offer, Sales, Technology
from knockon.models.acclimate.market.supply_curve import LEAST_STIFFNESS
from knockon.models.acclimate.ordering import OrderingSimulator
from knockon.models.acclimate.parameters import PriceParameters
from knockon.models.acclimate.simulator import Decisions
from knockon.models.compiled import Workers
from knockon.models.records import blank_records, records
from knockon.support.arrays import Floats


class PriceSimulator(OrderingSimulator):
    seconds_per_link = 5e-8

    def __init__(self, model: PriceParameters, economy: Economy, transit: Transit) -> None:
        super().__init__(model, economy, transit)
        network = self.network
        overproduction = self.overproduction
        self.input_share = self.inputs[: network.firms] / network.output
        wanted_markup, extension_cost = self.per_firm("markup"), self.per_firm("extension_cost")
        markup = np.minimum(wanted_markup, 1 - self.input_share)  # Eq. A.27
        band = _or_else(
            self.per_firm("rationing_band"), extension_cost * (overproduction - 1) ** 2 / overproduction
        )
        self.technology = Technology(
            model.serve_below_cost, markup, 1 - self.input_share - markup, extension_cost, band / 2
        )  # Eq. A.26

        penalty = _or_else(self.per_store("linear_penalty"), self._highest_among_suppliers(wanted_markup))
        self.buying = Habits(
            order_when_idle=model.order_when_idle,
            plan_with_arrivals=model.plan_with_arrivals,
            claim_usual_share=model.claim_usual_share,
            most_consumption=np.inf if model.consumption_rises else 1.0,
            largest_order=self.largest_order,
            least_stiffness=1 / model.origin_substitution if model.origin_substitution else LEAST_STIFFNESS,
            shared=self.habits,
            linear_penalty=penalty,
            quadratic_penalty=self.per_store("quadratic_penalty"),
            elasticity=self.per_store("consumption_elasticity"),
        )
        if (2 * penalty < self._highest_among_suppliers(markup) * (1 - 1e-9)).any():
            self.notes.append(
                "linear_penalty is under half the markup, so the economy may drift with no shock (Eq. A.60)."
            )
        lean = (self.target < network.use)[: network.first_store[network.firms]].any()
        if lean and not model.plan_with_arrivals:
            self.notes.append(
                "Industries plan from their stocks, so with stock_days under 1 output falls with no shock."
            )

    def _highest_among_suppliers(self, per_firm: Floats) -> Floats:
        return np.maximum.reduceat(
            per_firm[self.network.seller], self.network.first_link[:-1].astype(np.intp)
        )

    def stalls(self, core: Core) -> list[str]:
        """An empty store with nothing on its way stays empty, unless idle firms order."""
        coming = self.network.rolling_stock + core.pipeline.surplus > TRACE * self.network.use
        owners = np.unique(self.places.owner[(core.stores.stock == 0) & ~coming & (self.essential == 1)])
        stalled = self.network.output[owners[owners < self.network.firms]]
        if self.buying.order_when_idle or not len(stalled):
            return []
        firms, have = ("1 industry", "has") if len(stalled) == 1 else (f"{len(stalled):,} industries", "have")
        return [
            f"{firms} with {100 * stalled.sum() / self.network.output.sum():.3g} % of output {have} "
            "run out of an input and will never restart, as idle industries order nothing. Try `preset: recommended`, "
            "`order_when_idle: true` or `essential_share`."
        ]

    def baseline_market(self, core: Core) -> Market:
        network, firms, links = core.network, core.network.firms, len(core.network.flow)
        unit_cost = self.input_share + self.technology.other_cost  # Eq. A.29
        sale_order, sale_bid = np.ones((links, 2)).T
        sale_order[:] = network.sale_flow
        return Market(
            technology=self.technology,
            habits=self.buying,
            values=self.timetable.new_pipeline(disrupted=len(core.routes.passage) > 0),
            offers=records(Offer, extension_cost=self.technology.extension_cost),
            sales=blank_records(Sales, firms),
            unit_cost=unit_cost,
            next_unit_cost=unit_cost.copy(),
            price=np.ones(firms),
            expected_production=network.output.copy(),
            offer_price=np.ones(firms),
            stock_price=np.ones(len(network.use)),
            wish=network.use.copy(),
            wanted=network.use.copy(),
            claims=Claims(*np.zeros((3, len(network.use) * self.habits.claims))),
            order=network.flow.copy(),
            bid=np.ones(links),
            shipment=network.flow.copy(),
            sale_order=sale_order,
            sale_bid=sale_bid,
        )

    def start(self, core: Core, workers: Workers) -> Decisions:
        market = self.baseline_market(core)
        most_buyers, most_suppliers = (
            np.diff(core.network.first_sale).max(),
            np.diff(core.network.first_link).max(),
        )
        order_lists = [np.zeros((2, most_buyers + 1)) for _ in range(workers.threads)]
        desks = [
            new_desk(most_suppliers, self.buying.least_stiffness, self.habits.claims)
            for _ in range(workers.threads)
        ]

        def step() -> None:
            workers.run(produce, core, market, scratch=order_lists)
            workers.run(form_expectations, core, market, scratch=order_lists)
            workers.run(purchase, core, market, scratch=desks)

        return Decisions(
            step,
            {
                "price": market.price,
                "expected_production": market.expected_production,
                "offer_price": market.offer_price,
            },
            {"link_shipment": market.shipment, "link_order": market.order, "link_bid": market.bid},
            market.values,
        )


def _or_else(given: Floats, default: Floats) -> Floats:
    return np.where(np.isnan(given), default, given)
