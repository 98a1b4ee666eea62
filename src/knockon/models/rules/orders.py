"""What buyers use and order when their output changes, and when a supplier has failed them."""

from typing import Any, NamedTuple

import numpy as np

from knockon.economy.table import Economy
from knockon.models.compiled import kernel
from knockon.models.lanes import Index, Lanes, maximum, minimum, where
from knockon.models.parameters import per_store
from knockon.models.rules.stores import purchases, storable
from knockon.support.arrays import Floats, Ints, share_of

COMMODITY = 0.05  # the time that it takes to change supplier for a commodity, over that for a specific good
GIVE_UP_DAYS = 90.0  # days over which final users give up a purchase that they have put off


class Habits(NamedTuple):
    """Per store. Without traits, buyers follow their output in full and take any supplier."""

    claims: bool  # whether suppliers make up for what they have failed to deliver
    fixed_use: Floats  # the share that is used whatever the output, such as rent
    fixed_order: Floats  # the share that is still ordered at first; what is not used goes into stock
    refill_days: Floats  # to close a gap with what suppliers owe
    switch_days: Floats  # to close it with any supplier
    withdraw_days: Floats  # to use up a surplus
    import_room: Floats  # the most that imports from outside the table can add, as a multiple of its use


def habits_of(model: Any, economy: Economy, stores: tuple[Ints, Ints, Ints]) -> Habits:
    """`stores` holds each one's region, owner and good. Consumers own those of the sector after the last."""
    refill_days = per_store(model, "refill_days", economy)[stores]
    withdraw_days = per_store(model, "withdraw_days", economy)[stores]
    withdraw_days = np.where(np.isnan(withdraw_days), refill_days, withdraw_days)
    if not model.traits:
        none = np.zeros(len(refill_days))
        return Habits(False, none, none, refill_days, refill_days, withdraw_days, none)
    traits = {name: values[stores[2]] for name, values in model._traits(economy).items()}
    stored = storable(model, economy)[stores[2]]
    fixed = (1 - traits["follows_output"]) * (stores[1] < len(economy.sectors))
    switch_days = np.maximum(model.switch_days * (COMMODITY + (1 - COMMODITY) * traits["specificity"]), 1.0)
    imported = _imported(economy)[stores[:2]] * stored
    import_room = np.where(imported > 0, largest_order(model) - 1, 0.0) * imported
    return Habits(True, fixed * ~stored, fixed, refill_days, switch_days, withdraw_days, import_room)


def _imported(economy: Economy) -> Floats:
    """By region and owner: its imports from outside the table over its purchases within it."""
    regions, sectors = economy.shape
    ratio = np.zeros((regions, sectors + 1))
    if economy.imports is not None:
        imports, bought = np.maximum(economy.imports, 0.0), purchases(economy).sum(axis=1)
        ratio[:, :-1] = share_of(imports, bought).reshape(regions, -1)
    return ratio


def largest_order(model: Any) -> float:
    """As a multiple of its baseline."""
    return np.inf if model.trade_flexibility is None else 1.0 + model.trade_flexibility


@kernel
def level(activity: float, fixed: Lanes) -> Lanes:
    """A purchase over its baseline, when a share of it is `fixed` and the buyer's output is at `activity`."""
    return activity + fixed * (1 - activity)


@kernel
def order_level(habits: Habits, store: Index, activity: float) -> Lanes:
    """Buyers are slow to cut orders for goods, but order at once for a rise in output."""
    return level(activity, where(activity < 1, habits.fixed_order[store], habits.fixed_use[store]))


@kernel
def restocking(habits: Habits, store: Index, gap: Lanes, use: Lanes, arrears: Lanes) -> tuple[Lanes, Lanes]:
    """How a `gap` in the stock is closed; a surplus is a negative gap. Beyond what is `imported`, buyers claim the
    `arrears` that their suppliers offer, and turn to other suppliers only for the rest.

    Returns what is added to the orders from all suppliers, and the share of the arrears that is claimed.
    """
    lacks = gap > 0
    elsewhere = gap / where(lacks, habits.switch_days[store], habits.withdraw_days[store])
    more, claim = elsewhere, 0.0
    if habits.claims:
        abroad = imported(habits, store, gap, use)
        claimed = minimum(maximum(gap / habits.refill_days[store], elsewhere) - abroad, arrears)
        more = where(lacks, maximum(elsewhere - abroad - claimed, 0.0), elsewhere)
        claim = where(lacks, claimed / where(arrears > 0, arrears, 1.0), 0.0)
    return more, claim


@kernel
def imported(habits: Habits, store: Index, gap: Lanes, use: Lanes) -> Lanes:
    """What a buyer gets from outside the table. Those suppliers never fail."""
    return where(gap > 0, minimum(gap / habits.switch_days[store], habits.import_room[store] * use), 0.0)


@kernel
def pent_up(before: float, wanted: float, got: float, made_up: float) -> float:
    """The purchases that final users have put off, after a day on which they `got` more or less than usual."""
    change = made_up * (wanted - got) if got < wanted else wanted - got
    after = (before + change) * (1 - 1 / GIVE_UP_DAYS)
    return after if after > 1e-12 * wanted else 0.0


@kernel
def trade_left(margin_share: Lanes, got: Lanes, wanted: Lanes) -> Lanes:
    """The level of final demand for trade, when final users `got` only a part of the goods that they `wanted`."""
    met = where(wanted > 0, got / where(wanted > 0, wanted, 1.0), 1.0)
    return 1 + margin_share * where(abs(met - 1) > 1e-12, met - 1, 0.0)
