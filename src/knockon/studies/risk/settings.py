"""The `risk` keys of a scenario."""

from typing import Annotated, Any

from pydantic import Field

from knockon.economy.table import Economy
from knockon.economy.units import Unit
from knockon.studies.engine.plan import at
from knockon.support.errors import InputError
from knockon.support.settings import Settings


class Risk(Settings):
    """The `risk` keys of a scenario."""

    events: Any
    """A file or frame: `event`, `frequency` and a shock's fields, or damage with a column for each region. Or a
    hazard map with a layer for each event."""
    frequency: Any = None
    """Times a year, if the events lack that column: one number, one for each event, or a file of `event,frequency`."""
    shock: dict[str, Any] = Field(default_factory=dict)
    """Fields for every shock whose row leaves them out, such as `days`, `recovery` and `capital_ratio`."""
    unit: str | None = None
    """The unit of `damage` and `capital_stock`, such as `USD`. Left out: the table's. CLIMADA's layout needs it."""
    regions: dict[str, str] = Field(default_factory=dict)
    """For columns that are no region of the table: the region that each label or pattern belongs to."""
    return_periods: tuple[Annotated[float, Field(gt=0)], ...] = Field(
        (5, 10, 25, 50, 100, 250, 500, 1000), min_length=1
    )
    """The years for which to give the loss."""
    interpolate: bool = False
    """Whether the losses by return period are interpolated between the events, as in CLIMADA."""
    measure: str = "gross_loss"
    """What the expected losses and the curves are of: any [amount](results.md#measures-of-loss)."""

    def _scale(self, economy: Economy) -> float:
        """What one unit of the events' damage is in the table's unit."""
        with at("risk.unit"):
            unit, own = Unit.parse(self.unit) if self.unit else economy.unit, economy.unit
            if not unit.same_currency(own):
                raise InputError(
                    f"the damage is in {unit.currency} and the table in {own.currency}. Convert the damage."
                )
        return unit.scale / own.scale
