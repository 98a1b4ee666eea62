"""The guard that keeps an output from replacing a file that its job reads.

Whatever opens a user's file calls `reading`, and `files.replacing` calls `refuse_input`. What outlives a job (a
table, a scenario, a result) remembers the job's files, and brings them to the next job that uses it.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from knockon.support.errors import InputError

_read: ContextVar[set[Path] | None] = ContextVar("files read", default=None)


@contextmanager
def job(earlier: Iterable[Path] = ()) -> Iterator[None]:
    """A block or function whose inputs are the files read in it, `earlier` ones, and those of a job around it."""
    outer, own = _read.get(), {*files_read(), *earlier}
    token = _read.set(own)
    try:
        yield
    finally:
        _read.reset(token)
        if outer is not None:
            outer |= own


def reading(path: Path) -> Path:
    """Note a file as an input of the present job. For a file in an archive, that is the archive."""
    if (read := _read.get()) is not None:
        read.add(next((file for file in (path, *path.parents) if file.is_file()), path).resolve())
    return path


def using(earlier: Iterable[Path]) -> None:
    """Note the files that a table, a shock or a result was made from as inputs of the present job."""
    if (read := _read.get()) is not None:
        read.update(earlier)


@contextmanager
def glancing() -> Iterator[None]:
    """Within the block files are only looked into to see what they are, which makes none an input."""
    token = _read.set(None)
    try:
        yield
    finally:
        _read.reset(token)


def files_read() -> frozenset[Path]:
    """The inputs of the present job, so far."""
    return frozenset(_read.get() or ())


def refuse_input(target: Path, inputs: Iterable[Path]) -> None:
    """Fail if `target` is one of `inputs`, by any name: a link, or another letter case where that is the same."""
    for source in inputs if target.exists() else ():
        with suppress(OSError):  # the input has gone
            if target.samefile(source):
                raise InputError(
                    f"{target} is an input: it is the file to read, or one that the figures were made from. "
                    "Choose another name for the output."
                )
