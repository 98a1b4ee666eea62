"""The second half of a day: stores take their deliveries, and firms order for tomorrow.

Each link is read twice while it is in the cache: for what it delivers, and to pass on the new order.
"""

from knockon.models.ario.network import Network
from knockon.models.ario.state import NONE, Firms, Rules, Stores
from knockon.models.compiled import kernel, sweep


@sweep
def restock(network: Network, rules: Rules, firms: Firms, stores: Stores) -> None:
    for firm in range(len(network.output)):
        firms.ordered[firm] = firms.stock[firm] = firms.deepest_cut[firm] = 0.0
        firms.lost_buyer[firm] = NONE
    for store in range(len(network.use)):
        firm = network.owner[store]
        production, planned = firms.production[firm], firms.planned[firm]
        shipped, on_offer = from_suppliers(network, firms, store)
        wanted = production
        if rules.essential[store] > 0:  # other inputs are ordered as they are used, and not stored
            used = min(production, stores.cover[store])  # a part of the output may need none
            cover = stores.cover[store] + (stores.order[store] * shipped - used)
            wanted = max(wanted + stock_gap(rules, store, cover, planned) * rules.refill[store], 0.0)
            stores.cover[store] = cover
            firms.stock[firm] += cover * network.use[store]
        order = stores.order[store] = min(wanted / on_offer, rules.largest_order) if on_offer > 0 else 0.0
        place_order(network, firms, store, order)


@kernel
def stock_gap(rules: Rules, store: int, cover: float, planned: float) -> float:
    """In days of baseline use. A steady stock still has to hold a day's use."""
    if rules.steady_stocks:
        return max(rules.target[store], planned) - cover
    return max(rules.target[store] * planned - cover, 0.0)


@kernel
def from_suppliers(network: Network, firms: Firms, store: int) -> tuple[float, float]:
    """The means of `shipped` and `weight` over a store's suppliers, by their baseline shares."""
    shipped = weight = 0.0
    for link in range(network.first_link[store], network.first_link[store + 1]):
        flow, seller = network.flow[link], network.seller[link]
        shipped += flow * firms.shipped[seller]
        weight += flow * firms.weight[seller]
    return shipped / network.use[store], weight / network.use[store]


@kernel
def place_order(network: Network, firms: Firms, store: int, order: float) -> None:
    for link in range(network.first_link[store], network.first_link[store + 1]):
        seller, flow = network.seller[link], network.flow[link]
        firms.ordered[seller] += flow * order
        if order < 1 and flow * (1 - order) > firms.deepest_cut[seller]:
            firms.deepest_cut[seller], firms.lost_buyer[seller] = flow * (1 - order), network.owner[store]
