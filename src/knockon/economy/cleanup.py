"""Turning a table into a network of viable firms, with an account of what that removes."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse

from knockon.economy.table import Economy
from knockon.support.arrays import Bools, Floats, Ints, share_of
from knockon.support.errors import InputError, some

SWOLLEN = 1.25  # a firm whose sales grow by this factor without its negative flows is named
MOST_DROPPED = 0.01  # of all flows, where they are spread over the others
TOKEN = 1e-9  # of its output: what a firm with no inputs buys from itself, as every firm needs a store
LAST_DIGIT = 5e-13  # of a flow: the most that rounding takes off it
BLOCK = 100_000  # flows: so few stay in the cache
_POWERS = 10.0 ** np.arange(301)
Flows = tuple[Ints, Ints, Floats]  # the seller, buyer and value of each
Rules = Callable[[Bools], dict[str, Bools]]  # from the flows that remain, to the agents that fail and why


@dataclass(frozen=True)
class Links:
    """The flows that survive clean-up, in currency per day.

    Sellers are firm indices. Buyers from `len(regions) * len(sectors)` on are the regions' consumers.
    """

    seller: Ints
    buyer: Ints
    flow: Floats
    removed: dict[int, str]  # why each firm of the table is not in the network
    notes: tuple[str, ...]


def clean_links(economy: Economy, threshold: float, self_supply: bool, keep_output: bool = False) -> Links:
    """Drop small flows and self-supply, then firms that cannot work, until all that remain can.

    `threshold` is in currency a year. Nothing is rebalanced, unless `keep_output`: then each firm's remaining sales
    are scaled up to its output, and one that buys nothing stays.
    """
    firms, notes = economy.intermediate.shape[0], []
    if economy.exports is not None and economy.exports.any():
        notes.append(
            "Exports to places outside the table are bought by the exporting region's consumer, and shown apart."
        )
    threshold = _harmless(threshold, economy) if keep_output else threshold
    sieve = _Sieve(economy, threshold, self_supply, keep_output)
    seller, buyer, flow = map(np.concatenate, zip(*map(sieve.sift, _in_blocks(economy)), strict=True))
    notes += sieve.notes()
    output = sieve.output

    left = _scaled(seller, flow, output) if keep_output else flow
    rules = partial(_unviable, seller, buyer, left, firms, not keep_output)
    removed, kept = remove_failing(seller, buyer, np.flatnonzero(sieve.in_table), rules)
    listed = some(f"{economy._firm_label(firm)} {reason}" for firm, reason in removed.items())
    what = f"Clean-up removed {len(removed):,} industries" + (f" ({listed})" if removed else "")
    notes.append(_dropped(what, _tally(flow[~kept]), sieve.total))
    if not kept.any():
        raise InputError(
            "No industry is left after clean-up: each needs a buyer, an input from another one and positive "
            f"value added. Check the table's unit ({economy.unit}) or lower flow_threshold. "
            + " ".join(notes)
        )
    if not kept.all():
        seller, buyer, flow = seller[kept], buyer[kept], flow[kept]
    if keep_output:
        notes.append("Each industry's remaining sales were scaled to its output in the table.")
        alone = np.flatnonzero(
            (np.bincount(seller, minlength=firms) > 0) & (np.bincount(buyer, minlength=firms)[:firms] == 0)
        )
        seller, buyer = (np.concatenate([ends, alone], dtype=np.int32) for ends in (seller, buyer))
        flow = _scaled(seller, np.concatenate([flow, TOKEN * output[alone]]), output)
    return Links(seller, buyer, flow / economy.days_per_period, removed, tuple(notes))


class _Sieve:
    """Drops the negative flows, the small ones and self-supply, from one block of sellers after another."""

    def __init__(self, economy: Economy, threshold: float, self_supply: bool, keep_output: bool) -> None:
        self._economy, self._threshold = economy, threshold
        self._self_supply, self._keep_output = self_supply, keep_output
        self.total, self.in_table = 0.0, np.zeros(economy.intermediate.shape[0], bool)
        self.output, self._stated, self._positive = np.zeros((3, len(self.in_table)))  # per firm: its sales
        self._tallies = np.zeros((3, 2))

    def sift(self, flows: Flows) -> Flows:
        (seller, buyer, flow), firms = flows, len(self.in_table)
        own, negative = seller == buyer, flow < 0
        self.total += flow[~negative].sum()
        self.in_table[seller] = self.in_table[buyer[buyer < firms]] = True
        self._stated += np.bincount(seller, flow, firms)
        self._positive += np.bincount(seller, np.maximum(flow, 0), firms)
        small = ~negative & (_yearly(flow, self._economy) <= self._threshold)
        if self._keep_output:
            self.output += np.bincount(seller, flow * (self._self_supply | ~own), firms)
            small &= ~_is_main_sale(seller, np.where(own, 0.0, flow), firms)
        own &= ~(negative | small | self._self_supply)
        self._tallies += [_tally(flow[dropped]) for dropped in (negative, small, own)]
        kept = np.flatnonzero(~(negative | small | own))
        return seller[kept], buyer[kept], flow[kept]

    def notes(self) -> list[str]:
        (negative, small, own), unit = self._tallies, self._economy.unit
        notes = [_dropped("Negative values", negative, self.total)] if negative.any() else []
        notes += _swollen(self._economy, self._stated, self._positive)
        smallest = unit.words(self._threshold / unit.scale)
        notes.append(_dropped(f"Threshold of {smallest} a year", small, self.total))
        return notes if self._self_supply else [*notes, _dropped("Self-supply", own, self.total)]


def _in_blocks(economy: Economy) -> Iterator[Flows]:
    """The flows of a few sellers at a time, in currency. So a large table is never copied whole."""
    between_firms, final = economy.intermediate, _final_sales(economy, exports_apart=False)
    firms = between_firms.shape[0]
    count = math.ceil(firms / (1 + between_firms.nnz // BLOCK))
    for first in range(0, firms, count):
        seller, buyer, flow = _listed(between_firms[first : first + count], final[first : first + count])
        yield seller + np.int32(first), buyer, _rounded(flow * economy.unit.scale)


def _final_sales(economy: Economy, exports_apart: bool) -> Floats:
    """By firm, to each region's final users and then, if `exports_apart`, to each region's buyers abroad."""
    firms, (regions, sectors) = economy.intermediate.shape[0], economy.shape
    final = np.pad(economy.final_demand, ((0, 0), (0, regions * exports_apart)))
    if economy.exports is not None:
        final[np.arange(firms), np.arange(firms) // sectors + regions * exports_apart] += economy.exports
    return final


def _listed(between_firms: sparse.csr_array, final: Floats) -> Flows:
    """Every flow other than zero. The buyers are the firms, and then the columns of `final`."""
    cells, (seller, region) = between_firms.tocoo(), np.nonzero(final)
    flow = np.concatenate([cells.data, final[seller, region]])
    seller = np.concatenate([cells.row, seller], dtype=np.int32)
    buyer = np.concatenate([cells.col, between_firms.shape[1] + region], dtype=np.int32)
    filled = slice(None) if flow.all() else flow != 0
    return seller[filled], buyer[filled], flow[filled]


def positive_flows(
    economy: Economy, notes: list[str], between_firms: sparse.csr_array | None = None
) -> Flows:
    """The flows above zero. What the negative ones come to is added to the `notes`.

    `between_firms` replaces the table's own. The buyers are the firms, the final users, and the buyers abroad.
    """
    between_firms = economy.intermediate if between_firms is None else between_firms
    seller, buyer, flow = _listed(between_firms, _final_sales(economy, exports_apart=True))
    if not (positive := flow > 0).all():
        notes.append(_dropped("Negative values", _tally(flow[~positive]), flow[positive].sum()))
    return seller[positive], buyer[positive], flow[positive]


def remove_failing(
    seller: Ints, buyer: Ints, candidates: Ints, rules: Rules | None = None
) -> tuple[dict[int, str], Bools]:
    """The `candidates` that fail, with reasons, and the flows that remain. Each round removes all its failures.

    Without `rules`, a firm fails only if it has no buyer.
    """
    removed: dict[int, str] = {}
    alive = np.ones(max(ends.max(initial=0) for ends in (seller, buyer, candidates)) + 1, dtype=bool)
    while True:
        kept, before = alive[seller] & alive[buyer], len(removed)
        failures = rules(kept) if rules else {"has no buyer": np.bincount(seller, kept, len(alive)) == 0}
        for reason, fails in failures.items():
            failing = candidates[fails[candidates] & alive[candidates]]
            removed |= dict.fromkeys(failing.tolist(), reason)
            alive[failing] = False
        if len(removed) == before:
            return removed, kept


def _unviable(
    seller: Ints, buyer: Ints, flow: Floats, firms: int, need_inputs: bool, kept: Bools
) -> dict[str, Bools]:
    """Acclimate's rules, in which what a firm sells to itself does not count."""
    traded = flow * (kept & (seller != buyer))
    sales, purchases = (np.bincount(ends, traded, firms)[:firms] for ends in (seller, buyer))
    return {
        "has no buyer": sales == 0,
        "buys no input": (purchases == 0) & need_inputs,
        "has no positive value added": sales <= purchases * (1 + 1e-12),
    }


