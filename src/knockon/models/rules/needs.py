"""How much each input matters to the industry that buys it, from the table and the sectors' traits."""

from typing import Any, NamedTuple

import numpy as np

from knockon.economy.table import Economy
from knockon.models.parameters import per_store
from knockon.models.rules.stores import input_shares, purchases, storable
from knockon.support.arrays import Bools, Floats, Ints

PARTS, POWER, FREIGHT, SUPPLIES = range(4)  # the ways in which an input can hold its buyer back
MAIN_MATERIAL = 0.03  # of its output: an industry that buys this much of a material needs it in full
MAIN_SERVICE = 0.005  # and a service, of which a little goes further
TRIFLE = 0.001  # of its output: an industry that buys less power or freight depends on it that much less


class Inputs(NamedTuple):
    """A model's industries, their stores, and the links that feed the stores, in the model's own order."""

    cell: Ints  # per industry: its place in the table
    owner: Ints  # per store: an industry
    good: Ints  # per store: a sector
    use: Floats  # per store: the sum of its links' flows
    first_link: Ints  # per store, and one beyond
    seller: Ints  # per link: an industry
    flow: Floats  # per link
    transit: Ints  # per link: days; empty where all take one


class Needs(NamedTuple):
    weight: Floats  # store x way: how much of the loss, or for PARTS of the exposure, the input answers for
    necessity: Floats  # per store
    running_out: Floats  # per store: the daily share of the plants cut off whose stock runs out
    used: Bools  # per store: whether a loss at its suppliers counts before the store is empty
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

    share = input_shares(economy)[store]
    weight = np.empty((len(good), 4))
    weight[:, PARTS] = per_output[buyer, good] * traits["specificity"][good]
    weight[:, PARTS] *= traits["parts_dependence"][store[1]] > 0
    weight[:, POWER], weight[:, FREIGHT] = of_network("power"), of_network("freight")
    weight[:, SUPPLIES] = per_output[buyer, good] / np.where(stored, MAIN_MATERIAL, MAIN_SERVICE)[good]
    weight[:, SUPPLIES] *= traits["necessity"][good] > 0
    declared = ~np.isnan(per_store(model, "essential", economy)[store])
    weight[declared | (share < getattr(model, "essential_share", 0.0))] = 0.0
    stock_days = stock_days * np.where(stored[good], traits["parts_cover"][store[1]], 1.0)
    return Needs(
        weight=weight,
        necessity=traits["necessity"][good] * traits["supply_dependence"][store[1]],
        running_out=-np.expm1(-1 / np.maximum(stock_days, 1e-9)),
        used=weight[:, :SUPPLIES].any(axis=1) | (~stored[good] & (weight[:, SUPPLIES] > 0)),
        stored=stored,
        switching=stored / model.switch_days,
        makes=sector,
        parts_dependence=traits["parts_dependence"][sector],
    )
