"""A shock as the user states it."""

from typing import Literal, Self

from pydantic import Field, model_validator

from knockon.economy.labels import Selector
from knockon.settings import Settings

Kind = Literal["capacity", "storage", "consumption", "transport", "labour", "capital", "demand"]


class Shock(Settings):
    """A loss that strikes some firms, consumers or routes for some days."""

    region: Selector | None = None
    """The regions hit; for `transport`, where the goods come from. Left out: all."""
    sector: Selector | None = None
    """The sectors hit; for `consumption`, `demand` and `transport`, the goods. Left out: all."""
    kind: Kind = "capacity"
    """What is lost."""
    loss: float = Field(le=1)
    """The share lost. Only `demand` and `consumption` take a negative one, which is a rise."""
    start: int = Field(0, ge=0)
    """The first day of the shock."""
    days: int | None = Field(None, ge=1)
    """How many days it lasts. Left out: to the end of the run."""
    to_region: Selector | None = None
    """For `transport`: where the goods go. Left out: all other regions."""
    good: Selector | None = None
    """For `storage`: the goods whose stores are hit. Left out: all."""

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        if self.loss < 0 and self.kind not in ("demand", "consumption"):
            raise ValueError(f"the loss of a {self.kind} shock is a share from 0 to 1, not {self.loss}")
        for key, kind in (("to_region", "transport"), ("good", "storage")):
            if getattr(self, key) is not None and self.kind != kind:
                raise ValueError(f"{key} belongs to shocks of kind {kind}, not {self.kind}")
        return self
