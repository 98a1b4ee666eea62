"""The second half of a day: stores take their deliveries, and firms order for tomorrow."""

from knockon.models.ario.network import Network
from knockon.models.ario.state import NONE, Firms, Rules, Stores
from knockon.models.compiled import entry_point, kernel, unsigned
from knockon.models.rules.orders import imported, level, order_level, restocking
from knockon.support.arrays import Floats

BLOCK = 256  # stores whose links stay in the cache


@entry_point
def restock(network: Network, rules: Rules, firms: Firms, stores: Stores) -> None:
    """One loop would keep the processor waiting for each store's order, so there are three for each block."""
    for firm in range(len(network.output)):
        firms.ordered[firm] = firms.claimed[firm] = firms.stock[firm] = firms.deepest_cut[firm] = 0.0
        firms.lost_buyer[firm] = NONE
    for first in range(0, len(network.use), BLOCK):
        start, stop = unsigned(first), unsigned(min(first + BLOCK, len(network.use)))
        for store in range(start, stop):
            ask_suppliers(network, firms, stores, store)
        for store in range(start, stop):
            decide_order(network, rules, firms, stores, store)
        for store in range(start, stop):
            place_order(network, firms, store, stores.order[store])
            if stores.claim[store] > 0:
                claim_arrears(network, firms, store, stores.claim[store])
    for firm in range(len(network.output)):
        firms.arrears_sent[firm] = firms.arrears[firm]


@kernel
def ask_suppliers(network: Network, firms: Firms, stores: Stores, store: int) -> None:
    shipped = on_offer = 0.0
    for link in range(network.first_link[store], network.first_link[store + 1]):
        flow, seller = network.flow[link], network.seller[link]
        shipped += flow * firms.shipped[seller]
        on_offer += flow * firms.weight[seller]
    stores.shipped[store], stores.on_offer[store] = shipped, on_offer


@kernel
def decide_order(network: Network, rules: Rules, firms: Firms, stores: Stores, store: int) -> None:
    """Order the day's use and a part of the gap. An input that is not essential at all is not stored."""
    firm, use, on_offer = network.owner[store], network.use[store], stores.on_offer[store]
    wanted = firms.production[firm]
    if rules.kept[store]:
        habits, arrived = rules.habits, stores.order[store] * stores.shipped[store]
        if stores.claim[store] > 0:
            arrived += stores.claim[store] * from_suppliers(network, store, firms.arrears_sent)
        used = min(level(wanted, habits.fixed_use[store]), stores.cover[store])  # some output may need none
        cover = stores.cover[store] + (arrived / use - used)
        cover += imported(habits, store, rules.target[store] - cover, 1.0)
        gap = stock_gap(rules, store, cover, firms.planned[firm])
        arrears = from_suppliers(network, store, firms.arrears) / use if habits.claims and gap > 0 else 0.0
        more, stores.claim[store] = restocking(habits, store, gap, 1.0, arrears)
        activity = max(wanted, min(firms.demand[firm], firms.orders_for[firm]))
        wanted = max(order_level(habits, store, activity) + more, 0.0)
        stores.cover[store] = cover
        firms.stock[firm] += cover * use
    stores.order[store] = min(wanted * use / on_offer, rules.largest_order) if on_offer > 0 else 0.0


@kernel
def from_suppliers(network: Network, store: int, levels: Floats) -> float:
    """The sum over a store's links of z times the supplier's level."""
    total = 0.0
    for link in range(network.first_link[store], network.first_link[store + 1]):
        total += network.flow[link] * levels[network.seller[link]]
    return total


@kernel
def stock_gap(rules: Rules, store: int, cover: float, planned: float) -> float:
    """In days of baseline use. A steady stock still has to hold a day's use."""
    if rules.steady_stocks:
        return max(rules.target[store], planned) - cover
    return max(rules.target[store] * planned - cover, 0.0)


@kernel
def place_order(network: Network, firms: Firms, store: int, order: float) -> None:
    for link in range(network.first_link[store], network.first_link[store + 1]):
        seller, flow = network.seller[link], network.flow[link]
        amount = flow * order
        firms.ordered[seller] += amount
        if flow - amount > firms.deepest_cut[seller]:
            firms.deepest_cut[seller], firms.lost_buyer[seller] = flow - amount, network.owner[store]


@kernel
def claim_arrears(network: Network, firms: Firms, store: int, claim: float) -> None:
    for link in range(network.first_link[store], network.first_link[store + 1]):
        seller = network.seller[link]
        firms.claimed[seller] += claim * network.flow[link] * firms.arrears[seller]
