"""From the keys of `split` to the split table."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from knockon.economy.countries import suggest_region
from knockon.economy.places import Place
from knockon.economy.split.goods import product_sections
from knockon.economy.split.plan import Plan
from knockon.economy.split.splitting import split
from knockon.economy.table import Economy
from knockon.readers.cells.limits import check_size
from knockon.readers.split.places import read_places
from knockon.readers.split.settings import Split, split_keys
from knockon.readers.split.shares import new_regions, sector_shares, without_totals
from knockon.readers.split.values import read_entries, spread
from knockon.support.errors import InputError, some, warned
from knockon.support.settings import SettingsError
from knockon.support.sphere import km_between


def split_table(economy: Economy, given: Any) -> Economy:
    """`given` holds the keys of `Split`, or is the file or frame of the shares."""
    keys = _settings(split_keys(given))
    nation = _nation(keys.region, economy)
    entries = {
        "shares": without_totals(
            read_entries(keys.shares, "shares", "region", economy.sectors), economy, nation
        )
    }
    regions = new_regions(entries["shares"], economy, nation)
    size = len(economy.regions) + len(regions) - 1, len(economy.sectors)
    check_size("split", *size, links=(len(regions) * len(economy.sectors)) ** 2)
    shares = sector_shares(entries["shares"], economy, nation, regions)
    rates = {}
    for key in ("cross_hauling", "own_shares"):
        rates[key] = np.full((len(regions), len(economy.products)), np.nan)
        if (stated := getattr(keys, key)) is not None:
            entries[key] = read_entries(stated, key, "sector", economy.products)
            rates[key], _ = spread(entries[key], regions, economy.products, product_sections(economy))
    places, notes = read_places(keys.coordinates, regions, economy._places.get(nation, Place(nation)))

    points = np.array([places[region].position or (0.0, 0.0) for region in regions])[:, ::-1]
    table, origins = split(
        economy, Plan(nation, regions, km_between(points[:, None], points), shares, **rates)
    )
    notes += [*(note for read in entries.values() for note in read.notes), origins.warning]
    in_memory: dict[str, Any] = {key: read.as_keys() for key, read in entries.items()}
    in_memory["coordinates"] = {
        region: dict(zip(("lat", "lon"), place.position or (), strict=False))
        for region, place in places.items()
    }
    return replace(
        table,
        notes=(*economy.notes, origins.note, *map(warned, filter(None, notes))),
        source=_source(economy, keys, in_memory),
        _places={region: place for region, place in economy._places.items() if region != nation} | places,
    )


def _settings(keys: Any) -> Split:
    if not isinstance(keys, Mapping):
        raise InputError(f"split: should be keys such as `shares: regions.csv`, not {keys!r:.60}.")
    try:
        return Split(**{str(key): value for key, value in keys.items() if value is not None})
    except SettingsError as error:
        raise SettingsError([(f"split.{at}".rstrip("."), text) for at, text in error.problems]) from None


def _nation(region: str | None, economy: Economy) -> str:
    if region is None and len(economy.regions) > 1:
        raise InputError(
            f"split: give the `region` to split, as the table has several: {some(economy.regions)}."
        )
    if region is not None and region not in economy.regions:
        raise InputError(
            f"split.region: the table has no region {region!r}. {suggest_region(region, economy.regions)}"
        )
    nation = region or economy.regions[0]
    if not (economy.output[economy.regions.index(nation)] > 0).any():
        raise InputError(f"split.region: {nation} has no output, so there is nothing to share out.")
    return nation


def _source(economy: Economy, keys: Split, in_memory: Mapping[str, Any]) -> dict[str, Any]:
    """The table's keys for a result's scenario, which can split once. What came from no file is written out."""
    if not economy.source or "split" in economy.source:
        return {}

    def stored(key: str, value: Any) -> Any:
        if isinstance(value, Path):
            return str(value.resolve())
        return value if isinstance(value, str | float) else in_memory[key]

    return {**economy.source, "split": {key: stored(key, value) for key, value in keys if value is not None}}
