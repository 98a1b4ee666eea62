"""Writing files so that they appear whole or not at all, and never in the place of an input."""

import errno
import os
import shutil
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path

from knockon.support.errors import FileError, InputError, cause_of
from knockon.support.inputs import files_read, refuse_input
from knockon.support.locks import sole_writer

PathLike = str | os.PathLike[str]
_TRIES, _PAUSE = 5, 0.2  # seconds; on Windows a virus scanner may hold a new file for a moment
_OF_THE_DISK = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO)


def check_writable(path: PathLike) -> Path:
    """Fail before the work, not after it, if `path` cannot be written or is an input of the present job."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"{target} is a folder. Give a file name.")
    if target.exists() and not target.is_file():
        raise InputError(f"{target} is not a regular file. Choose another name.")
    if not target.parent.is_dir():
        raise InputError(
            f"Cannot write {target}: the folder {target.parent} does not exist. Create it first."
        )
    if not os.access(target.parent, os.W_OK):
        raise InputError(f"Cannot write {target}: no permission to write in {target.parent}.")
    refuse_input(target, files_read())
    if target.exists() and not os.access(target, os.W_OK):
        raise InputError(f"Cannot write {target}: it is write-protected. Choose another name.")
    return target


@contextmanager
def reserved(path: PathLike) -> Iterator[Path]:
    """Keep other jobs from writing `path`. Yields a scratch path beside it, whose name is plain ASCII."""
    target = check_writable(path).resolve()
    suffix = Path(path).suffix if Path(path).suffix.isascii() else ""
    with ExitStack() as stack:
        try:
            start = stack.enter_context(sole_writer(target))
        except OSError as error:
            raise FileError(f"Cannot write {path}: {cause_of(error)}.") from error
        yield target.with_name(f"{start}.part{suffix}")


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` only if the block succeeds."""
    with reserved(path) as scratch:
        try:
            yield scratch
            with scratch.open("r+b") as file:
                os.fsync(file.fileno())  # a network disk may report only now that it is full
        except BaseException as error:
            cause = _fault_of_disk(error, scratch)
            with suppress(OSError):
                scratch.unlink()
            if cause:
                notes = getattr(error, "__notes__", [])
                raise FileError(" ".join([f"Cannot write {path}: {cause_of(cause)}.", *notes])) from error
            raise
        _put_in_place(scratch, Path(path))


def _fault_of_disk(error: BaseException, scratch: Path) -> BaseException | None:
    """Why the scratch file could not be written, if that is what `error` is about."""
    named = getattr(error, "filename", None)
    ours = scratch.name in str(named) if named else getattr(error, "errno", None) in _OF_THE_DISK
    if isinstance(error, InputError) or not (ours or "NetCDF: " in str(error)):
        return None
    try:  # NetCDF calls a full disk an "HDF error" or "Permission denied". Writing a little more finds the cause.
        with scratch.open("ab") as file:
            file.write(os.urandom(2**20))
    except OSError as cause:
        return cause
    return error


def _put_in_place(scratch: Path, path: Path) -> None:
    """If the target cannot be replaced, as on Windows while it is open, the finished file gets another name."""
    target = path.resolve()
    with suppress(OSError):
        shutil.copymode(target, scratch)
    for attempt in range(_TRIES):
        try:
            time.sleep(_PAUSE * bool(attempt))
            refuse_input(path, files_read())  # it may have been read since the work began
            scratch.replace(target)
            return
        except InputError as error:
            problem = str(error)
            break
        except OSError as error:
            problem = f"Cannot replace {path} ({cause_of(error)}). Is it open in another program?"
    names = (target.with_stem(f"{target.stem}-{number}") for number in count(2))
    with suppress(OSError):
        scratch = scratch.rename(next(name for name in names if not os.path.lexists(name)))
    raise FileError(f"{problem} The finished file is kept as {scratch}.")
