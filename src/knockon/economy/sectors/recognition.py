"""Giving a table's sectors their sections and names."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from knockon.economy.sectors.codes import Sector, by_codes
from knockon.economy.sectors.names import section_by_name
from knockon.support.errors import some

GOODS = frozenset("ABC")  # the sections whose output is stored and shipped


class Recognised(NamedTuple):
    sectors: dict[str, Sector]  # for every label; the section is empty where it is unknown
    note: str


def recognise(labels: Sequence[str], names: Mapping[str, str], stated: Mapping[str, str]) -> Recognised:
    """A `stated` section comes first, then the sector's code, then its name."""
    scheme, coded = by_codes(labels)
    sectors, sources = {}, Counter[str]()
    for label in labels:
        known = coded.get(label, Sector(""))
        found = {
            "stated": stated.get(label),
            f"by their codes in {scheme}": known.section,
            "by their names": section_by_name(names.get(label, label)),
        }
        source = next((source for source, section in found.items() if section), "")
        sectors[label] = Sector(found.get(source) or "", names.get(label, known.name))
        sources[source] += 1
    parts = [f"{count} {source}" for source, count in sources.items() if source]
    if unknown := [label for label, sector in sectors.items() if not sector.section]:
        parts.append(f"{len(unknown)} unknown ({some(unknown, 4)}), which `table.sectors` can give")
    return Recognised(sectors, f"Sectors' ISIC sections: {'; '.join(parts)}.")
