"""Writing a run as inputs for the 2017 version of the authors' program, to compare the two."""

import logging
from collections.abc import Iterable
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from knockon.economy.labels import select
from knockon.economy.table import Economy
from knockon.models.locating import locate
from knockon.readers.acclimate.network import CONSUMER
from knockon.readers.acclimate.parameters import MODELS, SECTOR_KEYS, SWITCHES
from knockon.readers.transit import TransitSource, read_transit
from knockon.shocks.schedule import listed
from knockon.shocks.shock import Shock
from knockon.support.errors import InputError
from knockon.support.files import PathLike, check_writable, replacing
from knockon.support.inputs import job, using
from knockon.support.netcdf import netcdf_file
from knockon.support.settings import Settings

_WRITTEN = {
    "self_supply",
    "history_weight",
    "rationing_band",
    "quadratic_penalty",
}  # beside the sectors' keys
_APART = {"flow_threshold", "record_links", "order_when_idle"}
_PRICE_KEYS = SWITCHES | {
    "min_storage": 0,
    "optimization_algorithm": "slsqp",
    "optimization_maxiter": 500_000,
    "optimization_timeout": 40,
    "quadratic_storage_penalty": False,
    "storage_penalty_large": 0.05,
    "storage_penalty_small": 0.15,
}


@job()
def write_acclimate_inputs(
    folder: PathLike,
    model: Settings,
    economy: Economy,
    shocks: Shock | Iterable[Shock] = (),
    days: int = 100,
    *,
    transit: TransitSource = None,
) -> Path:
    """Write a run as input files for the authors' Acclimate.

    Run their program in `folder`. It writes each industry's production, and each day's duration, to `out.nc`.

    Args:
        folder: where to write the files.
        model: an Acclimate model with one value for each parameter.
        economy: the table.
        shocks: one shock or many.
        days: the length of the run.
        transit: a number of days, a file, a frame or coordinates. Left out: from the countries' capitals.

    Returns:
        The path of `settings.yml`.

    Example:
        >>> economy = ko.read_table(builtin="toy-coast")
        >>> flood = ko.Shock(region="Harbour", sector="refining", loss=0.6, days=4)
        >>> ko.write_acclimate_inputs("inputs", ko.Acclimate(), economy, flood, days=10).name
        'settings.yml'
    """
    shocks = locate(listed(shocks), economy)
    using(economy._inputs.union(*(shock._origin.files for shock in shocks)))
    transit_days = read_transit(transit, economy.regions, economy._places).days
    if transit_days.max() > 254:
        raise InputError("The authors' program takes transit times of up to 254 days.")
    observed = [{"agent": {"parameters": ["production"]}}, {"meta": {"parameters": ["duration"]}}]
    settings = _model_settings(model) | {
        "transport": {"type": "csv", "file": "transit.csv", "index": "regions.csv"},
        "scenario": {
            "type": "events",
            "start": 0,
            "stop": days - 1,
            "events": _events(economy, shocks, days),
        },
        "outputs": [{"format": "netcdf", "file": "out.nc", "flush": 0, "observables": observed}],
    }
    target = Path(folder)
    target.mkdir(parents=True, exist_ok=True)
    texts = {
        "transit.csv": "".join(",".join(map(str, row)) + "\n" for row in transit_days.T),  # a row a buyer
        "regions.csv": "".join(f"{region}\n" for region in economy.regions),
        "settings.yml": yaml.safe_dump(settings, sort_keys=False, allow_unicode=True),
    }
    for name in texts:
        check_writable(target / name)
    with replacing(target / "network.nc") as scratch:
        _write_network(economy, scratch)
    for name, text in texts.items():
        with replacing(target / name) as scratch:
            scratch.write_text(text, "utf-8")
    return target / "settings.yml"


