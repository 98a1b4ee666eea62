"""The scenario file: a table, a model and some shocks."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
from pydantic import BeforeValidator, Field, PlainValidator, PrivateAttr

from knockon.errors import InputError
from knockon.files import PathLike
from knockon.models.base import MAX_DAYS, Model
from knockon.models.registry import model_class
from knockon.readers.scenario_file import beside, locate_table, read_scenario_keys
from knockon.readers.table_settings import TableSettings
from knockon.readers.yaml_file import parse_yaml
from knockon.results.result import Result, read_result
from knockon.settings import Settings, SettingsError
from knockon.shocks.shock import Shock


def _model(given: Any) -> Model:
    if isinstance(given, Model):
        return given
    if not isinstance(given, str | Mapping):
        raise ValueError("should be a model's name, or `name:` with its parameters")
    parameters = {"name": given} if isinstance(given, str) else dict(given)
    return model_class(str(parameters.pop("name", "acclimate")))(**parameters)


def _transit(given: Any) -> Any:
    if isinstance(given, str):
        try:
            return float(given) if "." in given else int(given)
        except ValueError:
            return Path(given)
    return given


class Scenario(Settings):
    """All that one run needs, with the keys of the scenario file."""

    table: TableSettings
    """The input-output table."""
    transit: Annotated[Any, BeforeValidator(_transit)] = None
    """A number of days, a file or coordinates. Left out: from the countries' capitals."""
    model: Annotated[Model, PlainValidator(_model)] = Field("acclimate", validate_default=True)
    """The model's `name` and its parameters."""
    days: int = Field(100, ge=1, le=MAX_DAYS)
    """The length of the run: days 0 to `days` - 1."""
    shocks: tuple[Shock, ...] = ()
    """What happens."""

    _file: Path | None = PrivateAttr(None)
    _checksum: str | None = PrivateAttr(None)  # of the table, when the scenario comes from a result

    def run(
        self,
        *,
        threads: int | None = None,
        output: PathLike | None = None,
        progress: Callable[[int], None] | None = None,
    ) -> Result:
        """Read the table and run the model. The arguments are those of the model's `run`."""
        try:
            economy = self.table.read()
            if self._checksum not in (None, economy.checksum):
                raise InputError(f"the table {self.table.path} has changed since this result was made.")
            return self.model.run(
                economy,
                self.shocks,
                self.days,
                transit=self.transit,
                threads=threads,
                output=output,
                progress=progress,
            )
        except InputError as error:
            raise InputError(f"{self._file}: {error}" if self._file else str(error)) from None


def read_scenario(path: PathLike) -> Scenario:
    """Read a scenario file, or the scenario that a result file was made from."""
    file = Path(path)
    if file.suffix == ".nc":
        return _from_result(file)
    return scenario_from_keys(read_scenario_keys(file), file)


def scenario_from_keys(keys: dict[str, Any], file: Path) -> Scenario:
    """The scenario that `file` describes. Its paths are relative to that file."""
    keys = dict(keys)
    if "table" in keys:
        keys["table"] = locate_table(keys["table"], file)
    if isinstance(transit := _transit(keys.get("transit")), Path):
        keys["transit"] = beside(file, transit)
    try:
        scenario = Scenario(**keys)
    except SettingsError as error:
        raise InputError("\n".join(f"{file}: {line}" for line in str(error).splitlines())) from None
    scenario._file = file
    return scenario


def _from_result(file: Path) -> Scenario:
    data = read_result(file).data
    keys = parse_yaml(data.attrs["scenario"], file)
    if not keys["table"]:
        raise InputError(
            f"{file}: its table was made in Python, not read from a file, so it cannot be read again."
        )
    if "transit_days" in data:
        keys["transit"] = pd.DataFrame(data["transit_days"].to_series().rename("days")).reset_index()
    scenario = scenario_from_keys(keys, file)
    scenario._checksum = data.attrs["table_checksum"]
    return scenario
