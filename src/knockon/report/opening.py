"""Taking a result or a study as the caller has it: an object or a file."""

import os
from numbers import Integral
from pathlib import Path

from knockon.results.display.labelled import Labelled, Run
from knockon.results.result import Result, read_result
from knockon.studies import Study, read_study
from knockon.support.errors import InputError
from knockon.support.files import PathLike, check_writable
from knockon.support.inputs import job, using
from knockon.support.netcdf import inputs_of, open_dataset

Source = Result | Study | PathLike


def opened(source: Source) -> Result | Study:
    if isinstance(source, Result | Study):
        return source
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"Expected a result, a study or the file of one, not {type(source).__name__}.")
    file = Path(source)
    if file.suffix.lower() in (".yaml", ".yml"):
        raise InputError(f"{file} is a scenario. Run it first: knockon run {file} -o result.nc")
    return read_study(file) if file.suffix.lower() == ".csv" or _is_study(file) else read_result(file)


def _is_study(file: Path) -> bool:
    with open_dataset(file) as data:
        return data.attrs.get("format") == "knockon-study"


def opened_for(source: Source, output: PathLike) -> Result | Study:
    """As `opened`, unless `output` cannot be written, or is the source or a file that it was made from."""
    with job():
        found = opened(source)
        using(inputs_of(found.data))
        check_writable(output)
    return found


def as_run(source: Source) -> Run:
    result = opened(source)
    if not isinstance(result, Result):
        raise InputError(f"This plot needs the result of one run, not a {result.data.attrs['kind']} study.")
    return Run(result.data)


def as_study(source: Source, *kinds: str) -> Labelled:
    study = opened(source)
    kind = study.data.attrs.get("kind")
    if kind not in kinds:
        given = f"a {kind} study" if kind else "the result of one run"
        raise InputError(f"This plot needs a {' or '.join(kinds)} study, not {given}.")
    return Labelled(study.data)


def count(name: str, given: int) -> int:
    """An argument that says how many to show."""
    if not isinstance(given, Integral) or given < 1:
        raise InputError(f"{name}: should be a whole number from 1, not {given!r}.")
    return int(given)
