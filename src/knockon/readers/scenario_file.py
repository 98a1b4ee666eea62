"""The keys of a scenario file, before they are checked."""

import re
from pathlib import Path
from typing import Any

import pyarrow as pa

from knockon.readers.cells.frames import column_name
from knockon.readers.cells.numerals import SHARES, Numerals, is_number
from knockon.readers.split.settings import FILES, is_rate
from knockon.readers.yaml_file import read_yaml
from knockon.shocks.hazard import by_return_period, is_curve_name
from knockon.support.errors import InputError
from knockon.support.files import PathLike

_TEXT_KEYS = {
    "region",
    "sector",
    "good",
    "product",
    "to_region",
    "category",
    "name",
    "file",
    "variable",
    "table",
    *("hazard", "exposure", "curve", "ports", "path", "regions", "event", "label", "value", "crs"),
}
_KEYED_BY_USER = {"loss", "rebuilt_by", "ports", "sea_share"}  # their keys are dates or labels
_OF_SETTINGS = {"table", "model", "shocks"}  # below other keys, the keys may be labels
_OF_ACCLIMATE = {"network", "scenario", "scenarios", "transport", "variant"}


def read_scenario_keys(file: Path) -> dict[str, Any]:
    """A scenario's own keys, or those that a `settings.yml` of the authors' Acclimate stands for."""
    keys = read_yaml(file)
    if "table" not in keys and len(keys.keys() & _OF_ACCLIMATE) > 1:
        from knockon.readers.acclimate.settings import scenario_keys

        return scenario_keys(keys, file)
    plain = _plain_keys(keys, file)
    for name in plain.keys() & {*_OF_SETTINGS, "days"}:
        plain[name] = _plain(plain[name], name, file)
    return plain


def _plain_keys(keys: dict[str, Any], file: Path) -> dict[str, Any]:
    """`Stock Days` is `stock_days`."""
    plain: dict[str, Any] = {}
    for key, value in keys.items():
        if (name := column_name(key)) in plain:
            raise InputError(f"{file}: {key!r} is given twice, in two spellings. Remove one.")
        plain[name] = value
    return plain


def _plain(value: Any, key: str, file: Path) -> Any:
    """Settings with their keys in the usual spelling, and numbers such as 0,5 or 1 000 too. Labels are left."""
    if isinstance(value, list):
        return [_plain(entry, key, file) for entry in value]
    if isinstance(value, dict):
        if key in _KEYED_BY_USER:
            return {own: _plain(entry, key, file) for own, entry in value.items()}
        plain = _plain_keys(value, file)
        return plain if key == "table" else {name: _plain(entry, name, file) for name, entry in plain.items()}
    if SHARES.fullmatch(key) and str(value).endswith("%") and is_number(value.rstrip("% ")):
        return str(float(_plain(value.rstrip("% "), key, file)) / 100)
    if key in _TEXT_KEYS or not (is_number(value) and re.search(r"[^-+0-9.eE]|\..*\.", value)):
        return value
    number = Numerals().settle(pa.array([value]), lambda _: f"{file}: {key}")[0]
    return str(int(number) if number.is_integer() else number)


def beside(file: Path, path: PathLike) -> Path:
    """A path that `file` gives relative to itself, with the slashes of any system."""
    given = file.parent / Path(path).expanduser()
    forward = file.parent / Path(str(path).replace("\\", "/")).expanduser()
    return given if given.exists() else forward


def locate_maps(shock: dict[str, Any], file: Path) -> dict[str, Any]:
    """A shock's keys in `file`, with the paths of its maps and ports resolved."""

    def located(given: Any, key: str) -> Any:
        if by_return_period(given) and key in ("hazard", "path"):
            return {years: located(one, "path") for years, one in given.items()}
        if isinstance(given, dict) and key in ("hazard", "exposure", "curve"):
            return given | {name: located(given[name], name) for name in given.keys() & {"path", "regions"}}
        is_path = isinstance(given, str) and given and not (key == "curve" and is_curve_name(given))
        return beside(file, given) if is_path else given

    return shock | {
        key: located(shock[key], key) for key in shock.keys() & {"hazard", "exposure", "curve", "ports"}
    }


def locate_table(table: Any, file: Path) -> Any:
    """The `table` keys of `file` with their paths resolved. A bare text is the table's path."""

    def located(keys: dict[str, Any], *names: str) -> dict[str, Any]:
        return keys | {name: beside(file, keys[name]) for name in names if isinstance(keys.get(name), str)}

    if isinstance(table, str):
        table = {"path": table}
    if not isinstance(table, dict):
        return table
    if isinstance(mappings := table.get("aggregate"), dict):
        table = table | {"aggregate": located(mappings, *mappings)}
    if isinstance(split := table.get("split"), dict):
        split = _plain_keys(split, file)
        table = table | {"split": located(split, *(key for key in FILES if not is_rate(split.get(key))))}
    return located(table, "split", "path", "labels", "sectors")
