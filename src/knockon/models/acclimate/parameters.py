"""The parameters of the Acclimate models."""

from typing import Annotated, Any, ClassVar

from pydantic import Field

from knockon.models.parameters import PER_FIRM, PER_STORE, Essential, Varies, Varying
from knockon.models.rules.presets import Recommended, TraitModel, recommended

CORE_RULES: dict[str, Any] = {"self_supply": True, "keep_output": True, "consumer_stock_days": 0.0}
_PRICES = CORE_RULES | {
    "rationing_band": 100.0,
    "order_when_idle": True,
    "serve_below_cost": True,
    "plan_with_arrivals": True,
    "claim_usual_share": True,
    "origin_substitution": 2.0,
    "consumption_rises": False,
}


class AcclimateCore(TraitModel):
    """What the variants share: the network, its stores and its transport."""

    _shock_kinds: ClassVar[tuple[str, ...]] = (
        "capacity",
        "labour",
        "imports",
        "storage",
        "consumption",
        "transport",
    )
    _has_transit: ClassVar = True
    _suits_threads: ClassVar = True

    preset: Recommended | None = None
    """`recommended` fills in the [rules that hold against real disasters](recommended.md). Left out: the paper's."""
    stock_days: Annotated[Varying, Varies(PER_STORE, ge=0)] = 3.0
    """Days of baseline use that a store holds (psi)."""
    service_stock_days: float | None = Field(None, ge=0)
    """The same for services, power and water, unless a rule of `stock_days` names them. Left out: `stock_days`."""
    consumer_stock_days: float | None = Field(None, ge=0)
    """The same for all that consumers buy. Left out: as for industries."""
    stock_limit: Annotated[Varying, Varies(PER_STORE, ge=1)] = 3.0
    """The most that a store can hold, as a multiple of its baseline stock (omega)."""
    flow_threshold: float = Field(1e6, ge=0)
    """Flows up to this much currency a year are dropped."""
    self_supply: bool = False
    """Keep the flows from an industry to itself."""
    keep_output: bool = False
    """Spread the dropped flows over the seller's others, and keep industries with no inputs: output is the table's.
    `flow_threshold` is then lowered until it drops at most 1 % of all flows."""
    essential: Annotated[Essential, Varies(PER_STORE, "graded", ge=0, le=1)] = 1.0
    """The share of its output that an industry cannot make without an input, or `graded` by its section and cost."""
    shortage_cushion: float = Field(0.0, ge=0, le=1)
    """0: output falls in step with a scarce input. 1: with the square of the shortfall, as minor uses go first."""
    essential_share: float = Field(0.0, ge=0, le=1)
    """Inputs under this share of an industry's input costs do not limit its production."""
    record_links: bool = False
    """Record every link's daily shipment, order and bid."""


class AcclimateOrdering(AcclimateCore):
    """What the variants share in which buyers order, and industries can produce more than usual."""

    _shock_kinds: ClassVar = (*AcclimateCore._shock_kinds, "demand")

    spare_capacity: Annotated[Varying, Varies(PER_FIRM, ge=0)] = 0.1
    """The share by which an industry can exceed its baseline output (beta - 1)."""
    spare_when_hit: bool = True
    """An industry under shock can use its spare capacity, which then absorbs a part of the shock."""
    trade_flexibility: float | None = Field(None, ge=0)
    """The most by which an order can exceed its baseline, as a multiple of it. Left out: no limit."""
    withdraw_days: Annotated[Varying, Varies(PER_STORE, gt=0)] | None = None
    """Days over which a buyer means to use up a surplus. Left out: `refill_days`."""


class DemandParameters(AcclimateOrdering):
    """The variant without prices."""

    _presets: ClassVar = recommended(CORE_RULES | {"order_within_capacity": True}, {"history_weight": 1.0})

    refill_days: Annotated[Varying, Varies(PER_STORE, gt=0)] = 10.0
    """Days over which a buyer means to close a gap in its stock (gamma)."""
    history_weight: Annotated[Varying, Varies(PER_STORE, ge=0, le=1)] = 0.6
    """The weight of the past in a supplier's reliability (phi)."""
    order_within_capacity: bool = False
    """Order inputs for what the industry can make, not for all that it is asked for."""


class PriceParameters(AcclimateOrdering):
    """The variant with prices."""

    _presets: ClassVar = recommended(_PRICES)

    stock_days: Annotated[Varying, Varies(PER_STORE, gt=0)] = 15.0
    """Days of baseline use that a store holds (psi)."""
    markup: Annotated[Varying, Varies(PER_FIRM, ge=0, lt=1)] = 0.05
    """An industry's baseline profit per unit, as far as its value added allows (pi)."""
    extension_cost: Annotated[Varying, Varies(PER_FIRM, gt=0)] = 5.0
    """The rise in marginal cost for each share of output beyond normal. The printed Eq. A.22 is 10."""
    rationing_band: Annotated[Varying, Varies(PER_FIRM, ge=0)] | None = None
    """The width of the band of bids that share a shortage; 0 is strict priority. Left out: c (beta - 1)^2 / beta."""
    refill_days: Annotated[Varying, Varies(PER_STORE, gt=0)] = 2.0
    """Days over which a buyer means to close a gap in its stock (tau)."""
    linear_penalty: Annotated[Varying, Varies(PER_STORE, ge=0)] | None = None
    """The cost per unit by which an order leaves its baseline. Left out: the suppliers' `markup`. Printed: 0.025."""
    quadratic_penalty: Annotated[Varying, Varies(PER_STORE, ge=0)] = 80.0
    """Twice the cost of doubling an order, in currency a day. The printed Eq. A.55 is 0.16."""
    consumption_elasticity: Annotated[Varying, Varies(("region", "good"), le=0)] = -0.5
    """The price elasticity of consumption (epsilon)."""
    order_when_idle: bool = False
    """Refill stores even with no use expected. Without it, an industry that runs out of an input may never restart."""
    serve_below_cost: bool = False
    """Fill orders up to normal output even where the bids do not cover the unit cost."""
    plan_with_arrivals: bool = False
    """Plan from stocks and tomorrow's arrivals, not from stocks alone, and order for the demand that one faces."""
    claim_usual_share: bool = False
    """A buyer can always order its usual share of what shocks leave of a supplier, however little it got today."""
    origin_substitution: float | None = Field(None, gt=0)
    """The elasticity with which buyers shift between suppliers. Left out: only the penalties hold them."""
    consumption_rises: bool = True
    """Consumers buy more than usual when prices are below their baseline."""
