"""The one place where NetCDF files are opened, whatever their names and folders are called."""

import mmap
import os
import tempfile
import threading
import uuid
from collections.abc import Iterable, Iterator
from contextlib import chdir, closing, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from knockon.support.errors import FileError, InputError, cause_of
from knockon.support.inputs import reading, using

if TYPE_CHECKING:
    import xarray as xr

_INPUTS = "input_files"
_PACKAGE = Path(__file__).resolve().parent
_CHANGING_FOLDER = threading.Lock()


def netcdf_file(path: Path, mode: Literal["r", "w", "a"] = "r") -> Any:
    """A `netCDF4.Dataset`. On Windows that library fails on a path that is not ASCII, so it is given none."""
    import netCDF4

    path = path.absolute()  # and so never taken for an address
    if str(path).isascii():
        return netCDF4.Dataset(str(path), mode)
    if mode == "r" and not path.name.isascii():  # what is written has the plain name of a scratch file
        with path.open("rb") as file:
            return netCDF4.Dataset("memory", memory=mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
    with _CHANGING_FOLDER, chdir(path.parent):
        return netCDF4.Dataset(os.curdir + os.sep + path.name, mode)


@contextmanager
def undamaged(path: Path) -> Iterator[None]:
    """Put the library's complaints within the block down to this file."""
    try:
        yield
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError, AttributeError) as error:
        if isinstance(error, PermissionError) and not os.access(path, os.R_OK):
            raise FileError(f"Cannot read {path}: {cause_of(error)}.") from None
        raise InputError(
            f"{path} is not a NetCDF file, or is damaged or cut off ({cause_of(error)}). Fetch or make it again."
        ) from None


def open_dataset(path: Path) -> "xr.Dataset":
    """A file whose values are read as they are needed. Read them within `undamaged`."""
    import xarray as xr

    if not reading(path).is_file():
        raise InputError(f"{path}: no such file.")
    with undamaged(path):
        manager = xr.backends.CachingFileManager(netcdf_file, path.absolute(), mode="r")
        try:
            store = xr.backends.NetCDF4DataStore(manager, mode="r")
            data = xr.open_dataset(store, engine="store", decode_timedelta=False, cache=False)
        except BaseException:
            manager.close()
            raise
    data.encoding["source"] = str(path.absolute())
    if _INPUTS in data.attrs:
        remember(data, ((path.parent / name).resolve() for name in str(data.attrs.pop(_INPUTS)).splitlines()))
    elif "scenario" in data.attrs:
        remember(data, _files_named(str(data.attrs["scenario"]), path))
    using(inputs_of(data))
    return data


def write_dataset(data: "xr.Dataset", path: Path) -> None:
    """Write `data` to `path`, beside any variables that a run has streamed there. Numbers get checksums."""
    import xarray as xr

    encoding = {
        name: {"fletcher32": True} | ({"zlib": True, "complevel": 1} if array.size > 4096 else {})
        for name, array in data.variables.items()
        if array.ndim and array.size and array.dtype.kind in "fiu"
    }
    # Each input is named twice: to be found when this file has moved alone, and when its whole folder has.
    names = {str(file) for file in inputs_of(data) if not file.is_relative_to(_PACKAGE)}
    for name in tuple(names):
        with suppress(ValueError):  # on another drive
            names.add(Path(os.path.relpath(name, path.parent)).as_posix())
    listed = "\n".join(sorted(names)).encode(errors="replace").decode()
    stored = data.drop_encoding().assign_attrs({_INPUTS: listed} if names else {})
    with closing(xr.backends.NetCDF4DataStore(netcdf_file(path, "a" if path.exists() else "w"))) as store:
        stored.dump_to_store(store, encoding=encoding)


def write_or_keep(data: "xr.Dataset", path: Path) -> None:
    """As `write_dataset`. If that fails, a result that is wholly in memory goes to the temporary folder."""
    streamed = path.exists()
    try:
        write_dataset(data, path)
    except (OSError, RuntimeError) as error:
        spare = Path(tempfile.gettempdir(), f"knockon-result-{uuid.uuid4().hex[:8]}.nc")
        try:
            if not streamed:
                write_dataset(data, spare)
                error.add_note(f"The finished result is kept as {spare}.")
        except (OSError, RuntimeError):
            with suppress(OSError):
                spare.unlink()
        raise


def remember(data: "xr.Dataset", inputs: Iterable[Path]) -> "xr.Dataset":
    """Note the files that `data` was made from. As an encoding they are no part of what it holds."""
    data.encoding[_INPUTS] = frozenset(inputs)
    return data


def inputs_of(data: "xr.Dataset") -> frozenset[Path]:
    """The files that a result or a study was made from."""
    return data.encoding.get(_INPUTS, frozenset())


def _files_named(scenario: str, path: Path) -> Iterator[Path]:
    """For a file that lists no inputs: the paths in its scenario, and what their folders held before it."""
    import yaml

    with suppress(yaml.YAMLError):
        for token in yaml.scan(
            scenario.partition("\nshocks:")[0], getattr(yaml, "CBaseLoader", yaml.BaseLoader)
        ):
            with suppress(OSError, ValueError):
                if isinstance(token, yaml.ScalarToken) and (named := Path(token.value)).is_absolute():
                    if named.is_dir():
                        made = path.stat().st_mtime
                        yield from (file for file in named.iterdir() if file.stat().st_mtime < made)
                    else:
                        yield next((file for file in (named, *named.parents) if file.is_file()), named)
