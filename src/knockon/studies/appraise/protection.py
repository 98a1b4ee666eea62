"""Shocks as they are behind some protection: smaller or shorter where it acts, and unchanged elsewhere."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from knockon.economy.labels import select
from knockon.economy.table import Economy
from knockon.models.length import LONGEST
from knockon.models.locating import mapped
from knockon.results.checks import never_ends
from knockon.shocks.effects import profile
from knockon.shocks.path import LossPath
from knockon.shocks.shock import Shock
from knockon.shocks.targets import Targets
from knockon.studies.appraise.settings import Protected
from knockon.studies.engine.case import scaled
from knockon.support.arrays import Bools, Floats

_OF_PLANTS = ("capacity", "labour", "capital")


class Protection:
    """For numbered shocks whose maps have been read. It remembers whether it had anything to act on."""

    def __init__(
        self, economy: Economy, where: Protected, loss_factor: float, duration_factor: float
    ) -> None:
        self._economy, self._where, self._factors = economy, where, (loss_factor, duration_factor)
        self._targets = Targets(economy, {})
        self._regions = select(where.region, economy.regions, "region")
        self._sectors = np.array(economy.sectors)[select(where.sector, economy.sectors, "sector")]
        self.acts = self._factors == (1, 1)  # one of size zero is not expected to
        self.passed_over: set[str] = set()  # kinds of shock that reach beyond it, and cannot be divided

    def __call__(self, shocks: Sequence[Shock]) -> tuple[Shock, ...]:
        if self._factors == (1, 1):
            return tuple(shocks)
        parts = [part for shock in shocks for part in self._divided(shock)]
        self.acts |= any(inside for _, inside in parts)
        loss, duration = self._factors
        return tuple(shortened(scaled(part, loss), duration) if inside else part for part, inside in parts)

    def _divided(self, shock: Shock) -> list[tuple[Shock, bool]]:
        """Shocks that together are the given one, each wholly inside or outside the protection."""
        economy = self._economy
        labels = economy.products if shock.kind == "demand" else economy.sectors
        if shock.kind == "housing":  # homes belong to no sector
            labels = ("",)
        inside = np.outer(self._regions, np.isin(labels, self._sectors) | (self._where.sector is None))
        hit = np.outer(
            select(shock.region, economy.regions, "region"), select(shock.sector, labels, "sector")
        )
        if shock.kind in _OF_PLANTS:
            hit &= economy.output > 0
        if shock.array:
            return _divided_array(shock, inside, economy.regions, labels)
        if inside[hit].all() or not inside[hit].any():
            return [(shock, bool(inside[hit].any()))]
        if shock.kind not in (*_OF_PLANTS, "demand", "housing"):
            self.passed_over.add(shock.kind)
            return [(shock, False)]
        return [
            (part, side) for side in (True, False) for part in self._parts(shock, hit, inside == side, labels)
        ]

    def _parts(self, shock: Shock, hit: Bools, within: Bools, labels: Sequence[str]) -> Iterator[Shock]:
        """A shock for each region, with its share of the damage and of the capital."""
        shares = np.zeros(hit.shape)
        if shock.damage:
            shares[hit] = self._targets.damage(shock, np.flatnonzero(hit)) / shock.damage
        for region, chosen, share in zip(self._economy.regions, hit & within, shares, strict=True):
            if not chosen.any() or (shock.damage and not share[chosen].any()):
                continue
            money = {
                key: getattr(shock, key) * float(share[chosen].sum())
                for key in ("damage", "capital_stock")
                if getattr(shock, key) and shock.damage
            }
            sector = None if shock.kind == "housing" else tuple(np.array(labels)[chosen].tolist())
            part = shock._with(region=(region,), sector=sector, **money)
            # As with a map, it is no mistake if the model has dropped one of these industries.
            yield from mapped([part], shock._origin) if shock.kind in _OF_PLANTS else [part]


def _divided_array(
    shock: Shock, inside: Bools, regions: Sequence[str], sectors: Sequence[str]
) -> list[tuple[Shock, bool]]:
    assert shock.array is not None
    inside = inside[
        np.ix_(shock.array.positions("region", regions), shock.array.positions("sector", sectors))
    ]
    parts = [(shock.array.values * (inside == side), side) for side in (True, False)]
    if not all(values.any() for values, _ in parts):
        return [(shock, bool(parts[0][0].any()))]
    return [(shock._with(array=replace(shock.array, values=values)), side) for values, side in parts]


def shortened(shock: Shock, factor: float) -> Shock:
    """A shock that passes in `factor` of its time. One that never ends stays as it is."""
    if factor == 1 or never_ends(vars(shock)):
        return shock
    if shock._rebuilds:
        days = shock.days and max(1, round(factor * shock.days))
        return shock._with(days=days, recovery_days=max(1.0, factor * (shock.recovery_days or 0)))
    if array := shock.array:
        daily = np.zeros((array.days[-1] + 1, *array.values.shape[1:]))
        daily[array.days] = array.values
        values = _compressed(daily, factor)
        return shock._with(array=replace(array, values=values, days=np.arange(len(values))))
    if path := shock._path:
        shares = (*_compressed(path.daily(path.moments[-1] + 1), factor).tolist(), 0.0)
        return shock._with(loss=LossPath(tuple(range(len(shares))), shares))
    assert isinstance(shock.start, int)
    start, recovers, curve = profile(shock, shock.start + (shock.days or 0) + math.ceil(LONGEST / factor))
    left = _compressed(np.concatenate([np.ones(recovers - start), curve]), factor)
    return shock._with(days=None, recovery=tuple(left.tolist()), recovery_days=None)


def _compressed(daily: Floats, factor: float) -> Floats:
    """A daily series run faster from its first loss, so that its sum is `factor` times as large.

    >>> _compressed(np.array([0, 1, 1, 1, 1, 1.0]), 0.5).tolist()
    [0.0, 1.0, 1.0, 0.5]
    """
    first = int(daily.reshape(len(daily), -1).any(axis=1).argmax())
    before, during = daily[:first], daily[first:]
    old = np.arange(len(during) + 1)
    new = np.arange(math.ceil(round(factor * len(during), 9)) + 1) / factor
    so_far = np.cumsum(np.concatenate([np.zeros_like(during[:1]), during]), axis=0)
    faster = factor * np.diff(np.apply_along_axis(lambda sums: np.interp(new, old, sums), 0, so_far), axis=0)
    return np.concatenate([before, faster.round(12)])
