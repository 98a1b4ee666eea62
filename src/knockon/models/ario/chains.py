"""ARIO's network under the shared rules for missing inputs, and for final demand that is made up."""

from typing import NamedTuple

import numpy as np

from knockon.economy.table import Economy
from knockon.models.ario.network import Network
from knockon.models.ario.parameters import ArioParameters
from knockon.models.ario.state import Firms, Rules, Stores
from knockon.models.compiled import entry_point
from knockon.models.rules.needs import needs_of
from knockon.models.rules.orders import pent_up, trade_left
from knockon.models.rules.supply import ARREARS_DAYS, Supply
from knockon.models.tiles import Inputs
from knockon.support.arrays import Floats, Ints


class FinalUsers(NamedTuple):
    """One row per firm."""

    made_up: Floats
    margin_share: Floats
    goods: Floats  # x region: its final sales, if it makes goods
    region: Ints


class Chains:
    """`start` begins a run."""

    def __init__(self, model: ArioParameters, economy: Economy, network: Network, rules: Rules) -> None:
        self._inputs = Inputs(
            cell=np.arange(len(network.output)),
            owner=network.owner,
            good=network.good.astype(np.uint32),
            use=network.use,
            first_link=network.first_link,
            seller=network.seller.astype(np.uint32),
            flow=network.flow,
            transit=np.empty(0, np.uint16),
        )
        self._needs = needs_of(model, economy, self._inputs, rules.target - 1)  # one day is today's use
        traits, makes = model._traits(economy), self._needs.makes
        self._users = FinalUsers(
            made_up=traits["made_up"][makes],
            margin_share=traits["margin_share"][makes],
            goods=network.final[:, :-1] * self._needs.stored[makes, None],
            region=np.arange(len(makes)) // len(economy.sectors),
        )
        self._spare, self._spare_when_hit = rules.ceiling - 1, model.spare_when_hit

    def start(self) -> "ChainRun":
        supply = Supply(self._inputs, self._needs, self._spare, self._spare_when_hit)
        return ChainRun(supply, self._users)


class ChainRun:
    def __init__(self, supply: Supply, users: FinalUsers) -> None:
        self._supply, self._users = supply, users
        self._wanted = users.goods.sum(axis=0)[users.region]
        self._pent_up = np.zeros(len(users.region))  # per firm, in days of its final sales
        self._sales = np.ones(len(users.region))  # what the goods that reach final users leave to trade
        self.demand_multiplier = self._sales  # per firm: the level of today's final demand

    def begin_day(self, day: int, firms: Firms, stores: Stores) -> None:
        """Put what shocks and missing inputs leave in the place of what shocks alone do."""
        state = self._supply.state
        state.remaining[:] = firms.remaining
        self._supply.limit(day, stores.cover)
        firms.remaining[:], firms.arrears[:], firms.orders_for[:] = (
            state.left,
            state.arrears,
            state.orders_for,
        )
        usable = np.maximum(firms.overproduction - 1, state.overtime)
        firms.spare_left[:] = np.divide(state.overtime, usable, out=np.ones(len(usable)), where=usable > 0)
        self.demand_multiplier = self._sales + np.minimum(self._pent_up / ARREARS_DAYS, state.arrears)

    def end_day(self, firms: Firms, with_causes: bool) -> None:
        self._supply.observe(firms.production, firms.demand)
        users, served = self._users, np.where(firms.demand > 0, firms.filled, 1.0) * self.demand_multiplier
        put_off(self._pent_up, served, users.made_up)
        self._sales = trade_left(users.margin_share, (served @ users.goods)[users.region], self._wanted)
        if with_causes:
            self._supply.explain(firms.production, firms.binding_store, firms.binding_supplier)


@entry_point
def put_off(waiting: Floats, got: Floats, made_up: Floats) -> None:
    for firm in range(len(waiting)):
        waiting[firm] = pent_up(waiting[firm], 1.0, got[firm], made_up[firm])
