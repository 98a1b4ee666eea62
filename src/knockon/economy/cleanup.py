"""Turning a table into a network of viable firms, with an account of what that removes."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse

from knockon.economy.table import Economy
from knockon.support.arrays import Bools, Floats, Ints
from knockon.support.errors import InputError, some

SWOLLEN = 1.25  # a firm whose sales grow by this factor without its negative flows is named
MOST_DROPPED = 0.01  # of all flows, where they are spread over the others
TOKEN = 1e-9  # of its output: what a firm with no inputs buys from itself, as every firm needs a store
BLOCK = 10_000  # flows: so few stay in the cache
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
    seller, buyer, flow = all_flows(economy, exports_apart=False)
    flow *= economy.unit.scale
    _round(flow)
    firms, total = economy.intermediate.shape[0], flow[flow > 0].sum()
    in_table = np.flatnonzero(
        np.bincount(seller, minlength=firms) + np.bincount(buyer, minlength=firms)[:firms]
    )
    kept = np.ones(len(flow), dtype=bool)
    notes = []

    def drop(which: Bools, what: str, always: bool = True) -> None:
        which = which & kept
        if always or which.any():
            notes.append(_dropped(what, flow[which], total))
        kept[which] = False

    if economy.exports is not None and economy.exports.any():
        notes.append(
            "Exports to places outside the table are bought by the exporting region's consumer, and shown apart."
        )
    drop(flow < 0, "Negative values", always=False)
    notes += _swollen(economy, seller, flow)
    yearly = flow * (365 / economy.days_per_period)
    threshold = _harmless(threshold, yearly[kept]) if keep_output else threshold
    smallest, small = economy.unit.words(threshold / economy.unit.scale), yearly <= threshold
    if keep_output:
        output = np.bincount(seller, flow * (self_supply | (seller != buyer)), firms)
        small &= ~_is_main_sale(seller, np.where(seller != buyer, flow, 0.0), firms)
    drop(small, f"Threshold of {smallest} a year")
    if not self_supply:
        drop(seller == buyer, "Self-supply")

    left = _scaled(seller[kept], flow[kept], output) if keep_output else flow[kept]
    rules = partial(_unviable, seller[kept], buyer[kept], left, firms, not keep_output)
    removed, viable = remove_failing(seller[kept], buyer[kept], in_table, rules)
    failing = kept.copy()
    failing[kept] = ~viable
    listed = some(f"{economy._firm_label(firm)} {reason}" for firm, reason in removed.items())
    drop(failing, f"Clean-up removed {len(removed):,} industries" + (f" ({listed})" if removed else ""))
    if not kept.any():
        raise InputError(
            "No industry is left after clean-up: each needs a buyer, an input from another one and positive "
            f"value added. Check the table's unit ({economy.unit}) or lower flow_threshold. "
            + " ".join(notes)
        )
    seller, buyer, flow = seller[kept], buyer[kept], flow[kept]
    if keep_output:
        notes.append("Each industry's remaining sales were scaled to its output in the table.")
        alone = np.flatnonzero(
            (np.bincount(seller, minlength=firms) > 0) & (np.bincount(buyer, minlength=firms)[:firms] == 0)
        )
        seller, buyer = (np.concatenate([ends, alone], dtype=np.int32) for ends in (seller, buyer))
        flow = _scaled(seller, np.concatenate([flow, TOKEN * output[alone]]), output)
    return Links(seller, buyer, flow / economy.days_per_period, removed, tuple(notes))


def all_flows(
    economy: Economy, between_firms: sparse.csr_array | None = None, exports_apart: bool = True
) -> tuple[Ints, Ints, Floats]:
    """The seller, buyer and value of every flow other than zero. `between_firms` replaces the table's own.

    The buyers are the firms, then the regions' final users and, if `exports_apart`, each region's buyers abroad.
    """
    firms, (regions, sectors) = economy.intermediate.shape[0], economy.shape
    final = np.pad(economy.final_demand, ((0, 0), (0, regions * exports_apart)))
    if economy.exports is not None:
        final[np.arange(firms), np.arange(firms) // sectors + regions * exports_apart] += economy.exports
    cells = (economy.intermediate if between_firms is None else between_firms).tocoo()
    seller, region = np.nonzero(final)
    flow = np.concatenate([cells.data, final[seller, region]])
    seller = np.concatenate([cells.row, seller], dtype=np.int32)
    buyer = np.concatenate([cells.col, firms + region], dtype=np.int32)
    filled = slice(None) if flow.all() else flow != 0
    return seller[filled], buyer[filled], flow[filled]


def positive_flows(
    economy: Economy, notes: list[str], between_firms: sparse.csr_array | None = None
) -> tuple[Ints, Ints, Floats]:
    """As `all_flows`, without the negative ones. What they come to is added to the `notes`."""
    seller, buyer, flow = all_flows(economy, between_firms)
    if not (positive := flow > 0).all():
        notes.append(_dropped("Negative values", flow[~positive], flow[positive].sum()))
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


def _dropped(what: str, flows: Floats, total: float) -> str:
    share = abs(flows.sum()) / total if total else 0.0
    return f"{what}: {len(flows):,} flows dropped, {100 * share:.3g} % of output."


def _harmless(threshold: float, flow: Floats) -> float:
    """The threshold, divided by ten until it drops no more than `MOST_DROPPED`."""
    most = MOST_DROPPED * flow.sum()
    while (flow := flow[flow <= threshold]).sum() > most:
        threshold /= 10
    return threshold


def _is_main_sale(seller: Ints, flow: Floats, firms: int) -> Bools:
    largest = np.zeros(firms)
    np.maximum.at(largest, seller, flow)
    return (flow == largest[seller]) & (flow > 0)


def _scaled(seller: Ints, flow: Floats, output: Floats) -> Floats:
    """The flows, so that each seller's add up to its `output`."""
    return flow * (np.maximum(output[seller], 0.0) / np.bincount(seller, flow)[seller])


def _swollen(economy: Economy, seller: Ints, flow: Floats) -> list[str]:
    """A warning on the firms whose sales are far larger without their negative flows than in the table."""
    firms = economy.intermediate.shape[0]
    stated, kept = np.bincount(seller, flow, firms), np.bincount(seller, np.maximum(flow, 0), firms)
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


def _round(values: Floats) -> None:
    """Round to 13 digits, so that one table in two units gives the same numbers to the last bit."""
    powers = 10.0 ** np.arange(301)
    for part in np.array_split(values, 1 + len(values) // BLOCK):
        shift = 12 - np.floor(np.log10(np.abs(part)) + 1e-14)
        power = powers[np.minimum(np.abs(shift), 300).astype(np.intp)]
        part[:] = np.where(shift >= 0, np.rint(part * power) / power, np.rint(part / power) * power)
