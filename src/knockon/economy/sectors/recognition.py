"""Deciding what a table's sectors are, from what the user states, their codes and their names."""

from collections import Counter
from typing import TYPE_CHECKING, NamedTuple

from knockon.economy.sectors import isic
from knockon.economy.sectors.evidence import weighed
from knockon.economy.sectors.sector import Sector
from knockon.support.errors import some

if TYPE_CHECKING:
    from knockon.economy.table import Economy

STATED = "stated"


class Recognised(NamedTuple):
    sectors: dict[str, Sector]  # for every label
    note: str


def recognise(economy: "Economy") -> Recognised:
    """What is stated comes first, then what was found before sectors were merged or left out."""
    found = economy._inherited
    if any(label not in found for label in economy.sectors):
        found = weighed(economy)
    sectors = {label: _as_stated(economy, label, found[label]) for label in economy.sectors}
    sources = Counter(sector.source for sector in sectors.values() if sector.section)
    parts = [f"{count} {source}" for source, count in sources.items()]
    if doubted := [label for label, sector in sectors.items() if sector.doubt]:
        parts.append(f"{len(doubted)} of these uncertain ({some(doubted, 4)})")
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
    same = {*codes} == {*isic.merged(found.isic)} or codes == found.isic
    section = section or (found.section if same else isic.SECTION[codes[0]])
    return Sector(section, name, found.isic if same else codes, found.weights if same else (), STATED)
