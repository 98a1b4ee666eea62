"""Numbers as people and spreadsheets write them: 1234.5, 1,234.5, 1.234,5, 1 234,5 or (1234.5)."""

import re
from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from knockon.support.arrays import Bools, Floats
from knockon.support.errors import InputError

Place = Callable[[int], str]  # from a cell's position to words such as "flows.csv, line 3: value"

SHARES = re.compile("loss|share|rebuilt_by|change|.*_(capacity|share|factor|rate)")  # may be in per cent
_NARROW = {0xFEE0 + ord(sign): sign for sign in "+,-.0123456789"}  # from the wide forms of East Asian text
_SAMPLE = 10_000  # numbers, among which one shows that a point is the decimal mark
_GAP = "[ \u00a0\u202f\u2009'\u2019]"
_SIGNS = (  # other spellings of a sign, and currency signs, which say nothing about the amount
    ("[\u2212\u2013]", "-"),
    (r"^(-?)[$€£¥][ \x{a0}]?|[ \x{a0}]?[$€£¥]$", r"\1"),
    (r"^\((.+)\)$", r"-\1"),
    (r"^([0-9].*)-$", r"-\1"),
    (r"^\+", ""),
)


def _pattern(mark: str, other: str) -> str:
    group = f"(?:[{other}]|{_GAP})"
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+|[1-9][0-9]?(?:{group}[0-9]{{2}})+{group}[0-9]{{3}})"
    return rf"^-?(?:{whole}(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][-+]?[0-9]+)?$"


_SPELLINGS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_OTHER = {".": ",", ",": "."}
_NUMBER = re.compile("|".join(_SPELLINGS.values()))


def is_number(text: str) -> bool:
    return bool(_NUMBER.match(text.translate(_NARROW).strip("()+$€£¥\u2212")))


def shows_decimal_comma(text: str) -> bool:
    return bool(re.match(_SPELLINGS[","], text)) and not re.match(_SPELLINGS["."], text)


class Numerals:
    """Reads the numbers of one column or matrix, which share a decimal mark.

    `decimal` is the mark, if known. Otherwise the first number that can be read in only one way sets it. If none
    does, 1,234 is ambiguous, and so is 1.234 unless `point_is_usual`, as it is in all but semicolon files.
    """

    def __init__(self, decimal: str | None = None, point_is_usual: bool = True) -> None:
        self.decimal, self.point_is_usual = decimal, point_is_usual

    def read(self, cells: pa.Array, place: Place) -> Floats | None:
        """The cells as finite numbers, or None while their decimal mark is open: see `settle`."""
        numeric = pa.types.is_floating(cells.type)
        if (numeric or self.decimal == ".") and (values := _plain(cells)) is not None:
            return values
        text = pc.utf8_trim_whitespace(cells.cast(pa.string()) if numeric else cells)
        if self.decimal is None and (values := _plain(text)) is not None:
            if not pc.any(pc.match_substring(text, ".")).as_py():
                return values
            if not _fits(text[:_SAMPLE], ",").all():
                self.decimal = "."
                return values
        if pc.any(pc.match_substring_regex(text, r"[^-0-9.,]|.-")).as_py():
            text = pa.array([cell.translate(_NARROW) for cell in text.to_pylist()], text.type)
            for pattern, plain in _SIGNS:
                text = pc.replace_substring_regex(text, pattern, plain)
        fits = {mark: _fits(text, mark) for mark in _SPELLINGS}
        if not (either := fits["."] | fits[","]).all():
            raise not_a_number(cells, int(either.argmin()), place)
        if self.decimal is None and (telling := fits["."] != fits[","]).any():
            self.decimal = "." if fits["."][telling.argmax()] else ","
        if self.decimal is None and pc.any(pc.match_substring_regex(text, "[.,]")).as_py():
            return None
        mark = self.decimal or "."
        if not fits[mark].all():
            at = int(fits[mark].argmin())
            raise InputError(
                f"{place(at)} is {cells[at].as_py()!r}, but the decimal mark of the other numbers is {mark!r}. "
                "Write them all in one way."
            )
        text = pc.replace_substring_regex(text, f"[{_OTHER[mark]}]|{_GAP}", "")
        values = pc.cast(pc.replace_substring(text, ",", "."), pa.float64()).to_numpy(zero_copy_only=False)
        if not (finite := np.isfinite(values)).all():
            raise not_a_number(cells, int(finite.argmin()), place)
        return values

    def settle(self, cells: pa.Array, place: Place) -> Floats:
        """As `read`, when there are no more numbers to learn from."""
        if (values := self.read(cells, place)) is not None:
            return values
        doubtful = pc.match_substring_regex(cells, "," if self.point_is_usual else "[.,]")
        if (at := pc.index(doubtful, True).as_py()) >= 0:
            text = cells[at].as_py().strip()
            raise InputError(
                f"{place(at)} is {text!r}, which is ambiguous: no number shows whether that is a decimal mark or "
                f"a thousands separator. Write {re.sub('[.,]', '', text)} or {text}0 or, for a table, set "
                "`decimal` to '.' or ','."
            )
        return Numerals(".").settle(cells, place)


def _plain(cells: pa.Array) -> Floats | None:
    try:
        values = pc.cast(cells, pa.float64()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        return None
    return values if np.isfinite(values).all() else None


def _fits(text: pa.Array, mark: str) -> Bools:
    return pc.match_substring_regex(text, _SPELLINGS[mark]).to_numpy(zero_copy_only=False)


def not_a_number(cells: pa.Array, at: int, place: Place) -> InputError:
    return InputError(f"{place(at)} should be a number, not {cells[at].as_py()!r:.60}.")
