"""Telling a classification from its codes. The sections of all but ISIC Rev. 4 are model-labelled."""

import csv
import re
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import NamedTuple

MOST = 0.85  # of a table's labels must be codes of one classification
_PREFIX = r"(?:(?:CPA|TTL|DOM|IND|NACE|ISIC)[_ ]|[A-Z]_(?=\d))?"
_NUMBERS = re.compile(_PREFIX + r"([A-Z]?)(\d\d)(.*)", re.IGNORECASE)
_LAST_NUMBER = re.compile(r"(?:(?:[-_T+]|, ?)[A-Z]?(\d\d))+(?!\d)", re.IGNORECASE)
_LETTERS = re.compile(_PREFIX + r"([A-U])(?:[-_Tt+]?([A-U]))?")


class Sector(NamedTuple):
    section: str
    name: str = ""


Spans = dict[str, list[Sector]]  # by label, what it covers


@cache
def classification(scheme: str) -> dict[str, Sector]:
    lines = files(__package__).joinpath("classifications.csv").read_text("utf-8").splitlines()
    return {code: Sector(*rest) for name, code, *rest in csv.reader(lines) if name == scheme}


def by_codes(labels: Sequence[str]) -> tuple[str, dict[str, Sector]]:
    """The classification that fits best, and the sectors that it knows."""
    candidates = {
        "WIOD's 35 sectors": _wiod(labels),
        "ISIC Rev. 4 or NACE Rev. 2": _isic(labels, 4),
        "ISIC Rev. 3 or NACE Rev. 1": _isic(labels, 3),
        "NAICS": _naics(labels),
    }
    title = max(candidates, key=lambda title: _fit(candidates[title]))
    found = candidates[title]
    if len(found) < MOST * len(labels):
        return "", {}
    return title, {label: _joined(parts) for label, parts in found.items()}


def _fit(found: Spans) -> tuple[int, int]:
    """The labels that a classification knows, and those of them that lie within one section."""
    return len(found), sum(len({part.section for part in parts}) == 1 for parts in found.values())


def _spans_an_economy(found: Spans) -> bool:
    """A few letters or numbers are no evidence, so bare codes must reach from farming to services."""
    sections = {part.section for parts in found.values() for part in parts}
    return len(sections) >= 8 and "A" in sections


def _wiod(labels: Sequence[str]) -> Spans:
    known = classification("wiod")
    return (
        {label: [known[label.lower()]] for label in labels} if {*map(str.lower, labels)} == {*known} else {}
    )


def _naics(labels: Sequence[str]) -> Spans:
    known = classification("naics")
    found = {label: [Sector(known[label[:2]].section)] for label in labels if label[:2] in known}
    return found if _spans_an_economy(found) else {}


def _isic(labels: Sequence[str], revision: int) -> Spans:
    """Sections such as C or R_S, and divisions such as C19, C10-C12, 10T12, CPA_A01 or i40.11."""
    sections, divisions = classification(f"sections{revision}"), classification(f"divisions{revision}")
    found, letters, numbers, own_letters = {}, {""}, set(), set()
    for label in labels:
        if (match := _LETTERS.fullmatch(label)) and match[1] in sections:
            found[label] = _between(sections, match[1], match[2])
            letters.add(match[2] or match[1])
        elif match := _NUMBERS.fullmatch(label):
            numbers.add(match[2])
            if match[2] in divisions:
                last = _LAST_NUMBER.match(match[3])
                span = _between(divisions, match[2], last and last[1])
                section = span[0].section
                whole = revision == 4 and span == [s for s in divisions.values() if s.section == section]
                found[label] = [sections[section]] if whole else span
                own_letters |= {match[1]} & {section}
    if len(own_letters) > 1 or any(re.search(r"\d\dT\d\d", label) for label in found):
        return found  # no other labels look like these
    if numbers:
        plausible = max(numbers) >= "68" and not {"03", "04", "05"} <= numbers  # else they are a count
    else:
        plausible = max(letters) >= ("R" if revision == 4 else "O")  # only Rev. 4 goes beyond Q
    return found if plausible and _spans_an_economy(found) else {}


def _between(codes: dict[str, Sector], first: str, last: str | None) -> list[Sector]:
    return [sector for code, sector in codes.items() if first <= code <= max(first, last or "")]


def _joined(parts: list[Sector]) -> Sector:
    """Several as one, in the section of the first."""
    names = [parts[0].name, *(part.name[0].lower() + part.name[1:] for part in parts[1:])]
    return Sector(parts[0].section, ", ".join(names[:3]) + " etc." * (len(names) > 3))
