"""The baseline flows that each kind of shock acts on."""

import numpy as np

from knockon.economy.table import Economy
from knockon.shocks.demand import FinalDemand
from knockon.support.arrays import Floats

MEANINGS = {
    "capacity": "output",
    "labour": "output",
    "capital": "output",
    "consumption": "final demand",
    "demand": "final demand",
    "imports": "imports",
    "storage": "purchases",
    "transport": "shipments",
}


def exposure(economy: Economy, kind: str) -> Floats:
    """The table's flow per day behind each cell of the kind's array (see `Forcing`)."""
    return np.maximum(_per_period(economy, kind), 0.0) / economy.days_per_period


def _per_period(economy: Economy, kind: str) -> Floats:
    regions, sectors = economy.shape
    final = economy.final_demand.reshape(regions, sectors, regions)  # from region, good, to region
    if kind == "consumption":
        return final.sum(axis=0).T
    if kind == "demand":
        return FinalDemand(economy).flow(None).reshape(regions, -1)
    if kind == "imports":
        return np.zeros(economy.shape) if economy.imports is None else economy.imports.reshape(economy.shape)
    if kind not in ("storage", "transport"):
        return economy.output
    links = economy.intermediate.tocoo()
    (origin, good), (home, owner) = np.divmod(links.row, sectors), np.divmod(links.col, sectors)
    if kind == "transport":
        flows = final.transpose(0, 2, 1).copy()
        np.add.at(flows, (origin, home, good), links.data)
    else:
        flows = np.zeros((regions, sectors + 1, sectors))
        flows[:, -1] = final.sum(axis=0).T
        np.add.at(flows, (home, owner, good), links.data)
    return flows
