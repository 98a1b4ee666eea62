"""Why a firm loses output on a day, and which earlier loss is to blame.

Stocks and transit blur which day matters. So of the firm at fault we take its deepest loss, with losses
counting for less as they age.
"""

from collections import deque
from collections.abc import Iterator
from enum import IntEnum

import numpy as np
import xarray as xr

from knockon.results.stated import Stated, scenario_keys, stated_shocks
from knockon.results.tracing.supply import cost_shares
from knockon.support.arrays import Floats, Ints

NONE = -1
NOISE = 1e-6  # of baseline output: a smaller loss is not traced
TOO_SLIGHT = 0.1  # of a buyer's loss, as shares of output: a supplier that lost less did not cause it
SUDDEN = 2  # times a supplier's recent loss: a deeper loss today is the cause, not the earlier one
FADING = 0.5 ** (1 / 20)  # a loss 20 days old counts half
Day = dict[str, np.ndarray]


class Reason(IntEnum):
    SHOCK = 0
    INPUT = 1
    DEMAND = 2
    PRICE = 3  # capacity and orders were there, but producing did not pay


class _Memory:
    """Each firm's deepest recent loss, as a share of its output, and the episode that it belongs to."""

    def __init__(self, firms: int) -> None:
        self.depth, self.episode = np.zeros(firms), np.full(firms, NONE)

    def update(self, depth: Floats, episode: Ints) -> None:
        faded = self.depth * FADING
        self.depth, self.episode = np.maximum(depth, faded), np.where(depth > faded, episode, self.episode)


