"""An observed change in output, as the user states it."""

from typing import Self

from pydantic import Field, model_validator

from knockon.economy.labels import Selector
from knockon.shocks.dates import Moment
from knockon.shocks.shock import Origin
from knockon.support.settings import Settings


class Observation(Settings):
    """The change in the output of some industries over some days. A row of the file `observed`."""

    region: Selector | None = None
    """The regions, joined by `|` in a file. Left out: all."""
    sector: Selector | None = None
    """The sectors, likewise."""
    start: Moment
    """The first day: a day number or a date. A file may give a month, such as 2020-04."""
    end: Moment
    """The last day."""
    change: float = Field(ge=-1)
    """Against the baseline: -0.12 for a fall of 12 %. A file may say -12%, or have a column `change_pct`."""
    name: str | None = None
    """What to call these industries."""

    _origin: Origin = Origin()

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if type(self.start) is not type(self.end):
            raise ValueError("start and end should both be dates, or both day numbers")
        if self.end < self.start:  # type: ignore[operator]
            raise ValueError(f"it ends ({self.end}) before it starts ({self.start})")
        return self
