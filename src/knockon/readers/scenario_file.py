"""The keys of a scenario file, before they are checked."""

from pathlib import Path
from typing import Any

from knockon.files import PathLike
from knockon.readers.yaml_file import read_yaml


def read_scenario_keys(file: Path) -> dict[str, Any]:
    return read_yaml(file)


def beside(file: Path, path: PathLike) -> Path:
    """A path that `file` gives relative to itself."""
    return file.parent / Path(path).expanduser()


def locate_table(table: Any, file: Path) -> Any:
    """The `table` keys of `file` with their paths resolved. A bare text is the table's path."""
    if isinstance(table, str):
        table = {"path": table}
    if isinstance(table, dict) and isinstance(table.get("path"), str):
        return table | {"path": beside(file, table["path"])}
    return table
