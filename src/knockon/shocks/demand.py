"""The final demand that `demand` shocks act on, by category and with exports."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from knockon.economy.labels import select
from knockon.economy.table import Economy
from knockon.support.arrays import Bools, Floats, share_of
from knockon.support.errors import InputError

EXPORTS = "exports"
Categories = tuple[str, ...] | None  # a shock's selector


class DemandLeft(NamedTuple):
    """The shares of each firm's final sales that remain."""

    final: Floats  # firm x buying region
    exports: Floats  # per firm


class FinalDemand:
    """Turns shares left by product, one array for each selector of categories, into shares left by buyer.

    Negative cells, such as stocks run down, carry no weight, unless `net`. Then they go on meeting demand, so that
    a sale lost is output lost in full. They shrink only as far as all categories do.
    """

    def __init__(self, economy: Economy, net: bool = False) -> None:
        self._net = net
        self.economy, self._source = economy, economy.supply_use or economy
        whole = {" and ".join(economy.final_demand_categories) or "final demand": self._source.final_demand}
        self._parts = (not economy.supply_use and economy.final_by_category) or whole
        self.names = [*self._parts, *[EXPORTS] * (EXPORTS not in self._parts and bool(self._exports.any()))]

    def chosen(self, categories: Categories) -> Bools:
        try:
            return select(categories, self.names, "category")
        except InputError as error:
            kept = len(self._parts) > 1 or len(self.economy.final_demand_categories) < 2
            raise InputError(f"{error}" if kept else f"{error} This table keeps only their sum.") from None

    def flow(self, categories: Categories) -> Floats:
        """By good: the baseline demand of some categories."""
        return self.chosen(categories) @ self._weights

    def by_good(self, shares: Mapping[Categories, Floats]) -> Floats:
        """The share left of all final demand, by producing region and product."""
        if set(shares) == {None}:
            return shares[None]
        whole = self._weights.sum(axis=0) - self._drawn.sum(axis=1)
        left = np.maximum(1 - share_of(self._lost(shares), whole), 0.0)
        return left.reshape(len(self.economy.regions), -1)

    def by_buyer(self, shares: Mapping[Categories, Floats]) -> DemandLeft:
        lost = dict(zip(self.names, 1 - self._by_category(shares), strict=True))
        cut: Any = sum(lost[name][:, None] * part for name, part in self._positive.items())
        whole: Any = sum(self._positive.values())
        abroad = lost.get(EXPORTS, 0.0) * self._exports
        if self._net:
            cut = cut - self._in_common(shares)[:, None] * self._drawn
            whole = np.maximum(self._source.final_demand, 0.0)
            beyond = np.maximum(cut - whole, 0.0)  # stocks run down are then sold abroad, in place of output
            cut, abroad = cut - beyond, np.minimum(abroad + beyond.sum(axis=1), self._exports)
        final, exports = (self._of_firms(amounts) for amounts in (whole, self._exports))
        return DemandLeft(
            1 - share_of(self._of_firms(cut), final), 1 - share_of(self._of_firms(abroad), exports)
        )

    def of_output(self, shares: Mapping[Categories, Floats]) -> Floats:
        """The final demand lost as a share of each firm's output."""
        output = self.economy.output
        return share_of(self._of_firms(self._lost(shares)).reshape(output.shape), output)

    def _lost(self, shares: Mapping[Categories, Floats]) -> Floats:
        """By good."""
        lost = ((1 - self._by_category(shares)) * self._weights).sum(axis=0)
        return lost - self._in_common(shares) * self._drawn.sum(axis=1) if self._net else lost

    def _in_common(self, shares: Mapping[Categories, Floats]) -> Floats:
        """By good: the share that all categories lose, or gain."""
        lost = 1 - self._by_category(shares)
        return np.clip(0.0, lost.min(axis=0), lost.max(axis=0))

    @cached_property
    def _drawn(self) -> Floats:
        """Good x buying region: the negative cells that count."""
        return self._net * np.sum([np.maximum(-part, 0.0) for part in self._parts.values()], axis=0)

    def _by_category(self, shares: Mapping[Categories, Floats]) -> Floats:
        left = np.ones(self._weights.shape)
        for categories, share in shares.items():
            left[self.chosen(categories)] *= share.ravel()
        return left

    def _of_firms(self, by_good: Floats) -> Floats:
        """A product's demand falls on its makers in proportion to their supply."""
        if (tables := self.economy.supply_use) is None:
            return by_good
        return tables.supply @ share_of(by_good.T, tables.supply.sum(axis=0)).T

    @cached_property
    def _exports(self) -> Floats:
        exports = self._source.exports
        return np.zeros(len(self._source.final_demand)) if exports is None else np.maximum(exports, 0.0)

    @cached_property
    def _positive(self) -> dict[str, Floats]:
        return {name: np.maximum(part, 0.0) for name, part in self._parts.items()}

    @cached_property
    def _weights(self) -> Floats:
        """Category x good."""
        sums = {name: part.sum(axis=1) for name, part in self._positive.items()}
        return np.array([sums.get(name, 0.0) + self._exports * (name == EXPORTS) for name in self.names])
