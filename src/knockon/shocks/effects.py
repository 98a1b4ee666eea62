"""Resolved shocks of one kind, held so that a day costs little however many there are."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from knockon.shocks.array import LossArray
from knockon.shocks.recovery import curve
from knockon.shocks.shock import Shock
from knockon.support.arrays import Bools, Floats, Ints


class Profile(NamedTuple):
    """A shock over time: the full loss from day `start`; from day `recovers`, that times the `curve`."""

    start: int
    recovers: int
    curve: Floats


def profile(shock: Shock, days: int) -> Profile:
    """For a numbered shock that is no array, in a run of `days`."""
    assert isinstance(shock.start, int)
    if path := shock._path:
        return Profile(shock.start, shock.start, path.daily(days - shock.start) / (path.peak or 1.0))
    recovers = min(shock.start + (shock.days or (0 if shock.recovery else days)), days)
    return Profile(shock.start, recovers, curve(shock.recovery, shock.recovery_days, days - recovers))


class Effect(NamedTuple):
    """The same `loss` on all `cells` from day `start`; from day `recovers`, that times the `curve`."""

    cells: Ints
    loss: float
    start: int
    recovers: int
    curve: Floats

    def days(self, run_days: int) -> Ints:
        """The days with a loss."""
        held = np.arange(self.start, self.recovers)
        return np.append(held, self.recovers + np.flatnonzero(self.curve))[: run_days if self.loss else 0]

    def peak(self, run_days: int) -> float:
        """The largest share lost."""
        return self.loss * (1.0 if self.recovers > self.start else float(self.curve.max()))


class Effects:
    """Many effects as flat arrays. Those on the same cells form a group."""

    def __init__(self, effects: Sequence[Effect]) -> None:
        groups = {id(effect.cells): effect.cells for effect in effects}
        numbers = {key: number for number, key in enumerate(groups)}
        self._group = np.array([numbers[id(effect.cells)] for effect in effects])
        self._cells = np.concatenate(list(groups.values()))
        self._sizes = np.array([len(cells) for cells in groups.values()])
        self._first_cell = np.cumsum(self._sizes) - self._sizes

        self._loss, self._start, self._recovers = map(np.array, zip(*(e[1:4] for e in effects), strict=True))
        lengths = np.array([len(effect.curve) for effect in effects])
        self._stop = self._recovers + lengths
        self._curves = np.concatenate([[1.0], *(effect.curve for effect in effects)])
        self._first_value = 1 + np.cumsum(lengths) - lengths
        self._effects = effects

    def mark_changes(self, changed: Bools) -> None:
        """Set the days on which some loss differs from the day before. `changed` has one day to spare."""
        for _, loss, start, recovers, left in self._effects:
            if loss:
                held = recovers > start
                changed[start] |= held
                steps = np.diff(left, prepend=float(held), append=0.0)
                changed[recovers : recovers + len(steps)] |= steps != 0

    def apply(self, share: Floats, day: int) -> None:
        """Multiply the flat `share` by what remains, smallest factor first: the shocks' order leaves no trace."""
        active, losses = self._losses(day)
        factors = 1 - losses
        order = np.argsort(factors)
        by_group = np.ones(len(self._sizes))
        np.multiply.at(by_group, self._group[active[order]], factors[order])

        hit = np.flatnonzero(by_group != 1)
        hit = hit[np.argsort(by_group[hit])]
        sizes = self._sizes[hit]
        places = np.arange(sizes.sum()) + np.repeat(self._first_cell[hit] - (np.cumsum(sizes) - sizes), sizes)
        np.multiply.at(share, self._cells[places], np.repeat(by_group[hit], sizes))

    def add_up(self, lost: Floats, day: int) -> None:
        """Add the shares lost to the flat `lost`."""
        active, losses = self._losses(day)
        by_group = np.bincount(self._group[active], losses, len(self._sizes))
        lost += np.bincount(self._cells, np.repeat(by_group, self._sizes), len(lost))

    def _losses(self, day: int) -> tuple[Ints, Floats]:
        """The effects that act on a day, and the shares that they take."""
        active = np.flatnonzero((self._start <= day) & (day < self._stop))
        elapsed = day - self._recovers[active]
        left = self._curves[np.where(elapsed < 0, 0, self._first_value[active] + elapsed)]
        return active, self._loss[active] * left


class ArrayEffect:
    """An array of losses placed in a table and a run. It is read a day at a time, and never copied."""

    def __init__(self, array: LossArray, start: int, block: tuple[Ints, ...], where: Bools) -> None:
        self._values, self._block, self._where = array.values, block, where
        self.cells = np.flatnonzero(where)
        self._rows = {day: row for row, day in enumerate((array.days + start).tolist())}

    def mark_changes(self, changed: Bools) -> None:
        """As `Effects.mark_changes`."""
        for day in {*self._rows, *(day + 1 for day in self._rows)}:
            if day < len(changed):
                changed[day] |= np.any(self._slice(day) != self._slice(day - 1))

    def remaining(self, day: int) -> Floats:
        loss = np.zeros(self._where.shape)
        loss[self._block] = self._slice(day)
        return 1 - loss * self._where

    def days(self, run_days: int) -> Ints:
        """The days with a loss."""
        return np.flatnonzero(self._extremes(run_days))

    def peak(self, run_days: int) -> float:
        """The largest share lost."""
        return float(max(self._extremes(run_days), key=abs))

    def _extremes(self, run_days: int) -> Floats:
        extremes, selected = np.zeros(run_days), self._where[self._block]
        for day in self._rows:
            if day < run_days:
                losses = (self._slice(day) * selected).ravel()
                extremes[day] = losses[np.abs(losses).argmax()]
        return extremes

    def _slice(self, day: int) -> Floats | float:
        return self._values[self._rows[day]] if day in self._rows else 0.0
