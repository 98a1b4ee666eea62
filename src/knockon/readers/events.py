"""Shocks from files: a table of events with a shock a row, or a NetCDF array."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from knockon.readers.cells.frames import frame_cells
from knockon.readers.cells.text import numbers, read_cells
from knockon.readers.scenario_file import locate_maps
from knockon.shocks.dates import day_comes_first, to_moment
from knockon.shocks.shock import Origin, Shock
from knockon.support.errors import InputError, some, suggest, warned
from knockon.support.files import PathLike
from knockon.support.inputs import files_read, job
from knockon.support.netcdf import open_dataset, undamaged
from knockon.support.settings import SettingsError

_COLUMNS = [key for key in Shock.model_fields if key != "array"]
_SYNONYMS = {"date": "start", "start_date": "start", "end_date": "end", "duration": "days", "event": "name"}
_SELECTORS = ("region", "sector", "to_region", "good")
_NUMBERS = (
    "sea_share",
    "loss",
    "damage",
    "capital_stock",
    "capital_ratio",
    "days",
    "recovery_days",
    "rebuilding_factor",
)
_COMMENTARY = ("id", "note", "remark", "comment", "description", "source")
_MOST_PROBLEMS = 10
_SERIALS = (25_569, 73_051)  # a spreadsheet's numbers for the years 1970 to 2099: too late for a day of a run


@job()
def read_shocks(
    source: PathLike | pd.DataFrame, *, variable: str | None = None, **defaults: Any
) -> list[Shock]:
    """Read a table of events, or a NetCDF array of the shares lost by day, region and sector.

    Each row of a table is one shock, and its columns are the arguments of `Shock`. An empty cell leaves one out,
    and `|` separates the items of a list. A `loss` is a share from 0 to 1, or is written as in `25%`. A `damage` is
    in the unit of the input-output table. `start` and `end` are dates or the numbers of days.

    Args:
        source: a CSV file, a workbook, a Parquet file, a DataFrame or a NetCDF file.
        variable: the NetCDF file's variable, if it has several.
        **defaults: values for what a row leaves out, such as `capital_ratio=3`.

    Returns:
        The shocks, in the order of the rows. An array gives one shock.

    Example:
        >>> import pandas as pd
        >>> events = pd.DataFrame({"region": ["JPN", "CHN|KOR"], "loss": [0.5, 0.2]})
        >>> ko.read_shocks(events, days=5)[1].region
        ('CHN', 'KOR')
    """
    if unknown := [key for key in defaults if key not in _COLUMNS]:
        raise InputError(f"{unknown[0]}: unknown key. {suggest(unknown[0], [*_COLUMNS, 'variable'])}")
    if isinstance(source, pd.DataFrame):
        return _events(_frame_cells(source), "the events", defaults)
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"Expected a file or a frame of events, not {type(source).__name__}. For an array, use Shock(array=...)."
        )
    path = Path(source)
    if path.suffix.lower() in (".nc", ".nc4", ".netcdf"):
        return [_shock({**defaults, "array": _read_array(path, variable)}, str(path))]
    if variable is not None:
        raise InputError(f"{path}: `variable` is for NetCDF files, whose names end in .nc.")
    return _events(read_cells(path, [*_COLUMNS, *_SYNONYMS]), path, defaults)


def shocks_from_keys(given: Any) -> list[Any]:
    """A scenario's `shocks`, with each file replaced by the shocks in it."""
    entries = given if isinstance(given, list | tuple) else [given] if _is_given(given) else []
    shocks: list[Any] = []
    problems = []
    for number, entry in enumerate(entries, 1):
        try:
            found = _expand(entry)
        except SettingsError as error:
            problems += [(f"[{number}].{place}".rstrip("."), text) for place, text in error.problems]
        except InputError as error:
            problems += [(f"[{number}]", line) for line in str(error).splitlines()]
        else:
            if len(shocks) + 1 != number and not found[0]._origin.place:
                found = [found[0]._with()]
                found[0]._origin = Origin(f"shocks[{number}]")
            shocks += found
    if problems:
        raise SettingsError(problems)
    return shocks


def _is_given(value: Any) -> bool:
    return value is not None and not (isinstance(value, str) and not value)


def _expand(entry: Any) -> list[Shock]:
    if isinstance(entry, Shock):
        return [entry]
    if isinstance(entry, str | os.PathLike | pd.DataFrame):
        return read_shocks(entry)
    if isinstance(entry, np.ndarray | xr.DataArray):
        return [Shock(array=entry)]
    if not isinstance(entry, Mapping):
        raise InputError(f"should be a group of `key: value` lines or a file, not {entry!r:.60}")
    if "file" not in entry:
        return [Shock(**entry)]
    if not isinstance(entry["file"], str | os.PathLike):
        raise InputError(f"file should be the name of one file, not {entry['file']!r:.60}")
    return read_shocks(entry["file"], **{key: value for key, value in entry.items() if key != "file"})


def _frame_cells(frame: pd.DataFrame) -> pd.DataFrame:
    """A frame as a file would give it."""

    def joined(cell: Any) -> Any:
        return "|".join(map(str, cell)) if isinstance(cell, list | tuple | np.ndarray) else cell

    return frame_cells(frame.map(joined), "the events")


