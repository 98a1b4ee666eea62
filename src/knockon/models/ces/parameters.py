"""The parameters of the CES model."""

from typing import Annotated, ClassVar

from pydantic import Field

from knockon.economy.table import Economy
from knockon.models.ces.information import Information
from knockon.models.parameters import PER_FIRM, PER_STORE, Essential, Varies, Varying
from knockon.models.rules.presets import Recommended, TraitModel, recommended

_ELASTICITY = {"ge": 0, "le": 10}
_RECOMMENDED = {
    "service_stock_days": 1.0,  # the least: what arrives on one day is used on the next
    "order_within_capacity": True,
    "serve_below_cost": True,
    "information": "full",
    "rationing_band": 100.0,
    "stock_priority": 0.0,
    "factor_substitution": 0.0,
    "factor_supply_elasticity": 20.0,
    "origin_substitution": 10.0,
    "household_good_substitution": 0.0,
    "consumption_smoothing": 1.0,
    "exact_flows": 2_000_000,
}


class CesParameters(TraitModel):
    """All that the simulator reads of `Ces`."""

    _shock_kinds: ClassVar = ("capacity", "labour", "capital", "imports", "demand")
    _presets: ClassVar = recommended(_RECOMMENDED, {"refill_days": 5.0})  # its orders follow output at once
    _unused: ClassVar = ("follows_output_level", "made_up_level", "margin_share_level")

    preset: Recommended | None = None
    """`recommended` fills in the [rules that hold against real disasters](recommended.md). Left out: the report's."""
    information: Information = "historical"
    """What an agent knows: `historical` (its suppliers' orders and costs of today), `full` (their orders for
    tomorrow too), `foresight` (also tomorrow's labour and capital, and the orders that it will get), or a lag
    in days. Rules by region and sector give agents different levels."""
    stock_days: Annotated[Varying, Varies(PER_STORE, ge=1)] = 3.0
    """Days of baseline use that an industry holds of each input. A day's use comes from its opening stock."""
    service_stock_days: float | None = Field(None, ge=1)
    """The same for services, power and water, unless a rule of `stock_days` names them. Left out: `stock_days`."""
    essential: Annotated[Essential, Varies(PER_STORE, "graded", ge=0, le=1)] = 1.0
    """With no `good_substitution`: the share of its output that an industry cannot make without an input, or `graded`
    by its section and cost."""
    shortage_cushion: float = Field(0.0, ge=0, le=1)
    """0: output falls in step with a scarce input. 1: with the square of the shortfall, as minor uses go first."""
    trade_flexibility: float | None = Field(None, ge=0)
    """The most by which an industry's order can exceed its baseline, as a multiple of it. Left out: no limit."""
    order_within_capacity: bool = False
    """Order inputs for what the industry's factors can make of its demand, not only for what its stocks allow."""
    serve_below_cost: bool = False
    """Fill orders even where the bids do not cover the unit cost."""
    refill_days: Annotated[Varying, Varies(PER_STORE, gt=0)] = 10.0
    """Days over which an industry means to close a gap in its stock."""
    spare_capacity: Annotated[Varying, Varies(PER_FIRM, ge=0)] = 0.1
    """The share by which the labour and capital still working can do more than usual (alpha_L - 1)."""
    spare_when_hit: bool = True
    """A factor under shock can use its spare capacity, which then absorbs a part of the shock."""
    capital_spare_capacity: Annotated[Varying, Varies(PER_FIRM, ge=0)] | None = None
    """The same for capital alone (alpha_K - 1). Left out: `spare_capacity`."""
    factor_supply_elasticity: Annotated[Varying, Varies(PER_FIRM, ge=0.01)] = 1.0
    """The elasticity of the supply of labour and capital to their price (tau_L)."""
    capital_supply_elasticity: Annotated[Varying, Varies(PER_FIRM, ge=0.01)] | None = None
    """The same for capital alone (tau_K). Left out: `factor_supply_elasticity`."""
    labour_share: Annotated[Varying, Varies(PER_FIRM, ge=0, le=1)] = 0.6
    """Labour's share of value added, for industries whose factor payments are not in the table."""
    input_substitution: Annotated[Varying, Varies(PER_FIRM, **_ELASTICITY)] = 0.0
    """An industry's elasticity of substitution between value added and goods. 0 is Leontief, 1 Cobb-Douglas."""
    factor_substitution: Annotated[Varying, Varies(PER_FIRM, **_ELASTICITY)] = 0.2
    """An industry's elasticity of substitution between labour and capital."""
    good_substitution: Annotated[Varying, Varies(PER_FIRM, **_ELASTICITY)] = 0.0
    """An industry's elasticity of substitution between goods."""
    origin_substitution: Annotated[Varying, Varies(PER_STORE, **_ELASTICITY)] = 2.0
    """An industry's elasticity of substitution between the regions that supply a good."""
    rationing_band: Annotated[Varying, Varies(PER_FIRM, ge=0)] = 0.3
    """The width of the band of bids that share a shortage. 0 is the report's strict priority, under which real
    tables collapse."""
    stock_priority: Annotated[Varying, Varies(PER_FIRM, ge=0, le=100)] = 3.0
    """The number of those bands by which a seller favours a buyer whose stock is empty; 0 ignores stocks."""
    savings_days: Annotated[Varying, Varies(("region",), ge=0)] = 0.2
    """A household's baseline savings, in days of its baseline income."""
    consumption_smoothing: float = Field(0.0, ge=0, le=1)
    """The share of a change in its means that a household leaves to its savings, keeping its consumption."""
    saving_substitution: Annotated[Varying, Varies(("region",), **_ELASTICITY)] = 0.5
    """A household's elasticity of substitution between consumption and savings."""
    household_good_substitution: Annotated[Varying, Varies(("region",), **_ELASTICITY)] = 0.5
    """A household's elasticity of substitution between goods."""
    household_origin_substitution: Annotated[Varying, Varies(("region", "good"), **_ELASTICITY)] = 0.5
    """A household's elasticity of substitution between the regions that supply a good."""
    exact_flows: int | None = Field(None, ge=1)
    """In a table with more flows between industries than this, the smaller ones are [pooled](ces.md#very-large-tables).
    Left out: none are."""
    record_links: bool = False
    """Record every link's daily shipment, order and bid."""

    def _table(self, economy: Economy) -> Economy:
        """The report's households buy all final demand, whatever it is called (Eq. 2)."""
        apart = super()._table(economy)
        if self.consumption_smoothing or apart is economy:
            return apart
        return economy._noting(
            "In ces, the final demand called exports counts as the households' consumption."
        )
