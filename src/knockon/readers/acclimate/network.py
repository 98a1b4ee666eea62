"""Acclimate's network: yearly flows in thousand USD between agents, of which the sector FCON is the consumer."""

from collections.abc import Sequence
from dataclasses import replace
from math import prod
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from knockon.economy.table import Economy
from knockon.economy.units import Unit
from knockon.readers.cells.limits import check_size
from knockon.readers.cells.netcdf import labels, open_netcdf, text_of, variable
from knockon.readers.cells.text import open_grid
from knockon.readers.tables.matrices.body import compress_blocks, read_numbers
from knockon.readers.tables.matrices.economy import matrix_economy
from knockon.readers.tables.matrices.matrix import Label, Matrix
from knockon.support.arrays import Floats
from knockon.support.errors import InputError

UNIT = Unit(1e3, "USD")
CONSUMER = "FCON"


def is_consumer(sector: str) -> bool:
    return sector == CONSUMER or "income_quintile" in sector


def read_network(path: Path) -> Economy:
    """Flows by (index, index), by sector and region twice in either order, or as a list of records."""
    return _economy(_matrix(path))


def _matrix(path: Path) -> Matrix:
    with open_netcdf(path) as file:
        flows = _flows(file, path)
        agents = _agents(file, flows, path)
        values = _records(flows, len(agents), path) if flows.ndim == 1 else _dense(flows, len(agents), path)
    return Matrix(str(path), agents, agents, values)


def read_bare_network(path: Path, index: Path) -> Economy:
    """A square matrix without labels, and a file with a line `region,sector` for each of its rows."""
    return _economy(_bare_matrix(path, index))


def _bare_matrix(path: Path, index: Path) -> Matrix:
    agents = _listed_agents(index)
    values = read_numbers(open_grid(path), len(agents))
    if values.shape[0] != len(agents):
        raise InputError(
            f"{path}, line {values.shape[0]}: the file ends here, but {index} has {len(agents):,} labels."
        )
    return Matrix(str(path), agents, agents, values)


def read_agents(path: Path, index: Path | None) -> list[Label]:
    """The network's (region, sector) pairs, without reading its flows."""
    if index:
        return _listed_agents(index)
    with open_netcdf(path) as file:
        return _agents(file, _flows(file, path), path)


def consumer_shares(path: Path, index: Path | None, regions: Sequence[str]) -> dict[str, Floats]:
    """By kind of consumer, such as an income quintile: its share of each region's baseline consumption."""
    kinds = sorted({name for _, name in read_agents(path, index) if is_consumer(name)})
    if len(kinds) < 2:
        return {kind: np.ones(len(regions)) for kind in kinds}
    matrix = _bare_matrix(path, index) if index else _matrix(path)
    from_firms = np.array([not is_consumer(name) for _, name in matrix.rows]) @ matrix.values
    bought = np.zeros((len(kinds), len(regions)))
    for (region, name), amount in zip(matrix.columns, from_firms, strict=True):
        if name in kinds:
            bought[kinds.index(name), regions.index(region)] += max(amount, 0)
    total = bought.sum(axis=0)
    return dict(zip(kinds, bought / np.where(total > 0, total, 1), strict=True))


def _economy(matrix: Matrix) -> Economy:
    firms = np.array([not is_consumer(sector) for _, sector in matrix.rows])
    sold = np.count_nonzero(matrix.values[np.flatnonzero(~firms)].data)
    notes = (f"{sold:,} flows from consumers are left out, as the authors' program does.",) * bool(sold)
    matrix = replace(matrix.keep(firms, np.ones(len(firms), bool)), notes=notes)
    return matrix_economy(matrix, UNIT, whole_world=True)


def _listed_agents(index: Path) -> list[Label]:
    rows = list(open_grid(index).rows())
    if short := next((row for row in rows if row.extent != 2), None):
        raise InputError(f"{index}, line {short.line}: should hold a region and a sector.")
    return [tuple(row.cells[:2]) for row in rows]


def _flows(file: Any, path: Path) -> Any:
    if "production" in file.variables or "firms" in file.groups:
        raise InputError(f"{path}: holds a run's results, not a table.")
    return variable(file, "flow" if "flow" in file.variables else "flows", path)


def _agents(file: Any, flows: Any, path: Path) -> list[Label]:
    regions, sectors = labels(file, "region", path), labels(file, "sector", path)
    check_size(path, len(regions), len(sectors) - 1)
    if flows.dimensions == ("region", "sector") * 2:
        return [(region, sector) for region in regions for sector in sectors]
    if flows.dimensions == ("sector", "region") * 2:
        return [(region, sector) for sector in sectors for region in regions]
    if flows.ndim not in (1, 2):
        raise InputError(
            f"{path}: the dimensions of its flows should be (index, index), not {flows.dimensions}."
        )
    listing = variable(file, "agent" if flows.ndim == 1 else "index_region", path)
    check_size(path, 1, listing.size - len(regions))
    try:
        if flows.ndim == 2:
            places = zip(
                np.asarray(listing[:]), np.asarray(variable(file, "index_sector", path)[:]), strict=True
            )
            return [(_at(regions, region), _at(sectors, sector)) for region, sector in places]
        kinds = labels(file, "agent_type", path)
        return [
            (
                _at(regions, agent["region"]),
                _at(sectors, agent["sector"]) if _at(kinds, agent["agent_type"]) == "firm" else _buyer(agent),
            )
            for agent in listing[:]
        ]
    except InputError:
        raise
    except (IndexError, ValueError):
        raise InputError(
            f"{path}: its list of agents does not fit its regions and sectors, counted from 0."
        ) from None


def _at(names: list[str], place: Any) -> str:
    if place < 0:
        raise IndexError
    return names[int(place)]


def _buyer(agent: Any) -> str:
    name = text_of(agent["name"]).partition(":")[0]
    return name if is_consumer(name) else CONSUMER


def _dense(flows: Any, size: int, path: Path) -> sparse.csr_array:
    """Read in slices. A fill value or NaN is no flow."""
    if flows.size != size * size or prod(flows.shape[flows.ndim // 2 :]) != size:
        raise InputError(f"{path}: its flows have the shape {flows.shape}, but it lists {size:,} agents.")
    step = max(1, 4_000_000 * len(flows) // max(flows.size, 1))
    if isinstance(chunks := flows.chunking(), list):
        step = max(step // chunks[0], 1) * chunks[0]  # so that no chunk is unpacked twice
    slices = (np.ma.filled(flows[start : start + step], 0) for start in range(0, len(flows), step))
    blocks = (np.where(np.isnan(part), 0, part).reshape(-1, size) for part in slices)
    return _finite(compress_blocks(blocks, size, str(path)), path)


def _records(flows: Any, size: int, path: Path) -> sparse.csr_array:
    check_size(path, links=flows.size)
    records = flows[:]
    try:
        places = records["agent_from"].astype(np.int32), records["agent_to"].astype(np.int32)
        values = sparse.csr_array((records["value"].astype(float), places), (size, size))
    except (IndexError, ValueError):
        raise InputError(
            f"{path}: each flow should have a value, and two of its agents, counted from 0."
        ) from None
    if values.nnz < len(records):
        raise InputError(
            f"{path}: {len(records) - values.nnz:,} flows are listed twice. Merge or remove them."
        )
    return _finite(values, path)


def _finite(values: sparse.csr_array, path: Path) -> sparse.csr_array:
    if not np.isfinite(values.data).all():
        raise InputError(f"{path}: some of its flows are not finite numbers. Replace them.")
    return values
