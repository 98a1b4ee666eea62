"""The `layout` keys of a table: its parts as ranges of cells, such as C7:DC111."""

import re
from collections.abc import Iterable
from itertools import groupby
from typing import Annotated, Any, NamedTuple, Self

from pydantic import BeforeValidator, model_validator

from knockon.readers.cells.limits import MAX_COLUMNS
from knockon.support.settings import Settings

_RANGE = re.compile(r"([A-Z]{1,4})([1-9][0-9]{0,6})(?::([A-Z]{1,4})([1-9][0-9]{0,6}))?")


class Range(NamedTuple):
    lines: range
    places: range  # of the columns, from 1


def letters(place: int) -> str:
    return letters((place - 1) // 26) + chr(65 + (place - 1) % 26) if place else ""


def parse(text: str) -> list[Range]:
    """Ranges with commas between them. `none` has no cells."""
    found = []
    for part in re.split("[,;]", text) if text.strip().lower() not in ("none", "") else ():
        if not (cells := _RANGE.fullmatch(re.sub(r"[\s$]", "", part).upper())):
            raise ValueError(
                f"should be a range of cells such as C7:DC111, or none, not {part.strip()!r:.60}"
            )
        lines = sorted(int(line) for line in (cells[2], cells[4] or cells[2]))
        places = sorted(_place(column) for column in (cells[1], cells[3] or cells[1]))
        if max(places[1], lines[1] - lines[0]) > MAX_COLUMNS:
            raise ValueError(f"{part.strip()} is beyond the limit of {MAX_COLUMNS:,} rows or columns")
        found.append(Range(range(lines[0], lines[1] + 1), range(places[0], places[1] + 1)))
    return found


def write(lines: Iterable[int], places: Iterable[int]) -> str:
    """The cells where these lines and columns meet, in as few ranges as there are unbroken runs."""
    return ", ".join(
        f"{letters(left)}{top}:{letters(right)}{bottom}"
        for top, bottom in _runs(lines)
        for left, right in _runs(places)
    )


def _runs(numbers: Iterable[int]) -> list[tuple[int, int]]:
    runs = (list(run) for _, run in groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0]))
    return [(run[0][1], run[-1][1]) for run in runs]


def _place(column: str) -> int:
    return sum(26**power * (ord(letter) - 64) for power, letter in enumerate(reversed(column)))


def _cells(given: Any) -> str:
    text = ", ".join(map(str, given)) if isinstance(given, list | tuple) else str(given)
    parse(text)
    return text or "none"


def _cells_of_sheet(given: Any) -> str:
    _cells(str(given).rpartition("!")[2])
    return str(given)


Cells = Annotated[str, BeforeValidator(_cells)]


class Ranges(Settings):
    """Where the parts of a matrix are, as `knockon inspect` prints them. What is left out is found unasked."""

    table: Annotated[str, BeforeValidator(str)] | None = None
    """Of several tables on a sheet, the one to read: its number from the top, or words of its title."""
    intermediate: Cells | None = None
    """The flows between industries, such as `C7:DC111`."""
    final_demand: Cells | None = None
    """The columns of final demand. Several ranges have commas between them."""
    exports: Cells | None = None
    """The columns of exports, or `none`."""
    product_imports: Cells | None = None
    """The columns or rows with the imports of each product, where the flows include them."""
    imports: Cells | None = None
    """The rows with each industry's purchases from outside the table."""
    taxes: Cells | None = None
    """The rows of taxes less subsidies on products."""
    value_added: Cells | None = None
    """The rows of value added."""
    labour: Cells | None = None
    """The rows of payments to labour."""
    capital: Cells | None = None
    """The rows of payments to capital."""
    output: Cells | None = None
    """The row or column of output, against which the rest is checked."""
    row_labels: Cells | None = None
    """The columns with the rows' codes and names."""
    column_labels: Cells | None = None
    """The rows with the columns' codes and names."""
    supply: Annotated[str, BeforeValidator(_cells_of_sheet)] | None = None
    """For a use table, the products by industries of its supply table: `C6:BO70`, `Make!C8:BW78` or `none`."""

    @model_validator(mode="after")
    def _has_flows(self) -> Self:
        if self.intermediate is None and self.model_fields_set - {"table", "supply", "intermediate"}:
            raise ValueError("give `intermediate` too, the flows between industries")
        if self.intermediate is not None and len(parse(self.intermediate)) != 1:
            raise ValueError("`intermediate` should be one range, such as C7:DC111")
        return self
