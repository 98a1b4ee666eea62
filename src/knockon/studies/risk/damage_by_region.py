"""Events as damage with a row for each event and a column for each region."""

from fnmatch import fnmatchcase
from typing import Any

import numpy as np
import pandas as pd

from knockon.economy.table import Economy
from knockon.economy.transit import country_code
from knockon.errors import InputError, some, suggest
from knockon.readers.cells.frames import column_name
from knockon.readers.cells.text import numbers, refuse_duplicates
from knockon.readers.events import _COLUMNS
from knockon.shocks.shock import Shock
from knockon.studies.engine.case import check_labels
from knockon.studies.engine.plan import at
from knockon.studies.risk.settings import Risk

SUMS = ("total", "totals", "sum", "grand_total")
_NO_REGIONS = {*SUMS, *_COLUMNS, "at_event", "event_name", "year", "date", "return_period", "probability"}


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
    damage, homes, scale = (
        np.zeros((len(cells), len(economy.regions))),
        _Homes(risk, economy),
        risk._scale(economy),
    )
    strangers, moved = [], []
    for column in cells.columns.drop(["event", "frequency"], errors="ignore"):
        if column in _NO_REGIONS:
            raise InputError(
                f"{where}: {column} is no region. Remove that column; `risk.shock` takes shared fields."
            )
        amounts = numbers(cells[column], where)
        if (amounts < 0).any():
            line = cells.index[(amounts < 0).argmax()]
            raise InputError(f"{where}, line {line}: the damage in {column.upper()} is negative. Mend it.")
        if (region := homes.of(column)) is None:
            strangers += [column.upper() or "a column with no name"] * bool(amounts.any())
            continue
        damage[:, economy.regions.index(region)] += amounts * scale
        moved += [f"{column.upper()} in {region}"] * (column != column_name(region))
    if strangers:
        raise InputError(
            f"{where}: the table has no region {some(strangers)}. Say where each belongs under `risk`, such as "
            f'`regions: {{{strangers[0]}: {economy.regions[-1]}}}`; the pattern "*" takes all that are left.'
        )

    def shocks(event: int) -> tuple[Shock, ...]:
        hit = np.flatnonzero(damage[event])
        return tuple(
            template._with(region=(economy.regions[r],), damage=float(damage[event, r])) for r in hit
        )

    return shocks, [f"Damage was counted for {some(moved, 12)}."] * bool(moved)


class _Homes:
    """Finds a column's region: one named in `regions`, its own label or country, or else by a pattern."""

    def __init__(self, risk: Risk, economy: Economy) -> None:
        for column, region in risk.regions.items():
            if region not in economy.regions:
                raise InputError(
                    f"risk.regions.{column}: no such region: {region!r}. {suggest(region, economy.regions)}"
                )
        self._stated = {column_name(column): region for column, region in risk.regions.items()}
        self._labels = {column_name(region): region for region in economy.regions} | self._stated
        codes = [country_code(region) for region in economy.regions]
        self._countries = {
            c: r for c, r in zip(codes, economy.regions, strict=True) if c and codes.count(c) == 1
        }

    def of(self, column: str) -> str | None:
        by_country = self._countries.get(country_code(column.replace("_", " ")) or "")
        by_pattern = (region for pattern, region in self._stated.items() if fnmatchcase(column, pattern))
        return self._labels.get(column) or by_country or next(by_pattern, None)
