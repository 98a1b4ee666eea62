"""The values that the recommended presets share, and the parameters that every model has for them."""

from typing import Any, ClassVar, Literal

from pydantic import Field

from knockon.economy.sectors.traits import traits_of
from knockon.economy.table import Economy
from knockon.models.base import Model
from knockon.support.arrays import Floats

Recommended = Literal["recommended", "recommended-1", "recommended-2"]
Values = dict[str, Any]

# The first set of rules. A model takes those of the values that it has a parameter for.
FIRST: Values = {
    "stock_days": 20.0,
    "service_stock_days": 0.0,
    "essential": "graded",
    "shortage_cushion": 1.0,
    "spare_capacity": 0.05,
    "spare_when_hit": False,
    "trade_flexibility": 1.0,
    "refill_days": 5.0,
}
# What the second set changes in it.
SECOND: Values = {"traits": True, "shortage_cushion": 0.5, "refill_days": 45.0, "withdraw_days": 45.0}

# The low and high value of each uncertain parameter. They are model-labelled.
RANGES = {
    "stock_days": (10.0, 35.0),
    "spare_capacity": (0.02, 0.15),
    "refill_days": (20.0, 90.0),
    "withdraw_days": (20.0, 90.0),
    "switch_days": (120.0, 730.0),
}
_LEVEL = "_level"


def recommended(first: Values, second: Values | None = None) -> dict[str, Values]:
    """A model's presets, from its own values in the first set of rules and its changes in the second."""
    latest = FIRST | first | SECOND | (second or {})
    return {"recommended-1": FIRST | first, "recommended-2": latest, "recommended": latest}


def _level() -> Any:
    return Field(0.0, ge=-1, le=1)


class TraitModel(Model):
    """A model whose sectors can behave by their traits."""

    traits: bool = False
    """Sectors behave by their [traits](recommended.md): missing parts, power and freight hold their buyers back."""
    switch_days: float = Field(365.0, ge=1)
    """With `traits`: the days that it takes, on average, to get a specific input from another supplier."""
    specificity_level: float = _level()
    """Moves `specificity` in all sectors from its low value (-1) through the central one (0) to the high one (1)."""
    necessity_level: float = _level()
    """The same for `necessity`."""
    follows_output_level: float = _level()
    """The same for `follows_output`."""
    made_up_level: float = _level()
    """The same for `made_up`."""
    margin_share_level: float = _level()
    """The same for `margin_share`."""
    parts_dependence_level: float = _level()
    """The same for `parts_dependence`."""
    parts_cover_level: float = _level()
    """The same for `parts_cover`."""
    freight_dependence_level: float = _level()
    """The same for `freight_dependence`."""
    supply_dependence_level: float = _level()
    """The same for `supply_dependence`."""
    power_dependence_level: float = _level()
    """The same for `power_dependence`."""

    _unused: ClassVar[tuple[str, ...]] = ()  # the parameters above that the model has no rule for

    @property
    def _net_demand(self) -> bool:
        return self.traits

    @property
    def _goes_by_sectors(self) -> bool:
        graded = "graded" in (getattr(self, "essential", None), self._default("essential"))
        return self.traits or graded or getattr(self, "service_stock_days", None) is not None

    def _levels(self) -> dict[str, float]:
        return {key: getattr(self, key) for key in TraitModel.model_fields if key.endswith(_LEVEL)}

    def _traits(self, economy: Economy) -> dict[str, Floats]:
        return traits_of(economy, {key.removesuffix(_LEVEL): level for key, level in self._levels().items()})

    def _uncertain(self) -> dict[str, tuple[float, float, float]]:
        """The low, central and high value of each uncertain parameter that the user has not set to a number."""
        if not self.traits:
            return {}
        ranges = RANGES | dict.fromkeys(self._levels(), (-1.0, 1.0))
        return {
            key: (low, self._default(key), high)
            for key, (low, high) in ranges.items()
            if key in type(self).model_fields
            and key not in self._unused
            and isinstance(self._default(key), float)
            and not (key in self.model_fields_set and isinstance(getattr(self, key), float))
        }
