"""Keeping rounding errors from being taken for events."""

from knockon.models.compiled import kernel
from knockon.models.lanes import Lanes, where

NOISE = 1e-12  # relative to a baseline flow


@kernel
def settled(amount: Lanes, baseline: Lanes) -> Lanes:
    """`amount`, or exactly 0 or `baseline` if it differs from them by rounding alone."""
    noise = NOISE * baseline
    return where(abs(amount - baseline) <= noise, baseline, where(amount > noise, amount, 0.0))
