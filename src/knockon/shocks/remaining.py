"""What resolved shocks leave on each day."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from knockon.shocks.demand import Categories
from knockon.shocks.effects import ArrayEffect, Effect, Effects
from knockon.shocks.shock import Shock
from knockon.shocks.targets import FIRM_KINDS, Targets
from knockon.support.arrays import Floats

# Shocks of one kind, on the same categories of final demand or the same passage.
Group = tuple[str, Categories]


class Remaining:
    """The shares that some shocks leave. Where they overlap, those shares multiply."""

    def __init__(
        self, targets: Targets, resolved: Sequence[tuple[Shock, Effect | ArrayEffect]], days: int
    ) -> None:
        self.targets = targets
        self.kinds: frozenset[str] = frozenset(shock.kind for shock, _ in resolved)
        self._latest: dict[Group, tuple[int, Floats]] = {}
        plain: dict[Group, list[Effect]] = defaultdict(list)
        self._arrays: dict[Group, list[ArrayEffect]] = defaultdict(list)
        self._changed = {kind: np.zeros(days + 1, bool) for kind in self.kinds}
        for shock, effect in resolved:
            if isinstance(effect, Effect):
                plain[shock.kind, (shock.passage,) if shock.passage else shock.category].append(effect)
            else:
                self._arrays[shock.kind, shock.category].append(effect)
                effect.mark_changes(self._changed[shock.kind])
        self._effects = {group: Effects(effects) for group, effects in plain.items()}
        for (kind, _), effects in self._effects.items():
            effects.mark_changes(self._changed[kind])

    def _share(self, group: Group, day: int) -> Floats:
        """A group's latest day is kept, as the model and the recorder both ask for it."""
        if group not in self._latest or self._latest[group][0] != day:
            self._latest[group] = day, self._multiply(group, day)
        return self._latest[group][1].copy()

    def _multiply(self, group: Group, day: int) -> Floats:
        share = np.ones(self.targets.shape(group[0]))
        if group in self._effects:
            self._effects[group].apply(share.ravel(), day)
        if arrays := [array.remaining(day) for array in self._arrays.get(group, ())]:
            share *= np.prod(np.sort(arrays, axis=0) if len(arrays) > 2 else arrays, axis=0)
        return share

    def changes(self, kind: str, day: int) -> bool:
        """Whether the shares of this kind may differ from the day before (on day 0: from no shock)."""
        return kind in self.kinds and bool(self._changed[kind][day])

    def firms_change(self, day: int) -> bool:
        """Whether `capacity(day)` may differ from the day before."""
        return any(self._changed[kind][day] for kind in self.kinds if kind in FIRM_KINDS)

    def capacity(self, day: int, kinds: Sequence[str] = FIRM_KINDS) -> Floats:
        """The share left by shocks on the firms themselves, by region and sector.

        Lost imports take away their share of the firm's inputs.
        """
        share = np.ones(self.targets.shape("capacity"))
        for kind in kinds:
            if kind in self.kinds:
                left = self._share((kind, None), day)
                share *= 1 - (1 - left) * self.targets.import_share if kind == "imports" else left
        return share
