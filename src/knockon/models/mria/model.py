"""MRIA's parameters."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from knockon.economy.table import Economy
from knockon.economy.transit import Transit
from knockon.models.base import Model, Simulator
from knockon.models.parameters import PER_FIRM, Varies, Varying

PER_ROUTE = ("region", "to_region", "product")
PRESETS = {  # Vanniya Perumal et al., section 2.4.1
    "rigid": {"spare_capacity": 0.0, "trade_flexibility": 0.0},
    "moderate": {"spare_capacity": 0.01, "trade_flexibility": 0.25},
    "flexible": {"spare_capacity": 0.025, "trade_flexibility": 1.0},
}


class Mria(Model):
    """The multiregional impact assessment model: ration as little as possible, then produce and trade least."""

    name: ClassVar[str] = "mria"
    _shock_kinds: ClassVar[tuple[str, ...]] = ("capacity", "labour", "imports", "demand")

    preset: Literal["rigid", "moderate", "flexible"] = "flexible"
    """Gives `spare_capacity` and `trade_flexibility` wherever they are not set: 0 and 0 for `rigid`, 0.01 and
    0.25 for `moderate`, 0.025 and 1 for `flexible`."""
    spare_capacity: Annotated[Varying, Varies(PER_FIRM, ge=0)] | None = None
    """The share by which a firm that is not hit can exceed its baseline output (delta - 1). It can differ by
    `region` and `sector`. Left out: the preset's."""
    trade_flexibility: Annotated[Varying, Varies(PER_ROUTE, ge=0)] | None = None
    """The limit on disaster trade, as a multiple of what the route delivers to firms at baseline (phi). It can
    differ by `region` (the origin), `to_region` and `product`. Left out: the preset's."""
    trade_cost: float | None = Field(None, ge=0, le=1e6)
    """The weight of a unit of disaster trade against a unit of production (alpha). Left out: the least that
    reproduces the table's baseline."""

    def _simulator(self, economy: Economy, transit: Transit) -> Simulator:
        from knockon.models.mria.simulator import MriaSimulator

        return MriaSimulator(self, economy)
