"""How much each input matters to the industry that buys it, from the table and the sectors' traits."""

from typing import Any, NamedTuple

import numpy as np

from knockon.economy.table import Economy
from knockon.models.parameters import per_store
from knockon.models.records import Records, aligned, records
from knockon.models.rules.stores import input_shares, purchases, storable
from knockon.models.tiles import Inputs, Tiles, build_tiles
from knockon.support.arrays import Bools, Floats, Ints

PARTS, POWER, FREIGHT, SUPPLIES = range(4)  # the ways in which an input can hold its buyer back
MAIN_MATERIAL = 0.03  # of its output: an industry that buys this much of a material needs it in full
MAIN_SERVICE = 0.005  # and a service, of which a little goes further
TRIFLE = 0.001  # of its output: an industry that buys less power or freight depends on it that much less


class Term:
    """An input whose lack counts before its store is empty."""

    store: int
    owner: int
    place: int  # of the store, among the lanes of the tiles
    way: int
    weight: float  # how much of the loss, or for PARTS of the exposure, it answers for


class Needs(NamedTuple):
    tiles: Tiles  # of the stores that have a term
    use: Floats  # per lane of a tile
    running_out: Floats  # likewise: the daily share of the plants cut off whose stock runs out
    chains: Records[Term]  # for parts, power and freight
    services: Records[Term]  # for the supplies that cannot be stored
    weight: Floats  # per store: as one of the SUPPLIES
    pooled: Floats  # per store: 1 if it is a supply that plants store and share, else 0
    necessity: Floats  # per store
    stored: Bools  # per good
    switching: Floats  # per good: the daily share of the plants cut off that find another supplier
    makes: Ints  # per industry: its good
    parts_dependence: Floats  # per industry


def needs_of(model: Any, economy: Economy, inputs: Inputs, stock_days: Floats) -> Needs:
    """`stock_days` is per store. An input whose `essential` the user has declared is left to the model."""
    traits, stored = model._traits(economy), storable(model, economy)
    region, sector = np.divmod(inputs.cell, len(economy.sectors))
    buyer, good = inputs.cell[inputs.owner], inputs.good
    store = region[inputs.owner], sector[inputs.owner], good
    output = economy.output.reshape(-1, 1)
    bought = purchases(economy)
    per_output = np.minimum(np.divide(bought, output, out=np.zeros_like(bought), where=output > 0), 1.0)

    def of_network(name: str) -> Floats:
        whole = np.maximum(per_output @ traits[f"{name}_share"], TRIFLE)
        share = per_output[buyer, good] * traits[f"{name}_share"][good] / whole[buyer]
        return traits[f"{name}_dependence"][store[1]] * share

    weight = np.empty((len(good), 4))
    weight[:, PARTS] = per_output[buyer, good] * traits["specificity"][good]
    weight[:, PARTS] *= traits["parts_dependence"][store[1]] > 0
    weight[:, POWER], weight[:, FREIGHT] = of_network("power"), of_network("freight")
    weight[:, SUPPLIES] = per_output[buyer, good] / np.where(stored, MAIN_MATERIAL, MAIN_SERVICE)[good]
    weight[:, SUPPLIES] *= traits["necessity"][good] > 0
    declared = ~np.isnan(per_store(model, "essential", economy)[store])
    weight[declared] = 0.0
    if least_share := getattr(model, "essential_share", 0.0):
        weight[input_shares(economy)[store] < least_share] = 0.0
    stock_days = stock_days * np.where(stored[good], traits["parts_cover"][store[1]], 1.0)
    supplies = weight[:, SUPPLIES].copy()
    weight[stored[good], SUPPLIES] = 0.0
    watched = np.flatnonzero(weight.any(axis=1))
    tiles = build_tiles(inputs, region, watched)
    index, way = np.nonzero(weight[watched])
    terms = records(
        Term,
        store=watched[index],
        owner=inputs.owner[watched[index]],
        place=tiles.place[index],
        way=way,
        weight=weight[watched[index], way],
    )
    return Needs(
        tiles=tiles._replace(slot=np.empty(0, np.uint32)),  # which the rules do not need
        use=aligned(inputs.use[tiles.store]),
        running_out=aligned(-np.expm1(-1 / np.maximum(stock_days[tiles.store], 1e-9))),
        chains=terms[way != SUPPLIES],
        services=terms[way == SUPPLIES],
        weight=supplies,
        pooled=1.0 * (stored[good] & (supplies > 0)),
        necessity=traits["necessity"][good] * traits["supply_dependence"][store[1]],
        stored=stored,
        switching=stored / model.switch_days,
        makes=sector,
        parts_dependence=traits["parts_dependence"][sector],
    )