def _tally(flows: Floats) -> Floats:
    """Their number and their sum."""
    return np.array([len(flows), flows.sum()])


def _dropped(what: str, tally: Floats, total: float) -> str:
    share = abs(tally[1]) / total if total else 0.0
    return f"{what}: {int(tally[0]):,} flows dropped, {100 * share:.3g} % of output."


def _yearly(flow: Floats, economy: Economy) -> Floats:
    return flow * (365 / economy.days_per_period)


def _harmless(threshold: float, economy: Economy) -> float:
    """The threshold, divided by ten until it drops no more than `MOST_DROPPED`."""
    total, dropped = 0.0, defaultdict[float, float](float)
    cells, final = economy.intermediate.data, _final_sales(economy, exports_apart=False).ravel()
    for flow in (*np.array_split(cells, 1 + len(cells) // BLOCK), final):
        flow, lower = _yearly(flow[flow > 0] * economy.unit.scale, economy), threshold
        total += flow.sum()
        while len(flow := flow[flow <= lower * (1 + LAST_DIGIT)]):
            dropped[lower] += flow.sum()
            lower /= 10
    while dropped[threshold] > MOST_DROPPED * total:
        threshold /= 10
    return threshold


def _is_main_sale(seller: Ints, flow: Floats, firms: int) -> Bools:
    largest = np.zeros(firms)
    np.maximum.at(largest, seller, flow)
    return (flow == largest[seller]) & (flow > 0)


def _scaled(seller: Ints, flow: Floats, output: Floats) -> Floats:
    """The flows, so that each seller's add up to its `output`."""
    return flow * share_of(np.maximum(output, 0.0), np.bincount(seller, flow, len(output)))[seller]


def _swollen(economy: Economy, stated: Floats, kept: Floats) -> list[str]:
    """A warning on the firms whose sales are far larger without their negative flows than in the table."""
    swollen = np.flatnonzero((kept > SWOLLEN * stated) & (kept > 0))
    if not len(swollen):
        return []

    def growth(firm: int) -> str:
        before, after = (economy.unit.words(sales[firm] / economy.unit.scale) for sales in (stated, kept))
        return f"{economy._firm_label(firm)} from {before} to {after}"

    worst = swollen[np.argsort((stated - kept)[swollen], kind="stable")].tolist()
    return [
        f"Without the negative values, the output of {len(swollen):,} industries grows by over {SWOLLEN - 1:.0%}, "
        f"and so does their loss: {some(map(growth, worst), 3)}. If they are imports, give them a column so named."
    ]


def _rounded(values: Floats) -> Floats:
    """To 13 digits, so that one table in two units gives the same numbers to the last bit."""
    shift = 12 - np.floor(np.log10(np.abs(values)) + 1e-14)
    power = _POWERS[np.minimum(np.abs(shift), 300).astype(np.intp)]
    rounded, huge = np.rint(values * power) / power, np.flatnonzero(shift < 0)
    rounded[huge] = np.rint(values[huge] / power[huge]) * power[huge]
    return rounded
