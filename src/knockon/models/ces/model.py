"""The CES model's parameters."""

from typing import Annotated, ClassVar

from knockon.economy.table import Economy
from knockon.economy.transit import Transit
from knockon.models.base import Model, Simulator
from knockon.models.ces.information import Information
from knockon.models.parameters import PER_FIRM, PER_STORE, Varies, Varying

__all__ = ["Ces"]

_ELASTICITY = {"ge": 0, "le": 10}


class Ces(Model):
    """Firms and households substitute between inputs, and bid with incomplete information (Wang 2020)."""

    name: ClassVar = "ces"
    _shock_kinds: ClassVar = ("capacity", "labour", "capital")

    information: Information = "historical"
    """What an agent knows: `historical` (its suppliers' orders and costs of today), `full` (their orders for
    tomorrow too), `foresight` (also tomorrow's labour and capital, and the orders that it will get), or a lag
    in days. Rules by region and sector give agents different levels."""
    stock_days: Annotated[Varying, Varies(PER_STORE, ge=1)] = 3.0
    """Days of baseline use that a firm holds of each input. A day's use comes from its opening stock."""
    refill_days: Annotated[Varying, Varies(PER_STORE, gt=0)] = 10.0
    """Days over which a firm means to close a gap in its stock."""
    spare_capacity: Annotated[Varying, Varies(PER_FIRM, ge=0)] = 0.1
    """The share by which the labour and capital still working can be stretched (alpha_L - 1)."""
    capital_spare_capacity: Annotated[Varying, Varies(PER_FIRM, ge=0)] | None = None
    """The same for capital alone (alpha_K - 1). Left out: `spare_capacity`."""
    factor_supply_elasticity: Annotated[Varying, Varies(PER_FIRM, ge=0.01)] = 1.0
    """The elasticity of the supply of labour and capital to their price (tau_L)."""
    capital_supply_elasticity: Annotated[Varying, Varies(PER_FIRM, ge=0.01)] | None = None
    """The same for capital alone (tau_K). Left out: `factor_supply_elasticity`."""
    labour_share: Annotated[Varying, Varies(PER_FIRM, ge=0, le=1)] = 0.6
    """Labour's share of value added, for firms whose factor payments are not in the table."""
    input_substitution: Annotated[Varying, Varies(PER_FIRM, **_ELASTICITY)] = 0.0
    """A firm's elasticity of substitution between value added and goods. 0 is Leontief, 1 Cobb-Douglas."""
    factor_substitution: Annotated[Varying, Varies(PER_FIRM, **_ELASTICITY)] = 0.2
    """A firm's elasticity of substitution between labour and capital."""
    good_substitution: Annotated[Varying, Varies(PER_FIRM, **_ELASTICITY)] = 0.0
    """A firm's elasticity of substitution between goods."""
    origin_substitution: Annotated[Varying, Varies(PER_STORE, **_ELASTICITY)] = 2.0
    """A firm's elasticity of substitution between the regions that supply a good."""
    rationing_band: Annotated[Varying, Varies(PER_FIRM, ge=0)] = 0.3
    """The width of the band of bids that share a shortage. 0 is the report's strict priority, under which real
    tables collapse."""
    stock_priority: Annotated[Varying, Varies(PER_FIRM, ge=0, le=100)] = 3.0
    """The number of those bands by which a seller favours a buyer whose stock is empty; 0 ignores stocks."""
    savings_days: Annotated[Varying, Varies(("region",), ge=0)] = 0.2
    """A household's baseline savings, in days of its baseline income."""
    saving_substitution: Annotated[Varying, Varies(("region",), **_ELASTICITY)] = 0.5
    """A household's elasticity of substitution between consumption and savings."""
    household_good_substitution: Annotated[Varying, Varies(("region",), **_ELASTICITY)] = 0.5
    """A household's elasticity of substitution between goods."""
    household_origin_substitution: Annotated[Varying, Varies(("region", "good"), **_ELASTICITY)] = 0.5
    """A household's elasticity of substitution between the regions that supply a good."""
    record_links: bool = False
    """Record every link's daily shipment, order and bid."""

    def _simulator(self, economy: Economy, transit: Transit) -> Simulator:
        from knockon.models.ces.simulator import CesSimulator

        return CesSimulator(self, economy)
