"""The scenario file: a table, a model and some shocks."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any, Self

import pandas as pd
from pydantic import BeforeValidator, Field, PlainValidator, PrivateAttr, model_validator

from knockon.economy.table import Economy
from knockon.models.base import MAX_DAYS, Model
from knockon.models.length import Days
from knockon.models.registry import model_class
from knockon.readers.events import shocks_from_keys
from knockon.readers.observed import read_observed
from knockon.readers.scenario_file import beside, locate_maps, locate_table, read_scenario_keys
from knockon.readers.tables.settings import TableSettings
from knockon.readers.yaml_file import parse_yaml
from knockon.results.observed.observation import Observation
from knockon.results.result import Result, read_result
from knockon.results.variables import FORMAT_VERSION
from knockon.shocks.dates import Date
from knockon.shocks.forcing import Forcing
from knockon.shocks.schedule import numbered
from knockon.shocks.shock import Shock
from knockon.support.errors import FileError, InputError, warned
from knockon.support.files import PathLike
from knockon.support.inputs import files_read, job, using
from knockon.support.settings import Settings, SettingsError

# The keys that make a scenario a study, each with its command.
STUDIES = dict.fromkeys(("interventions", "appraisal"), "appraise")
STUDIES |= {name: name for name in ("sweep", "compare", "criticality", "risk")}
SPREAD_KEYS = ("members", "seed", "ranges", "perturbation")  # they repeat a run, or each run of a study
STUDY_KEYS = (*STUDIES, *SPREAD_KEYS)


def _model(given: Any) -> Model:
    if isinstance(given, Model):
        return given
    if not isinstance(given, str | Mapping):
        raise ValueError("should be a model's name, or `name:` with its parameters")
    parameters = {"name": given} if isinstance(given, str) else dict(given)
    return model_class(str(parameters.pop("name", "acclimate")))(**parameters)


def _days(given: Any) -> Days:
    if str(given).strip().lower() == "auto":
        return "auto"
    if not re.fullmatch(r"[0-9]{1,9}(\.0*)?", str(given).strip()) or not 1 <= float(given) <= MAX_DAYS:
        raise ValueError(f"should be a whole number from 1 to {MAX_DAYS:,}, or auto, not {given!r}")
    return int(float(given))


def _transit(given: Any) -> Any:
    if isinstance(given, str):
        try:
            return float(given) if "." in given else int(given)
        except ValueError:
            return Path(given)
    return given


class Scenario(Settings):
    """All that one run needs, with the keys of the scenario file.

    Example:
        >>> flood = {"region": "Harbour", "sector": "refining", "loss": 0.6, "days": 4}
        >>> scenario = ko.Scenario(table={"builtin": "toy-coast"}, model="mria", days=6, shocks=[flood])
        >>> scenario.shocks[0].loss
        0.6
    """

    table: TableSettings
    """The input-output table."""
    transit: Annotated[Any, BeforeValidator(_transit)] = None
    """A number of days, a file or coordinates. Left out: from the countries' capitals."""
    model: Annotated[Model, PlainValidator(_model)] = Field("acclimate", validate_default=True)
    """The model's `name` and its parameters."""
    days: Annotated[Days, PlainValidator(_days)] = 100
    """The length of the run: days 0 to `days` - 1. `auto`: until the shocks are over and output has settled."""
    start_date: Date | None = None
    """The date of day 0. Left out: that of the first shock, if all shocks start on dates."""
    shocks: Annotated[tuple[Shock, ...], BeforeValidator(shocks_from_keys)] = ()
    """What happens: shocks, and `file:` entries for CSV files of events and NetCDF arrays."""
    observed: Annotated[tuple[Observation, ...], BeforeValidator(read_observed)] = ()
    """What really happened, to score the run against: a file with the columns of an observation."""

    _file: Path | None = PrivateAttr(None)
    _inputs: frozenset[Path] = PrivateAttr(frozenset())  # the files read so far, which no output may replace
    _checksum: str | None = PrivateAttr(None)  # of the table, when the scenario comes from a result
    _result_format: int = PrivateAttr(0)

    @job()
    def __init__(self, /, **values: Any) -> None:
        super().__init__(**values)
        self._inputs = files_read()

    @model_validator(mode="after")
    def _number_the_days(self) -> Self:
        shocks, start_date = numbered(self.shocks, self.start_date)
        self.__dict__.update(shocks=tuple(shocks), start_date=start_date)
        self.model_fields_set.update(["start_date"] if start_date else [])
        return self

    @job()
    def run(
        self,
        *,
        threads: int | None = None,
        output: PathLike | None = None,
        progress: Callable[[int], None] | None = None,
    ) -> Result:
        """Read the table and run the model.

        Args:
            threads: how many threads to use. Left out: all cores. The result does not depend on it.
            output: a NetCDF file to write the result to as it grows, for runs too long to hold in memory.
            progress: a function that is called with the number of days done.

        Returns:
            The result, with flows in the table's unit per day.

        Example:
            >>> flood = {"region": "Harbour", "sector": "refining", "loss": 0.6, "days": 4}
            >>> ko.Scenario(table={"builtin": "toy-coast"}, model="mria", days=6, shocks=[flood]).run().summary().days
            6
        """
        using(self._inputs)
        try:
            return self.model.run(
                self._economy(),
                self.shocks,
                self.days,
                transit=self.transit,
                start_date=self.start_date,
                observed=self.observed,
                threads=threads,
                output=output,
                progress=progress,
            )
        except FileError:
            raise
        except InputError as error:
            raise InputError(f"{self._file}: {error}" if self._file else str(error)) from None

    def _economy(self) -> Economy:
        """The table. That of a result must be as it was, unless the release that read it had faults in reading."""
        economy = self.table.read()
        if self._checksum not in (None, economy.checksum):
            changed = f"the table {self.table.path} has changed since this result was made"
            if self._result_format >= FORMAT_VERSION:
                raise InputError(f"{changed}.")
            note = f"Either {changed}, or this release reads it better than that one did."
            return economy._noting(warned(note))
        return economy

    def _forcing(self) -> Forcing:
        """For `forcing`: the shocks as the model would get them."""
        try:
            simulator = self.model._prepare(self.table.read(), self.transit)
            return simulator.forcing(self.shocks, self.days, self.start_date)
        except InputError as error:
            raise InputError(f"{self._file}: {error}" if self._file else str(error)) from None


