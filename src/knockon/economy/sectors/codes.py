"""Reading a list of labels as the codes of a classification. The links to ISIC Rev. 4 are model-labelled."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from typing import NamedTuple

from knockon.economy.sectors import isic
from knockon.economy.sectors.isic import Codes

_STRAYS = 0.15  # the share of labels that may be no codes at all, such as a sector that the user added
_PREFIX = re.compile(r"^(?:CPA|TTL|DOM|IND|NACE|ISIC|NAICS|NM|NPISH)[_ ]?(?=[A-Z\d])|^[A-Z]_(?=\d)")
_NUMBERED = re.compile(r"([A-Z]?)(\d\d)\.?(\d*)(.*)")
_FURTHER = re.compile(r" ?([-_T+&,/\u2013]|TO) ?[A-Z]?(\d[\d.]*)")
_BEFORE_NAME = re.compile(
    r"([A-Z]{0,2}\d[\w.+\u2013-]*?|[A-V](?:[-_+]?[A-V])*)[ _:.)\u2013-]+(?=[^\W\d_]{3})"
)
_LETTERED = re.compile(r"[A-V](?: ?(?:[-_t+&,/\u2013]|to)? ?[A-V])*")


class Coded(NamedTuple):
    isic: Codes
    name: str


class Reading(NamedTuple):
    """What the labels would mean in one classification."""

    title: str
    sectors: dict[str, Coded]
    distinctive: bool  # no other list looks like this one; else the classification is a guess


class Misfit(Exception):
    """A label has the form of a classification's codes, but is none of them."""


@cache
def classification(scheme: str) -> dict[str, Coded]:
    """A classification's codes, with what each covers. ISIC Rev. 5 and NACE Rev. 2 amend ISIC Rev. 4."""
    if scheme == "isic4":
        return {code: Coded(isic.parse(code), name) for code, name in isic.NAMES.items()}
    own = {
        code.upper(): Coded(isic.parse(covers), name or isic.name_of(isic.parse(covers)))
        for among, code, covers, name in isic.records("classifications.csv")
        if among == scheme
    }
    if scheme == "nace2":
        return {code: one for code, one in classification("isic4").items() if len(code) < 4} | own
    return classification("nace2") | own if scheme == "isic5" else own


def readings(labels: Sequence[str]) -> Iterator[Reading]:
    """Each classification that the whole list fits, the more common first.

    >>> [reading.title for reading in readings(["A01", "C10-C12", "K64"])]
    ['ISIC Rev. 4 or NACE Rev. 2']
    """
    codes = _bare(labels)
    if {code.upper() for code in labels} == {*classification("wiod")}:
        yield Reading("WIOD's 35 sectors", {x: classification("wiod")[x.upper()] for x in labels}, True)
    if _is_count([*codes.values()]):
        return
    older = any(re.fullmatch(r"C\d\d(T\d\d)?[A-Z]{3}", label) for label in labels)  # the OECD's, until 2016
    nace = any(re.search(r"CPA|NACE|49\.?[45]", label) for label in labels)
    schemes: dict[str, Callable[[str], Coded | None]] = {
        "ISIC Rev. 4 or NACE Rev. 2": partial(_by_letter_or_number, "nace2" if nace else "isic4"),
        "ISIC Rev. 3 or NACE Rev. 1": partial(_by_letter_or_number, "isic3"),
        "ISIC Rev. 5 or NACE Rev. 2.1": partial(_by_letter_or_number, "isic5"),
        "NAICS": _naics,
        "ANZSIC": partial(_by_letter_or_number, "anzsic"),
        "GTAP": lambda code: classification("gtap").get(code.upper()),
    }
    for title, read in schemes.items():
        if older and "Rev. 3" not in title:
            continue
        try:
            found = {label: one for label, code in codes.items() if (one := read(code))}
        except Misfit:
            continue
        if found and len(found) >= (1 - _STRAYS) * len(labels):
            lettered = {code[0] for code in codes.values() if re.match(r"[A-V]\d\d", code)}
            spans = any(re.search(r"\d\dT\d\d", code) for code in codes.values())
            yield Reading(title, found, len(lettered) > 1 or spans or (title == "GTAP" and len(found) > 3))