def _events(cells: pd.DataFrame, where: object, defaults: Mapping[str, Any]) -> list[Shock]:
    cells, day_first = with_dates(_with_known_columns(cells, where), where)
    if cells.empty:
        raise InputError(f"{where}: there are no events below the header.")
    rows: dict[Any, dict[str, Any]] = {line: {} for line in cells.index}
    for key in cells:
        filled = cells[key][cells[key].notna() & (cells[key] != "")]
        values = numbers(filled, where).tolist() if key in _NUMBERS and len(filled) else filled
        for line, value in zip(filled.index, values, strict=True):
            is_list = key in _SELECTORS or (key == "recovery" and not value[0].isalpha())
            rows[line][key] = value.split("|") if is_list else value
    if isinstance(where, Path):
        rows = {line: locate_maps(row, where) for line, row in rows.items()}

    shocks, problems = [], []
    for line, row in rows.items():
        try:
            shocks.append(_shock(_fitting(defaults, row) | row, f"{where}, line {line}", day_first))
        except InputError as error:
            problems.append(str(error))
    if problems:
        more = len(problems) - _MOST_PROBLEMS
        raise InputError(
            "\n".join(problems[:_MOST_PROBLEMS] + [f"... and {more:,} more lines."] * (more > 0))
        )
    return shocks


def with_dates(cells: pd.DataFrame, where: object) -> tuple[pd.DataFrame, bool | None]:
    """The cells with a spreadsheet's numbers for `start` and `end` as dates, and whether dates have the day first."""
    moments = [key for key in ("start", "end") if key in cells]
    for key in moments:
        serial = pd.to_numeric(cells[key].str.replace(",", "."), errors="coerce").astype(float)
        if len(serial := serial[serial.between(*_SERIALS)]):
            dates = pd.to_datetime(serial, unit="D", origin="1899-12-30").dt.strftime("%Y-%m-%d")
            line = serial.index[0]
            shown = f"{key} is {cells[key][line]}, which is read as a spreadsheet's number for {dates[line]}"
            warned(f"{where}, line {line}: {shown}.")
            cells = cells.assign(**{key: dates.combine_first(cells[key])})
    try:
        return cells, day_comes_first(cells[moments].to_numpy().ravel())
    except ValueError as error:
        raise InputError(f"{where}: {error}.") from None


def _with_known_columns(cells: pd.DataFrame, where: object) -> pd.DataFrame:
    cells = cells.rename(columns=_SYNONYMS)
    if cells.columns.has_duplicates:
        twice = cells.columns[cells.columns.duplicated()][0]
        raise InputError(f"{where}: two columns give {twice}. Remove one.")
    unknown = [name for name in cells if name not in _COLUMNS]
    for name in unknown:
        if name.removesuffix("s") in _COMMENTARY:
            warned(f"{where}: the column {name} is not used.")
        elif (cells[name] != "").any():
            raise InputError(
                f"{where}: unknown column {name!r}. Rename or remove it. {suggest(name, _COLUMNS)}"
            )
    return cells.drop(columns=unknown)


def _fitting(defaults: Mapping[str, Any], row: Mapping[str, Any]) -> dict[str, Any]:
    """The defaults, less those that the row's own cells replace or have no use for."""
    unused: set[str] = set()
    for rivals in ({"loss", "damage"}, {"capital_stock", "capital_ratio"}, {"days", "end"}):
        if rivals & row.keys():
            unused |= rivals
    if "loss" in row:
        unused |= {"capital_stock", "capital_ratio"}
    if str(row.get("kind")) == "housing":
        unused |= {"capital_stock", "capital_ratio", "sector"}
    if "recovery" in row:
        recovery = row["recovery"].lower() if isinstance(row["recovery"], str) else "at once"
        unused |= {"recovery_days"} if recovery.endswith("once") else set()
        unused |= {"rebuilt_by", "rebuilding_factor"} if recovery != "rebuild" else set()
    return {key: value for key, value in defaults.items() if key not in unused}


def _shock(keys: dict[str, Any], place: str, day_first: bool | None = None) -> Shock:
    try:
        if day_first is not None:
            keys |= {key: to_moment(keys[key], day_first) for key in ("start", "end") if key in keys}
        shock = Shock(**keys)
    except ValueError as error:
        raise InputError("\n".join(f"{place}: {line}" for line in str(error).splitlines())) from None
    shock._origin = Origin(place, files_read())
    return shock


def _read_array(path: Path, variable: str | None) -> xr.DataArray:
    with undamaged(path), open_dataset(path) as data:
        names = [str(name) for name, array in data.data_vars.items() if array.ndim]
        chosen = variable or (names[0] if len(names) == 1 else None)
        if chosen in names:
            return data[chosen].load()
    if variable:
        raise InputError(f"{path} has no variable {variable!r}. {suggest(variable, names)}")
    raise InputError(
        f"{path}: name the `variable` that holds the losses. The file has: {some(names) or 'none'}."
    )
