"""Getting at a file's bytes, packed or not. A file in a zip archive has the path `archive.zip/name`."""

import bz2
import gzip
import io
import lzma
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any, Literal
from zipfile import BadZipFile, ZipFile

from knockon.readers.cells.limits import MAX_WORKBOOK_BYTES, check_unpacked
from knockon.support.errors import InputError, some, suggest
from knockon.support.inputs import glancing, reading

Kind = Literal["folder", "archive", "workbook", "parquet", "netcdf", "text"]

_UNPACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_KINDS: dict[bytes, Kind] = {
    b"PK\x03\x04": "archive",
    b"PK\x05\x06": "archive",
    b"\xd0\xcf\x11\xe0": "workbook",
    b"PAR1": "parquet",
    b"\x89HDF": "netcdf",
    b"CDF\x01": "netcdf",
    b"CDF\x02": "netcdf",
}
CHUNK = 1 << 18  # bytes read at a time
_PICKLES = (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05")
_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".ods")


def kind_of(path: Path) -> Kind:
    """What a path holds, by its content."""
    if path.is_dir():
        return "folder"
    with glancing(), open_bytes(path) as stream:
        start = stream.read(8)
    if start.startswith(_PICKLES):
        raise InputError(f"{path}: is a pickle, which could run code, and is never opened. Save it as CSV.")
    kind: Kind = next((kind for magic, kind in _KINDS.items() if start.startswith(magic)), "text")
    if kind == "archive" and path.suffix.lower() in _WORKBOOKS:
        return "workbook"
    if kind == "archive" and path.is_file():
        with open_archive(path) as archive:
            return "workbook" if "[Content_Types].xml" in archive.namelist() else "archive"
    return kind


def is_container(path: Path) -> bool:
    """Whether `path` is a folder, or a zip archive on disk."""
    return path.is_dir() or (path.is_file() and kind_of(path) == "archive")


def files_beside(path: Path) -> list[Path]:
    """The files in the same folder, which may lie in an archive."""
    container = next(parent for parent in path.parents if parent.exists())
    return [file for file in files_in(container) if file.parent == path.parent]


def files_in(path: Path) -> list[Path]:
    """The files of a folder, or those at any depth of a zip archive, without hidden ones."""
    if path.is_dir():
        names = [file.name for file in path.iterdir() if file.is_file()]
    else:
        with open_archive(path) as archive:
            names = [entry.filename for entry in archive.infolist() if not entry.is_dir()]
    hidden = (".", "__MACOSX", "~$", "/")
    return [path / name for name in sorted(names) if not any(p.startswith(hidden) for p in Path(name).parts)]


def only_file(path: Path) -> Path:
    """The one table in an archive or folder."""
    files = [
        file
        for file in files_in(path)
        if file.suffix.lower() not in (".pdf", ".doc", ".docx", ".md", ".html", ".json")
        and not any(word in file.name.lower() for word in ("readme", "read_me", "licen"))
    ]
    if not files:
        raise InputError(f"{path}: holds no table.")
    if len(files) > 1:
        raise InputError(
            f"{path}: holds {len(files)} files ({some(file.name for file in files)}). Name the one to read, "
            f"as in {files[0]}."
        )
    return files[0]


def open_archive(path: Path, content: IO[bytes] | None = None) -> ZipFile:
    try:
        return ZipFile(content or path)
    except (BadZipFile, NotImplementedError, ValueError) as error:
        raise InputError(f"{path}: is damaged or cut off ({error}). Fetch or save it again.") from None


@contextmanager
def open_bytes(path: Path) -> Iterator[IO[bytes]]:
    """The unpacked content of a file."""
    with ExitStack() as stack:
        stream: Any
        if reading(path).is_file():
            stream, size = stack.enter_context(path.open("rb")), path.stat().st_size
        else:
            member, size = _open_member(path, stack)
            stream = io.BufferedReader(_Unpacked(member, path, size), CHUNK)
        for magic, unpack in _UNPACKERS.items():
            if stream.peek(8).startswith(magic):
                stream = io.BufferedReader(_Unpacked(stack.enter_context(unpack(stream)), path, size), CHUNK)
                break
        yield stream


def read_bytes(path: Path) -> bytes:
    """A whole file, for the formats that cannot be read as a stream."""
    content = io.BytesIO()
    with open_bytes(path) as stream:
        while chunk := stream.read(1 << 24):
            content.write(chunk)
            check_unpacked(path, content.tell(), content.tell(), MAX_WORKBOOK_BYTES)
    return content.getvalue()


def _open_member(path: Path, stack: ExitStack) -> tuple[IO[bytes], int]:
    if path.exists():
        raise InputError(f"{path}: is {'a folder' if path.is_dir() else 'not a regular file'}. Name a file.")
    outer = next((parent for parent in path.parents if parent.is_file()), None)
    if outer is None or kind_of(outer) != "archive":
        raise InputError(f"{path}: no such file.")
    archive, name = stack.enter_context(open_archive(outer)), path.relative_to(outer).as_posix()
    entries = {Path(entry.filename).as_posix(): entry for entry in archive.infolist()}
    if name not in entries:
        raise InputError(f"{outer}: holds no {name}. {suggest(name, entries)}")
    entry = entries[name]
    check_unpacked(path, entry.file_size, entry.compress_size)
    try:
        return stack.enter_context(archive.open(entry)), entry.compress_size
    except (BadZipFile, RuntimeError) as error:  # a password, or a rare way of packing
        reason = "it has a password" if entry.flag_bits & 1 else error
        raise InputError(f"{path}: cannot be unpacked ({reason}). Unpack it yourself.") from None


class _Unpacked(io.RawIOBase):
    """An unpacking stream that keeps to the limits, and tells where a damaged file ends."""

    def __init__(self, stream: Any, path: Path, packed: int) -> None:
        self._stream, self._path, self._packed = stream, path, packed
        self._size = self._lines = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            chunk = self._stream.read1(len(buffer))
        except (EOFError, OSError, BadZipFile, zlib.error, lzma.LZMAError) as error:
            raise InputError(
                f"{self._path}, line {self._lines + 1}: the packed file is cut off or damaged here ({error}). "
                "Fetch or save it again."
            ) from None
        self._size += len(chunk)
        self._lines += chunk.count(b"\n")
        check_unpacked(self._path, self._size, self._packed)
        buffer[: len(chunk)] = chunk
        return len(chunk)
