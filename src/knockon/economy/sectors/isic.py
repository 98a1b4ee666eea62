"""ISIC Rev. 4, in which every sector is described: sections, divisions, and the few groups that rules tell apart."""

import csv
import re
from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from itertools import groupby

Codes = tuple[str, ...]  # divisions, groups or classes; the first is the main one


def records(file: str) -> list[list[str]]:
    """The lines of a file of this package, without its header."""
    return list(csv.reader(files(__package__).joinpath(file).read_text("utf-8").splitlines()))[1:]


_LINES = records("isic.csv")
NAMES = {code: name for code, _, name in _LINES}
SECTION = {code: section for code, section, _ in _LINES if code.isdigit()}
DIVISIONS = tuple(code for code in SECTION if len(code) == 2)
SECTIONS = {
    letter: tuple(code for code in DIVISIONS if SECTION[code] == letter)
    for letter in NAMES
    if letter.isalpha()
}
GOODS = frozenset("ABC")  # the sections whose output is stored and shipped
_PART = re.compile(r"([A-U]?)(\d{1,4})?(?:-([A-U]?)(\d{1,4})?)?")


@cache
def parse(text: str) -> Codes:
    """The codes in a text. A group or class that is not told apart gives the code above it.

    text: divisions, groups, section letters or spans of them, with spaces or commas between.

    >>> parse("26-27"), parse("D35.1, 36"), parse("I"), parse("2011")
    (('26', '27'), ('351', '36'), ('55', '56'), ('20',))
    """
    tidy = re.sub(r"\s*(?:[-\u2013]|(?<=\d)T(?=\d))\s*", "-", text.upper().replace(".", ""))
    return merged(code for part in re.findall(r"[^\s,;|+_]+", tidy) for code in _span(part))


def _span(part: str) -> Codes:
    if not (match := _PART.fullmatch(part)):
        raise ValueError(part)
    first = _end(match[1], match[2])
    last = _end(match[3], match[4]) if "-" in part else first
    if first[0] > last[-1]:
        raise ValueError(part)
    between = (code for code in SECTION if first[0] < code < last[-1] and len(code) == len(first[0]))
    return (*first, *between, *last)


def _end(letter: str, number: str | None) -> Codes:
    codes = (known(number.zfill(2)),) if number else SECTIONS.get(letter, ("",))
    if not codes[0] or letter not in ("", SECTION[codes[0]]):
        raise ValueError(letter + (number or ""))
    return codes


def known(number: str) -> str:
    """The finest code that a number begins with, or nothing."""
    return next((number[:size] for size in (4, 3, 2) if number[:size] in SECTION), "")


def merged(codes: Iterable[str]) -> Codes:
    """Each code once, in order. One that another includes gives its place to that other."""
    each = dict.fromkeys(codes)
    widest = (next(code[:size] for size in (2, 3, 4) if code[:size] in each) for code in each)
    return tuple(dict.fromkeys(widest))


def shared(codes: Codes, others: Codes) -> Codes:
    """What both cover, in the finer codes of the two."""
    return merged(max(a, b) for a in codes for b in others if a.startswith(b) or b.startswith(a))


def sections_of(codes: Codes) -> str:
    """The letters of the sections that the codes lie in, the main one first."""
    return "".join(dict.fromkeys(SECTION[code] for code in codes))


def as_text(codes: Codes) -> str:
    """The codes as `parse` reads them. A span that a spreadsheet would take for a date has its letters.

    >>> as_text(("26", "27", "351")), as_text(("10", "11", "12"))
    ('26-27 351', 'C10-C12')
    """
    place = {code: n for n, code in enumerate(DIVISIONS)}
    parts = []
    for _, run in groupby(enumerate(codes), lambda at: place[at[1]] - at[0] if at[1] in place else at[1]):
        first, *rest = (code for _, code in run)
        ends = [first, *rest[-1:]]
        parts.append("-".join(SECTION[end] * bool(rest and first <= "12") + end for end in ends))
    return " ".join(parts)


def name_of(codes: Codes) -> str:
    """A short name for what the codes cover.

    >>> name_of(("13", "14")), name_of(("55", "56"))
    ('Textiles, clothing', 'Hotels and food services')
    """
    whole = {code: letter for letter, own in SECTIONS.items() if {*own} <= {*codes} for code in own}
    return listed([NAMES[code] for code in dict.fromkeys(whole.get(code, code) for code in codes)])


def listed(names: list[str]) -> str:
    """Several names as one."""
    shown = [
        name if not n or name[:2].isupper() else name[:1].lower() + name[1:] for n, name in enumerate(names)
    ]
    return ", ".join(shown[:3]) + " etc." * (len(names) > 3)
