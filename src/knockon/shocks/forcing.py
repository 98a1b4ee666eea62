"""Shocks turned into what a model reads: the share of each thing that remains on each day."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from knockon.arrays import Bools, Floats
from knockon.economy.labels import select
from knockon.economy.table import Economy
from knockon.errors import InputError, some
from knockon.shocks.shock import Shock

FIRM_KINDS = ("capacity", "labour", "capital")


class _Effect(NamedTuple):
    kind: str
    where: Bools
    loss: Floats  # by day of the run


class Forcing:
    """The shocks of a run, resolved against a table. Where shocks overlap, the remaining shares multiply.

    The array of a day has these axes:

    - `capacity`, `labour`, `capital`: region, sector
    - `consumption`: the consumer's region, good (a sector)
    - `demand`: the producing region, product
    - `storage`: region, owner (the sectors, then the consumer), good
    - `transport`: from region, to region, good
    """

    def __init__(
        self, economy: Economy, shocks: Sequence[Shock], days: int, absent: Mapping[int, str] | None = None
    ) -> None:
        """`absent` tells, by firm index, why the model has dropped a firm."""
        self.economy, self.days = economy, days
        self.notes: list[str] = []
        self._absent = absent or {}
        self._effects = []
        for number, shock in enumerate(shocks, 1):
            try:
                self._effects.append(self._resolve(shock, number))
            except InputError as error:
                raise InputError(f"shocks[{number}]: {error}") from None
        self.kinds = frozenset(effect.kind for effect in self._effects)

    def remaining(self, kind: str, day: int) -> Floats:
        """The share that remains on `day`: 1 where nothing is hit."""
        share = np.ones(self._shape(kind))
        for effect in self._effects:
            if effect.kind == kind and effect.loss[day]:
                share[effect.where] *= 1 - effect.loss[day]
        return share

    def changes(self, kind: str, day: int) -> bool:
        """Whether `remaining(kind, day)` may differ from the day before (on day 0: from no shock)."""
        return any(e.loss[day] != (e.loss[day - 1] if day else 0) for e in self._effects if e.kind == kind)

    def firm_loss(self, day: int) -> Floats:
        """The share lost to shocks on the firms themselves, by region and sector."""
        share = np.ones(self.economy.shape)
        for kind in FIRM_KINDS:
            if kind in self.kinds:
                share *= self.remaining(kind, day)
        return 1 - share

    def _shape(self, kind: str) -> tuple[int, ...]:
        regions, sectors = self.economy.shape
        return {
            "demand": (regions, len(self.economy.products)),
            "storage": (regions, sectors + 1, sectors),
            "transport": (regions, regions, sectors),
        }.get(kind, (regions, sectors))

    def _resolve(self, shock: Shock, number: int) -> _Effect:
        if shock.start >= self.days:
            raise InputError(
                f"starts on day {shock.start}, but the run ends on day {self.days - 1}. Raise `days`."
            )
        loss = np.zeros(self.days)
        loss[shock.start : shock.start + (shock.days or self.days)] = shock.loss
        where = self._where(shock)
        if shock.kind in FIRM_KINDS:
            self._check_firms(shock, where, number)
        return _Effect(shock.kind, where, loss)

    def _where(self, shock: Shock) -> Bools:
        economy = self.economy
        region = select(shock.region, economy.regions, "region")
        if shock.kind == "demand":
            return np.outer(region, select(shock.sector, economy.products, "product"))
        sector = select(shock.sector, economy.sectors, "sector")
        if shock.kind == "storage":
            owner = np.append(sector, shock.sector is None)
            return np.outer(region, owner)[:, :, None] & select(shock.good, economy.sectors, "good")
        if shock.kind == "transport":
            routes = np.outer(region, select(shock.to_region, economy.regions, "region"))
            if shock.to_region is None or shock.region is None:
                np.fill_diagonal(routes, False)
            return routes[:, :, None] & sector
        return np.outer(region, sector)

    def _check_firms(self, shock: Shock, where: Bools, number: int) -> None:
        """A firm that is named but missing is an error; one that a wide selector passes over gets a note."""
        economy, selected = self.economy, np.flatnonzero(where).tolist()
        output = economy.output.ravel()
        missing = {
            firm: f"{economy._firm_label(firm)} was removed by clean-up: it {self._absent[firm]}"
            if firm in self._absent
            else f"{economy._firm_label(firm)} has no output in the table"
            for firm in selected
            if firm in self._absent or output[firm] <= 0
        }
        named = [
            reason
            for firm, reason in missing.items()
            if economy.regions[firm // len(economy.sectors)] in (shock.region or ())
            and economy.sectors[firm % len(economy.sectors)] in (shock.sector or ())
        ]
        if named or len(missing) == len(selected):
            raise InputError(f"{some(named or missing.values())}. Choose other firms.")
        if missing:
            self.notes.append(
                f"Shock {number} passes over {len(missing)} firms: {some(missing.values(), 3)}."
            )
