"""Reading a table, whatever its source."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from knockon.economy.table import Economy
from knockon.economy.transit import capitals
from knockon.economy.units import DAYS_PER_PERIOD, UNSTATED, Unit, UnknownUnit
from knockon.readers.cells.spelling import spelt
from knockon.readers.sectors import with_sectors
from knockon.readers.tables.accounts.thresholds import ROUNDING
from knockon.readers.tables.formats import read_file, read_frame
from knockon.readers.tables.matrices.ranges import Ranges
from knockon.readers.tables.providers.exiobase import is_pymrio, pymrio_economy
from knockon.readers.tables.reshaping import reshape
from knockon.support.errors import InputError, some, suggest, warned
from knockon.support.files import PathLike
from knockon.support.inputs import files_read, job, using
from knockon.support.lookalikes import alike, named
from knockon.support.settings import SettingsError

DATA = Path(__file__).parent / "data"  # a folder for each bundled table, described by its `about.yaml`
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
    """Read an input-output table, or a supply and use table.

    Args:
        path: a file, folder or archive, a pandas frame, or a pymrio object. It may also be an `Economy`, if only
            `select`, `aggregate` and `split` are given.
        unit: a scale and a currency, such as "million USD". Left out: what the format implies, or else millions.
        period: the time that a value covers, "year" (the default) or "day".
        builtin: the name of a bundled table, in place of `path`: "g20-2019", "toy-coast" or "wang-2020".
        format: such as "flows", "matrix" or "eora26". Left out: it is told from the files.
        sheet: the sheet to read, in a workbook that holds several tables.
        layout: where the table's parts are, such as `{"intermediate": "C7:DC111"}`, or a list's own headers.
        labels: for one of Acclimate's matrices without labels, the file with a line `region,sector` for each row.
        encoding: that of text which is neither Unicode nor Windows-1252, such as "cp1250".
        decimal: the decimal mark, "." or ",", where the numbers do not show it.
        sectors: a file with the column sector, and any of name, isic, section and traits, as `knockon sectors` writes.
        select: the arguments of `Economy.select`.
        aggregate: the arguments of `Economy.aggregate`, applied after `select`. A mapping may also be a file.
        split: the arguments of `Economy.split`, applied last.

    Returns:
        The table. Its `notes` say what reading assumed or left out.

    Example:
        >>> import pandas as pd
        >>> cells = pd.DataFrame([[10, 30, 60], [20, 5, 175]], ["farm", "mill"], ["farm", "mill", "Households"])
        >>> ko.read_table(cells, unit="million EUR").value_added.tolist()
        [[70.0, 165.0]]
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
    ranges = _ranges(layout)
    hints: dict[str, Any] = {"format": format, "sheet": sheet, "encoding": encoding, "decimal": decimal}
    hints["labels"] = labels and str(Path(labels).resolve())
    hints["layout"] = ranges and ranges.model_dump(exclude_none=True)
    hints = {key: value for key, value in hints.items() if value is not None}
    is_file = isinstance(path, str | os.PathLike)
    if is_file and not Path(path).exists():
        if (name := str(path).removeprefix("builtin:").strip()) in builtin_names():
            builtin = name
        elif re.fullmatch(r"[\w-]+", str(path)):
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
            economy = replace(economy, source=source | hints)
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
        raise InputError(f"layout: should be keys such as `intermediate: C7:DC111`, not {layout!r:.60}.")
    try:
        return Ranges(**{str(key): cells for key, cells in layout.items()}) if layout else None
    except SettingsError as error:
        raise SettingsError([(f"layout.{at}".rstrip("."), text) for at, text in error.problems]) from None


def _read(
    given: Any, format: str | None, sheet: str | None, labels: PathLike | None, ranges: Ranges | None
) -> Economy:
    if isinstance(given, str | os.PathLike):
        if labels is None:
            return read_file(Path(given), format, sheet, ranges)
        if format not in (None, "acclimate") or sheet or ranges:
            raise InputError("`labels` is for Acclimate's matrix. Leave out `format`, `sheet` and `layout`.")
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
    return replace(economy, unit=unit, period=period or economy.period, notes=())._noting(note, *notes)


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
    if name not in builtin_names():
        raise InputError(f"No built-in table is called {name!r}. {suggest(name, builtin_names())}")
    about = yaml.load((DATA / name / "about.yaml").read_text("utf-8"), yaml.BaseLoader)
    own = Unit.parse(about["unit"])
    if (unit and unit != own) or (period and period != about["period"]):
        raise InputError(f"{name} is in {own} a {about['period']}. Leave out `unit` and `period`.")
    economy = read_file(DATA / name / about["file"])
    countries = {code: capitals()[code].country for code in economy.regions if code in capitals()}
    return replace(
        economy,
        unit=own,
        period=about["period"],
        region_names=countries | about.get("regions", {}),
        sector_names=about.get("sectors", {}),
        credit=about["credit"],
        source={"builtin": name},
    )


def builtin_names() -> list[str]:
    return sorted(about.parent.name for about in DATA.glob("*/about.yaml"))
