"""What the model knows of each firm and store. A *level* is a multiple of the firm's baseline output."""

from typing import NamedTuple

import numpy as np

from knockon.economy.table import Economy
from knockon.models.ario.network import Network
from knockon.models.ario.parameters import ArioParameters
from knockon.models.parameters import per_firm, per_store
from knockon.models.rules.orders import Habits, habits_of, largest_order
from knockon.models.rules.stores import essential, stock_days
from knockon.support.arrays import Bools, Floats, Ints
from knockon.support.errors import InputError

NONE = -1


class Rules(NamedTuple):
    """The parameters, laid out over firms and stores."""

    resting: Floats  # per firm: alpha_b
    ceiling: Floats  # per firm: alpha_m
    adaptation: Floats  # per firm: 1 / tau_a
    target: Floats  # per store: s
    needed: Floats  # per store: psi s, and at least the day's own use
    habits: Habits  # with tau_S
    kept: Bools  # per store: if not, its stock counts as infinite
    essential: Floats  # per store
    cushion: float
    largest_order: float  # of g
    steady_stocks: bool
    by_capacity: bool
    capacity_returns: bool
    stock_for_rebuilding: bool


class Firms(NamedTuple):
    """One entry per firm."""

    remaining: Floats  # 1 - delta, less what missing inputs take by the sectors' traits
    arrears: Floats  # see `supply.State`
    orders_for: Floats  # likewise
    arrears_sent: Floats  # yesterday's arrears times today's f
    claimed: Floats  # the sum over buyers of z times their `claim`, times its arrears
    spare_left: Floats  # the share of its overproduction that it can use
    final: Floats  # what final demand and exports ask for
    rebuilding: Floats  # r
    overproduction: Floats  # alpha
    capacity: Floats  # cap, a level
    wanted: Floats  # xo, a level
    demand: Floats  # D, a level
    production: Floats  # x, a level
    planned: Floats  # xt, a level
    filled: Floats  # f
    weight: Floats  # m
    shipped: Floats  # yesterday's m times today's f
    ordered: Floats  # the sum over buyers of z g
    stock: Floats
    shortfall: Floats  # the sum of 1 - `shipped` over recent days
    deepest_cut: Floats  # the most by which one firm orders less than usual
    lost_buyer: Ints  # that firm, or NONE
    binding_store: Ints  # the store that limits production, or NONE
    binding_supplier: Ints  # the supplier that has lately failed that store most


class Stores(NamedTuple):
    """One entry per store. The order on a link is z m g, so no value is kept per link."""

    cover: Floats  # S, in days of baseline use
    order: Floats  # g
    shipped: Floats  # the sums over its links of z times the supplier's `shipped`, and times its `weight`
    on_offer: Floats
    claim: Floats  # the share of its suppliers' arrears that it orders on top


def lay_out(model: ArioParameters, economy: Economy, network: Network) -> Rules:
    def of_firms(name: str) -> Floats:
        return per_firm(model, name, economy).ravel()

    stores = *np.divmod(network.owner, len(economy.sectors)), network.good
    idle, spare = of_firms("idle_capacity"), of_firms("spare_capacity")
    idle, target = np.where(np.isnan(idle), spare, idle), stock_days(model, economy)[stores]
    if (idle > spare).any():
        firm = int((idle > spare).argmax())
        raise InputError(
            f"model.idle_capacity: {idle[firm]:g} is above spare_capacity, {spare[firm]:g}, for "
            f"{economy._firm_label(firm)}. Idle capacity is the part of spare capacity that is ready at once."
        )
    declared = essential(model, economy)[stores]
    return Rules(
        resting=1 + idle,
        ceiling=1 + spare,
        adaptation=1 / of_firms("adaptation_days"),
        target=target,
        needed=np.maximum(per_store(model, "stock_threshold", economy)[stores] * target, 1.0),
        habits=habits_of(model, economy, stores),
        kept=(declared > 0) | model.traits,
        essential=declared,
        cushion=model.shortage_cushion,
        largest_order=largest_order(model),
        steady_stocks=model.steady_stocks,
        by_capacity=model.order_rule == "capacity",
        capacity_returns=model.capacity_returns,
        stock_for_rebuilding=model.stock_for_rebuilding,
    )


def at_baseline(network: Network, rules: Rules) -> tuple[Firms, Stores]:
    """What is not named here is a level or a share, and starts at 1."""
    count, use = len(network.output), network.use
    sums = (
        "arrears",
        "orders_for",
        "arrears_sent",
        "claimed",
        "rebuilding",
        "stock",
        "shortfall",
        "deepest_cut",
    )
    named = {
        "final": network.final.sum(axis=1),
        "overproduction": rules.resting.copy(),
        "ordered": network.sales.copy(),
        **{name: np.zeros(count) for name in sums},
        **{name: np.full(count, NONE) for name in ("lost_buyer", "binding_store", "binding_supplier")},
    }
    firms = Firms._make(named.get(name, np.ones(count)) for name in Firms._fields)
    return firms, Stores(rules.target.copy(), np.ones(len(use)), use.copy(), use.copy(), np.zeros(len(use)))
