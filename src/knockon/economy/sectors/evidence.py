"""Weighing what a table's codes, names, order and flows say of its sectors."""

import re
from collections.abc import Mapping
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from knockon.economy.sectors import isic
from knockon.economy.sectors.codes import Coded, Reading, readings
from knockon.economy.sectors.isic import Codes
from knockon.economy.sectors.names import Named, read_names
from knockon.economy.sectors.sector import Sector
from knockon.economy.sectors.shape import Shape

if TYPE_CHECKING:
    from knockon.economy.table import Economy

BY_NAME = "by their names"
_DISSENT = 0.2  # of the names may be against a classification, as some are always misread
_CONFIRMING = 3  # names that agree with a guessed classification make it more than a guess
_PROVING = 30  # and so many make it likelier that the odd name is misread
_IN_ORDER = 0.5  # of the neighbours in a list that follows a classification share a section


class _Candidate(NamedTuple):
    reading: Reading
    agreeing: int
    dissenting: int
    objections: dict[str, str]

    @property
    def confirmed(self) -> bool:
        return self.reading.distinctive or self.agreeing >= max(_CONFIRMING, len(self.reading.sectors) / 3)


def weighed(economy: "Economy") -> dict[str, Sector]:
    """What each sector is, with no regard to what the user states."""
    shape, fitting = Shape(economy), list(readings(economy.sectors))
    given = dict(economy.sector_names)
    if given and fitting:  # reading a table names its sectors after their codes, which is no new evidence
        unnamed = _weighed(economy, shape, fitting, {})
        if all(name == unnamed[label].name for label, name in given.items() if label in unnamed):
            return unnamed
    return _weighed(economy, shape, fitting, given)


def _weighed(
    economy: "Economy", shape: Shape, fitting: list[Reading], given: Mapping[str, str]
) -> dict[str, Sector]:
    coded = {
        x for one in fitting for x in one.sectors if one.title == "GTAP" or (x.isupper() and " " not in x)
    }
    named = read_names({x: given.get(x, x) for x in economy.sectors if x in given or x not in coded})
    best, doubts = _classification(economy, shape, fitting, named)
    found = {
        label: _sector(label, best, named.get(label), doubts.get(label, "")) for label in economy.sectors
    }
    if not best:
        found = _with_order(found, named)
    for label, text in shape.objections({label: one.isic for label, one in found.items()}).items():
        if not (best and best.confirmed) and not (label in named and named[label].sure):
            found[label] = found[label]._replace(doubt=text)
    builder = shape.builder()
    if builder and not found[builder].isic and not any(one.section == "F" for one in found.values()):
        found[builder] = _taken(isic.SECTIONS["F"], "by their sales", "only its sales to investment say so")
    return found


def _classification(
    economy: "Economy", shape: Shape, fitting: list[Reading], named: Mapping[str, Named]
) -> tuple[_Candidate | None, dict[str, str]]:
    """The classification that names and flows speak least against, and the doubts that a guess leaves."""
    oceanian = {*economy.regions} <= {"AUS", "NZL", "AU", "NZ", "Australia", "New Zealand"}
    candidates = []
    for reading in fitting:
        votes = [_agree(one, named[x]) for x, one in reading.sectors.items() if _speaks(named.get(x))]
        codes = {label: one.isic for label, one in reading.sectors.items()}
        one = _Candidate(reading, sum(votes), votes.count(False), shape.objections(codes))
        # Almost any list of numbers would fit ANZSIC's, which leave hardly a gap.
        plausible = _spans_an_economy(reading) and (
            reading.title != "ANZSIC" or oceanian or _lettered(reading)
        )
        if one.dissenting <= max(_DISSENT * len(votes), 1) and (one.confirmed or plausible):
            candidates.append(one)
    if not candidates:
        return None, {}
    best = min(
        candidates,
        key=lambda one: (
            one.dissenting - one.agreeing,
            not one.confirmed,
            -len(one.reading.sectors),
            bool(one.objections),
        ),
    )
    if best.confirmed:
        return best, {}
    title, own = best.reading.title, best.reading.sectors
    if best.dissenting > best.agreeing:
        return best, dict.fromkeys(own, f"the codes may not be those of {title}, as a name does not fit")
    if best.objections and len(fitting) > 1:
        label, text = next(iter(best.objections.items()))
        return best, dict.fromkeys(own, f"the codes may not be those of {title}: of {label}, {text}")
    rivals = [one.reading for one in candidates[:1]]
    rivals += [
        one.reading for one in candidates if oceanian and one.reading.title == "ANZSIC" and not one.objections
    ]
    return best, {
        label: f"the codes are only guessed to be those of {title}, and in {rival.title} this one means "
        + rival.sectors[label].name.lower()
        for rival in rivals
        for label in own.keys() & rival.sectors.keys()
        if isic.SECTION[rival.sectors[label].isic[0]] != isic.SECTION[own[label].isic[0]]
    }