def _bare(labels: Sequence[str]) -> dict[str, str]:
    """The labels without what is no part of a code: a known prefix, or one that they all have, and a name."""
    codes = [_PREFIX.sub("", label.strip()) for label in labels]
    worded = [_BEFORE_NAME.match(code) for code in codes]
    if sum(map(bool, worded)) >= (1 - _STRAYS) * len(codes):
        codes = [match[1] if match else code for match, code in zip(worded, codes, strict=True)]
    stems = {re.split(r"\d", code)[0] for code in codes}
    common = stems.pop() if len(stems) == 1 else ""
    return {label: code.removeprefix(common) for label, code in zip(labels, codes, strict=True)}


def _is_count(codes: list[str]) -> bool:
    numbers = sorted({int(code) for code in codes if code.isdecimal()})
    return len(numbers) > len(codes) / 2 and numbers[-1] - numbers[0] < len(numbers)


def _naics(code: str) -> Coded | None:
    known = classification("naics")
    if re.fullmatch(r"\d\d[-_]\d\d", code):
        return _joined([_finest(known, end) for end in (code[:2], code[3:])])
    return _finest(known, code.upper()) if code[:1].isdigit() else known.get(code.upper())


def _finest(known: dict[str, Coded], code: str) -> Coded:
    for size in range(len(code), min(len(code), 2) - 1, -1):
        if code[:size] in known:
            return known[code[:size]]
    raise Misfit


def _by_letter_or_number(scheme: str, code: str) -> Coded | None:
    """Sections such as C, R_S or MN, and numbers such as C19, C10-C12, 10T12, 35.1 or 4."""
    known = classification(scheme)
    if _LETTERED.fullmatch(code):
        return _letters(known, code)
    if not (match := _NUMBERED.fullmatch(re.sub(r"^(?=\d(?!\d))", "0", code.upper()))):
        return None
    letter, last, rest = match[1], match[2] + match[3], match[4]
    parts = [_finest(known, last)]
    if letter and not isic.shared(parts[0].isic, _finest(known, letter).isic):
        raise Misfit
    while further := _FURTHER.match(rest):
        number, rest = further[2].replace(".", ""), rest[further.end() :]
        number = last[: len(last) - 1] + number if len(number) == 1 else number  # 49.1-2
        if number <= last:  # it goes on counting within the division, as in 10.2-03
            break
        size = max(2, min(len(last), len(number)))
        if further[1] not in "+&,/":
            parts += [one for key, one in known.items() if len(key) == size and last < key <= number]
        if number[:2] in known:  # a span may end on a number that is not in use
            parts.append(_finest(known, number))
        last = number
    return _joined(parts)


def _letters(known: dict[str, Coded], code: str) -> Coded | None:
    spanned = re.sub(r"(?<=[A-V])T(?=[A-V]$)", "-", code) if len(code) == 3 and code != "STU" else code
    letters = re.findall("[A-V]", spanned)
    if letters != sorted({*letters}):
        return None  # a word
    parts = [_finest(known, letter) for letter in letters]
    if len(letters) == 2 and re.search(r"[-_t\u2013]", spanned):
        parts = [one for key, one in sorted(known.items()) if letters[0] <= key <= letters[1]]
    return _joined(parts)


def _joined(parts: list[Coded]) -> Coded:
    parts = list(dict.fromkeys(parts))
    codes = isic.merged(code for part in parts for code in part.isic)
    whole = len(parts) > 1 and codes in isic.SECTIONS.values()
    return Coded(codes, isic.name_of(codes) if whole else isic.listed([part.name for part in parts]))
