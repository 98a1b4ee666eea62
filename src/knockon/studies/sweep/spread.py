"""Members: one run repeated with tiny seeded perturbations, and with settings drawn from ranges."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from pydantic import Field

from knockon.results.variables import RATIO, Variable
from knockon.shocks.shock import Shock
from knockon.studies.engine.case import Case, Key, changed, parse_key
from knockon.studies.engine.gathering import add_bands, label, put
from knockon.studies.engine.plan import at
from knockon.support.errors import InputError
from knockon.support.settings import Settings

QUANTILES = (0.05, 0.5, 0.95)


class Spread(Settings):
    """The keys of a scenario that repeat its run."""

    members: int = Field(ge=1, le=100_000)
    """How many times each run is made."""
    seed: int = Field(0, ge=0)
    """A member's draws depend on this and its number alone."""
    perturbation: float = Field(1e-6, ge=0, lt=1)
    """Each shock of each member but the first is made smaller by a random share up to this."""
    ranges: dict[str, tuple[float, float]] = Field(default_factory=dict)
    """Settings to draw for each member, named as in `sweep`, each with its lowest and highest value. Draws are
    uniform and independent, and whole numbers where only those fit."""


class Members:
    """A member's draws depend on the seed and its number alone, so all points of a sweep share them."""

    def __init__(self, spread: Spread, case: Case) -> None:
        self.spread = spread
        self.ranges: dict[Key, tuple[float, float, bool]] = {}
        for text, (low, high) in spread.ranges.items():
            with at(f"ranges.{text}"):
                key = parse_key(text, case)
                if low > high:
                    raise InputError(f"give the lowest value first: [{high:g}, {low:g}].")
                if any(map(key.overlaps, self.ranges)):
                    raise InputError("this setting has a range already. Remove one.")
                for bound in (low, high):
                    changed(case, {key: int(bound) if bound.is_integer() else bound})
                self.ranges[key] = low, high, not _accepts(case, key, min(low + 0.5, high))

    def drawn(self, member: int) -> dict[Key, Any]:
        random = np.random.default_rng([self.spread.seed, member, 0])
        return {
            key: int(random.integers(int(low), int(high), endpoint=True))
            if whole
            else random.uniform(low, high)
            for key, (low, high, whole) in self.ranges.items()
        }

    def perturbed(self, case: Case, member: int) -> Case:
        if member == 0:
            return case
        random = np.random.default_rng([self.spread.seed, member, 1])
        shocks = [_scaled(shock, 1 - self.spread.perturbation * random.random()) for shock in case.shocks]
        return replace(case, shocks=tuple(shocks))

    def describe(self, data: xr.Dataset) -> None:
        """Add the median and band of every measure, and what was drawn."""
        label(data, "member", np.arange(self.spread.members), "member")
        add_bands(data, "member", QUANTILES)
        draws = [self.drawn(member) for member in range(self.spread.members)]
        for key in self.ranges:
            variable = Variable(("member",), RATIO, f"{key.name} as drawn")
            put(data, f"drawn_{key.name}", variable, [draw[key] for draw in draws])

    @property
    def note(self) -> str:
        spread = self.spread
        drawn = "".join(
            f", {key.name} is drawn from {a:g} to {b:g}" for key, (a, b, _) in self.ranges.items()
        )
        return (
            f"Members: each shock is made smaller by a random share of up to {spread.perturbation:g}{drawn} "
            f"(seed {spread.seed}). The band leaves out the uncertainty of the table and of the model itself."
        )


def _accepts(case: Case, key: Key, value: float) -> bool:
    try:
        changed(case, {key: value})
    except InputError:
        return False
    return True


def _scaled(shock: Shock, factor: float) -> Shock:
    if shock.array:
        return shock._with(array=replace(shock.array, values=shock.array.values * np.float64(factor)))
    size = "damage" if shock.loss is None else "loss"
    return shock._with(**{size: getattr(shock, size) * factor})
