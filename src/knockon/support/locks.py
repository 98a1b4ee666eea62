"""One writer for each output, and clearing up after one that was killed.

A writer holds a lock on a hidden file beside its output. The system frees the lock when the process ends in any
way, so a lock file that is free marks what a dead process left behind.
"""

import errno
import hashlib
import os
import platform
import re
import sys
import time
import unicodedata
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import IO

from knockon.support.errors import InputError

_PREFIX = ".knockon-"
_TRIES, _PAUSE = 4, 0.1  # seconds; whoever is only clearing up holds a lock for a moment
_held: ContextVar[tuple[tuple[Path, str], ...]] = ContextVar("locks held", default=())


@contextmanager
def sole_writer(target: Path) -> Iterator[str]:
    """Keep other jobs from writing `target`. Yields how the names of scratch files beside it must begin."""
    name = unicodedata.normalize("NFC", target.name).casefold()  # all one file on Windows and macOS
    digest = hashlib.sha256(name.encode(errors="replace")).hexdigest()[:12]
    path = target.with_name(f"{_PREFIX}{digest}.lock")
    if held := dict(_held.get()).get(path):
        yield held
        return
    _clear_up(target.parent)
    with _acquired(path, target) as file:
        try:
            _remove_scratch(file, path.parent)
            start = f"{_PREFIX}{uuid.uuid4().hex[:12]}"
            file.truncate(0)
            file.write(f"{start} {platform.node()}".encode())
            token = _held.set((*_held.get(), (path, start)))
            try:
                yield start
            finally:
                _held.reset(token)
        finally:
            _remove(file, path)


def _acquired(path: Path, target: Path) -> IO[bytes]:
    for _ in range(_TRIES):
        try:
            file = path.open("a+b", buffering=0)
        except PermissionError:
            if not path.exists():  # else it is being removed, or is another user's
                raise
        else:
            if _lock(file, path) is not False:
                return file
            file.close()
        time.sleep(_PAUSE)
    raise InputError(
        f"Another Knockon job is writing {target}, and holds {path.name}. Wait for it, or choose another name."
    )


def _clear_up(folder: Path) -> None:
    """Some shared disks keep each machine's locks apart, so only this machine's files are judged."""
    for path in folder.glob(f"{_PREFIX}*.lock"):
        with suppress(OSError), path.open("r+b", buffering=0) as file:
            if _owner(file)[1] == platform.node() and _lock(file, path):
                _remove_scratch(file, folder)
                _remove(file, path)


def _owner(file: IO[bytes]) -> tuple[str, str]:
    """How the names of the holder's scratch files begin, and its machine."""
    file.seek(0)
    start, _, machine = file.read(1000).decode(errors="replace").partition(" ")
    return start, machine


def _remove_scratch(file: IO[bytes], folder: Path) -> None:
    if re.fullmatch(rf"{re.escape(_PREFIX)}[0-9a-f]{{12}}", start := _owner(file)[0]):
        for scratch in folder.glob(f"{start}.part*"):
            with suppress(OSError):
                scratch.unlink()


def _remove(file: IO[bytes], path: Path) -> None:
    """Windows removes no open file. Elsewhere it must go while it is locked, or the next holder's would."""
    if sys.platform == "win32":
        file.close()
    with suppress(OSError):
        path.unlink()


def _lock(file: IO[bytes], path: Path) -> bool | None:
    """Whether the lock was free and is now ours. None on a disk that has no locks."""
    try:
        if sys.platform == "win32":
            import msvcrt

            file.seek(2**20)  # beyond the text, as locked bytes cannot be read
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        return os.path.samestat(os.fstat(file.fileno()), path.stat())  # its last holder may have removed it
    except OSError as error:
        return False if error.errno in (errno.EAGAIN, errno.EACCES, errno.ENOENT) else None
