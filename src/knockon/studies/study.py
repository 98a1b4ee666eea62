"""The result of many runs, and its file."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import xarray as xr

from knockon.studies.summary import StudySummary, summarise
from knockon.studies.tables import read_criticality, tidy, write_csv
from knockon.support.errors import InputError
from knockon.support.files import PathLike, replacing
from knockon.support.inputs import job
from knockon.support.netcdf import inputs_of, open_dataset, remember, undamaged, write_dataset

FORMAT = "knockon-study"
FORMAT_VERSION = 2


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """What `sweep`, `criticality`, `compare` and `risk` give. `data` holds every figure, labelled."""

    data: xr.Dataset

    def summary(self) -> StudySummary:
        """The answer in words and short tables, as the commands print it."""
        return summarise(self.data)

    def table(self) -> pd.DataFrame:
        """The totals with a row for each run; for `risk`, for each region and part of the loss."""
        return tidy(self.data)

    def save(self, path: PathLike) -> None:
        """Write `data` as NetCDF-4, or `table()` if the name ends in .csv, whole or not at all."""
        with job(inputs_of(self.data)), replacing(check_suffix(Path(path))) as scratch:
            if Path(path).suffix.lower() == ".csv":
                write_csv(self.table(), scratch)
            else:
                write_dataset(self.data, scratch)

    @property
    def _failed(self) -> int:
        return int((self.data["failure"] != "").sum())

    def __repr__(self) -> str:
        return f"<Study: {self.summary().title}>"

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()


def check_suffix(path: Path) -> Path:
    if path.suffix.lower() not in (".nc", ".nc4", ".csv"):
        raise InputError(f"{path}: a study is written as NetCDF or CSV. End the name in .nc or .csv.")
    return path


def read_study(path: PathLike) -> Study:
    """Open a study's NetCDF file, or the CSV file of `criticality`."""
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
    return Study(data)
