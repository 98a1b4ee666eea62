"""Rebuilding as extra final demand, for models that do not follow its deliveries.

Each day the victims' regions order what they would if all earlier orders had been filled. They buy from the
origins of their usual final demand.
"""

import numpy as np

from knockon.economy.table import Economy
from knockon.shocks.rebuilding.orders import Orders
from knockon.support.arrays import Floats, share_of

NOTE = (
    "Rebuilding follows a schedule: each day the damaged regions order 1 / recovery_days of what should be left by "
    "then. Capacity returns at that pace whatever is delivered, and unfilled orders lapse. In ario, capacity waits for "
    "the deliveries."
)


class Schedule:
    def __init__(self, economy: Economy, orders: Orders) -> None:
        self._economy, self._orders, self._owed = economy, orders, orders.owed.tocoo()
        self._usual = np.maximum(economy.final_demand, 0.0) / economy.days_per_period

    def changes(self, day: int) -> bool:
        return bool(self._orders.on_schedule(day).any() or self._orders.on_schedule(day - 1).any())

    def extra(self, day: int) -> Floats:
        """Industry x buying region: the day's orders."""
        entry, region = self._owed.coords
        ordered = self._owed.data * self._orders.on_schedule(day)[entry]
        extra = np.zeros(self._usual.shape)
        np.add.at(extra, (self._orders.builder[entry], region), ordered)
        return extra

    def rise(self, day: int) -> Floats:
        """`extra`, as a share of the usual final demand."""
        return share_of(self.extra(day), self._usual)

    def by_product(self, day: int) -> Floats:
        """`extra` by producing region and product, flat. A builder delivers its usual mix of products."""
        ordered, tables = self.extra(day).sum(axis=1), self._economy.supply_use
        return ordered if tables is None else share_of(ordered, tables.supply.sum(axis=1)) @ tables.supply

    def of_firms(self, by_product: Floats) -> Floats:
        """Each industry's mean of a value by product."""
        tables = self._economy.supply_use
        return (
            by_product if tables is None else share_of(tables.supply @ by_product, tables.supply.sum(axis=1))
        )

    def served(self, day: int, consumption: Floats, wanted: Floats) -> tuple[Floats, Floats]:
        """The share of its orders that each industry fills, and the `consumption` that is left without them.

        Rebuilding has its share of what final users get. `wanted` is all that they want, as from `demand_left`.
        """
        regions, sectors = self._economy.shape
        extra = self.extra(day).reshape(regions, sectors, regions)
        in_all = (wanted * self._usual).reshape(extra.shape).sum(axis=0)  # good x buying region
        delivered = extra * np.minimum(share_of(np.nan_to_num(consumption.T), in_all), 1.0)
        filled = share_of(delivered.sum(axis=2), extra.sum(axis=2)).ravel()
        return filled, consumption - delivered.sum(axis=0).T