@job()
def read_scenario(path: PathLike) -> Scenario:
    """Read a scenario file, or the scenario that a result file was made from.

    Args:
        path: a YAML file, or a result's .nc file. The paths inside a scenario are relative to its folder.

    Returns:
        The scenario. Its table is read only when you run it.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("flood.yaml").write_text('''
        ... table: {builtin: toy-coast}
        ... model: mria
        ... shocks: [{region: Harbour, sector: refining, loss: 0.6, days: 4}]
        ... ''')
        >>> ko.read_scenario("flood.yaml").shocks[0].region
        ('Harbour',)
    """
    file = Path(path)
    if file.suffix == ".nc":
        return _from_result(file)
    return scenario_from_keys(read_scenario_keys(file), file)


def scenario_from_keys(keys: dict[str, Any], file: Path) -> Scenario:
    """The scenario that `file` describes. Its paths are relative to that file."""
    keys = dict(keys)
    if study := next((key for key in STUDY_KEYS if key in keys), None):
        command, function = STUDIES.get(study, "run"), STUDIES.get(study, "sweep")
        raise InputError(
            f"{file}: `{study}` describes many runs. Use `knockon {command}` (`ko.{function}(path)` in Python), "
            "or remove the key."
        )
    if "table" in keys:
        keys["table"] = locate_table(keys["table"], file)
    if isinstance(transit := _transit(keys.get("transit")), Path):
        keys["transit"] = beside(file, transit)
    if isinstance(keys.get("observed"), str):
        keys["observed"] = beside(file, keys["observed"])
    if "shocks" in keys:
        keys["shocks"] = _locate_shocks(keys["shocks"], file)
    try:
        scenario = Scenario(**keys)
    except SettingsError as error:
        raise InputError("\n".join(f"{file}: {line}" for line in str(error).splitlines())) from None
    scenario._file = file
    return scenario


def _locate_shocks(shocks: Any, file: Path) -> Any:
    if isinstance(shocks, list):
        return [_locate_shocks(entry, file) for entry in shocks]
    if isinstance(shocks, str) and shocks:
        return beside(file, shocks)
    if isinstance(shocks, dict) and isinstance(shocks.get("file"), str):
        shocks = shocks | {"file": beside(file, shocks["file"])}
    return locate_maps(shocks, file) if isinstance(shocks, dict) else shocks


def _from_result(file: Path) -> Scenario:
    data = read_result(file).data
    keys = parse_yaml(data.attrs["scenario"], file)
    if not keys["table"]:
        raise InputError(
            f"{file}: its table was made in Python, not read from a file, so it cannot be read again."
        )
    if keys["model"].get("preset") == "recommended" and "traits" not in keys["model"]:
        keys["model"]["preset"] = "recommended-1"
        warned(
            f"{file.name} is repeated with the rules that it was made with, which are now `recommended-1`. Its "
            "figures can still differ if this release recognises a sector better."
        )
    if "transit_days" in data:
        keys["transit"] = pd.DataFrame(data["transit_days"].to_series().rename("days")).reset_index()
    for shock in keys["shocks"]:
        if "variable" in shock:
            shock["array"] = data[shock.pop("variable")]
    scenario = scenario_from_keys(keys, file)
    scenario._checksum = data.attrs["table_checksum"]
    scenario._result_format = int(data.attrs["format_version"])
    return scenario
