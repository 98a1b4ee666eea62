"""The `interventions` and `appraisal` keys of a scenario."""

from typing import Any, Self

from pydantic import Field, model_validator

from knockon.economy.labels import Selector
from knockon.support.settings import Settings


class Protected(Settings):
    """The industries that an intervention protects."""

    region: Selector | None = None
    """Their regions. Left out: all."""
    sector: Selector | None = None
    """Their sectors. Left out: all."""


class Intervention(Settings):
    """Something that can be done before a disaster, and what it costs."""

    model: dict[str, Any] = Field(default_factory=dict)
    """Parameters that it changes. Rules lie on top of the scenario's own value, and a number replaces that value."""
    protects: Protected | None = None
    """The `region` and `sector` where the two factors apply. Left out: they apply to every shock."""
    loss_factor: float = Field(1.0, ge=0, le=1)
    """The share of a shock's size that remains: 0.5 halves the loss or the damage."""
    duration_factor: float = Field(1.0, gt=0, le=1)
    """The share of a shock's length that remains, its recovery included."""
    combines: Selector | None = None
    """The names of other interventions, which are run together. Their costs are added, unless it has its own."""
    cost: float | None = Field(None, ge=0)
    """What is paid once, at the start, in the table's unit."""
    yearly_cost: float | None = Field(None, ge=0)
    """What is paid every year, in the table's unit."""

    @property
    def _has_factors(self) -> bool:
        return bool(self.model_fields_set & {"loss_factor", "duration_factor"})

    @model_validator(mode="after")
    def _does_something(self) -> Self:
        if self.protects and not self._has_factors:
            raise ValueError("say how much it protects, with loss_factor or duration_factor")
        if not (self.model or self._has_factors or self.combines):
            raise ValueError("say what it does, with model, loss_factor, duration_factor or combines")
        return self


class Appraisal(Settings):
    """The `appraisal` keys of a scenario."""

    years: int = Field(30, ge=0, le=1000)
    """The last year that counts. Benefits and yearly costs fall in years 0 to `years`, as in CLIMADA."""
    discount_rate: float = Field(0.03, ge=0, lt=1)
    """A share a year: 0.03 is 3 %."""
    frequency: float | None = Field(None, gt=0)
    """How many times a year the scenario's shocks happen. Left out: once, now. Events have their own frequencies."""
    industries: int = Field(5, ge=1, le=100)
    """With no `interventions`: for how many of the industries that lose most the usual ones are tried."""

    @property
    def _annuity(self) -> float:
        """The present value of 1 in each year."""
        return sum((1 + self.discount_rate) ** -year for year in range(self.years + 1))
