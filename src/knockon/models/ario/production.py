"""The first half of a day: firms face their orders, produce what they can, and ration it."""

from knockon.models.ario.network import Network
from knockon.models.ario.state import NONE, Firms, Rules, Stores
from knockon.models.compiled import entry_point, kernel, signed
from knockon.models.rules.shortage import output_allowed
from knockon.support.arrays import Floats

NOISE = 1e-9  # of output: less unmet demand than this is none
ROUNDING = 1e-12
FADING = 0.5 ** (1 / 20)  # a supplier's shortfall counts half after 20 days
SLIGHT = 0.1  # days of deliveries: where no supplier has missed much more, the largest is named


@entry_point
def produce(network: Network, rules: Rules, firms: Firms, stores: Stores) -> None:
    for firm in range(len(network.output)):
        if network.output[firm] > 0:
            face_orders(network, rules, firms, firm)
    for store in range(len(network.use)):
        keep_within_stock(network, rules, firms, stores, store)
    for firm in range(len(network.output)):
        if network.output[firm] > 0:
            ration(network, rules, firms, firm)
    for firm in range(len(network.output)):
        firms.shortfall[firm] = FADING * firms.shortfall[firm] + 1 - firms.shipped[firm]


@entry_point
def deliver_to_final_users(final: Floats, filled: Floats, consumed: Floats) -> None:
    """Add up the deliveries by good and buying region."""
    goods, regions = consumed.shape
    for firm in range(len(filled)):
        good, share = firm % goods, filled[firm]
        for region in range(regions):
            consumed[good, region] += share * final[firm, region]


@kernel
def face_orders(network: Network, rules: Rules, firms: Firms, firm: int) -> None:
    """Settle what the firm would make with ample inputs."""
    orders = (
        firms.weight[firm] * firms.ordered[firm]
        + firms.claimed[firm]
        + firms.final[firm]
        + firms.rebuilding[firm]
    )
    demand = firms.demand[firm] = orders / network.output[firm]
    overproduction = firms.overproduction[firm] = adapted(rules, firms, firm, demand)
    usable = overproduction - (overproduction - 1) * (1 - firms.spare_left[firm])
    firms.capacity[firm] = usable * firms.remaining[firm]
    firms.production[firm] = firms.wanted[firm] = min(demand, firms.capacity[firm])
    firms.binding_store[firm] = NONE


@kernel
def adapted(rules: Rules, firms: Firms, firm: int, demand: float) -> float:
    """Overproduction (alpha) rises with the share of demand that yesterday's output would leave unmet."""
    overproduction = firms.overproduction[firm]
    scarcity = (demand - firms.production[firm]) / demand if demand > 0 else 0.0
    returns = scarcity <= NOISE if rules.capacity_returns else abs(scarcity) <= ROUNDING
    step = (
        rules.resting[firm] - overproduction if returns else (rules.ceiling[firm] - overproduction) * scarcity
    )
    return max(overproduction + step * rules.adaptation[firm], 1.0)


@kernel
def keep_within_stock(network: Network, rules: Rules, firms: Firms, stores: Stores, store: int) -> None:
    """A stock under its threshold cuts output in proportion, as far as the input is essential."""
    firm = network.owner[store]
    wanted = firms.wanted[firm]
    if stores.cover[store] < rules.needed[store] * wanted:
        cover = stores.cover[store] / rules.needed[store]
        allowed = output_allowed(cover, wanted, rules.essential[store], rules.cushion)
        if allowed < firms.production[firm]:
            firms.production[firm] = allowed
            firms.binding_store[firm] = store if allowed < wanted - ROUNDING else NONE


@kernel
def ration(network: Network, rules: Rules, firms: Firms, firm: int) -> None:
    """Fill the same share of every order, and set what the firm's own orders and its buyers' will rest on."""
    demand, capacity, store = firms.demand[firm], firms.capacity[firm], firms.binding_store[firm]
    filled = firms.filled[firm] = firms.production[firm] / demand if demand > 0 else 0.0
    firms.shipped[firm] = firms.weight[firm] * filled
    firms.arrears_sent[firm] *= filled
    # Spare capacity that a shock puts out of use does not count, or the slightest damage would turn buyers away.
    share = firms.overproduction[firm] / rules.resting[firm] * firms.remaining[firm]
    firms.weight[firm] = share if rules.by_capacity else 1.0
    served = 0.0 if rules.stock_for_rebuilding else filled * firms.rebuilding[firm] / network.output[firm]
    firms.planned[firm] = min(demand - served, capacity)
    firms.binding_supplier[firm] = NONE if store == NONE else worst_supplier(network, firms, store)


@kernel
def worst_supplier(network: Network, firms: Firms, store: int) -> int:
    worst, largest = NONE, -1e300
    for link in range(network.first_link[store], network.first_link[store + 1]):
        missed = network.flow[link] * (firms.shortfall[network.seller[link]] + SLIGHT)
        if missed > largest:
            worst, largest = signed(network.seller[link]), missed
    return worst
