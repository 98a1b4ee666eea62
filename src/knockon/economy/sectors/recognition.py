"""Deciding what a table's sectors are, from what the user states, their codes and their names."""

from collections import Counter
from typing import TYPE_CHECKING, NamedTuple

from knockon.economy.sectors import isic
from knockon.economy.sectors.codes import Reading, readings
from knockon.economy.sectors.isic import Codes
from knockon.economy.sectors.names import section_by_name
from knockon.support.errors import some

if TYPE_CHECKING:
    from knockon.economy.table import Economy

GOODS = frozenset("ABC")  # the sections whose output is stored and shipped
STATED, BY_NAME = "stated", "by their names"


class Sector(NamedTuple):
    """What one sector was taken for."""

    section: str = ""  # of most of its output; empty if unknown
    name: str = ""
    isic: Codes = ()  # all that it covers
    weights: tuple[float, ...] = ()  # of a merged sector: each code's share of its output
    source: str = ""  # the evidence, in the words of the note
    doubt: str = ""  # what speaks against it


class Recognised(NamedTuple):
    sectors: dict[str, Sector]  # for every label
    note: str


def recognise(economy: "Economy") -> Recognised:
    """What is stated comes first, then what was found before sectors were merged or left out."""
    found = economy._inherited
    if any(label not in found for label in economy.sectors):
        found = _weighed(economy)
    sectors = {label: _as_stated(economy, label, found[label]) for label in economy.sectors}
    sources = Counter(sector.source for sector in sectors.values() if sector.section)
    parts = [f"{count} {source}" for source, count in sources.items()]
    if unknown := [label for label, sector in sectors.items() if not sector.section]:
        parts.append(f"{len(unknown)} unknown ({some(unknown, 4)}), which `table.sectors` can give")
    return Recognised(sectors, f"Sectors' ISIC sections: {'; '.join(parts)}.")


def _as_stated(economy: "Economy", label: str, found: Sector) -> Sector:
    name, section = economy.sector_names.get(label, found.name), economy.sector_sections.get(label, "")
    codes = tuple(economy.sector_isic.get(label, ()))
    if not codes and not section:
        return found._replace(name=name)
    if not codes:
        codes = found.isic if section in isic.sections_of(found.isic) else isic.SECTIONS[section]
    same = {*codes} == {*found.isic}
    section = section or (found.section if same else isic.SECTION[codes[0]])
    return Sector(section, name, found.isic if same else codes, found.weights if same else (), STATED)


def _weighed(economy: "Economy") -> dict[str, Sector]:
    fitting = [one for one in readings(economy.sectors) if one.distinctive or _spans_an_economy(one)]
    best = max(fitting, key=lambda one: len(one.sectors), default=Reading("", {}, False))
    found = {}
    for label in economy.sectors:
        if coded := best.sectors.get(label):
            source = f"by their codes in {best.title}"
            found[label] = Sector(isic.SECTION[coded.isic[0]], coded.name, coded.isic, source=source)
        else:
            section = section_by_name(economy.sector_names.get(label, label))
            found[label] = Sector(section, "", isic.SECTIONS.get(section, ()), source=BY_NAME)
    return found


def _spans_an_economy(reading: Reading) -> bool:
    """A few letters or numbers are no evidence, so bare codes must reach from farming to public services."""
    sections = {isic.SECTION[code] for one in reading.sectors.values() for code in one.isic}
    lettered = all(map(str.isalpha, reading.sectors))
    return len(sections) >= 8 and {*"ACF"} <= sections and (not lettered or bool(sections & {*"RS"}))
