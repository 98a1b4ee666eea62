"""Reading a table, whatever its source."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from knockon.economy.table import Economy
from knockon.economy.units import DAYS_PER_PERIOD, UNSTATED, Unit, UnknownUnit
from knockon.readers.cells.spelling import spelt
from knockon.readers.sectors import with_sectors
from knockon.readers.tables.accounts.thresholds import ROUNDING
from knockon.readers.tables.builtin import builtin_names, read_builtin
from knockon.readers.tables.formats import read_file, read_frame
from knockon.readers.tables.matrices.ranges import Ranges
from knockon.readers.tables.providers.exiobase import is_pymrio, pymrio_economy
from knockon.readers.tables.reshaping import reshape
from knockon.support.errors import InputError, some, suggest, warned
from knockon.support.files import PathLike
from knockon.support.inputs import files_read, job, using
from knockon.support.lookalikes import alike, named
from knockon.support.settings import SettingsError

ASSUMED_UNIT = "No unit was given, so the values are taken as millions. Set `unit` if they are not."


@job()
def read_table(
    path: PathLike | pd.DataFrame | Any = None,
    *,
    unit: str | None = None,
    period: str | None = None,
    builtin: str | None = None,
    format: str | None = None,
    sheet: str | None = None,
    layout: Mapping[str, Any] | None = None,
    labels: PathLike | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sectors: PathLike | None = None,
    select: Mapping[str, Any] | None = None,
    aggregate: Mapping[str, Any] | None = None,
    split: Mapping[str, Any] | PathLike | None = None,
) -> Economy:
    """Read a table from a file, a folder, a pandas frame or a pymrio object, or take a bundled one (`builtin`).

    unit: a scale and a currency, such as "million USD". Left out: what the format implies, or else millions.
    period: "year" (the default) or "day".
    format, sheet, encoding, decimal: for the files that leave these open.
    layout: where a matrix's parts are, such as `{"intermediate": "C7:DC111"}`, if they are not found unasked.
    labels: for one of Acclimate's matrices without labels, the file with a line `region,sector` a row.
    sectors: a file with the column sector, and any of name, isic, section and traits, as `knockon sectors` writes.
    select, aggregate: the arguments of `Economy.select` and `Economy.aggregate`, applied in this order. A
        mapping may also be a file with two columns.
    split: the arguments of `Economy.split`, applied last. With these three alone, `path` may be an `Economy`.
    """
    if isinstance(path, Economy):
        if any((unit, period, builtin, format, sheet, layout, labels, encoding, decimal, sectors)):
            raise InputError("A table that is read already takes only `select`, `aggregate` and `split`.")
        using(path._inputs)
        return _reshaped(path, select, aggregate, split)
    if (path is None) == (builtin is None):
        raise InputError("Give a table either by `path` or by `builtin`.")
    if period is not None and period not in DAYS_PER_PERIOD:
        raise InputError(f"Unknown period {period!r}. {suggest(period, DAYS_PER_PERIOD)}")
    given_unit = Unit.parse(unit) if unit else None
    hints: dict[str, Any] = {
        "format": format,
        "sheet": sheet,
        "labels": labels,
        "encoding": encoding,
        "decimal": decimal,
    }
    ranges = _ranges(layout)
    hints["layout"] = ranges.model_dump(exclude_none=True) if ranges else None
    hints = {key: value for key, value in hints.items() if value is not None}
    is_file = isinstance(path, str | os.PathLike)
    if (
        is_file
        and not Path(path).exists()
        and (name := str(path).removeprefix("builtin:").strip()) in builtin_names()
    ):
        builtin = name
    if builtin is None and is_file and re.fullmatch(r"[\w-]+", str(path)) and not Path(path).exists():
        raise InputError(f"{path}: no such file. The bundled tables are {some(builtin_names())}.")
    if builtin is not None:
        economy = _builtin(builtin, given_unit, period, hints)
    else:
        with spelt(encoding, decimal):
            economy = _read(path, format, sheet, labels, ranges)
        economy = _in_unit(economy, given_unit, period, path if is_file else "The table")
        economy = _with_lookalikes_named(economy)._noting(*map(warned, _absurdities(economy)))
        if is_file:
            source = {"path": str(Path(path).resolve()), "unit": str(economy.unit), "period": economy.period}
            index = {"labels": str(Path(labels).resolve())} if labels else {}
            economy = replace(economy, source=source | hints | index)
    economy = with_sectors(economy, Path(sectors) if sectors else None)
    if sectors and economy.source:
        economy = replace(economy, source={**economy.source, "sectors": str(Path(sectors).resolve())})
    return _reshaped(economy, select, aggregate, split)


def _reshaped(economy: Economy, select: Any, aggregate: Any, split: Any) -> Economy:
    if select or aggregate or split is not None:
        economy = _with_lookalikes_named(reshape(economy, select, aggregate, split))  # there are new labels
    return replace(economy, _inputs=files_read())


def _ranges(layout: Mapping[str, Any] | None) -> Ranges | None:
    if layout is not None and not isinstance(layout, Mapping):
        raise InputError(
            f"layout: should be keys with ranges, such as `intermediate: C7:DC111`, not {layout!r:.60}."
        )
    try:
        return Ranges(**{str(key): cells for key, cells in layout.items()}) if layout else None
    except SettingsError as error:
        raise SettingsError(
            [(f"layout.{place}".rstrip("."), text) for place, text in error.problems]
        ) from None


def _read(
    given: Any, format: str | None, sheet: str | None, labels: PathLike | None, ranges: Ranges | None
) -> Economy:
    if isinstance(given, str | os.PathLike):
        if labels is None:
            return read_file(Path(given), format, sheet, ranges)
        if format not in (None, "acclimate") or sheet or ranges:
            raise InputError(
                "`labels` is for Acclimate's matrices. Leave out `format`, `sheet` and `layout`."
            )
        from knockon.readers.acclimate.network import read_bare_network

        return replace(read_bare_network(Path(given), Path(labels)), format="acclimate")
    if sheet or labels or (ranges and not ranges.headers):
        raise InputError("`sheet`, `layout` and `labels` are for files. Leave them out.")
    if isinstance(given, pd.DataFrame):
        return read_frame(given, "the frame", format, ranges or Ranges())
    if is_pymrio(given) and format is None:
        return replace(pymrio_economy(given), format="pymrio")
    raise InputError(
        f"A table should be a path, a pandas frame or a pymrio object, not {type(given).__name__}."
    )


def _in_unit(economy: Economy, unit: Unit | None, period: str | None, where: object) -> Economy:
    """What the user says comes first, then what the format implies. Either doubt is said aloud."""
    own, note = economy.unit, ""
    if own is UNSTATED:
        note = "" if unit else ASSUMED_UNIT
    elif isinstance(own, UnknownUnit):
        if not unit:
            raise InputError(
                f"{where}: its unit, {own.text!r}, is not understood. Set `unit` to a scale and a currency, such as "
                "'thousand USD'."
            )
        note = f"This table calls its unit {own.text!r}. Its values are taken as {unit}, as `unit` says."
    elif unit and (unit.scale != own.scale or not unit.same_currency(own)):
        note = f"This table's own unit is {own}, but its values are taken as {unit}, as `unit` says."
    if note:
        warned(f"{where}: {note}")
    notes = [old for old in economy.notes if not (unit and old == ASSUMED_UNIT)]
    unit = Unit(unit.scale, unit.currency or own.currency) if unit else replace(own)
    return replace(
        economy, unit=unit, period=period or economy.period, notes=tuple(filter(None, [note, *notes]))
    )


def _absurdities(economy: Economy) -> list[str]:
    """Warnings on what no working economy has. They point to a table that was misread."""
    parts = {"value added": economy.value_added.sum(), "final demand": economy.final_demand.sum()}
    return [
        f"This table has no {name}, so it may be misread, and its losses may mean nothing. `knockon inspect` shows "
        "what its rows and columns were taken for, and a `layout` can correct that."
        for name, total in parts.items()
        if total <= ROUNDING * economy.output.sum()
    ]


def _with_lookalikes_named(economy: Economy) -> Economy:
    """`Agri` and `AGRI` are two sectors, but more often than not by mistake."""
    axes = ("regions", "sectors", "products") if economy.supply_use else ("regions", "sectors")
    found = some(named(group for axis in axes for group in alike(getattr(economy, axis))))
    if not found or (note := f"Labels that look alike are kept apart: {found}.") in economy.notes:
        return economy
    return economy._noting(warned(note))


def _builtin(name: str, unit: Unit | None, period: str | None, hints: Mapping[str, Any]) -> Economy:
    if hints:
        raise InputError(f"{name} is a bundled table. Leave out `{next(iter(hints))}`.")
    economy = read_builtin(name)
    if (unit and unit != economy.unit) or (period and period != economy.period):
        raise InputError(f"{name} is in {economy.unit} a {economy.period}. Leave out `unit` and `period`.")
    return economy
