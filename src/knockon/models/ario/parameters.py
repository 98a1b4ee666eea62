"""The parameters of the ARIO model."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from knockon.models.parameters import PER_FIRM, PER_STORE, Essential, Varies, Varying
from knockon.models.rules.presets import Recommended, TraitModel, recommended
from knockon.shocks.rebuilding.orders import Terms


class ArioParameters(TraitModel):
    """All that the simulator reads of `Ario`."""

    _shock_kinds: ClassVar = ("capacity", "labour", "capital", "imports", "demand", "consumption")
    _suits_threads: ClassVar = True
    _presets: ClassVar = {
        "boario": {"capacity_returns": False, "stock_for_rebuilding": False, "rebuild_in_full": False},
        **recommended(
            {
                "service_stock_days": 1.0,
                "stock_threshold": 0.0,
                "steady_stocks": True,
                "idle_capacity": "all",
            },
            {"order_rule": "fixed"},
        ),
    }

    preset: Literal[Recommended, "boario"] | None = None
    """`recommended` fills in the [rules that hold against real disasters](recommended.md), and `boario` those of
    that program. Left out: those of its manual."""
    stock_days: Annotated[Varying, Varies(PER_STORE, ge=1)] = 90.0
    """Days of use that an industry means to hold of each input (s). A day's use comes from its opening stock."""
    service_stock_days: float | None = Field(None, ge=1)
    """The same for services, power and water, unless a rule of `stock_days` names them. Left out: `stock_days`."""
    stock_threshold: Annotated[Varying, Varies(PER_STORE, ge=0, le=1)] = 0.8
    """Output falls once a stock is under this share of its target (psi), or under a day's use."""
    essential: Annotated[Essential, Varies(PER_STORE, "graded", ge=0, le=1)] = 1.0
    """The share of its output that an industry cannot make without an input, or `graded` by its section and cost. 0 is
    an infinite stock."""
    shortage_cushion: float = Field(0.0, ge=0, le=1)
    """0: output falls in step with a scarce input. 1: with the square of the shortfall, as minor uses go first."""
    refill_days: Annotated[Varying, Varies(PER_STORE, ge=1)] = 60.0
    """Days over which an industry means to close a gap in its stock (tau_S)."""
    withdraw_days: Annotated[Varying, Varies(PER_STORE, ge=1)] | None = None
    """With `steady_stocks`: days over which an industry means to use up a surplus. Left out: `refill_days`."""
    steady_stocks: bool = False
    """Industries aim at their baseline stocks and use up a surplus. If false, the target follows their output, and a
    surplus is kept."""
    spare_capacity: Annotated[Varying, Varies(PER_FIRM, ge=0)] = 0.25
    """The share by which an industry can come to exceed its baseline output (alpha_max - 1)."""
    idle_capacity: Annotated[Varying | Literal["all"], Varies(PER_FIRM, "all", ge=0)] = 0.0
    """As much of that as is ready at once (alpha_base - 1), or `all`."""
    adaptation_days: Annotated[Varying, Varies(PER_FIRM, ge=1)] = 365.0
    """How slowly the rest is brought into use, and given up again (tau_alpha)."""
    spare_when_hit: bool = True
    """An industry under shock can use its spare capacity, which then absorbs a part of the shock."""
    order_rule: Literal["capacity", "fixed"] = "capacity"
    """Orders go to suppliers by their baseline shares (`fixed`), or by those times their `capacity` of the day."""
    trade_flexibility: float | None = Field(None, ge=0)
    """The most by which an order can exceed its baseline, as a multiple of it. Left out: no limit."""
    capacity_returns: bool = True
    """Overproduction is given up whenever demand is met. If false, only when demand equals output exactly."""
    stock_for_rebuilding: bool = True
    """Builders hold stocks for the output that goes to rebuilding too."""
    rebuild_in_full: bool = True
    """Victims also buy the rebuilding goods that they do not usually buy. If false, that part needs no work."""
    record_links: bool = False
    """Record every link's daily shipment and order."""

    @property
    def _rebuilding(self) -> Terms:
        return Terms(scheduled=False, complete=self.rebuild_in_full)