class Attribution:
    """Is shown a run day by day."""

    def __init__(self, data: xr.Dataset) -> None:
        self.sectors = data.sizes["sector"]
        self.baseline = np.nan_to_num(data["baseline_production"].to_numpy().ravel())
        firms, regions = len(self.baseline), data.sizes["region"]
        self.region, self.sector = np.divmod(np.arange(firms), self.sectors)
        self.transit = (
            np.maximum(data["transit_days"].values, 1)
            if "transit_days" in data
            else np.ones((regions,) * 2, int)
        )
        self.shares, self.shocks = cost_shares(data), stated_shocks(data)
        self.has_margins = bool(scenario_keys(data.attrs["scenario"])["model"].get("traits"))
        self.recent, self.outage = _Memory(firms), _Memory(firms)  # any loss; only from shocks and inputs
        self.past: deque[tuple[Floats, Ints]] = deque(
            [(self.recent.depth, self.recent.episode)], int(self.transit.max())
        )
        self.lacking = np.full(firms, NONE)  # the supplier of the input that last bound

    def remember(self, depth: Floats, reason: Ints, episode: Ints) -> None:
        """End the day."""
        self.recent.update(depth, episode)
        self.outage.update(depth * (reason <= Reason.INPUT), episode)
        self.past.appendleft((self.recent.depth, self.recent.episode))

    def reasons(self, series: Day, lost: Floats) -> Ints:
        """A binding input is the reason, unless it adds next to nothing to what shocks and lost orders take.

        Failing that, it is the first limit that accounts for half of the loss.
        """

        def explains(name: str) -> np.ndarray:
            return self.baseline - series.get(name, self.baseline) >= lost / 2

        good = series["binding_input"].astype(int)
        region = (
            series["binding_region"]
            if "binding_region" in series
            else self._hardest_hit()[good] // self.sectors
        )
        self.lacking = np.where(good >= 0, region.astype(int) * self.sectors + good, self.lacking)
        anyway = np.fmax(
            series["shock"] * self.baseline, self.baseline - series.get("incoming_demand", self.baseline)
        )
        slight = (good >= 0) & (lost < self.baseline) & (anyway > (1 - TOO_SLIGHT) * lost)
        shocked = series["shock"] * self.baseline >= lost / 2
        tests = [
            (lost == 0, NONE),
            (shocked & (self.lacking == np.arange(len(lost))), Reason.SHOCK),  # it lacks its own output
            ((good >= 0) & ~slight, Reason.INPUT),
            (shocked, Reason.SHOCK),
            (explains("capacity") & (self.lacking != NONE) & ~slight, Reason.INPUT),
            (explains("incoming_demand"), Reason.DEMAND),
            (series["shock"] > 0, Reason.SHOCK),
        ]
        return np.select([test for test, _ in tests], [int(answer) for _, answer in tests], int(Reason.PRICE))

    def _hardest_hit(self) -> Ints:
        """By good: the firm that has lately lost most of it."""
        lost = (self.recent.depth * self.baseline).reshape(-1, self.sectors)
        return lost.argmax(axis=0) * self.sectors + np.arange(self.sectors)

    def blame(self, day: int, series: Day, reason: Ints, depth: Floats) -> dict[str, Ints]:
        """Per firm, the columns `other`, `consumer`, `parent` and `shock` of an episode that began today."""
        blame = {name: np.full(len(reason), NONE) for name in ("other", "consumer", "parent", "shock")}
        if len(short := np.flatnonzero(reason == Reason.INPUT)):
            self._blame_suppliers(day, short, depth[short], blame)
        if len(idle := np.flatnonzero(reason == Reason.DEMAND)):
            self._blame_buyers(day, series, idle, blame)
        return blame

    def _blame_suppliers(self, day: int, firms: Ints, own_depth: Floats, blame: dict[str, Ints]) -> None:
        supplier = blame["other"][firms] = self.lacking[firms]
        good, origin, home = self.sector[supplier], self.region[supplier], self.region[firms]
        lag = np.minimum(self.transit[origin, home], len(self.past)) - 1
        depth, parent = np.zeros(len(firms)), np.full(len(firms), NONE)
        for days in np.unique(lag):
            chosen = lag == days
            depth[chosen], parent[chosen] = (part[supplier[chosen]] for part in self.past[days])
        # A supplier that has lost far less than its buyer is selling to those who lost another maker of the good.
        rival = self._hardest_hit()[good]
        outbid = (depth < TOO_SLIGHT * own_depth) & (self.recent.depth[rival] > depth)
        blame["parent"][firms] = np.where(outbid, self.recent.episode[rival], parent)
        for number, shock, weight in self._other_shocks(day, "storage", "transport"):
            if shock.kind == "storage":
                hit = shock.region[home] & shock.sector[self.sector[firms]] & shock.good[good]
            else:
                hit = _on_route(shock, origin, home, good)
            _prefer(blame, firms, hit & (weight > depth), number, depth, weight)

    def _blame_buyers(self, day: int, series: Day, firms: Ints, blame: dict[str, Ints]) -> None:
        unknown = np.full(len(self.baseline), NONE)
        to, sector = (
            series.get(f"lost_buyer_{axis}", unknown)[firms].astype(int) for axis in ("region", "sector")
        )
        buyer = blame["other"][firms] = np.where(sector >= 0, to * self.sectors + sector, NONE)
        blame["consumer"][firms] = np.where(sector >= 0, NONE, to)
        theirs, own = self.recent.depth[buyer] * (buyer >= 0), self.outage.depth[firms]
        blame["parent"][firms] = np.where(
            theirs > own, self.recent.episode[buyer], self.outage.episode[firms]
        )
        if self.has_margins:  # consumers buy less trade when goods are missing
            unexplained = firms[(blame["parent"][firms] == NONE) & (blame["consumer"][firms] != NONE)]
            blame["parent"][unexplained] = self.outage.episode[np.argmax(self.outage.depth * self.baseline)]
        depth, good, home = np.maximum(theirs, own), self.sector[firms], self.region[firms]
        for number, shock, weight in self._other_shocks(day, "consumption", "demand", "transport"):
            if shock.kind == "transport":
                hit = _on_route(shock, home, to, good) & (to >= 0)
            elif shock.kind == "demand":
                hit = shock.region[home] & shock.sector[good] & (sector < 0)
            else:
                hit = (shock.region[to] | (to < 0)) & shock.sector[good] & (sector < 0)
            _prefer(blame, firms, hit & (weight > depth), number, depth, weight)

    def blame_today(self, firms: Ints, depth: Floats, episode: Ints, blame: dict[str, Ints]) -> None:
        """A good that is not stored, such as power, is missed on the very day that its supplier fails.

        Each round links the buyers whose supplier's own cause is settled, so no chain comes round to itself.
        """
        supplier = blame["other"][firms]
        sudden = (blame["parent"][firms] == NONE) | (depth[supplier] > SUDDEN * self.recent.depth[supplier])
        waiting = firms[sudden & (episode[supplier] != NONE) & (blame["shock"][firms] == NONE)]
        while (ready := ~np.isin(blame["other"][waiting], waiting)).any():
            blame["parent"][waiting[ready]] = episode[blame["other"][waiting[ready]]]
            waiting = waiting[~ready]

    def blame_costs(self, firms: Ints, blame: dict[str, Ints]) -> None:
        """Inputs are dear after the firm's own shortage, or from the supplier whose loss weighs most in them."""
        blame["parent"][firms] = self.outage.episode[firms]
        if len(firms) and self.shares.nnz:
            weights = self.shares[firms]
            weights.data = weights.data * self.recent.depth[weights.indices]
            theirs = weights.max(axis=1).toarray().ravel() > self.outage.depth[firms]
            supplier = np.ravel(weights.argmax(axis=1))[theirs]
            blame["other"][firms[theirs]], blame["parent"][firms[theirs]] = (
                supplier,
                self.recent.episode[supplier],
            )

    def _other_shocks(self, day: int, *kinds: str) -> Iterator[tuple[int, Stated, float]]:
        for number, shock in enumerate(self.shocks):
            if shock.kind in kinds and shock.first_day <= day:
                weight = shock.size * FADING ** max(0, day - shock.last_day)
                if weight > NOISE:
                    yield number, shock, weight


def _on_route(shock: Stated, origin: Ints, to: Ints, good: Ints) -> np.ndarray:
    abroad = (origin != to) | (not shock.region.all() and not shock.to_region.all())
    if shock.delayed is not None:
        abroad = shock.delayed[origin, to, good]
    return shock.region[origin] & shock.to_region[to] & shock.sector[good] & abroad


def _prefer(
    blame: dict[str, Ints], firms: Ints, hit: np.ndarray, shock: int, depth: Floats, weight: float
) -> None:
    blame["shock"][firms[hit]], blame["parent"][firms[hit]], depth[hit] = shock, NONE, weight
