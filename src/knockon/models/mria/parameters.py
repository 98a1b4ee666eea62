"""The parameters of the MRIA model."""

from typing import Annotated, ClassVar, Literal, get_args

from pydantic import Field

from knockon.models.parameters import PER_FIRM, PER_STORE, Essential, Varies, Varying
from knockon.models.rules.presets import FIRST, Recommended, TraitModel

PER_ROUTE = ("region", "to_region", "product")
_RECOMMENDED = {key: FIRST[key] for key in ("spare_capacity", "trade_flexibility")} | {"rationing_cost": 10.0}
PRESETS = {  # the first three: Vanniya Perumal et al., section 2.4.1
    "rigid": {"spare_capacity": 0.0, "trade_flexibility": 0.0},
    "moderate": {"spare_capacity": 0.01, "trade_flexibility": 0.25},
    "flexible": {"spare_capacity": 0.025, "trade_flexibility": 1.0},
    **dict.fromkeys(get_args(Recommended), _RECOMMENDED),
}
TRADE_MARGIN = (
    0.25  # `recommended`: at the least trade cost one route is free to use, and a tiny shock fills it
)


class MriaParameters(TraitModel):
    """All that the simulator reads of `Mria`."""

    _presets: ClassVar = {
        name: {"essential": "graded", "traits": name != "recommended-1"} for name in get_args(Recommended)
    }
    _unused: ClassVar = ("follows_output_level", "made_up_level", "parts_cover_level", "switch_days")
    _shock_kinds: ClassVar[tuple[str, ...]] = ("capacity", "labour", "imports", "demand")

    preset: Literal["rigid", "moderate", "flexible", Recommended] = "flexible"
    """Gives `spare_capacity` and `trade_flexibility` wherever they are not set: 0 and 0 for `rigid`, 0.01 and
    0.25 for `moderate`, 0.025 and 1 for `flexible`. `recommended` has 0.05 and 1, and a `rationing_cost` of 10."""
    spare_capacity: Annotated[Varying, Varies(PER_FIRM, ge=0)] | None = None
    """The share by which an industry that is not hit can exceed its baseline output (delta - 1). It can differ by
    `region` and `sector`. Left out: the preset's."""
    trade_flexibility: Annotated[Varying, Varies(PER_ROUTE, ge=0)] | None = None
    """The limit on disaster trade, as a multiple of what the route delivers to industries at baseline (phi). It can
    differ by `region` (the origin), `to_region` and `product`. Left out: the preset's."""
    trade_cost: float | None = Field(None, ge=0, le=1e6)
    """The weight of a unit of disaster trade against a unit of production (alpha). Left out: the least that
    reproduces the table's baseline, and 0.25 more under `recommended`."""
    rationing_cost: float | None = Field(None, gt=0, le=1e4)
    """The most output and trade that go into avoiding a unit of rationing (rho). Left out: the preset's. The
    paper's presets have no limit."""
    essential: Annotated[Essential, Varies(PER_STORE, "graded", ge=0, le=1)] = 1.0
    """The share of an input that an industry cannot go without, or `graded` by its section and cost, as under
    `recommended`. A product counts as the `good` of the sector that makes most of it."""

    @property
    def _recommended(self) -> bool:
        return self.preset in get_args(Recommended)
