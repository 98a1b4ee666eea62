"""Who supplies whom with one product: own purchases with cross-hauling, then gravity, balanced by RAS."""

import numpy as np

from knockon.support.arrays import Bools, Floats

_ROUNDS = 1000
_TOLERANCE = 1e-12  # of all trade
_LEFT_TO_OTHERS = 0.5  # of the trade that they would have with each other if distance did not matter


def own_purchases(supply: Floats, demand: Floats, cross_hauling: Floats, own_shares: Floats) -> Floats:
    """What each region buys from itself: (1 - h) min(S, D), as in Kronenberg's CHARM, or a stated share of D.

    All arrays are by region and product.
    """
    possible, known = np.minimum(supply, demand), ~np.isnan(own_shares)
    own = np.where(known, np.minimum(own_shares * demand, possible), (1 - cross_hauling) * possible)
    # A region with a known share needs partners for the rest of its trade. The others buy less at home for it.
    lacking = ((supply + demand - 2 * own - (supply - own).sum(axis=0)) * known).max(axis=0, initial=0.0)
    return own * np.where(known, 1.0, 1 - np.minimum(ratio(lacking, (own * ~known).sum(axis=0)), 1.0))


def trade(supply: Floats, demand: Floats, own: Floats, known: Bools, km: Floats) -> Floats:
    """Sales from each region (row) to each region. Rows add up to `supply`, and columns to `demand`.

    A region buys `own` from itself. The largest trader buys more if the others are too small to trade the rest with
    it. Unless its share is `known`, it also leaves them some trade with each other.
    """
    to_sell, to_buy = supply - own, demand - own
    if min(to_sell.sum(), to_buy.sum()) <= _TOLERANCE * supply.sum():  # only rounding is left
        return np.diag(demand)
    hub = int(np.argmax(to_sell + to_buy))
    others = np.arange(len(own)) != hub
    among_others = to_sell.sum() - to_sell[hub] - to_buy[hub]
    if_distance_were_free = (
        to_sell[others] @ ratio(to_buy[others].sum() - to_buy, to_buy.sum() - to_buy)[others]
    )
    least = 0.0 if known[hub] else _LEFT_TO_OTHERS * if_distance_were_free
    kept = ~others * np.clip(least - among_others, 0.0, min(to_sell[hub], to_buy[hub]))
    flows = np.diag(own + kept)
    if among_others + kept[hub] > _TOLERANCE * supply.sum():
        return flows + _gravity(to_sell - kept, to_buy - kept, km)
    flows[hub, others], flows[others, hub] = to_buy[others], to_sell[others]  # as with two regions
    return flows


def _gravity(to_sell: Floats, to_buy: Floats, km: Floats) -> Floats:
    """T(r, q) = a(r) b(q) / km(r, q) between different regions, with a and b found by RAS."""
    nearness = 1 / np.maximum(km, 1.0)
    np.fill_diagonal(nearness, 0.0)
    b = to_buy = to_buy * (to_sell.sum() / to_buy.sum())  # on totals that differ by rounding, RAS drifts
    for _ in range(_ROUNDS):
        a = ratio(to_sell, nearness @ b)
        b = ratio(to_buy, a @ nearness)
        if np.abs(a * (nearness @ b) - to_sell).sum() <= _TOLERANCE * to_sell.sum():
            break
    flows = a[:, None] * nearness * b
    # RAS only approaches the totals. Trim the rows that are too large, and share out the gaps that remain.
    flows *= np.minimum(ratio(to_sell, flows.sum(axis=1)), 1.0)[:, None]
    unsold, lacking = np.maximum(to_sell - flows.sum(axis=1), 0), np.maximum(to_buy - flows.sum(axis=0), 0)
    return flows + np.outer(unsold, ratio(lacking, lacking.sum()))


def ratio(part: Floats, whole: Floats) -> Floats:
    """0 where the whole is 0."""
    return np.divide(part, whole, out=np.zeros(np.broadcast(part, whole).shape), where=whole != 0)
