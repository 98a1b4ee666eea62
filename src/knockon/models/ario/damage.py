"""The capacity that shocks leave. Losses given as shares multiply, but capital destroyed adds up."""

import numpy as np

from knockon.shocks.effects import Effect, Effects
from knockon.shocks.forcing import Forcing
from knockon.support.arrays import Floats
from knockon.support.errors import InputError


class Damage:
    """The shocks that destroy capital, whether it comes back by itself or as it is rebuilt."""

    def __init__(self, forcing: Forcing) -> None:
        self._economy, self._reconstruction = forcing.economy, forcing.reconstruction
        healing = [
            effect
            for shock, effect in zip(forcing.shocks, forcing.resolved, strict=True)
            if isinstance(effect, Effect) and shock.damage is not None and not shock._rebuilds
        ]
        self._healing = Effects(healing) if healing else None

    def remaining(self, day: int) -> Floats:
        """By firm: the share of its capital that stands."""
        firms = self._economy.intermediate.shape[0]
        missing = self._reconstruction.missing(day) if self._reconstruction else np.zeros(firms)
        if self._healing:
            self._healing.add_up(missing, day)
        if missing.max() > 1 + 1e-9:
            raise InputError(
                f"On day {day} the shocks together have destroyed {100 * missing.max():.4g}% of the capital of "
                f"{self._economy._firm_label(int(missing.argmax()))}. In ario damages add up: lower them."
            )
        return np.maximum(1 - missing, 0.0)
