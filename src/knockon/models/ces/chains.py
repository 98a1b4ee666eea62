"""The CES model's network under the shared rules for missing inputs. They act as a loss of both factors."""

import numpy as np

from knockon.economy.table import Economy
from knockon.models.ces.accounts import Accounts
from knockon.models.ces.calibration import Baseline
from knockon.models.ces.factors import take_factors
from knockon.models.ces.parameters import CesParameters
from knockon.models.ces.state import NONE
from knockon.models.rules.needs import Needs, needs_of
from knockon.models.rules.supply import Supply
from knockon.models.tiles import Inputs
from knockon.support.arrays import Floats

FACTORS = ("labour", "capital")


def knowledge(
    model: CesParameters, economy: Economy, accounts: Accounts, baseline: Baseline
) -> tuple[Inputs, Needs]:
    """What all runs on a table share."""
    firms, links = baseline.firms, baseline.stores.links
    goods = baseline.stores.goods[: firms["stop_good"][-1]]
    store = np.repeat(np.arange(len(goods)), goods["stop_link"] - goods["first_link"])
    inputs = Inputs(
        cell=accounts.cells.astype(np.int64),
        owner=np.repeat(np.arange(len(firms), dtype=np.uint32), firms["stop_good"] - firms["first_good"]),
        good=goods["sector"].astype(np.uint32),
        use=np.bincount(store, links["flow"][: len(store)]).astype(float),
        first_link=np.append(goods["first_link"], len(store)).astype(np.uint32),
        seller=links["seller"].copy(),
        flow=links["flow"].copy(),
        transit=np.empty(0, np.uint16),
    )
    days = baseline.stores.target[: len(goods)] - 1  # one day is today's use
    return inputs, needs_of(model, economy, inputs, days)


class Chains:
    """One run. It starts from a `state` at its baseline."""

    def __init__(self, inputs: Inputs, needs: Needs, state: Baseline, spare_when_hit: bool) -> None:
        self._inputs, self._firms, self._stores = inputs, state.firms, state.stores
        self._spare = np.array([state.firms[f"{factor}_ceiling"] - 1 for factor in FACTORS])
        self._shocked = np.ones_like(self._spare)  # what shocks leave of each factor
        self._supply = Supply(inputs, needs, self._spare.max(axis=0), spare_when_hit)

    def begin_day(self, day: int, shocks_changed: bool) -> None:
        firms, state = self._firms, self._supply.state
        if shocks_changed:
            self._shocked = np.array([firms[f"{factor}_left"] for factor in FACTORS])
            state.remaining[:] = self._shocked.min(axis=0)
        self._supply.limit(day, self._stores.goods["max_amount"][: len(self._inputs.use)].copy())
        for factor, shocked, spare in zip(FACTORS, self._shocked, self._spare, strict=True):
            firms[f"{factor}_left"] = np.where(state.binding_store == NONE, shocked, state.left)
            firms[f"{factor}_ceiling"] = 1 + np.minimum(spare, state.overtime)
        take_factors(firms)

    def end_day(self) -> Floats:
        """Name the inputs that held firms back. Returns the share of output that shocks and inputs left."""
        firms = self._firms
        self._supply.observe(firms["production"], firms["demand"] / firms["baseline"])
        link = self._supply.causes(firms["production"])[1]
        unexplained = (firms["binding_sale"] == NONE) & (link != NONE)
        firms["binding_sale"][unexplained] = self._stores.links["sale"][link[unexplained]]
        return self._supply.state.left
