"""The output that missing parts, power, freight and other supplies leave to each industry, day by day.

An industry is many plants. One that loses a tenth of its capacity leaves a tenth of its customers with nothing,
and each of them stops when its own stock runs out. So losses are passed on from plant to plant, and are not read
off an industry's pooled store. Only materials that plants can share are.

What is passed on is the missing share of the product, which shrinks at each stage. The larger loss of output that
it causes is not passed on again, so no loss can feed on itself.
"""

import math
from typing import NamedTuple

import numpy as np

from knockon.models.compiled import Bound, entry_point, kernel, signed
from knockon.models.lanes import Index, Lanes, anywhere, block, items_of, minimum, spans, where
from knockon.models.records import aligned_zeros
from knockon.models.rules.needs import FREIGHT, PARTS, POWER, SUPPLIES, Needs
from knockon.models.rules.spare import NO_SPARE_LEFT, overtime, spare_kept
from knockon.models.tiles import Inputs
from knockon.support.arrays import Floats, Ints

NONE = -1
NOISE = 1e-12  # of a flow: less is not passed on
ARREARS_DAYS = 10.0  # over which a supplier offers to deliver what it owes
NOTHING = np.empty(0)


class Plants(NamedTuple):
    """Per lane of the needs' tiles: shares of the owner's plants."""

    cut_off: Floats  # their supplier has failed
    stocked: Floats  # of which these still live on their stock,
    stopped: Floats  # and these have none. The rest have found another supplier


class State(NamedTuple):
    """Per industry, unless noted. A level is a multiple of the baseline."""

    spare: Floats  # with no shock
    spare_when_hit: bool
    remaining: Floats  # the share that shocks leave
    demand: Floats  # yesterday's level
    failed: Floats  # day (in a ring) x industry: the share of its customers that it fails
    last_failed: Ints  # per good: the last day on which any maker did
    loss: Floats  # industry x way: the sum over its inputs
    worst: Floats  # industry x way: the largest term of that sum,
    worst_store: Ints  # and its store
    scarcest: Ints  # the first store in a list of the supplies that it lacks, the gravest first,
    next_scarcest: Ints  # and per store the next in that list,
    gravity: Floats  # with the share of output that the lack would cost if it were a main input
    left: Floats  # the share that shocks and inputs leave
    orders_for: Floats  # the least level for which it orders inputs: a lack of supplies cancels no orders
    overtime: Floats  # the share by which it can exceed that
    binding_store: Ints  # the store that costs it most, or NONE
    owed: Floats  # days of output that it has failed to deliver
    arrears: Floats  # the level of extra orders that it takes from those whom it owes


class Supply:
    """One run. Each day a model calls `limit`, produces within `left` and `overtime`, and calls `observe`."""

    def __init__(self, inputs: Inputs, needs: Needs, spare: Floats, spare_when_hit: bool) -> None:
        self.inputs, self.needs = inputs, needs
        count, days = len(inputs.cell), int(inputs.transit.max(initial=1)) + 1
        self.plants = Plants(*(aligned_zeros(len(needs.use)) for _ in Plants._fields))
        self.state = State(
            spare=spare,
            spare_when_hit=spare_when_hit,
            remaining=np.ones(count),
            demand=np.ones(count),
            failed=np.zeros((days, count)),
            last_failed=np.full(len(needs.stored), -days),
            loss=np.zeros((count, 4)),
            worst=np.zeros((count, 4)),
            worst_store=np.full((count, 4), NONE),
            scarcest=np.full(count, NONE),
            next_scarcest=np.full(len(inputs.use), NONE),
            gravity=np.zeros(len(inputs.use)),
            left=np.ones(count),
            orders_for=np.zeros(count),
            overtime=spare.copy(),
            binding_store=np.full(count, NONE),
            owed=np.zeros(count),
            arrears=np.zeros(count),
        )
        self._today, self._pass_on = 0, Bound(pass_on, inputs, needs, self.plants, self.state)
        self._count_arrears = Bound(count_arrears, self.state)

    def limit(self, day: int, cover: Floats = NOTHING, held_up: Floats = NOTHING) -> None:
        """Work out the day's `left` and `overtime` from `state.remaining`.

        cover: per store, the days of baseline use that the model has at hand.
        held_up: per store, the share of the day's deliveries that closed routes keep from arriving.
        """
        self._today = day
        self._pass_on(day, cover, held_up)

    def observe(self, production: Floats, demand: Floats) -> None:
        """End the day with each industry's levels."""
        self._count_arrears(production, demand)

    def explain(self, production: Floats, store: Ints, supplier: Ints, late: Floats = NOTHING) -> None:
        """Fill in `causes` for the industries whose binding `store` the model has left at NONE."""
        found, link = self.causes(production, late)
        unexplained = (store == NONE) & (found != NONE)
        store[unexplained], supplier[unexplained] = found[unexplained], self.inputs.seller[link[unexplained]]

    def causes(self, production: Floats, late: Floats = NOTHING) -> tuple[Ints, Ints]:
        """Per industry that an input held back today: the store, and its link most at fault. Else NONE.

        late: per link, what closed routes have kept back so far.
        """
        state = self.state
        binds = (production >= state.left * (1 - 1e-6)) & (production < state.demand * (1 - 1e-9))
        store, link = np.where(binds, state.binding_store, NONE), np.full(len(binds), NONE)
        blame(self.inputs, state.owed + state.failed[self._today % len(state.failed)], late, store, link)
        return store, link


