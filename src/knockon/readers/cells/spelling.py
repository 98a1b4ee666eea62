"""What the user has said about how a table's files are written, for the cases that a file leaves open."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from knockon.support.errors import InputError

stated_encoding: ContextVar[str | None] = ContextVar("encoding", default=None)  # None beside a table
stated_decimal: ContextVar[str | None] = ContextVar("decimal", default=None)


@contextmanager
def spelt(encoding: str | None, decimal: str | None) -> Iterator[None]:
    """Within the block, every text file has this encoding and decimal mark. None: as the file shows."""
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal: should be '.' or ',', not {decimal!r}.")
    try:
        "a".encode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"encoding: {encoding!r} is unknown. Give one such as cp1250 or cp932.") from None
    tokens = stated_encoding.set(encoding or ""), stated_decimal.set(decimal)
    try:
        yield
    finally:
        stated_encoding.reset(tokens[0])
        stated_decimal.reset(tokens[1])