def _model_settings(model: Settings) -> dict[str, Any]:
    variant = next((key for key, name in MODELS.items() if name == getattr(model, "name", "")), None)
    if variant is None:
        raise InputError("model: should be an Acclimate model, such as `ko.Acclimate()`.")
    given = dict(model)
    known = {name for name, _ in SECTOR_KEYS[variant].values()} | _WRITTEN | _APART
    for name, value in given.items():
        if isinstance(value, tuple) or (
            name not in known and value != type(model).model_fields[name].default
        ):
            raise InputError(f"{name}: this value cannot be written as a setting of the authors' program.")
    if given.get("order_when_idle"):
        logging.getLogger("knockon").warning("order_when_idle is not written: the authors' program lacks it.")
    given["withdraw_days"] = given.get("withdraw_days") or given.get("refill_days")
    sector = {key: given[name] for key, (name, _) in SECTOR_KEYS[variant].items()}
    general: dict[str, Any] = {"delta_t": 1, "no_self_supply": not given["self_supply"]}
    if variant == "demand":
        general["history_weight"] = given["history_weight"]
    if variant == "prices":
        sector["supply_elasticity"] = 0.05  # required, though it has no effect with naive expectations
        band, penalty = given["rationing_band"], given["quadratic_penalty"] / 1e3
        general |= _PRICE_KEYS | {
            "cheapest_price_range_width": "auto" if band is None else band,
            "transport_penalty_small": penalty,
            "transport_penalty_large": penalty,
        }
    return {
        "variant": variant,
        "network": {"type": "netcdf", "file": "network.nc", "threshold": given["flow_threshold"] / 1e3},
        "parameters": general,
        "firm": [{"possible_overcapacity_ratio": 1 + given.get("spare_capacity", 0.0)}],
        "sector": [sector],
    }


def _events(economy: Economy, shocks: Iterable[Shock], days: int) -> list[dict[str, Any]]:
    events = []
    reaches: list[tuple[set[Any], ...]] = []
    for number, shock in enumerate(shocks, 1):
        whole = shock.kind == "capacity" or (shock.kind == "consumption" and shock.sector is None)
        start, end = shock.start, shock.end
        if not (whole and isinstance(start, int) and isinstance(end, int | None)) or shock.loss is None:
            raise InputError(
                f"shocks[{number}]: only a loss of capacity or consumption on numbered days is written."
            )
        if shock.recovery is not None or not isinstance(shock.loss, float):
            raise InputError(f"shocks[{number}]: the authors' program has no recovery curves or paths.")
        last = end if end is not None else start + (shock.days or days) - 1
        regions = np.array(economy.regions)[select(shock.region, economy.regions, "region")].tolist()
        sectors = np.array(economy.sectors)[select(shock.sector, economy.sectors, "sector")].tolist()
        places = [{"region": region} for region in regions] if shock.region else [{}]
        if shock.sector:
            places = [place | {"sector": sector} for place in places for sector in sectors]
        agent, key = (
            ("firm", "forcing") if shock.kind == "capacity" else ("consumer", "remaining_consumption_rate")
        )
        targets = [{agent: place | {key: round(1 - shock.loss, 15)}} for place in places]
        events.append({"type": "shock", "from": start, "to": last, "targets": targets})
        reaches.append(({agent}, set(regions), set(sectors), set(range(start, min(last, days) + 2))))
    for first, second in combinations(reaches, 2):
        if all(ours & theirs for ours, theirs in zip(first, second, strict=True)):
            raise InputError(
                "Two shocks meet on one industry. The authors' program would let one replace the other."
            )
    return events


def _write_network(economy: Economy, path: Path) -> None:
    """`flows(index, index)` in thousands a year, with each region's firms and then its consumer, FCON."""
    regions, sectors = economy.shape
    size, factor = regions * (sectors + 1), economy.unit.scale / 1e3 * 365 / economy.days_per_period
    region, sector = np.divmod(np.arange(size), sectors + 1)
    firms, consumers = np.flatnonzero(sector < sectors), np.flatnonzero(sector == sectors)
    flows = np.zeros((size, size))
    flows[np.ix_(firms, firms)] = economy.intermediate.toarray()
    flows[np.ix_(firms, consumers)] = economy.final_demand
    if economy.exports is not None:
        flows[firms, consumers[region[firms]]] += economy.exports
    with netcdf_file(path, "w") as file:
        for name, labels in (("sector", (*economy.sectors, CONSUMER)), ("region", economy.regions)):
            file.createDimension(name, len(labels))
            file.createVariable(name, str, (name,))[:] = np.array(labels, dtype=object)
        file.createDimension("index", size)
        for name, places in (("index_sector", sector), ("index_region", region)):
            file.createVariable(name, "u8", ("index",))[:] = places
        file.createVariable("flows", "f8", ("index", "index"), zlib=True, complevel=1)[:] = flows * factor
