"""Each new region's share of each sector."""

import re
from pathlib import Path

import numpy as np

from knockon.economy.labels import natural_order
from knockon.economy.table import Economy
from knockon.economy.transit import capitals, country_code
from knockon.readers.split.values import ALL, Entries, spread
from knockon.support.arrays import Floats, Ints
from knockon.support.errors import InputError, some

_TOTAL = re.compile(r"(grand |national )?totals?|sum|all( regions| sectors| industries)?", re.IGNORECASE)
_ROUNDING = 0.02  # of a total: by so much it may differ from the sum of its parts


def without_totals(entries: Entries, economy: Economy, nation: str) -> Entries:
    """A region is a total if it is named so, or as a country, and has the sum of the others' values."""
    rows, code = entries.rows, economy._country(nation)
    of_sectors = rows["sector"].str.fullmatch(_TOTAL) & ~rows["sector"].isin(economy.sectors)
    if of_sectors.all():
        rows = rows.assign(sector=ALL)
    elif of_sectors.any():
        rows = rows[~of_sectors]
        entries.notes.append(f"{Path(entries.where).name}: the totals over sectors are not used.")
    sizes = rows.groupby("region")["value"].sum()
    for region, size in sizes.items():
        is_named = region == nation or _TOTAL.fullmatch(region)
        is_country = len(region) > 2 and country_code(region) in ({code} if code else capitals())
        if (is_named or is_country) and len(sizes) > 2 and abs(sizes.sum() - 2 * size) <= _ROUNDING * size:
            rows = rows[rows["region"] != region]
            entries.notes.append(
                f"{Path(entries.where).name}: {region} is the sum of the others, and is not used."
            )
        elif is_named or (is_country and code and 2 * size > sizes.sum()):
            raise InputError(
                f"{entries.where}: {region} seems to be the whole nation, but is not the sum of two or more regions. "
                "Give only the parts. To split off one area, give that area and the rest, under a new label."
            )
    return entries._replace(rows=rows)


def new_regions(entries: Entries, economy: Economy, nation: str) -> tuple[str, ...]:
    of_all = entries.rows["region"] == ALL
    if of_all.all() or entries.rows["value"][of_all].any():
        raise InputError(f"{entries.where}: name each region. The region * can only have the value 0.")
    regions = natural_order(entries.rows["region"][~of_all])
    for region in regions:
        if region in economy.regions or any(region == plan.nation for plan in economy._splits):
            raise InputError(
                f"{entries.where}: the table has a region {region} already. Choose another label."
            )
    if len(regions) < 2:
        raise InputError(
            f"{entries.where}: has only the region {regions[0]}. Add the rest of {nation} as a second."
        )
    return regions


def sector_shares(entries: Entries, economy: Economy, nation: str, regions: tuple[str, ...]) -> Floats:
    """By region and sector. A sector with no output needs no values."""
    values, source = spread(entries, regions, economy.sectors, economy.sections)
    active, where = economy.output[economy.regions.index(nation)] > 0, entries.where
    sectors, lacking = np.array(economy.sectors), np.isnan(values) & active
    if (missing := lacking.all(axis=0)).any():
        unknown = any(not section for section, gap in zip(economy.sections, missing, strict=True) if gap)
        raise InputError(
            f"{where}: has no values for the sectors {some(sectors[missing], 12)}. Add them, or give each region "
            "a line with the sector * and its GDP, which then serves for all sectors not named."
            + " To give values by ISIC section, first state the sectors' sections in `table.sectors`."
            * unknown
        )
    if lacking.any():
        pairs = some(f"{sectors[s]} in {regions[r]}" for r, s in np.argwhere(lacking))
        raise InputError(
            f"{where}: has no value for {pairs}. Add a line for each, or the line *,*,0 if all that is left out "
            "is 0."
        )
    _refuse_mixed_entries(entries, source[:, active], sectors[active])
    values = np.nan_to_num(values)
    if (nowhere := active & ~values.any(axis=0)).any():
        raise InputError(
            f"{where}: every region has 0 for {some(sectors[nowhere])}, which has output in {nation}. Give values."
        )
    if (empty := ~values[:, active].any(axis=1)).any():
        raise InputError(
            f"{where}: every value of {some(np.array(regions)[empty])} is 0. Remove that region."
        )
    values[:, ~values.any(axis=0)] = 1.0
    return values / values.sum(axis=0)


def _refuse_mixed_entries(entries: Entries, source: Ints, sectors: np.ndarray) -> None:
    """One region's value of a single sector cannot be set against another's of a whole section."""
    given, filled = entries.rows["sector"].to_numpy()[source], entries.rows["value"].to_numpy()[source] > 0
    first = filled.argmax(axis=0)
    for region, sector in np.argwhere(filled & (given != given[first, np.arange(len(sectors))]))[:1]:
        one, other = (entries.rows.iloc[source[row, sector]] for row in (first[sector], region))
        raise InputError(
            f"{entries.where}: for the sector {sectors[sector]}, {one.region} has a value of {one.sector} and "
            f"{other.region} one of {other.sector}. List the same sectors for all regions, with 0 for none."
        )
