"""What the sectors of a table are after some were merged or left out."""

from collections import defaultdict
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from knockon.economy.sectors import isic
from knockon.economy.sectors.sector import Sector
from knockon.economy.sectors.traits import traits_of

if TYPE_CHECKING:
    from knockon.economy.table import Economy

_MINOR = 0.25  # of a group's output may be unknown or in doubt before the group is in doubt


def regrouped_sectors(economy: "Economy", groups: Mapping[str, str]) -> dict[str, Any]:
    """The fields of the new table that describe its sectors. `groups` gives each kept label's group."""
    members: dict[str, dict[str, float]] = {}
    for label, output in zip(economy.sectors, economy.output.sum(axis=0), strict=True):
        if label in groups:
            members.setdefault(groups[label], {})[label] = max(float(output), 1e-12)
    shares = {
        group: {label: output / sum(made.values()) for label, output in made.items()}
        for group, made in members.items()
    }
    return {
        "_inherited": {group: _merged(economy._recognised.sectors, own) for group, own in shares.items()},
        "sector_traits": _overrides(economy, shares),
        "sector_sections": {},
        "sector_isic": {},
    }


def _merged(sectors: Mapping[str, Sector], shares: Mapping[str, float]) -> Sector:
    """A group covers its members' codes, and is in the section that makes most of its output."""
    if len(shares) == 1:
        return sectors[next(iter(shares))]._replace(name="")
    codes: dict[str, float] = defaultdict(float)
    sections: dict[str, float] = defaultdict(float)
    for label, share in shares.items():
        one = sectors[label]
        for n, code in enumerate(one.isic):
            codes[code] += share * (one.weights[n] if one.weights else 1 / len(one.isic))
        if one.section:
            sections[one.section] += share
    if not sections:
        return Sector()
    section = max(sections, key=sections.__getitem__)
    order = tuple(sorted(codes, key=lambda code: (isic.SECTION[code] != section, code)))
    unsure = [label for label in shares if sectors[label].doubt or not sectors[label].section]
    doubt = sum(shares[label] for label in unsure) > _MINOR
    return Sector(
        section,
        isic=order,
        weights=tuple(codes[code] / sum(codes.values()) for code in order),
        source="from the sectors that were merged",
        doubt=f"its part {max(unsure, key=shares.__getitem__)} is unknown or uncertain" if doubt else "",
    )


def _overrides(economy: "Economy", shares: Mapping[str, Mapping[str, float]]) -> dict[str, dict[str, float]]:
    """A trait that is stated for any member is stated for the group, as its members' mean by output."""
    if not economy.sector_traits:
        return {}
    values = {
        trait: dict(zip(economy.sectors, own, strict=True)) for trait, own in traits_of(economy).items()
    }
    stated = {
        group: {
            trait: float(sum(share * values[trait][member] for member, share in own.items()))
            for label in own
            for trait in economy.sector_traits.get(label, ())
        }
        for group, own in shares.items()
    }
    return {group: traits for group, traits in stated.items() if traits}
