"""The capacity that shocks leave. Losses given as shares multiply, but capital destroyed adds up."""

import numpy as np

from knockon.shocks.effects import Effect, Effects
from knockon.shocks.forcing import Forcing
from knockon.shocks.rebuilding.reconstruction import Reconstruction
from knockon.shocks.remaining import Remaining
from knockon.support.arrays import Floats
from knockon.support.errors import InputError


class Capacity:
    """Destroyed capital comes back by itself, or as the run's `reconstruction` replaces it."""

    def __init__(self, forcing: Forcing, reconstruction: Reconstruction | None) -> None:
        self._economy, self._reconstruction = forcing.economy, reconstruction
        resolved = list(zip(forcing.shocks, forcing.resolved, strict=True))
        self._shares = Remaining(
            forcing.targets, [pair for pair in resolved if pair[0].damage is None], forcing.days
        )
        self._left_by_shares = np.ones(forcing.economy.intermediate.shape[0])
        healing = [
            effect
            for shock, effect in resolved
            if isinstance(effect, Effect) and shock.damage is not None and not shock._rebuilds
        ]
        self._healing = Effects(healing) if healing else None

    def remaining(self, day: int) -> Floats:
        """By firm: the share of its capacity that is left. Days come in order."""
        if self._shares.firms_change(day):
            self._left_by_shares = self._shares.capacity(day).ravel()
        firms = len(self._left_by_shares)
        missing = self._reconstruction.missing(day) if self._reconstruction else np.zeros(firms)
        if self._healing:
            self._healing.add_up(missing, day)
        if missing.max() > 1 + 1e-9:
            raise InputError(
                f"On day {day} the shocks together have destroyed {100 * missing.max():.4g}% of the capital of "
                f"{self._economy._firm_label(int(missing.argmax()))}. In ario damages add up: lower them."
            )
        return self._left_by_shares * np.maximum(1 - missing, 0.0)
