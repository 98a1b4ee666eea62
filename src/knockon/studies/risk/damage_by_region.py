"""Events as damage with a row for each event and a column for each region."""

import logging
import re
from collections.abc import Iterable
from fnmatch import fnmatchcase
from typing import Any

import numpy as np
import pandas as pd

from knockon.economy.countries import suggest_region
from knockon.economy.table import Economy
from knockon.economy.transit import codes_by_number, country_code
from knockon.readers.cells.frames import column_name
from knockon.readers.cells.text import numbers, refuse_duplicates
from knockon.readers.events import _COLUMNS
from knockon.shocks.shock import Shock
from knockon.studies.engine.case import check_labels
from knockon.studies.engine.plan import at
from knockon.studies.risk.settings import Risk
from knockon.support.errors import InputError, some

SUMS = ("total", "totals", "sum", "grand_total")
_NO_REGIONS = {*SUMS, *_COLUMNS, "at_event", "event_name", "year", "date", "return_period", "probability"}
_SEA = re.compile(r"|0+|sea|column_[0-9]+|unnamed:_[0-9]+")  # CLIMADA leaves it unnamed, or numbers it 0
_NUMBER = re.compile(r"([0-9]{1,9})(_0)?")
_DISPUTED = range(901, 920)  # CLIMADA's numbers for areas that ISO 3166 lacks


def by_region(risk: Risk, cells: pd.DataFrame, economy: Economy, where: object) -> tuple[Any, list[str]]:
    """The layout of CLIMADA's `Impact.impact_at_reg()`. Columns that fall in one region are summed."""
    if risk.unit is None:
        raise InputError(
            f"{where} has no column loss or damage, so it is read as damage with a column for each region. "
            "State the unit of that damage, such as `unit: USD` under `risk`."
        )
    refuse_duplicates(cells, ["event"], where)
    with at("risk.shock"):
        if taken := risk.shock.keys() & {"region", "loss", "damage", "capital_stock"}:
            raise InputError(
                f"{min(taken)} cannot be the same for every region. Remove it, and give capital_ratio."
            )
        template = Shock(**risk.shock, damage=0)
        check_labels(template, economy)
    columns = cells.columns.drop(["event", "frequency"], errors="ignore")
    damage = np.zeros((len(cells), len(economy.regions)))
    homes, scale = _Homes(risk, economy, columns), risk._scale(economy)
    strangers, moved = [], []
    for column in columns:
        if column in _NO_REGIONS:
            raise InputError(
                f"{where}: {column} is no region. Remove that column; `risk.shock` takes shared fields."
            )
        amounts = numbers(cells[column], where)
        if (amounts < 0).any():
            line = cells.index[(amounts < 0).argmax()]
            raise InputError(
                f"{where}, line {line}: the damage in {homes.name(column)} is negative. Mend it."
            )
        if (region := homes.of(column)) is None:
            if _SEA.fullmatch(column) and amounts.any():
                raise InputError(
                    f"{where}: the column with no name or the number 0 is CLIMADA's sea, and has damage. Coastal "
                    "assets often fall there. Say whose it is under `risk`, such as "
                    f"`regions: {{sea: {economy.regions[0]}}}`, or remove the column. No pattern takes it."
                )
            strangers += [homes.name(column)] * bool(amounts.any())
            continue
        damage[:, economy.regions.index(region)] += amounts * scale
        moved += [f"{homes.name(column)} in {region}"] * (column != column_name(region))
    if strangers:
        raise InputError(
            f"{where}: the table has no region {some(strangers)}. Say where each belongs under `risk`, such as "
            f'`regions: {{{strangers[0]}: {economy.regions[-1]}}}`; the pattern "*" takes all that are left.'
        )

    if unnamed := [
        name for name in map(homes.name, columns) if name[0].isdigit() and homes.is_unlisted(name)
    ]:
        logging.getLogger("knockon").warning(
            "%s: %s are no countries' numbers, and are placed only by a pattern. Check the header.",
            where,
            some(unnamed),
        )

    def shocks(event: int) -> tuple[Shock, ...]:
        hit = np.flatnonzero(damage[event])
        return tuple(
            template._with(region=(economy.regions[r],), damage=float(damage[event, r])) for r in hit
        )

    return shocks, [f"Damage was counted for {some(moved, 12)}."] * bool(moved)


class _Homes:
    """Finds a column's region: one named in `regions`, its own label or country, or else by a pattern."""

    def __init__(self, risk: Risk, economy: Economy, columns: Iterable[str]) -> None:
        for column, region in risk.regions.items():
            if region not in economy.regions:
                raise InputError(
                    f"risk.regions.{column}: no such region: {region!r}. {suggest_region(region, economy.regions)}"
                )
        self._stated = {column_name(column): region for column, region in risk.regions.items()}
        self._labels = {column_name(region): region for region in economy.regions} | self._stated
        codes = [country_code(region) for region in economy.regions]
        self._countries = {
            c: r for c, r in zip(codes, economy.regions, strict=True) if c and codes.count(c) == 1
        }
        # Numbers are taken for ISO 3166 codes only if most of them can be. Else they may count districts.
        numbers = {
            c: int(found[1]) for c in columns if c not in self._labels and (found := _NUMBER.fullmatch(c))
        }
        known = codes_by_number()
        are_codes = 2 * sum(n in known or n in (0, *_DISPUTED) for n in numbers.values()) > len(numbers)
        self._codes = {column: known[n] for column, n in numbers.items() if are_codes and n in known}

    def name(self, column: str) -> str:
        """A column in a message: 392 is JPN."""
        return "the sea" if _SEA.fullmatch(column) else self._codes.get(column, column.upper())

    def is_unlisted(self, name: str) -> bool:
        return name.lower() not in self._labels

    def of(self, column: str) -> str | None:
        if _SEA.fullmatch(column):
            return self._labels.get(column) or self._stated.get("sea") or self._stated.get("")
        code = self._codes.get(column) or country_code(column.replace("_", " ")) or ""
        names = (column, code.lower()) if code else (column,)
        stated = (
            region for pattern, region in self._stated.items() for name in names if fnmatchcase(name, pattern)
        )
        by_code = self._stated.get(code.lower()) if code else None
        return self._labels.get(column) or by_code or self._countries.get(code) or next(stated, None)
