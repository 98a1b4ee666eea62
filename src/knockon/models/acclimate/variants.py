"""The three Acclimate models and their parameters."""

from typing import Annotated, ClassVar

from pydantic import Field

from knockon.economy.table import Economy
from knockon.economy.transit import Transit
from knockon.models.base import Model, Simulator
from knockon.models.parameters import PER_FIRM, PER_STORE, Varies, Varying


class AcclimateCore(Model):
    """What the variants share: the network, its stores and its transport."""

    _shock_kinds: ClassVar = ("capacity", "labour", "imports", "storage", "consumption", "transport")
    _has_transit: ClassVar = True

    stock_days: Annotated[Varying, Varies(PER_STORE, ge=0)] = 3.0
    """Days of baseline use that a store holds (psi)."""
    stock_limit: Annotated[Varying, Varies(PER_STORE, ge=1)] = 3.0
    """The most that a store can hold, as a multiple of its baseline stock (omega)."""
    flow_threshold: float = Field(1e6, ge=0)
    """Flows up to this much currency a year are dropped."""
    self_supply: bool = False
    """Keep the flows from a firm to itself."""
    essential: Annotated[Varying, Varies(PER_STORE, ge=0, le=1, multiple_of=1)] = 1.0
    """1 for an input whose lack limits production, 0 for one whose lack does not."""
    essential_share: float = Field(0.0, ge=0, le=1)
    """Inputs under this share of a firm's input costs do not limit its production."""
    record_links: bool = False
    """Record every link's daily shipment, order and bid."""


class AcclimateBasic(AcclimateCore):
    """Losses travel downstream only: nobody orders or produces more than usual (Bierkandt et al. 2014)."""

    name: ClassVar = "acclimate-basic"

    stock_limit: Annotated[Varying, Varies(PER_STORE, ge=1)] = 1.0
    """The most that a store can hold, as a multiple of its baseline stock (omega)."""

    def _simulator(self, economy: Economy, transit: Transit) -> Simulator:
        from knockon.models.acclimate.basic import BasicSimulator

        return BasicSimulator(self, economy, transit)


class AcclimateDemand(AcclimateCore):
    """Buyers refill their stores and shift orders to reliable suppliers, with no prices (Wenz et al. 2014)."""

    name: ClassVar = "acclimate-demand"

    spare_capacity: Annotated[Varying, Varies(PER_FIRM, ge=0)] = 0.1
    """The share by which a firm can exceed its baseline output (beta - 1)."""
    refill_days: Annotated[Varying, Varies(PER_STORE, gt=0)] = 10.0
    """Days over which a buyer means to close a gap in its stock (gamma)."""
    history_weight: Annotated[Varying, Varies(PER_STORE, ge=0, le=1)] = 0.6
    """The weight of the past in a supplier's reliability (phi)."""

    def _simulator(self, economy: Economy, transit: Transit) -> Simulator:
        from knockon.models.acclimate.demand import DemandSimulator

        return DemandSimulator(self, economy, transit)


class Acclimate(AcclimateCore):
    """Firms maximise profit and bid for scarce inputs; consumers react to prices (Otto et al. 2017)."""

    name: ClassVar = "acclimate"

    stock_days: Annotated[Varying, Varies(PER_STORE, gt=0)] = 15.0
    """Days of baseline use that a store holds (psi)."""
    spare_capacity: Annotated[Varying, Varies(PER_FIRM, ge=0)] = 0.1
    """The share by which a firm can exceed its baseline output (beta - 1)."""
    markup: Annotated[Varying, Varies(PER_FIRM, ge=0, lt=1)] = 0.05
    """A firm's baseline profit per unit, as far as its value added allows (pi)."""
    extension_cost: Annotated[Varying, Varies(PER_FIRM, gt=0)] = 5.0
    """The rise in marginal cost for each share of output beyond normal. The printed Eq. A.22 is 10."""
    rationing_band: Annotated[Varying, Varies(PER_FIRM, ge=0)] | None = None
    """The width of the band of bids that share a shortage; 0 is strict priority. Left out: c (beta - 1)^2 / beta."""
    refill_days: Annotated[Varying, Varies(PER_STORE, gt=0)] = 2.0
    """Days over which a buyer means to close a gap in its stock (tau)."""
    withdraw_days: Annotated[Varying, Varies(PER_STORE, gt=0)] | None = None
    """Days over which a buyer means to use up a surplus. Left out: `refill_days`."""
    linear_penalty: Annotated[Varying, Varies(PER_STORE, ge=0)] | None = None
    """The cost per unit by which an order leaves its baseline. Left out: the suppliers' `markup`. Printed: 0.025."""
    quadratic_penalty: Annotated[Varying, Varies(PER_STORE, ge=0)] = 80.0
    """Twice the cost of doubling an order, in currency a day. The printed Eq. A.55 is 0.16."""
    consumption_elasticity: Annotated[Varying, Varies(("region", "good"), le=0)] = -0.5
    """The price elasticity of consumption (epsilon)."""
    order_when_idle: bool = False
    """Refill stores even with no use expected. Without it, a firm that runs out of an input may never restart."""

    def _simulator(self, economy: Economy, transit: Transit) -> Simulator:
        from knockon.models.acclimate.prices import PriceSimulator

        return PriceSimulator(self, economy, transit)
