"""The result of many runs, and its file.

A study of some `kind` says what it found in the module `studies/KIND/findings.py`, whose `findings` takes the
labelled dataset. That module may also have a `table` to give in place of a row for each run.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from types import ModuleType

import pandas as pd
import xarray as xr

from knockon.results.display.labelled import Labelled
from knockon.results.findings import Findings
from knockon.studies.criticality.table import read_criticality
from knockon.support.errors import InputError
from knockon.support.files import PathLike, replacing
from knockon.support.inputs import job
from knockon.support.netcdf import inputs_of, open_dataset, remember, undamaged, write_dataset
from knockon.support.spreadsheets import guarded

FORMAT = "knockon-study"
FORMAT_VERSION = 3
_PRESETS = re.compile(r"preset: (\[[^\]]*\]|[\w-]+)")  # one, or those of a sweep


@dataclass(frozen=True, eq=False, repr=False)
class StudySummary:
    """What a study found, as text. `Study.summary` makes it, and it prints as the commands print it.

    Attributes:
        title: the kind of study, its model and its number of runs.
        headline: the sentence to quote.
        facts: the key figures by name, each with its unit.
        tables: short tables, by title.
        notes: what was assumed, dropped or repaired.
        doubts: the warnings, each of which says why the figures may be wrong and what to do.

    Example:
        >>> scenario = {"table": {"builtin": "toy-coast"}, "model": "mria", "days": 2}
        >>> scenario["shocks"] = [{"region": "Harbour", "loss": 0.5, "days": 2}]
        >>> ko.sweep(scenario, {"shocks.loss": [0.1, 0.2]}, workers=1).summary().title
        'Sweep of mria, 2 runs'
    """

    title: str
    headline: str
    facts: Mapping[str, str]
    tables: Mapping[str, pd.DataFrame]
    notes: tuple[str, ...]
    doubts: tuple[str, ...]
    _findings: Findings

    def __repr__(self) -> str:
        return repr(self._findings)

    def _repr_html_(self) -> str:
        return self._findings._repr_html_()


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """The result of many runs, as `sweep`, `criticality`, `compare`, `risk` and `appraise` give it.

    Attributes:
        data: every figure, labelled, each with its `units` and `long_name`.

    Example:
        >>> scenario = {"table": {"builtin": "toy-coast"}, "model": "mria", "days": 2}
        >>> scenario["shocks"] = [{"region": "Harbour", "loss": 0.5, "days": 2}]
        >>> study = ko.sweep(scenario, {"shocks.loss": [0.1, 0.2]}, workers=1)
        >>> study.data["total_loss"].dims
        ('shock_loss',)
    """

    data: xr.Dataset

    def summary(self) -> StudySummary:
        """Say what the study found, as the commands print it.

        Returns:
            The `headline`, the warnings (`doubts`), the key figures (`facts`), short `tables` and `notes`, all as text.

        Example:
            >>> scenario = {"table": {"builtin": "toy-coast"}, "model": "mria", "days": 2}
            >>> scenario["shocks"] = [{"region": "Harbour", "loss": 0.5, "days": 2}]
            >>> study = ko.sweep(scenario, {"shocks.loss": [0.1, 0.2]}, workers=1)
            >>> study.summary().title
            'Sweep of mria, 2 runs'
        """
        found = self._findings()
        facts = {
            **found.facts,
            **{name: text for brief in found.briefs for name, text in brief.facts.items()},
        }
        if self._failed:
            facts["Failed runs"] = f"{self._failed:,}, left out of every figure (see the notes)"
        tables = {brief.title: brief.table for brief in found.briefs if brief.table is not None}
        return StudySummary(
            found.title, found.headline, facts, tables, (*found.notes,), (*found.warnings,), found
        )

    def table(self) -> pd.DataFrame:
        """Give the totals as one table.

        Returns:
            A row for each run, with amounts in the table's unit. For `risk` the rows are regions and parts of the
            loss, and for `appraise` they are interventions.

        Example:
            >>> scenario = {"table": {"builtin": "toy-coast"}, "model": "mria", "days": 2}
            >>> scenario["shocks"] = [{"region": "Harbour", "loss": 0.5, "days": 2}]
            >>> study = ko.sweep(scenario, {"shocks.loss": [0.1, 0.2]}, workers=1)
            >>> study.table()["shock_loss"].tolist()
            [0.1, 0.2]
        """
        return getattr(self._kind, "table", _runs)(self.data)

    def save(self, path: PathLike) -> None:
        """Write the study. The file appears whole or not at all.

        Args:
            path: a .nc file for all of `data`, or a .csv file for `table()`, whose first row then ends with the
                headline and the warnings.

        Example:
            >>> scenario = {"table": {"builtin": "toy-coast"}, "model": "mria", "days": 2}
            >>> scenario["shocks"] = [{"region": "Harbour", "loss": 0.5, "days": 2}]
            >>> study = ko.sweep(scenario, {"shocks.loss": [0.1, 0.2]}, workers=1)
            >>> study.save("sweep.csv")
        """
        with job(inputs_of(self.data)), replacing(check_suffix(Path(path))) as scratch:
            if Path(path).suffix.lower() == ".csv":
                self._findings().beside(self.table()).map(guarded).to_csv(
                    scratch, index=False, lineterminator="\n"
                )
            else:
                write_dataset(self.data, scratch)

    def _findings(self) -> Findings:
        return self._kind.findings(Labelled(self.data))

    @property
    def _kind(self) -> ModuleType:
        kind = str(self.data.attrs.get("kind"))
        if not (kind.isalpha() and (Path(__file__).parent / kind / "findings.py").exists()):
            raise InputError(f"This Knockon knows no study of the kind {kind!r}. Upgrade Knockon.")
        return import_module(f"knockon.studies.{kind}.findings")

    @property
    def _failed(self) -> int:
        return int((self.data["failure"] != "").sum())

    def __repr__(self) -> str:
        return f"<Study: {self._findings().title}>"

    def _repr_html_(self) -> str:
        return self._findings().html()


def _runs(data: xr.Dataset) -> pd.DataFrame:
    axes = data.attrs["axes"].split()
    names = [str(name) for name, array in data.data_vars.items() if set(array.dims) <= set(axes)]
    figures = [name for name in names if name not in ("doubt", "failure") and not name.endswith("_band")]
    last = [name for name in ("doubt", "failure") if name in data]
    return data[figures + last].reset_coords(drop=True).to_dataframe(axes).reset_index()


def _numbered(presets: re.Match[str]) -> str:
    return re.sub(r"recommended(?!-)", "recommended-1", presets[0])


def check_suffix(path: Path) -> Path:
    if path.suffix.lower() not in (".nc", ".nc4", ".csv"):
        raise InputError(f"{path}: a study is written as NetCDF or CSV. End the name in .nc or .csv.")
    return path


def read_study(path: PathLike) -> Study:
    """Open a stored study.

    Args:
        path: its NetCDF file, or the CSV file of `criticality`.

    Returns:
        The study.

    Example:
        >>> scenario = {"table": {"builtin": "toy-coast"}, "model": "mria", "days": 2}
        >>> scenario["shocks"] = [{"region": "Harbour", "loss": 0.5, "days": 2}]
        >>> _ = ko.sweep(scenario, {"shocks.loss": [0.1, 0.2]}, workers=1, output="sweep.nc")
        >>> ko.read_study("sweep.nc")
        <Study: Sweep of mria, 2 runs>
    """
    file = Path(path)
    if not file.is_file():
        raise InputError(f"{file}: no such file.")
    if file.suffix.lower() == ".csv":
        data = read_criticality(file).assign_attrs(format=FORMAT, format_version=FORMAT_VERSION)
        return Study(remember(data, [file.resolve()]))
    with undamaged(file), open_dataset(file) as data:
        if data.attrs.get("format") == FORMAT:
            data.load()
    if data.attrs.get("format") == "knockon-result":
        raise InputError(f"{file} is the result of one run, not a study. Open it with `read_result`.")
    if data.attrs.get("format") != FORMAT:
        raise InputError(f"{file} is not a Knockon study. Make one with `knockon sweep`, for example.")
    if (version := data.attrs.get("format_version", 0)) > FORMAT_VERSION:
        raise InputError(
            f"{file} has study format {version}; this Knockon reads up to {FORMAT_VERSION}. Upgrade Knockon."
        )
    if version < 3:  # the rules that were recommended then have kept a name of their own
        data.attrs["scenario"] = _PRESETS.sub(_numbered, data.attrs["scenario"])
    return Study(data)