def _speaks(named: Named | None) -> bool:
    return named is not None and named.telling and not named.doubt


def _agree(coded: Coded, named: Named) -> bool:
    return not {*isic.sections_of(coded.isic)}.isdisjoint(isic.sections_of(named.isic))


def _lettered(reading: Reading) -> bool:
    return not any(re.search(r"\d", label) for label in reading.sectors)


def _spans_an_economy(reading: Reading) -> bool:
    """A few letters or numbers are no evidence, so bare codes must reach from farming to public services."""
    sections = {isic.SECTION[code] for one in reading.sectors.values() for code in one.isic}
    last = "RS" if _lettered(reading) else "OPQRS"
    return len(sections) >= 8 and {*"ACF"} <= sections and not sections.isdisjoint(last)


def _sector(label: str, best: _Candidate | None, named: Named | None, doubt: str) -> Sector:
    coded = best.reading.sectors.get(label) if best else None
    if not best or not coded:
        return _taken(named.isic, BY_NAME, named.doubt) if named else Sector()
    source = f"by their codes in {best.reading.title}"
    if not named or not _speaks(named):
        return _taken(coded.isic, source, doubt, coded.name)
    if _agree(coded, named):
        shared = sum(other.isic == coded.isic for other in best.reading.sectors.values()) > 1
        finer = isic.shared(named.isic, coded.isic) if shared and named.sure else ()  # D35a and D35b
        return _taken(finer or coded.isic, source, "", coded.name)
    if named.sure and not best.reading.distinctive and best.agreeing < _PROVING:
        return _taken(named.isic, BY_NAME)
    if named.sure or not best.confirmed:
        doubt = f"its name speaks of {isic.name_of(named.isic).lower()}"
    return _taken(coded.isic, source, doubt, coded.name)


def _taken(codes: Codes, source: str, doubt: str = "", name: str = "") -> Sector:
    return Sector(isic.SECTION[codes[0]], name, codes, source=source, doubt=doubt)


def _with_order(found: dict[str, Sector], named: Mapping[str, Named]) -> dict[str, Sector]:
    """In a numbered list that keeps each section together, a sector is likely in that of its neighbours."""
    labels = [label for label in found if found[label].section and not found[label].doubt]
    alike = [found[a].section == found[b].section for a, b in pairwise(labels)]
    if (
        not all(re.search(r"\d", label) for label in found)
        or len(alike) < 15
        or sum(alike) < _IN_ORDER * len(alike)
    ):
        return found
    place, settled = {label: number for number, label in enumerate(found)}, dict(found)
    for label, one in found.items():
        before = [x for x in labels if 0 < place[label] - place[x] <= 3][-2:]
        after = [x for x in labels if 0 < place[x] - place[label] <= 3][:2]
        if not (before and after) or (section := found[before[-1]].section) != found[after[0]].section:
            continue
        amid = len({found[x].section for x in before + after}) == 1 and len(before + after) == 4
        if not one.section:
            settled[label] = _taken(isic.SECTIONS[section], "by their neighbours in the list")
        elif section in isic.sections_of(one.isic) and one.doubt:
            settled[label] = _taken(isic.shared(one.isic, isic.SECTIONS[section]), BY_NAME)
        elif amid and one.section != section and not named[label].sure:
            settled[label] = one._replace(doubt=f"the list has it amid {isic.NAMES[section].lower()}")
    return settled
