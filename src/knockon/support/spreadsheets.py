"""Keeping users' text from being run as a formula when a spreadsheet opens a CSV file."""

import re
from typing import Any

FORMULA = r"(?='*[=+\-@\t\r])"  # a cell that begins so is run, unless an apostrophe comes first


def guarded(cell: Any) -> Any:
    return re.sub(f"^{FORMULA}", "'", cell) if isinstance(cell, str) else cell
