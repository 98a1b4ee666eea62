"""Merging a table's regions and sectors, and cutting out a part of it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from knockon.economy.grouping import Grouping, resolve
from knockon.economy.labels import as_labels, natural_order, select
from knockon.economy.places import merged_places
from knockon.economy.sectors.merging import regrouped_sectors
from knockon.economy.supply_use import SupplyUse
from knockon.support.errors import InputError, some

if TYPE_CHECKING:
    from knockon.economy.table import Economy


def aggregate(
    economy: "Economy", regions: Grouping | None, sectors: Grouping | None, products: Grouping | None
) -> "Economy":
    if products is not None and economy.supply_use is None:
        raise InputError("aggregate: only a supply and use table has products of its own. Map the sectors.")
    given = {"regions": regions, "sectors": sectors, "products": products}
    groups, notes = {}, []
    for axis, grouping in given.items():
        groups[axis], unused = resolve(grouping, getattr(economy, axis), axis[:-1])
        if grouping is not None:
            notes.append(f"{len(groups[axis])} {axis} were aggregated to {len(set(groups[axis].values()))}.")
        if unused:
            notes.append(f"The mapping names {axis} that the table lacks: {some(unused)}.")
    keys = {axis: groups[axis] for axis, grouping in given.items() if grouping is not None}
    if not keys:
        return economy
    source = _source(economy, "aggregate", keys)
    return replace(_regrouped(economy, **groups), source=source)._noting(*notes)


def select_part(economy: "Economy", regions: Any, sectors: Any) -> "Economy":
    kept = {}
    for axis, selector in (("regions", regions), ("sectors", sectors)):
        labels = getattr(economy, axis)
        try:
            chosen = select(None if selector is None else as_labels(selector), labels, axis[:-1])
        except ValueError as error:
            raise InputError(f"select.{axis}: {error}") from None
        kept[axis] = {label: label for label, keep in zip(labels, chosen, strict=True) if keep}
    keys = {axis: list(labels) for axis, labels in kept.items() if len(labels) < len(getattr(economy, axis))}
    if not keys:
        return economy
    notes = []
    if "sectors" in keys and economy.supply_use:
        economy = replace(economy, supply_use=None)
        notes.append(
            "Sectors were selected from the flows derived from supply and use, so products are lost."
        )
    part = _regrouped(economy, **kept, products={product: product for product in economy.products})
    share = 100 * part.output.sum() / (economy.output.sum() or 1)
    notes.append(
        f"{len(part.regions)} regions and {len(part.sectors)} sectors were selected, with {share:.3g} % of output. "
        "Their trade with the rest counts as exports and imports."
    )
    return replace(part, source=_source(economy, "select", keys))._noting(*notes)


def _source(economy: "Economy", step: str, keys: dict[str, Any]) -> dict[str, Any]:
    """A scenario selects once, aggregates once and then splits once. It cannot repeat any other order."""
    if not economy.source or economy.source.keys() & {step, "aggregate", "split"}:
        return {}
    return {**economy.source, step: keys}


def _regrouped(
    economy: "Economy", regions: Mapping[str, str], sectors: Mapping[str, str], products: Mapping[str, str]
) -> "Economy":
    """Sum by group. What a mapping leaves out lies outside the new table."""
    by_region, by_sector = _summing(economy.regions, regions), _summing(economy.sectors, sectors)
    by_firm = sparse.csr_array(sparse.kron(by_region, by_sector, format="csr"))
    gone, gone_regions = 1 - by_firm.sum(axis=0), 1 - by_region.sum(axis=0)

    def per_firm(values: Any, more: Any = None) -> Any:
        parts = [part for part in (values, more if gone.any() else None) if part is not None]
        return by_firm @ sum(parts) if parts else None

    if old := economy.supply_use:
        by_good = sparse.csr_array(sparse.kron(by_region, _summing(old.products, products), format="csr"))
        flows = SupplyUse(
            products=natural_order(products.values()),
            supply=_tidy(by_firm @ old.supply @ by_good.T),
            use=_tidy(by_good @ old.use @ by_firm.T),
            final_demand=by_good @ old.final_demand @ by_region.T,
            exports=by_good @ (old.exports + old.use @ gone + old.final_demand @ gone_regions),
        ).as_flows()
    else:
        flows = {
            "intermediate": _tidy(by_firm @ economy.intermediate @ by_firm.T),
            "final_demand": by_firm @ economy.final_demand @ by_region.T,
            "final_by_category": {
                name: by_firm @ part @ by_region.T for name, part in economy.final_by_category.items()
            },
            "exports": per_firm(
                economy.exports, economy.intermediate @ gone + economy.final_demand @ gone_regions
            ),
        }
    return replace(
        economy,
        regions=natural_order(regions.values()),
        sectors=natural_order(sectors.values()),
        imports=per_firm(economy.imports, gone @ economy.intermediate),
        taxes=per_firm(economy.taxes),
        labour=per_firm(economy.labour),
        capital=per_firm(economy.capital),
        region_names=_names(economy.region_names, regions),
        sector_names=_names(economy.sector_names, sectors),
        _splits=(),
        _places=merged_places(economy._places, regions),
        **regrouped_sectors(economy, sectors),
        **flows,
    )


def _summing(labels: Sequence[str], groups: Mapping[str, str]) -> sparse.csr_array:
    """Groups by labels, with a 1 for each member."""
    at = {group: n for n, group in enumerate(natural_order(groups.values()))}
    places = np.array([(at[groups[label]], n) for n, label in enumerate(labels) if label in groups], np.int32)
    return sparse.csr_array((np.ones(len(places)), tuple(places.T)), (len(at), len(labels)))


def _tidy(matrix: Any) -> sparse.csr_array:
    tidy = sparse.csr_array(matrix)
    tidy.sum_duplicates()
    return tidy


def _names(names: Mapping[str, str], groups: Mapping[str, str]) -> dict[str, str]:
    """A group is named after its members."""
    members: dict[str, list[str]] = {}
    for label, group in groups.items():
        members.setdefault(group, []).append(names.get(label, label))
    return {group: some(named, 4) for group, named in members.items() if named != [group]}
