"""Opening NetCDF files, and their labels."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from knockon.readers.cells.limits import MAX_LABELS
from knockon.readers.cells.sources import kind_of, read_bytes
from knockon.readers.cells.workbook import as_text
from knockon.support.errors import InputError, some
from knockon.support.inputs import reading
from knockon.support.netcdf import netcdf_file


@contextmanager
def open_netcdf(path: Path) -> Iterator[Any]:
    """The file as a `netCDF4.Dataset`. Only a file on disk is opened, never an address."""
    import netCDF4

    if kind_of(reading(path)) != "netcdf":
        raise InputError(f"{path}: is not a NetCDF file.")
    packed = not path.is_file() or path.suffix.lower() in (".gz", ".bz2", ".xz")
    try:
        with netCDF4.Dataset("memory", memory=read_bytes(path)) if packed else netcdf_file(path) as file:
            yield file
    except (OSError, RuntimeError) as error:
        raise InputError(f"{path}: is damaged or cut off ({error}). Fetch or save it again.") from None


def variable(file: Any, name: str, path: Path) -> Any:
    if name not in file.variables:
        raise InputError(f"{path}: has no variable {name!r}. It has: {some(file.variables, 12)}.")
    return file[name]


def labels(file: Any, name: str, path: Path) -> list[str]:
    """A variable of strings, of characters or of numbers, as text."""
    found = variable(file, name, path)
    if found.size > MAX_LABELS:
        raise InputError(f"{path}: {name} has {found.size:,} labels, which is beyond the limit.")
    return [text_of(value) for value in np.asarray(found[:])]


def text_of(value: Any) -> str:
    if isinstance(value, np.ndarray):
        value = value.tobytes()
    if isinstance(value, bytes):
        value = value.partition(b"\0")[0].decode("utf-8", "replace")
    return as_text(value.item() if isinstance(value, np.generic) else value)