@entry_point
def pass_on(
    inputs: Inputs, needs: Needs, plants: Plants, state: State, day: int, cover: Floats, held_up: Floats
) -> None:
    """Services fail their customers on the same day, and goods after their time in transit."""
    for industry in range(len(inputs.cell)):
        if not needs.stored[needs.makes[industry]]:
            served = state.remaining[industry] * (1 - state.loss[industry, SUPPLIES])
            _fail(needs, state, industry, day, served)
        state.scarcest[industry] = NONE
        for way in range(4):
            state.loss[industry, way] = state.worst[industry, way] = 0.0
    for tile in range(len(needs.tiles.good)):
        stores, good = block(tile), needs.tiles.good[tile]
        cut_off = held_up[needs.tiles.store[stores]] if len(held_up) else 0.0
        if day - state.last_failed[good] < len(state.failed):
            cut_off += _cut_off(needs, state, tile, day, needs.stored[good])
        _stop(plants, stores, minimum(cut_off, 1.0), needs.running_out[stores], needs.switching[good])
    for term in needs.chains:
        _count(state, term.owner, term.way, term.store, term.weight * plants.stopped[term.place])
    for term in needs.services:
        _rank(needs, state, term.owner, term.store, plants.stopped[term.place])
    _rank_pooled(inputs, needs, state, cover)
    for industry in range(len(inputs.cell)):
        _settle(needs, state, industry, day)


@kernel
def _cut_off(needs: Needs, state: State, tile: int, day: int, shipped: bool) -> Lanes:
    """The share of each store's usual deliveries that its suppliers have failed to send in time for today."""
    tiles, days, missing = needs.tiles, len(state.failed), 0.0
    today = day % days
    for row in range(tiles.first_row[tile], tiles.first_row[tile + 1]):
        sent = today - shipped * signed(tiles.transit[row])
        missing += tiles.flow[block(row)] * state.failed[sent + days * (sent < 0), tiles.seller[row]]
    return missing / needs.use[block(tile)]


@kernel
def _stop(plants: Plants, stores: Index, cut_off: Lanes, running_out: Lanes, switching: float) -> None:
    """Update the share of plants with none of an input. Stocks are spread exponentially, so some run out at once."""
    before, stocked, stopped = plants.cut_off[stores], plants.stocked[stores], plants.stopped[stores]
    eases = cut_off < before
    whole = where(eases, before, 1.0)
    stocked = where(eases, stocked * cut_off / whole, stocked + (cut_off - before))
    stopped = where(eases, stopped * cut_off / whole, stopped)
    plants.cut_off[stores] = cut_off
    plants.stocked[stores] = stocked * (1 - running_out) * (1 - switching)
    plants.stopped[stores] = stopped * (1 - switching) + stocked * running_out


@kernel
def _rank_pooled(inputs: Inputs, needs: Needs, state: State, cover: Floats) -> None:
    """Materials are short once the industry's store holds less than a day's need. Few ever are."""
    most = 0.0
    for remaining in state.remaining:
        most = max(most, remaining)
    for at in spans(0, len(cover)):
        if anywhere(cover[at] < most * needs.pooled[at]):
            for store in items_of(at):
                owner = inputs.owner[store]
                need = min(state.remaining[owner], state.demand[owner])
                if needs.pooled[store] and cover[store] < need:
                    _rank(needs, state, owner, store, 1 - cover[store] / need)


