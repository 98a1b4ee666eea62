"""The `layout` keys of a table: its parts as ranges of cells, such as C7:DC111."""

import re
from collections.abc import Iterable
from itertools import compress, groupby
from typing import Annotated, Any, NamedTuple, Self

from pydantic import BeforeValidator, ValidationInfo, model_validator

from knockon.readers.cells.limits import MAX_COLUMNS
from knockon.readers.cells.xlsx import column_number
from knockon.support.settings import Settings

_CELL = r"\s*\$?([A-Za-z]{1,4})\$?([1-9][0-9]{0,6})\s*"
_RANGE = re.compile(rf"\s*(?:([^!]+?)!)??{_CELL}(?::{_CELL})?(?:[,;]|$)")
_HEADERS = {"from_region", "from_sector", "to_region", "to_sector", "value"}
_NO_PARTS = {"table", "intermediate", "row_labels", "column_labels", "supply", *_HEADERS}
SIDES = {  # where a part may lie, if not among the rows alone
    **dict.fromkeys(("final_demand", "exports"), ("columns",)),
    **dict.fromkeys(("output", "imports", "product_imports"), ("rows", "columns")),
}


class Range(NamedTuple):
    lines: range
    places: range  # of the columns, from 1
    sheet: str = ""  # if it is not the table's own; `[file]sheet` in another file


def letters(place: int) -> str:
    return letters((place - 1) // 26) + chr(65 + (place - 1) % 26) if place else ""


def parse(text: str) -> list[Range]:
    """Ranges with commas between them. `none` has no cells."""
    found, at = [], 0
    while at < len(text) and text.strip().lower() != "none":
        if not (cells := _RANGE.match(text, at)):
            raise ValueError(f"should be a range such as C7:DC111, or none, not {text[at:].strip()!r:.60}")
        lines = sorted(int(line) for line in (cells[3], cells[5] or cells[3]))
        places = sorted(column_number(column.upper()) for column in (cells[2], cells[4] or cells[2]))
        if max(places[1], lines[1] - lines[0]) > MAX_COLUMNS:
            raise ValueError(f"{cells[0].strip()} is beyond the limit of {MAX_COLUMNS:,} rows or columns")
        sheet, at = (cells[1] or "").strip("' "), cells.end()
        found.append(Range(range(lines[0], lines[1] + 1), range(places[0], places[1] + 1), sheet))
    return found


def write(lines: Iterable[int], places: Iterable[int]) -> str:
    """The cells where these lines and columns meet, in as few ranges as there are unbroken runs."""
    across = [(letters(left), letters(right)) for left, right in _runs(places)]
    return ", ".join(f"{left}{top}:{right}{bottom}" for top, bottom in _runs(lines) for left, right in across)


def span(numbers: Iterable[int], chosen: Iterable[bool]) -> range:
    """From the first to the last of the chosen lines or columns."""
    own = list(compress(numbers, chosen))
    return range(min(own, default=0), max(own, default=0) + 1)


def _runs(numbers: Iterable[int]) -> list[tuple[int, int]]:
    runs = (list(run) for _, run in groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0]))
    return [(run[0][1], run[-1][1]) for run in runs]


def _cells(given: Any, info: ValidationInfo) -> str:
    """Ranges or, in a list of flows, labels."""
    listed = any(info.data.get(key) for key in _HEADERS)
    text = ("|" if listed else ", ").join(map(str, given)) if isinstance(given, list | tuple) else str(given)
    return text if listed or parse(text) else "none"


Cells = Annotated[str, BeforeValidator(_cells)]
Text = Annotated[str, BeforeValidator(str)]


class Ranges(Settings):
    """Where the parts of a matrix or a list are. Knockon detects any part that you do not give."""

    from_region: Text | None = None
    """In a list of flows, the header above the sellers' regions. A list of one region needs none."""
    from_sector: Text | None = None
    """In a list of flows, the header above the sellers. With a header, the parts below are labels, not cells."""
    to_region: Text | None = None
    """In a list of flows, the header above the buyers' regions."""
    to_sector: Text | None = None
    """In a list of flows, the header above the buyers."""
    value: Text | None = None
    """In a list of flows, the header above the values."""
    table: Text | None = None
    """Of several tables on a sheet, the one to read: its number from the top, or words of its title."""
    intermediate: Cells | None = None
    """The flows between industries, such as `C7:DC111`. Any range may name its sheet, as in `Use!C7:DC111`."""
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
    supply: Cells | None = None
    """For a use table, the products by industries of its supply table: `C6:BO70`, `Make!C8:BW78` or `none`."""

    @model_validator(mode="after")
    def _has_flows(self) -> Self:
        if self.headers and self.model_dump(include=_NO_PARTS - _HEADERS, exclude_none=True):
            raise ValueError("give either the headers of a list, such as `value`, or the cells of a matrix")
        if not (self.intermediate or self.headers) and (self.parts or self.row_labels or self.column_labels):
            raise ValueError("give `intermediate` too, the flows between industries, or a list's `value`")
        if self.intermediate is not None and len(parse(self.intermediate)) != 1:
            raise ValueError("`intermediate` should be one range, such as C7:DC111")
        return self

    @property
    def headers(self) -> dict[str, str]:
        """Those that are given for a list of flows."""
        return self.model_dump(include=_HEADERS, exclude_none=True)

    @property
    def parts(self) -> dict[str, str]:
        """The cells or labels that are given for the rows and columns beside the flows."""
        return self.model_dump(exclude=_NO_PARTS, exclude_none=True)
