"""The `table` keys of a scenario."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, model_validator

from knockon.economy.labels import Selector
from knockon.economy.table import Economy
from knockon.readers.split.settings import SplitKeys
from knockon.readers.tables.formats import FORMATS
from knockon.readers.tables.matrices.ranges import Ranges
from knockon.readers.tables.reading import read_table
from knockon.support.errors import suggest
from knockon.support.settings import Settings


def _format(name: str) -> str:
    if name.lower() not in FORMATS:
        raise ValueError(f"unknown format {name!r}. {suggest(name, FORMATS)}")
    return name.lower()


def _grouping(given: Any) -> Any:
    if not isinstance(given, str | Path | dict):
        raise ValueError(f"should be a file or `label: group` lines, not {given!r:.60}")
    return Path(given) if isinstance(given, str) else given


_Grouping = Annotated[Any, BeforeValidator(_grouping)]


class Selection(Settings):
    """The part of a table to keep."""

    regions: Selector | None = None
    """The regions to keep, as labels or patterns. Left out: all."""
    sectors: Selector | None = None
    """The sectors to keep. Left out: all."""


class Aggregation(Settings):
    """How to merge a table's labels."""

    regions: _Grouping = None
    """`label: group` or `group: [labels]` for every region, or a file with the columns label and group."""
    sectors: _Grouping = None
    """The same for the sectors."""
    products: _Grouping = None
    """The same for the products of a supply and use table."""


class TableSettings(Settings):
    """Where a scenario's table comes from."""

    path: Path | None = None
    """The table's file or folder, relative to the scenario."""
    builtin: str | None = None
    """The name of a bundled table, instead of `path`."""
    unit: str | None = None
    """Scale and currency, such as `million USD`. Left out: what the format implies, or else millions."""
    period: Literal["year", "day"] | None = None
    """The time that a value covers. Left out: a year."""
    format: Annotated[str, AfterValidator(_format)] | None = None
    """The table's format, such as `matrix` or `eora26`. Left out: told from its files."""
    sheet: str | None = None
    """The sheet to read, in a workbook that holds several tables."""
    layout: Ranges | None = None
    """The cells of a matrix's parts, as `knockon inspect` prints them. Knockon detects those that you leave out."""
    labels: Path | None = None
    """For one of Acclimate's matrices without labels: the file with a line `region,sector` a row."""
    encoding: str | None = None
    """The encoding of text files that are neither Unicode nor Windows-1252, such as `cp1250`."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, where the numbers do not show it."""
    sectors: Path | None = None
    """A file that says what the sectors are, as `knockon sectors` writes it. Known codes and names need none."""
    select: Selection | None = None
    """The `regions` and `sectors` to keep."""
    aggregate: Aggregation | None = None
    """Mappings that merge `regions`, `sectors` or `products`, after `select`."""
    split: SplitKeys | None = None
    """How to [split a nation into regions](regions.md), after `select` and `aggregate`."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.path is None) == (self.builtin is None):
            raise ValueError("give either `path` or `builtin`")
        return self

    def read(self) -> Economy:
        return read_table(
            **self.model_dump(exclude_none=True, exclude={"split"}),
            split=dict(self.split) if self.split else None,
        )
