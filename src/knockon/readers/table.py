"""Reading a table, whatever its source."""

import logging
from dataclasses import replace
from pathlib import Path

from knockon.economy.table import Economy
from knockon.economy.units import DAYS_PER_PERIOD, Unit
from knockon.errors import InputError, suggest
from knockon.files import PathLike
from knockon.readers.builtin import builtin_names, read_builtin
from knockon.readers.formats import read_file

ASSUMED_UNIT = "No unit was given, so the values are taken as millions. Set `unit` if they are not."


def read_table(
    path: PathLike | None = None,
    *,
    unit: str | None = None,
    period: str | None = None,
    builtin: str | None = None,
) -> Economy:
    """Read a table from a file, or one of the bundled ones, such as `builtin="g20-2019"`.

    `unit` is a scale and a currency, such as "million USD". `period` is "year" (the default) or "day".
    """
    if path is None and builtin is not None:
        return _builtin(builtin, unit, period)
    if path is None or builtin is not None:
        raise InputError("Give a table either by `path` or by `builtin`.")
    file = Path(path)
    if not file.exists() and (name := str(path).removeprefix("builtin:").strip()) in builtin_names():
        return _builtin(name, unit, period)
    period = period or "year"
    if period not in DAYS_PER_PERIOD:
        raise InputError(f"Unknown period {period!r}. {suggest(period, DAYS_PER_PERIOD)}")
    economy = read_file(file, Unit.parse(unit or "million"), period)
    if unit is None:
        logging.getLogger("knockon").warning("%s: %s", file, ASSUMED_UNIT)
    return replace(
        economy,
        notes=economy.notes if unit else (ASSUMED_UNIT, *economy.notes),
        source={"path": str(file.resolve()), "unit": str(economy.unit), "period": period},
    )


def _builtin(name: str, unit: str | None, period: str | None) -> Economy:
    economy = read_builtin(name)
    if (unit and Unit.parse(unit) != economy.unit) or (period and period != economy.period):
        raise InputError(f"{name} is in {economy.unit} a {economy.period}. Leave out `unit` and `period`.")
    return economy
