"""Shocks turned into what a model reads: the share of each thing that remains on each day."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from knockon.arrays import Bools, Floats
from knockon.economy.table import Economy
from knockon.errors import InputError, some
from knockon.shocks.array import LossArray
from knockon.shocks.effects import ArrayEffect, Effect, Effects
from knockon.shocks.recovery import curve
from knockon.shocks.schedule import numbered, tabulated
from knockon.shocks.shock import Shock
from knockon.shocks.targets import FIRM_KINDS, Targets

__all__ = ["FIRM_KINDS", "Forcing"]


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
        self,
        economy: Economy,
        shocks: Sequence[Shock],
        days: int,
        absent: Mapping[int, str] | None = None,
        start_date: Any = None,
    ) -> None:
        """`absent` tells, by firm index, why the model has dropped a firm."""
        self.economy, self.days = economy, days
        self.notes: list[str] = []
        self.targets = Targets(economy, absent or {})
        shocks, self.start_date = numbered(shocks, start_date)
        self.shocks = tabulated(shocks, days)  # with day numbers, and daily values for functions
        self.kinds: frozenset[str] = frozenset(shock.kind for shock in shocks)
        self.resolved: list[Effect | ArrayEffect] = []  # one for each shock
        for number, shock in enumerate(self.shocks, 1):
            try:
                self.resolved.append(self._resolve(shock, shock._place(number)))
            except InputError as error:
                raise InputError(f"{shock._place(number)}: {error}") from None
        self._gather()
        self._add_notes()

    def remaining(self, kind: str, day: int) -> Floats:
        """The share that remains on `day`: 1 where nothing is hit."""
        share = np.ones(self.targets.shape(kind))
        if kind in self._effects:
            self._effects[kind].apply(share.ravel(), day)
        if arrays := [array.remaining(day) for array in self._arrays.get(kind, ())]:
            share *= np.prod(np.sort(arrays, axis=0) if len(arrays) > 2 else arrays, axis=0)
        return share

    def changes(self, kind: str, day: int) -> bool:
        """Whether `remaining(kind, day)` may differ from the day before (on day 0: from no shock)."""
        return kind in self.kinds and bool(self._changed[kind][day])

    def firm_loss(self, day: int) -> Floats:
        """The share lost to shocks on the firms themselves, by region and sector."""
        share = np.ones(self.economy.shape)
        for kind in FIRM_KINDS:
            if kind in self.kinds:
                share *= self.remaining(kind, day)
        return 1 - share

    def acts(self) -> Bools:
        """By day: whether any shock does."""
        acts = np.zeros(self.days, bool)
        for effect in self.resolved:
            acts[effect.days(self.days)] = True
        return acts

    def _resolve(self, shock: Shock, place: str) -> Effect | ArrayEffect:
        assert isinstance(shock.start, int)
        first = shock.start + (int(shock.array.days[0]) if shock.array else 0)
        if first >= self.days:
            raise InputError(f"starts on day {first}, but the run ends on day {self.days - 1}. Raise `days`.")
        if shock.array:
            return self._place_array(shock, shock.array, shock.start, place)
        cells = self.targets.cells(shock)
        recovers = min(first + (shock.days or (0 if shock.recovery else self.days)), self.days)
        left = curve(shock.recovery, shock.recovery_days, self.days - recovers)
        return Effect(cells, self.targets.loss(shock, cells), first, recovers, left)

    def _place_array(self, shock: Shock, array: LossArray, start: int, place: str) -> ArrayEffect:
        economy = self.economy
        sectors = economy.products if shock.kind == "demand" else economy.sectors
        block = np.ix_(array.positions("region", economy.regions), array.positions("sector", sectors))
        hit = np.zeros(self.targets.shape(shock.kind), bool)
        hit[block] = array.values.any(axis=0)
        where = self.targets.where(shock, hit)
        if hit.any() and not where.any():
            raise InputError("the array has no loss in the regions and sectors selected. Select others.")
        if array.blanks:
            self.notes.append(f"{place}: {array.blanks:,} missing values in the array count as no loss.")
        if gaps := int(array.days[-1] - array.days[0]) + 1 - len(array.days):
            self.notes.append(f"{place}: the array skips {gaps:,} days, which have no loss.")
        if array.values[np.searchsorted(array.days, self.days - start) :].any():
            self.notes.append(f"{place}: the array has losses after the run's last day, {self.days - 1}.")
        return ArrayEffect(array, start, block, where)

    def _gather(self) -> None:
        plain: dict[str, list[Effect]] = defaultdict(list)
        self._arrays: dict[str, list[ArrayEffect]] = defaultdict(list)
        self._changed = {kind: np.zeros(self.days + 1, bool) for kind in self.kinds}
        for shock, effect in zip(self.shocks, self.resolved, strict=True):
            if isinstance(effect, Effect):
                plain[shock.kind].append(effect)
            else:
                self._arrays[shock.kind].append(effect)
                effect.mark_changes(self._changed[shock.kind])
        self._effects = {kind: Effects(effects) for kind, effects in plain.items()}
        for kind, effects in self._effects.items():
            effects.mark_changes(self._changed[kind])

    def _add_notes(self) -> None:
        if missing := sorted(self.targets.passed_over):
            reasons = some(map(self.targets.why_missing, missing), 3)
            firms = "1 firm" if len(missing) == 1 else f"{len(missing):,} firms"
            self.notes.append(f"The shocks pass over {firms}: {reasons}.")
        damages = [
            f"{self.economy.unit.words(shock.damage)} is {100 * effect.loss:.3g}%"
            for shock, effect in zip(self.shocks, self.resolved, strict=True)
            if shock.damage is not None and isinstance(effect, Effect)
        ]
        if damages:
            self.notes.append(f"Damage as a share of the capital of the firms hit: {some(damages, 3)}.")
