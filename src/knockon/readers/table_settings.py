"""The `table` keys of a scenario."""

from pathlib import Path
from typing import Literal, Self

from pydantic import model_validator

from knockon.economy.table import Economy
from knockon.readers.table import read_table
from knockon.settings import Settings


class TableSettings(Settings):
    """Where a scenario's table comes from."""

    path: Path | None = None
    """The table's file, relative to the scenario."""
    builtin: str | None = None
    """The name of a bundled table, instead of `path`."""
    unit: str | None = None
    """Scale and currency, such as `million USD`."""
    period: Literal["year", "day"] | None = None
    """The time that a value covers. Left out: a year."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.path is None) == (self.builtin is None):
            raise ValueError("give either `path` or `builtin`")
        return self

    def read(self) -> Economy:
        return read_table(**self.model_dump(exclude_none=True))
