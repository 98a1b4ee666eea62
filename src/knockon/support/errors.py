"""The errors that Knockon raises on purpose."""

import logging
import os
from collections.abc import Iterable
from difflib import get_close_matches

from knockon.support.lookalikes import meant


class KnockonError(Exception):
    """A failure with a message meant for the user. Every error that Knockon raises on purpose is one.

    Example:
        >>> try:
        ...     ko.read_result("missing.nc")
        ... except ko.KnockonError as error:
        ...     print(error)
        missing.nc: no such file.
    """


class InputError(KnockonError, ValueError):
    """A mistake in a table, scenario or argument. The message says where it is and how to correct it.

    Example:
        >>> try:
        ...     ko.Shock(regoin="JPN", loss=0.5)
        ... except ko.InputError as error:
        ...     print(error)
        regoin: unknown key. Did you mean 'region'?
    """


class FileError(InputError, OSError):
    """A fault of the disk or of permissions. The message names the file and the cause."""


def cause_of(error: BaseException) -> str:
    """The system's or a library's own words, without numbers and file names."""
    number = getattr(error, "errno", None) or 0
    words = os.strerror(number) if number > 0 and "[WinError" not in str(error) else None
    return (words or getattr(error, "strerror", None) or str(error)).rstrip(".")


def warned(note: str) -> str:
    """Log a warning, and return it so that it can be kept among the notes too."""
    logging.getLogger("knockon").warning("%s", note)
    return note


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that points from a wrong word to the valid ones."""
    by_folded = {choice.casefold(): choice for choice in choices}
    if intended := meant(word, by_folded.values()):
        return f"Did you mean {intended!r}?"
    close = get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.6)
    if close:
        return f"Did you mean {by_folded[close[0]]!r}?"
    return f"Choose from: {some(by_folded.values(), 25)}."


def some(items: Iterable[str], most: int = 6) -> str:
    """The first few items as text, with a count of the rest."""
    listed = list(items)
    rest = f" and {len(listed) - most} more" if len(listed) > most else ""
    return ", ".join(listed[:most]) + rest