@kernel
def _count(state: State, industry: int, way: int, store: int, term: float) -> None:
    state.loss[industry, way] += term
    if term > state.worst[industry, way]:
        state.worst[industry, way], state.worst_store[industry, way] = term, store


@kernel
def _rank(needs: Needs, state: State, industry: int, store: int, short: float) -> None:
    """Put a supply that is `short` into its owner's list, unless graver ones already weigh as much as a main input."""
    if short <= NOISE:
        return
    gravity = needs.necessity[store] * short**2  # the least important uses are cut first
    state.gravity[store] = gravity
    before, after, weight = NONE, state.scarcest[industry], 0.0
    # Of two that are equally grave, the earlier store comes first.
    while after != NONE and (state.gravity[after], signed(store)) > (gravity, after):
        weight += needs.weight[after]
        if weight >= 1:
            return
        before, after = after, state.next_scarcest[after]
    state.next_scarcest[store] = after
    if before == NONE:
        state.scarcest[industry] = store
    else:
        state.next_scarcest[before] = store


@kernel
def _unsupplied(needs: Needs, state: State, industry: int) -> float:
    """The share lost for lack of supplies. The scarcest add up, until together they weigh as one main input."""
    store, room = state.scarcest[industry], 1.0
    while store != NONE and room > 0:
        weight = min(needs.weight[store], room)
        _count(state, industry, SUPPLIES, store, weight * state.gravity[store])
        store, room = state.next_scarcest[store], room - weight
    return state.loss[industry, SUPPLIES]


@kernel
def _settle(needs: Needs, state: State, industry: int, day: int) -> None:
    """Any one missing part stops a plant. Plants that are down need no power or freight, so that loss overlaps."""
    remaining, exposure = state.remaining[industry], min(state.loss[industry, PARTS], 1.0)
    network = POWER if state.loss[industry, POWER] > state.loss[industry, FREIGHT] else FREIGHT
    rationed, unsupplied = state.loss[industry, network], _unsupplied(needs, state, industry)
    running, with_parts = min(remaining, 1 - rationed), math.exp(-needs.parts_dependence[industry] * exposure)
    left = state.left[industry] = min(running * with_parts, remaining * (1 - unsupplied))

    way = network if remaining - running > running * (1 - with_parts) else PARTS
    way = SUPPLIES if left < running * with_parts else way
    state.orders_for[industry] = running * with_parts
    state.binding_store[industry] = state.worst_store[industry, way] if left < remaining - NOISE else NONE
    if needs.stored[needs.makes[industry]]:  # mild rationing slows all plants, and only a deep one stops some
        _fail(needs, state, industry, day, min(remaining, 1 - rationed**2) * (1 - exposure))

    intact = left / remaining if state.spare_when_hit and remaining > 0 else left
    state.overtime[industry] = overtime(state.spare[industry], intact, state.demand[industry])
    room = left * (1 + spare_kept(state.spare[industry], intact, NO_SPARE_LEFT)) - 1
    # Twice the room, as only some of a supplier's buyers ask for arrears.
    state.arrears[industry] = min(state.owed[industry] / ARREARS_DAYS, 2 * max(room, 0.0))


@kernel
def _fail(needs: Needs, state: State, industry: int, day: int, served: float) -> None:
    failed = 1 - served if served < 1 - NOISE else 0.0
    state.failed[day % len(state.failed), industry] = failed
    if failed > 0:
        state.last_failed[needs.makes[industry]] = day


@entry_point
def count_arrears(state: State, production: Floats, demand: Floats) -> None:
    for industry in range(len(production)):
        made, state.demand[industry] = production[industry], demand[industry]
        unmet, extra = max(min(demand[industry], 1.0) - made, 0.0), max(made - 1, 0.0)
        state.owed[industry] = max(state.owed[industry] + unmet - extra, 0.0)


@entry_point
def blame(inputs: Inputs, fault: Floats, late: Floats, stores: Ints, links: Ints) -> None:
    """Find for each of `stores` the link of the supplier that has failed it most."""
    for industry in range(len(stores)):
        store = stores[industry]
        if store != NONE:
            largest = -np.inf
            for link in range(inputs.first_link[store], inputs.first_link[store + 1]):
                missed = inputs.flow[link] * fault[inputs.seller[link]] + (late[link] if len(late) else 0.0)
                if missed > largest:
                    links[industry], largest = signed(link), missed
